"""The simulation against published indices, exact convolution, enumeration and plain loops."""

import json

import numpy as np
import pandas as pd
import pytest

import pra
from pra.adequacy.simulation.lost_load import Program, Store, find_shortages
from pra.adequacy.simulation.network import ONE_AREA, Network
from pra.adequacy.simulation.outages import Failing, draw_outages, hourly_out_mw, most_out_mw, outside_maintenance
from pra.adequacy.study.forecast_error import error_levels
from tests.support.markets import shared
from tests.support.studies import (
    PERFECT,
    RTS_FORECAST_ERRORS,
    SMALL_STUDY,
    assert_near,
    daily_load,
    enumerated,
    exact_indices,
    fleet,
    hourly,
    index,
    pras_study,
    study,
    unserved_by_max_flow,
)

UNITS = [(100, 0.1), (100, 0.1), (60, 0.05), (45, 0.08), (20, 0.2)]
LOAD = daily_load([200, 260, 225, 180])


def values(result, **where):
    return [index(result, m, **where)["value"] for m in ("lole_days", "event_days", "lolh_hours", "eue_mwh")]


def test_rts79_gives_the_published_indices():
    result = pra.lole(pra.read_study(shared("data/rts79")), samples=20_000)
    for metric, published in {"lole_days": 1.36886, "lolh_hours": 9.39418, "eue_mwh": 1176}.items():
        assert_near(result, metric, published)


def test_rts79_with_load_uncertainty():
    uncertain = pra.read_study(shared("data/rts79")).replace(forecast_errors=RTS_FORECAST_ERRORS)
    assert_near(pra.lole(uncertain, samples=20_000), "lole_days", 1.45110)


@pytest.mark.parametrize("name", ["threenode", "threenode_copperplate", "singlenode_a", "singlenode_b"])
def test_pras_systems_give_their_exact_answers(name):
    system = json.loads(shared("data/pras/cases.json").read_text())[name]
    result = pra.lole(pras_study(system), samples=20_000)
    assert_near(result, "lolh_hours", system["lolh"])
    assert_near(result, "eue_mwh", system["eue"])
    for h, lolp in enumerate(system["lolp_t"]):
        assert_near(result, "lolh_hours", lolp, season=f"H{h}")


def test_forecast_error_weights_are_the_papers():
    assert (100 * error_levels(0.9, 1, 5)[1]).round(1).tolist() == [4.8, 24.1, 42.1, 24.1, 4.8]


def test_weather_years_and_forecast_error_match_convolution():
    wind_pct = {"calm": np.full(96, 10), "windy": np.resize([0, 80, 40], 96)}
    load = pd.concat(hourly(LOAD * k, weather_year=y, wind_pct=wind_pct[y]) for y, k in (("calm", 1), ("windy", 1.1)))
    units = pd.concat([fleet(UNITS), pd.DataFrame({"unit": ["W"], "mw": 50, "kind": "wind"})])
    result = pra.lole(study(units, load, forecast_errors="error_pct,probability_pct\n-5,70\n10,30"), samples=20_000)
    for metric in ("lolh_hours", "eue_mwh"):
        exact = sum(
            0.5 * p * exact_indices(UNITS, LOAD * k * scale - 0.5 * wind_pct[year])[metric]
            for year, k in (("calm", 1), ("windy", 1.1))
            for scale, p in ((0.95, 0.7), (1.1, 0.3))
        )
        assert_near(result, metric, exact)


def test_seasonal_ratings_rates_and_weights_match_convolution():
    winter = [(mw * 0.9, rate * 2) for mw, rate in UNITS]
    units = pd.concat([fleet(UNITS, season="summer"), fleet(winter, season="winter")])
    result = pra.lole(study(units, LOAD, seasons="season,days,hours\nsummer,2\nwinter,6,48"), samples=20_000)
    for metric, summer in exact_indices(UNITS, LOAD[:48]).items():
        cold = 3 * exact_indices(winter, LOAD[48:])[metric]
        assert_near(result, metric, summer, season="summer")
        assert_near(result, metric, cold, season="winter")
        assert_near(result, metric, summer + cold)


