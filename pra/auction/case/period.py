"""What a total covers. A case of two seasons is never called the year."""

from collections.abc import Sequence

from pra.auction.case.auction import Auction

DAYS_IN_A_YEAR = 365


def is_whole_year(auctions: Sequence[Auction]) -> bool:
    return sum(auction.days for auction in auctions) >= DAYS_IN_A_YEAR


def period_of(auctions: Sequence[Auction]) -> str:
    """Words to follow "for" or "over": "the year", or else the seasons, such as "summer and fall"."""
    if is_whole_year(auctions):
        return "the year"
    *others, last = (auction.season for auction in auctions)
    return f"{', '.join(others)} and {last}" if others else last
