"""Phrases that many documents share."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from pra.report.document.rounding import dollars, joined, size_of

UNIT_IN_NAME = re.compile(r"(?<=.)_(usd_mw_day|usd_mw_year|usd_kw_year|usd_month|usd_year|usd|cents_kwh|mwh|mw|pct)$")
_ABBREVIATION = re.compile(r"\b(acp|afrap|cel|cil|cone|cvar|frap|hhi|lcr|lse|mw|prm|prmr|rdt|usd)\b", re.IGNORECASE)
_QUOTED_OR_CODE_NAME = re.compile(r"(?<!\w)'[^']*'(?!\w)|(?<![\w/\\])([a-z]+(?:_[a-z]+)+)(?:\.csv)?\b(?!\.\w)")


def plain_name(name: str) -> str:
    """A column, a table or a setting in words, without its unit.

    >>> plain_name("final_prmr_mw"), plain_name("mw"), plain_name("price_usd_mw_day"), plain_name("opt_out")
    ('final PRMR', 'MW', 'price', 'opt-out')
    """
    words = UNIT_IN_NAME.sub("", name).replace("opt_out", "opt-out").replace("_", " ")
    return _ABBREVIATION.sub(lambda match: match[0].upper(), words).replace("lses", "LSEs")


def without_code_names(message: str) -> str:
    """A message about the inputs, for a reader who does not have them. Users' names are quoted, and stay as they are.

    >>> without_code_names("own_offers.csv, column price_usd_mw_day: 'unit_a' is high. Set rules to in_force.")
    "own offers, column price: 'unit_a' is high. Set rules to in force."
    """
    return _QUOTED_OR_CODE_NAME.sub(lambda match: plain_name(match[1]) if match[1] else match[0], message)


def money_scale(amounts_usd: Iterable[float]) -> tuple[float, str]:
    """What to divide some amounts by for a chart, and the title of its axis.

    >>> money_scale([2.5e6, -40.0]), money_scale([950.0])
    ((1000000.0, '$ million'), (1.0, '$'))
    """
    largest = max((abs(amount) for amount in amounts_usd if math.isfinite(amount)), default=0.0)
    if largest >= 1e6:
        return 1e6, "$ million"
    return (1e3, "$ thousand") if largest >= 1e4 else (1.0, "$")


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def bill_in_words(amount: float, low: float | None = None, high: float | None = None) -> str:
    """
    >>> bill_in_words(2.5e6), bill_in_words(-300.0)
    ('$2.5 million', 'a credit of $300')
    """
    return f"a credit of {size_of(amount, low, high)}" if amount < 0 else dollars(amount, low, high)


def zone_list(zones: Sequence[str], most: int = 8) -> str:
    """
    >>> zone_list(["Z1", "Z2", "Z3", "Z5", "Z6", "ERZ"])
    'Z1 to Z3, Z5, Z6 and ERZ'
    """

    def run_of(place: int) -> object:
        numbered = re.fullmatch(r"(.*?)([0-9]{1,9})", zones[place])
        return (numbered[1], int(numbered[2]) - place) if numbered else place

    if zones and all(len(zone) == 1 for zone in zones):  # a letter or a digit alone would not read as a zone
        return f"{'zones' if zones[1:] else 'zone'} {joined(zones, most)}"
    parts = []
    for _, places in groupby(range(len(zones)), run_of):
        run = [zones[place] for place in places]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return joined(parts, most)
