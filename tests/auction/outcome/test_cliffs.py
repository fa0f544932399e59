"""The MW left before a cliff are what clearing the case again finds."""

import pytest
from pytest import approx

import pra
from tests.batch.test_scenarios import network_case
from tests.support.markets import small_case, table

A_LITTLE_MW = 0.01
COLUMN = {"lcr": "lcr_mw", "cil": "cil_mw", "cel": "cel_mw"}


def two_subregions():
    """West sends East its 30 MW limit, so A clears 130 MW and B 70."""
    return small_case(
        {"demand": "vertical"},
        zones="zone,subregion,prmr,cone,lcr,cil,cel\nA,West,100,50000,,,45\nB,East,100,50000,60,35",
        transfer_limits="from_subregion,to_subregion,limit_mw\nWest,East,30\nEast,West,5",
        offers="resource,zone,mw,price\nG1,A,250,10\nG2,B,90,20",
        demand_curves=None,
    )


def left_mw(cliffs):
    return {(row.place, row.cliff): row.left_mw for row in cliffs.itertuples()}


def test_each_kind_of_cliff_by_hand():
    cliffs = pra.clear(two_subregions()).cliffs
    assert left_mw(cliffs) == {
        ("B", "lcr"): 70 - 60,
        ("B", "cil"): 35 - 30,
        ("A", "cel"): 45 - 30,
        ("East to West", "rdt"): 5,
        ("West to East", "rdt"): 0,
        ("B", "zone_shortage"): 90 - 65,
        ("East", "subregion_shortage"): 90 + 30 - 100,
        ("West", "subregion_shortage"): 145 + 90 - 200,  # A can deliver 145 MW, and East needs 10 of them
    }
    assert cliffs.query("status != 'clear'")[["place", "status"]].to_numpy().tolist() == [["West to East", "at_limit"]]


@pytest.mark.parametrize(("zone", "spare_mw"), [("B", 20), ("A", 35)])
def test_a_subregion_falls_short_when_its_mw_run_out(zone, spare_mw):
    case = two_subregions()
    case = case.replace(zones=case.zones.assign(cel_mw=None), offers=case.offers.assign(mw=[145, 90]))
    for grown_mw, is_short in ((spare_mw - A_LITTLE_MW, False), (spare_mw + A_LITTLE_MW, True)):
        grown = case.what_if(table(f"scenario,table,column,operation,value,zone\ns,load,,add,{grown_mw},{zone}"))
        assert (pra.clear(grown).zones["acp"].max() > 20) == is_short


def tightened(case, cliff, by_mw):
    if cliff.cliff == "rdt":
        limits = case.transfer_limits
        own = limits["from_subregion"] + " to " + limits["to_subregion"] == cliff.place
        return pra.clear(case.replace(transfer_limits=limits.assign(limit_mw=limits["limit_mw"] - by_mw * own)))
    zones = case.zones
    column = COLUMN.get(cliff.cliff, "lcr_mw")
    zones.loc[zones["zone"] == cliff.place, column] = cliff.limit_mw + (by_mw if column == "lcr_mw" else -by_mw)
    return pra.clear(case.replace(zones=zones))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_nothing_moves_until_the_mw_left_are_used_up(seed):
    case = network_case(seed)
    result = pra.clear(case)
    open_cliffs = result.cliffs.query("status == 'clear' and mw > 1 and cliff != 'zone_shortage'")
    assert len(open_cliffs)
    for cliff in open_cliffs.drop_duplicates("cliff").itertuples():
        before = tightened(case, cliff, cliff.left_mw - A_LITTLE_MW)
        assert before.zones["acp"].tolist() == approx(result.zones["acp"].tolist())
        assert left_mw(before.cliffs)[cliff.place, cliff.cliff] == approx(A_LITTLE_MW, abs=1e-6)
        assert left_mw(tightened(case, cliff, cliff.left_mw + A_LITTLE_MW).cliffs)[cliff.place, cliff.cliff] <= 0


def test_a_zone_falls_short_when_its_mw_run_out():
    case = two_subregions()
    (cliff,) = pra.clear(case).cliffs.query("cliff == 'zone_shortage'").itertuples()
    for beyond_mw in (-A_LITTLE_MW, A_LITTLE_MW):
        result = tightened(case, cliff, cliff.left_mw + beyond_mw)
        assert result.zones["shortfall_mw"].sum() == approx(max(beyond_mw, 0))
        assert ("short" in set(result.cliffs["status"])) == (beyond_mw > 0)
