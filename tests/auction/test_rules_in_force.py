"""Each rule in force, on examples that are worked by hand."""

import pandas as pd
import pytest
from pytest import approx

import pra
from pra.auction.case.inputs import FORMAT
from pra.auction.conduct import conduct_flags, mitigated
from pra.tables.write.template import blank_tables
from tests.support.markets import CASES, shared, small_case, table, values
from tests.support.rule_cases import amounts, in_force

VERTICAL = {"demand": "vertical"}
OFFERS = "resource,zone,mw,price_usd_mw_day,participant,kind,lse,load_zone\n"
ZONES = "zone,subregion,initial_prmr_mw,lcr_mw,cil_mw,cel_mw,cone_usd_mw_year\n"

# Shortage pricing

SHORT_TWICE = {
    "seasons": "season,days\nsummer,92\nfall,91\nwinter,90\nspring,92",
    "zones": "zone,subregion,season,initial_prmr_mw,lcr_mw,cone_usd_mw_year\nA,North,,100,,131725\n"
    + "".join(
        f"Z5,North,{season},50,{lcr},131725\n"
        for season, lcr in (("summer", 0), ("fall", 45), ("winter", 0), ("spring", 45))
    ),
    "demand_curves": "curve,mw,price_usd_mw_day\nNorth,150,400",
    "offers": OFFERS + "G1,A,200,10\nG5,Z5,40,0",
}


def zone_5(case):
    return pra.clear(case).zones.query("zone == 'Z5'")["acp"].round(2).tolist()


def test_from_2025_each_short_season_pays_cone_over_its_own_days():
    assert zone_5(in_force("2024/25", **SHORT_TWICE)) == [10, 719.81, 10, 719.81]
    assert zone_5(in_force("2025/26", **SHORT_TWICE)) == [10, 1447.53, 10, 1431.79]


def test_shortage_pricing_overrides_the_rules_with_a_warning_and_a_new_digest():
    plain, agreeing, overriding = (
        in_force(settings={"shortage_pricing": choice}, **SHORT_TWICE) for choice in ("", "seasonal_cone", "annual_cap")
    )
    assert zone_5(overriding) == [10, 719.81, 10, 719.81]
    assert "overrides the rules in force in 2025/26" in overriding.warnings[0]
    assert not agreeing.warnings
    assert plain.digest == agreeing.digest != overriding.digest


def test_shortage_pricing_is_written_only_where_it_was_chosen(tmp_path):
    for chosen in ({}, {"shortage_pricing": "annual_cap"}):
        saved = pra.read_case(small_case(chosen).save(tmp_path / f"{len(chosen)}.xlsx"))
        assert values(saved.settings, "setting", "value").get("shortage_pricing") == chosen.get("shortage_pricing")
        assert saved.digest == small_case().digest == small_case({"rules": "papers"}).digest


def test_a_blank_template_has_the_rules_in_force_and_no_shortage_pricing():
    settings = values(blank_tables(FORMAT)["settings"].dropna(), "setting", "value")
    assert (settings["rules"], settings.get("shortage_pricing")) == ("in_force", None)


def test_the_rules_in_force_need_a_year():
    with pytest.raises(pra.InputError, match="Set planning_year"):
        small_case({"rules": "in_force"})


# A case with no rules


def unset_warnings(case):
    return [warning for warning in pra.clear(case).warnings if "in_force" in warning]


@pytest.mark.parametrize("stored", [{}, {"shortage_pricing": "annual_cap"}])
@pytest.mark.parametrize("year", ["2025/26", ""])
def test_a_case_with_no_rules_keeps_its_prices_and_is_told_what_would_change(stored, year):
    case = small_case({"planning_year": year} | stored, **SHORT_TWICE)
    assert zone_5(case) == [10, 719.81, 10, 719.81]
    general, fall, _ = unset_warnings(case)
    assert "'fall', 'spring'" in general
    assert ("clear shortage_pricing" in general) == bool(stored)
    assert fall == "In fall, rules = in_force would price Z5 at $1,447.53 in place of $719.81."


@pytest.mark.parametrize(
    "settings", [{"planning_year": "2024/25"}, {"rules": "papers"}, {"shortage_pricing": "seasonal_cone"}]
)
def test_there_is_no_warning_where_nothing_would_change_or_the_papers_were_chosen(settings):
    assert not unset_warnings(small_case(settings, **SHORT_TWICE))


