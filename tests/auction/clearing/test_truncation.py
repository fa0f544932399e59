"""Truncated curves."""

import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.markets import CASES, SOLVERS, small_case, values

OFFERS = """resource,zone,mw,price,participant
G1,A,60,10,Big
G2,A,40,20,Mid
G3,A,30,90,Big
G4,A,20,80,Small
G5,A,50,200,Far"""


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("option", "acp"), [("demand", 280), ("Option 2", 160), (3, 10)])
def test_truncation_options(option, acp, solver):
    """The curve falls $20 a MW from $400. It is cut at 106 MW, and uncut it would meet supply at 112 MW."""
    settings = {"curve_shape": "linear", "truncation_pct": 6, "truncation_pricing": option}
    tables = {"demand_curves": "curve,mw,price\nNorth,100,400\nNorth,120,0"}
    zone = pra.clear(small_case(settings, offers="resource,zone,mw,price\nG1,A,112,10", **tables), solver).zones.iloc[0]
    assert (zone.cleared_mw, zone.acp) == approx((106, acp))
    tight = pra.clear(small_case(settings, offers="resource,zone,mw,price\nG1,A,103,10", **tables), solver)
    assert tight.zones["acp"][0] == approx(340)


def example_1(anchors, pricing="demand"):
    case = pra.read_case(CASES / "worked_example_1")
    curves = case.demand_curves
    curves["is_anchor"] = [
        "yes" if point in anchors else "no" for point in zip(curves["curve"], curves["mw"], strict=True)
    ]
    return case.replace(demand_curves=curves, settings={"truncation_pct": 6, "truncation_pricing": pricing})


def test_a_curve_is_cut_from_its_own_anchor():
    """The South's PRMR is 24 MW and its anchor is 30. So it is cut at 31.8 MW, and not at 25.44."""
    from_prmr, anchored = example_1([]), example_1([("North", 36), ("South", 30)])
    assert values(pra.clear(from_prmr).zones, "zone", "acp")["LRZ 4"] == 80
    assert values(pra.clear(anchored).zones, "zone", "acp")["LRZ 4"] == 22
    assert ["marked as the anchor" in warning for warning in from_prmr.warnings] == [True]
    assert not anchored.warnings


def test_a_curve_has_one_anchor():
    with pytest.raises(pra.InputError, match="already has its anchor in row"):
        example_1([("South", 27), ("South", 30)])


@pytest.mark.parametrize("curve", ["North", "System"])
def test_an_anchor_moves_with_its_curve(curve):
    """10% more load takes the anchor from 110 to 121 MW, so the cut is at 127.05, where the curve is worth $145."""
    case = small_case(
        {"curve_shape": "linear", "truncation_pct": 5, "truncation_pricing": "demand"},
        demand_curves=f"curve,mw,price,anchor\n{curve},100,400\n{curve},110,200,yes\n{curve},130,0",
        offers="resource,zone,mw,price\nG1,A,200,10",
    )
    more_load = pd.DataFrame([{"scenario": "up", "table": "load", "column": "mw", "operation": "scale", "value": 1.1}])
    for zones in (pra.clear(case.what_if(more_load)).zones, pra.sweep(case, more_load).zones.tail(1)):
        assert (zones["cleared_mw"].item(), zones["acp"].item()) == approx((127.05, 145))


def test_truncation_needs_its_pricing_option():
    with pytest.raises(pra.InputError, match="needs a truncation_pricing"):
        small_case({"truncation_pct": 6})
