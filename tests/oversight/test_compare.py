"""pra compare."""

import json

import pytest

import pra
from tests.support.markets import CASES, shuffled, small_case, values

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