def test_a_change_of_amounts_alone_is_warned_of():
    """Under the papers, the $10 x 20 MW x 100 days of replacement is paid to G1."""
    case = small_case(lses="lse,zone,peak_mw,election\nIn,A,80\nOut,A,20,deficiency_charge")
    assert unset_warnings(case)[1].endswith("what a load pays or an offer earns by up to $20,000.00.")


# Added curves


def test_posted_curves_with_their_sum_added_double_the_price_and_get_a_warning():
    case = pra.read_case(shared("cases/miso_2025_26")).replace(settings={"rules": "in_force"})
    points, system = case.demand_curves, []
    for season, both in points.groupby("season"):
        system += [("System", season, mw, price) for mw, price in summed(both)]
    curves = pd.concat([points, pd.DataFrame(system, columns=points.columns[:4])])
    prices = {}
    for rule in ("additive", "envelope"):
        result = pra.clear(case.replace(demand_curves=curves, settings={"curve_rule": rule}))
        prices[rule] = result.subregions["price"][0]
        assert any("full-value" in warning for warning in result.warnings) == (rule == "additive")
    assert pra.clear(case).zones["acp"][0] == approx(666.05, abs=0.005)
    assert prices == approx({"additive": 1332.09, "envelope": 714.25}, abs=0.01)


def summed(points):
    """At each price of either curve, the MW of both. A curve that starts below a price has its first MW there."""
    curves = [curve.groupby("price_usd_mw_day")["mw"].max() for _, curve in points.groupby("curve")]
    both = pd.concat(curves, axis=1).sort_index().interpolate("index", limit_direction="both").sum(axis=1)
    return [(mw, price) for price, mw in both.drop_duplicates().items()]


@pytest.mark.parametrize(
    ("system", "north", "warned"),
    [((500, 0), (500, 0), True), ((500, 0), (100, 0), False), ((100, 0), (500, 0), False), ((250, 0), (250, 0), False)],
)
def test_only_two_full_value_curves_are_warned_of(system, north, warned):
    rows = [
        f"{name},{mw},{p}"
        for name, ps in (("System", system), ("North", north))
        for mw, p in zip((90, 110), ps, strict=True)
    ]
    settings = {"curve_shape": "linear", "curve_rule": "additive"}
    case = small_case(settings, demand_curves="\n".join(["curve,mw,price_usd_mw_day", *rows]))
    assert any("can double the price" in warning for warning in case.warnings) == warned


def test_the_white_papers_own_added_curves_get_no_warning():
    assert not pra.read_case(CASES / "worked_example_1").warnings


# Deficiency load

TWO_STEPS = OFFERS + "G1,A,90,10\nG2,A,50,50"
LSES = "lse,zone,peak_mw,election,deficiency_mw\n"


@pytest.mark.parametrize("settings", [VERTICAL, {}])
@pytest.mark.parametrize(
    "load",
    [
        {"lses": LSES + "In,A,80\nOut,A,20,deficiency_charge"},
        {"lses": LSES + "In,A,50\nOut,A,50,auction,20"},
        {"lses": LSES + "In,A,50\nOut,A,50,deficiency_charge,20"},
        {"zones": "zone,subregion,initial_prmr_mw,deficiency_mw,cone_usd_mw_year\nA,North,100,20,50000"},
    ],
)
def test_deficiency_load_is_not_bought(load, settings):
    case = in_force(settings=settings, offers=TWO_STEPS, **load)
    result, papers = pra.clear(case), pra.clear(case.replace(settings={"rules": "papers"}))
    columns = ["cleared_mw", "final_prmr_mw", "acp", "import_on_initial_mw"]
    assert result.zones[columns].iloc[0].tolist() == [80, 80, 10, 0]
    assert papers.zones[columns].iloc[0].tolist() == [100, 100, 50, 0]
    assert not any("below" in warning for warning in result.warnings)
    assert "20 MW of load pays the Capacity Deficiency Charge" in result.explain()
    for outcome in (result, papers):  # 20 x 2.748 x 50,000 x 100 / 365
        assert list(amounts(outcome, "deficiency_charge").values()) == [752_876.71]


def test_the_whole_charge_goes_to_compliant_lses_by_prmr():
    case = in_force(offers=TWO_STEPS, lses=LSES + "Big,A,45\nSmall,A,15\nPart,A,40,auction,20")
    result, papers = pra.clear(case), pra.clear(case.replace(settings={"rules": "papers"}))
    assert amounts(result, "capacity_charge") == {"Big": 45_000, "Small": 15_000, "Part": 20_000}
    assert amounts(result, "deficiency_distribution") == {"Big": -564_657.53, "Small": -188_219.18}
    # The papers first spend 20 MW x $50 x 100 days on replacement.
    assert amounts(papers, "capacity_charge") == {"Big": 225_000, "Small": 75_000, "Part": 100_000}
    assert amounts(papers, "deficiency_distribution") == {"Big": -489_657.53, "Small": -163_219.18}


