"""The ranges of a cleared case."""

import math
from dataclasses import replace

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.bills import lse_costs, state_tables
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import PARTY_FIGURES
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ACP, ByStack, Name, case_figures, held_to, ranges_of, state_figures
from pra.tables.table import Table


def clear_with_ranges(inputs: Inputs, solver: str) -> Outcome:
    return with_ranges(Outcome.of(inputs, solver))


def with_ranges(outcome: Outcome) -> Outcome:
    if not has_assumed_offers(outcome.inputs):
        return outcome
    return replace(outcome, ranges=ranges_of({(): outcome_figures(outcome)}, {}))


def outcome_figures(outcome: Outcome, whole: Inputs | None = None, customers: Table | None = None) -> ByStack:
    """As `case_figures`, held to the outcome's own. For an outcome of only some seasons, give the `whole` case."""
    customers = outcome.inputs.tables["customers"] if customers is None else customers
    seasons = [auction.season for auction in outcome.inputs.auctions]
    figures = case_figures(whole or outcome.inputs, outcome.parties, seasons, customers)
    return held_to(figures, reported_figures(outcome, customers))


def reported_figures(outcome: Outcome, customers: Table) -> dict[Name, float]:
    """The figures on the case's own offers, as its tables give them."""
    reported: dict[Name, float] = {("total_cost_usd", "", ""): sum(outcome.total_cost_cents) / 100}
    for season, cents in zip(outcome.seasons, outcome.total_cost_cents, strict=True):
        auction = season.solved.auction
        prices = zip(auction.zones.names, season.acp.tolist(), strict=True)
        reported |= {(ACP, auction.season, zone): acp for zone, acp in prices}
        reported["total_cost_usd", auction.season, ""] = cents / 100
    for party, bill in outcome.bills.items():
        reported |= {(figure, "", party): getattr(bill, figure) for figure in PARTY_FIGURES}
    costs = lse_costs(outcome.inputs, outcome.bills)
    reported["cost_usd", "", ""] = math.fsum(costs["gross_cost_usd"])
    reported["bill_usd", "", ""] = math.fsum(costs["net_cost_usd"])
    return reported | state_figures(state_tables(outcome, customers))
