"""Match the names over a posting's columns to zones, sub-regions and the System."""

import re
from collections.abc import Iterable

from pra.auction.case.inputs import Inputs
from pra.tables.columns import SYSTEM
from pra.tables.read.numbers import looks_numeric
from pra.tables.spelling import key, words

_EXTERNAL = re.compile(r"(erz|external).*|e[0-9]+")
_SYSTEM = ("system", "systemwide", "total", "miso", "misototal", "systemtotal")


class ZoneNames:
    """Finds a zone from the way a posting writes it: Z1, Z01, Zone 1 (MN) and LRZ 1 are one zone."""

    def __init__(self, names: Iterable[str], subregions: Iterable[str] = (), external: Iterable[str] = ()) -> None:
        self.names = list(dict.fromkeys(names))
        self.subregions = list(subregions)
        self._external = set(external)
        short = [self._short(name) for name in self.names]
        self._by_short = {s: name for s, name in zip(short, self.names, strict=True) if short.count(s) == 1}

    @classmethod
    def of(cls, inputs: Inputs) -> "ZoneNames":
        names = (name for auction in inputs.auctions for name in auction.zones.names)
        return cls(names, inputs.auctions[0].zones.subregions, inputs.tables["external_zones"]["zone"])

    @staticmethod
    def _short(name: str) -> str:
        if looks_numeric(name):  # 1.0 is not 10
            return re.sub(r"^0+(?=[0-9])|\.0+$", "", name)
        return re.sub(r"^(z|zone|lrz)0*(?=[0-9]+$)", "", key(name))

    def find(self, typed: str) -> str | None:
        if typed in self.names:
            return typed
        return self._by_short.get(self._short(typed)) or self._by_short.get(self._short(typed.split("(")[0].strip()))

    def is_external(self, name: str) -> bool:
        return name in self._external

    def total(self, typed: str) -> str | None:
        """The sub-region that a name stands for, or System.

        >>> [ZoneNames([], ["North/Central", "South"]).total(name) for name in ("North", "MISO", "Z1")]
        ['North/Central', 'System', None]
        """
        if key(typed) in _SYSTEM:
            return SYSTEM
        said = set(words(typed)) - {"miso", "total", "region", "subregion"}
        found = [name for name in self.subregions if key(name) == key(typed)]
        found = found or [name for name in self.subregions if said and said <= set(words(name))]
        return found[0] if len(found) == 1 else None


class PostedNames(ZoneNames):
    """Also finds the totals, and any name that reads as an External Resource Zone."""

    def find(self, typed: str) -> str | None:
        return super().find(typed) or self.total(typed) or (typed if is_erz(typed) else None)

    def is_external(self, name: str) -> bool:
        return super().is_external(name) or (name not in self.names and is_erz(name))


def is_erz(name: str) -> bool:
    """
    >>> is_erz("ERZ"), is_erz("E20"), is_erz("External zones"), is_erz("Export")
    (True, True, True, False)
    """
    return len(name) < 30 and bool(_EXTERNAL.fullmatch(key(name)))
