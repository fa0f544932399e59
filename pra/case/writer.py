"""Write a case as a workbook with notes and drop-downs, or as a folder of CSV files."""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path

import pandas as pd
from openpyxl.worksheet.datavalidation import DataValidation

from pra.case.schema import TABLES
from pra.case.settings import DECLARED
from pra.errors import InputError
from pra.tables.files import require_suffix, write_csv_files
from pra.tables.grid import letter
from pra.tables.schema import Column, TableSpec
from pra.tables.spelling import printable
from pra.tables.xlsx_writer import BOLD, HEADING, TEXT_FORMAT, Book, Look, Sheet

_LAST_ROW = 1_048_576
_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".csv")
_OPTIONAL = Look(bold=True, color="FFFFFF", fill="6B7A90")
_LISTS = {  # drop-downs that follow what is typed in another sheet
    "season": "seasons!$A$2:$A$400",
    "zone": "zones!$A$2:$A$2000",
    "load_zone": "zones!$A$2:$A$2000",
    "lse": "lses!$A$2:$A$20000",
    "subregion": "zones!$B$2:$B$2000",
    "from_subregion": "zones!$B$2:$B$2000",
    "to_subregion": "zones!$B$2:$B$2000",
}
_INTRODUCTION = (
    "Fill in a sheet for each table, then run: pra check FILE, and pra clear FILE.",
    "Dark headings are required, and gray ones are optional. Select a heading to see its note.",
    "Leave an optional table empty if you do not need it.",
    "Other sheets are left alone, and so is a column whose heading starts with #.",
)


def blank_tables() -> dict[str, pd.DataFrame]:
    frames = {spec.name: pd.DataFrame(columns=[column.name for column in spec.columns]) for spec in TABLES}
    settings = [(name, declared["default"]) for name, declared in DECLARED.items()]
    return frames | {"settings": pd.DataFrame(settings, columns=["setting", "value"])}


def write_case(path: Path, frames: Mapping[str, pd.DataFrame], title: str, overwrite: bool) -> None:
    """A path that ends in .xlsx gets a workbook, and any other a folder."""
    taken = any(path.iterdir()) if path.is_dir() else os.path.lexists(path)
    if taken and not overwrite:
        raise InputError(f"{printable(str(path))} already exists, and was left as it is. Choose a new name.")
    if path.suffix.lower() not in _WORKBOOK_SUFFIXES:
        write_csv_files(path, frames)
        return
    require_suffix(path, ".xlsx")
    book = Book(title)
    _add_notes(book)
    given = dict(frames["settings"].itertuples(index=False))
    every_setting = pd.DataFrame([(name, given.get(name)) for name in DECLARED], columns=["setting", "value"])
    for spec in TABLES:
        sheet = add_input_table(book, spec.name, spec, every_setting if spec.name == "settings" else frames[spec.name])
        _add_guidance(book, sheet, spec)
    book.save(path)


def add_input_table(book: Book, name: str, spec: TableSpec, frame: pd.DataFrame) -> Sheet:
    """Numbers keep the General format, which shows each as it was typed."""
    return book.table(name, frame, {c.name: "General" if c.numeric else TEXT_FORMAT for c in spec.columns})


def _add_guidance(book: Book, sheet: Sheet, spec: TableSpec) -> None:
    for index, column in enumerate(spec.columns):
        heading, cells = sheet.cell(1, index + 1), f"{letter(index)}2:{letter(index)}{_LAST_ROW}"
        if not column.required:
            alignment = copy(heading.alignment)
            book.put(sheet, 1, index + 1, column.name, look=_OPTIONAL).alignment = alignment
        unit = f" Unit: {column.unit.label}." if column.unit and column.unit.label else ""
        prompt = {"promptTitle": column.name, "prompt": column.description + unit, "showInputMessage": True}
        sheet.add_data_validation(DataValidation(sqref=heading.coordinate, **prompt))
        source = _LISTS.get(column.name, "")
        if column.choices:
            _add_choices(sheet, cells, list(column.choices))
        elif (
            source and not source.startswith(f"{spec.name}!") and (spec.name, column.name) != ("external_zones", "zone")
        ):
            sheet.add_data_validation(DataValidation("list", formula1=source, sqref=cells, allow_blank=True))
    if spec.name == "settings":
        sheet.column_dimensions["B"].width = max(sheet.column_dimensions["B"].width, 40)
        for row, declared in enumerate(DECLARED.values(), 2):
            if declared["choices"]:
                _add_choices(sheet, f"B{row}", list(declared["choices"]))


def _add_choices(sheet: Sheet, cells: str, choices: Sequence[str]) -> None:
    error = {"error": f"Choose from {', '.join(choices)}.", "showErrorMessage": True}
    sheet.add_data_validation(
        DataValidation("list", formula1=f'"{",".join(choices)}"', sqref=cells, allow_blank=True, **error)
    )


def _add_notes(book: Book) -> None:
    sheet, wrapped = book.sheet("notes"), Look(wrap=True)
    sheet.sheet_view.showGridLines = False
    for column, width in zip("ABCD", (28, 11, 12, 110), strict=True):
        sheet.column_dimensions[column].width = width
    book.put(sheet, 1, 1, "A case for pra", look=Look(bold=True, size=16))
    for row, sentence in enumerate(_INTRODUCTION, 2):
        book.put(sheet, row, 1, sentence)
    row = len(_INTRODUCTION) + 2
    for spec in TABLES:
        row += 1
        for index, text in enumerate(
            (spec.name, "required" if spec.required else "optional", "unit", spec.description), 1
        ):
            book.put(sheet, row, index, text, look=HEADING)
        for line in _setting_lines() if spec.name == "settings" else map(_column_line, spec.columns):
            row += 1
            for index, text in enumerate(line, 1):
                book.put(sheet, row, index, text, look=BOLD if index == 1 else wrapped)
        row += 1


def _column_line(column: Column) -> tuple[str, str, str, str]:
    unit = column.unit.label if column.unit else ""
    return (
        column.name,
        "required" if column.required else "optional",
        unit,
        describe(column.description, column.choices, column.default),
    )


def _setting_lines() -> list[tuple[str, str, str, str]]:
    return [
        (name, "optional", "", describe(d["description"], d["choices"], d["default"])) for name, d in DECLARED.items()
    ]


def describe(description: str, choices: Mapping[str, object], default: str | float | None) -> str:
    """A column's or a setting's description, with its choices and its default."""
    parts = [description, f"One of: {', '.join(choices)}." if choices else ""]
    if default not in (None, ""):
        parts.append(f"Default: {default:g}." if isinstance(default, float) else f"Default: {default}.")
    return " ".join(filter(None, parts))
