"""Hold an outlook's elections to the opt-out's term: three years out at one adder, and three years in.

RBDC white paper, Figure 12 and 6.4.1. One year's case cannot show these breaches, since it holds no past elections.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.case.inputs import Inputs
from pra.tables.spelling import quoted
from pra.tables.years import first_year, year_name

_AS_GIVEN = "The outlook follows your changes all the same."


@dataclass(frozen=True)
class _OptOut:
    began: int | None
    """The calendar year in which it started, if that is known."""
    adders_pct: dict[str, float]
    """By season."""


@dataclass
class OptOutHistory:
    """It is given each year's case in turn."""

    _first: int | None = None
    _out: dict[str, _OptOut] = field(default_factory=dict)
    _came_back: dict[str, int] = field(default_factory=dict)

    def breaches(self, case: Inputs, year: int) -> list[str]:
        if self._first is None:
            self._first = year
        now = _opt_outs(case)
        warnings: list[str] = []
        for lse, before in self._out.items():
            if lse not in now and lse in case.tables["lses"]["lse"]:
                self._came_back[lse] = year
                warnings += _on_coming_back(lse, before, year, years_seen=year - self._first)
        for lse, own in now.items():
            if lse in self._out:
                now[lse] = _OptOut(began=own.began or self._out[lse].began, adders_pct=own.adders_pct)
                warnings += _on_new_adder(lse, self._out[lse], own, year)
            elif year > self._first:
                now[lse] = _OptOut(began=year, adders_pct=own.adders_pct)
                warnings += _on_opting_out(lse, self._came_back.get(lse), year)
        self._out = now
        return warnings


def _opt_outs(case: Inputs) -> dict[str, _OptOut]:
    found: dict[str, _OptOut] = {}
    for auction in case.auctions:
        loads = auction.loads
        for row in (loads.opted_out & ~loads.has_afrap).nonzero()[0]:
            own = found.setdefault(loads.lse[row], _OptOut(first_year(loads.lock_in_first_year[row]), {}))
            own.adders_pct[auction.season] = float(loads.adder_pct[row])
    return found


def _is_within_lock_in(began: int, year: int) -> bool:
    """After its first year. An opt-out that goes on is taken to be renewed."""
    return (year - began) % LOCK_IN_YEARS != 0


def _on_coming_back(lse: str, before: _OptOut, year: int, years_seen: int) -> Iterator[str]:
    leaves = f"{quoted(lse)} ends its opt-out in {year_name(year)}"
    if before.began is None:
        if years_seen < LOCK_IN_YEARS:
            yield f"{leaves}, and the case does not say when its three-year lock-in began. Check that it has ended."
    elif _is_within_lock_in(before.began, year):
        yield f"{leaves}, within a three-year lock-in, which MISO's paper does not allow. {_AS_GIVEN}"


def _on_new_adder(lse: str, before: _OptOut, now: _OptOut, year: int) -> Iterator[str]:
    began = now.began or before.began
    changed = any(before.adders_pct.get(season, pct) != pct for season, pct in now.adders_pct.items())
    if changed and (began is None or _is_within_lock_in(began, year)):
        yield (
            f"The adder of {quoted(lse)} changes in {year_name(year)}, but an opt-out keeps its first year's adder "
            f"for all three years of a lock-in. {_AS_GIVEN}"
        )


def _on_opting_out(lse: str, came_back: int | None, year: int) -> Iterator[str]:
    if came_back is not None and year - came_back < LOCK_IN_YEARS:
        yield (
            f"{quoted(lse)} comes back to the auction in {year_name(came_back)} and opts out again in "
            f"{year_name(year)}, but MISO's paper sets a term of three years in as well as out. {_AS_GIVEN}"
        )
