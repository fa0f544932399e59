"""A study under the rules in force, against the hand-worked examples of docs/rules.md."""

import pandas as pd
import pytest

import pra
from tests.support.studies import PERFECT, hourly, study

TWO_CLASSES = "unit,class,mw,forced_outage_pct,mttr_h\nCoal 1,Coal,100,10,5\nGas 1,Gas,100,10,5"
TIERS = "unit,tier1_mw,tier2_mw\nCoal 1,80,80\nGas 1,70,70"
SOLAR = "unit,kind,mw,forced_outage_pct,storage_mwh\nG,,1000,0\nPV,solar,100"


def in_force(year, **more):
    return {"rules": "in_force", "planning_year": f"{year}/{year + 1}"} | more


def required(units, load, settings, **tables):
    return pra.lole(study(units, load, settings=settings, **tables), samples=20, prmr=True)


def said(result, text):
    return any(text in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("settings", "adjustment_mw", "warning"),
    [
        (in_force(2026), 5, None),
        (in_force(2017), -5, "To count them all"),
        (in_force(2026, target_metric="lole_days"), -5, "overrides the rules in force in 2026/27"),
        ({"rules": "papers"}, -5, "To count them all"),
        ({}, -5, "no rules setting"),
        ({"target_metric": "lole_days"}, -5, "no rules setting"),
        ({"target_metric": "event_days"}, 5, None),
    ],
)
def test_a_day_that_is_short_only_in_the_evening(settings, adjustment_mw, warning):
    """The peak of 1,100 MW has 1,105 available, and the evening's 1,090 has 1,085."""
    load = hourly([1100, 1090] + [900] * 22, solar_pct=[20] + [0] * 23)
    result = required(SOLAR.replace("1000", "1085"), load, settings)
    assert result.requirements["adjustment_mw"][0] == adjustment_mw
    assert said(result, "no rules setting") == (warning == "no rules setting")
    assert said(result, warning) if warning else not said(result, "event_days")


@pytest.mark.parametrize(
    ("settings", "sac_mw"),
    [
        (in_force(2025), [96, 84]),
        (in_force(2022), [90, 90]),
        (in_force(2025, schedule_53_ratio="by class"), [90, 90]),
        ({"rules": "papers", "schedule_53_ratio": "system"}, [96, 84]),
        ({}, [90, 90]),
    ],
)
def test_one_schedule_53_ratio(settings, sac_mw):
    """UCAP totals 180 MW and ISAC 150, so the ratio is 1.2. Solar is outside it."""
    units = TWO_CLASSES.replace("mttr_h", "mttr_h,kind") + "\nPV,,100,,,solar"
    result = required(units, hourly([150] * 24, solar_pct=30), settings, tiers=TIERS)
    assert result.accreditation["sac_mw"].tolist() == pytest.approx([*sac_mw, 30])
    assert said(result, "would give 'Coal 1' 96 MW in year, and not 90 MW") == (not settings)


def tight_days():
    """One day may be short. Solar has 20 MW then, 60 MW at margins of 0 and 2%, and 90 MW at 5%."""
    load = hourly([500.0] * 48, solar_pct=50)
    load.loc[[0, 24, 25, 26], ["load_mw", "solar_pct"]] = [(1200, 20), (1060, 60), (1060 / 1.02, 60), (1090 / 1.05, 90)]
    return load


@pytest.mark.parametrize(
    ("settings", "solar_mw"),
    [
        (in_force(2028), (3 * 20 + 60 + 60) / 5),
        (in_force(2028, low_margin_pct=1, lol_hour_weight=3), 30),
        (in_force(2028, lol_hour_weight=1), (20 + 60 + 60) / 3),
        (in_force(2028, low_margin_pct=5, lol_hour_weight=1), (20 + 60 + 60 + 90) / 4),
        (in_force(2028, low_margin_pct=0), 20),
        (in_force(2028, accreditation="ucap"), 40),
        (in_force(2027), 40),
        (in_force(2027, transition_years=4), 37),
        (in_force(2024, transition_years=4), 40),
        ({"accreditation": "direct_lol"}, 20),
        ({"planning_year": "2028/29"}, 40),
    ],
)
def test_direct_lol_with_low_margin_hours(settings, solar_mw):
    """Its UCAP is 40 MW, the mean of the two highest hours."""
    result = required(SOLAR, tight_days(), settings | {"target_days": 1.5})
    assert result.accreditation["sac_mw"].tolist() == pytest.approx([1000, solar_mw])
    assert result.requirements[["prmr_mw", "lol_hours"]].iloc[0].tolist() == pytest.approx([1000 + solar_mw, 20])
    assert said(result, "Direct-LOL and not by UCAP") == (list(settings) == ["planning_year"])
    assert said(result, "a margin of up to 3% of load") == (list(settings) == ["accreditation"])
    assert said(result, "That is an assumption") == (solar_mw in (36, 37))


def test_storage_counts_at_what_it_could_give_in_a_low_margin_hour():
    """It has 50 MWh. It gives 40 and 10 MW in the short hours, and has 40 to give in both hours at a low margin.

    The hour of 1,005 MW has 35 to spare with the storage, which is over 3%.
    """
    units = "unit,kind,mw,forced_outage_pct,storage_mwh\nG,,1000,0\nB,storage,40,,50"
    load = [500.0] * 48
    load[:2], load[24], load[30], load[36] = (1200, 1200), 1040, 1020, 1005
    result = required(units, load, in_force(2028, target_days=1.5, lol_hour_weight=2))
    assert result.accreditation["sac_mw"][0] == pytest.approx((2 * 40 + 2 * 10 + 40 + 40) / 6)


def test_the_rules_in_force_need_a_year_and_a_template_has_them(run):
    with pytest.raises(pra.InputError, match="Set planning_year"):
        study(PERFECT, [50] * 24, settings={"rules": "in_force"})
    assert said(study(PERFECT, [50] * 24, settings={"planning_year": "next"}), "not a planning year")
    run("init", "blank", "--kind", "study")
    settings = pd.read_csv("blank/settings.csv", index_col="setting")["value"].dropna()
    assert settings["rules"] == "in_force" and not {"target_metric", "accreditation"} & set(settings.index)


def test_a_report_keeps_the_rules_and_no_choice_that_was_not_made(tmp_path):
    path = required(SOLAR, tight_days(), in_force(2028, target_days=1.5)).to_excel(tmp_path / "report.xlsx")
    later = pra.read_study(path).replace(settings={"planning_year": "2027/28"})
    assert pra.lole(later, samples=20, prmr=True).accreditation["sac_mw"][1] == pytest.approx(40)