def test_three_areas_in_a_line_match_enumeration():
    by_area = [[(30, 0.2), (20, 0.1)], [(25, 0.3)], [(40, 0.15), (10, 0.3)]]
    limits, load_mw = np.array([[0, 12, 0], [7, 0, 9], [0, 15, 0]]), [28, 18, 30]
    units = fleet([unit for own in by_area for unit in own], area=list("AABCC"))
    ties = "from_area,to_area,limit_mw\nA,B,12\nB,A,7\nB,C,9\nC,B,15"
    load = pd.concat(hourly([mw] * 24, area=area) for area, mw in zip("ABC", load_mw, strict=True))
    result = pra.lole(study(units, load, transfer_limits=ties))
    lolp, eue = enumerated(by_area, load_mw, limits)
    assert_near(result, "lolh_hours", 24 * lolp)
    assert_near(result, "eue_mwh", 24 * eue)
    assert sum(index(result, "eue_mwh", area)["value"] for area in "ABC") == pytest.approx(values(result)[3])


@pytest.mark.parametrize("seed", range(12))
def test_transfers_are_a_maximum_flow(seed):
    rng = np.random.default_rng(seed)
    areas = 2 + seed % 5
    limits = rng.integers(1, 12, (areas, areas)) * (rng.random((areas, areas)) < 0.6) * (1 - np.eye(areas))
    margin_mw = rng.integers(-15, 16, (areas, 25)).astype(float)
    network, need_mw = Network.of(limits), np.maximum(-margin_mw, 0)
    network.deliver(np.maximum(margin_mw, 0), need_mw, network.idle(25))
    assert need_mw.sum(axis=0) == pytest.approx([unserved_by_max_flow(own, limits) for own in margin_mw.T], abs=1e-9)


@pytest.mark.parametrize("areas", [2, 3, 4, 5])
def test_a_mw_relieves_a_shortage_where_it_raises_the_maximum_flow(areas):
    rng = np.random.default_rng(areas)
    limits = rng.integers(1, 8, (areas, areas)) * (rng.random((areas, areas)) < 0.7) * (1 - np.eye(areas))
    margin_mw, found = rng.integers(-12, 13, (areas, 15)).astype(float), np.zeros((15, areas))
    for part in find_shortages(margin_mw, np.zeros((1, areas)), Network.of(limits), [], [], 15):
        found[part.hour] = part.relieves.T
    assert found.tolist() == [
        [unserved_by_max_flow(own, limits) - unserved_by_max_flow(own + more, limits) for more in np.eye(areas)]
        for own in margin_mw.T
    ]


def test_two_short_neighbors_share_the_spare_mw():
    units = "unit,area,mw,forced_outage_pct\nG,Hub,12,0"
    load = pd.concat(hourly([mw], area=area) for area, mw in {"A": 10, "B": 20, "Hub": 0}.items())
    result = pra.lole(study(units, load, transfer_limits="from_area,to_area,limit_mw\nHub,A,\nHub,B,"), samples=2)
    assert [index(result, "eue_mwh", area)["value"] for area in "AB"] == pytest.approx([6, 12])


def failing(mw, mttf_h, mttr_h, planned=(0, 0)):
    zeros = np.zeros(len(mw), dtype=int)
    start, end = (np.broadcast_to(hour, (1, len(mw))) for hour in planned)
    return Failing(zeros, zeros, *(np.array(v, dtype=float) for v in (mw, mttf_h, mttr_h)), start, end)


def test_outages_and_the_runs_between_them_have_geometric_lengths():
    outages = draw_outages(failing([1], [40], [8]), 1, 480_000, np.random.default_rng(1))
    for lengths, mean in (((outages.end - outages.start)[:-1], 8), (outages.start[1:] - outages.end[:-1], 40)):
        assert abs(lengths.mean() - mean) < 4 * np.sqrt(mean * (mean - 1) / len(lengths))
        for hours in (1, mean, 3 * mean):
            p = (1 - 1 / mean) ** hours
            assert abs((lengths > hours).mean() - p) < 4 * np.sqrt(p * (1 - p) / len(lengths))


@pytest.mark.parametrize("mttr_h", [1, 50])
def test_event_days_follow_the_length_of_outages(mttr_h):
    """A day is whole only if the unit starts it in service and survives 23 steps."""
    result = pra.lole(study(fleet([(100, 0.1)], mttr_h), [50] * 240), samples=5000)
    assert_near(result, "event_days", 10 * (1 - 0.9 * (1 - 1 / (9 * mttr_h)) ** 23))
    assert_near(result, "lole_days", 1.0)