def test_a_sloped_curve_moves_left_and_only_auction_load_carries_the_margin():
    """The line from $400 at 100 MW to $0 at 120 MW now ends at 100 MW, so it meets $50 at 97.5 MW."""
    case = in_force(
        settings={"curve_shape": "linear"},
        demand_curves="curve,mw,price_usd_mw_day\nNorth,100,400\nNorth,120,0",
        offers=TWO_STEPS,
        lses=LSES + "In,A,40\nPart,A,60,auction,20",
    )
    result = pra.clear(case)
    assert values(result.obligations, "lse", "final_prmr_mw") == {"In": 48.75, "Part": 48.75}
    assert result.subregions[["margin_pct", "incremental_margin_pct"]].iloc[0].tolist() == [21.875, 21.875]


@pytest.mark.parametrize(("limits", "cleared_mw"), [("95,,", 95), ("95,,0", 95), (",0,", 80)])
def test_the_lcr_stays_but_the_import_limit_does_not_buy_deficiency_load(limits, cleared_mw):
    case = in_force(zones=f"{ZONES}A,North,100,{limits},50000", offers=TWO_STEPS, lses=LSES + "Part,A,100,auction,20")
    assert pra.clear(case).zones[["cleared_mw", "shortfall_mw"]].iloc[0].tolist() == [cleared_mw, 0]


def test_more_deficiency_mw_than_load_are_held_to_the_load():
    result = pra.clear(in_force(lses=LSES + "In,A,80\nOut,A,20,auction,25"))
    assert values(result.obligations, "lse", "shortfall_mw") == {"In": 0, "Out": 20}
    assert "only its 20 MW are charged" in result.warnings[0]


# FRAP limits


def frap_case(local_mw, remote_mw, rules="in_force", lses="Us,A,100\nThem,A,100\nFar,B,50"):
    return in_force(
        settings=VERTICAL | {"rules": rules},
        demand_curves="",
        zones=ZONES + "A,North,,150,,,50000\nB,North,,,,,50000",
        lses="lse,zone,peak_mw,election,deficiency_mw,regulator_refused\n" + lses,
        offers=f"{OFFERS}G1,A,300,10\nHome,A,{local_mw},0,Us,frap,Us\nAway,B,{remote_mw},0,Us,frap,Us,A",
    )


def test_a_frap_may_not_pass_the_lses_prmr():
    assert not frap_case(100, 0).warnings
    with pytest.raises(pra.InputError, match=r"row 3, column C .* is 120 MW, .* Initial PRMR, 100 MW"):
        frap_case(120, 0)
    with pytest.raises(pra.InputError, match="net of deficiency load, 70 MW"):
        frap_case(80, 0, lses="Us,A,100,auction,30\nThem,A,100\nFar,B,50")


def test_a_frap_holds_its_share_of_the_lcr_in_the_loads_zone():
    assert not frap_case(60, 20).warnings
    with pytest.raises(pra.InputError, match=r"59\.9 MW, where its share of the LCR needs 60 MW"):
        frap_case(59.9, 20.1)


def test_frap_limits_only_warn_a_case_with_no_rules_and_spare_a_refused_opt_out():
    assert "in_force would refuse it" in frap_case(120, 0, rules="").warnings[0]
    assert not frap_case(120, 0, rules="papers").warnings
    assert not frap_case(120, 0, lses="Us,A,100,opt_out,,yes\nThem,A,100\nFar,B,50").warnings


# Hedges


def importing(hedges, year="2025/26", plan="", **settings):
    """For one day, Dear imports 100 MW at $10 and clears at $50, which leaves $4,000."""
    return in_force(
        year,
        VERTICAL | settings,
        seasons="season,days,prm_pct\nsummer,1,0",
        zones=ZONES + "Dear,North,,,100,,50000\nCheap,North,,,,,50000",
        demand_curves="",
        lses="lse,zone,peak_mw\nHolder,Dear,50\nOther,Dear,150\nThird,Cheap,100",
        offers=OFFERS + "G1,Cheap,500,10\nG2,Dear,500,50\n" + plan,
        hedges="lse,kind,resource_zone,load_zone,mw\n" + hedges,
    )


def test_a_huc_is_paid_before_the_benefit():
    result = pra.clear(importing("Holder,huc,Cheap,Dear,30"))
    assert amounts(result, "huc_credit") == {"Holder": -1200}
    assert amounts(result, "deliverability_benefit") == {"Holder": -700, "Other": -2100}


