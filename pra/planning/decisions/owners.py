"""Which offers and which load count as a party's own. A utility often offers its units under another name."""

from collections.abc import Sequence
from dataclasses import dataclass

from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.planning.decisions.elected_auction import Holdings
from pra.tables.spelling import quoted, suggestion, words


@dataclass(frozen=True)
class Ownership:
    names: Sequence[str]
    """The LSE, and the other names that it gave."""
    owns_mw: bool
    free_mw: float
    """The most that it has for a plan in any season."""
    likely_other_names: Sequence[str]
    sellers: Sequence[str]
    """Everyone who offers outside a plan."""


def checked_owners(inputs: Inputs, lse: str, owners: Sequence[str]) -> list[str]:
    known = _sellers(inputs)
    for owner in owners:
        if owner != lse and owner not in known:
            raise InputError(f"{quoted(owner)} has no offers outside a plan. {suggestion(owner, known)}")
    return [owner for owner in dict.fromkeys(owners) if owner != lse]


def _sellers(inputs: Inputs) -> list[str]:
    return list(dict.fromkeys(name for m in inputs.auctions for name in m.offers.participant[~m.offers.in_plan]))


def ownership(inputs: Inputs, seasons: Sequence[Holdings]) -> Ownership:
    return Ownership(
        names=seasons[0].names,
        owns_mw=any(season.owned.any() for season in seasons),
        free_mw=max(float(season.free_mw.sum()) for season in seasons),
        likely_other_names=_likely_owners(inputs, seasons[0].names),
        sellers=_sellers(inputs),
    )


def _likely_owners(inputs: Inputs, names: Sequence[str]) -> list[str]:
    """Its affiliates, the owners of offers that name it, and sellers with no load whose names start as its own."""
    lse = names[0]
    offers = inputs.tables["offers"]
    affiliates = inputs.tables["affiliates"]
    group = dict(zip(affiliates["participant"], affiliates["group"], strict=True))
    rows = offers["lse"] == lse
    naming_it = {
        owner or name for owner, name in zip(offers["participant"][rows], offers["resource"][rows], strict=True)
    }
    lses = {name for auction in inputs.auctions for name in auction.loads.lse}
    return [
        seller
        for seller in _sellers(inputs)
        if seller not in names
        and (
            group.get(seller, seller) == group.get(lse, lse)
            or seller in naming_it
            or (seller not in lses and words(seller)[:1] == words(lse)[:1])
        )
    ]
