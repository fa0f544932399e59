"""Check the tables behind Net CONE, and take them through it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pra.adequacy.study.names import sorted_names
from pra.adequacy.study.settings import Settings
from pra.curves.net_cone import RENT, forward_factor, net_cone, yearly_rents, zone_rents
from pra.curves.years import YEARS, check_years, last_years
from pra.tables.checks import refuse_changes, refuse_twins, refuse_unknown
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table


def check_rents(tables: Mapping[str, Table], notes: Notes) -> None:
    zones = tables["auction_zones"]
    rents = tables["rents"]
    hours = tables["hourly_revenues"]
    check_years([rents, hours, tables["energy_prices"]], notes)
    refuse_twins(zones, ["season", "zone"], notes)
    for column in ("subregion", "cone_usd_mw_year", "rent_factor"):
        refuse_changes(zones, ["zone"], column, f"A zone has one {column} all year.", notes)
    refuse_twins(rents, ["zone", "unit", "year"], notes)
    refuse_twins(hours, ["zone", "unit", "year", "hour"], notes)
    refuse_twins(tables["energy_prices"], ["subregion", "year"], notes)
    rule = "A unit has one rating in a year."
    refuse_changes(hours.with_columns(season=hours["year"]), ["unit", "year"], "rating_mw", rule, notes)
    hourly = set(zip(hours["zone"], hours["year"], hours["unit"], strict=True))
    rows = list(zip(rents["zone"], rents["year"], rents["unit"], strict=True))
    by_unit = {(zone, year) for zone, year, unit in (*rows, *hourly) if unit}
    again = [i for i, row in enumerate(rows) if row in hourly or (not row[2] and row[:2] in by_unit)]
    notes.refuse(rents, again, "unit", "other rows give this zone's or unit's rent for the year too. Keep one form.")


def net_cone_tables(
    tables: Mapping[str, Table], zones: Table, settings: Settings, notes: Notes
) -> dict[str, pd.DataFrame]:
    """`zones` is the study's auction_zones, or a case's zones. Raises any problems that `notes` holds."""
    yearly = tables["rents"]
    hours = tables["hourly_revenues"]
    if not len(zones):
        notes.problems.append(
            f"{zones.source}: Net CONE needs this table. Add it, with columns zone, subregion and cone_usd_mw_year."
        )
    if not len(yearly) and not len(hours):
        notes.problems.append(
            f"{yearly.source}: Net CONE needs this table or hourly_revenues. Give it zone, year and {RENT}."
        )
    for table in (yearly, hours) if len(zones) else ():
        refuse_unknown(table, "zone", sorted_names(zones, "zone"), f"a zone in {zones.source}", notes)
    notes.raise_problems()
    listing = zones.frame().drop_duplicates("zone", ignore_index=True)
    factors = tables["auction_zones"].frame().groupby("zone")["rent_factor"].first()
    parts = [pd.DataFrame(dict(yearly.columns)), yearly_rents(pd.DataFrame(dict(hours.columns)))]
    given = pd.concat([part for part in parts if len(part)], ignore_index=True)
    rents = zone_rents(given, factors.reindex(listing["zone"]).fillna(1.0))
    counts = rents.groupby("zone")[RENT].count().reindex(listing["zone"], fill_value=0)
    if (counts < YEARS).any():
        notes.warnings.append(
            f"{yearly.source}: fewer than {YEARS} years of rents count for {listed(counts.index[counts < YEARS])}. "
            "The means use those that there are."
        )
    forward = _forward_factors(listing, rents, tables["energy_prices"], settings.forward_gas_usd_mmbtu, notes)
    result = net_cone(listing, rents, forward, settings.net_cone_rents == "regional")
    if len(free := result["zone"][result["net_cone_usd_mw_year"] == 0]):
        notes.warnings.append(f"Rents cover all of CONE in {listed(free)}, so Net CONE is $0 there.")
    return {"zone_rents": rents, "net_cone": result}


def _forward_factors(zones: pd.DataFrame, rents: pd.DataFrame, prices: Table, gas: float, notes: Notes) -> pd.Series:
    factors = pd.Series(1.0, zones["subregion"].unique())
    if np.isnan(gas):
        if len(prices):
            notes.warnings.append(f"{prices.source}: not used, because forward_gas_usd_mmbtu is not set.")
        return factors
    refuse_unknown(prices, "subregion", list(factors.index), "a sub-region of the zones", notes)
    known = pd.DataFrame(dict(prices.columns)).sort_values("subregion")
    for subregion, own in rents.dropna().merge(zones[["zone", "subregion"]]).groupby("subregion"):
        rent = own.groupby("year")[RENT].mean()
        rows = known[known["subregion"].isin([subregion, ""])].drop_duplicates("year", keep="last").set_index("year")
        past = rows.reindex(rent.index)
        if past["gas_usd_mmbtu"].isna().any() or past["gas_usd_mmbtu"].nunique() < 2:
            notes.problems.append(
                f"{prices.source}: the forward scaling of {quoted(subregion)} needs a row for each year of its rents "
                f"({listed(last_years(own['year']))}), with two or more gas prices. Add them, or clear "
                "forward_gas_usd_mmbtu."
            )
            continue
        lmp = past["lmp_usd_mwh"].to_numpy()
        past_gas = past["gas_usd_mmbtu"].to_numpy()
        factors[subregion] = forward_factor(rent.to_numpy(), lmp, past_gas, gas)
        if not past_gas.min() <= gas <= past_gas.max():
            notes.warnings.append(
                f"{prices.source}: forward gas lies outside the past prices, so the factor of "
                f"{factors[subregion]:.3f} for {quoted(subregion)} is extrapolated."
            )
    notes.raise_problems()
    return factors
