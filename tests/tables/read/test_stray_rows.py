"""Rows that are read, but may not be meant."""

import numpy as np
import pandas as pd
import pytest

import pra
from pra.tables.years import first_year

TABLES = {
    "seasons": pd.DataFrame({"season": ["summer"], "days": [92], "prm_pct": [8]}),
    "zones": pd.DataFrame({"zone": ["A"], "subregion": ["North"], "cone_usd_mw_year": [100_000]}),
    "lses": pd.DataFrame({"lse": ["Town"], "zone": ["A"], "peak_mw": [100]}),
    "offers": pd.DataFrame({"resource": ["Coal", "Gas"], "zone": "A", "mw": [90, 30], "price_usd_mw_day": [0, 20]}),
    "contracts": pd.DataFrame(
        {"seller": "Gas", "buyer": "Town", "zone": "A", "mw": [10, 2], "price_usd_mw_day": [15, 16]}
    ),
    "settings": {"demand": "vertical", "planning_year": "2025/26", "rules": "papers"},
}


def new_warnings(**tables):
    return [warning for warning in pra.Case(**TABLES | tables).warnings if "not read:" not in warning]


@pytest.mark.parametrize(
    "typed",
    ["PY26-27", "py 26/27", "26/27", "2026 - 2027", "2026-27 PY", "Planning Year 2026/27", "June 2026 to May 2027"],
)
def test_a_planning_year_is_read_as_people_write_it(typed):
    assert first_year(typed) == 2026


@pytest.mark.parametrize("typed", ["2026", "26-28", "PY", "2026/2028", "6/7"])
def test_other_text_is_no_planning_year(typed):
    assert first_year(typed) is None


@pytest.mark.parametrize("name", ["offers", "contracts"])
def test_a_row_pasted_twice_is_named_unless_a_note_tells_the_two_apart(name):
    twice = pd.concat([TABLES[name], TABLES[name].tail(1)])
    (warning,) = new_warnings(**{name: twice})
    assert warning.startswith(f"DataFrame {name}, row 4: this row is the same as row 3")
    assert new_warnings(**{name: twice.assign(**{"#": ["a", "b", "c"]})}) == []


@pytest.mark.parametrize("name", ["offers", "contracts"])
@pytest.mark.parametrize(
    ("heading", "inside", "outside"),
    [
        ("Planning Year", "2025-2026", "2026-2027"),
        ("Term", "PY25-26", "PY24-25"),
        ("Year", "2025", "2026"),
        ("Start Date", "5/31/2026", "2026-06-01"),
        ("End Date", "2025-06-30", "5/31/2025"),
        ("Expires", "2025", "2024"),
    ],
)
def test_a_row_of_another_year_is_named(name, heading, inside, outside):
    (warning,) = new_warnings(**{name: TABLES[name].assign(**{heading: [inside, outside]})})
    assert warning.startswith(f"DataFrame {name}, row 3") and outside in warning and "counts in 2025/26" in warning
    assert new_warnings(**{name: TABLES[name].assign(**{heading: inside})}) == []


def test_the_year_in_which_a_unit_was_built_is_no_planning_year():
    assert new_warnings(offers=TABLES["offers"].assign(**{"Year built": [1974, 2003]})) == []


def test_rows_of_other_years_are_named_as_the_cause_of_a_refusal():
    lses = pd.concat([TABLES["lses"]] * 2).assign(PY=["2025/26", "2026/27"])
    with pytest.raises(pra.InputError, match="rows are marked '2026/27'"):
        pra.Case(**TABLES | {"lses": lses})


@pytest.mark.parametrize(("hours", "filler"), [(24, 0), (96, 0), (500, 0), (200, 1), (96, 57), (200, 60_000)])
def test_a_fault_in_hourly_load_is_named_however_long_it_lasts(hours, filler):
    load_mw = np.tile(50.0 + np.arange(24), 30)
    units = pd.DataFrame({"unit": ["Coal"], "mw": [100], "forced_outage_pct": [0]})

    def about_load():
        load = pd.DataFrame({"hour": np.arange(1, 721), "load_mw": load_mw})
        return [warning for warning in pra.Study(units=units, load=load).warnings if "load_mw" in warning]

    assert about_load() == []
    load_mw[48 : 48 + hours] = filler
    assert "row 50" in about_load()[0]
