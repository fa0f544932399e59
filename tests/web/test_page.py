"""The page from end to end, in headless Chromium."""

import json

import openpyxl
import pytest

import pra
from pra.tables.words import usd
from tests.support.markets import CASES, small_case, table
from tests.web.serving import settle
from tests.web.using import change, download, open_files, press, run_study, texts, view

ODD = "<b>x</b>&amp;<img src=x>"


def as_in_the_table(zones):
    prices = {(row["zone"], row["season"]): usd(row["acp"]) for row in zones}
    names, seasons = (dict.fromkeys(row[column] for row in zones) for column in ("zone", "season"))
    return [prices[zone, season] for zone in names for season in seasons]


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path, read_only=True)}


def test_a_posting_is_changed_compared_and_downloaded(page, run, tmp_path):
    open_files(page, *(CASES / "made_up_posting").glob("*.csv"))
    assert "fitted to a posting" in page.inner_text("#notices")
    page.fill("[type=range]", "1.5")
    change(page, "Retire", unit="River coal")
    assert texts(page, "#changes li span") == ["Load in every zone up 1.5%", "Retire River coal"]
    view(page, "Prices")
    base, shown = texts(page, ".prices .base"), texts(page, ".prices .acp")
    case, scenario = download(page, "Changed case", tmp_path), download(page, "Scenario table", tmp_path)
    assert shown == as_in_the_table(json.loads(run("clear", case, "--json").out)["zones"]) != base
    built = pra.build(CASES / "made_up_posting")
    assert base == as_in_the_table(pra.clear(built).zones.to_dict("records"))
    assert shown == as_in_the_table(pra.sweep(built, scenario).zones.to_dict("records"))
    page.click("[data-key='Z5 spring']")
    settle(page)
    assert "LCR" in page.inner_text(".why")
    press(page, "Undo")
    press(page, "Load", "tab")
    assert texts(page, "#changes li span") == ["Load in every zone up 1.5%"]
    assert page.input_value("[type=range]") == "1.5"
    press(page, "Undo")
    assert texts(page, ".prices .acp") == base
    assert page.input_value("[type=range]") == "0"


def test_the_workbook_and_the_exhibit_are_those_that_the_command_writes(page, run, tmp_path):
    change(page, "Load", amount="-3")
    case = download(page, "Changed case", tmp_path)
    for label, flags in (("Workbook", []), ("Exhibit", ["--exhibit"])):
        assert run("clear", case, "--out", "command.xlsx", *flags).status == 0
        assert cells(download(page, label, tmp_path)) == cells(tmp_path / "command.xlsx")


def test_a_bad_file_shows_the_error_of_the_command_and_loses_nothing(page, run, tmp_path):
    change(page, "Load", amount="1")
    book = openpyxl.load_workbook(path := small_case().save(tmp_path / "my case.xlsx"))
    next(cell for row in book["offers"] for cell in row if cell.value == 150).value = "lots"
    book.save(path)
    open_files(page, path)
    (problem,) = texts(page, "dialog .problems p")
    assert run("clear", path).err == f"Error: {problem}\n"
    assert problem.startswith("my case.xlsx, sheet offers, row ")
    press(page, "Close")
    change(page, "Retire", unit="No such unit")
    assert "matches nothing" in page.inner_text("#form .problems")
    assert texts(page, "#changes li span") == ["Load in every zone up 1%"]


def test_odd_names_stay_text_in_every_view(page, tmp_path):
    case = small_case(
        {"name": ODD, "planning_year": "2025/26"},
        seasons=f"season,days\n{ODD},100",
        zones=f"zone,subregion,initial_prmr_mw,cone_usd_mw_year\n{ODD},{ODD} N,100,50000",
        demand_curves=f"curve,mw,price_usd_mw_day\n{ODD} N,100,400",
        offers=f"resource,zone,mw,price_usd_mw_day\n{ODD},{ODD},150,10",
    )
    open_files(page, case.save(tmp_path / "odd.xlsx"))
    page.select_option("#party", ODD)
    change(page, "Offer", resource=ODD, amount="20")
    for name in ("Map", "Prices", "Bills", "My party", "Supply and demand"):
        view(page, name)
        assert ODD in page.text_content("#view")
        assert page.locator("#view img, aside img, b:text-is('x')").count() == 0
    page.hover(".frame")
    assert f"{ODD} in {ODD}: 150 MW offered, 100 MW cleared" in page.inner_text(".readout")
    view(page, "Decide")
    press(page, "Outlook", "tab")
    assert ODD in run_study(page)
    chart = {"x": ODD, "y": ODD, "legend": True}
    chart["series"] = [{"name": name, "style": "bars", "x": [ODD], "y": [1]} for name in (ODD, "B")]
    draw = "async ([node, chart]) => { await (await import('/static/plots.js')).drawChart(node, chart) }"
    page.evaluate(draw, [page.query_selector(".chart"), chart])
    labels = page.locator(".chart >> nth=0").locator(".xtick, .xtitle, .ytitle, .legendtext").all_text_contents()
    assert sorted(labels) == [ODD] * 4 + ["B"]
    page.locator(".chart .bars .point").first.hover(force=True)
    page.wait_for_selector(".hovertext", state="attached")
    assert texts(page, ".hovertext text") == [ODD, f"{ODD}: 1.00 {ODD}"]
    assert page.inner_text("h1") == ODD


