"""Each rule of the day-ahead commitment and its prices, on a market small enough to work by hand."""

import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.commitments import by_resource, committable, egret_market, unit
from tests.support.energy_markets import random_tables
from tests.support.markets import shared

A = unit("A", 0, 100, 20, "online")
B = unit("B", 40, 50, 50, no_load_usd_h=200, start_up_usd=300)


def commit(units, loads, settings=None, **rows):
    return pra.commit(committable(units, loads, settings, **rows))


def prices(result):
    return result.buses["lmp"].tolist(), result.buses["elmp"].tolist()


def test_the_elmp_example():
    result = commit([A, B], [120])
    assert (by_resource(result), prices(result)) == ({"A": [80], "B": [40]}, ([20], [60]))
    totals = result.totals.iloc[0]
    assert totals[["cost_usd", "lmp_make_whole_usd", "elmp_make_whole_usd", "gap_pct"]].tolist() == [4100, 1700, 100, 0]
    assert result.make_whole[["resource", "cost_usd", "lmp_revenue_usd"]].to_numpy().tolist() == [["B", 2500, 800]]


@pytest.mark.parametrize(
    ("changes", "settings", "elmp"),
    [
        ({"min_up_h": 2}, {}, 20),
        ({"min_up_h": 2}, {"fast_start_min_up_h": 2}, 50 + (200 + 300 / 2) / 50),
        ({"notice_h": 2}, {"notice_given_h": 12}, 20),
        ({"fast_start": "no"}, {}, 20),
        ({"status": "online"}, {}, 20),
        ({"initial_h": 1}, {}, 50 + 200 / 50),
        ({"start_up_usd": 60_000, "status": "committed"}, {}, 1000),
        ({"start_up_usd": 60_000, "status": "committed", "offer_verified": "yes"}, {}, 50 + 60_200 / 50),
    ],
)
def test_what_counts_as_fast_start_and_what_it_costs(changes, settings, elmp):
    assert prices(commit([A, B | changes], [120], settings)) == ([20], [elmp])


def test_committing_just_enough_is_no_scarcity():
    result = commit([A, B], [100, 150])
    assert (prices(result), result.warnings) == (([20, 50], [20, 60]), ())


def test_the_start_up_share_ends_with_the_minimum_run():
    result = commit([A, B | {"min_up_h": 1}], [120] * 3, {"interval_minutes": 30})
    assert prices(result)[1] == [60, 60, 54]
    assert result.make_whole["lmp_make_whole_usd"].tolist() == [300 + 1.5 * (200 + 40 * 30)]


def test_energy_segments_scale_with_the_fraction():
    """UnitCommitment.jl's three units. Y's cost at its maximum is (33,100 + 5,000) / 150."""
    curves = {"W": "200,50;230,53;260,56", "X": "100,60;140,65;180,69", "Y": "50,200;100,221;150,241"}
    offers = [(name, "energy", *step.split(",")) for name, text in curves.items() for step in text.split(";")]
    units = [
        unit("W", 0, 260, 0),
        unit("X", 100, 180, 0, start_up_usd=30_000),
        unit("Y", 50, 150, 0, start_up_usd=5000),
    ]
    market = committable(units, [365])
    result = pra.commit(market.replace(offers=pd.DataFrame(offers, columns=market.offers.columns[:4])))
    assert (result.totals["cost_usd"].item(), prices(result)) == (40_525, ([241], [254]))


def test_an_off_line_unit_sets_the_elmp_only_in_a_shortage():
    """Five MW of reserve at $200 are not worth B's start, but a tenth of B is."""
    rows = {"offers": "A,spinning,,0", "requirements": "operating,10", "demand_curves": "operating,200,,100"}
    result = commit([A, B], [85, 95], **rows)
    assert (by_resource(result, "online")["B"], prices(result)) == ([0, 0], ([20, 220], [20, 60]))
    assert result.elmp_reserve_prices["spinning_price"].tolist() == [0, 40]
    resting = commit([A, B | {"initial_h": -1, "min_down_h": 4}], [85, 95], **rows)
    assert prices(resting)[1] == [20, 220]


