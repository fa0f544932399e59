"""The names and the seasons that a study's tables hold."""

import numpy as np

from pra.adequacy.study.schema import YEAR
from pra.arrays import Floats
from pra.tables.spelling import natural_order
from pra.tables.table import Table


def sorted_names(table: Table, column: str) -> list[str]:
    return sorted(filter(None, set(table[column])), key=natural_order)


def season_names(seasons: Table) -> list[str]:
    return list(filter(None, dict.fromkeys(seasons["season"]))) or [YEAR]


def season_hours(seasons: Table) -> Floats:
    return np.where(np.isnan(seasons["hours"]), 24 * seasons["days"], seasons["hours"])
