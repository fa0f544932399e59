"""pra sweep: a scenario equals the same case cleared alone, by any route."""

import json
import multiprocessing
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.auction.clearing.demand import build_demand
from pra.auction.clearing.season import solve_season
from pra.batch.merit_order import solve_directly
from tests.support.markets import CASES, frames, random_case, small_case, table, values

HEAD = "scenario,table,column,operation,value,season,zone,resource,participant,lse,kind,sd,draws,correlation,each\n"
RISK = table(HEAD + "risk,load,,scale,1,,,,,,,0.05,600,0.8,zone\nrisk,offers,mw,scale,1,,,,,,,0.05,,-0.5,resource")
FIGURES = ["acp", "cleared_mw", "final_prmr_mw"]


def assert_as_cleared_alone(report, scenario, case):
    alone = pra.clear(case)
    zones = report.zones[report.zones["scenario"] == scenario]
    assert zones[["season", "zone"]].to_numpy().tolist() == alone.zones[["season", "zone"]].to_numpy().tolist()
    np.testing.assert_allclose(zones[FIGURES], alone.zones[FIGURES], rtol=0, atol=1e-6)
    parties = report.parties[report.parties["scenario"] == scenario].set_index("party")
    lines, net = alone.settlement["party"].value_counts(), values(alone.party_totals, "party", "net_usd")
    for party, row in parties.iterrows():
        assert row.cost_usd - row.revenue_usd == approx(
            net.get(party, 0), abs=0.01 * (lines.get(party, 0) + len(alone.settlement) / 2)
        )


def shortcut_agrees(market, settings):
    """None where the shortcut leaves the market to the optimization."""
    if (direct := solve_directly(market, build_demand(market, settings))) is None:
        return None
    solved = solve_season(market, settings, "highs")
    names = [name for name, value in vars(solved).items() if isinstance(value, np.ndarray)]
    names.remove("curve_price")  # it does not work this out
    ends = nx.Graph(zip(market.transfers.source.tolist(), market.transfers.sink.tolist(), strict=True))
    if nx.cycle_basis(ends):  # nor the route that transfers take round a ring
        names.remove("transfer_mw")
    return all(np.allclose(getattr(direct, name), getattr(solved, name), rtol=0, atol=1e-6) for name in names)


def test_the_shortcut_agrees_with_the_optimization_wherever_it_answers():
    cases = [random_case(seed, parties=seed % 4 > 1)._inputs for seed in range(700, 900)]
    verdicts = Counter(
        (len(market.zones.subregions), shortcut_agrees(market, inputs.settings))
        for inputs in cases
        for market in inputs.auctions
    )
    assert not [key for key in verdicts if key[1] is False]
    assert min(verdicts[subregions, True] for subregions in (1, 2, 3)) > 20


@pytest.mark.parametrize("seed", range(900, 924))
def test_a_scenario_equals_its_case_cleared_alone(seed):
    case, rng = random_case(seed, parties=seed % 4 > 1), random.Random(seed)
    offer = case.offers.dropna(subset="season").iloc[0]
    changes = {
        "price": ("offers", "price_usd_mw_day", "set", rng.choice([0, 50, 123.45]), {"resource": offer.resource}),
        "mw": ("offers", "mw", "scale", rng.choice([0.5, 2]), {"zone": offer.zone}),
        "cil": ("zones", "cil_mw", "set", 25, {"zone": "Z1", "season": "summer"}),
        "cone": ("zones", "cone_usd_mw_year", "add", 5000, {}),
        "peak": ("lses", "peak_mw", "add", 20, {}) if len(case.lses) else ("zones", "initial_prmr_mw", "add", 25, {}),
    }
    if len(case.demand_curves):
        changes["curves"] = ("demand_curves", "price_usd_mw_day", "scale", 0.5, {})
    if len(case.transfer_limits):
        changes["rdt"] = ("transfer_limits", "limit_mw", "set", 50, {})
    keys = ["table", "column", "operation", "value"]
    report = pra.sweep(
        case, pd.DataFrame({"scenario": n, **dict(zip(keys, c, strict=False)), **c[4]} for n, c in changes.items())
    )
    for scenario, (name, column, operation, value, filters) in changes.items():
        tables = frames(case)
        if len(case.lses):
            tables["zones"]["initial_prmr_mw"] = None
        frame = tables[name]
        rows = (frame[list(filters)] == pd.Series(filters, dtype=object)).all(axis=1)
        frame.loc[rows, column] = {"set": value, "add": frame[column] + value, "scale": frame[column] * value}[
            operation
        ]
        assert_as_cleared_alone(report, scenario, pra.Case(**tables))


