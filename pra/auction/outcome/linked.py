"""What `pra explain` says of offers that are linked across seasons."""

from collections.abc import Iterable, Iterator

from pra.arrays import Ints
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.season import SolvedSeason
from pra.tables.words import mw, usd

_MOST_NAMED = 3


def linked_margin(solved: SolvedSeason, segments: Ints) -> str:
    """The linked offers that break even at a price."""
    lead = (
        "a linked offer that just covers its cost" if len(segments) == 1 else "linked offers that just cover their cost"
    )
    return f"{lead}: {_described(solved, segments.tolist())}"


def linked_surprises(solved: SolvedSeason, zone: int) -> Iterator[str]:
    """A zone's linked offers whose awards are not what their price in this season alone would give."""
    offers = solved.auction.offers
    price = solved.zone_price[zone]
    here = [i for i in solved.break_even if offers.zone[i] == zone]
    if dear := [i for i in here if offers.price[i] > price + SOME_PRICE and solved.award_mw[i] > SOME_MW]:
        yield f"Linked MW clear here although they are offered above the price: {_described(solved, dear)}."
    unsold = [i for i in here if offers.price[i] < price - SOME_PRICE and solved.award_mw[i] < offers.mw[i] - SOME_MW]
    if unsold := [i for i in unsold if solved.break_even[i] > price + SOME_PRICE]:
        yield f"Linked MW are left here although they are offered below the price: {_described(solved, unsold)}."


def offers_left(solved: SolvedSeason, zone: int) -> bool:
    offers = solved.auction.offers
    return any(offers.zone[i] == zone and solved.award_mw[i] < offers.mw[i] - SOME_MW for i in solved.break_even)


def _described(solved: SolvedSeason, segments: Iterable[int]) -> str:
    auction = solved.auction
    offers = solved.auction.offers
    named = sorted(segments, key=lambda i: (-offers.mw[i], auction.links[int(offers.record[i])]))
    parts = []
    for i in named[:_MOST_NAMED]:
        others = " and ".join(
            season for season in auction.links[int(offers.record[i])].seasons if season != auction.season
        )
        needs = f"needs {usd(solved.break_even[i])}" if solved.break_even[i] > 0 else "needs nothing"
        parts.append(
            f"{offers.resource[i]} in {auction.zones.names[offers.zone[i]]} offers {mw(offers.mw[i])} at "
            f"{usd(offers.price[i])}, {needs} here after what it earns in {others}, and clears {mw(solved.award_mw[i])}"
        )
    if rest := named[_MOST_NAMED:]:
        parts.append(f"{len(rest):,} more clear {mw(solved.award_mw[rest].sum())}")
    return "; ".join(parts)
