"""A scenario has the same figures in any batch, and they are those of its own case under the full optimization."""

import random

import numpy as np
import pandas as pd
import pytest

import pra
from pra.auction.clearing.demand import build_demand
from pra.batch.merit_order import solve_directly
from pra.planning.scenarios.reader import read_scenarios
from pra.planning.scenarios.sweep import Sweep, clear_task
from tests.planning.scenarios.test_sweep import HEAD, assert_as_cleared_alone, shortcut_agrees
from tests.support.markets import random_case, small_case, table
from tests.support.rule_cases import random_case_in_force

GRIDS_AND_DRAWS = [
    "load,,scale,1,,,,,,,0.08,5,0.5,zone",
    "load,,scale,0.9 | 1 | 1.25,,Z1",
    "offers,mw,scale,0.9,,,,,,,0.3,5,,resource",
    "offers,mw,set,0 | 25 | 50",
    "offers,price,scale,1,,,,,,offer,0.5,5,,participant",
    "zones,lcr_mw,set,0 | 40,,Z1",
    "zones,cil_mw,set,25 | 100,,Z1",
    "zones,cel_mw,set,200,,,,,,,30,5",
    "transfer_limits,limit_mw,set,0 | 50",
    "demand_curves,price,scale,0.5 | 1",
    "demand_curves,mw,scale,1,,,,,,,0.1,5",
    "lses,loss_pct,set,0 | 3",
    "seasons,prm_pct,add,0 | 2",
]
WEATHER = (
    "weather,load,,scale,1,,,,,,,0.08,3,0.5,zone\nweather,offers,mw,scale,1,,,,,,,0.2,,-0.5,resource\n"
    "bids,offers,price,scale,1,,,,,,,0.3,3,,participant\n"
)
LIMITS = {"lcr_mw": 100, "cil_mw": 20, "cel_mw": 60}


def network_case(seed):
    """Two to six sub-regions whose transfer limits often bind, with few corners but with ties of price."""
    rng = random.Random(seed)
    names = [f"R{i}" for i in range(rng.randint(2, 6))]
    home = {f"Z{i + 1}": name for i, name in enumerate(names + rng.choices(names, k=2))}
    peak = {zone: rng.uniform(150, 250) for zone in home}
    lses = [{"lse": f"LSE {i % 3}", "zone": z, "peak_mw": mw} for i, (z, mw) in enumerate(peak.items())]
    lses += [{"lse": "Out", "zone": "Z2", "peak_mw": 30, "election": "opt_out", "adder_pct": 3}]
    zones = [
        {"zone": zone, "subregion": name, "cone_usd_mw_year": 50000}
        | {limit: rng.uniform(low, 190) for limit, low in LIMITS.items() if rng.random() < 0.25}
        for zone, name in home.items()
    ]
    curves, steps = [], sorted(rng.sample(range(5, 400, 5), 4), reverse=True)
    additive = rng.random() < 0.2
    for name in names + ["System"] * additive:
        need = sum(mw for zone, mw in peak.items() if name in ("System", home[zone]))
        points = sorted(need * rng.uniform(0.8, 1.6) for _ in steps)
        curves += [(name, mw, price / (1 + additive)) for mw, price in zip(points, steps, strict=True)]
    prices = [0] * 12 + [*steps[1:], *(round(rng.uniform(1, 300), 2) for _ in range(rng.choice([3, 30])))]
    offers = [
        {"resource": f"{zone} G{i // 2}", "zone": zone, "mw": rng.uniform(5, 70), "price": rng.choice(prices)}
        | {"participant": rng.choice(["Merchant", "LSE 0"])}
        for zone in [*home, "X"]
        for i in range(2 if zone == "X" else rng.randint(6, 9))
    ]
    plan = {"resource": "Plan", "kind": "opt_out", "lse": "Out", "load_zone": "Z2", "price": 0}
    offers += [plan | {"zone": zone, "mw": rng.uniform(10, 25)} for zone in ("Z1", "Z2")]
    pairs = [(a, b, rng.uniform(5, 90)) for a in names for b in names if a != b and rng.random() < 0.7]
    return pra.Case(
        settings={"planning_year": "2025/26", "rules": rng.choice(["papers", "in_force"])}
        | {"curve_shape": rng.choice(["step", "step", "linear"]), "curve_rule": "additive"},
        seasons=table("season,days,prm_pct\nsummer,92,8"),
        zones=pd.DataFrame(zones),
        external_zones=table("zone,subregion,weight\nX,{},0.6\nX,{},0.4".format(*rng.sample(names, 2))),
        transfer_limits=pd.DataFrame(
            pairs or [(*names[:2], 9)], columns=["from_subregion", "to_subregion", "limit_mw"]
        ),
        demand_curves=pd.DataFrame(curves, columns=["curve", "mw", "price"]),
        offers=pd.DataFrame(offers),
        lses=pd.DataFrame(lses),
        contracts=table("seller,buyer,zone,mw,price\nMerchant,LSE 1,Z1,40,90"),
    )


