"""How a plant that takes prices as given would share its MW among energy and the ancillary services, hour by hour."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from pra.arrays import Floats, denoised
from pra.energy.market.products import DOWNWARD, OFF_LINE, UPWARD
from pra.errors import SolverError

SHARE_COLUMNS = {
    "regulating": "regulating_pct",
    "spinning": "spinning_pct",
    "supplemental": "reserve_pct",
    "ramp_up": "ramp_pct",
    "ramp_down": "ramp_pct",
    "short_term": "short_term_pct",
}
"""For each ancillary service, the column of the plants table that says how much of it a plant can sell."""
PRICE_COLUMNS = {product: f"{product}_price_usd_mwh" for product in SHARE_COLUMNS} | {
    "supplemental": "reserve_price_usd_mwh"
}
_ON_LINE = tuple(product for product in SHARE_COLUMNS if product != "supplemental")
"""On line, contingency reserve is sold as spinning reserve, whose price is never the lower."""


@dataclass(frozen=True)
class Running:
    """By hour, for each MW of a plant that is on line."""

    output: Floats
    reserve_usd: Floats


def standby_usd(prices: Mapping[str, Floats], shares: Mapping[str, float]) -> Floats:
    """Off line, each MW sells one product, and the dearer comes first."""
    one, other = OFF_LINE
    earned = [
        prices[first] * shares[first] + prices[second] * min(shares[second], 1 - shares[first])
        for first, second in ((one, other), (other, one))
    ]
    return np.maximum(earned[0], earned[1])


def best_running(
    margin_usd: Floats, prices: Mapping[str, Floats], shares: Mapping[str, float], least: float
) -> Running:
    """Maximize margin x output + the sum of price x reserve, within each product's share, where

        output + upward reserves <= 1        output - downward reserves >= least

    These are the dispatch's own limits, so regulation needs room both ways.
    """
    if least == 1:
        return Running(output=np.ones(len(margin_usd)), reserve_usd=np.zeros(len(margin_usd)))
    worth_usd = np.column_stack([margin_usd, *(prices[product] for product in _ON_LINE)])
    distinct_usd, hour = np.unique(worth_usd, axis=0, return_inverse=True)
    count = len(distinct_usd)
    headroom = [1.0, *(float(product in UPWARD) for product in _ON_LINE)]
    footroom = [-1.0, *(float(product in DOWNWARD) for product in _ON_LINE)]
    solved = linprog(
        -distinct_usd.ravel(),
        A_ub=sparse.kron(sparse.identity(count), np.array([headroom, footroom]), format="csr"),
        b_ub=np.tile([1.0, -least], count),
        bounds=np.tile([(least, 1.0), *((0.0, shares[product]) for product in _ON_LINE)], (count, 1)),
    )
    if not solved.success:
        raise SolverError(f"A plant's MW could not be shared among the products: {solved.message}")
    sold = denoised(solved.x).reshape(count, -1)[hour.ravel()]
    return Running(output=sold[:, 0], reserve_usd=(sold * worth_usd)[:, 1:].sum(axis=1))
