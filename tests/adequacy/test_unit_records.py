"""Accreditation from units' own hourly records, worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.postings import write_posting
from tests.support.studies import PERFECT, hourly, study


def records():
    """100 hours, of which the first three are tier 2, with margins of 1, 2 and 3%. Unit G has 100 MW but where noted.

    Tier 2: hour 1 has 40 MW, hour 2 needs 30 hours to start, and hour 3 is an outage that only tier 1 exempts.
    Tier 1: hour 4 is such an outage too, hour 5 needs just 24 hours, and hour 6 is an outage with no exemption.
    """
    past = pd.DataFrame({"unit": "G", "hour": range(1, 101), "available_mw": 100.0, "exempt": "none"})
    past = past.assign(online_margin_mw=4.0 * past["hour"], offline_margin_mw=6.0 * past["hour"], load_mw=1000)
    past.loc[[0, 2, 3, 5], "available_mw"] = 40, 0, 0, 0
    past.loc[[1, 4], "lead_time_h"] = 30, 24
    past.loc[[2, 3], "exempt"] = "Tier-1"
    return past


TIER1_MW, TIER2_MW = 100 * 95 / 96, 40 / 3


def lole(units=PERFECT, load=(50,) * 24, samples=4, **tables):
    return pra.lole(
        study(units, hourly(load) if not isinstance(load, pd.DataFrame) else load, **tables), samples=samples, prmr=True
    )


@pytest.mark.parametrize(("fill", "fill_mw"), [("class_pct", 100), ("aaoc", TIER2_MW)])
def test_margins_lead_times_and_exemptions(fill, fill_mw):
    found = lole(past_availability=records(), settings={"missing_tier_2_hours": fill})
    assert found.schedule_53.iloc[0, 2:].tolist() == approx([TIER1_MW, TIER2_MW, 3, TIER2_MW])
    assert found.accreditation["isac_mw"].item() == approx(0.2 * TIER1_MW + 0.8 * (3 * TIER2_MW + 62 * fill_mw) / 65)


def test_tier_2_exempts_a_full_outage_from_both_tiers_and_a_derate_from_neither():
    past = records()
    past.loc[[0, 2, 3], "exempt"] = "tier 2"
    found = lole(past_availability=past)
    assert found.schedule_53.iloc[0, 2:].tolist() == approx([TIER1_MW, 20, 2, 20])
    assert any("only a full outage is exempt" in line for line in found.warnings)


def test_a_season_with_no_tight_hour_takes_the_years_tightest():
    """The year's tightest six hours are summer's first, with 40, 0, 0, 0, 100 and 0 MW."""
    summer = records().assign(season="summer")
    winter = summer.assign(season="winter", available_mw=90, exempt="no", lead_time_h=np.nan, margin_pct=40)
    seasons = "season,hours\nsummer,24\nwinter,24"
    past, settings = pd.concat([summer, winter]), {"missing_tier_2_hours": "aaoc"}
    found = lole(load=(50,) * 48, seasons=seasons, past_availability=past, settings=settings)
    assert found.accreditation["isac_mw"].iloc[-1] == approx(0.2 * 90 + 0.8 * 140 / 6)


@pytest.mark.parametrize(("ratios", "ratio"), [("season,ratio\nsummer,1.05", 1.05), (None, 1)])
def test_schedule_53_feeds_a_postings_own_units(tmp_path, ratios, ratio):
    units = "resource,zone,technology,nameplate_mw,outage_pct\nG,Z1,gas,100,10\nH,Z1,gas,100,10"
    tables = {"own_units": units, "past_availability": records().to_csv(index=False), "schedule_53_ratios": ratios}
    case = pra.build(write_posting(tmp_path / "posting", own_offers=None, **tables))
    offered_mw = case.offers.set_index("resource")["mw"]
    assert (offered_mw["G"], offered_mw["H"]) == approx((ratio * (0.2 * TIER1_MW + 0.8 * TIER2_MW), 90))
    assert any("so 1 is assumed" in line for line in case.warnings) == (ratios is None)


def test_run_of_river_counts_and_runs_at_its_output_in_peak_hours():
    """The top three of 100 hours have 10, 20 and 30 MW. With those 20 MW, a load of 125 lacks 5 MW."""
    output = pd.DataFrame(
        {"unit": "River", "hour": range(100), "load_mw": range(100), "output_mw": [50] * 97 + [10, 20, 30]}
    )
    units = "unit,kind,mw,forced_outage_pct\nG,thermal,100,0\nRiver,run of river,50,"
    found = lole(units, (125,) + (50,) * 23, past_output=output)
    assert found.accreditation.set_index("unit").loc["River", ["ucap_mw", "sac_mw"]].tolist() == approx([20, 20])
    assert found.metrics.query("metric == 'eue_mwh'")["value"].item() == approx(5)
    with pytest.raises(pra.InputError, match="has no past_output"):
        lole(units)


@pytest.mark.parametrize(("weights", "solar_mw"), [("hours", (10 + 2) / 2), ("eue", (10 * 10 + 30 * 2) / 40)])
def test_direct_lol_by_unserved_energy(weights, solar_mw):
    """Two days of net load 110 and 130 are short. A third, at 100, must not be, which sets the adjustment at 0."""
    load = hourly(
        [120] + [10] * 23 + [132] + [10] * 23 + [100] + [10] * 23, solar_pct=[50] + [0] * 23 + [10] + [0] * 47
    )
    units = "unit,kind,mw,forced_outage_pct\nG,thermal,100,0\nPV,solar,20,"
    found = lole(units, load, settings={"direct_lol_weights": weights, "target_days": 2.5})
    assert found.classes.set_index("class").loc["solar", "direct_lol_mw"] == approx(solar_mw, abs=0.05)


@pytest.mark.parametrize(
    ("changed", "warning"),
    [
        ({}, None),
        ({"hours": 65}, "only 65 hours in this season"),
        ({"margin_pct": 0.3}, "every margin is under 1"),
        ({"available_mw": 100_000}, "far above the unit's rating of 100 MW"),
    ],
)
def test_records_that_would_mislead_get_a_warning(changed, warning):
    given = {"hours": 2160, "margin_pct": 30, "available_mw": 104} | changed
    past = pd.DataFrame({"unit": "G", "hour": range(1, given.pop("hours") + 1), **given})
    found = study("unit,mw,forced_outage_pct\nG,100,0", hourly([50] * 24), past_availability=past).warnings
    about_records = [text for text in found if "past_availability" in text]
    assert [warning in text for text in about_records] == ([True] if warning else [])


def test_storage_may_be_accredited_by_its_output_in_peak_hours():
    """A gives 10, 20 and 30 MW in the three highest of 100 hours, so it counts at 20 MW. B keeps 95% of its 40."""
    units = "unit,kind,mw,storage_mwh,forced_outage_pct\nG,thermal,100,,0\nA,storage,40,160,\nB,storage,40,160,"
    output = pd.DataFrame({"unit": "A", "hour": range(1, 101), "load_mw": range(1, 101)})
    output["output_mw"] = [0] * 97 + [10, 20, 30]
    found = pra.lole(study(units, hourly([50] * 24), past_output=output), samples=20, prmr=True)
    assert found.accreditation.set_index("unit").loc[["A", "B"], "ucap_mw"].tolist() == approx([20, 38])