def some_case(seed):
    return random_case_in_force(seed) if seed % 3 == 0 else random_case(seed, parties=seed % 4 > 0)


def unlike_scenarios(case, rng):
    """Each does something else. Two new units share a name, and the last two scenarios are not valid cases."""
    one, other = (rng.choice(case.offers["resource"].tolist()) for _ in range(2))
    zone, season = rng.choice(case.zones["zone"].tolist()), rng.choice(case.seasons["season"].tolist())
    return (
        f"retire,offers,,remove,,,,{one}\n"
        f"retire and grow,offers,,remove,,,,{other}\nretire and grow,offers,mw,add,3.3\n"
        f"build,offers,mw,new,31.7,,Z1,New,Newcomer\nbuild,offers,price,set,{rng.choice([0, 50, 77.7])},,,New\n"
        f"schedule,offers,mw,new,12.1,{season},{zone},New,LSE 0,,self_schedule\nschedule,offers,mw,scale,2,,,New\n"
        f"replace,offers,mw,new,20,,{zone},Later\nreplace,offers,price,set,9,,,Later\nreplace,offers,,remove,,,,{one}\n"
        f"derate,offers,mw,scale,0.7,,,{other}\n"
        f"reprice,offers,price,set,61.5,,,{one}\n"
        f"grow,load,,scale,1.03,,{zone}\n"
        "unpriced,offers,mw,new,5,,Z1,New\n"
        "nowhere,offers,mw,new,5,,Z99,New,,,self_schedule\n"
    )


def assert_alone_as_together(case, rows, seed):
    sweep = Sweep(case._inputs, read_scenarios(case._inputs, table(HEAD + rows), seed)[0])
    numbers = range(len(sweep.what_if.scenarios))
    alone = [clear_task(sweep, numbers[i : i + 1]) for i in numbers]
    together = clear_task(sweep, numbers)
    np.testing.assert_array_equal(together.figures, np.concatenate([batch.figures for batch in alone]))
    assert sorted(together.failures) == [failure for batch in alone for failure in batch.failures]
    assert together.failures or [bool(year) for _, year in sweep.batcher.batches(numbers)] == [True]


@pytest.mark.parametrize("seed", range(940, 958))
def test_a_batch_gives_the_very_figures_of_its_scenarios_taken_one_by_one(seed):
    case, rng = some_case(seed), random.Random(seed)
    usable = [row for row in GRIDS_AND_DRAWS if row.startswith("load") or len(getattr(case, row.split(",")[0]))]
    usable = [row for row in usable if ",offer," not in row or "offer" in set(case.offers["kind"])]
    unlike = unlike_scenarios(case, rng).split("unpriced")[0]
    assert_alone_as_together(case, "".join(f"s,{row}\n" for row in rng.sample(usable, 3)) + unlike, seed)


@pytest.mark.parametrize("seed", range(960, 972))
def test_units_that_come_and_go_in_a_batch_equal_their_cases_cleared_alone(seed):
    case = some_case(seed)
    rows = table(HEAD + unlike_scenarios(case, random.Random(seed)))
    report = pra.sweep(case, rows)
    failed = report.failures["scenario"].tolist()
    assert failed[-2:] == ["unpriced", "nowhere"]
    for name in rows["scenario"].unique():
        if name in failed:
            with pytest.raises(pra.InputError):
                case.what_if(rows, name)
        else:
            assert_as_cleared_alone(report, name, case.what_if(rows, name))


def test_the_shortcut_agrees_with_the_optimization_in_networks():
    cases = [network_case(seed)._inputs for seed in range(60)]
    verdicts = [shortcut_agrees(inputs.auctions[0], inputs.settings) for inputs in cases]
    assert (verdicts.count(False), verdicts.count(True) > 30) == (0, True)


def assert_bills_count_contracts(report, name):
    """LSE 1 pays Merchant $90 for 40 MW, which are worth the ACP of Z1."""
    gain = 40 * 92 * report.price_changes.query("scenario == @name and zone == 'Z1'")["change"].item()
    change = report.bill_changes.query("scenario == @name").set_index("party")["contracts_change_usd"]
    assert change[["LSE 1", "Merchant"]].tolist() == pytest.approx([-gain, gain], abs=0.011)


@pytest.mark.parametrize("seed", range(100, 105))
def test_every_kind_of_scenario_in_a_network_equals_its_case_cleared_alone(seed):
    case = network_case(seed)
    rows = unlike_scenarios(case, random.Random(seed)).split("unpriced")[0] + WEATHER
    assert_alone_as_together(case, rows, 0)
    report = pra.sweep(case, rows := table(HEAD + rows))
    assert report.failures.empty
    for name in report.zones["scenario"].unique():
        assert_as_cleared_alone(report, name, case.what_if(rows, name))
    for name in report.scenario_changes["scenario"]:
        assert_bills_count_contracts(report, name)


