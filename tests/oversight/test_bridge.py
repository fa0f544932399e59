"""The bridge of pra compare."""

import itertools
import json
from collections import Counter
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import pra
from pra.api.case import inputs_of
from pra.auction.case.schema import TABLES
from pra.auction.case.settings import Settings
from pra.oversight.bridge import causes, effects
from pra.oversight.bridge.causes import CAUSES, differing_causes
from pra.oversight.bridge.mixture import mixture
from pra.posting.uncleared import NONE_POSTED
from pra.ranges.figures import stack_figures
from pra.ranges.stacks import Stacks
from tests.support.billed_cases import random_billed_case
from tests.support.markets import CASES, random_case, shared, shuffled, small_case, table, values
from tests.support.workbooks import all_text

ZONE = "zone,subregion,initial_prmr_mw,cone_usd_mw_year,lcr_mw,cel_mw\nA,North,"
VERTICAL = {"demand": "vertical"}
IN_FORCE = {"rules": "in_force", "planning_year": "2025/26", **VERTICAL}


def offers(first_mw):
    return f"resource,zone,mw,price,participant\nG1,A,{first_mw},10,Big\nG2,A,20,30\nG3,A,20,80\nG4,A,50,200"


def two_years():
    """Load rises by 20 MW, supply falls by 15 MW, and a curve buys 12% more than Initial PRMR.

    Taken from B      none   load   supply   curve   load+supply   load+curve   supply+curve   all
    MW bought         100    120    100      112     120           134.4        112            134.4
    Price             30     80     80       80      200           200          80             200
    Cost, $ thousand  300    960    800      896     2,400         2,688        896            2,688
    Big earns         270    720    600      720     1,500         1,800        600            1,500
    """
    a = small_case(VERTICAL, demand_curves="", offers=offers(90))
    b = small_case(zones=ZONE + "120,50000", demand_curves="curve,mw,price\nNorth,134.4,400", offers=offers(75))
    return a, b


def test_a_bridge_worked_by_hand():
    report = pra.compare(*two_years(), party="Big")
    bridge = report.bridge.set_index("cause")
    assert list(bridge.index) == ["load", "supply", "demand_curves", "limits", "rules"]
    assert bridge["change_acp"].tolist() == pytest.approx([290 / 3, 110 / 3, 110 / 3, 0, 0])
    assert bridge["least_change_acp"].tolist() == [50, 0, 0, 0, 0]
    assert bridge["most_change_acp"].tolist() == [120, 120, 120, 0, 0]
    assert bridge["first_change_acp"].tolist() == [50, 50, 50, 0, 0]
    assert bridge["last_change_acp"].tolist() == [120, 0, 0, 0, 0]
    assert bridge["low_change_acp"].isna().all()

    cost = report.dollar_bridge.query("figure == 'total_cost_usd' and season == ''")
    assert cost["change_usd"].tolist() == [1_382_666.67, 406_666.67, 598_666.66, 0, 0]
    assert cost["least_change_usd"].tolist() == [660_000, 0, 96_000, 0, 0]
    bill = report.dollar_bridge.query("subject == 'Big'")
    assert bill["change_usd"].tolist() == [-780_000, -120_000, -330_000, 0, 0]
    assert bill["most_change_usd"].tolist() == [-450_000, 300_000, 0, 0, 0]


def test_the_printed_causes_add_up_too(run):
    a, b = (case.save(name) for case, name in zip(two_years(), "ab", strict=True))
    said = " ".join(run("compare", a, b, "--party", "Big", "--exhibit", "--out", "why.xlsx").out.split())
    assert "$96.67 from load, $36.67 from supply and $36.66 from demand curves" in said
    assert "the effect of load runs from $50.00 to $120.00" in said
    assert "The bill of Big falls by $1.23 million" in said
    assert "Each cause's effect on the bill of Big" in all_text("why.xlsx")
    assert len(json.loads(run("compare", a, b, "--json").out)["bridge"]) == 5
    with pytest.raises(pra.InputError, match="'Bug' is not a party in either case"):
        pra.compare(a, b, party="Bug")


