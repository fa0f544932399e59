"""The names and the seasons that a study's tables hold."""

from dataclasses import replace

import numpy as np

from pra.adequacy.study.schema import YEAR
from pra.arrays import Floats, Ints
from pra.tables.spelling import natural_order
from pra.tables.table import Table


def sorted_names(table: Table, column: str) -> list[str]:
    return sorted(filter(None, set(table[column])), key=natural_order)


def season_names(seasons: Table) -> list[str]:
    return list(filter(None, dict.fromkeys(seasons["season"]))) or [YEAR]


def season_hours(seasons: Table) -> Floats:
    return np.where(np.isnan(seasons["hours"]), 24 * seasons["days"], seasons["hours"])


def take(table: Table, records: Ints) -> Table:
    """Some records of a table that has no faults."""
    return replace(
        table,
        rows=[table.rows[i] for i in records],
        columns={name: values[records] for name, values in table.columns.items()},
        origins={name: [cells[i] for i in records] for name, cells in table.origins.items()},
    )
