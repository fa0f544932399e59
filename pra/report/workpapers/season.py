"""One season's sheets, from the peaks and the solver's results to each load's obligation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import Floats, Ints, names, positions
from pra.auction.settlement import obligations as rules
from pra.auction.settlement import outages as outage_rules
from pra.auction.settlement.basis import Hedge, Load, PlanSegment, Segment
from pra.auction.settlement.outages import LongOutages
from pra.report.workpapers.sheets import FLAG, Column, Papers, Rows, Source
from pra.report.workpapers.subject import Scenario
from pra.report.workpapers.terms import ZERO, Term, call, choose, only_in, plain, rounded, to_the_cent
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, USD

_ZONE_NUMBER = "The zone's place in this season's rows of zones."
_LOAD_NUMBER = "The load's place in this season's rows of obligations."
_LSE_NUMBER = "One number for all the loads of an LSE."
_SUBREGION_NUMBER = "The sub-region's place in this season's rows of subregions."
_RESOURCE_NUMBER = "One number for each resource that has a long outage."
_DENOISED = 9
"""The decimals to which pra takes a requirement."""


class SeasonSheets:
    """Its rows of each sheet. `subjects` has what the settlement items are charged on, as terms, with their rows."""

    def __init__(self, papers: Papers, scenario: Scenario, number: int, tables: Mapping[str, pd.DataFrame]) -> None:
        self.number = number
        self.cleared = scenario.outcome.seasons[number]
        self.auction = self.cleared.solved.auction
        self._papers = papers
        self._scenario = scenario
        self._inputs = scenario.outcome.inputs
        self._tables = tables
        self._plan = np.flatnonzero(self.auction.offers.in_plan)
        self._zone_names = names(self.auction.zones.names)

        self.zones = self._result_rows("zones")
        self.subregions = self._result_rows("subregions")
        self.awards = self._result_rows("awards")
        self.loads = self._result_rows("obligations")
        self.terms = self.add_rows("season_terms", 1)
        self.plans = self.add_rows("plan_segments", len(self._plan))
        self._result_rows("transfers")

        self._fill_terms_and_prices()
        self._fill_awards()
        self._fill_plans()
        self._fill_initial_prmr()
        self._fill_elections()
        self._fill_final_prmr()
        self._fill_shortfalls()
        self._fill_totals()
        self._fill_opt_outs()
        self.load = self._load()
        self.subjects: dict[type, tuple[Any, Rows]] = {
            Segment: (self._segment(), self.awards),
            Load: (self.load, self.loads),
        }
        if len(self._plan):
            self.subjects[PlanSegment] = self._plan_segment(), self.plans
        if len(self.auction.hedges.load):
            hedges = self.add_rows("hedge_credits", len(self.auction.hedges.load))
            self.subjects[Hedge] = self._hedge(hedges), hedges

    def add_rows(self, sheet: str, count: int) -> Rows:
        return self._papers.add_rows(sheet, count, self._scenario.name, self.auction.season)

    @property
    def days(self) -> Term:
        return self.terms["days"].only

    def fetch(self, table: str, column: str, records: Ints, figures: Floats) -> Term | Floats:
        return self._scenario.fetch(self._inputs.tables[table], column, records, figures)

    def _result_rows(self, name: str) -> Rows:
        table = self._tables[name]
        frame = table[table["season"] == self.auction.season]
        rows = self.add_rows(name, len(frame))
        rows.copy(frame)
        return rows

    def _fill_terms_and_prices(self) -> None:
        auction = self.auction
        record = np.flatnonzero(self._inputs.tables["seasons"]["season"] == auction.season)
        days = self.fetch("seasons", "days", record, np.array([float(auction.days)]))
        prm_pct = self.fetch("seasons", "prm_pct", record, np.array([auction.prm_pct]))
        self.terms.given("days", days, COUNT, "Days in the season.")
        self.terms.given("prm_pct", prm_pct, PERCENT, "The Planning Reserve Margin.")
        self.terms.given("days_in_year", self._inputs.settings.days_in_year, COUNT, "Days in the planning year.")

        zones = self.zones
        acp = zones.given("acp", self.cleared.acp, source=Source.SOLVER)
        lowest_acp = call("MIN", [acp.whole], self.cleared.acp.min(keepdims=True))
        self.terms.formula("lowest_acp", lowest_acp, PRICE, "The lowest ACP of any zone.")
        zones.key("zone_number", np.arange(zones.count), _ZONE_NUMBER)
        records = np.where(auction.zones.local, auction.zones.record, 0)
        cone = self.fetch("zones", "cone_usd_mw_year", records, auction.zones.cone_usd_mw_year)
        if isinstance(cone, Term):
            cone = Term(np.where(auction.zones.local, cone.text, ""), auction.zones.capping_cone)
        else:
            cone = auction.zones.capping_cone
        zones.given("cone_usd_mw_year", cone, USD, "CONE. An external zone takes the highest in its sub-regions.")
        lcr_mw = np.where(auction.zones.local, auction.zones.lcr_mw, np.nan)
        zones.given("lcr_mw", self.fetch("zones", "lcr_mw", records, lcr_mw), MW, "The Local Clearing Requirement.")

    def _fill_awards(self) -> None:
        offers = self.auction.offers
        awards = self.awards
        awards.given("mw", offers.mw)
        awards.given("price_usd_mw_day", offers.price)
        awards.given("cleared_mw", self.cleared.solved.award_mw, source=Source.SOLVER)
        awards.formula("acp", self.zones["acp"].at(offers.zone))
        awards.key("zone_number", offers.zone, _ZONE_NUMBER)
        awards.given("in_plan", offers.in_plan, COUNT, "1 in a FRAP or an opt-out, and otherwise 0.", Source.LABEL)

    def _fill_plans(self) -> None:
        loads = self.auction.loads
        offers = self.auction.offers
        served = offers.load[self._plan]
        zone = offers.zone[self._plan]
        plans = self.plans
        plans.label("resource", offers.resource[self._plan], "The resource.")
        plans.label("zone", self._zone_names[zone], "Its zone.")
        plans.label("lse", loads.lse[served], "The LSE whose plan it is.")
        plans.label("load_zone", self._zone_names[loads.zone[served]], "The zone of the load that it serves.")
        plans.formula("mw", self.awards["mw"].at(self._plan), MW, "The MW in the plan.")
        plans.formula("cleared_mw", self.awards["cleared_mw"].at(self._plan), MW, "The MW that cleared.")
        plans.formula("resource_acp", self.zones["acp"].at(zone), PRICE, "The price of its own zone.")
        plans.formula("load_acp", self.zones["acp"].at(loads.zone[served]), PRICE, "The price of its load's zone.")
        plans.key("load_number", served, _LOAD_NUMBER)
        plans.key("lse_number", loads.lse_number[served], _LSE_NUMBER)
        plans.key("zone_number", zone, _ZONE_NUMBER)

    def _fill_initial_prmr(self) -> None:
        """A case with no lses table gives each zone's Initial PRMR, and its peak follows from that."""
        loads = self.auction.loads
        rows = self.loads
        lses = self._inputs.tables["lses"]
        prm_pct = self.terms["prm_pct"].only
        if len(lses):
            peak_mw, loss_pct = (
                self.fetch("lses", name, loads.record, lses[name][loads.record]) for name in ("peak_mw", "loss_pct")
            )
            peak = rows.given("peak_mw", peak_mw, MW, "Coincident peak demand, before losses.")
            losses = rows.given("loss_pct", loss_pct, PERCENT, "Transmission losses.")
            with_losses = rows.formula("peak_with_losses_mw", peak.cell * (1 + losses.cell / 100))
            rows.formula("initial_prmr_mw", rounded(with_losses.cell * (1 + prm_pct / 100), _DENOISED))
        else:
            given_mw = self.fetch("zones", "initial_prmr_mw", loads.record, loads.initial_prmr_mw)
            initial = rows.given("initial_prmr_mw", given_mw)
            rows.formula("peak_with_losses_mw", initial.cell / (1 + prm_pct / 100))
        rows.key("load_number", np.arange(rows.count), _LOAD_NUMBER)
        rows.key("lse_number", loads.lse_number, _LSE_NUMBER)
        rows.key("zone_number", loads.zone, _ZONE_NUMBER)
        rows.key("subregion_number", self.auction.zones.subregion[loads.zone], _SUBREGION_NUMBER)
        self.zones.formula("initial_prmr_mw", rounded(self._by_zone(rows["initial_prmr_mw"]), _DENOISED))

    def _fill_elections(self) -> None:
        auction = self.auction
        loads = auction.loads
        rows = self.loads
        initial_mw = rows["initial_prmr_mw"].cell
        election = rows["election"].cell
        in_auction = rows.formula("in_auction", election == "auction", FLAG, "Whether it takes the margin.")
        opts_out = (election == "opt_out") | (election == "afrap")
        rows.formula("opted_out", opts_out, FLAG, "Whether it holds a fixed requirement with a plan.")
        cleared_mw = self.plans["cleared_mw"].total_where((self.plans["load_number"], rows["load_number"].cell))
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
        self._fill_held_mw()

    def _fill_held_mw(self) -> None:
        loads = self.auction.loads
        rows = self.loads
        peak_mw = rows["peak_with_losses_mw"].cell
        given_pct = np.where(loads.opted_out & ~loads.has_afrap, loads.adder_pct, np.nan)
        if len(self._inputs.tables["lses"]):
            given_pct = self.fetch("lses", "adder_pct", loads.record, given_pct)
        adder_pct = rows.given("adder_pct", given_pct, PERCENT, "The opt-out adder.").cell
        held_mw = rows["initial_prmr_mw"].cell + peak_mw * adder_pct / 100
        if loads.has_afrap.any():
            margin = rows.given("afrap_margin_pct", loads.afrap_margin_pct, PERCENT, "The margin that an AFRAP holds.")
            withheld = rows.given("afrap_withhold_pct", loads.afrap_withhold_pct, PERCENT, "What it withholds.")
            afrap_pct = np.maximum(margin.cell - self.terms["prm_pct"].only, 0)
            least_mw = rows.formula(
                "afrap_requirement_mw",
                rows["initial_prmr_mw"].cell + peak_mw * afrap_pct / 100,
                MW,
                "Peak x (1 + the higher of the PRM and that margin).",
            ).cell
            afrap_mw = np.minimum(np.maximum(rows["plan_mw"].cell, least_mw), least_mw + peak_mw * withheld.cell / 100)
            held_mw = only_in(loads.has_afrap, afrap_mw, held_mw)
        rows.formula("held_mw", held_mw, MW, "An opt-out's requirement: peak x (1 + PRM + adder).")

    def _fill_final_prmr(self) -> None:
        rows = self.loads
        subregions = self.subregions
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
        cleared = subregions.given("final_prmr_mw", self.cleared.solved.final_prmr_mw, source=Source.SOLVER)
        subregions.key("subregion_number", np.arange(subregions.count), _SUBREGION_NUMBER)
        all_fixed = subregions.formula("fixed_mw", self._by_subregion(fixed), MW, "Its loads' fixed obligations.")
        all_moving = subregions.formula("moving_mw", self._by_subregion(moving), MW, "Its loads' moving PRMR.")
        factor = subregions.formula(
            "margin_factor",
            rules.margin_factor(cleared.cell, all_fixed.cell, all_moving.cell),
            FIGURE,
            "What moving PRMR is multiplied by, so that the obligations add up to the MW cleared.",
        )
        own_factor = factor.at(self.auction.zones.subregion[self.auction.loads.zone])
        rows.formula("final_prmr_mw", rules.final_prmr_mw(fixed.cell, moving.cell, own_factor))

    def _fill_shortfalls(self) -> None:
        rows = self.loads
        plans = self.plans
        zone = self.auction.loads.zone
        lcr = self.zones["lcr_mw"].at(zone)
        lcr_mw = only_in(~np.isnan(lcr.value), lcr, ZERO)
        share = rows.formula(
            "lcr_share_mw",
            rules.lcr_share_mw(lcr_mw, rows["initial_prmr_mw"].cell, self.zones["initial_prmr_mw"].at(zone)),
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
        rows.formula("acp", self.zones["acp"].at(zone), PRICE, "The price of its zone.")

    def _fill_totals(self) -> None:
        zones = self.zones
        loads = self.loads
        in_zone = self.awards["zone_number"], zones["zone_number"].cell
        zones.formula("offered_mw", self.awards["mw"].total_where(in_zone))
        cleared = zones.formula("cleared_mw", self.awards["cleared_mw"].total_where(in_zone))
        final = zones.formula("final_prmr_mw", self._by_zone(loads["final_prmr_mw"]))
        zones.formula("net_import_mw", final.cell - cleared.cell)
        sought_mw = zones["initial_prmr_mw"].cell - self._by_zone(loads["omitted_mw"])
        zones.formula("import_on_initial_mw", sought_mw - cleared.cell)
        usd_day = call("SUMPRODUCT", [final.whole, zones["acp"].whole], np.array([final.value @ zones["acp"].value]))
        total_cost = to_the_cent(usd_day * self.terms["days"].cell)
        self.terms.formula("total_cost_usd", total_cost, USD, "Final PRMR x ACP x days, over all zones.")

        subregions = self.subregions
        initial = subregions.formula("initial_prmr_mw", self._by_subregion(loads["initial_prmr_mw"]))
        sought_mw = initial.cell - self._by_subregion(loads["omitted_mw"])
        margin_pct = 100 * (subregions["final_prmr_mw"].cell / sought_mw - 1)
        subregions.formula("margin_pct", only_in(sought_mw.value > 0, margin_pct))
        factor = subregions["margin_factor"].cell
        has_margin = subregions["moving_mw"].value > 0
        points = rules.incremental_margin_points(factor, self.terms["prm_pct"].only)
        subregions.formula("incremental_margin_points", only_in(has_margin, points))
        subregions.formula("incremental_margin_pct", only_in(has_margin, 100 * (factor - 1)))

    def _fill_opt_outs(self) -> None:
        loads = self.auction.loads
        chosen = np.flatnonzero(loads.opted_out | loads.refused)
        rows = self._result_rows("opt_outs")
        adder_pct = self.loads["adder_pct"].at(chosen)
        if loads.has_afrap.any():
            afrap_pct = np.maximum(self.loads["afrap_margin_pct"].at(chosen) - self.terms["prm_pct"].only, 0)
            adder_pct = only_in(loads.has_afrap[chosen], afrap_pct, adder_pct)
        rows.formula("adder_pct", adder_pct)
        rows.formula("requirement_mw", self.loads["final_prmr_mw"].at(chosen))
        its_plan = self.plans["load_number"], self.loads["load_number"].at(chosen)
        rows.formula("plan_offered_mw", self.plans["mw"].total_where(its_plan))
        for name in ("plan_mw", "lcr_share_mw", "local_plan_mw", "shortfall_mw"):
            rows.formula(name, self.loads[name].at(chosen))
        verdict = choose(rows["shortfall_mw"].cell > 0, "short", "met")
        rows.formula("verdict", only_in(~loads.refused[chosen], verdict, plain("refused")))

    def _by_zone(self, column: Column) -> Term:
        return column.total_where((self.loads["zone_number"], self.zones["zone_number"].cell))

    def _by_subregion(self, column: Column) -> Term:
        return column.total_where((self.loads["subregion_number"], self.subregions["subregion_number"].cell))

    def _load(self) -> Load:
        zone = self.auction.loads.zone
        own = ("in_auction", "initial_prmr_mw", "final_prmr_mw", "plan_mw", "uncovered_mw", "shortfall_mw")
        terms: dict[str, Any] = {name: self.loads[name].cell for name in (*own, "lse_shortfall_mw", "acp")}
        terms["lowest_acp"] = self.terms["lowest_acp"].only
        terms["zone_final_prmr_mw"] = self.zones["final_prmr_mw"].at(zone)
        terms["zone_import_mw"] = self.zones["net_import_mw"].at(zone)
        terms["cone_usd_mw_year"] = self.zones["cone_usd_mw_year"].at(zone)
        terms["days_in_year"] = self.terms["days_in_year"].only
        return Load(**terms)

    def _segment(self) -> Segment:
        awards = self.awards
        terms: dict[str, Any] = {name: awards[name].cell for name in ("in_plan", "cleared_mw", "acp")}
        terms["offer_price"] = awards["price_usd_mw_day"].cell
        terms["covered_loss"] = ZERO
        if self.cleared.covered_loss is not None:
            meaning = "For a linked offer: the part of its loss that its other seasons pay for."
            covered = awards.given("covered_loss", self.cleared.covered_loss, PRICE, meaning, Source.SOLVER)
            terms["covered_loss"] = covered.cell
        terms["unreplaced_mw"] = self._unreplaced_mw()
        terms["cone_usd_mw_year"] = self.zones["cone_usd_mw_year"].at(self.auction.offers.zone)
        return Segment(**terms)

    def _unreplaced_mw(self) -> Term:
        outages = LongOutages.of(self.auction)
        if outages is None:
            return ZERO
        awards = self.awards
        resource = positions(self.auction.offers.resource, outages.resources)
        awards.key("resource_number", np.where(resource >= 0, resource, np.nan), _RESOURCE_NUMBER)

        rows = self.add_rows("long_outages", len(outages.days))
        rows.label("resource", names(outages.resources)[outages.resource], "The resource.")
        days = rows.given("days", outages.days, COUNT, "The outage's days in the season.")
        mw = rows.given("mw", outages.mw, MW, "The MW out. Blank means the whole resource.")
        replaced = rows.given("replaced_mw", outages.replaced_mw, MW, "The MW that other capacity replaces.")
        number = rows.key("resource_number", outages.resource, _RESOURCE_NUMBER)
        cleared_mw = awards["cleared_mw"].total_where((awards["resource_number"], number.cell))
        cleared = rows.formula("cleared_mw", cleared_mw, MW, "What the resource cleared.")
        depth_mw = rounded(outage_rules.out_mw(mw.cell, cleared.cell, replaced.cell), 12)
        depth = rows.formula("out_mw", depth_mw, MW, "The cleared MW that are out and not replaced.")
        deeper = rows.formula(
            "deeper_days",
            _deeper_days(rows, days, depth, number),
            COUNT,
            "The days of its resource's outages that are deeper, or are as deep and listed earlier.",
        )
        charged = rows.formula(
            "charged_days",
            outage_rules.charged_days(days.cell, deeper.cell),
            COUNT,
            f"Its days beyond the {outage_rules.FREE_OUTAGE_DAYS} that are free.",
        )
        mw_days = rows.formula("mw_days", depth.cell * charged.cell, FIGURE, "The MW out, times those days.")
        in_all = mw_days.total_where((number, number.cell))
        all_mw_days = rows.formula("resource_mw_days", in_all, FIGURE, "The same, for all its resource's outages.")

        first_outage = np.searchsorted(outages.resource, np.maximum(resource, 0))
        unreplaced_mw = outage_rules.unreplaced_mw(
            resource_mw_days=all_mw_days.at(first_outage),
            cleared_mw=awards["cleared_mw"].cell,
            resource_cleared_mw=cleared.at(first_outage),
            days=self.days,
        )
        return only_in(resource >= 0, unreplaced_mw, ZERO)

    def _plan_segment(self) -> PlanSegment:
        terms: dict[str, Any] = {name: self.plans[name].cell for name in ("cleared_mw", "load_acp", "resource_acp")}
        return PlanSegment(**terms)

    def _hedge(self, rows: Rows) -> Hedge:
        hedges = self.auction.hedges
        plans = self.plans
        load_zone = self.auction.loads.zone[hedges.load]
        rows.label("lse", self.auction.loads.lse[hedges.load], "The LSE that holds it.")
        rows.label("kind", np.where(hedges.is_huc, "huc", "zdc_hedge"), "zdc_hedge or huc.")
        rows.label("resource_zone", self._zone_names[hedges.resource_zone], "The zone of the resource.")
        rows.label("load_zone", self._zone_names[load_zone], "The zone of the load.")
        rows.given("mw", hedges.mw, MW, "The MW of the LSE's hedges of this kind on this path.")
        rows.formula("is_huc", rows["kind"].cell == "huc", FLAG, "Whether it is a HUC.")
        on_path = (
            (plans["load_number"], rows.key("load_number", hedges.load, _LOAD_NUMBER).cell),
            (plans["zone_number"], rows.key("zone_number", hedges.resource_zone, _ZONE_NUMBER).cell),
        )
        rows.formula("plan_mw", plans["cleared_mw"].total_where(*on_path), MW, "The cleared plan MW on this path.")
        rows.formula("resource_acp", self.zones["acp"].at(hedges.resource_zone), PRICE, "The resource's ACP.")
        rows.formula("load_acp", self.zones["acp"].at(load_zone), PRICE, "The load's ACP.")
        columns = "is_huc", "mw", "plan_mw", "load_acp", "resource_acp"
        terms: dict[str, Any] = {name: rows[name].cell for name in columns}
        return Hedge(**terms)


def _deeper_days(rows: Rows, days: Column, depth: Column, resource: Column) -> Term:
    place = rows.key("outage_number", np.arange(rows.count), "The outage's place in this season's rows.")
    is_deeper = (depth.whole > depth.cell) + (depth.whole == depth.cell) * (place.whole < place.cell)
    comes_first = (depth.value > depth.value[:, None]) | (
        (depth.value == depth.value[:, None]) & (place.value < place.value[:, None])
    )
    value = (comes_first & (resource.value == resource.value[:, None])) @ days.value
    return call("SUMPRODUCT", [(resource.whole == resource.cell) * is_deeper * days.whole], value)
