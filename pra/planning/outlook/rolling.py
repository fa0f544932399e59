"""Make each planning year's case from that of the year before."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, names
from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.planning.outlook.futures import Future
from pra.planning.outlook.opt_out_terms import OptOutHistory
from pra.planning.scenarios.changes import Change, Tables
from pra.planning.scenarios.scenarios import Row
from pra.planning.scenarios.what_if import (
    Step,
    case_by_season,
    case_with_free_offers,
    changed_tables,
    checked_case,
    offer_caps,
)
from pra.tables.table import Table
from pra.tables.years import first_year, year_name

_SET_YEAR = Change("settings", "value", "set", (("setting", "planning_year"),))
_RENEWED = "An opt-out whose lock-in ends is taken to be renewed, at the same adder."
_CAPPED = "Offers above a year's offer cap are lowered to the cap in that year."


@dataclass(frozen=True)
class Year:
    future: Future
    name: str
    inputs: Inputs
    """The central case, in which each random row takes its mean."""
    deviations: tuple[Row, ...]
    """The random rows so far, each as a change from the central case."""
    warnings: Sequence[str]


def roll(inputs: Inputs, future: Future) -> Iterator[Year]:
    carried = case_by_season(inputs)
    deviations = list[Row]()
    history = OptOutHistory()
    for number, (first, rows) in enumerate(future.rows.items()):
        name = year_name(first)
        if number:
            seasons = with_leap_day(carried.tables["seasons"], first)
            carried = replace(carried, tables={**carried.tables, "seasons": seasons})
        tables = changed_tables(carried, [Step(row, row.values[0]) for row in (Row(_SET_YEAR, (name,)), *rows)])
        tables, warnings = with_lock_ins_renewed(tables, first)
        try:
            case, cap_warnings = within_caps(tables)
        except InputError as error:
            raise InputError([f"{future.name}, {name}: {problem}" for problem in error.problems]) from None
        carried = replace(case, tables={**case.tables, "offers": tables["offers"]})  # a cap holds only for its year
        for row in rows:
            deviations = _deviations_after(deviations, row)
        warnings += history.breaches(case, first)
        yield Year(future, name, case, tuple(deviations), warnings + cap_warnings)


def with_leap_day(seasons: Table, first: int) -> Table:
    """A whole winter, or a season that is the whole year, has 29 February when the planning year does."""
    days, leap = seasons["days"], calendar.isleap(first + 1)
    days = np.where((seasons["season"] == "winter") & np.isin(days, (90, 91)), 90.0 + leap, days)
    return seasons.with_columns(days=np.where(days >= 365, 365.0 + leap, days))


def with_lock_ins_renewed(tables: Tables, first: int) -> tuple[Tables, list[str]]:
    """An LSE that still opts out when its lock-in has ended starts a new one. That is worth a warning."""
    lses = tables["lses"]
    years = [
        year_name(first) if election == "opt_out" and (first_year(began) or first) + LOCK_IN_YEARS <= first else began
        for began, election in zip(lses["lock_in_first_year"], lses["election"], strict=True)
    ]
    if years == list(lses["lock_in_first_year"]):
        return tables, []
    return tables | {"lses": lses.with_columns(lock_in_first_year=names(years))}, [_RENEWED]


def within_caps(tables: Tables, spared: Flags | bool = False) -> tuple[Inputs, list[str]]:
    """The case, with a warning if an offer had to be lowered. The cap falls with CONE, and in a longer winter.

    A `spared` offer is never lowered, and so is refused if it is above its cap.
    """
    try:
        return checked_case(tables), []
    except InputError:
        offers = tables["offers"]
        caps = np.where(spared, np.inf, offer_caps(case_with_free_offers(tables)))
        prices = np.minimum(offers["price_usd_mw_day"], caps)
        return checked_case(tables | {"offers": offers.with_columns(price_usd_mw_day=prices)}), [_CAPPED]


def _deviations_after(earlier: Sequence[Row], row: Row) -> list[Row]:
    """Setting a figure ends the earlier draws on it, and a random row adds one."""
    change, mean = row.change, row.values[0]

    def is_overwritten(other: Change) -> bool:
        same_figure = (other.table, other.column) == (change.table, change.column)
        return change.operation == "set" and same_figure and set(change.filters) <= set(other.filters)

    deviations = [other for other in earlier if not is_overwritten(other.change)]
    if row.sd and change.operation != "scale":
        deviations.append(replace(row, change=replace(change, operation="add"), values=(0.0,)))
    elif row.sd and mean:
        deviations.append(replace(row, values=(1.0,), sd=row.sd / float(mean)))
    return deviations
