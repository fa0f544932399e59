"""Truncated curves."""

import pytest
from pytest import approx

import pra
from tests.support.markets import SOLVERS, small_case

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


def test_truncation_needs_its_pricing_option():
    with pytest.raises(pra.InputError, match="needs a truncation_pricing"):
        small_case({"truncation_pct": 6})
