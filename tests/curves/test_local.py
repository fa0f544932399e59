"""Local requirements, and the move to Direct-LOL as changes to a case."""

import pandas as pd
import pytest

import pra
from tests.adequacy.test_rules import SOLAR, in_force, tight_days
from tests.support.markets import small_case, values
from tests.support.studies import daily_load, exact_indices, fleet, hourly, study

UNITS = {"A": [(20 + 3 * i, 0.05) for i in range(14)], "B": [(15 + 2 * i, 0.08) for i in range(12)]}
LOAD = daily_load([700, 720, 740])
ZONES = "zone,subregion,cone_usd_mw_year,load_share_pct,zia_mw,controllable_exports_mw,lcr_mw,cil_mw"


def two_zones(rows, **tables):
    units = fleet(UNITS["A"] + UNITS["B"], 3, zone=["A"] * 14 + ["B"] * 12)
    rents = "zone,year,rent_usd_mw_year\nA,2024,20000"
    tables = {"seasons": "season,days\nsummer,3", "settings": in_force(2026, target_metric="lole_days")} | tables
    return study(units, LOAD, auction_zones=f"{ZONES}\n{rows}", rents=rents, **tables)


def test_each_zone_meets_the_target_alone():
    """Non-firm imports do not count."""
    zones = two_zones("A,North,1e5,60,100,20\nB,North,1e5,40", non_firm_imports="percentile,mw\n50,80")
    found = pra.lole(zones, samples=9000, lrr=True).local_requirements
    for row, share in zip(found.itertuples(), (0.6, 0.4), strict=True):
        units, slack_mw = UNITS[row.zone], 4 * row.lrr_standard_error_mw + 0.1
        added_mw = row.lrr_mw - sum(mw * (1 - rate) for mw, rate in units)
        risks = [exact_indices(units, share * LOAD - added_mw + mw)["lole_days"] for mw in (-slack_mw, slack_mw)]
        assert risks[0] <= 0.1 < risks[1] and slack_mw < 6
        assert row.lrr_pct == pytest.approx(100 * row.lrr_mw / (740 * share))
    assert found["lcr_mw"][0] == pytest.approx(found["lrr_mw"][0] - 120) and pd.isna(found["lcr_mw"][1])


def test_the_lcr_is_the_lrr_less_the_zia_and_controllable_exports():
    """Units that never fail need just the zone's peak: 10,000 - 3,000 - 200 MW. A zone may have no units."""
    zones = f"{ZONES}\nA,North,1e5,80,3000,200\nB,North,1e5,20,3000"
    perfect = study("unit,zone,mw,forced_outage_pct\nG,A,9000,0", [12_500] * 24, auction_zones=zones)
    found = pra.lole(perfect, samples=2, lrr=True).local_requirements
    assert found[["lrr_mw", "lcr_mw"]].to_numpy().tolist() == [[10_000, 6_800], [2_500, 0]]


def test_with_no_zones_each_area_is_one_and_has_its_own_cold():
    """The North needs 100 MW, and 20 more for the gas that the cold takes."""
    units = "unit,area,class,mw,forced_outage_pct\nN,North,Gas,90,0\nS,South,Gas,500,0"
    load = pd.concat(hourly([mw] * 24, area=area, temperature_f=0) for area, mw in (("North", 100), ("South", 60)))
    cold = study(units, load, cold_outages="area,class,below_f,mw_per_degree\nNorth,Gas,10,2")
    assert values(pra.lole(cold, samples=2, lrr=True).local_requirements, "zone", "lrr_mw") == {
        "North": 120,
        "South": 60,
    }


def test_a_new_case_has_the_lcr_unless_one_is_typed():
    result = pra.derive_curves(two_zones("A,North,1e5,60,100,20\nB,North,1e5,40,50,,123"), samples=300)
    lcr_mw = values(result.case.zones, "zone", "lcr_mw")
    assert lcr_mw == pytest.approx({"A": result.local_requirements["lrr_mw"][0] - 120, "B": 123})
    assert any("'B' keeps the LCR that was given" in warning for warning in result.warnings)
    bare = pra.derive_curves(two_zones("A,North,1e5,60\nB,North,1e5,40,,,,200"), samples=300)
    assert any("'B' has a CIL but no LCR" in warning for warning in bare.warnings)