def test_an_off_line_unit_sets_the_elmp_behind_a_limit_that_is_passed():
    rows = {"buses": "A,1,,,,load;Far,0", "lines": "L,Far,A,0.1,80", "limit_curves": "L,,300"}
    assert prices(commit([A | {"bus": "Far"}, B], [82], **rows)) == ([320, 20], [60, 20])


def test_the_emergency_floor_counts_all_in_offers_in_the_elmp():
    """Off-line C would cost 50 + 35,000 / 50. The emergency MW are priced at that, and at $500 in the LMP."""
    units = [A, unit("C", 50, 50, 50, start_up_usd=35_000)]
    result = commit(units, [105], offers="A,emergency_energy,20,0", emergencies="1")
    assert prices(result) == ([500], [750])


def test_a_slow_emergency_unit_runs_only_in_an_emergency_and_clears_in_part():
    units = [A, unit("E", 40, 50, 10, "emergency", min_up_h=1, notice_h=3)]
    result = commit(units, [90, 120], {"notice_given_h": 12}, emergencies="1,2,2")
    assert (by_resource(result)["E"], prices(result)) == ([0, 40], ([20, 20], [20, 500]))


def test_a_minimum_run_keeps_a_unit_on_and_a_minimum_down_time_bridges_a_gap():
    assert by_resource(commit([A, B | {"min_up_h": 3}], [120, 60, 60, 60]))["B"] == [40, 40, 40, 0]
    assert by_resource(commit([A, B | {"min_down_h": 2}], [120, 60, 120, 60]))["B"] == [40, 40, 40, 0]
    assert by_resource(commit([A, B | {"min_up_h": 3, "initial_h": 1}], [60] * 3))["B"] == [40, 40, 0]


def test_no_unit_starts_within_its_notice():
    dear = unit("C", 0, 50, 90)
    assert by_resource(commit([A, B | {"notice_h": 1.5}, dear], [150] * 3))["B"] == [0, 0, 50]


def test_a_start_costs_more_the_longer_a_unit_was_off():
    result = commit([A, B | {"initial_h": -2}], [120, 60, 120, 60, 60, 60, 120], start_ups="B,2,400;B,3,700")
    assert by_resource(result, "start_up_usd")["B"] == [400, 0, 300, 0, 0, 0, 700]
    assert result.make_whole["lmp_make_whole_usd"].tolist() == [1800, 1700, 2100]


def test_a_ramp_ties_prices_across_intervals():
    """One more MW in the first hour lets A make one more in the second, in place of $50 from C."""
    result = commit([A | {"ramp_mw_min": 0.5}, unit("C", 0, 100, 50, "online")], [40, 90])
    assert (by_resource(result)["A"], prices(result)[0]) == ([40, 70], [20 - 30, 50])


def test_an_outage_or_a_profile_moves_a_unit_faster_than_its_ramp():
    slow = A | {"ramp_mw_min": 0.1, "initial_output_mw": 100}
    units = [slow, unit("C", 0, 100, 50, "online")]
    assert by_resource(commit(units, [100, 100], commitments="A,unavailable,2"))["A"] == [100, 0]
    profiles = "1,load,100;2,load,100;1,wind,1;2,wind,0.2"
    assert by_resource(commit([slow | {"profile": "wind"}, units[1]], [], profiles=profiles))["A"] == [100, 20]


def test_an_off_line_unit_sells_supplemental_reserve_but_must_start_to_spin():
    rows = {"offers": "B,supplemental,,1;B,spinning,,2", "demand_curves": "operating,900,,100"}
    assert by_resource(commit([A, B], [90], requirements="operating,10", **rows), "online")["B"] == [0]
    rows["demand_curves"] = "spinning,900,,100"
    result = commit([A, B], [90], requirements="spinning,10", **rows)
    assert result.make_whole[["offers_usd", "lmp_revenue_usd"]].to_numpy().tolist() == [[2000 + 20, 800 + 20]]


