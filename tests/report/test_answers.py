"""Every answer as an exhibit, and as a workbook that can be run again."""

import json
import re
import shlex
from dataclasses import replace

import openpyxl
import pytest

import pra
from pra.report.document.layout import lay_out
from tests.support.markets import CASES, random_case, small_case, table
from tests.support.workbooks import all_text, cells, printed_pages

SECRET_PRICES = (17.31, 43.77, 61.19)
MARKET = {
    "seasons": "season,days,prm_pct\nsummer,100,0",
    "zones": "zone,subregion,cone\nA,North,50000",
    "lses": "lse,zone,peak_mw\nUtility,A,40\nTown,A,60",
    "offers": "resource,zone,mw,price,participant\nCoal,A,50,0,Utility\nGas,A,80,10,Merchant\nOil,A,90,30,Merchant\n"
    + "\n".join(f"Spare {n},A,7,{price + 30},Rival" for n, price in enumerate(SECRET_PRICES)),
    "unit_costs": "resource,going_forward_usd_mw_year\nCoal,500",
}
SCENARIOS = "scenario,table,column,operation,value,sd,draws\nhot,load,,scale,1.1,,\nrisk,load,,scale,1,0.1,6\n"
QUESTIONS = {
    "one what-if": ["sweep", "case", "--retire", "Coal", "--party", "Utility"],
    "draws": ["sweep", "case", "scenarios.csv", "--seed", "7"],
    "compare": ["compare", "case", "other"],
    "retire": ["retire", "case", "--participant", "Utility", "--scenarios", "scenarios.csv", "--seed", "3"],
    "elect": ["elect", "case", "--lse", "Utility", "--adder", "2.5", "--growth", "1"],
    "strategy": ["strategy", "case", "--participant", "Utility", "--steps", "2"],
    "forecast": ["forecast", "case", "next", "--draws", "32", "--party", "Utility"],
    "screen": ["screen", "case"],
    "outlook": ["outlook", "case", "years.csv", "--years", "3", "--party", "Utility"],
}


@pytest.fixture
def ask(run, tmp_path):
    case = small_case({"planning_year": "2025/26", "docket": "ER26-9", "exhibit": "X-1"}, **MARKET)
    case.save("case")
    case.replace(offers=case.offers.replace({"price_usd_mw_day": {47.31: 48.53, 10: 12}})).save("other")
    (tmp_path / "scenarios.csv").write_text(SCENARIOS)
    (tmp_path / "years.csv").write_text(
        "planning_year,table,column,operation,value,repeat\n2026/27,load,,scale,1.1,yes"
    )
    (tmp_path / "next").mkdir()
    (tmp_path / "next" / "settings.csv").write_text("setting,value\nplanning_year,2026/27")
    return lambda *arguments: run(*arguments, *["--workers", 1] * (arguments[0] not in ("compare", "screen")))


def marks(path):
    return {sheet.oddHeader.center.text for sheet in openpyxl.load_workbook(path)}


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_full_workbook_runs_again_from_itself(ask, question):
    first = ask(*QUESTIONS[question], "--json", "--out", "THIS_FILE.xlsx")
    about = dict(row[:2] for row in openpyxl.load_workbook("THIS_FILE.xlsx")["about"].values)
    again = ask(*shlex.split(about["To run it again"])[1:], "--json")
    assert again.status == 0, again.err
    assert json.loads(again.out) == json.loads(first.out)


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_exhibit_has_only_plain_pages_and_no_offer_of_another(ask, question):
    ran = ask(*QUESTIONS[question], "--exhibit", "--out", "e.xlsx")
    book = openpyxl.load_workbook("e.xlsx")
    texts = [value for row in book["exhibit"].values for value in row if isinstance(value, str)]
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == ["exhibit"]
    assert texts[:2] == ["Docket No. ER26-9, Exhibit No. X-1", ran.out.splitlines()[1]]
    assert texts[1].endswith("?")
    assert not [text for text in texts if re.search(r"[a-z]_[a-z]| --[a-z]", text)]
    everything = all_text("e.xlsx")
    assert not [price for price in (47.31, 48.53, 73.77, 91.19) if str(price) in everything]
    assert ("Spare" in everything) == (question == "screen")  # which names what it flags


