"""The PRMR, accreditation and MRI curves, against the paper's tables and exact answers."""

import numpy as np
import pandas as pd
import pytest

import pra
from pra.adequacy.requirement.prmr import prm_pct, prmr_mw
from tests.support.studies import convolved, daily_load, exact_indices, fleet, hourly, study

UNITS = [(50 + 7 * i, 0.04 + 0.01 * (i % 5)) for i in range(14)]
SUMMER, WINTER = daily_load([1000, 1100, 1050]), daily_load([700, 760, 650])
SEASONS = "season,days\nsummer,3\nwinter,3"


@pytest.fixture(scope="module")
def two_seasons():
    both = study(fleet(UNITS), np.append(SUMMER, WINTER), seasons=SEASONS, settings={"mri_step_mw": 8})
    return pra.lole(both, samples=10_000, mri=True)


def test_the_papers_prmr_and_prm():
    required = prmr_mw([114_415, 966, 4_639, 2_151, 28, 4_196, 7_397, 1_707], -2_650)
    assert (required, round(prm_pct(required, 123_711), 1)) == (132_849, 7.4)


@pytest.mark.parametrize(
    ("classes", "adjustment_mw", "printed"),
    [
        ([112_625, 966, 3_076, 1_734, 28, 4_196, 7_397, 1_707], -4_000, 127_729),
        ([110_506, 966, 3_816, 1_689, 28, 4_218, 7_041, 1_714], -10_000, 119_978),
        ([92_398, 966, 3_992, 99, 54, 4_163, 5_388, 1_857], -6_200, 102_717),
        ([94_522, 966, 4_966, 2_041, 55, 4_240, 6_280, 1_778], -12_750, 102_098),
    ],
)
def test_the_papers_direct_lol_prmrs(classes, adjustment_mw, printed):
    assert prmr_mw(classes, adjustment_mw) == printed


def test_the_tight_season_carries_the_target_and_the_other_its_floor(two_seasons):
    ucap_mw = sum(mw * (1 - rate) for mw, rate in UNITS)
    for row, load, target in zip(two_seasons.requirements.itertuples(), (SUMMER, WINTER), (0.1, 0.01), strict=True):
        assert 0.9 * target < row.risk_days <= target
        assert abs(exact_indices(UNITS, load - row.adjustment_mw)["lole_days"] - target) < 4 * row.risk_standard_error
        assert row.prmr_mw == pytest.approx(ucap_mw + row.adjustment_mw)
        assert row.prm_pct == pytest.approx(100 * (row.prmr_mw / load.max() - 1))


def test_seasons_that_are_both_tight_share_the_target():
    found = pra.lole(
        study(fleet(UNITS), np.append(SUMMER, SUMMER * 0.97), seasons=SEASONS), samples=2000, prmr=True
    ).requirements
    assert found["adjustment_mw"].nunique() == 1
    assert 0.095 < found["risk_days"].sum() <= 0.1


def test_the_adjustment_is_the_least_that_meets_the_target():
    """One unit that is out half the time must be replaced whole."""
    found = pra.lole(study(fleet([(5000, 0.5)]), [1234] * 24), samples=100, prmr=True).requirements
    assert found[["adjustment_mw", "prmr_mw", "risk_days"]].to_numpy().tolist() == [[1234, 3734, 0]]


def test_system_mri_is_the_exact_lolh_and_never_rises(two_seasons):
    ucap_mw = sum(mw * (1 - rate) for mw, rate in UNITS)
    for (_, curve), load in zip(two_seasons.mri.groupby("season"), (SUMMER, WINTER), strict=True):
        assert curve["mri_mwh_mw"].is_monotonic_decreasing and curve["mri_mwh_mw"].iloc[-1] == 0
        assert curve["mri_mwh_mw"][:-1].equals(curve["lolh_hours"][:-1])
        for point in curve[curve["lolh_hours"] > 0.05].iloc[::3].itertuples():
            exact = exact_indices(UNITS, load - (point.mw - ucap_mw))["lolh_hours"]
            assert abs(point.mri_mwh_mw - exact) < 4 * point.lolh_standard_error
        avoided = -np.diff(curve["eue_mwh"]) / np.diff(curve["mw"])
        assert (avoided <= curve["lolh_hours"][:-1] + 1e-9).all() and (avoided >= curve["lolh_hours"][1:] - 1e-9).all()