def test_a_full_limit_stops_margins_from_evening_out_at_one_price():
    """The 260 MW would give each side 130, but West can send only 10 of its 160."""
    case = small_case(
        zones="zone,subregion,prmr,cone\nA,West,100,50000\nB,East,100,50000",
        transfer_limits="from_subregion,to_subregion,limit_mw\nWest,East,10\nEast,West,10",
        offers="resource,zone,mw,price\nG1,A,160,10\nG2,B,100,20",
        demand_curves="curve,mw,price\nWest,200,70\nEast,200,70",
    )
    (auction,), settings = case._inputs.auctions, case._inputs.settings
    solved = solve_directly(auction, build_demand(auction, settings))
    assert dict(zip(auction.zones.subregions, solved.final_prmr_mw, strict=True)) == {"West": 150, "East": 110}
    assert solved.zone_price.tolist() == [70, 70]


@pytest.mark.parametrize(
    ("rows", "acp"),
    [
        ("s,offers,,remove,,,,Oak\ns,offers,mw,set,60", 400),  # Oak stays retired, and 60 MW are short
        ("s,offers,mw,new,200,,A,New\ns,offers,price,set,3", 3),  # the new unit gets the price too
        ("s,offers,mw,new,40,,A,Elm unit 2\ns,offers,price,set,1,,,Elm unit 2\ns,offers,price,set,2,,,Elm", 2),
    ],
)
def test_later_rows_see_the_units_that_have_come_and_gone(rows, acp):
    case = small_case(offers="resource,zone,mw,price\nOak,A,150,10\nElm unit 1,A,90,20")
    assert pra.sweep(case, table(HEAD + rows)).zones["acp"].tolist() == [acp]


def test_a_case_cannot_lose_every_offer():
    with pytest.raises(pra.InputError, match="offers"):
        pra.sweep(small_case(), retire="G1")


def test_three_subregions_in_a_chain_have_three_prices():
    """West sends its 20 MW limit to Mid, which sends its 30 MW limit to East. Each then needs part of its own unit."""
    case = small_case(
        {"demand": "vertical"},
        zones="zone,subregion,prmr,cone\nA,West,100,50000\nB,Mid,100,50000\nC,East,100,50000",
        transfer_limits="from_subregion,to_subregion,limit_mw\nWest,Mid,20\nMid,West,20\nMid,East,30\nEast,Mid,30",
        offers="resource,zone,mw,price\nG1,A,200,10\nG2,B,200,20\nG3,C,200,30",
        demand_curves=None,
    )
    assert solve_directly(case._inputs.auctions[0], build_demand(case._inputs.auctions[0], case._inputs.settings))
    zones = pra.sweep(case, table(HEAD + "s,offers,price,set,30 | 5,,,G3")).zones
    assert zones["acp"].tolist() == [10, 20, 30, 10, 20, 5]
    assert zones["cleared_mw"].tolist() == [120, 110, 70, 120, 50, 130]


def test_a_sweep_of_linked_seasons_equals_each_case_cleared_alone():
    """Gas is dearer than Oil in fall, but so much cheaper in summer that, when linked, it clears in both."""
    case = small_case(
        {"link_seasons": "yes"},
        seasons="season,days\nsummer,100\nfall,100",
        offers="resource,zone,season,mw,price,season_link\nGas,A,summer,60,10,year\nGas,A,fall,60,30,year\n"
        "Oil,A,summer,150,80\nOil,A,fall,150,20",
    )
    rows = table(
        HEAD + "same,load,,scale,1\ngrow,load,,scale,1.1\ndear,offers,price,set,95,fall,,Gas\n"
        "retire,offers,,remove,,,,Gas\nmothball,offers,,remove,,summer,,Gas\n"
        "build,offers,mw,new,70,summer,A,New\nbuild,offers,price,set,1,,,New\n"
        "risk,offers,mw,scale,1,,,,,,,0.1,2,,resource"
    )
    report = pra.sweep(case, rows)
    for name in report.zones["scenario"].unique():
        assert_as_cleared_alone(report, name, case.what_if(rows, name))
    gas = report.parties.query("party == 'Gas'").set_index("scenario")["revenue_usd"]
    assert gas[["same", "dear", "retire", "mothball"]].tolist() == [60 * (80 + 20) * 100, 0, 0, 0]
    assert_alone_as_together(case, rows.to_csv(index=False, header=False), 0)


@pytest.mark.parametrize(("next_step", "acp"), [(5, 10), (30, 30)])
def test_an_offer_that_ends_at_the_edge_of_a_step_takes_the_lowest_price_that_would_do(next_step, acp):
    inputs = small_case(
        {"curve_shape": "step"},
        offers="resource,zone,mw,price\nG1,A,70.1,0\nG2,A,30.2,10\nG3,A,50,60",
        demand_curves=f"curve,mw,price\nNorth,100.3,90\nNorth,120,{next_step}",
    )._inputs
    solved = solve_directly(inputs.auctions[0], build_demand(inputs.auctions[0], inputs.settings))
    assert solved.zone_price.tolist() == [acp]
    assert solved.award_mw.tolist() == pytest.approx([70.1, 30.2, 0], abs=1e-12)
