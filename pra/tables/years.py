"""Planning years, which run from 1 June."""

import re
from functools import lru_cache

from pra.tables.spelling import quoted

_LABEL = r"(?:p\.?y\.?|(?:planning|delivery) year)"
_YEAR = r"['\u2019]?([0-9]{4}|[0-9]{2})"
_PLANNING_YEAR = re.compile(
    rf"(?:{_LABEL}[ :_-]*)?(?:june? )?{_YEAR} ?(?:[-/_\u2010-\u2015\u2212]|to) ?(?:may )?{_YEAR}(?: ?{_LABEL})?",
    re.IGNORECASE,
)


@lru_cache
def first_year(planning_year: str) -> int | None:
    """The calendar year in which a planning year starts, or None if the text is not one.

    >>> first_year("2025/26"), first_year("PY 2025-2026"), first_year("PY25-26"), first_year("2025/27")
    (2025, 2025, 2025, None)
    """
    years = _PLANNING_YEAR.fullmatch(" ".join(planning_year.split()))
    if years is None:
        return None
    first = int(years[1]) if len(years[1]) == 4 else 2000 + int(years[1])
    return first if str(first + 1).endswith(years[2]) else None


def year_name(first: int) -> str:
    return f"{first}/{(first + 1) % 100:02}"


def not_a_year(typed: str) -> str:
    return f"{quoted(typed)} is not a planning year. Write both years, as in 2025/26."