def test_mri_counts_the_energy_that_a_mw_saves_for_later():
    """Four hours lack 10 MW each. 32 MWh cover three, so one hour is short, but a MW more avoids 4 MWh."""
    units = "unit,kind,mw,forced_outage_pct,storage_mwh\nG,,100,0\nB,storage,50,,32"
    settings = {"mri_step_mw": 0.25, "target_metric": "event_days"}
    result = pra.lole(study(units, [50] * 20 + [110] * 4, settings=settings), samples=2, mri=True)
    point = result.mri[np.isclose(result.mri["mw"], result.requirements["accredited_mw"][0], atol=0.13)].iloc[0]
    assert point[["mri_mwh_mw", "lolh_hours"]].tolist() == pytest.approx([4, 1])


def test_mri_with_storage_is_the_exact_slope_of_eue():
    """With repairs that outlast the day, each state of the fleet holds all day, and a plain loop gives its EUE."""
    load_mw, (mw, p) = daily_load([1100]), convolved(UNITS)
    battery = pd.DataFrame({"unit": ["B"], "kind": "storage", "mw": 80, "storage_mwh": 160})
    stored = study(pd.concat([fleet(UNITS, mttr_h=1e6), battery]), load_mw, settings={"mri_step_mw": 8})
    result = pra.lole(stored, samples=30_000, mri=True)

    def eue(added_mw):
        held, unserved = np.full(len(mw), 160.0), 0
        for hour_mw in load_mw:
            gap = hour_mw - mw - added_mw
            output = np.clip(gap, np.maximum(held - 160, -80), np.minimum(held, 80))
            held, unserved = held - output, unserved + np.maximum(gap - output, 0)
        return p @ unserved

    for point in result.mri[result.mri["lolh_hours"].between(0.1, 2)].iloc[::4].itertuples():
        added_mw = point.mw - result.requirements["accredited_mw"][0]
        slope = eue(added_mw - 0.5) - eue(added_mw + 0.5)
        assert point.mri_mwh_mw == pytest.approx(slope, rel=0.05)
        assert point.lolh_hours < 0.9 * slope


def test_a_coarse_step_is_warned_of(two_seasons):
    coarse = pra.lole(study(fleet(UNITS), SUMMER, settings={"mri_step_mw": 100}), samples=300, mri=True)
    assert ["Lower mri_step_mw" in " ".join(found.warnings) for found in (coarse, two_seasons)] == [True, False]


def test_an_area_that_cannot_reach_the_risk_is_warned_of():
    """An island with one unit that never fails is short on every day or on none."""
    units = pd.concat([fleet(UNITS, area="North"), fleet([(50, 1e-9)], area="South", unit="S")])
    load = pd.concat([hourly(SUMMER, area="North"), hourly([40] * 72, area="South")])
    assert "'South' was not brought to the risk" in " ".join(
        pra.lole(study(units, load), samples=100, mri=True).warnings
    )


def two_areas(limit, samples):
    units = fleet(UNITS, area=["North", "South"] * 7)
    load = pd.concat(hourly(SUMMER / 2, area=area) for area in ("North", "South"))
    ties = f"from_area,to_area,limit_mw\nNorth,South,{limit}\nSouth,North,{limit}"
    return pra.lole(study(units, load, transfer_limits=ties, settings={"mri_step_mw": 8}), samples=samples, mri=True)


def test_with_no_limit_a_subregion_adds_nothing_to_the_system():
    assert not two_areas("", 200).mri.query("curve != 'System'")["mri_mwh_mw"].any()


