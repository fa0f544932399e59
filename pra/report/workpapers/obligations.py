"""From each load's peak to its Final PRMR and its shortfall, by the rules of `pra.auction.settlement.obligations`."""

import numpy as np

from pra.auction.settlement import obligations as rules
from pra.report.workpapers.season import LOAD_NUMBER, LSE_NUMBER, ZONE_NUMBER, SeasonSheets
from pra.report.workpapers.sheets import FLAG, Column, Source
from pra.report.workpapers.terms import ZERO, Term, call, choose, only_in, plain, rounded, to_the_cent
from pra.tables.results import FIGURE, MW, PERCENT, PRICE, USD

_SUBREGION_NUMBER = "The sub-region's place in this season's rows of subregions."
_DENOISED = 9
"""The decimals to which pra takes a requirement."""


def add_obligations(season: SeasonSheets) -> None:
    _fill_initial_prmr(season)
    _fill_elections(season)
    _fill_final_prmr(season)
    _fill_shortfalls(season)
    _fill_totals(season)
    _fill_opt_outs(season)


def _fill_initial_prmr(season: SeasonSheets) -> None:
    """A case with no lses table gives each zone's Initial PRMR, and its peak follows from that."""
    loads = season.auction.loads
    rows = season.loads
    lses = season.inputs.tables["lses"]
    prm_pct = season.terms["prm_pct"].only
    if len(lses):
        peak_mw, loss_pct = (
            season.fetch("lses", name, loads.record, lses[name][loads.record]) for name in ("peak_mw", "loss_pct")
        )
        peak = rows.given("peak_mw", peak_mw, MW, "Coincident peak demand, before losses.")
        losses = rows.given("loss_pct", loss_pct, PERCENT, "Transmission losses.")
        with_losses = rows.formula("peak_with_losses_mw", peak.cell * (1 + losses.cell / 100))
        rows.formula("initial_prmr_mw", rounded(with_losses.cell * (1 + prm_pct / 100), _DENOISED))
    else:
        given_mw = season.fetch("zones", "initial_prmr_mw", loads.record, loads.initial_prmr_mw)
        initial = rows.given("initial_prmr_mw", given_mw)
        rows.formula("peak_with_losses_mw", initial.cell / (1 + prm_pct / 100))
    rows.key("load_number", np.arange(rows.count), LOAD_NUMBER)
    rows.key("lse_number", loads.lse_number, LSE_NUMBER)
    rows.key("zone_number", loads.zone, ZONE_NUMBER)
    rows.key("subregion_number", season.auction.zones.subregion[loads.zone], _SUBREGION_NUMBER)
    season.zones.formula("initial_prmr_mw", rounded(_by_zone(season, rows["initial_prmr_mw"]), _DENOISED))


def _fill_elections(season: SeasonSheets) -> None:
    auction = season.auction
    loads = auction.loads
    rows = season.loads
    initial_mw = rows["initial_prmr_mw"].cell
    election = rows["election"].cell
    in_auction = rows.formula("in_auction", election == "auction", FLAG, "Whether it takes the margin.")
    opts_out = (election == "opt_out") | (election == "afrap")
    rows.formula("opted_out", opts_out, FLAG, "Whether it holds a fixed requirement with a plan.")
    cleared_mw = season.plans["cleared_mw"].total_where((season.plans["load_number"], rows["load_number"].cell))
    rows.formula("plan_mw", cleared_mw)

    part = rows.given(
        "part_deficiency_mw",
        loads.part_deficiency_mw,
        MW,
        "For a load in the auction: the MW that it puts on the deficiency charge.",
    )
    deficiency = rows.formula(
        "deficiency_mw",
        choose(
            in_auction.cell,
            np.minimum(part.cell, initial_mw),
            choose(election == "deficiency_charge", initial_mw, 0),
        ),
        MW,
        "The Initial PRMR that elects the deficiency charge.",
    )
    omitted_mw = deficiency.cell if auction.rules.omits_deficiency_load else ZERO
    rows.formula("omitted_mw", omitted_mw, MW, "The part of that which the rules leave out of the auction.")
    _fill_held_mw(season)


