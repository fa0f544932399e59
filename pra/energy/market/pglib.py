"""Turn a unit commitment case of the IEEE PES library, pglib-uc, into the tables of a market."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from pra.errors import InputError
from pra.tables.spelling import quoted

_BUS = "System"
_JUST_NOW_H = 1e-6
_SHORTAGE_USD_MWH = 3500.0
_LARGEST = 10_000_000
_COPIED = {
    "min_mw": "power_output_minimum",
    "max_mw": "power_output_maximum",
    "min_up_h": "time_up_minimum",
    "min_down_h": "time_down_minimum",
    "ramp_up_mw_h": "ramp_up_limit",
    "ramp_down_mw_h": "ramp_down_limit",
    "start_limit_mw": "ramp_startup_limit",
    "stop_limit_mw": "ramp_shutdown_limit",
}
Rows = list[dict[str, object]]


class _Record:
    """A JSON object, whose faults are reported by their place in the file."""

    def __init__(self, fields: Any, where: str) -> None:
        if not isinstance(fields, dict):
            raise InputError(f"{where}: this is not a JSON object, as it is in a pglib-uc case.")
        self.fields = fields
        self.where = where

    def _field(self, name: str, kind: type | tuple[type, ...], wanted: str) -> Any:
        if name not in self.fields:
            raise InputError(f"{self.where}: there is no {name}. A pglib-uc case gives it, as {wanted}.")
        if not isinstance(value := self.fields[name], kind):
            raise InputError(f"{self.where}: {name} must be {wanted}.")
        return value

    def number(self, name: str, signed: bool = False) -> float:
        if not -_LARGEST * signed <= (value := self._field(name, (int, float), "a number")) <= _LARGEST:
            raise InputError(f"{self.where}: {name} must be a number from {-_LARGEST * signed:,} to {_LARGEST:,}.")
        return float(value)

    def series(self, name: str, count: int) -> list[float]:
        values = self._field(name, list, "a list of numbers")
        if len(values) != count:
            raise InputError(f"{self.where}: {name} has {len(values):,} values, and time_periods is {count:,}.")
        return [_Record({name: value}, f"{self.where}, hour {t}").number(name) for t, value in enumerate(values, 1)]

    def points(self, name: str, x: str) -> list[tuple[float, float]]:
        items = [_Record(item, f"{self.where}, {name}") for item in self._field(name, list, "a list")]
        if not items:
            raise InputError(f"{self.where}: {name} is empty. Give it one point or more.")
        return sorted((item.number(x), item.number("cost", signed=True)) for item in items)

    def members(self, name: str) -> dict[str, "_Record"]:
        found = self._field(name, dict, "an object")
        return {key: _Record(fields, f"{self.where}, generator {quoted(key)}") for key, fields in found.items()}


def pglib_frames(case: Any, source: str) -> dict[str, pd.DataFrame]:
    """The case has one bus and a spinning reserve requirement, and allows no shortage."""
    whole = _Record(case, source)
    if (count := int(whole.number("time_periods"))) < 1:
        raise InputError(f"{source}: time_periods must be 1 or more.")
    profiles = {"demand": whole.series("demand", count), "reserves": whole.series("reserves", count)}
    rows: dict[str, Rows] = {"resources": [], "offers": [], "start_ups": []}
    for name, unit in whole.members("thermal_generators").items():
        _add_thermal(name, unit, rows)
    for name, unit in (whole.members("renewable_generators") if "renewable_generators" in case else {}).items():
        low = f"{name} minimum"
        high = f"{name} maximum"
        profiles |= {low: unit.series("power_output_minimum", count), high: unit.series("power_output_maximum", count)}
        limits = {"min_mw": 1, "max_mw": 1, "min_profile": low, "profile": high}
        rows["resources"].append({"resource": name, "bus": _BUS, "status": "online", **limits})
        rows["offers"].append(_offer(name, "energy", None, 0.0))
    rows["settings"] = [{"setting": "shortages", "value": "refused"}]
    rows["buses"] = [{"bus": _BUS, "load_mw": 1, "profile": "demand"}]
    rows["requirements"] = [{"requirement": "spinning", "mw": 1, "profile": "reserves"}]
    rows["demand_curves"] = [{"requirement": "spinning", "up_to_pct": 100, "price_usd_mwh": _SHORTAGE_USD_MWH}]
    rows["profiles"] = _profile_rows(profiles)
    return {name: pd.DataFrame(table) for name, table in rows.items() if table}


def _add_thermal(name: str, unit: _Record, rows: dict[str, Rows]) -> None:
    """The cost of the first point is split between energy up to the minimum and the no-load cost."""
    points = _lower_hull(unit.points("piecewise_production", "mw"))
    starts = unit.points("startup", "lag")
    (least_mw, least_usd) = points[0]
    prices = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
    for given_mw, field in ((least_mw, "power_output_minimum"), (points[-1][0], "power_output_maximum")):
        if not math.isclose(given_mw, unit.number(field), abs_tol=1e-4):
            raise InputError(
                f"{unit.where}: piecewise_production ends at {given_mw:,.12g} MW, which is not its {field}."
            )
    segments = [(mw, price) for (mw, _), price in zip(points[1:], prices, strict=True)]
    first_price = min([*prices[:1], *([least_usd / least_mw] if least_mw > 0 else [])], default=0.0)
    if not segments or first_price < prices[0]:
        segments.insert(0, (least_mw, first_price))
    rows["offers"] += [_offer(name, "energy", mw, price) for mw, price in segments[:-1]]
    rows["offers"] += [_offer(name, "energy", None, segments[-1][1]), _offer(name, "spinning", None, 0.0)]
    rows["start_ups"] += [{"resource": name, "off_h": lag, "start_up_usd": usd} for lag, usd in starts[1:]]
    on = unit.number("unit_on_t0")
    hours = max(unit.number("time_up_t0" if on else "time_down_t0"), _JUST_NOW_H)
    rows["resources"].append(
        {
            "resource": name,
            "bus": _BUS,
            "status": "online" if unit.number("must_run") else "economic",
            "start_up_usd": starts[0][1],
            "no_load_usd_h": round(least_usd - first_price * least_mw, 9),
            "initial_h": hours if on else -hours,
            "initial_output_mw": unit.number("power_output_t0") if on else 0.0,
            **{column: unit.number(field) for column, field in _COPIED.items()},
        }
    )


def _lower_hull(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """pglib-uc lets a unit run at any mix of its points, so one that lies above two others is never used.

    >>> _lower_hull([(0, 0), (1, 5), (2, 6), (3, 10)])
    [(0, 0), (2, 6), (3, 10)]
    """
    hull: list[tuple[float, float]] = []
    for mw, usd in points:
        if hull and mw == hull[-1][0]:
            continue
        while len(hull) > 1:
            (a_mw, a_usd), (b_mw, b_usd) = hull[-2:]
            if (b_usd - a_usd) / (b_mw - a_mw) < (usd - b_usd) / (mw - b_mw):
                break
            hull.pop()
        hull.append((mw, usd))
    return hull


def _offer(name: str, product: str, up_to_mw: float | None, price: float) -> dict[str, object]:
    return {"resource": name, "product": product, "up_to_mw": up_to_mw, "price_usd_mwh": price}


def _profile_rows(profiles: Mapping[str, Sequence[float]]) -> Rows:
    return [
        {"interval": str(hour), "profile": name, "factor": mw}
        for name, series in profiles.items()
        for hour, mw in enumerate(series, 1)
    ]
