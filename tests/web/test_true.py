"""In the browser: no work is lost, and nothing that is shown misleads."""

import openpyxl
import pytest

import pra
from tests.support.markets import CASES, small_case
from tests.web.serving import served, settle
from tests.web.test_list import TABLES
from tests.web.using import change, download, listed, open_files, press, reload, run_study, saved, texts, view

LONG = "The Consolidated Municipal Electric and Water Cooperative Association of the Upper Valley " * 2
CUT_OFF = """() => [...document.querySelectorAll("#view, #view .scroller, .pan, .seasons button, .figure, .zone")]
  .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.className || box.id)"""


def town(path, **tables):
    return small_case({"planning_year": "2025/26", "rules": "in_force"}, **(TABLES | tables)).save(path)


@pytest.fixture(scope="module")
def town_file(tmp_path_factory):
    """It names an LSE for MW in no plan, which draws a warning. It has parties with only a contract or a candidate."""
    return town(
        tmp_path_factory.mktemp("town") / "town.xlsx",
        offers=TABLES["offers"].replace("participant", "participant,lse") + "\nSpare,A,1,90,Trader,City",
        contracts="seller,buyer,zone,mw,price_usd_mw_day\nTrader,Broker,A,10,25",
        candidate_units="resource,participant,zone,mw\nPlanned,Builder,A,10",
        unit_costs="resource,going_forward_usd_mw_year\nPlanned,9000",
    )


@pytest.fixture
def town_page(page, town_file):
    open_files(page, town_file)
    return page


def offer(page, way, amount):
    press(page, "Offer", "tab", "#kinds")
    page.select_option("[name=way]", label=way)
    page.fill("[name=resource]", "Gas")
    page.fill("[name=amount]", amount)
    press(page, "Apply")


def test_the_last_change_takes_effect_and_a_removal_makes_the_rest_afresh(town_page):
    page = town_page
    offer(page, "price to $/MW-day", "100")
    offer(page, "price by $/MW-day", "10")
    assert texts(page, ".zone b")[0] == "$110.00"
    offer(page, "price to $/MW-day", "300")
    assert texts(page, ".zone b")[0] == "$300.00"
    assert "takes the place of “Offer price of Gas to $100.00" in page.inner_text("#form")
    offer(page, "price to $/MW-day", "9999")
    assert page.inner_text("#form .problems").startswith("$9,999.00 is above the summer offer cap")
    press(page, "Remove all")
    change(page, "Retire", unit="Wind")
    page.select_option("#party", "Town")
    view(page, "My party")
    change(page, "Election", adder="0")
    short = texts(page, ".figure > b")
    press(page, "Remove: Retire Wind")
    assert texts(page, ".figure > b")[-1] == "-$60,000" != short[-1]  # it sells 20 MW at $30, for 100 days
    page.select_option("[name=election]", "frap")
    press(page, "Apply")
    assert "20 MW in summer are self-scheduled" in page.inner_text("#changes")


def test_the_list_outlives_a_failed_request_a_case_that_is_gone_and_a_new_file(town_page, tmp_path):
    page = town_page
    page.select_option("[name=move_lcr]", "in_proportion")
    change(page, "Load", amount="2")
    change(page, "Retire", unit="Spare")
    made = listed(page)
    for address in ("**/api/screen", "**/api/choices"):
        page.route(address, lambda route: route.abort(), times=1)
        reload(page)
        press(page, "Try again")
        assert listed(page) == made
    assert page.input_value("[name=move_lcr]") == "in_proportion"
    held = []
    page.route("**/api/screen", lambda route: held.append(route), times=1)
    with page.expect_request("**/api/screen"):
        page.reload()
    page.unroute_all(behavior="ignoreErrors")
    reload(page)  # while it is still loading
    assert listed(page) == made
    page.route("**/api/screen", lambda route: route.fulfill(status=410, json={"problems": ["Gone."]}), times=1)
    view(page, "Prices")
    assert "The 2 changes to" in page.inner_text(".welcome")
    open_files(page, town(tmp_path / "corrected.xlsx"))
    press(page, "Keep the changes")
    page.wait_for_selector("#opener:not([open])", state="attached")
    assert listed(page) == made[:1]
    assert "Not made: 'Spare' matches nothing" in page.inner_text("#changes")
    press(page, "Undo")
    assert texts(page, "#changes s") == []