@pytest.mark.parametrize("seed", range(5))
def test_events_become_the_hours_that_a_plain_loop_gives(seed):
    rng = np.random.default_rng(seed)
    units = failing([7, 11, 13], [60, 30, 200], [30, 3, 50], planned=([24, 0, 96], [72, 0, 120]))
    drawn, out = draw_outages(units, 6, 120, rng), np.zeros((3, 6 * 120))
    for unit, start, end in zip(drawn.unit, drawn.start, drawn.end, strict=True):
        out[unit, start:end] = units.mw[unit]
    out.reshape(3, 6, 120)[0, :, 24:72] = out.reshape(3, 6, 120)[2, :, 96:] = 0
    expected = np.array([out[0] + out[2], out[1]]).reshape(2, 30, 24)
    outages, group, chosen = (
        outside_maintenance(drawn, units, np.zeros(6, int), 120),
        np.array([0, 1, 0]),
        rng.random(30) < 0.4,
    )
    assert hourly_out_mw(outages, units.mw, group, 2, chosen).tolist() == expected[:, chosen].reshape(2, -1).tolist()
    assert (most_out_mw(outages, units.mw, group, 2, 30) >= expected.max(axis=2)).all()


def plain_dispatch(margin_mw, stores, programs):
    held, left, until = [s.mwh for s in stores], [p.calls for p in programs], [0] * len(programs)
    for hour, mw in enumerate(margin_mw):
        for i, store in enumerate(stores):
            change = (
                min(mw, store.mw, (store.mwh - held[i]) / store.efficiency) if mw > 0 else -min(-mw, store.mw, held[i])
            )
            held[i] += change * (store.efficiency if change > 0 else 1)
            mw -= change
        for i, program in enumerate(programs):
            if mw < -1e-6 and hour >= until[i] and left[i]:
                left[i], until[i] = left[i] - 1, hour + program.call_h
            if mw < 0 and hour < until[i]:
                mw = min(0, mw + program.mw)
        yield max(0, -mw)


@pytest.mark.parametrize("seed", range(6))
def test_storage_and_demand_response_match_a_plain_loop(seed):
    margin_mw = np.random.default_rng(seed).normal(8, 12, (5, 72))
    stores, programs = (
        [Store(0, 0, 4, 20, 0.8), Store(0, 0, 6, 9, 1)][: seed % 3],
        [Program(0, 5, 3, 4), Program(0, 3, 1, 2)],
    )
    added_mw, found = np.array([[0.0], [-7], [3], [1e9]]), np.zeros((4, 5 * 72))
    for part in find_shortages(margin_mw.reshape(1, -1), added_mw, ONE_AREA, stores, programs, 72):
        found[part.trial, part.hour] = part.unserved_mw[0]
    expected = [
        [mw for sample in margin_mw for mw in plain_dispatch(sample + added, stores, programs)] for added in added_mw
    ]
    assert found == pytest.approx(np.array(expected), abs=1e-6)


def test_storage_charges_and_discharges_across_a_tie():
    """It gives 8, 8 and 4 of its 20 MWh, takes 8 MW over the tie at 50%, and then has 4 MWh to give."""
    units = "unit,area,kind,mw,forced_outage_pct,storage_mwh,efficiency_pct\nG,A,thermal,100,0\nS,B,storage,10,,20,50"
    load = pd.concat([hourly([110, 110, 110, 50, 110], area="A"), hourly([0] * 5, area="B")])
    result = pra.lole(study(units, load, transfer_limits="from_area,to_area,limit_mw\nA,B,8\nB,A,8"), samples=2)
    assert values(result, area="A") == [1, 1, 4, 2 + 2 + 6 + 6]


def test_demand_response_runs_out_of_calls():
    units = "unit,kind,mw,forced_outage_pct,calls,call_h\nG,thermal,100,0\nD,dr,10,,2,3"
    day = [90] * 10 + [105] * 4 + [90] * 10
    assert values(pra.lole(study(units, day * 3), samples=2)) == [2, 2, 8, 40]


def test_load_equal_to_capacity_is_served():
    assert values(pra.lole(study("unit,mw,forced_outage_pct\nA,0.1,0\nB,0.7,0", [0.8, 0.801]), samples=2))[2] == 1