def test_a_sweep_names_the_case_as_it_was_given_and_is_never_written_over_it(tmp_path):
    twice = MARKET | {"offers": MARKET["offers"] + "\nSpare 0,A,7,47.31,Rival"}
    case = pra.read_case(small_case(**twice).save(tmp_path / "case.xlsx"))
    report = pra.sweep(case, retire="Coal")
    assert case.warnings and set(case.warnings) <= set(report.warnings)
    assert case.digest in all_text(report.to_excel(tmp_path / "e.xlsx", exhibit=True))
    with pytest.raises(pra.InputError):
        report.to_excel(tmp_path / "case.xlsx")


@pytest.mark.parametrize("seed", [1, 7, 11, 13])
def test_a_what_if_on_any_market_has_a_first_page_with_a_chart(seed):
    report = pra.sweep(
        random_case(seed, parties=True), table("scenario,table,column,operation,value\na,load,,scale,1.07")
    )
    first, *_ = lay_out(report._answer.exhibit)
    assert [row.chart.has_points for row in first if row.chart] == [True]
    assert not re.search(r"\bnan\b", report.summary)


def test_a_warning_that_quotes_another_s_offer_stays_out_of_the_exhibit(tmp_path):
    twice = MARKET | {"offers": MARKET["offers"] + "\nSpare 0,A,7,47.31,Rival"}
    report = pra.retire(small_case(**twice), "Utility")
    (repeated,) = [warning for warning in report.warnings if "in every cell" in warning]
    assert repeated in all_text(report.to_excel(tmp_path / "full.xlsx"))
    exhibit = all_text(report.to_excel(tmp_path / "e.xlsx", exhibit=True))
    assert ("in every cell" in exhibit, "1 more warning about offers" in exhibit) == (False, True)


def test_the_full_workbook_opens_on_the_exhibit_s_pages_and_hides_empty_tables(tmp_path):
    report = pra.sweep(small_case(**MARKET), retire="Coal")
    full = openpyxl.load_workbook(report.to_excel(tmp_path / "full.xlsx"))
    exhibit = list(openpyxl.load_workbook(report.to_excel(tmp_path / "e.xlsx", exhibit=True))["exhibit"].values)
    assert list(full.active.values)[:15] == exhibit[:15]
    for name, rows in report.tables.items():
        assert (next(full[name].values), full[name].sheet_state == "hidden") == (tuple(rows), not len(rows))


@pytest.fixture(scope="module")
def year():
    return pra.build(CASES / "made_up_posting")


@pytest.fixture(scope="module")
def public_year(tmp_path_factory):
    folder = tmp_path_factory.mktemp("posting")
    for file in (CASES / "made_up_posting").glob("*.csv"):
        if not file.stem.startswith(("own_", "unit_costs", "contracts")):
            (folder / file.name).write_bytes(file.read_bytes())
    return pra.build(folder)


def test_a_retirement_prints_on_four_letter_pages_and_the_first_answers(year, tmp_path):
    report = pra.sweep(year, retire="River coal")
    pages = printed_pages(report.to_excel(tmp_path / "e.xlsx", exhibit=True))
    assert len(pages) == len(lay_out(report._answer.exhibit)) <= 4
    assert {size for size, _, _ in pages} == {(612, 792)}
    assert min(min(points) for _, _, points in pages) >= 9
    assert all(part in pages[0][1] for part in ("What if River coal retires?", "(likely $", "Figure 1.", "Table 1."))
    assert "continued" not in pages[1][1]
    assert "no guarantee" in pages[0][1]


def test_answers_from_public_inputs_alone_are_public_and_nothing_is_folded(public_year, tmp_path):
    growth = table("scenario,table,column,operation,value\ngrowth,load,,scale,1.01")
    result = pra.clear(public_year)
    report = pra.sweep(public_year, growth)
    for answer, form in ((result, {}), (result, {"exhibit": True}), (report, {}), (report, {"exhibit": True})):
        path = answer.to_excel(tmp_path / "r.xlsx", **form)
        assert marks(path) == {"Public"}
        assert "folded" not in {cell.value for cell in cells(path).values()}


