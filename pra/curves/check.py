"""The Monte Carlo check of curves: their mean price against Net CONE, and the reliability that they buy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pra.adequacy.requirement.mri import never_rising
from pra.adequacy.simulation.simulator import METRICS
from pra.adequacy.study.settings import Settings
from pra.arrays import Floats, Ints
from pra.curves.columns import RESULT_TABLES
from pra.curves.rbdc import Rbdc
from pra.errors import InputError

DRAWS = 10_000
_FACTORS = (0.01, 100.0)


@dataclass(frozen=True)
class Stack:
    """Offers from the cheapest up, with the running total of their MW."""

    total_mw: Floats
    price: Floats

    @classmethod
    def of(cls, mw: Floats, price: Floats) -> "Stack":
        order = np.argsort(price, kind="stable")
        return cls(np.cumsum(np.append(0.0, mw[order])), np.append(0.0, price[order]))


def cleared_mw(curve: Rbdc, stack: Stack, supply: Floats, demand: Floats, entry_mw: float) -> Floats:
    """Where supply meets the curve in each draw, in the curve's own MW. `supply` and `demand` scale their MW."""
    asked_mw = np.interp(-stack.price, -curve.price, curve.mw, left=0.0)

    def offered_mw(step: Ints) -> Floats:
        return np.maximum(stack.total_mw[step] + entry_mw, 0) * supply / demand

    low = np.zeros(len(supply), dtype=np.intp)
    high = np.full(len(supply), len(asked_mw) - 1)
    while (high - low > 1).any():  # bisect for the step that is marginal
        middle = (low + high) // 2
        wanted = offered_mw(middle) <= asked_mw[middle]
        low = np.where(wanted, middle, low)
        high = np.where(wanted, high, middle)
    return np.maximum(*(np.minimum(offered_mw(step), asked_mw[step]) for step in (low, high)))


def check_curves(curves: Sequence[Rbdc], stacks: Sequence[Stack], settings: Settings, seed: int) -> pd.DataFrame:
    """`curves` are the System's, and `stacks` the offers, by season. A year's shocks hold in all its seasons."""
    supply, demand = _shocks(settings, seed)
    net_cone = curves[0].net_cone_usd_mw_year
    metric = METRICS.index(settings.metric)

    def clear(offers: Sequence[Stack], entry_mw: float) -> tuple[list[Floats], Floats]:
        return _cleared(curves, offers, supply, demand, entry_mw)

    def row(name: str, offers: Sequence[Stack], entry_mw: float) -> tuple[object, ...]:
        mw, revenue = clear(offers, entry_mw)
        seasons = list(zip(curves, mw, strict=True))
        return (
            name,
            entry_mw,
            revenue.mean(),
            revenue.std(ddof=1) / np.sqrt(DRAWS),
            100 * revenue.mean() / net_cone,
            sum(_risk_days(curve, own, metric).mean() for curve, own in seasons),
            100 * np.mean([own < curve.mri.requirement_mw - 1e-6 for curve, own in seasons]),
            100 * np.mean([own <= curve.mw[0] for curve, own in seasons]),
        )

    def excess(entry_mw: float) -> float:
        return float(clear(stacks, entry_mw)[1].mean() - net_cone)

    rows = [row("as offered", stacks, 0.0), row("at requirement", _at_requirement(curves), 0.0)]
    least_mw = -max(stack.total_mw[-1] for stack in stacks)
    most_mw = 2 * max(curve.mw[-1] for curve in curves)
    if excess(least_mw) > 0 > excess(most_mw):
        rows.append(row("equilibrium", stacks, brentq(excess, least_mw, most_mw, xtol=1e-4)))
    return pd.DataFrame(rows, columns=list(RESULT_TABLES["curve_check"].columns))


def adjustment_factor(scaled_by: Callable[[float], Sequence[Rbdc]], settings: Settings, seed: int) -> float:
    """The factor at which supply at the PRMR earns Net CONE on average, so that entry stops at the PRMR.

    White paper, 4.3, gives that aim and no method. Reading: one factor scales every curve below its cap.
    `scaled_by` gives the System curves at a factor.
    """
    supply, demand = _shocks(settings, seed)

    def excess(factor: float) -> float:
        curves = scaled_by(factor)
        _, revenue = _cleared(curves, _at_requirement(curves), supply, demand, 0.0)
        return float(revenue.mean() - curves[0].net_cone_usd_mw_year)

    least, most = _FACTORS
    if not excess(least) < 0 < excess(most):
        raise InputError(
            "No scaling of the curves lets supply at the PRMR earn Net CONE under these shocks. Lower "
            "supply_shock_pct and demand_shock_pct, or set adjust_curves to no."
        )
    return float(brentq(excess, least, most, xtol=1e-9))


def _shocks(settings: Settings, seed: int) -> tuple[Floats, Floats]:
    """What scales the MW of supply, and of demand, in each draw."""
    shocks = np.random.default_rng(seed).standard_normal((2, DRAWS))
    deviations = [[settings.supply_shock_pct / 100], [settings.demand_shock_pct / 100]]
    supply, demand = np.maximum(1 + shocks * deviations, 0.01)
    return supply, demand


def _at_requirement(curves: Sequence[Rbdc]) -> list[Stack]:
    return [Stack.of(np.array([curve.mri.requirement_mw]), np.zeros(1)) for curve in curves]


def _cleared(
    curves: Sequence[Rbdc], offers: Sequence[Stack], supply: Floats, demand: Floats, entry_mw: float
) -> tuple[list[Floats], Floats]:
    """By draw: each season's MW, and a MW's revenue in the year."""
    mw = [cleared_mw(c, stack, supply, demand, entry_mw) for c, stack in zip(curves, offers, strict=True)]
    return mw, np.sum([c.days * np.interp(own, c.mw, c.price) for c, own in zip(curves, mw, strict=True)], axis=0)


def _risk_days(curve: Rbdc, mw: Floats, metric: int) -> Floats:
    """Below the first point, risk goes on growing at the rate of the first few, up to every day."""
    points = curve.mri.mw
    risk = never_rising(curve.mri.indices[:, metric])
    near = min(5, int(np.count_nonzero(risk)) - 1)
    growth = np.log(risk[0] / risk[near]) / (points[near] - points[0]) if near > 0 else 0.0
    beyond = np.exp(np.minimum(growth * np.maximum(points[0] - mw, 0), 50))
    return np.minimum(np.interp(mw, points, risk) * beyond, curve.days)
