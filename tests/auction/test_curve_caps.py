"""The warning for a curve that starts above its cap."""

import pytest

import pra
from tests.support.markets import CASES, small_case

TWO_CONES = "zone,subregion,initial_prmr_mw,cone_usd_mw_year\nA,North,50,40000\nB,North,50,60000"


def above_cap(case):
    return " ".join(warning for warning in case.warnings if "above its cap" in warning)


def test_tripled_curves_are_warned_of():
    case = pra.read_case(CASES / "worked_example_1")
    assert not above_cap(case)
    curves = case.demand_curves
    tripled = case.replace(
        demand_curves=curves.assign(mw=2 * curves["mw"], price_usd_mw_day=3 * curves["price_usd_mw_day"])
    )
    assert "starts at $300.00 in summer, above its cap of $100.00" in above_cap(tripled)
    assert "starts at $240.00 in summer, above its cap of $80.00" in above_cap(tripled)
    assert any("above its cap" in warning for warning in pra.clear(tripled).warnings)


@pytest.mark.parametrize(("price", "warns"), [(500.005, False), (500.01, True)])
def test_the_cap_is_the_mean_cone_of_the_zones(price, warns):
    case = small_case(zones=TWO_CONES, demand_curves=f"curve,mw,price\nNorth,100,{price}")
    assert bool(above_cap(case)) == warns


def test_under_the_rules_in_force_the_system_curve_has_the_mean_of_all_zones():
    """Three zones at $100 a day and two at $80."""
    case = pra.read_case(CASES / "worked_example_1").replace(settings={"rules": "in_force", "planning_year": "2025/26"})
    assert "starts at $100.00 in summer, above its cap of $92.00" in above_cap(case)