@pytest.mark.parametrize("how", ["what-if", "by hand"])
def test_an_exhibit_that_differs_by_one_party_s_unit_is_confidential(year, run, how):
    if how == "what-if":
        changed = year.what_if(table("scenario,table,column,operation,value,resource\nB,offers,,remove,,River coal"))
    else:
        changed = year.replace(
            **{n: getattr(year, n).query("resource != 'River coal'") for n in ("offers", "unit_costs")}
        )
    ran = run("clear", changed.save("changed"), "--exhibit", "--out", "e.xlsx")
    assert (marks("e.xlsx"), "marked Confidential" in ran.err) == ({"Confidential"}, True)


@pytest.mark.parametrize(
    ("row", "mark"),
    [
        ("B,offers,,remove,,Oil", "Confidential"),
        ("B,offers,price,add,1,", "Public"),
        ("Utility leaves,zones,cone,add,1,", "Confidential"),
        ("B,zones,cone,add,1,", "Public"),
    ],
)
def test_a_saved_what_if_is_marked_by_whose_figures_it_changes(tmp_path, row, mark):
    case = small_case(**MARKET).what_if(table("scenario,table,column,operation,value,resource\n" + row))
    result = pra.clear(pra.read_case(case.save(tmp_path / "case.xlsx")))
    assert marks(result.to_excel(tmp_path / "e.xlsx", exhibit=True)) == {mark}
    assert marks(result.to_excel(tmp_path / "p.xlsx", public=True)) == {mark}


def test_an_election_says_when_another_costs_the_same_and_explains_its_terms():
    """A FRAP of units in the load's own zone that would all clear only nets their credit against the charge."""
    case = small_case({}, **MARKET | {"lses": "lse,zone,peak_mw\nUtility,A,70\nTown,A,30"})
    pages = pra.elect(case, "Utility", adder_pct=25)._answer.exhibit
    assert pages.answer[0].endswith("It would cost the same to file a FRAP.")
    text = " ".join(pages.texts())
    assert "Fixed Resource Adequacy Plan (FRAP)" in text
    assert "Regional Directional Transfer" not in text


def test_later_charts_give_way_to_keep_an_exhibit_within_four_pages(year):
    exhibit = pra.sweep(year, retire="River coal")._answer.exhibit
    pages = lay_out(replace(exhibit, details=[*exhibit.details, *[exhibit.chart] * 9]))
    assert len(pages) <= 4
    assert [number for number, page in enumerate(pages) for row in page if row.chart] == [0]


def test_a_public_what_if_gives_the_cost_to_load_and_no_bill_of_a_stand_in(public_year):
    growth = table("scenario,table,column,operation,value\ngrowth,load,,scale,1.01")
    pages = pra.sweep(public_year, growth)._answer.exhibit
    before, after = (pra.clear(c).bills["cost_usd"].sum() for c in (public_year, public_year.what_if(growth)))
    said = re.search(r"rises by \$([\d.]+) ([mb])illion", pages.answer[1])
    assert pages.answer[1].startswith("What LSEs pay")
    assert float(said[1]) * {"m": 1e6, "b": 1e9}[said[2]] == pytest.approx(after - before, rel=0.05)
    assert not [text for text in pages.texts() if "bill of" in text or "Others in" in text]


def test_a_what_if_s_first_page_gives_a_household_s_month():
    """Town's 60 MW pay $10 more for 100 days. That is $60,000 over 100,000 MWh, or $0.60 on 1,000 kWh."""
    case = small_case(
        {"demand": "vertical"},
        **MARKET,
        demand_curves=None,
        customers="lse,state,energy_mwh,household_kwh_year\nTown,IA,100000,12000",
    )
    dearer = table("scenario,table,column,operation,value,resource\ndearer,offers,price_usd_mw_day,set,20,Gas")
    answer = pra.sweep(case, dearer)._answer.exhibit.answer
    assert (
        "A household in IA pays $0.60 more a month, if the net cost for summer is spread over twelve months." in answer
    )
