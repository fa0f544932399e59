"""Sentences that the decisions share: on scenarios, contracts and whose load is counted."""

from collections.abc import Iterator

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.case.period import is_whole_year
from pra.auction.outcome.ranges import Ranges
from pra.planning.decisions.risk import Risk
from pra.report.document.rounding import dollars
from pra.report.likely import LIKELY
from pra.tables.spelling import quoted
from pra.tables.words import usd


def on_average(risk: Risk) -> str:
    """Words to end a sentence that gives a mean."""
    if len(risk) == 1:
        return ""
    return f", on average over {len(risk):,} {'weighted ' if risk.weighted else ''}scenarios"


def on_ranges(ranges: Ranges) -> Iterator[str]:
    if ranges:
        yield (
            f"{LIKELY} The choices were found on the case's own stack, and then tried on each of the others. A figure "
            "with no range beside it is for that one stack."
        )


def without_range(ranges: Ranges, sentence: str) -> str:
    """For a sentence whose figure rests on assumed offers, if there are any, but was found on one stack alone."""
    if not ranges or not sentence:
        return sentence
    return f"{sentence} That rests on one stack of assumed offers, and has no range."


def on_contracts(contract_values: pd.DataFrame, risk: Risk) -> Iterator[str]:
    if len(contract_values):
        gain_usd = contract_values["gain_usd"].sum()
        yield (
            f"These figures count its contracts. As the case stands, they leave it {dollars(abs(gain_usd))} "
            f"{'worse' if gain_usd < 0 else 'better'} off than trading those MW in the auction{on_average(risk)}."
        )


def contract_break_even(inputs: Inputs, ranges: Ranges, prices: pd.DataFrame, column: str, when: str) -> Iterator[str]:
    """A sentence on the first zone of a table of prices by zone and season."""
    days = {auction.season: auction.days for auction in inputs.auctions}
    for zone in prices["zone"].head(1):
        rows = prices[(prices["zone"] == zone) & prices["season"].isin(days)]
        length = rows["season"].map(days)
        usd_mw = (rows[column] * length).sum()
        whole_year = is_whole_year([auction for auction in inputs.auctions if auction.season in set(rows["season"])])
        contract = "a year's contract" if whole_year else f"a contract for these {length.sum()} days"
        sentence = (
            f"{when}, {contract} in {zone} breaks even with the auction at {usd(usd_mw / length.sum())} "
            f"per MW-day, or {usd(usd_mw / 1000)} per {'kW-year' if whole_year else 'kW'}."
        )
        yield without_range(ranges, sentence)


def without_load(inputs: Inputs, participant: str) -> Iterator[str]:
    if not any((auction.loads.lse == participant).any() for auction in inputs.auctions):
        yield f"No LSE is named {quoted(participant)}, so no load is counted. If it serves load, give both one name."
