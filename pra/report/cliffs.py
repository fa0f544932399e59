"""Word how near an answer stands to a cliff, and which ledger items make most of a change in a bill."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from pra.auction.case.tolerances import SOME_MW
from pra.auction.settlement.items import ITEMS
from pra.report.document.model import Column, Table
from pra.report.document.rounding import dollars, joined, megawatts
from pra.report.phrases import zone_list
from pra.tables.results import MW, PERCENT

_EVENTS = {
    "lcr": "the LCR of {} binds",
    "cil": "the CIL of {} binds",
    "cel": "the CEL of {} binds",
    "rdt": "the RDT from {} binds",
    "zone_shortage": "{} falls short",
    "subregion_shortage": "{} falls short of its Initial PRMR",
}
_SHORTAGES = ("zone_shortage", "subregion_shortage")
_BEYOND_ZONES = ("rdt", "subregion_shortage")
_MOST_OF_A_CHANGE = 0.8
"""Items are named until they make up this share of all that moved, whichever way."""
_MOST_ITEMS = 3
_MOST_ROWS = 8


def nearest_cliffs(cliffs: pd.DataFrame, zones: Collection[str] = ()) -> str:
    """From the `cliffs` of one case or one what-if. With `zones`, the nearest is not sought in other zones.

    A what-if is told the worst limit that it newly reaches anywhere, and then those that it has come nearer to.
    The sentence says so wherever that passes over a nearer cliff. It gives a range where there are columns
    `low_left_mw` and `high_left_mw`.
    """
    rows = [dict(zip(cliffs, cells, strict=True)) for cells in cliffs.to_numpy().tolist()]
    rows.sort(key=lambda cliff: cliff["left_mw"])
    ahead = [cliff for cliff in rows if cliff["status"] == "clear"]
    nearest_of_all = ahead[:1]
    scope = ""
    if zones:
        scope = f" for {zone_list(sorted(zones, key=lambda zone: (len(zone), zone)))}"
        ahead = [cliff for cliff in ahead if cliff["place"] in zones or cliff["cliff"] in _BEYOND_ZONES]
    sentences = []
    if "base_left_mw" in cliffs:
        sentences += _newly_reached([c for c in rows if c["status"] != "clear" and c["base_left_mw"] > SOME_MW])
        nearer = [cliff for cliff in ahead if not cliff["left_mw"] > cliff["base_left_mw"] - SOME_MW]
        if nearer[:1] not in ([], ahead[:1]):
            scope += " that this brings closer"
        ahead = nearer or ahead
    told = ahead[:1]
    if told and told[0]["cliff"] not in _SHORTAGES:
        told += [cliff for cliff in ahead if cliff["cliff"] in _SHORTAGES][:1]
    if told:
        first, *then = told
        words = f"{_left(first)} are left before {_event(first)}"
        words += "".join(f", and {_left(cliff)} before {_event(cliff)}" for cliff in then)
        sentences.append(f"The nearest cliff{'' if [first] == nearest_of_all else scope}: {words}.")
    return " ".join(sentences)


def _newly_reached(reached: list[dict[Any, Any]]) -> list[str]:
    """The worst one. A shortage comes before the limit that it misses."""
    if not reached:
        return []
    worst = min(reached, key=lambda cliff: (cliff["cliff"] not in _SHORTAGES, cliff["left_mw"]))
    had = f"where the base case had {megawatts(worst['base_left_mw'])} left"
    if worst["status"] == "short":
        return [f"This goes over a cliff: {_event(worst)}, by {_left(worst, sign=-1)}, {had}."]
    if worst["cliff"] in _SHORTAGES:
        return [f"This stands at a cliff: with any fewer MW, {_event(worst)}, {had}."]
    return [f"This reaches a limit: {_event(worst)}, {had}."]


def _left(cliff: dict[Any, Any], sign: int = 1) -> str:
    """With a sign of -1, the MW by which the limit is missed."""
    ends = [sign * cliff[name] for name in ("low_left_mw", "high_left_mw") if name in cliff]
    return megawatts(sign * cliff["left_mw"], *ends)


def _event(cliff: dict[Any, Any]) -> str:
    return f"{_EVENTS[cliff['cliff']].format(cliff['place'])} in {cliff['season']}"


def cliff_table(cliffs: pd.DataFrame, title: str = "MW left before each cliff") -> Table:
    """The nearest ones of one case or one what-if. A negative figure is a shortage."""
    nearest = cliffs.sort_values("left_mw", kind="stable")
    events = [_EVENTS[cliff].format(place) for cliff, place in zip(nearest["cliff"], nearest["place"], strict=True)]
    columns = {"season": Column("Season"), "event": Column("Before"), "left_mw": Column("MW left", MW)}
    if "base_left_mw" in cliffs:
        columns["base_left_mw"] = Column("In the base case", MW)
    note = "Each is how far that limit could tighten, with all else as it is. At 0 it binds, and below 0 it is missed."
    return Table.of(title, nearest.assign(event=events), columns, [note]).first(_MOST_ROWS, "the cliffs table")


def main_items(item_changes: pd.DataFrame) -> str:
    """From the `item_changes` of one party in one what-if."""
    changes_usd = item_changes["change_usd"].to_numpy()
    sizes_usd = abs(changes_usd)
    earlier_usd = sizes_usd.cumsum() - sizes_usd
    count = min(int((earlier_usd < _MOST_OF_A_CHANGE * sizes_usd.sum()).sum()), _MOST_ITEMS)
    if not count:
        return ""
    parts = list(map(_item_words, item_changes["item"], changes_usd[:count].tolist()))
    share = "All" if count == len(item_changes) else "Most"
    return f"{share} of the change in the bill of {item_changes['party'].iloc[0]} comes from {joined(parts)}."


def _item_words(item: str, change_usd: float) -> str:
    """
    >>> _item_words("contracts", -2.5e6)
    'contracts (taking $2.5 million off)'
    >>> _item_words("capacity_credit", 59e6)
    'a smaller capacity credit (adding $59 million)'
    """
    label = item
    if item in ITEMS:
        label = ITEMS[item].label
        is_a_name = label[1:] != label[1:].lower()  # such as Zonal Deliverability Charge
        article = "the"
        if item == "capacity_credit":  # "the credit adds to the bill" would puzzle a reader
            article = "a smaller" if change_usd > 0 else "a larger"
        label = f"{article} {label if is_a_name else label.lower()}"
    effect = f"adding {dollars(change_usd)}" if change_usd > 0 else f"taking {dollars(-change_usd)} off"
    return f"{label} ({effect})"


def accreditation_table(accredited_changes: pd.DataFrame) -> Table:
    columns = {
        "scenario": Column("What-if"),
        "resource": Column("Unit"),
        "technology": Column("Technology"),
        "season": Column("Season"),
        "nameplate_mw": Column("Nameplate MW", MW),
        "accredited_pct": Column("Share", PERCENT),
        "accredited_mw": Column("Accredited MW", MW),
    }
    note = "Each share is assumed for the whole class. MISO would accredit the unit on its own record."
    table = Table.of("How nameplate MW were accredited", accredited_changes, columns, [note])
    return table.first(3 * _MOST_ROWS, "the accredited_changes table")
