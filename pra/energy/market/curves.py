"""Stepped reserve demand curves, and the figures that MISO builds its own from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.tables.table import Table
from pra.tables.times import split_stamp

SMALLEST_CONTINGENCY_MW = 100.0


@dataclass(frozen=True)
class Step:
    """A price that holds until `mw + share * requirement` has cleared, or `most_share` of the requirement."""

    price: float
    mw: float = 0.0
    share: float = 0.0
    most_share: float = 1.0
    per_energy_price: float = 0.0
    """How much of the energy price is added to this price."""


Curve = tuple[Step, ...]
"""Steps from the deepest shortage to the slightest."""


def up_to_mw(mw: float, price: float) -> Step:
    return Step(price, mw=mw)


def up_to_pct(pct: float, price: float) -> Step:
    return Step(price, share=pct / 100)


def short_by(mw: float, price: float) -> Step:
    """A price that holds while the shortfall is more than this."""
    return Step(price, mw=-mw, share=1.0)


def flat(price: float) -> Curve:
    return (up_to_pct(100, price),)


def step_ends(curve: Sequence[Step], required_mw: Floats) -> Floats:
    """The cleared MW at which each step ends, a row for each requirement given.

    >>> step_ends([up_to_pct(90, 98), short_by(20, 80), up_to_mw(500, 65)], np.array([100.0, 1000.0])).tolist()
    [[90.0, 90.0, 100.0], [900.0, 980.0, 980.0]]
    """
    mw, share, most = np.array([(step.mw, step.share, step.most_share) for step in curve]).T
    required = required_mw[:, None]
    return np.maximum.accumulate(np.clip(mw + share * required, 0.0, most * required), axis=1)


def fleet_loss_of_load(max_mw: Floats) -> list[tuple[float, float]]:
    """Levels of reserve, each with the chance that one contingency is as large (BPM-002, 5.2.1.1).

    Every resource of 100 MW or more is equally likely to trip.

    >>> fleet_loss_of_load(np.array([50.0, 100.0, 300.0, 300.0, 800.0]))
    [(100.0, 1.0), (300.0, 0.75), (800.0, 0.25)]
    """
    large = max_mw[max_mw >= SMALLEST_CONTINGENCY_MW]
    return [(size, float(np.mean(large >= size))) for size in np.unique(large).tolist()]


def proxy_heat_rate(peaker_offers: Table) -> float:
    """Schedule 28, IV: the cost of a one-hour run over the gas price, averaged by offer and day, then over all."""
    offers = peaker_offers.frame()
    cost = offers["energy_usd_mwh"] + (offers["start_up_usd"] + offers["no_load_usd_h"]) / offers["max_mw"]
    days = offers["day"].map(lambda text: split_stamp(text).day)
    return float((cost / offers["gas_price_usd_mmbtu"]).groupby([offers["offer"], days]).mean().mean())
