"""Reword what is said of a changed case. The user filled in a form, and has seen none of its rows."""

import re
from collections.abc import Iterable, Sequence

_PLACE = re.compile(r"[^:]*?(?:, rows? \d+|, column )[^:]*: |DataFrame \w+: ")
_COLUMN = re.compile(r"column (\w+)")
_MORE_ALIKE = re.compile(r"[\d,]+ more like that")
_BLANK = re.compile(r"(\w+_mw) is blank in every row")
_FIGURE = re.compile(r"\d[\d,.]*")
_OUT_OF_RANGE = "the scenario takes this outside its range"
_POINTS_MEET = " also has a point at "
_FIELDS = {
    "price_usd_mw_day": "a price",
    "mw": "the MW",
    "peak_mw": "the load",
    "initial_prmr_mw": "the load",
    "lcr_mw": "the LCR",
    "cil_mw": "the CIL",
    "cel_mw": "the CEL",
    "limit_mw": "the limit",
    "adder_pct": "the adder",
}


def without_place(message: str) -> str:
    """
    >>> without_place("my case.xlsx, sheet offers, row 7, column mw: this is odd: check it.")
    'this is odd: check it.'
    """
    place = _PLACE.match(message)
    return message[place.end() :] if place else message


def gist(message: str) -> str:
    """What a message says, wherever its rows now stand, and whichever names it could suggest."""
    return re.sub(r"\brows? \d+| (Choose from|Did you mean) .*", "", without_place(message))


def of_the_form(messages: Iterable[str], seasons: Sequence[str]) -> list[str]:
    """Those that differ only in their season and their figures are said once.

    >>> cap = "offers.csv, row 2, column price: ${} is above the {} cap."
    >>> of_the_form([cap.format(9, "summer"), cap.format(8, "fall")], ["summer", "fall"])
    ['$9 is above the summer cap. The same goes for fall.']
    """
    any_season = re.compile("|".join(rf"(?<!\w){re.escape(season)}(?!\w)" for season in seasons))
    alike: dict[str, list[str]] = {}
    for message in map(_reworded, messages):
        if not _MORE_ALIKE.match(message):
            alike.setdefault(_FIGURE.sub("", any_season.sub("", message)), []).append(message)
    said = []
    for first, *rest in alike.values():
        others = [season for season in any_season.findall(" ".join(rest)) if season not in any_season.findall(first)]
        also = f" The same goes for {', '.join(dict.fromkeys(others))}." if others else ""
        said.append(first[0].upper() + first[1:] + also)
    return said


def _reworded(message: str) -> str:
    text = without_place(message)
    column = _COLUMN.search(message)
    if column and text.startswith(_OUT_OF_RANGE):
        field = _FIELDS.get(column[1], "a figure")
        return f"That amount takes {field} outside its range{text.removeprefix(_OUT_OF_RANGE)} Enter another."
    if blank := _BLANK.match(text):
        return f"The case gives no figure for {_FIELDS.get(blank[1], 'that')} here. Choose “to MW” to set one."
    if _POINTS_MEET in text:
        return "That amount puts two points of a demand curve at the same MW. Enter another."
    return text.removesuffix(" Lower it, or check the CONE.")
