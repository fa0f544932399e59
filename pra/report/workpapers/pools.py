"""Sharing an amount out to the cent, as `pra.tables.cents.share_out` does.

Each step of the ledger has its own sheet of shares, so that no column depends on itself. LibreOffice calculates whole
columns at once, and gives wrong figures without a warning if one row of a column waits on another through other sheets.
"""

from typing import NamedTuple

import numpy as np

from pra.arrays import Ints
from pra.report.workpapers.sheets import Column, Rows
from pra.report.workpapers.terms import Term, call, choose, rounded
from pra.tables.cents import WEIGHT_PRECISION
from pra.tables.results import COUNT, FIGURE, USD

_CENT_DECIMALS = 6
"""A share is worked out to so many decimals of a cent, which keeps binary noise out of its whole cents."""


class Shares(NamedTuple):
    whole_usd: Column
    odd_usd: Column

    def total(self) -> Term:
        return self.whole_usd.total() + self.odd_usd.total()


def add_pools(rows: Rows, usd: Term) -> Column:
    return rows.formula("pool_usd", usd, USD, "What all who share it pay. It is negative when they are paid.")


def share_out(rows: Rows, pool: Ints, weights: Term) -> Shares:
    """`rows` have their pool_usd already. `pool` numbers them in rising order, so a pool's rows stand together."""
    first = np.searchsorted(pool, pool)
    last = np.searchsorted(pool, pool, side="right") - 1

    def in_pool(column: Column) -> Term:
        return call("SUM", [column.span(first, last)], np.bincount(pool, column.value)[pool])

    usd = rows["pool_usd"].cell
    weight = rows.formula("weight", weights, FIGURE, "What its share goes by.")
    all_weights = rows.formula("pool_weight", in_pool(weight), FIGURE, "The sum of the pool's weights.").cell
    cents = rows.formula(
        "pool_cents",
        choose(all_weights > 0, rounded(abs(usd) * 100, 0), 0),
        COUNT,
        "The pool in cents, without its sign. If nobody has a weight it is 0, and the money stays in the surplus.",
    ).cell
    exact = rows.formula(
        "exact_cents",
        choose(all_weights > 0, rounded(cents * (weight.cell / all_weights), _CENT_DECIMALS), 0),
        FIGURE,
        "Its exact share of those cents.",
    ).cell
    whole = rows.formula("whole_cents", call("INT", [exact], np.floor(exact.value)), COUNT, "That, rounded down.")
    odd_cents = rows.formula("pool_odd_cents", cents - in_pool(whole), COUNT, "The pool's cents that are then left.")
    remainder = rows.formula("remainder", exact - whole.cell, FIGURE, "The part of a cent that it has left.")
    noise = rows.formula(
        "tie_cents",
        2 / 10**_CENT_DECIMALS + cents / WEIGHT_PRECISION,
        FIGURE,
        "Remainders that are closer than this are equal.",
    )
    rank = rows.formula(
        "rank",
        _rank(remainder, noise.cell, first, last),
        COUNT,
        "Its place by remainder, largest first. Equal remainders go in the order of the rows.",
    )
    sign = call("SIGN", [usd], np.sign(usd.value))
    odd_usd = choose(rank.cell <= odd_cents.cell, sign / 100, 0)
    return Shares(
        whole_usd=rows.formula("share_usd", sign * whole.cell / 100, USD, "Its whole cents, with the pool's sign."),
        odd_usd=rows.formula("odd_cents_usd", odd_usd, USD, "Its odd cent, if its rank earns one."),
    )


def _rank(remainder: Column, noise: Term, first: Ints, last: Ints) -> Term:
    """How many of the pool's remainders are larger, and how many down to this row are equal."""
    count = len(first)
    is_larger = remainder.span(first, last) - remainder.cell > noise
    is_equal = abs(remainder.span(first, np.arange(count)) - remainder.cell) <= noise
    larger = np.zeros(count)
    equal = np.zeros(count)
    for start, end in set(zip(first.tolist(), (last + 1).tolist(), strict=True)):
        gaps = remainder.value[start:end] - remainder.value[start:end, None]
        larger[start:end] = (gaps > noise.value[start]).sum(axis=1)
        equal[start:end] = np.tril(np.abs(gaps) <= noise.value[start]).sum(axis=1)
    return call("SUMPRODUCT", [1 * is_larger], larger) + call("SUMPRODUCT", [1 * is_equal], equal)