def _fill_held_mw(season: SeasonSheets) -> None:
    loads = season.auction.loads
    rows = season.loads
    peak_mw = rows["peak_with_losses_mw"].cell
    given_pct = np.where(loads.opted_out & ~loads.has_afrap, loads.adder_pct, np.nan)
    if len(season.inputs.tables["lses"]):
        given_pct = season.fetch("lses", "adder_pct", loads.record, given_pct)
    adder_pct = rows.given("adder_pct", given_pct, PERCENT, "The opt-out adder.").cell
    held_mw = rows["initial_prmr_mw"].cell + peak_mw * adder_pct / 100
    if loads.has_afrap.any():
        margin = rows.given("afrap_margin_pct", loads.afrap_margin_pct, PERCENT, "The margin that an AFRAP holds.")
        withheld = rows.given("afrap_withhold_pct", loads.afrap_withhold_pct, PERCENT, "What it withholds.")
        afrap_pct = np.maximum(margin.cell - season.terms["prm_pct"].only, 0)
        least_mw = rows.formula(
            "afrap_requirement_mw",
            rows["initial_prmr_mw"].cell + peak_mw * afrap_pct / 100,
            MW,
            "Peak x (1 + the higher of the PRM and that margin).",
        ).cell
        afrap_mw = np.minimum(np.maximum(rows["plan_mw"].cell, least_mw), least_mw + peak_mw * withheld.cell / 100)
        held_mw = only_in(loads.has_afrap, afrap_mw, held_mw)
    rows.formula("held_mw", held_mw, MW, "An opt-out's requirement: peak x (1 + PRM + adder).")


def _fill_final_prmr(season: SeasonSheets) -> None:
    rows = season.loads
    subregions = season.subregions
    bought = rows.formula(
        "bought_deficiency_mw",
        rows["deficiency_mw"].cell - rows["omitted_mw"].cell,
        MW,
        "The deficiency load that the auction buys.",
    )
    fixed = rows.formula(
        "fixed_mw",
        rules.fixed_prmr_mw(rows["opted_out"].cell, rows["held_mw"].cell, bought.cell),
        MW,
        "The part of its obligation that the auction does not move.",
    )
    moving = rows.formula(
        "moving_mw",
        rules.moving_prmr_mw(rows["in_auction"].cell, rows["initial_prmr_mw"].cell, rows["deficiency_mw"].cell),
        MW,
        "The Initial PRMR that takes the incremental margin.",
    )
    cleared = subregions.given("final_prmr_mw", season.cleared.solved.final_prmr_mw, source=Source.SOLVER)
    subregions.key("subregion_number", np.arange(subregions.count), _SUBREGION_NUMBER)
    all_fixed = subregions.formula("fixed_mw", _by_subregion(season, fixed), MW, "Its loads' fixed obligations.")
    all_moving = subregions.formula("moving_mw", _by_subregion(season, moving), MW, "Its loads' moving PRMR.")
    factor = subregions.formula(
        "margin_factor",
        rules.margin_factor(cleared.cell, all_fixed.cell, all_moving.cell),
        FIGURE,
        "What moving PRMR is multiplied by, so that the obligations add up to the MW cleared.",
    )
    own_factor = factor.at(season.auction.zones.subregion[season.auction.loads.zone])
    rows.formula("final_prmr_mw", rules.final_prmr_mw(fixed.cell, moving.cell, own_factor))


def _fill_shortfalls(season: SeasonSheets) -> None:
    rows = season.loads
    plans = season.plans
    zone = season.auction.loads.zone
    lcr = season.zones["lcr_mw"].at(zone)
    lcr_mw = only_in(~np.isnan(lcr.value), lcr, ZERO)
    share = rows.formula(
        "lcr_share_mw",
        rules.lcr_share_mw(lcr_mw, rows["initial_prmr_mw"].cell, season.zones["initial_prmr_mw"].at(zone)),
        MW,
        "Its share of the zone's LCR, by Initial PRMR.",
    )
    local = rows.formula(
        "local_plan_mw",
        plans["cleared_mw"].total_where(
            (plans["lse_number"], rows["lse_number"].cell),
            (plans["zone_number"], rows["zone_number"].cell),
        ),
        MW,
        "Its LSE's cleared plan MW that lie in the zone.",
    )
    uncovered = rows.formula(
        "uncovered_mw",
        rules.uncovered_mw(
            rows["in_auction"].cell,
            rows["bought_deficiency_mw"].cell,
            rows["final_prmr_mw"].cell,
            rows["plan_mw"].cell,
        ),
        MW,
        "What the auction buys in place of an opt-out's gap, or of deficiency load.",
    )
    local_gap = rows.formula(
        "local_gap_mw",
        rules.local_gap_mw(rows["opted_out"].cell, share.cell, local.cell),
        MW,
        "How far an opt-out's local plan is below its share of the LCR.",
    )
    shortfall = rows.formula(
        "shortfall_mw", rules.shortfall_mw(uncovered.cell, local_gap.cell, rows["omitted_mw"].cell)
    )
    in_all_zones = shortfall.total_where((rows["lse_number"], rows["lse_number"].cell))
    rows.formula("lse_shortfall_mw", in_all_zones, MW, "Its LSE's shortfall in all zones.")
    rows.formula("acp", season.zones["acp"].at(zone), PRICE, "The price of its zone.")


