"""Workpapers give the ledger to the cent: as they are stored, as LibreOffice calculates them, and after a change."""

import json
import re
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.auction.settlement.items import ITEMS
from tests.auction.test_afrap import afrap_case
from tests.support.billed_cases import made_whole_case, random_billed_case
from tests.support.markets import CASES, small_case, table, values
from tests.support.workbooks import all_recalculated, all_text
from tests.support.workpapers import (
    assert_is_the_result,
    assert_same,
    assert_same_money,
    sheets_of,
    tables_of,
    with_same_awards,
)

HIGHER_PRICE = 37.77
HIGHER_PEAK = 1.13
WHAT_IFS = "scenario,table,column,operation,value\ngrowth,load,,scale,1.02\ndearer,offers,price_usd_mw_day,scale,0.5"
BY_HAND_WHAT_IFS = (
    "scenario,table,column,operation,value,lse\ndearer,offers,price_usd_mw_day,scale,2\nless,lses,peak_mw,set,30,T*"
)
EXCEL_2016 = {"ABS", "AND", "IF", "INT", "MAX", "MIN", "OR", "ROUND", "SIGN", "SUM", "SUMIFS", "SUMPRODUCT"}


def by_hand():
    """Three LSEs of 40 MW share 120 MW at $10. Two names are patterns to Excel's SUMIF, and one is a formula."""
    return small_case(
        {"rules": "papers"},
        zones="zone,subregion,cone_usd_mw_year\nA,North,50000",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,120,400",
        lses="lse,zone,peak_mw\nT*,A,40\nTown,A,40\n=1+1,A,40",
        customers="lse,state,energy_mwh,household_kwh_year\nTown,IA,200000,12000",
    )


MARKETS = {
    "by_hand": by_hand,
    "no_lses": lambda: pra.read_case(CASES / "worked_example_3"),
    "linked": lambda: pra.read_case(CASES / "linked_seasons"),
    "no_offers_in_fall": lambda: small_case(
        seasons="season,days,prm_pct\nsummer,100,0\nfall,90,0",
        offers="resource,zone,mw,price_usd_mw_day,season\nG1,A,150,10,summer",
    ),
    "afrap": lambda: afrap_case(34),
    "made_whole": made_whole_case,
    **{f"seed_{seed}": lambda seed=seed: random_billed_case(seed) for seed in (707, 712)},
}
RECALCULATED = ["seed_712", "compare", "elect"]
CHANGED = ["made_whole", "seed_712"]


@cache
def cleared(name):
    return pra.clear(MARKETS[name]())


@cache
def report(kind):
    case = MARKETS["seed_707"]()
    if kind == "sweep":
        return pra.sweep(case, table(WHAT_IFS))
    if kind == "compare":
        return pra.compare(case, case.what_if(table(WHAT_IFS), "growth").replace(customers=None))
    return pra.elect(elected_case(), "Town", owners="Town Gen", adder_pct=3, growth_pct=2)