def test_a_given_case_gets_the_lcr_at_its_own_size_and_keeps_its_own_rules():
    base = small_case({"demand": "vertical", "rules": "papers"})
    result = pra.derive_curves(two_zones("A,North,1e5,60,10\nB,North,1e5,40"), base, samples=300)
    scale = base.zones["initial_prmr_mw"].sum() / result.requirements["prmr_mw"][0]
    assert result.case.zones["lcr_mw"][0] == pytest.approx(scale * result.local_requirements["lrr_mw"][0] - 10)
    assert dict(result.case.settings.to_numpy()).items() >= {"rules": "papers", "planning_year": "2026/27"}.items()
    assert any("the case keeps its own, papers" in warning for warning in result.warnings)


def moved(year=2025, **settings):
    """Solar goes from 40 MW to 36, so the PRMR goes from 1,040 MW to 1,036 and the LCR from 540 to 536."""
    zones = f"{ZONES}\nA,North,1e5,,500"
    settings = in_force(year, target_days=1.5, **settings)
    solar = study(SOLAR, tight_days(), settings=settings, auction_zones=zones, seasons="season,days\nsummer,2")
    return pra.lole(solar, samples=2, direct_lol=True)


def test_the_move_to_direct_lol_for_each_unit():
    result = moved()
    assert result.direct_lol_change.iloc[:, 4:].to_numpy().round(9).tolist() == [[1000, 1000, 0, 0], [40, 36, -4, -10]]
    assert set(result.changes["planning_year"]) == {"2028/29"}
    factors = {"load": 1036 / 1040, "zones": 536 / 540, "offers": 0.9}
    assert result.changes.query("curve == 'System'")["value"].tolist() == [-4]
    assert values(result.changes.query("table != 'demand_curves'"), "table", "value") == pytest.approx(factors)
    steps = moved(transition_years=2).changes.query("resource == 'PV'")
    assert values(steps, "planning_year", "value") == pytest.approx({"2027/28": 38 / 40, "2028/29": 36 / 38})
    remaining = moved(2027, transition_years=2).changes.query("table != 'demand_curves'")
    assert remaining["value"].tolist() == pytest.approx([1036 / 1038, 536 / 538, 36 / 38])
    assert moved(2028).changes.equals(result.changes) and "must not be given them" in " ".join(moved(2028).warnings)


def test_an_outlook_with_the_changes_has_each_years_mw_at_the_same_prices():
    """The fleet and its risk stay as they are, so a perfect MW is worth the same on any basis."""
    units = fleet(UNITS["A"] + UNITS["B"], 3, area=["North"] * 14 + ["South"] * 12, **{"class": ["Big", "Odd"] * 13})
    now = study(
        units,
        pd.concat([hourly(0.63 * LOAD[:24], area="North"), hourly(0.32 * LOAD[:24], area="South")]),
        seasons="season,days,hours\nsummer,10,24",
        transfer_limits="from_area,to_area,limit_mw\nNorth,South,30\nSouth,North,30",
        auction_zones="zone,subregion,cone_usd_mw_year,zia_mw\nA,North,1e5,150\nB,South,1e5,100",
        rents="zone,year,rent_usd_mw_year\nA,2024,90000\nB,2024,90000",
        settings=in_force(2025, transition_years=3, mri_step_mw=5),
    )
    changes = pra.lole(now, samples=300, direct_lol=True).changes
    derived = pra.derive_curves(now, samples=300)
    ahead = pra.outlook(derived.case, changes).zones.groupby("planning_year")
    assert derived.acps["acp"].min() > 1
    for year in ("2026/27", "2028/29"):
        later = pra.lole(now.replace(settings={"planning_year": year}), samples=300, prmr=True).accreditation
        assert ahead.get_group(year)["acp"].tolist() == pytest.approx(derived.acps["acp"].tolist(), abs=0.005)
        sac_mw = later.groupby("area")["sac_mw"].sum().tolist()
        assert ahead.get_group(year)["final_prmr_mw"].tolist() == pytest.approx(sac_mw)