def _fill_totals(season: SeasonSheets) -> None:
    zones = season.zones
    loads = season.loads
    in_zone = season.awards["zone_number"], zones["zone_number"].cell
    zones.formula("offered_mw", season.awards["mw"].total_where(in_zone))
    cleared = zones.formula("cleared_mw", season.awards["cleared_mw"].total_where(in_zone))
    final = zones.formula("final_prmr_mw", _by_zone(season, loads["final_prmr_mw"]))
    zones.formula("net_import_mw", final.cell - cleared.cell)
    sought_mw = zones["initial_prmr_mw"].cell - _by_zone(season, loads["omitted_mw"])
    zones.formula("import_on_initial_mw", sought_mw - cleared.cell)
    usd_day = call("SUMPRODUCT", [final.whole, zones["acp"].whole], np.array([final.value @ zones["acp"].value]))
    total_cost = to_the_cent(usd_day * season.terms["days"].cell)
    season.terms.formula("total_cost_usd", total_cost, USD, "Final PRMR x ACP x days, over all zones.")

    subregions = season.subregions
    initial = subregions.formula("initial_prmr_mw", _by_subregion(season, loads["initial_prmr_mw"]))
    sought_mw = initial.cell - _by_subregion(season, loads["omitted_mw"])
    margin_pct = 100 * (subregions["final_prmr_mw"].cell / sought_mw - 1)
    subregions.formula("margin_pct", only_in(sought_mw.value > 0, margin_pct))
    factor = subregions["margin_factor"].cell
    has_margin = subregions["moving_mw"].value > 0
    points = rules.incremental_margin_points(factor, season.terms["prm_pct"].only)
    subregions.formula("incremental_margin_points", only_in(has_margin, points))
    subregions.formula("incremental_margin_pct", only_in(has_margin, 100 * (factor - 1)))


def _fill_opt_outs(season: SeasonSheets) -> None:
    loads = season.auction.loads
    chosen = np.flatnonzero(loads.opted_out | loads.refused)
    rows = season.result_rows("opt_outs")
    adder_pct = season.loads["adder_pct"].at(chosen)
    if loads.has_afrap.any():
        afrap_pct = np.maximum(season.loads["afrap_margin_pct"].at(chosen) - season.terms["prm_pct"].only, 0)
        adder_pct = only_in(loads.has_afrap[chosen], afrap_pct, adder_pct)
    rows.formula("adder_pct", adder_pct)
    rows.formula("requirement_mw", season.loads["final_prmr_mw"].at(chosen))
    its_plan = season.plans["load_number"], season.loads["load_number"].at(chosen)
    rows.formula("plan_offered_mw", season.plans["mw"].total_where(its_plan))
    for name in ("plan_mw", "lcr_share_mw", "local_plan_mw", "shortfall_mw"):
        rows.formula(name, season.loads[name].at(chosen))
    verdict = choose(rows["shortfall_mw"].cell > 0, "short", "met")
    rows.formula("verdict", only_in(~loads.refused[chosen], verdict, plain("refused")))


def _by_zone(season: SeasonSheets, column: Column) -> Term:
    return column.total_where((season.loads["zone_number"], season.zones["zone_number"].cell))


def _by_subregion(season: SeasonSheets, column: Column) -> Term:
    return column.total_where((season.loads["subregion_number"], season.subregions["subregion_number"].cell))