def test_a_linked_offer_says_why_it_stands_above_its_own_price(page):
    open_files(page, *(CASES / "linked_seasons").glob("*.csv"))
    view(page, "Supply and demand")
    page.hover(".frame")
    assert texts(page, ".readout p") == [
        "$105.00/MW-day from 70 to 130 MW",  # 60 + (60 - 14) * 90 / 92
        "Steam in A: 60 MW offered, 30 MW cleared. It is offered at $60.00, linked across seasons",
    ]
    assert "breaks even" in page.inner_text(".legend")


def test_a_chart_gives_way_when_a_change_takes_room_from_it(page):
    """Or it would hide the offers that are listed under it."""
    view(page, "Supply and demand")
    before = page.locator(".frame").first.bounding_box()["height"]
    change(page, "Load", amount="10")
    after = page.locator(".frame").first.bounding_box()["height"]
    assert after < before - 10
    page.wait_for_selector(f".frame .main-svg[height^='{int(after)}']")


def test_two_tabs_do_not_share_changes_and_each_survives_a_reload(new_tab):
    one, other = new_tab(), new_tab()
    before = texts(other, ".zone b")
    change(one, "Load", amount="-30")
    changed = texts(one, ".zone b")
    for page in (one, other):
        page.reload()
        settle(page)
    assert texts(one, ".zone b") == changed != before == texts(other, ".zone b")


def test_a_drag_of_the_slider_is_one_change_and_one_step_to_undo(page):
    box = page.locator("[type=range]").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] - 10, y, steps=8)
    page.mouse.up()
    settle(page)
    assert texts(page, "#changes li span") == ["Load in every zone down 10%"]
    press(page, "Undo")
    assert texts(page, "#changes li span") == []


def test_the_keyboard_alone_moves_load_and_steps_through_the_offers(page):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    def keys(*names):
        for name in names:
            page.keyboard.press(name)
            settle(page)

    tab_to("[type=range]")
    keys("ArrowRight", "ArrowRight")
    assert texts(page, "#changes li span") == ["Load in every zone up 0.2%"]
    keys("Control+z")
    assert texts(page, "#changes li span") == ["Load in every zone up 0.1%"]
    tab_to("#views [role=tab]")
    keys("ArrowRight", "ArrowRight")
    tab_to("[aria-label='Zoom in']")
    width = "() => { const [left, right] = document.querySelector('.canvas').layout.xaxis.range; return right - left }"
    before = page.evaluate(width)
    keys("Enter")
    assert page.evaluate(width) == pytest.approx(before / 2)
    tab_to(".frame")
    keys("ArrowLeft")
    page.wait_for_selector(".readout:has-text('MW offered')")
    tab_to("#kinds [role=tab]")
    keys("ArrowRight", "Tab")
    page.keyboard.type("B peaker")
    page.wait_for_selector(".hint td:text('$120.00')")
    keys("Enter")
    assert texts(page, "#changes li span")[-1] == "Retire B peaker"
    assert page.evaluate("document.activeElement.name") == "unit"


def test_a_decision_gives_the_report_of_the_api_and_a_long_one_stops(page, client, run, tmp_path):
    press(page, "Open…")
    page.get_by_text("Market power").click()
    page.wait_for_selector("#opener:not([open])", state="attached")
    party = pra.read_case(CASES / "market_power").offers["participant"][0]
    page.select_option("#party", party)
    view(page, "My party")
    press(page, "Best offer")
    page.wait_for_selector(".summary")
    assert set(texts(page, ".output p")) >= set(pra.strategy(CASES / "market_power", party).summary.splitlines())
    with page.expect_download() as saved:
        press(page, "Workbook")
    saved.value.save_as(tmp_path / "page.xlsx")
    assert run("strategy", CASES / "market_power", "--participant", party, "--out", "command.xlsx").status == 0
    assert cells(tmp_path / "page.xlsx") == cells(tmp_path / "command.xlsx")
    draws = "scenario,table,column,operation,value,sd,draws\nRisk,load,,scale,1,0.02,3000"
    table(draws).to_csv(tmp_path / "risk.csv", index=False)
    page.set_input_files("#view [name=file]", tmp_path / "risk.csv")
    with page.expect_response("**/api/study") as started:
        press(page, "Run")
    page.wait_for_selector("progress[value]")
    press(page, "Stop")
    page.wait_for_selector(".meter:text('Stopped.')")
    while (job := client.ask("job", **started.value.json()))["running"]:
        page.wait_for_timeout(100)
    assert job["report"] is None


def test_an_audit_lists_the_findings_of_the_command(page, tmp_path):
    case = CASES / "worked_example_3"
    press(page, "Open…")
    page.get_by_text("Worked example 3").click()
    page.wait_for_selector("h1:text('worked example 3')")
    view(page, "Audit")
    page.set_input_files("#view [name=file]", case / "outcomes" / "wrong_price.csv")
    assert "1 finding" in run_study(page)
    assert pra.audit(case, case / "outcomes" / "wrong_price.csv").findings["message"][0] in page.inner_text(".tables")
    page.set_input_files("#view [name=file]", pra.clear(CASES / "opt_out").to_excel(tmp_path / "report.xlsx"))
    page.select_option("[name=against]", "own")
    assert "No findings" in run_study(page)