def test_every_table_column_and_setting_belongs_to_exactly_one_cause():
    claimed = Counter()
    for spec in TABLES:
        if spec.name in causes.WHOLE_TABLES:
            claimed.update((spec.name, column.name) for column in spec.columns)
    for name, by_cause in causes.SHARED_TABLES.items():
        claimed.update((name, column) for columns in by_cause.values() for column in columns)
    assert claimed == Counter((s.name, column.name) for s in TABLES if s.name != "settings" for column in s.columns)
    settings = [*causes.CURVE_SETTINGS, *causes.RULE_SETTINGS, *causes.IDLE_SETTINGS]
    assert sorted(settings) == sorted(field.name for field in fields(Settings))


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [
        ("seasons", "days", "rules"),
        ("zones", "cone_usd_mw_year", "rules"),
        ("zones", "lcr_mw", "limits"),
        ("transfer_limits", "limit_mw", "limits"),
        ("offers", "mw", "supply"),
        ("lses", "adder_pct", "supply"),
        ("demand_curves", "mw", "demand_curves"),
    ],
)
def test_one_cause_takes_the_whole_change_and_clears_no_mixture(name, column, cause, monkeypatch):
    monkeypatch.delattr(effects, "mixture")
    case = pra.read_case(CASES / "opt_out")
    frame = getattr(case, name)
    changed = case.replace(**{name: frame.assign(**{column: frame[column].fillna(0) + 2})})
    assert differing_causes(inputs_of(case), inputs_of(changed), ["summer"]) == [cause]
    report = pra.compare(case, changed)
    assert report.bridge.query("cause == @cause")["change_acp"].tolist() == report.zones["change_acp"].tolist()
    assert not report.bridge.query("cause != @cause")["most_change_acp"].any()


def test_a_curve_that_stretches_with_load_and_the_order_of_rows_are_no_causes():
    case = pra.read_case(CASES / "opt_out")
    assert differing_causes(inputs_of(case), inputs_of(shuffled(case, 1)), ["summer"]) == []
    grown = small_case(zones=ZONE + "110,50000", demand_curves="curve,mw,price\nNorth,110,400")
    assert differing_causes(inputs_of(small_case()), inputs_of(grown), ["summer"]) == ["load"]


def test_what_a_mixture_cannot_hold_is_eased_and_said():
    """With A's CONE, B's $800 offer is lowered to $500. B's FRAP and LCR are both too large for A's load."""
    a = small_case(IN_FORCE, zones=ZONE + "100,50000", demand_curves="")
    b = small_case(
        IN_FORCE,
        zones=ZONE + "200,90000,150,10",
        demand_curves="",
        offers="resource,zone,mw,price,kind,lse\nPlan,A,120,0,frap,A\nDear,A,100,800",
    )
    report = pra.compare(a, b)
    assert report.bridge.set_index("cause").loc["rules", "last_change_acp"] == 800 - 500
    for words in ("offer cap were lowered", "of a FRAP were waived", "CEL was lowered"):
        assert words in report.summary


def test_a_season_that_only_one_case_has_still_shares_its_shortage_price():
    """A is short in both seasons, at $50,000 / 200 days. More load does not change that, and B's supply ends it."""
    two = "season,days\nsummer,100\nfall,100"
    a = small_case(VERTICAL, seasons=two, demand_curves="", offers="resource,zone,mw,price\nG,A,90,10")
    b = small_case(VERTICAL, zones=ZONE + "110,50000", demand_curves="")
    bridge = pra.compare(a, b).bridge
    assert values(bridge, "cause", "first_change_acp") == {
        "load": 0,
        "supply": 10 - 250,
        "demand_curves": 0,
        "limits": 0,
        "rules": 500 - 250,
    }


def test_a_posting_with_no_offered_mw_is_said_to_weaken_the_split():
    a, b = two_years()
    note = {"season": ["summer"], "figure": ["MW not cleared"], "basis": ["assumed"], "note": [f"{NONE_POSTED}."]}
    report = pra.compare(a.replace(calibration=pd.DataFrame(note)), b)
    assert "The posting of A gives no offered MW for summer" in report.summary


def test_a_year_in_one_season_and_in_two_is_compared_without_causes():
    whole = small_case(seasons="season,days\nyear,365", offers="resource,zone,mw,price\nG,A,150,10")
    report = pra.compare(whole, whole.replace(seasons=table("season,days\nwarm,183\ncold,182")))
    assert report.bridge.empty
    assert any("not split into causes" in text for text in report.warnings)