def test_retirements_new_units_elections_settings_and_load():
    case = pra.read_case(CASES / "opt_out")
    report = pra.sweep(
        case,
        table(
            HEAD + "retire,Offers,,remove,,,,B peaker\n"
            "build,offers,MW,new,300,,B,Wind,Newcomer\nbuild,offers,Price ($/MW-day),set,$5,,,Wind\n"
            "return,lses,election,set,auction,,,,,Utility 2\nreturn,offers,kind,set,FRAP,,,,,Utility 2\n"
            "vertical,settings,demand,set,vertical\n"
            "load,load,,scale,102%,,C"
        ),
    )
    offers, lses, curves = case.offers, case.lses, case.demand_curves
    wind = table("resource,zone,mw,price_usd_mw_day,participant\nWind,B,300,5,Newcomer")
    for scenario, tables in {
        "retire": {"offers": offers.query("resource != 'B peaker'")},
        "build": {"offers": pd.concat([offers, wind])},
        "return": {"lses": lses.replace("opt_out", "auction"), "offers": offers.replace("opt_out", "frap")},
        "vertical": {"settings": {"demand": "vertical"}},
        "load": {
            "lses": lses.assign(peak_mw=lses["peak_mw"] * np.where(lses["zone"] == "C", 1.02, 1)),
            "demand_curves": curves.assign(mw=curves["mw"] * np.where(curves["curve"] == "South", 1.02, 1)),
        },
    }.items():
        assert_as_cleared_alone(report, scenario, case.replace(**tables))
    assert report.parties.query("party == 'Newcomer' and scenario == 'build'")["revenue_usd"].tolist() == [
        300 * 120 * 92
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "risk,offers,,remove,,,,B peaker",
        "risk,offers,mw,new,300,,B,Wind,Newcomer\nrisk,offers,price,set,5 | 150,,,Wind",
        "risk,lses,election,set,auction,,,,,Utility 2\nrisk,offers,kind,set,FRAP,,,,,Utility 2",
        "risk,settings,demand,set,vertical",
    ],
)
def test_draws_after_a_change_of_structure_equal_those_rebuilt_one_by_one(rows):
    rows, draws = table(HEAD + rows), RISK.assign(draws=8)
    rebuilds = table(HEAD + "risk,settings,name,set,Renamed")
    report = pra.sweep(CASES / "opt_out", pd.concat([rows, draws]))
    assert report.failures.empty
    assert_identical(report, pra.sweep(CASES / "opt_out", pd.concat([rows, draws, rebuilds])))


def test_one_draw_is_still_drawn_between_a_retirement_and_a_grid():
    case = small_case(offers="resource,zone,mw,price\nG1,A,150,10\nG2,A,150,5")
    retire, draw, grid = "s,offers,,remove,,,,G2\n", "s,load,,scale,1,,,,,,,0.1,1\n", "s,offers,price,set,3 | 7\n"
    (drawn_mw,) = pra.sweep(case, table(HEAD + draw)).zones["cleared_mw"]
    assert pra.sweep(case, table(HEAD + retire + draw + grid)).zones["cleared_mw"].tolist() == [drawn_mw] * 2
    assert drawn_mw != 100


def test_a_draw_does_not_mend_a_row_that_it_does_not_touch():
    case = small_case(offers="resource,zone,mw,price\nG1,A,150,10\nG2,A,150,5")
    with pytest.raises(pra.InputError, match="above the summer offer cap"):
        pra.sweep(case, table(HEAD + "s,offers,price,set,9999,,,G1\ns,offers,price,scale,1,,,G2,,,,0.1,2"))


def test_zones_at_one_shortage_price_are_not_separated():
    """With 60 MW in B, both zones are short and take CONE. With 150, only A is, and B clears at $10."""
    case = small_case(
        {"demand": "vertical"},
        zones="zone,subregion,prmr,cone,lcr\nA,North,50,50000,40\nB,North,50,50000",
        offers="resource,zone,mw,price\nG1,A,20,10\nG2,B,60,10",
        demand_curves=None,
    )
    report = pra.sweep(case, table(HEAD + "s,offers,mw,set,60 | 150,,B"))
    assert report.zones["acp"].tolist() == [500, 500, 500, 10]
    assert report.price_statistics["separation_pct"].tolist() == [50, 0]
    assert report.season_statistics["separation_pct"].tolist() == [50]


def test_a_new_offer_may_get_its_price_from_a_grid():
    report = pra.sweep(small_case(), table(HEAD + "s,offers,mw,new,500,,A,New\ns,offers,price,set,3 | 7,,,New"))
    assert report.zones["acp"].tolist() == [3, 7]


