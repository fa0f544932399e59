"""The System curve and a sub-regional curve together, as worked by hand in docs/validation.md."""

import pickle

import pytest
from pytest import approx

import pra
from pra.auction.clearing.year import solve_year
from tests.support.markets import CASES, SOLVERS


def without(case, *curves):
    points = case.demand_curves
    return case.replace(demand_curves=points[~points["curve"].isin(curves)])


@pytest.mark.parametrize("solver", SOLVERS)
def test_both_curves_set_the_price(solver):
    result = pra.clear(CASES / "both_curves", solver)
    assert result.zones["acp"].tolist() == approx([140, 100])
    assert result.zones["price_set_by"].tolist() == ["demand curve", "demand curve"]
    assert result.subregions["final_prmr_mw"].tolist() == approx([80, 70])
    assert result.awards["cleared_mw"].tolist() == approx([60, 10, 0, 80])


def test_without_the_system_curve_the_answer_changes():
    """The North has 70 MW, where its curve pays $60. The South's curve ends at 60 of its 70."""
    result = pra.clear(without(pra.read_case(CASES / "both_curves"), "System"))
    assert result.zones["acp"].tolist() == approx([60, 0])


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_system_curve_changes_nothing_in_the_published_examples(number):
    case = pra.read_case(CASES / f"worked_example_{number}")
    figures = ["acp", "cleared_mw", "final_prmr_mw"]
    assert pra.clear(without(case, "System")).zones[figures].to_numpy() == approx(
        pra.clear(case).zones[figures].to_numpy()
    )


def test_a_solved_season_keeps_its_adders_in_another_process():
    inputs = pra.read_case(CASES / "worked_example_3")._inputs
    (solved,) = solve_year(inputs.auctions, inputs.settings)
    assert pickle.loads(pickle.dumps(solved)).lcr_adder.tolist() == solved.lcr_adder.tolist()
