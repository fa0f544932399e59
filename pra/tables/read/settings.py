"""Read a table of settings. Each is declared as a column, so that its value is read like any other cell."""

from collections.abc import Sequence
from dataclasses import field, fields
from pathlib import Path
from typing import Any, Literal

from pra.errors import InputError
from pra.tables.read.numbers import decimal_marks
from pra.tables.read.values import read_column
from pra.tables.schema import Column, Unit
from pra.tables.spelling import key, keywords, nearest, printable, quoted, suggestion
from pra.tables.table import Notes, Table
from pra.tables.years import first_year
from pra.version import FORMAT_VERSION

VERSION_SETTING = Column(
    "format_version",
    "number",
    "The version of the file format.",
    required=False,
    default=float(FORMAT_VERSION),
    minimum=1,
)
Point = Literal["proved", "likely", "doubtful"]
"""How sure it is that a table's decimal mark is a point."""


def setting(default: str, description: str, added_later: bool = False, **choices: tuple[str, ...]) -> Any:
    """Declare a field of a settings class: some text, or one of some keywords with their other spellings."""
    kind = "keyword" if choices else "name"
    declared = {"kind": kind, "description": description, "choices": choices, "added_later": added_later}
    return field(default=default, metadata=declared)


def number_setting(default: float | str, description: str, unit: Unit | None, maximum: float = 1e7, **more: Any) -> Any:
    """The same for a number. `more` are further fields of its `Column`."""
    declared = {"kind": "number", "description": description, "unit": unit, "maximum": maximum}
    return field(default=default, metadata=declared | more)


def declared_settings(settings: type) -> tuple[Column, ...]:
    """A column for each field. A default of "" or NaN is no default."""
    defaults: dict[str, Any] = {s.name: s.default for s in fields(settings) if s.default == s.default != ""}
    return tuple(Column(s.name, required=False, default=defaults.get(s.name), **s.metadata) for s in fields(settings))


def read_setting(text: str | None, column: Column, point: Point = "likely", factor: float = 1.0) -> tuple[Any, str]:
    """A value that was held as text, and its fault if it has one. In doubt, it must show its own decimal mark."""
    sure = point == "proved" or (point == "likely" and (text is None or "," not in text or "." in text))
    values, faults = read_column([text], column, [factor], "." if sure else None)
    return values.tolist()[0], faults.get(0, "")


def decimal_point(table: Table) -> Point:
    """The numbers in the value column can prove it, and the file's form can make it likely."""
    return "proved" if decimal_marks(table["value"]) == {"."} else "likely" if table.decimal_point else "doubtful"


def read_setting_values(
    table: Table, declared: Sequence[Column], notes: Notes
) -> tuple[dict[str, Any], dict[str, int]]:
    """The value of each setting that has one, and the record of each that is named."""
    known = {key(word): column for column in (*declared, VERSION_SETTING) for word in (column.name, *column.synonyms)}
    names = [column.name for column in declared]
    point = decimal_point(table)
    older = [column for column in declared if not column.added_later]
    values: dict[str, Any] = {}
    records: dict[str, int] = {}
    for record, (typed, text) in enumerate(zip(table["setting"], table["value"], strict=True)):
        if not typed or typed.startswith("#"):
            continue
        if (column := known.get(key(typed))) is None:
            if nearest(typed, [c.name for c in older]) or any(key(text) in keywords(c.choices) for c in older):
                fault = f"{quoted(typed)} is not a setting. {suggestion(typed, names)}"
                notes.refuse(table, [record], "setting", f"{fault} To keep it as a note, put # before it.")
            else:
                hint = f" {suggestion(typed, names)}" if nearest(typed, names) else ""
                notes.warn(table, [record], "setting", f"{quoted(typed)} is not a setting, and was not read.{hint}")
        elif (first := records.setdefault(column.name, record)) != record:
            notes.refuse(table, [record], "setting", f"{column.name} is also set in row {table.rows[first]}. Keep one.")
        elif text:
            value, fault = read_setting(text, column, point)
            if fault:
                notes.refuse(table, [record], "value", fault)
            elif column.name != VERSION_SETTING.name:
                values[column.name] = value
            elif value > FORMAT_VERSION:  # any other message could be wrong for that format
                raise InputError(
                    f"{table.where(record, 'value')}: this has format_version {text}, which is newer than this "
                    f"pra reads ({FORMAT_VERSION}). Upgrade pra."
                )
    return values, records


def stated_planning_year(table: Table) -> int | None:
    """The first calendar year of the planning_year setting, before the settings have been checked."""
    for name, text in zip(table["setting"], table["value"], strict=True):
        if name[:1] != "#" and key(name) in ("planningyear", "year", "py"):
            return first_year(text)
    return None


def knows_later_tables(table: Table) -> bool:
    """Whether the settings could only have been written for a pra that knows the tables added later."""
    given = {key(name): text for name, text in zip(table["setting"], table["value"], strict=True) if name[:1] != "#"}
    version, fault = read_setting(given.get(key(VERSION_SETTING.name)) or "1", VERSION_SETTING)
    return (not fault and version >= 2) or key(given.get("rules", "")) in (key("papers"), key("in_force"))


def default_name(source: Path | None, noun: str) -> str:
    """The name of inputs that set none: their file's or folder's."""
    stem = "" if source is None else source.name if source.is_dir() else source.stem
    return " ".join(printable(stem).split()) or f"Unnamed {noun}"