def test_a_zdc_hedge_offsets_the_charge_and_no_more():
    plan = "Away,Cheap,20,0,Holder,frap,Holder,Dear"
    for hedge_mw, credit_usd in ((15, -600), (45, -800)):
        result = pra.clear(importing(f"Holder,zdc_hedge,Cheap,Dear,{hedge_mw}", plan=plan))
        assert amounts(result, "deliverability_charge") == {"Holder": 800}
        assert amounts(result, "zdc_hedge_credit") == {"Holder": credit_usd}


def test_hedges_share_a_surplus_that_runs_short():
    hedges = "Holder,zdc_hedge,Cheap,Dear,50\nOther,huc,Cheap,Dear,60\nOther,huc,Cheap,Dear,40\nThird,huc,Dear,Cheap,9"
    result = pra.clear(importing(hedges, plan="Away,Cheap,50,0,Holder,frap,Holder,Dear"))
    assert amounts(result, "zdc_hedge_credit") == {"Holder": -1333.33}
    assert amounts(result, "huc_credit") == {"Other": -2666.67}
    assert amounts(result, "deliverability_benefit") == {}


@pytest.mark.parametrize(
    ("hedge", "settings", "why"),
    [
        ("Holder,huc", {"year": "2018/19"}, "HUCs are not paid, because that rule starts in 2019/20"),
        ("Holder,huc", {"rules": "papers"}, "HUCs are not paid, because the case follows the 2023 papers"),
        ("Holder,huc", {"rules": ""}, "HUCs are not paid, because the case follows the 2023 papers"),
        ("Holder,zdc_hedge", {}, "has no MW from 'Cheap' in summer, so this hedge pays nothing"),
        ("Third,huc", {}, "'Third' has no load in 'Dear' in summer, so this hedge pays nothing"),
    ],
)
def test_a_hedge_that_is_not_paid_is_warned_of(hedge, settings, why):
    result = pra.clear(importing(f"{hedge},Cheap,Dear,30", **settings))
    assert sum(amounts(result, "deliverability_benefit").values()) == -4000
    assert why in result.warnings[0]


# Long outages


def on_outage(outages, year="2025/26"):
    """Out clears 10 of its 14 MW at $50, and daily CONE is $300."""
    return in_force(
        year,
        zones=ZONES + "A,North,,,,,109500",
        lses="lse,zone,peak_mw\nBig,A,75\nSmall,A,25",
        offers=OFFERS + "Out,A,6,0,Owner\nOut,A,4,20,Owner\nOut,A,4,90,Owner\nG2,A,200,50",
        planned_outages="resource,season,days,mw,replaced_mw\n" + "\n".join(f"Out,summer,{row}" for row in outages),
    )


@pytest.mark.parametrize(
    ("outages", "mw_days"),
    [
        (["41"], 100),
        (["31"], 0),
        (["20", "21"], 100),
        (["41,3"], 30),
        (["41,14"], 100),
        (["41,,4"], 60),
        (["20", "21,4"], 40),
        (["35", "10,4"], 6 * 4 + 4 * 14),
        (["31", "10,,10"], 0),
    ],
)
def test_unreplaced_mw_pay_for_their_days_past_31(outages, mw_days):
    result = pra.clear(on_outage(outages))
    totals = result.party_totals.set_index("party")
    assert totals.loc["Owner", "replacement_charge_usd"] == 350 * mw_days
    assert totals.loc[["Big", "Small"], "replacement_distribution_usd"].tolist() == [-262.5 * mw_days, -87.5 * mw_days]


def test_outages_were_not_charged_before_2023():
    result = pra.clear(on_outage(["41"], "2022/23"))
    assert amounts(result, "replacement_charge") == {}
    assert "not charged, because that rule starts in 2023/24" in result.warnings[0]


def test_party_totals_gain_columns_only_with_the_tables_behind_them():
    plain = set(pra.clear(in_force()).party_totals)
    assert len(plain) == 9
    assert set(pra.clear(on_outage(["3"])).party_totals) - plain == {
        "replacement_charge_usd",
        "replacement_distribution_usd",
    }


# Mitigation


def flagged(case):
    inputs = case._inputs
    return {flag.resource: flag for flag in conduct_flags(inputs, inputs.auctions[0])}