@pytest.mark.parametrize("seed", range(12))
def test_a_mixture_of_a_case_with_itself_is_that_case(seed):
    """So a mixture drops no input that can move a price or a bill."""
    case = random_billed_case(seed) if seed % 3 else random_case(seed)
    result = pra.clear(case)
    mixed = mixture(dict.fromkeys(CAUSES, Stacks(inputs_of(case))), case.seasons["season"].tolist())
    parties = result.bills["party"].tolist()
    figures = stack_figures(mixed.stacks, parties)[0].to_dict()
    prices = [figures["acp", season, zone] for season, zone in result.zones[["season", "zone"]].to_numpy()]
    assert prices == pytest.approx(result.zones["acp"].tolist(), abs=1e-6)
    bills_usd = [figures["bill_usd", "", party] for party in parties]
    assert bills_usd == pytest.approx(result.bills["bill_usd"].tolist(), abs=0.05)
    assert mixed.eased == []


def assert_adds_up(report):
    prices = report.bridge.groupby(["season", "zone"], sort=False)["change_acp"].sum()
    assert prices.tolist() == pytest.approx(report.zones["change_acp"].dropna().tolist(), abs=1e-6)
    dollars = report.dollar_bridge
    cents = (dollars["change_usd"] * 100).round().groupby([dollars[c] for c in ("figure", "season", "subject")]).sum()
    for season, change_usd in values(report.seasons, "season", "change_cost_usd").items():
        assert cents["total_cost_usd", season, ""] == round(change_usd * 100)
    for party, change_usd in values(report.bills, "party", "change_bill_usd").items():
        assert cents.get(("bill_usd", "", party), 0) == round(change_usd * 100)
    assert dollars.eval("least_change_usd <= change_usd <= most_change_usd").all()


@pytest.mark.parametrize("seed", range(2))
def test_unrelated_markets_are_never_refused(seed):
    """They differ in their zones, sub-regions, LSEs, elections and rules."""
    a = random_billed_case(seed)
    b = random_case(seed + 100, parties=seed % 2)
    report = pra.compare(a, b)
    assert_adds_up(report)
    back = pra.compare(b, a).bridge.set_index(["season", "zone", "cause"])
    there = report.bridge.set_index(["season", "zone", "cause"])
    assert (there["change_acp"] + back["change_acp"]).abs().max() < 1e-6
    assert (there["least_change_acp"] + back["most_change_acp"]).abs().max() < 1e-6


def test_the_mean_over_all_120_orders_of_cases_that_pra_clear_accepts():
    def case(load, supply, demand_curves, limits, rules):
        north_mw, south_mw = (108, 55) if load else (100, 50)
        cone = 70_000 if rules else 50_000
        return small_case(
            {"curve_shape": "linear"} if demand_curves else VERTICAL,
            zones=f"zone,subregion,initial_prmr_mw,cone_usd_mw_year,lcr_mw\nA,North,{north_mw},{cone}"
            f"\nB,North,{south_mw},{cone},{52 if limits else 30}",
            demand_curves=f"curve,mw,price\nNorth,{north_mw + south_mw},400\nNorth,{1.2 * (north_mw + south_mw)},0",
            offers=f"resource,zone,mw,price\nG,A,{95 if supply else 120},10\nH,A,70,90\nK,B,{45 if supply else 60},140",
        )

    price = {
        taken: pra.clear(case(*taken)).zones["acp"].to_numpy() for taken in itertools.product([False, True], repeat=5)
    }
    steps = np.zeros((120, 5, 2))
    for number, order in enumerate(itertools.permutations(range(5))):
        taken = [False] * 5
        for cause in order:
            before = price[tuple(taken)]
            taken[cause] = True
            steps[number, cause] = price[tuple(taken)] - before
    bridge = pra.compare(case(*[False] * 5), case(*[True] * 5)).bridge
    assert np.abs(steps).max(axis=(0, 2)).all()
    for column, expected in (("change", steps.mean(0)), ("least_change", steps.min(0)), ("most_change", steps.max(0))):
        assert bridge[f"{column}_acp"].tolist() == pytest.approx(expected.T.ravel().tolist(), abs=1e-6)


def test_misos_summer_from_2024_to_2025():
    a, b = (pra.build(shared(f"cases/miso_{year}_posting")) for year in ("2024_25", "2025_26"))
    report = pra.compare(a, b)
    assert_adds_up(report)
    summer = report.bridge.query("season == 'summer' and zone == 'Z1'").set_index("cause")
    assert summer["change_acp"].sum() == pytest.approx(666.50 - 30, abs=0.005)
    assert round(summer.loc["demand_curves", "last_change_acp"]) == 555
    assert 300 <= round(summer.loc["demand_curves", "first_change_acp"]) <= 350
    assert (summer["high_change_acp"] - summer["low_change_acp"])["demand_curves"] > 10
    assert report.dollar_bridge["low_change_usd"].notna().all()
