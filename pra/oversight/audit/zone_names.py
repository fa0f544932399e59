"""Match the zone names of a posting to those of a case."""

import re

from pra.auction.case.inputs import Inputs
from pra.tables.read.numbers import looks_numeric
from pra.tables.spelling import key


class ZoneNames:
    """Finds a case's zone from the way a posting writes it: Z1, Z01, Zone 1 (MN) and LRZ 1 are one zone."""

    def __init__(self, inputs: Inputs) -> None:
        self.names = list(dict.fromkeys(name for auction in inputs.auctions for name in auction.zones.names))
        short = [self._short(name) for name in self.names]
        self._by_short = {s: name for s, name in zip(short, self.names, strict=True) if short.count(s) == 1}

    @staticmethod
    def _short(name: str) -> str:
        if looks_numeric(name):  # 1.0 is not 10
            return re.sub(r"^0+(?=[0-9])|\.0+$", "", name)
        return re.sub(r"^(z|zone|lrz)0*(?=[0-9]+$)", "", key(name))

    def find(self, typed: str) -> str | None:
        if typed in self.names:
            return typed
        return self._by_short.get(self._short(typed)) or self._by_short.get(self._short(typed.split("(")[0].strip()))