def test_the_default_reference_level_is_zero():
    tables = {"zones": ZONES + "A,North,100,,,,109500", "offers": OFFERS + "Low,A,50,29\nHigh,A,50,31\nOwn,A,50,60"}
    tables["reference_levels"] = "resource,reference_usd_mw_day\nOwn,40"
    case = in_force(**tables)
    assert list(flagged(case)) == ["High"]
    assert mitigated(case._inputs.auctions[0], flagged(case).values()).offers.price.tolist() == [29, 0, 60]
    assert not flagged(in_force("2015/16", **tables))
    assert not flagged(small_case(**tables))


def test_affiliates_withhold_together():
    tables = {
        "offers": OFFERS + "G1,A,70,0,East\nG2,A,70,0,West\nG3,A,70,0,Apart",
        "accredited_mw": "resource,accredited_mw\nG1,100\nG2,100\nG3,100",
        "affiliates": "participant,group\nEast,Parent\nWest,Parent",
    }
    assert list(flagged(in_force(**tables))) == ["G1", "G2"]
    mistyped = in_force(**tables | {"affiliates": "participant,group\nEast,Parent\nWest,Parent Co\nAprat,Parent"})
    assert "Did you mean 'Apart'?" in mistyped.warnings[0]
    assert "no other participant is in the group 'Parent Co'" in mistyped.warnings[1]
    earlier = in_force("2016/17", **tables)
    assert not flagged(earlier)
    assert "screened one by one" in earlier.warnings[0]


# The LCR


def lcr_case(figures):
    heading = "zone,subregion,initial_prmr_mw,cone_usd_mw_year,lcr_mw,lrr_mw,zia_mw,controllable_exports_mw"
    return in_force(
        settings=VERTICAL,
        zones=f"{heading}\nA,North,9000,50000,{figures}\nB,North,20000,50000",
        demand_curves="",
        offers=OFFERS + "Dear,A,30000,50\nCheap,B,30000,10",
    )


@pytest.mark.parametrize(
    ("figures", "lcr_mw"), [(",10000,3000,200", 6800), (",10000,3000", 7000), (",100,3000", 0), ("6800,10000", 6800)]
)
def test_the_lcr_is_lrr_less_zia_less_controllable_exports(figures, lcr_mw):
    result = pra.clear(lcr_case(figures))
    assert result.zones["cleared_mw"][0] == lcr_mw
    assert not result.warnings


def test_a_posted_lcr_wins_and_the_difference_is_told():
    result = pra.clear(lcr_case("18196.1,22692,5115"))
    assert result.zones["cleared_mw"][0] == 18196.1
    assert "17,577 MW" in result.warnings[0]


# Bad input


@pytest.mark.parametrize(
    ("name", "text", "why"),
    [
        ("zones", "zone,subregion,cone_usd_mw_year,lrr_mw\nA,North,50000,90", "no zia_mw column"),
        ("zones", "zone,subregion,cone_usd_mw_year,lrr_mw,zia_mw\nA,North,50000,,90", "row 2, column D"),
        ("zones", "zone,subregion,cone_usd_mw_year,deficiency_mw\nA,North,50000,5", "Move this figure"),
        ("lses", "lse,zone,peak_mw,election,adder_pct,deficiency_mw\nUs,A,100,opt_out,3,5", "covers the whole load"),
        ("lses", LSES + "Us,A,100,deficiency_charge,0", "contradicts the election"),
        ("hedges", "lse,kind,resource_zone,load_zone,mw\nUs,huc,A,A,5", "between two zones"),
        ("hedges", "lse,kind,resource_zone,load_zone,mw\nUs,huc,B,A,5", "'B' is not a zone"),
        ("hedges", "lse,kind,resource_zone,load_zone,mw\nUss,huc,B,A,5", "'Uss' is not an LSE"),
        ("planned_outages", "resource,season,days\nG9,summer,40", "'G9' is not a resource"),
        ("planned_outages", "resource,season,days\nG1,summer,60\nG1,summer,60", "add up to 120 days"),
        ("planned_outages", "resource,season,days,mw,replaced_mw\nG1,summer,40,5,6", "more than the MW that are out"),
        ("affiliates", "participant,group\nG1,One\nG1,Two", "in one group"),
        ("affiliates", "participant,group\nG1,Middle\nMiddle,Top", "Name the top group"),
    ],
)
def test_bad_input_is_refused_with_its_cure(name, text, why):
    with pytest.raises(pra.InputError, match=why):
        in_force(lses="lse,zone,peak_mw\nUs,A,100").replace(**{name: table(text)})


def test_an_explanation_of_a_fitted_case_ends_with_its_caveat():
    case = small_case(calibration="figure,basis\nThe curve,fitted")
    assert pra.clear(case).explain().splitlines()[-1].startswith("This case is fitted to a posting")
