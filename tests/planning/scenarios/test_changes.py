"""Each kind of change makes the case that a planner would have typed, and one that would mislead gets a warning."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.planning.scenarios.test_sweep import assert_as_cleared_alone
from tests.support.markets import CASES, random_case, small_case, table, values

HEAD = "scenario,table,column,operation,value,zone,lse,season,resource,move_lcr,weight\n"
POWER = CASES / "market_power"
SHARED_ZONE = {
    "seasons": "season,days,prm_pct\nsummer,100,10\nfall,100,20",
    "zones": "zone,subregion,cone,lcr\nA,North,50000,44\nB,North,50000",
    "lses": "lse,zone,peak_mw\nBig,A,60\nSmall,A,20\nSmall,B,20",
}


def test_a_removed_unit_takes_its_rows_in_every_table():
    case = pra.read_case(POWER).replace(unit_costs=table("resource,going_forward_usd_mw_year\nPlains peaker,50000"))
    changed = case.what_if(table(HEAD + "s,offers,,remove,,,,,Plains peaker"))
    assert changed.reference_levels["resource"].tolist() == ["City steam", "City peaker", "Plains gas"]
    assert ("Plains peaker" in set(changed.accredited_mw["resource"]), len(changed.unit_costs)) == (False, 0)


def test_a_unit_keeps_its_rows_while_it_is_in_some_season_or_comes_back():
    case = small_case(
        seasons=SHARED_ZONE["seasons"],
        offers="resource,zone,mw,price\nG1,A,150,10\nG2,A,50,5",
        accredited_mw="resource,accredited_mw\nG2,50",
        unit_costs="resource,going_forward_usd_mw_year\nG2,50000",
    )
    mothballed = case.what_if(table(HEAD + "s,offers,,remove,,,,fall,G2"))
    assert (mothballed.accredited_mw["season"].tolist(), len(mothballed.unit_costs)) == (["summer"], 1)
    rows = "s,offers,,remove,,,,,G2\ns,offers,mw,new,20 | 30,A,,,G2\ns,offers,price,set,1,,,,G2"
    assert len(case.what_if(table(HEAD + rows), "s [30]").unit_costs) == 1


def test_a_plant_is_retired_by_its_name():
    case = small_case(offers="resource,zone,mw,price\nOak unit 1,A,90,1\nOak unit 2,A,90,2\nOakland,A,150,30")
    assert pra.sweep(case, retire="Oak").zones["acp"].tolist() == [30]
    with pytest.raises(pra.InputError, match=r"'Oaklnd' is not a resource of this case. Did you mean 'Oakland'"):
        pra.sweep(case, retire="Oaklnd")


def test_added_load_moves_the_price_as_scaled_load_does():
    """100 MW are 5% of the peak, so the curve stretches by 5%."""
    rows = "add,load,,add,100,Plains\nset,load,,set,1100,,Plains Cooperative\nscale,load,,scale,1.1,Plains"
    report = pra.sweep(POWER, table(HEAD + rows))
    case = pra.read_case(POWER)
    by_hand = case.replace(
        lses=case.lses.assign(peak_mw=[1000, 1100]), demand_curves=case.demand_curves.assign(mw=[1995, 2268, 2520])
    )
    for scenario in ("add", "set", "scale"):
        assert_as_cleared_alone(report, scenario, by_hand)
    assert report.zones.query("zone == 'Plains'")["acp"].round(2).tolist() == [299.45] * 3
    assert not [warning for warning in (*report.warnings, *by_hand.warnings) if "curve stays" in warning]


@pytest.mark.parametrize(
    ("row", "peaks"),
    [
        ("add,40,A", [90, 30, 20]),
        ("set,40,A", [30, 10, 20]),
        ("add,10,,Small", [60, 25, 25]),
        ("add,-50", [30, 10, 10]),
        ("set,0,B\ns,load,,add,7,B", [60, 20, 7]),
    ],
)
def test_mw_of_load_are_a_total_for_each_season(row, peaks):
    lses = small_case(**SHARED_ZONE).what_if(table(HEAD + "s,load,," + row)).lses
    assert lses["peak_mw"].tolist() == approx(peaks * 2)


def test_without_lses_load_is_initial_prmr_and_each_zone_is_an_lse():
    changed = small_case().what_if(table(HEAD + "s,load,Initial PRMR (GW),add,0.02,,A"))
    assert (changed.zones["initial_prmr_mw"].tolist(), changed.demand_curves["mw"].tolist()) == ([120], [120])


@pytest.mark.parametrize(
    "zones", [SHARED_ZONE["zones"], "zone,subregion,cone,lrr_mw,zia_mw\nA,North,50000,94,50\nB,North,50000"]
)
@pytest.mark.parametrize(("how", "lcr_mw"), [("", [44, 44]), ("in_proportion", [55, 55]), ("MW for MW", [66, 68])])
def test_the_lcr_moves_with_load_on_request(zones, how, lcr_mw):
    """20 MW are a quarter more peak in A, and 22 MW of Initial PRMR in summer and 24 in fall."""
    offers = "resource,zone,mw,price\nG1,A,150,50\nG2,B,150,10"
    case = small_case(**SHARED_ZONE | {"zones": zones, "offers": offers})
    rows = table(HEAD + f"s,load,,add,20,A,,,,{how}")
    assert pra.sweep(case, rows).zones.query("zone == 'A'")["cleared_mw"].tolist() == approx(lcr_mw)
    assert pra.clear(case.what_if(rows)).zones.query("zone == 'A'")["cleared_mw"].tolist() == approx(lcr_mw)


@pytest.mark.parametrize("seed", range(4))
def test_drawn_load_in_a_batch_equals_each_case_cleared_alone(seed):
    case, rng = random_case(1100 + seed, parties=seed % 2 == 1), random.Random(seed)
    row = {"scenario": "s", "table": "load", "column": None, "operation": "add", "value": 10, "sd": 2, "draws": 100}
    rows = pd.DataFrame([row | {"zone": "Z1", "move_lcr": rng.choice(["mw_for_mw", "in_proportion"])}])
    report = pra.sweep(case, rows, seed=seed)
    assert_as_cleared_alone(report, "s #8", case.what_if(rows, "s #8", seed=seed))


@pytest.mark.parametrize(
    ("rows", "moved"),
    [
        ("s,lses,peak_mw,add,100,Plains", "rises by 108 MW"),
        ("s,seasons,prm_pct,set,7 | 8", None),
        ("s,lses,loss_pct,set,1", "rises by 21.6 MW"),
        ("s,lses,peak_mw,new,50,City,Data centre", "rises by 54 MW"),
        ("s,load,,scale,1.01\ns,lses,peak_mw,add,100,Plains", "rises by 108 MW"),
        ("s,lses,peak_mw,add,100,Plains\ns,lses,peak_mw,add,-100,City", None),
        ("s,lses,peak_mw,add,100,Plains\ns,demand_curves,mw,add,108", None),
        ("s,lses,peak_mw,add,100,Plains\ns,settings,demand,set,vertical", None),
    ],
)
def test_a_warning_where_initial_prmr_moves_and_the_curves_stay(rows, moved):
    warnings = [w for w in pra.sweep(POWER, table(HEAD + rows)).warnings if "curve stays" in w]
    assert [moved in warning for warning in warnings] == [True] * bool(moved)


def test_replace_warns_until_the_curves_move():
    case = pra.read_case(POWER)
    grown = case.replace(lses=case.lses.assign(peak_mw=[1000, 1100])).replace(settings={"name": "Grown"})
    assert sum("rises by 108 MW for North in summer" in warning for warning in pra.clear(grown).warnings) == 1
    assert grown.replace(demand_curves=case.demand_curves.assign(mw=[1995, 2268, 2520])).warnings == case.warnings
    assert grown.replace(lses=case.lses).warnings == case.warnings


def test_weights_set_the_statistics():
    rows = "low,offers,price,set,10,,,,,,50%\nmid,offers,price,set,20 | 30,,,,,,30%\nhigh,offers,mw,set,50,,,,,,20%"
    statistics = pra.sweep(small_case(), table(HEAD + rows)).price_statistics.set_index("group")
    together = statistics.loc["all scenarios, by weight"]
    assert together[["mean_acp", "p5_acp", "p50_acp", "p95_acp", "shortage_pct"]].tolist() == [92.5, 10, 10, 400, 20]
    assert statistics.loc["named scenarios", "mean_acp"] == approx((5 * 10 + 2 * 400) / 7)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,load,,scale,1,,,,,,1\nb,load,,scale,1.1", "row 3, .* give 'b' one weight"),
        ("a,load,,scale,1,,,,,,0", "every weight is 0"),
        ("a,load,initial_prmr_mw,add,5", "load is in MW of peak_mw"),
        ("a,lses,peak_mw,add,5,,,,,mw_for_mw", "only a change of load"),
        ("a,load,,remove", "load takes add, set or scale"),
        ("a,zones,zia_mw,set,5,City", "has a stated lcr_mw"),
        ("a,offers,mw,set,0 to 2000000 by 1", "has 2,000,001 values, and the limit is 1,000,000"),
    ],
)
def test_faults(rows, message):
    with pytest.raises(pra.InputError, match=message):
        pra.sweep(POWER, table(HEAD + rows))


@pytest.mark.parametrize("draws", [2_000_000, 20_000_000])
def test_too_many_draws_are_told_the_true_limit(draws):
    with pytest.raises(pra.InputError, match=r"[^0-9,]1,000,000"):
        pra.sweep(POWER, table(f"scenario,table,column,operation,value,sd,draws\ns,load,,scale,1,0.1,{draws}"))


def test_a_checkpoint_of_release_1_is_refused_with_its_cure(run):
    Path("old").write_bytes(b"pra sweep checkpoint " + b"0" * 64 + b"\n")
    command = "sweep", POWER, "--retire", "Plains gas", "--checkpoint", "old", "--json"
    ran = run(*command)
    assert (ran.status, "another release" in ran.err, "--restart" in ran.err) == (2, True, True)
    assert run(*command, "--restart").status == 0


def test_one_scenario_is_saved_as_a_case(run):
    Path("s.csv").write_text(HEAD + "Data centre,load,,add,100,Plains\nOther,load,,scale,0.9\n")
    assert "name one" in run("sweep", POWER, "s.csv", "--save-case", "new.xlsx").err
    assert run("sweep", POWER, "s.csv", "--save-case", "new.xlsx", "--scenario", "Data centre").status == 0
    saved = pra.read_case("new.xlsx")
    assert saved.digest == pra.read_case(POWER).what_if("s.csv", "Data centre").digest
    assert saved.name == "Market power (made up): Data centre"
    assert np.round(values(pra.clear(saved).zones, "zone", "acp")["Plains"], 2) == 299.45
    assert "never written over" in run("sweep", "new.xlsx", "--retire", "City steam", "--save-case", "new.xlsx").err