def elected_case():
    """Town owns 30 MW under two names, and has bought 20 MW from a cheaper zone."""
    return small_case(
        {"rules": "papers", "curve_shape": "step"},
        seasons="season,days,prm_pct\nsummer,92,7.9",
        zones="zone,subregion,cone_usd_mw_year,cil_mw\nA,North,50000,45\nB,North,50000",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,170,400\nNorth,185,35",
        lses="lse,zone,peak_mw\nTown,A,61.7\nCity,A,40\nFarm,B,50",
        offers="resource,zone,mw,price_usd_mw_day,participant\nOwn,A,20,5,Town\nOld,A,10,60,Town Gen"
        "\nG1,A,90,81.13,Merchant\nG2,B,200,20.07,Merchant",
        contracts="seller,buyer,zone,mw,price_usd_mw_day\nMerchant,Town,B,20,25",
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workpapers")
    results = {name: cleared(name) for name in MARKETS} | {kind: report(kind) for kind in ("sweep", "compare", "elect")}
    return {name: result.to_excel(folder / f"{name}.xlsx", workpapers=True) for name, result in results.items()}


@pytest.fixture(scope="module")
def stored(written):
    return {name: sheets_of(path) for name, path in written.items()}


@pytest.fixture(scope="module")
def calculated(written, tmp_path_factory):
    """Some as they were written, and some with a higher price in the first zone or a higher peak for the first LSE."""

    def price(name):
        return "zones", "C2", cleared(name).zones["acp"][0] + HIGHER_PRICE

    def peak(name):
        lses = cleared(name).case.lses
        return "input_lses", "ABCDEFG"[list(lses).index("peak_mw")] + "2", lses["peak_mw"][0] * HIGHER_PEAK

    workbooks = {name: (written[name], ()) for name in RECALCULATED}
    workbooks |= {f"{name}_changed": (written[name], [price(name), peak(name)]) for name in (*CHANGED, "by_hand")}
    folder = tmp_path_factory.mktemp("what_ifs")
    what_ifs = pra.sweep(by_hand(), table(BY_HAND_WHAT_IFS)).to_excel(folder / "what_ifs.xlsx", workpapers=True)
    workbooks["what_ifs_changed"] = (what_ifs, [peak("by_hand")])
    paths = all_recalculated(workbooks, tmp_path_factory.mktemp("calculated"))
    return {name: sheets_of(path) for name, path in paths.items()}


def test_these_markets_have_every_item_and_a_hedge_that_is_cut():
    ledgers = pd.concat([cleared(name).settlement for name in MARKETS])
    assert set(ledgers["item"]) == set(ITEMS)
    assert ledgers.query("item == 'huc_credit'")["price_usd_mw_day"].isna().any()


@pytest.mark.parametrize("name", MARKETS)
def test_the_stored_values_are_the_result(stored, name):
    assert_is_the_result(stored[name], tables_of(cleared(name)._outcome), name)


@pytest.mark.parametrize("name", RECALCULATED)
def test_libreoffice_calculates_every_stored_value(stored, calculated, name):
    for sheet, frame in stored[name].items():
        assert_same(calculated[name][sheet], frame, (name, sheet))


@pytest.mark.parametrize("name", CHANGED)
def test_a_new_price_and_a_new_peak_are_followed_to_the_bill(calculated, name):
    result = cleared(name)
    acp = result._outcome.seasons[0].acp.copy()
    acp[0] += HIGHER_PRICE
    lses = result.case.lses
    lses.loc[0, "peak_mw"] *= HIGHER_PEAK
    case = result.case.replace(lses=lses, zones=result.case.zones.drop(columns="initial_prmr_mw"))
    sheets = calculated[f"{name}_changed"]
    assert_same_money(sheets, tables_of(with_same_awards(result._outcome, case._inputs, acp)), name)
    assert sheets["bills"]["your_change_usd"].any()
    assert not sheets["season_terms"]["ledger_balance_usd"].any()


def test_the_same_changes_by_hand(calculated):
    """120 MW at $47.77 cost $573,240. With T* at 45.2 MW, Town has 40 of the 125.2 MW that share that: $183,143.77."""
    sheets = calculated["by_hand_changed"]
    bills = {"=1+1": 183_143.77, "G1": -573_240, "T*": 206_952.46, "Town": 183_143.77}
    assert values(sheets["bills"], "party", "bill_usd") == bills
    assert sheets["state_bills"]["net_cents_kwh"].item() == approx(183_143.77 / 200_000 / 10)
    assert sheets["state_bills"]["net_household_usd_month"].item() == 0.92


def test_a_new_peak_reaches_each_what_if_that_leaves_it_alone(calculated):
    """120 MW at $20 for 100 days cost $240,000, and 40 of 125.2 MW pay $76,677.32. Two such leave T* $86,645.36."""
    sheets = calculated["what_ifs_changed"]
    peaks = sheets["obligations"].query("lse == 'T*'")
    assert values(peaks, "scenario", "peak_mw") == approx({"base case": 45.2, "dearer": 45.2, "less": 30})
    assert values(sheets["bills"].query("scenario == 'dearer'"), "party", "bill_usd")["T*"] == 86_645.36


def test_prices_are_plain_numbers_and_amounts_are_formulas_with_values(written):
    book = openpyxl.load_workbook(written["seed_712"])
    stored = openpyxl.load_workbook(written["seed_712"], data_only=True)

    def column(sheet, name):
        return next(cells[1:] for cells in book[sheet].columns if cells[0].value == name)

    acp, amounts = column("zones", "acp"), column("settlement", "amount_usd")
    assert {cell.data_type for cell in (*acp, *column("awards", "cleared_mw"))} == {"n"}
    assert {cell.data_type for cell in amounts} == {"f"}
    assert {abs(stored["settlement"][c.coordinate].value or 0) for c in column("settlement", "odd_cents_usd")} == {
        0,
        0.01,
    }
    looks = [
        cells[0].font.color and cells[0].font.color.rgb for cells in (acp, amounts, column("input_lses", "peak_mw"))
    ]
    assert len(set(map(str, looks))) == 3
    formulas = [(sheet.title, c) for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert all(stored[sheet][cell.coordinate].value is not None for sheet, cell in formulas)
    assert not any(cell.fill.fill_type for _, cell in formulas)
    assert {name for _, cell in formulas for name in re.findall(r"([A-Z.]+)\(", cell.value)} <= EXCEL_2016


def test_workpapers_hold_their_case(written):
    assert pra.read_case(written["seed_712"]).digest == cleared("seed_712").case.digest
    assert pra.sweep(written["sweep"], written["sweep"]).bill_changes.equals(report("sweep").bill_changes)
    assert pra.compare(written["compare"], written["compare"]).bills.equals(report("compare").bills)


def test_a_sweep_has_each_what_if_s_ledger_and_its_changes(stored):
    sheets, sweep = stored["sweep"], report("sweep")
    for name in ("growth", "dearer"):
        outcome = pra.clear(MARKETS["seed_707"]().what_if(table(WHAT_IFS), name))._outcome
        own = {sheet: frame[frame["scenario"] == name] for sheet, frame in sheets.items()}
        assert_is_the_result(own, tables_of(outcome), name)
    for name, keys in (
        ("bill_changes", ["party"]),
        ("lse_costs", ["lse"]),
        ("state_bills", ["state"]),
        ("item_changes", ["party", "item"]),
    ):
        due = sweep.tables[name].set_index(["scenario", *keys])
        assert_same(sheets[name].set_index(["scenario", *keys]).loc[due.index], due, name)


def test_a_comparison_has_both_ledgers_and_borrows_customers_as_it_does(stored):
    sheets, compared = stored["compare"], report("compare")
    assert values(sheets["bill_changes"], "party", "change_usd") == values(compared.bills, "party", "change_bill_usd")
    states = sheets["state_bills"].query("scenario == 'B'")
    assert states["net_change_cents_kwh"].tolist() == approx(compared.state_bills["change_net_cents_kwh"].tolist())


def test_elect_has_the_ledger_of_each_alternative_item_by_item(stored):
    sheets = stored["elect"]
    assert_same(sheets["lock_in"], report("elect").lock_in.head(4), "lock_in")
    items = sheets["election_items"].set_index("item").drop(columns="meaning")
    assert items.loc["rounding"].abs().max() <= 0.05
    assert items.iloc[:-3].sum().tolist() == approx(items.loc["total"].tolist(), abs=1e-6)

    # The CIL binds, so A is at $81.13 and B at $20.07. Both of Town's units clear, and 20 MW come from B.
    assert items.loc["capacity_credit", "auction_usd"] == approx(-30 * 81.13 * 92)
    assert items.loc["deliverability_charge", "frap_change_usd"] == approx(20 * (81.13 - 20.07) * 92)
    assert items.loc["contracts", "frap_usd"] == approx(20 * (25 - 20.07) * 92)
    assert items.loc["contract_mw_in_plan", "opt_out_usd"] == approx(20 * 20.07 * 92)
    assert items.loc["going_forward_cost", "auction_usd"] == approx((20 * 5 + 10 * 60) * 92)
    assert items.loc["deficiency_charge", "deficiency_charge_usd"] == approx(
        61.7 * 1.079 * 2.748 * 50_000 * 92 / 365, abs=0.005
    )


def test_assumed_offers_are_named_and_their_ranges_carried(tmp_path):
    case = pra.build(CASES / "made_up_posting")
    result = pra.clear(case)
    path = result.to_excel(tmp_path / "built.xlsx", workpapers=True)
    assert "offers in this case are assumed" in all_text(path)
    assert_same(pd.read_excel(path, "price_ranges"), result.price_ranges, "price_ranges")


def test_the_commands(run):
    case = by_hand().save("case")
    ran = run("clear", case, "--workpapers", "--json")
    assert json.loads(ran.out)["zones"][0]["acp"] == 10
    assert "amount_usd" in sheets_of("reports/case_workpapers.xlsx")["settlement"]
    Path("what_ifs.csv").write_text(WHAT_IFS)
    for command in (
        ("compare", case, case),
        ("sweep", case, "what_ifs.csv"),
        ("elect", case, "--lse", "Town", "--adder", "3"),
    ):
        assert run(*command, "--workpapers", "--out", "papers.xlsx").status == 0
        assert openpyxl.load_workbook("papers.xlsx").sheetnames[0] == "workpapers"


def test_what_cannot_have_workpapers_says_why(run, tmp_path):
    case = by_hand().save("case")
    for option in (["--public"], ["--exhibit"], ["--party", "Town"]):
        ran = run("clear", case, "--workpapers", *option)
        assert (ran.status, "every offer" in ran.err) == (2, True)
    (tmp_path / "draws.csv").write_text("scenario,table,column,operation,value,sd,draws\nrisk,load,,scale,1,0.02,5")
    ran = run("sweep", case, "draws.csv", "--workpapers")
    assert (ran.status, "'risk' is a set of random draws" in ran.err) == (2, True)
    with pytest.raises(pra.InputError, match="Only clear, compare, elect"):
        pra.screen(case).to_excel("screen.xlsx", workpapers=True)
    assert not list(tmp_path.rglob("*.xlsx"))