def test_a_result_names_its_basis_is_marked_when_that_changes_and_outlives_a_reload(town_page, tmp_path):
    page = town_page
    page.select_option("#party", "Town")
    change(page, "Load", amount="1")
    view(page, "Decide")
    press(page, "Who pays", "tab")
    page.dblclick(".study .primary")
    page.wait_for_selector(".study .primary:text-is('Run')")
    assert "Load in every zone up 1%" in page.inner_text(".ran-on")
    assert "Town" in page.inner_text(".summary")
    assert page.inner_text(".study .meter") == ""
    answer = page.inner_text(".summary")
    reload(page)
    assert page.inner_text(".summary") == answer
    assert not page.is_visible(".stale")
    assert "settlement" in openpyxl.load_workbook(saved(page, "Workpapers", tmp_path), read_only=True).sheetnames
    change(page, "Load", amount="2")
    assert "the list of changes has changed" in page.inner_text(".stale")
    view(page, "Audit")
    page.set_input_files("#view [name=file]", list((CASES / "made_up_posting").glob("*.csv")))
    assert "The file is a posting" in run_study(page)
    assert page.is_visible(".verdict")
    page.fill("[name=mw_tolerance]", "2")
    assert "an option has changed" in page.inner_text(".stale")
    page.fill("[name=mw_tolerance]", "1")
    page.set_input_files("#view [name=file]", town(tmp_path / "a case.xlsx"))
    assert "the file has changed" in page.inner_text(".stale")
    assert not page.is_visible(".verdict")
    assert "is a case, so it holds no outcome" in run_study(page)


def test_warnings_are_not_doubled_and_every_party_has_a_statement(town_page, tmp_path):
    page = town_page
    warnings = texts(page, ".warnings p")
    assert any("town.xlsx, sheet offers" in warning for warning in warnings)
    press(page, "New unit", "tab", "#kinds")
    page.select_option("#form [name=season]", label="Differs by season")
    page.fill("[name=name]", "Solar")
    page.fill("[name='size in summer']", "7")
    press(page, "Apply")
    assert listed(page) == ["Add Solar in A: 7 MW at $0.00/MW-day in summer"]
    assert texts(page, ".warnings p") == warnings
    view(page, "My party")
    for party, bill in (("Broker", "-$5,000"), ("Builder", "$0")):  # 10 MW at $25 are worth $30, for 100 days
        page.select_option("#party", party)
        settle(page)
        assert texts(page, ".figure > b")[-1] == bill
        assert download(page, "My party's statement", tmp_path).name.endswith(f"statement {party}.xlsx")


def test_an_exhibit_comes_with_the_warnings_of_the_command(page, run, tmp_path):
    download(page, "Exhibit", tmp_path)
    printed = run("clear", CASES / "opt_out", "--exhibit", "--out", "exhibit.xlsx").err
    warnings = texts(page, "#handed p")
    assert any("a reader can work out" in warning for warning in warnings)
    assert [f"Warning: {warning}" for warning in warnings] == [
        line for line in printed.splitlines() if "Warning" in line
    ]


def test_no_figure_is_cut_off_on_a_small_screen_or_by_a_long_name(page, tmp_path):
    name = LONG.strip()
    seasons = "season,days,prm_pct\nsummer,92,0\nfall,91,0\nwinter,90,0\nspring,92,0"
    tables = {table: text.replace("Town", name) for table, text in TABLES.items()}
    open_files(page, town(tmp_path / "long.xlsx", seasons=seasons, **tables))
    page.set_viewport_size({"width": 1024, "height": 640})
    page.select_option("#party", name)
    change(page, "Load", amount="60")
    for shown in ("Map", "Prices", "Bills", "My party"):
        view(page, shown)
        assert page.evaluate(CUT_OFF) == []
    assert "MW left before each cliff" in page.inner_text(".cliffs")


def test_a_dropped_file_with_errors_opens_the_page_and_shows_them(new_tab, tmp_path):
    (tmp_path / "notes.xlsx").write_text("not a workbook")
    with pytest.raises(pra.InputError) as refusal:
        pra.read_case(tmp_path / "notes.xlsx")
    with served(tmp_path / "notes.xlsx") as link:
        page = new_tab(link)
        assert texts(page, "#problems p") == list(refusal.value.problems)
        assert page.is_visible(".welcome")
