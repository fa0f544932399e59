"""Net CONE: CONE less the inframarginal rents of the reference technology (RBDC white paper, section 5)."""

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.curves.years import last_years
from pra.errors import InputError
from pra.tables.spelling import listed, natural_order, quoted

RENT = "rent_usd_mw_year"


def yearly_rents(hours: pd.DataFrame) -> pd.DataFrame:
    """Sum each unit's profitable hours in each year, for each MW of its rating."""
    profit = (hours["revenue_usd"] - hours["cost_usd"]).clip(lower=0) / hours["rating_mw"]
    return hours.assign(**{RENT: profit}).groupby(["zone", "year", "unit"], as_index=False)[RENT].sum()


def zone_rents(rents: pd.DataFrame, factors: pd.Series) -> pd.DataFrame:
    """Each zone's mean rent in each of the last three years, times its factor.

    A unit over two sample deviations from the mean of all that year's units is left out.
    """
    rents = rents[rents["year"].isin(last_years(rents["year"]))].sort_values(["zone", "year", "unit"])
    of_units = rents[RENT].where(rents["unit"] != "").groupby(rents["year"])
    trimmed = (rents["unit"] != "") & ((rents[RENT] - of_units.transform("mean")).abs() > 2 * of_units.transform("std"))
    kept = rents.assign(trimmed=trimmed, **{RENT: rents[RENT].mask(trimmed) * rents["zone"].map(factors)})
    means = kept.groupby(["zone", "year"], as_index=False).agg({RENT: "mean", "trimmed": "sum"})
    return means.sort_values(["zone", "year"], key=lambda names: names.map(_sortable), ignore_index=True)


def _sortable(name: str) -> tuple[str, ...]:
    return tuple(natural_order(name)[0])


def forward_factor(rent: Floats, lmp: Floats, gas: Floats, forward_gas: float) -> float:
    """The coming year's rent over the mean of the past ones.

    One least-squares line gives the LMP from the gas price, and another the rent from their ratio.

    >>> gas = np.array([2.0, 4.0])
    >>> round(forward_factor(np.array([30.0, 20.0]), 20 + 5 * gas, gas, 5.0), 9)
    0.72
    """
    ratio = _fitted(gas, lmp, forward_gas) / forward_gas
    return max(0.0, _fitted(lmp / gas, rent, ratio) / float(rent.mean())) if rent.any() else 1.0


def _fitted(x: Floats, y: Floats, at: float) -> float:
    """Where x does not vary there is no slope to find, so the line is level."""
    return float(np.polyval(np.polyfit(x, y, 1), at) if np.ptp(x) > 1e-9 else y.mean())


def net_cone(zones: pd.DataFrame, rents: pd.DataFrame, factors: pd.Series, regional: bool) -> pd.DataFrame:
    """`rents` is by zone and year, and `factors` is the forward factor of each sub-region."""
    zonal = zones["zone"].map(rents.groupby("zone")[RENT].mean()).astype(float)
    mean = zonal.groupby(zones["subregion"]).transform("mean")
    rent = mean if regional else zonal
    factor = zones["subregion"].map(factors)
    if rent.isna().any():
        bare = zones["subregion" if regional else "zone"][rent.isna()].unique()
        cure = "" if regional else f", or set net_cone_rents to {quoted('regional')}"
        raise InputError(
            f"There are no rents for {listed(bare)} in {listed(last_years(rents['year']))}. Add them{cure}."
        )
    return zones[["zone", "subregion", "cone_usd_mw_year"]].assign(
        zonal_rent_usd_mw_year=zonal,
        regional_rent_usd_mw_year=mean,
        forward_factor=factor,
        net_cone_usd_mw_year=(zones["cone_usd_mw_year"] - factor * rent).clip(lower=0),
    )
