"""What the declaration of a settlement item holds. items.py has the declarations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from pra.arrays import Floats
from pra.auction.settlement.basis import Hedge, Load, PlanSegment, Segment

Kind = TypeVar("Kind", Segment, Load, PlanSegment, Hedge)
OfLoad = Callable[[Load], Floats]


@dataclass(frozen=True)
class Charge(Generic[Kind]):
    """MW x rate x the season's days, which is a credit where the rate is negative."""

    on: type[Kind]
    """What it is charged on, which says who pays."""
    mw: Callable[[Kind], Floats]
    rate: Callable[[Kind], Floats]
    from_surplus: bool = False
    """A credit that is paid only as far as the other items leave a surplus."""


@dataclass(frozen=True)
class Pool:
    """Money that loads share. With nobody to share it, it stays in the surplus."""

    of: tuple[str, ...] | None
    """The items whose charges it gives back, or whose credits it recovers. None means all that is left."""
    weights: tuple[OfLoad, ...]
    """The first of these that gives some load a share is used."""
    surplus_weights: OfLoad | None = None
    """Comes before those, where the pool is paid out to load."""
    cost_usd_day: OfLoad | None = None
    """What each load's part in the auction costs the pool, before it is shared."""
    by_zone: bool = False
    """Each zone has a pool of its own, for its own loads."""

    def weights_of(self, load: Load, amount: Floats, total: Callable[[Floats], Floats]) -> Floats:
        """Each load's weight in a pool of this amount, which is negative when it is paid out."""
        choices = (weigh(load) for weigh in self.weights)
        weights = np.where(amount < 0, self.surplus_weights(load), 0.0) if self.surplus_weights else next(choices)
        for choice in choices:
            weights = np.where(total(weights) > 0, weights, choice)
        return weights


@dataclass(frozen=True)
class Item:
    """An item has a charge, a pool, or both."""

    name: str
    description: str
    """One sentence, for its column in party_totals."""
    who: str
    how: str
    """With `who`, this is its row in the table of docs/settlement.md."""
    charge: Charge[Any] | None = None
    pool: Pool | None = None
    only_with: str = ""
    """The input table that its MW come from. A case without it has no column for this item, and keeps those it had."""

    @property
    def label(self) -> str:
        """
        >>> Item("zdc_hedge_credit", description="", who="", how="").label
        'ZDC hedge credit'
        """
        return self.name.replace("_", " ").capitalize().replace("Zdc", "ZDC").replace("Huc", "HUC")
