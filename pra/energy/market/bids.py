"""Demand bids, virtual bids and offers, and fixed interchange."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints, Names, positions, sum_by
from pra.energy.market.timeline import Timeline
from pra.tables.checks import among, given, refuse_strangers, refuse_twins, require
from pra.tables.table import Notes, Table

_INTERCHANGE = ("import", "export")


@dataclass(frozen=True)
class Bids:
    names: tuple[str, ...]
    kind: Names
    bus: Ints
    sign: Floats
    """1 for what supplies energy, and -1 for what takes it."""
    fixed: Flags
    price: Floats
    """0 for fixed interchange."""
    mw: Floats
    """By interval and bid."""

    def at_buses(self, kind: str, buses: int) -> Floats:
        """The MW of one kind, by interval and bus."""
        return sum_by(self.bus, self.mw * (self.kind == kind), buses)


def check_bids(tables: Mapping[str, Table], notes: Notes) -> None:
    bids = tables["bids"]
    refuse_twins(bids, ["bid"], notes, "Give each block its own name.")
    refuse_strangers(bids, "bus", tables["buses"], "bus", notes)
    fixed = among(bids, "kind", _INTERCHANGE)
    why = "interchange is fixed. Leave the price blank, or make it virtual_supply or virtual_demand."
    notes.refuse(bids, fixed & given(bids, "price_usd_mwh"), "price_usd_mwh", why)
    why = "a bid needs a price. Demand with no price goes in the load_mw column of the buses table."
    require(bids, ~fixed & given(bids, "kind"), "price_usd_mwh", why, notes)


def build_bids(tables: Mapping[str, Table], timeline: Timeline) -> Bids:
    table = tables["bids"]
    return Bids(
        names=tuple(table["bid"]),
        kind=table["kind"],
        bus=positions(table["bus"], list(tables["buses"]["bus"])),
        sign=np.where(among(table, "kind", ("virtual_supply", "import")), 1.0, -1.0),
        fixed=among(table, "kind", _INTERCHANGE),
        price=np.nan_to_num(table["price_usd_mwh"]),
        mw=timeline.scaled(table, "mw"),
    )