def test_non_firm_imports_follow_their_percentiles():
    """Imports are uniform from 0 to 40 MW, so a gap of 10 is unmet a quarter of the time, by 5 on average."""
    result = pra.lole(study(PERFECT, [110] * 24, non_firm_imports="percentile,mw\n0,0\n100,40"), samples=2000)
    assert_near(result, "lolh_hours", 6)
    assert_near(result, "eue_mwh", 30)
    assert_near(result, "event_days", 1 - 0.75**24)


def test_cold_takes_mw_from_its_class_and_no_more():
    units = "unit,class,mw,forced_outage_pct\nG,Gas,40,0\nN,Nuclear,60,0"
    cold = "class,below_f,mw_per_degree\nGas,10,2"
    result = pra.lole(study(units, hourly([95] * 4, temperature_f=[30, 8, 0, -50]), cold_outages=cold), samples=2)
    assert values(result)[2:] == [2, 15 + 35]


def test_maintenance_avoids_net_peaks_and_the_last_fifth_follows_each_year():
    units = "unit,kind,mw,forced_outage_pct,planned_outage_days\nBig,,80,0,1\nSmall,,20,0,1\nW,wind,100"
    peaks = {"A": [90, 50, 95, 60], "B": [90, 70, 95, 99]}
    wind = np.repeat([0, 0, 80, 0], 24)
    load = pd.concat(hourly(np.repeat(mw, 24), weather_year=y, wind_pct=wind) for y, mw in peaks.items())
    load.loc[(load["weather_year"] == "A") & load["hour"].between(25, 48), "load_mw"] = 70
    result = pra.lole(study(units, load), samples=20)
    assert result.maintenance.to_numpy().tolist() == [
        ["Big", "A", 3, 1],
        ["Big", "B", 3, 1],
        ["Small", "A", 4, 1],
        ["Small", "B", 2, 1],
    ]
    assert values(result) == [0, 0, 0, 0]


def test_a_unit_on_maintenance_cannot_also_fail():
    result = pra.lole(study(fleet([(100, 0.3)], planned_outage_days=1), np.repeat([10, 50], 24)), samples=3000)
    assert_near(result, "eue_mwh", 24 * 10 + 24 * 50 * 0.3)


def test_first_hour_turns_a_calendar_year_into_a_planning_year():
    turned = study(
        PERFECT, np.repeat([120, 50, 50], 24), seasons="season,days\nsummer,2\nwinter,1", settings={"first_hour": 25}
    )
    assert [values(pra.lole(turned, samples=2), season=name)[2] for name in ("summer", "winter")] == [0, 24]


def test_the_standard_error_is_the_spread_between_seeds():
    small = study(fleet(UNITS), LOAD)
    runs = pd.DataFrame(index(pra.lole(small, samples=200, seed=seed), "lolh_hours") for seed in range(100))
    assert runs["value"].std() == pytest.approx(runs["standard_error"].mean(), rel=4 / np.sqrt(2 * 99))


def test_a_run_stops_at_its_precision_or_says_that_it_did_not():
    small = study(fleet(UNITS), LOAD)
    result = pra.lole(small, precision_pct=2)
    found, samples = index(result, "lole_days"), int(result.sampling["samples"][0])
    assert found["standard_error"] <= 0.02 * found["value"]
    shorter = pra.lole(small, precision_pct=2, samples=samples - 1000)
    assert any("did not reach a precision of 2%" in warning for warning in shorter.warnings)


def test_workers_dask_and_row_order_change_no_bit():
    distributed = pytest.importorskip("distributed")
    small = pra.read_study(SMALL_STUDY)
    alone = pra.lole(small, samples=2100, seed=5).metrics
    with distributed.LocalCluster(
        n_workers=2, processes=False, host="127.0.0.1", dashboard_address=None, protocol="tcp"
    ) as cluster:
        on_dask = pra.lole(small, samples=2100, seed=5, scheduler=cluster.scheduler_address)
    backward = small.replace(units=small.units[::-1], load=small.load[::-1])
    for other in (on_dask, pra.lole(backward, samples=2100, seed=5, workers=2)):
        pd.testing.assert_frame_equal(other.metrics, alone, check_exact=True)
