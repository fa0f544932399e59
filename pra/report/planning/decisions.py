"""Sentences that the decisions share: on scenarios, contracts and whose load is counted."""

from collections.abc import Iterator

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.case.period import is_whole_year
from pra.auction.outcome.ranges import Likely, Ranges
from pra.planning.decisions.bilateral import AS_IT_STANDS
from pra.planning.decisions.risk import Risk
from pra.ranges.figures import CONTRACT_PRICE
from pra.report.document.rounding import dollars, price
from pra.report.likely import LIKELY
from pra.tables.spelling import quoted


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


def on_contracts(contract_values: pd.DataFrame, risk: Risk, likely: Likely) -> Iterator[str]:
    if len(contract_values):
        gain_usd = contract_values["gain_usd"].sum()
        size = dollars(abs(gain_usd), *(likely.negated if gain_usd < 0 else likely))
        yield (
            f"These figures count its contracts. As the case stands, they leave it {size} "
            f"{'worse' if gain_usd < 0 else 'better'} off than trading those MW in the auction{on_average(risk)}."
        )


def contract_gain(ranges: Ranges, party: str, choice: str = AS_IT_STANDS) -> Likely:
    return ranges.dollars("gain_usd", party, choice)


def contract_break_even(
    inputs: Inputs, ranges: Ranges, choice: str, prices: pd.DataFrame, column: str, when: str
) -> Iterator[str]:
    """A sentence on the first zone of a table of prices by zone and season."""
    days = {auction.season: auction.days for auction in inputs.auctions}
    for zone in prices["zone"].head(1):
        rows = prices[(prices["zone"] == zone) & prices["season"].isin(days)]
        length = rows["season"].map(days)
        usd_mw = (rows[column] * length).sum()
        whole_year = is_whole_year([auction for auction in inputs.auctions if auction.season in set(rows["season"])])
        contract = "a year's contract" if whole_year else f"a contract for these {length.sum()} days"
        likely = ranges.dollars(CONTRACT_PRICE, zone, choice)
        likely_usd_kw = (None if end is None else end * length.sum() / 1000 for end in likely)
        yield (
            f"{when}, {contract} in {zone} breaks even with the auction at {price(usd_mw / length.sum(), *likely)} "
            f"per MW-day, or {price(usd_mw / 1000, *likely_usd_kw)} per {'kW-year' if whole_year else 'kW'}."
        )


def without_load(inputs: Inputs, participant: str) -> Iterator[str]:
    if not any((auction.loads.lse == participant).any() for auction in inputs.auctions):
        yield f"No LSE is named {quoted(participant)}, so no load is counted. If it serves load, give both one name."