def test_an_islands_mri_is_its_own_lolh_less_the_systems():
    result = two_areas(0, 3000)
    north, south = result.area_requirements.itertuples()
    for row, units in ((north, UNITS[::2]), (south, UNITS[1::2])):
        assert exact_indices(units, SUMMER / 2 - row.adjustment_mw)["lole_days"] == pytest.approx(0.1, abs=0.025)
    point = next(result.mri[result.mri["curve"].eq("North") & np.isclose(result.mri["mw"], north.prmr_mw)].itertuples())
    own = exact_indices(UNITS[::2], SUMMER / 2 - north.adjustment_mw)["lolh_hours"]
    pooled = exact_indices(UNITS, SUMMER - north.adjustment_mw - south.adjustment_mw)["lolh_hours"]
    assert abs(point.mri_mwh_mw - (own - pooled)) < 4 * point.lolh_standard_error
    assert point.mri_mwh_mw < point.lolh_hours


@pytest.mark.parametrize("storage", ["", "\nB,South,storage,0.000001,,,1"])
def test_system_and_subregion_add_up_to_the_unserved_energy_that_a_mw_avoids(storage):
    """A MW in one area also avoids shortages in the other, while the tie has room.

    The North's MW are worth less than the System's, and no curve is negative. Storage takes the hourly dispatch.
    """
    by_area, load_mw, limit = (UNITS[4:], UNITS[:4]), np.outer((900, 200), np.linspace(0.95, 1, 24)), 40
    rows = [
        f"G{mw},{a},,{mw},{100 * rate},2"
        for a, own in zip(("North", "South"), by_area, strict=True)
        for mw, rate in own
    ]
    units = "\n".join(["unit,area,kind,mw,forced_outage_pct,mttr_h,storage_mwh", *rows]) + storage
    load = pd.concat(hourly(mw, area=area) for area, mw in zip(("North", "South"), load_mw, strict=True))
    ties = f"from_area,to_area,limit_mw\nNorth,South,{limit}\nSouth,North,{limit}"
    result = pra.lole(study(units, load, transfer_limits=ties, settings={"mri_step_mw": 8}), samples=6000, mri=True)
    (north, p), (south, q) = map(convolved, by_area)
    areas, curves = result.area_requirements, result.mri.groupby("curve")

    def eue(added_mw, limit):
        a, b = north[:, None] + added_mw[0] - load_mw[0][:, None, None], south + added_mw[1] - load_mw[1][:, None, None]
        return (p @ np.maximum(np.maximum(-a - b, 0), np.maximum(-a - limit, -b - limit)) @ q).sum()

    def at(curve, column, mw):
        return np.interp(mw, curves.get_group(curve)["mw"], curves.get_group(curve)[column])

    added_mw = areas["adjustment_mw"].to_numpy()
    for area, own in zip(areas.itertuples(), np.eye(2), strict=True):
        avoided, pooled = ((eue(added_mw, mw) - eue(added_mw + 1e-4 * own, mw)) / 1e-4 for mw in (limit, np.inf))
        assert at(area.area, "gross_mri_mwh_mw", area.prmr_mw) == pytest.approx(avoided, rel=0.08)
        both = at("System", "mri_mwh_mw", areas["prmr_mw"].sum()) + at(area.area, "mri_mwh_mw", area.prmr_mw)
        assert both == pytest.approx(max(avoided, pooled), rel=0.08)
        assert (avoided > pooled) == (area.area == "South")