def test_load_and_offers_can_be_filtered_and_drawn_by_subregion():
    """A and B are North, and C is South."""
    head = "scenario,table,column,operation,value,{},sd,draws,each\n"
    rows = "s,load,,scale,1.02,{0}\ns,offers,mw,scale,0.9,{0}\n"
    by_subregion = pra.sweep(CASES / "opt_out", table(head.format("subregion") + rows.format("North")))
    by_zone = pra.sweep(CASES / "opt_out", table(head.format("zone") + rows.format("A") + rows.format("B")))
    np.testing.assert_allclose(by_subregion.zones[FIGURES], by_zone.zones[FIGURES], rtol=0, atol=1e-6)
    case = small_case(
        {"demand": "vertical"},
        zones="zone,subregion,cone\nA,North,50000\nB,North,50000\nC,South,50000",
        lses="lse,zone,peak\nL,A,10\nL,B,10\nL,C,10",
        offers="resource,zone,mw,price\nG1,A,100,10\nG2,C,100,10",
        demand_curves=None,
    )
    drawn = pra.sweep(case, table(head.format("zone") + "r,load,,scale,1,,0.1,1,subregion"))
    a, b, c = drawn.zones["final_prmr_mw"]
    assert a == b != c


def test_a_season_filter_splits_a_row_that_holds_for_all_seasons():
    case = small_case(seasons="season,days\nsummer,100\nfall,100")
    assert pra.sweep(case, table(HEAD + "s,offers,price,add,5,Autumn")).zones["acp"].tolist() == [10, 15]


def test_grids_and_their_statistics():
    report = pra.sweep(small_case(), table(HEAD + "g,offers,price,set,10 to 30 by 10\ng,offers,mw,set,50 | 150"))
    assert list(report.zones["scenario"][:3]) == ["g [10, 50]", "g [10, 150]", "g [20, 50]"]
    assert report.zones["acp"].tolist() == [400, 10, 400, 20, 400, 30]
    row = report.price_statistics.iloc[0]
    assert (row.base_acp, row.mean_acp, row.p50_acp, row.shortage_pct, row.separation_pct) == (10, 210, 215, 50, 0)


def test_draws_have_the_stated_spread_and_correlation():
    rows = "r,load,,scale,1,,,,,,,2%,1500,0.8\nr,offers,price,set,50,,,,,,,5,,-0.75"
    zones = pra.sweep(small_case(), table(HEAD + rows)).zones  # the MW follow the curve, and the offer sets the price
    assert (zones["cleared_mw"].std(), zones["acp"].std()) == approx((2, 5), rel=4 / (2 * 1500) ** 0.5)
    assert zones["cleared_mw"].corr(zones["acp"]) == approx(-0.6, abs=4 * (1 - 0.6**2) / 1500**0.5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            "s,offers,mw,set,1,,,G11",
            r"row 2, column H \(resource\): 'G11' matches nothing in offers. Did you mean 'G1'",
        ),
        ("s,offers,mw,new,1,,A,New,,,ofer", "'ofer' is not a known kind"),
        ("s,load,,scale,+5%", "could be a factor or a change"),
        ("s,ofers,mw,set,1", "Did you mean 'offers'"),
        ("s,offers,cost,set,1", "is not a column of offers"),
        ("s,offers,mw,set,lots", "'lots' is not a number"),
        ("s,zones,lcr_mw,scale,2", "blank in every row"),
        ("s,zones,lcr_mw,set,2,,,G1", "zones has no resource to filter on"),
        ("s,offers,mw,set,30 to 10 by 5", "is not a grid"),
        ("s,offers,mw,scale,1,,,,,,,0.1", "needs a number of draws"),
    ],
)
def test_bad_rows(row, message):
    with pytest.raises(pra.InputError, match=message):
        pra.sweep(small_case(), table(HEAD + row))


def test_a_bad_scenario_is_reported_and_the_rest_go_on(run):
    Path("s.csv").write_text(HEAD + "high,offers,price,set,9999\nminus,offers,mw,add,-200\nfine,offers,price,set,7\n")
    ran = run("sweep", small_case().save("case"), "s.csv", "--json")
    tables = json.loads(ran.out)
    assert [(row["scenario"], row["acp"]) for row in tables["zones"]] == [("fine", 7)]
    assert [row["scenario"] for row in tables["failures"]] == ["high", "minus"]
    assert "Scenario high was not cleared" in ran.err
    assert "above the summer offer cap" in ran.err
    assert not list(Path().rglob("*.checkpoint"))


@pytest.fixture(scope="module")
def alone():
    return pra.sweep(CASES / "opt_out", RISK)


def assert_identical(report, alone):
    for name in ("zones", "parties", "price_statistics"):
        pd.testing.assert_frame_equal(getattr(report, name), getattr(alone, name), check_exact=True)


