"""One season's rows of each sheet, with what was given and what the solver found."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pra.arrays import Floats, Ints, names
from pra.report.workpapers.sheets import Papers, Rows, Source
from pra.report.workpapers.subject import Scenario
from pra.report.workpapers.terms import Term, call
from pra.tables.results import COUNT, MW, PERCENT, PRICE, USD

ZONE_NUMBER = "The zone's place in this season's rows of zones."
LOAD_NUMBER = "The load's place in this season's rows of obligations."
LSE_NUMBER = "One number for all the loads of an LSE."


class SeasonSheets:
    """`plan` has the places of the segments that are in a FRAP or an opt-out."""

    def __init__(self, papers: Papers, scenario: Scenario, number: int, tables: Mapping[str, pd.DataFrame]) -> None:
        self.number = number
        self.cleared = scenario.outcome.seasons[number]
        self.auction = self.cleared.solved.auction
        self._papers = papers
        self._scenario = scenario
        self.inputs = scenario.outcome.inputs
        self._tables = tables
        self.plan = np.flatnonzero(self.auction.offers.in_plan)
        self.zone_names = names(self.auction.zones.names)

        self.zones = self.result_rows("zones")
        self.subregions = self.result_rows("subregions")
        self.awards = self.result_rows("awards")
        self.loads = self.result_rows("obligations")
        self.terms = self.add_rows("season_terms", 1)
        self.plans = self.add_rows("plan_segments", len(self.plan))
        self.result_rows("transfers")

        self._fill_terms_and_prices()
        self._fill_awards()
        self._fill_plans()

    def add_rows(self, sheet: str, count: int) -> Rows:
        return self._papers.add_rows(sheet, count, self._scenario.name, self.auction.season)

    @property
    def days(self) -> Term:
        return self.terms["days"].only

    def fetch(self, table: str, column: str, records: Ints, figures: Floats) -> Term | Floats:
        return self._scenario.fetch(self.inputs.tables[table], column, records, figures)

    def result_rows(self, name: str) -> Rows:
        table = self._tables[name]
        frame = table[table["season"] == self.auction.season]
        rows = self.add_rows(name, len(frame))
        rows.copy(frame)
        return rows

    def _fill_terms_and_prices(self) -> None:
        auction = self.auction
        record = np.flatnonzero(self.inputs.tables["seasons"]["season"] == auction.season)
        days = self.fetch("seasons", "days", record, np.array([float(auction.days)]))
        prm_pct = self.fetch("seasons", "prm_pct", record, np.array([auction.prm_pct]))
        self.terms.given("days", days, COUNT, "Days in the season.")
        self.terms.given("prm_pct", prm_pct, PERCENT, "The Planning Reserve Margin.")
        self.terms.given("days_in_year", self.inputs.settings.days_in_year, COUNT, "Days in the planning year.")

        zones = self.zones
        acp = zones.given("acp", self.cleared.acp, source=Source.SOLVER)
        lowest_acp = call("MIN", [acp.whole], self.cleared.acp.min(keepdims=True))
        self.terms.formula("lowest_acp", lowest_acp, PRICE, "The lowest ACP of any zone.")
        zones.key("zone_number", np.arange(zones.count), ZONE_NUMBER)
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
        awards.key("zone_number", offers.zone, ZONE_NUMBER)
        awards.given("in_plan", offers.in_plan, COUNT, "1 in a FRAP or an opt-out, and otherwise 0.", Source.LABEL)

    def _fill_plans(self) -> None:
        loads = self.auction.loads
        offers = self.auction.offers
        served = offers.load[self.plan]
        zone = offers.zone[self.plan]
        plans = self.plans
        plans.label("resource", offers.resource[self.plan], "The resource.")
        plans.label("zone", self.zone_names[zone], "Its zone.")
        plans.label("lse", loads.lse[served], "The LSE whose plan it is.")
        plans.label("load_zone", self.zone_names[loads.zone[served]], "The zone of the load that it serves.")
        plans.formula("mw", self.awards["mw"].at(self.plan), MW, "The MW in the plan.")
        plans.formula("cleared_mw", self.awards["cleared_mw"].at(self.plan), MW, "The MW that cleared.")
        plans.formula("resource_acp", self.zones["acp"].at(zone), PRICE, "The price of its own zone.")
        plans.formula("load_acp", self.zones["acp"].at(loads.zone[served]), PRICE, "The price of its load's zone.")
        plans.key("load_number", served, LOAD_NUMBER)
        plans.key("lse_number", loads.lse_number[served], LSE_NUMBER)
        plans.key("zone_number", zone, ZONE_NUMBER)