def test_direct_lol_is_availability_given_a_short_hour():
    big, small = [(300, 0.1)], UNITS[:9]
    units = fleet(big + small, mttr_h=2, **{"class": ["Big"] + ["Small"] * 9})
    result = pra.lole(study(units, [800] * 24, settings={"accreditation": "direct_lol"}), samples=5000, prmr=True)
    required, classes = result.requirements.iloc[0], result.classes.set_index("class")
    (mw, p), gap_mw = convolved(small), 800 - required["adjustment_mw"]
    big_in, big_out = 0.9 * p * (mw + 300 < gap_mw), 0.1 * p * (mw < gap_mw)
    lolp = (big_in + big_out).sum()
    assert classes["direct_lol_mw"]["Big"] == pytest.approx(300 * big_in.sum() / lolp, abs=3)
    assert classes["direct_lol_mw"]["Small"] == pytest.approx((big_in + big_out) @ mw / lolp, rel=0.01)
    assert required["prmr_mw"] == pytest.approx(classes["direct_lol_mw"].sum() + required["adjustment_mw"])
    assert np.isnan(required["prmr_standard_error_mw"])
    assert result.accreditation["sac_mw"].sum() == pytest.approx(classes["direct_lol_mw"].sum())


def test_direct_lol_of_solar_storage_and_demand_response():
    """A target of 1.5 days leaves the first day short, in its third hour. Storage then has 5 of 25 MWh left."""
    units = "unit,kind,mw,forced_outage_pct,storage_mwh\nG,,100,0\nPV,solar,50\nB,storage,10,,25\nD,dr,4"
    load = hourly([140, 140, 140] + [0] * 21 + [124] + [0] * 23, solar_pct=[60, 56, 20] + [0] * 45)
    result = pra.lole(
        study(units, load, settings={"target_metric": "event_days", "target_days": 1.5}), samples=2, prmr=True
    )
    assert result.requirements["adjustment_mw"][0] == 10
    found = result.classes.set_index("class")
    assert found["direct_lol_mw"].to_dict() == {"demand_response": 4, "solar": 10, "storage": 10, "thermal": 100}
    assert found["ucap_mw"].to_dict() == pytest.approx(
        {"demand_response": 4, "solar": 29, "storage": 9.5, "thermal": 100}
    )


def accredited(units, **tables):
    return pra.lole(
        study(units, hourly([50] * 24, solar_pct=50), **tables), samples=20, prmr=True
    ).accreditation.set_index("unit")


def test_schedule_53_shares_a_class_by_its_tiers():
    """B has 13 of 65 tight hours, and the rest count at the class's 90%. C has no history."""
    tiers = "unit,tier1_mw,tier2_mw,tier2_hours\nA,100,50\nB,80,40,13"
    found = accredited("unit,mw,forced_outage_pct,mttr_h\nA,100,10,5\nB,100,10,5\nC,100,10,5", tiers=tiers)
    assert found["isac_mw"].tolist() == pytest.approx([60, 80, 90])
    assert found["sac_mw"].tolist() == pytest.approx([60 * 270 / 230, 80 * 270 / 230, 90 * 270 / 230])


def test_tiers_from_past_hours():
    """3% of 2,200 hours is 66: a MaxGen hour and the 65 tightest, of which one is exempt."""
    past = pd.DataFrame({"unit": "A", "hour": range(2200), "margin_pct": np.arange(2200) / 10, "available_mw": 100.0})
    past.loc[:64, "available_mw"] = 35
    past.loc[2000, ["max_gen", "available_mw"]] = "yes", 100
    past.loc[0, ["exempt", "available_mw"]] = "yes", 0
    found = accredited("unit,mw,forced_outage_pct\nA,100,0\nB,100,0", past_availability=past)
    assert found["isac_mw"].tolist() == pytest.approx([0.2 * 100 + 0.8 * (64 * 35 + 100) / 65, 100])


def test_a_hybrid_is_capped_at_its_interconnection():
    units = "unit,kind,mw,storage_mwh,hybrid,ucap_pct\nPV,solar,100,,H\nB,storage,100,400,H\nLone,solar,100,,,30"
    found = accredited(units, hybrids="hybrid,interconnection_mw\nH,116")
    assert found["share_mw"].to_dict() == pytest.approx({"B": 95, "Lone": 30, "PV": 50})
    assert found["sac_mw"].to_dict() == pytest.approx({"B": 76, "Lone": 30, "PV": 40})