def test_one_bad_scenario_among_others_like_it_fails_alone():
    """G1 alone meets the load of 100 MW, and so sets the price."""
    prices = [-1 if i == 7 else i % 20 for i in range(200)]
    rows = "".join(f"s{i},offers,price,add,{price - 10}\n" for i, price in enumerate(prices))
    case = small_case({"demand": "vertical"}, offers="resource,zone,mw,price\nG1,A,150,10", demand_curves=None)
    report = pra.sweep(case, table(HEAD + rows))
    assert report.failures["scenario"].tolist() == ["s7"]
    assert report.zones["acp"].tolist() == [price for price in prices if price >= 0]


def test_order_and_seed(alone):
    both = pra.sweep(CASES / "opt_out", pd.concat([table(HEAD + "first,load,,scale,0.9"), RISK]))
    assert both.zones["acp"].tolist()[3:] == alone.zones["acp"].tolist()
    assert pra.sweep(CASES / "opt_out", RISK, seed=1).zones["cleared_mw"].tolist() != alone.zones["cleared_mw"].tolist()


def test_local_workers_change_nothing_even_if_one_is_killed(alone):

    def kill_one(stage, done, total):
        if done == 100:
            multiprocessing.active_children()[0].kill()

    assert_identical(pra.sweep(CASES / "opt_out", RISK, workers=2, progress=kill_one), alone)


def test_a_cluster_changes_nothing_even_if_a_worker_is_killed(alone):
    from distributed import Client, LocalCluster

    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--no-nanny", "--nthreads", "1"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with Client(cluster) as client:
                client.wait_for_workers(2, timeout=60)
            kill = lambda stage, done, total: done == 100 and workers[0].kill()  # noqa: E731
            assert_identical(
                pra.sweep(CASES / "opt_out", RISK, scheduler=cluster.scheduler_address, progress=kill), alone
            )
            assert workers[0].wait(10) != 0
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_an_interrupted_sweep_resumes_unless_its_inputs_changed(alone, tmp_path):
    def interrupt(stage, done, total):
        if done == 300:
            raise KeyboardInterrupt

    checkpoint, seen = tmp_path / "checkpoint", []
    with pytest.raises(KeyboardInterrupt):
        pra.sweep(CASES / "opt_out", RISK, checkpoint=checkpoint, progress=interrupt)
    checkpoint.write_bytes(checkpoint.read_bytes()[:-9])  # its last batch of 100 was cut off
    case = pra.read_case(CASES / "opt_out")
    for changed in (
        {"case": case.replace(settings={"curve_shape": "linear"})},
        {"scenarios": RISK.head(1)},
        {"seed": 1},
    ):
        with pytest.raises(pra.InputError, match="have changed"):
            pra.sweep(**{"case": case, "scenarios": RISK} | changed, checkpoint=checkpoint)
    assert_identical(
        pra.sweep(case, RISK, checkpoint=checkpoint, progress=lambda _, done, __: seen.append(done)), alone
    )
    assert (seen, checkpoint.exists()) == (list(range(300, 601, 100)), False)


def test_the_shipped_study_writes_a_workbook_with_charts(run):

    ran = run(
        "sweep", CASES / "full_size", CASES / "full_size" / "studies" / "risk.csv", "--out", "s.xlsx", "--csv", "s"
    )
    assert (ran.status, "over 40 scenarios" in ran.out, "Scenarios: 40 of 40" in ran.err) == (0, True, True)
    assert len(openpyxl.load_workbook("s.xlsx")["charts"]._charts) == 4
    assert len(pd.read_csv("s/zones.csv")) == 40 * 4 * 13


def test_scenario_files_are_read_like_any_other(tmp_path):
    path, case = tmp_path / "mine.csv", small_case(offers="resource,zone,mw,price\nG1,A,150,10\nG2,A,150,20")
    path.write_text("Scenario;Table;Column;Operation;Value;Unit\ns;offers;price;set;12,5;G1\n")
    assert pra.sweep(case, path).zones["acp"].tolist() == [12.5]
    path.write_text("scenario;table;column;operation;value\ns;offers;mw;set;1.500\n")
    with pytest.raises(pra.InputError, match=r"could be 1\.5 or 1500"):
        pra.sweep(case, path)
    path.write_text("scenario;table;column;operation;value\ns;offers;price;set;1.500\ns;offers;price;add;0.25\n")
    assert pra.sweep(case, path).zones["acp"].tolist() == [1.75]


def test_a_grid_on_a_setting():
    case = small_case({"truncation_pricing": "supply"}, demand_curves="curve,mw,price\nNorth,120,400")
    zones = pra.sweep(case, table(HEAD + "s,settings,truncation_pct,set,2 to 6 by 2")).zones
    assert zones["cleared_mw"].tolist() == approx([102, 104, 106])
