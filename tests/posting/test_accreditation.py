"""Nameplate MW, accredited by class, season and planning year."""

import pandas as pd
import pytest
from pytest import approx

import pra
from pra.posting.accreditation import CLASSES, accredited_mw, class_of, class_pct
from tests.support.markets import shared


def test_each_class_is_its_own_technology():
    assert [class_of(name) for name in CLASSES] == list(CLASSES)


@pytest.mark.parametrize(
    ("technology", "unit_class"),
    [
        ("SUN", "solar"),
        ("sub", "coal"),
        ("NG", "gas"),
        ("MWH", "storage"),
        ("Waste coal", "coal"),
        ("Solar Thermal with Energy Storage", "solar"),
        ("Natural Gas with Compressed Air Storage", "storage"),
        ("Onshore Wind Turbine", "wind"),
        ("All Other", "other"),
        ("solar with energy storage", None),
        ("", None),
    ],
)
def test_technologies_as_they_are_written(technology, unit_class):
    assert class_of(technology) == unit_class


@pytest.mark.parametrize(
    ("technology", "season", "year", "more", "expected_mw"),
    [
        ("solar", "summer", "2025/26", {}, 100),
        ("solar", "winter", "2028/29", {}, 2),
        ("storage", "summer", "2025/26", {}, 190),
        ("wind", "fall", "2023/24", {}, 46.2),
        ("wind", "fall", "", {"outage_pct": 10}, 61.4),
        ("coal", "fall", "2024/25", {"summer_mw": 180, "winter_mw": 190}, 185 * 0.87),
        ("coal", "fall", "2024/25", {"own_pct": {("coal", "fall"): 80}}, 160),
        ("coal", "fall", "2024/25", {"own_pct": {("coal", "fall"): 80}, "outage_pct": 4}, 192),
        ("gas", "winter", "2028/29", {"outage_pct": 13}, 140),
    ],
)
def test_200_mw_by_hand(technology, season, year, more, expected_mw):
    assert accredited_mw(technology, 200, season=season, planning_year=year, **more) == approx(expected_mw)


def test_an_unknown_technology_is_never_guessed():
    with pytest.raises(pra.InputError, match="'Fusion' is not a technology that can be accredited"):
        accredited_mw("Fusion", 200, season="summer", planning_year="2025/26")


def test_wind_and_solar_take_the_posted_credits():
    posted = pd.read_csv(shared("data/miso/parameters/wind_solar_credit.csv"))
    found = [class_pct(row.resource_class, row.season, row.planning_year) for row in posted.itertuples()]
    assert found == posted["credit_pct"].tolist()
