"""What must hold in every market. Even seeds use round numbers, which tie and meet at corners."""

import pytest
from pytest import approx

import pra
from tests.support.markets import SOLVERS, assert_same_results, random_case, shuffled
from tests.support.reference import Reference, in_season

TINY = 1e-6
PARTS = ["system_price", "subregion_adder", "lcr_adder", "cil_adder", "cel_adder", "administrative_adder"]


@pytest.mark.parametrize("seed", range(80))
def test_limits_hold_and_awards_follow_prices(seed):
    case = random_case(seed)
    result = pra.clear(case)
    zones = result.zones.merge(case.zones.drop(columns="initial_prmr_mw"), on=["season", "zone"], how="left")
    covered = zones["cleared_mw"] + zones["shortfall_mw"]
    assert not (covered < zones["lcr_mw"] - TINY).any()
    assert not (covered < zones["initial_prmr_mw"] - zones["cil_mw"] - TINY).any()
    assert not (zones["cleared_mw"] > zones["initial_prmr_mw"] + zones["cel_mw"] + TINY).any()
    assert not (
        zones["cleared_mw"] > zones["zone"].map(case.external_zones.groupby("zone")["cel_mw"].max()) + TINY
    ).any()
    assert not (result.transfers["mw"] > result.transfers["limit_mw"] + TINY).any()
    assert zones["cleared_mw"].sum() == approx(result.subregions["final_prmr_mw"].sum())

    assert zones[PARTS].sum(axis=1).tolist() == approx(zones["acp"].tolist(), abs=TINY)
    assert (zones[["acp_low", "lcr_adder", "cil_adder"]] >= 0).all(axis=None)
    assert (zones[["subregion_adder", "cel_adder"]] <= 0).all(axis=None)
    assert zones["acp"].between(zones["acp_low"], zones["acp_high"]).all()

    awards = result.awards.merge(zones[["season", "zone", "administrative_adder"]])
    margin = awards["acp"] - awards["administrative_adder"] - awards["price_usd_mw_day"]
    assert awards["cleared_mw"].between(0, awards["mw"]).all()
    assert (awards["cleared_mw"] >= awards["mw"] - TINY)[margin > TINY].all()
    assert (awards["cleared_mw"] <= TINY)[margin < -TINY].all()
    assert result.explain().count(" clears at ") == len(zones)


@pytest.mark.parametrize("seed", range(100, 130))
def test_row_order_and_solver_change_nothing(seed):
    case = random_case(seed, parties=seed % 4 > 1)
    expected, other_order = pra.clear(case), shuffled(case, seed)
    assert other_order.digest == case.digest
    for solver in SOLVERS:
        assert_same_results(expected, pra.clear(other_order, solver))


@pytest.mark.parametrize("seed", range(200, 230))
def test_the_surplus_is_the_greatest_there_is(seed):
    case = random_case(seed)
    solved = pra.clear(case)._outcome.seasons[0].solved
    assert solved.surplus_usd_day == approx(Reference(case, "summer").surplus(), abs=1e-3)


def test_the_acp_is_the_value_of_a_free_mw():
    """Away from corners and caps. On a slope the value falls as MW are added, so two sizes are extrapolated to 0."""
    compared = 0
    for seed in range(301, 341, 2):
        case = random_case(seed)
        reference, zones = Reference(case, "summer"), in_season(pra.clear(case).zones, "summer")
        base = reference.surplus()
        for zone in zones.query("acp_low == acp_high and administrative_adder == 0").head(2).itertuples():
            one, two = ((reference.surplus(zone.zone, mw) - base) / mw for mw in (0.005, 0.01))
            assert 2 * one - two == approx(zone.acp, abs=0.005), (seed, zone.zone)
            compared += 1
    assert compared >= 20
