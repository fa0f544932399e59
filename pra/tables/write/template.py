"""Write a set of inputs as a workbook with notes and drop-downs, or as a folder of CSV files."""

import os
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from pathlib import Path

import pandas as pd
from openpyxl.worksheet.datavalidation import DataValidation

from pra.errors import InputError
from pra.tables.read.grid import letter
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.schema import Format, TableSpec
from pra.tables.spelling import printable
from pra.tables.write.files import is_leftover, write_csv_files
from pra.tables.write.targets import require_suffix
from pra.tables.write.xlsx_writer import BOLD, HEADING, TEXT_FORMAT, Book, Look, Sheet

_LAST_ROW = 1_048_576
_LONGEST_PROMPT = 255
_LONGEST_PROMPT_TITLE = 32
_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".csv")
_OPTIONAL = Look(bold=True, color="FFFFFF", fill="6B7A90")
_INTRODUCTION = (
    "Fill in a sheet for each table. Leave an optional table empty if you do not need it.",
    "Dark headings are required, and gray ones are optional. Select a heading to see its note.",
    "Other sheets are left alone, and so is a column whose heading starts with #.",
)


def blank_tables(form: Format) -> dict[str, pd.DataFrame]:
    frames = {spec.name: pd.DataFrame(columns=[column.name for column in spec.columns]) for spec in form.tables}
    if form.settings:
        rows = [(column.name, form.template_settings.get(column.name, column.default)) for column in form.settings]
        frames["settings"] = pd.DataFrame(rows, columns=["setting", "value"])
    return frames


def refuse_taken(path: Path, cure: str = "Choose a new name.") -> None:
    is_taken = not all(map(is_leftover, path.iterdir())) if path.is_dir() else os.path.lexists(path)
    if is_taken:
        raise InputError(f"{printable(str(path))} already exists, and was left as it is. {cure}")


def write_inputs(path: Path, form: Format, frames: Mapping[str, pd.DataFrame], title: str, overwrite: bool) -> None:
    """A path that ends in .xlsx gets a workbook, and any other a folder."""
    if not overwrite:
        refuse_taken(path)
    if path.suffix.lower() not in _WORKBOOK_SUFFIXES:
        write_csv_files(path, frames)
        return
    require_suffix(path, ".xlsx")
    book = Book(title, mark="")
    _add_notes(book, form)
    for spec in form.tables:
        frame = frames[spec.name]
        if spec.name == "settings":  # with a row for every setting, so that users see what there is
            unset = [(column.name, None) for column in form.settings if column.name not in set(frame["setting"])]
            frame = pd.DataFrame([*frame.to_numpy().tolist(), *unset], columns=frame.columns)
        sheet = _add_table(book, spec.name, spec, frame)
        _add_guidance(book, sheet, spec, form)
        for row, name in enumerate(frame["setting"] if spec.name == "settings" else (), 2):
            sheet.column_dimensions["B"].width = max(sheet.column_dimensions["B"].width, 40)
            if choices := next((column.choices for column in form.settings if column.name == name), None):
                _add_choices(sheet, f"B{row}", list(choices))
    book.save(path)


def add_report_inputs(
    book: Book, spec: TableSpec, frame: pd.DataFrame, prefix: str = "", looks: Mapping[str, Look] | None = None
) -> None:
    add_input_sheet(book, spec.name, frame, [column.name for column in spec.columns if column.numeric], prefix, looks)


def add_input_sheet(
    book: Book,
    name: str,
    frame: pd.DataFrame,
    numeric: Collection[str],
    prefix: str = "",
    looks: Mapping[str, Look] | None = None,
) -> None:
    """An input table inside a report, where the reader will prefer it to a result of the same name."""
    formats = {column: "General" if column in numeric else TEXT_FORMAT for column in frame}
    sheet = book.table(prefix + INPUT_PREFIX + name, frame, formats, looks=looks)
    sheet.sheet_properties.tabColor = "A6A6A6"
    if not len(frame):
        sheet.sheet_state = "hidden"


def _add_table(book: Book, name: str, spec: TableSpec, frame: pd.DataFrame) -> Sheet:
    """Numbers keep the General format, which shows each as it was typed. A column of notes may follow the table's."""
    numeric = {column.name for column in spec.columns if column.numeric}
    return book.table(name, frame, {heading: "General" if heading in numeric else TEXT_FORMAT for heading in frame})


def _add_guidance(book: Book, sheet: Sheet, spec: TableSpec, form: Format) -> None:
    for index, column in enumerate(spec.columns):
        heading = sheet.cell(1, index + 1)
        cells = f"{letter(index)}2:{letter(index)}{_LAST_ROW}"
        if not column.required:
            alignment = copy(heading.alignment)
            book.put(sheet, 1, index + 1, column.name, look=_OPTIONAL).alignment = alignment
        unit = f" Unit: {column.unit_label}." if column.unit_label else ""
        note = (column.description + unit)[:_LONGEST_PROMPT]
        prompt = {"promptTitle": column.name[:_LONGEST_PROMPT_TITLE], "prompt": note, "showInputMessage": True}
        sheet.add_data_validation(DataValidation(sqref=heading.coordinate, **prompt))
        if column.choices:
            _add_choices(sheet, cells, list(column.choices))
        elif (source := form.lists.get(column.name)) and source[0] != spec.name:
            home = next(table for table in form.tables if table.name == source[0])
            at = letter(home.columns.index(home.column(source[1])))
            names = f"{home.name}!${at}$2:${at}$2000"
            sheet.add_data_validation(DataValidation("list", formula1=names, sqref=cells, allow_blank=True))


def _add_choices(sheet: Sheet, cells: str, choices: Sequence[str]) -> None:
    if len(names := ",".join(choices)) <= _LONGEST_PROMPT:
        error = {"error": "Choose from the list.", "showErrorMessage": True}
        sheet.add_data_validation(DataValidation("list", formula1=f'"{names}"', sqref=cells, allow_blank=True, **error))


def _add_notes(book: Book, form: Format) -> None:
    sheet = book.sheet("notes")
    wrapped = Look(wrap=True)
    sheet.sheet_view.showGridLines = False
    for at, width in zip("ABCD", (28, 11, 12, 110), strict=True):
        sheet.column_dimensions[at].width = width
    book.put(sheet, 1, 1, f"How to fill in this {form.noun}", look=Look(bold=True, size=16))
    sheet.row_dimensions[1].height = 24
    for row, sentence in enumerate(_INTRODUCTION, 2):
        book.put(sheet, row, 1, sentence)
    row = len(_INTRODUCTION) + 2
    for spec in form.tables:
        lines = [((spec.name, _need(spec.required), "unit", spec.description), (HEADING,) * 4)]
        for column in form.settings if spec.name == "settings" else spec.columns:
            texts = column.name, _need(column.required), column.unit_label, column.explanation
            lines.append((texts, (BOLD, wrapped, wrapped, wrapped)))
        for texts, looks in lines:
            row += 1
            for index, (text, look) in enumerate(zip(texts, looks, strict=True), 1):
                book.put(sheet, row, index, text, look=look)
        row += 1


def _need(required: bool) -> str:
    return "required" if required else "optional"
