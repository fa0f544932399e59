"""pra compare."""

import json

import pytest

import pra
from pra.auction.case.schema import TABLES
from pra.oversight.compare import _ROW_NAMES
from tests.support.markets import CASES, shuffled, small_case, table, values

OFFERS = """resource,zone,mw,price,participant
G1,A,60,10,Big
G2,A,40,20,Mid
G3,A,30,90,Big
G4,A,20,80,Small
G5,A,50,200,Far"""


def test_vertical_demand_against_curves():
    curves = small_case(
        {"curve_shape": "step"}, demand_curves="curve,mw,price\nNorth,100,400\nNorth,110,85", offers=OFFERS
    )
    report = pra.compare(curves.replace(settings={"demand": "vertical"}), curves)
    assert report.inputs[["subject", "a", "b"]].to_numpy().tolist() == [["demand", "vertical", "curves"]]
    assert report.zones.loc[0, ["a_acp", "b_acp", "change_cleared_mw"]].tolist() == [20, 80, 10]
    assert values(report.awards, "resource", "change_cleared_mw") == {"G4": 10}
    assert values(report.payments, "party", "change_amount_usd") == {
        "A": 680_000,
        "Big": -360_000,
        "Mid": -240_000,
        "Small": -80_000,
    }


def test_row_order_is_no_difference_and_a_new_row_is_one(run):
    case = pra.read_case(CASES / "opt_out")
    run("clear", CASES / "opt_out", "--out", "a.xlsx")
    tables = json.loads(run("compare", "a.xlsx", shuffled(case, 1).save("b"), "--json").out)
    assert tables["inputs"] == tables["awards"] == tables["payments"] == []
    shared_unit = small_case(offers="resource,zone,mw,price,participant\nG,A,75,10,P\nG,A,75,10,Q")
    assert pra.compare(shared_unit, shared_unit.replace(offers=shared_unit.offers[::-1])).inputs.empty
    (row,) = pra.compare(case, case.replace(offers=case.offers.iloc[:-1])).inputs.itertuples()
    assert (row.subject, row.column, row.b) == ("C base, segment 1", "(row)", "")


@pytest.mark.parametrize("arguments", [["screen"], ["compare", CASES / "worked_example_2"]])
def test_each_command_prints_a_summary_and_writes_a_workbook(run, tmp_path, arguments):
    ran = run(*arguments, CASES / "worked_example_3")
    assert (ran.status, "summer" in ran.out, len(list(tmp_path.glob("reports/*.xlsx")))) == (0, True, 1)


def test_who_pays():
    """The price rises from $20 to $80 for 100 days. Owner's own unit covers 60 of its 50 MW, so it gains."""
    a = small_case(
        {"demand": "vertical"},
        demand_curves="",
        zones="zone,subregion,cone_usd_mw_year\nA,North,50000",
        lses="lse,zone,peak_mw\nBuyer,A,50\nOwner,A,50",
        offers="resource,zone,mw,price,participant\nG1,A,60,0,Owner\nG2,A,90,20,Merchant",
    )
    customers = table("lse,state,energy_mwh\nBuyer,IL,250000\nOwner,MO,250000")
    report = pra.compare(a, a.replace(offers=a.offers.replace({20: 80}), customers=customers))
    assert values(report.lse_costs, "lse", "change_gross_cost_usd") == {"Buyer": 300_000, "Owner": 300_000}
    assert values(report.lse_costs, "lse", "change_net_cost_usd") == {"Buyer": 300_000, "Owner": -60_000}
    assert values(report.state_bills, "state", "change_net_cents_kwh") == {"IL": 0.12, "MO": -0.024}
    assert values(report.state_bills, "state", "change_net_household_usd_month") == {"IL": 1.0, "MO": -0.2}
    assert report.state_bills.b_net_customer_usd_year.isna().all()
    assert "any contracts, rises by $240,000, from $80,000 to $320,000" in report.summary
    assert "Only B has a customers table, so it is used for both cases." in report.warnings
    assert report.inputs.query("table == 'customers'").subject.tolist() == ["Buyer, IL", "Owner, MO"]


def test_every_table_that_a_user_fills_is_compared():
    assert {spec.name for spec in TABLES} - set(_ROW_NAMES) == {"calibration"}


def test_a_default_that_is_named_is_no_difference():
    assert pra.compare(small_case(), small_case({"shortage_pricing": "annual_cap", "format_version": "1"})).inputs.empty
