"""Planning years, which run from 1 June."""

import re
from functools import lru_cache

from pra.tables.spelling import quoted


@lru_cache
def first_year(planning_year: str) -> int | None:
    """
    >>> first_year("2025/26"), first_year("PY 2025-2026"), first_year("2025/27")
    (2025, 2025, None)
    """
    years = re.fullmatch(r"(?:PY ?)?([0-9]{4}) ?[-/\u2013] ?([0-9]{2}|[0-9]{4})", planning_year, re.IGNORECASE)
    return int(years[1]) if years and str(int(years[1]) + 1).endswith(years[2]) else None


def year_name(first: int) -> str:
    return f"{first}/{(first + 1) % 100:02}"


def not_a_year(typed: str) -> str:
    return f"{quoted(typed)} is not a planning year. Write both years, as in 2025/26."
