"""A table of scenarios in words, for the part of a document that says what was changed."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pra.planning.scenarios.schema import EXCEPT_PARTY, FILTERS
from pra.report.document.model import Column, Table
from pra.report.phrases import capitalized, plain_name

_MOST_ROWS = 14
_WHOLE = {"load": "load", "supply": "supply", "net_cone": "Net CONE"}
_OPERATIONS = {
    "set": "set {what} to {value}",
    "add": "add {value} to {what}",
    "scale": "multiply {what} by {value}",
    "power": "raise {what} to the power {value}",
    "new": "add a row to {rows}, with {column} {value}",
    "remove": "remove {rows}",
}
_UNITS = {"usd_mw_day": " $/MW-day", "usd_mw_year": " $/MW-year", "mwh": " MWh", "mw": " MW", "pct": " percent"}
_KEYWORD_FILTERS = ("kind", "election", "setting")
_LCR = {"mw_for_mw": "The LCR moves by the same MW.", "in_proportion": "The LCR moves in proportion."}


def scenario_table(scenarios: pd.DataFrame) -> Table:
    """`scenarios` is the table as it was read, with its declared columns."""
    rows = []
    for row in scenarios.head(_MOST_ROWS + 1).to_dict("records"):
        given = {str(column): value for column, value in row.items() if pd.notna(value) and value != ""}
        name = ", ".join(str(given[column]) for column in ("scenario", "planning_year") if column in given)
        rows.append([name, describe_row(given)])
    rows += [["", ""]] * (len(scenarios) - len(rows))
    heading = "From" if "planning_year" in scenarios else "Scenario"
    return Table("Each change", [Column(heading), Column("Change")], rows).first(_MOST_ROWS)


def describe_row(row: Mapping[str, Any]) -> str:
    """
    >>> describe_row({"table": "load", "operation": "scale", "value": "1.02", "zone": "Z5", "sd": 0.01})
    'Multiply load by a drawn figure (centred on 1.02, with a standard deviation of 0.01), for zone Z5.'
    >>> describe_row({"table": "load", "operation": "add", "value": "620", "repeat": "yes"})
    'Add 620 MW to load. This is done again in each later year.'
    >>> describe_row({"table": "offers", "operation": "remove", "resource": "River coal"})
    'Remove offers, for resource River coal.'
    """
    rows = _WHOLE.get(row["table"]) or plain_name(row["table"])
    column = plain_name(row.get("column", ""))
    what = f"the {column} of {rows}" if column and row["table"] not in _WHOLE else rows
    value = plain_name(str(row.get("value", ""))).replace(" | ", ", ")
    if "sd" in row:
        value = f"a drawn figure (centred on {value}, with a standard deviation of {row['sd']:g})"
    elif row["operation"] in ("set", "add", "new"):
        value += _unit(row)
    sentence = _OPERATIONS[row["operation"]].format(what=what, value=value, rows=rows, column=column)
    filters = [
        f"{plain_name(name)} {plain_name(row[name]) if name in _KEYWORD_FILTERS else row[name]}"
        for name in (*FILTERS, "technology")
        if name in row
    ]
    if EXCEPT_PARTY in row:
        filters.append(f"everyone but {row[EXCEPT_PARTY]}")
    parts = [f"{capitalized(sentence)}{', for ' if filters else ''}{', '.join(filters)}."]
    if row.get("repeat") == "yes":
        parts.append("This is done again in each later year.")
    if "chance_pct" in row:
        parts.append(f"It happens in {row['chance_pct']:g}% of the draws.")
    if row.get("move_lcr") in _LCR:
        parts.append(_LCR[row["move_lcr"]])
    return " ".join(parts)


def _unit(row: Mapping[str, Any]) -> str:
    column = "mw" if row["table"] in ("load", "supply") else row.get("column", "")
    return next((unit for ending, unit in _UNITS.items() if f"_{column}".endswith(f"_{ending}")), "")