def test_bids_and_interchange_decide_a_commitment():
    """With 10 MW exported and 5 imported, B's $60 all-in cost is worth paying for a $70 bid and not for a $55 one."""
    fixed = "Out,A,export,10;In,A,import,5;"
    assert by_resource(commit([A, B], [95], bids=fixed + "Mill,A,demand,50,70"))["B"] == [50]
    result = commit([A, B], [95], bids=fixed + "Mill,A,virtual_demand,50,55;Trader,A,virtual_supply,8,30")
    assert (by_resource(result)["B"], result.bids["cleared_mw"].tolist()) == ([0], [10, 5, 8, 8])
    assert prices(result)[0] == [55]


def test_load_pays_for_make_whole_by_mwh_to_the_cent():
    result = commit([A, B], [1], buses="A,40;Second,40;Third,40")
    assert result.make_whole_charges["lmp_charge_usd"].tolist() == [566.67, 566.67, 566.66]


def test_day_by_day_carries_each_units_state_across_midnight():
    loads = [60] * 23 + [120] + [60] * 24 + [120]
    market = committable([A, B | {"min_up_h": 3}], loads, {"look_ahead_h": 0}, start_ups="B,30,900")
    result = pra.commit(market, day_by_day=True)
    assert by_resource(result, "online")["B"] == [0] * 23 + [1] * 3 + [0] * 22 + [1]
    assert (result.totals["start_up_usd"].item(), len(result.searches)) == (900 + 300, 3)


@pytest.mark.parametrize("seed", range(3))
def test_with_nothing_to_commit_it_is_the_dispatch(seed):
    tables = random_tables(seed)
    tables["resources"]["ramp_up_mw_h"] = tables["resources"]["ramp_down_mw_h"] = 1000
    market = pra.Market(**tables)
    committed, dispatched = pra.commit(market), pra.dispatch(market)
    for name, table in dispatched.tables.items():
        pd.testing.assert_frame_equal(committed.tables[name][table.columns], table, atol=1e-6)
    assert committed.buses["elmp"].equals(committed.buses["lmp"])


def test_egrets_line_that_may_be_passed():
    totals = pra.commit(egret_market(shared("data/commitment/egret/tiny_uc_tc_4.json")), gap=0).totals
    assert (totals["cost_usd"] + totals["shortage_cost_usd"]).item() == approx(486_110.3333, abs=0.001)


@pytest.mark.parametrize(
    ("units", "loads", "rows", "words"),
    [
        ([A, B | {"status": "online", "initial_h": -1, "min_down_h": 3}], [60], {}, "'B' has the status online in"),
        ([A, B | {"initial_h": 1, "min_up_h": 4}], [60] * 3, {"commitments": "B,offline,3"}, "'3', but it has not yet"),
        ([A, B | {"initial_h": 1, "min_up_h": 4}], [60, 25], {}, "in interval '2'.* 15 MW more .* 'B'"),
        ([A | {"ramp_mw_min": 0.1, "initial_output_mw": 90}], [85, 70], {}, "in interval '2'.* 8 MW more"),
        ([A, B], [60, 170], {"settings": {"shortages": "refused"}}, "in interval '2'.* 20 MW short"),
        ([A, B | {"start_limit_mw": 30}], [60], {}, "row 3.*could never start"),
        ([A, B | {"initial_h": -3, "initial_output_mw": 40}], [60], {}, "means off line"),
        ([A, unit("Pump", -20, 20, 30)], [60], {}, "commits itself"),
        ([A, B], [60], {"start_ups": "B,4,100"}, "Make the cost rise"),
    ],
)
def test_a_market_with_no_schedule_names_the_cause(units, loads, rows, words):
    with pytest.raises(pra.InputError, match=words):
        commit(units, loads, **rows)


def test_a_dispatch_will_not_guess_a_commitment():
    with pytest.raises(pra.InputError, match=r"'B' has the status economic.*pra commit"):
        pra.dispatch(committable([A, B], [60]))
