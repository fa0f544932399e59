"""Intervals that are listed out of order, or that are not an hour long."""

import pytest

import pra
from tests.support.commitments import committable, unit
from tests.support.energy_markets import cleared


def dispatched(intervals, settings=None, **rows):
    return cleared(settings, profiles=";".join(f"{name},p,1" for name in intervals), **rows)


@pytest.mark.parametrize(
    "in_order",
    [
        ["7/27/2024 8:00", "7/27/2024 9:00", "7/27/2024 10:00"],
        ["7/27/2024 9:00 AM", "7/27/2024 10:00 AM", "7/27/2024 11:00 AM"],
        ["12/31/2024 22:00", "12/31/2024 23:00", "1/1/2025 0:00"],
        ["8:00", "9:00", "10:00"],
        ["HE 8", "HE 9", "HE 10"],
        ["8", "9", "10"],
    ],
)
def test_intervals_sorted_as_text_are_put_in_order(in_order):
    result = dispatched(sorted(in_order), commitments=f"G,unavailable,{in_order[-1]}")
    assert result.intervals["interval"].tolist() == in_order
    assert result.intervals["unserved_mw"].tolist() == [0, 0, 100]
    assert "put in order" in result.warnings[0]


@pytest.mark.parametrize(
    "intervals",
    [
        ["23:00", "0:00", "1:00"],
        ["23", "24", "1"],
        ["peak", "night"],
        ["2024-11-03 00:00", "2024-11-03 01:00", "2024-11-03 01:00*", "2024-11-03 02:00"],
        ["2024-03-10 00:00", "2024-03-10 01:00", "2024-03-10 03:00", "2024-03-10 04:00"],
        ["1/6/2024 23:00", "2/6/2024 0:00"],
    ],
)
def test_a_sound_order_is_left_alone(intervals):
    result = dispatched(intervals)
    assert (result.intervals["interval"].tolist(), result.warnings) == (intervals, ())


def test_an_order_that_may_be_meant_is_kept_with_a_warning():
    result = dispatched(["3", "1", "4", "2"])
    assert result.intervals["interval"].tolist() == ["3", "1", "4", "2"]
    assert "taken as listed" in result.warnings[0]


@pytest.mark.parametrize(
    "intervals", [["2024-07-27 16:00", "2024-07-27 16:15"], ["23:45", "0:00"], ["45500.666667", "45500.677083"]]
)
def test_times_a_quarter_hour_apart_set_the_length(intervals):
    result = dispatched(intervals)
    assert result.totals["load_mwh"].item() == 50
    assert "interval_minutes is taken as 15" in result.warnings[0]
    assert dispatched(intervals, {"interval_minutes": 15}).warnings == ()


@pytest.mark.parametrize(
    ("later", "settings"), [("16:15", {"interval_minutes": 60}), ("17:00", {"interval_minutes": 5}), ("18:00", {})]
)
def test_a_length_that_the_times_belie_is_warned_of(later, settings):
    assert "set interval_minutes" in dispatched(["2024-07-27 16:00", f"2024-07-27 {later}"], settings).warnings[0]


@pytest.mark.parametrize(
    ("day", "hours", "warned"),
    [
        ("2024-07-27 ", (0, 1, 3, 4), True),
        ("", (0, 1, 3, 4), True),
        ("2024-07-27 ", (0, 1, 2, 3), False),
        ("2024-03-10 ", (0, 1, 3, 4), False),
        ("3/10/2024 ", (1, 2, 4, 5), False),
        ("2024-03-10 ", (5, 6, 8, 9), True),
    ],
)
def test_a_commitment_warns_of_a_missing_hour_unless_the_clocks_skip_it(day, hours, warned):
    profiles = ";".join(f"{day}{hour:02}:00,load,50" for hour in hours)
    warnings = pra.commit(committable([unit("A", 0, 100, 20)], [], profiles=profiles)).warnings
    assert [f"first '{day}{hours[2]:02}:00'" in warning for warning in warnings] == [True] * warned
