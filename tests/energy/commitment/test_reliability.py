"""RAC and LAC, with their shortage and surplus steps."""

import pandas as pd
import pytest

import pra
from tests.support.commitments import by_resource, committable, unit

A = unit("A", 0, 100, 20, "online")
C = unit("C", 10, 60, 100, no_load_usd_h=100, start_up_usd=200)
D = unit("D", 30, 60, 30, no_load_usd_h=200, start_up_usd=700)


def steps(result):
    return {(row.step, row.name): row.mw for row in result.steps.itertuples()}


@pytest.mark.parametrize(
    ("objective", "chosen", "minimized", "cost", "lmp"), [("rac", "C", 1300, 7300, 100), ("lac", "D", 4400, 4400, 30)]
)
def test_the_worked_example(objective, chosen, minimized, cost, lmp):
    result = pra.commit(committable([A, C, D], [150]), objective)
    assert result.schedule.query("online == 1")["resource"].tolist() == ["A", chosen]
    assert result.totals[["objective_usd", "cost_usd"]].to_numpy().tolist() == [[minimized, cost]]
    assert (result.buses["lmp"].item(), steps(result)) == (lmp, {})


def test_rac_covers_the_forecast_and_exports_and_leaves_out_bids():
    market = committable([A, C], [1], bids="Out,A,export,15;Trader,A,virtual_supply,90,1")
    market = market.replace(buses=market.buses.assign(load_mw=50, forecast_mw=110))
    assert by_resource(pra.commit(market)) == {"A": [0], "C": [0]}
    assert by_resource(pra.commit(market, "rac")) == {"A": [100], "C": [25]}


def test_rac_starts_a_unit_for_reserve_that_day_ahead_leaves_short():
    market = committable(
        [A, C], [91], offers="A,spinning,,0", requirements="operating,10", demand_curves="operating,200,,100"
    )
    assert [by_resource(pra.commit(market, run), "online")["C"] for run in ("day_ahead", "rac")] == [[0], [1]]


def test_rac_counts_the_whole_energy_offer_of_demand_response():
    """As a generator it would add nothing, and as demand response it adds 50 x 40 = 2,000, against C's 1,300."""
    for kind, online in (("generator", 1), ("demand_response", 0)):
        units = [A, C, unit("R", 0, 60, 40, kind=kind, start_up_usd=1)]
        assert by_resource(pra.commit(committable(units, [150]), "rac"), "online")["R"] == [online]


def test_earlier_commitments_stand_and_cost_rac_nothing_more(tmp_path):
    market = committable([A, C, D], [150, 90])
    day_ahead = pra.commit(market)
    higher = committable([A, C, D], [170, 90])
    for after in (day_ahead, day_ahead.to_excel(tmp_path / "da.xlsx"), day_ahead.to_csv(tmp_path / "da")):
        result = pra.commit(higher, "rac", after=after)
        assert by_resource(result, "online") == {"A": [1, 1], "C": [1, 0], "D": [1, 0]}
        assert result.totals["objective_usd"].item() == 1300
    again = pra.commit(result.to_excel(tmp_path / "rac.xlsx"), "rac")
    pd.testing.assert_frame_equal(again.totals, result.totals)


def test_an_hourly_schedule_carries_into_quarter_hours():
    schedule = pd.DataFrame({"interval": ["2025-07-01 14:00", "2025-07-01 15:00"], "resource": "C", "online": [1, 0]})
    profiles = ";".join(f"2025-07-01 {time},load,50" for time in ("14:30", "14:45", "15:00", "15:15"))
    result = pra.commit(committable([A, C], [], profiles=profiles), "lac", after=schedule)
    assert by_resource(result)["C"] == [10, 10, 0, 0]
    with pytest.raises(pra.InputError, match="none of its intervals"):
        pra.commit(committable([A, C], [50]), "lac", after=schedule)


CUT, MOST, KEPT, LMR = (
    ("export curtailed", "Out"),
    ("emergency maximum", "A"),
    ("emergency-only resource", "E"),
    ("load management", "A"),
)


@pytest.mark.parametrize("objective", ["rac", "lac"])
@pytest.mark.parametrize(
    ("load", "expected", "floor"),
    [
        (125, {}, 0),
        (135, {CUT: 5}, 0),
        (145, {CUT: 10, MOST: 5}, 500),
        (158, {CUT: 10, KEPT: 10, MOST: 8}, 500),  # once E runs, its $5 is cheaper than $30
        (170, {CUT: 10, MOST: 10, KEPT: 10}, 500),
        (180, {CUT: 10, MOST: 10, KEPT: 10, LMR: 5}, 1000),
    ],
)
def test_the_shortage_steps_come_in_order(objective, load, expected, floor):
    """160 MW are economic. They must cover the load, 10 of exports, 5 of regulation and 15 of contingency reserve."""
    market = committable(
        [A, C, unit("E", 0, 10, 5, "emergency", start_up_usd=900)],
        [load],
        offers="A,regulating,,0;A,spinning,,0;A,emergency_energy,10,30;A,load_management,30,0",
        requirements="regulating,5;operating,20",
        bids="Out,A,export,10",
    )
    result = pra.commit(market, objective)
    assert steps(result) == expected
    assert result.intervals[["emergency_floor", "unserved_mw"]].fillna(0).to_numpy().tolist() == [[floor, 0]]


@pytest.mark.parametrize(
    ("load", "output", "taken"),
    [
        (125, {"Dear": [30], "Cheap": [45], "Must": [50]}, set()),
        (115, {"Dear": [30], "Cheap": [45], "Must": [40]}, {"emergency minimum"}),
        (100, {"Dear": [0], "Cheap": [50], "Must": [50]}, {"decommitted"}),
        (45, {"Dear": [0], "Cheap": [0], "Must": [45]}, {"decommitted", "emergency minimum"}),
    ],
)
def test_the_surplus_steps_come_in_order(load, output, taken):
    units = [
        unit("Must", 50, 60, 25, "online", emergency_min_mw=40),
        unit("Cheap", 40, 60, 20, "committed"),
        unit("Dear", 30, 60, 60, "committed"),
    ]
    result = pra.commit(committable(units, [load]), "rac")
    assert (by_resource(result), set(result.steps["step"])) == (output, taken)


def test_a_surplus_leaves_room_to_regulate_down():
    units = [unit("Must", 50, 60, 25, "online", emergency_min_mw=40)]
    result = pra.commit(committable(units, [52], offers="Must,regulating,,1", requirements="regulating,5"), "rac")
    assert (steps(result), result.requirements["shortfall_mw"].item()) == ({("emergency minimum", "Must"): 3}, 0)
