"""Read a set of declared tables from a workbook, a folder of CSV files, or DataFrames."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.tables.read.csv_reader import csv_grid, read_csv
from pra.tables.read.frames import frame_grid
from pra.tables.read.grid import Grid
from pra.tables.read.headings import Headings
from pra.tables.read.hourly import an_hour_to_a_row
from pra.tables.read.layout import Layout, find_layout, lacking_headings
from pra.tables.read.records import marks_in, read_records, warn_of_points
from pra.tables.read.settings import knows_later_tables, stated_planning_year
from pra.tables.read.sheet_marks import without_marks
from pra.tables.read.stray_rows import warn_of_other_years, warn_of_repeated_rows
from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.schema import TableSpec
from pra.tables.spelling import is_slip, key, listed, printable, quoted, suggestion
from pra.tables.table import Notes, Table

INPUT_PREFIX = "input_"
"""A report holds its inputs under this prefix, beside results of the same names."""
TEXT_FILES = (".csv", ".tsv", ".txt")
_OTHER_TABLE_FILES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_COPY = re.compile(r"(copy(of)?|new|updated?|rev(ised)?|edit(ed)?|corrected|current|final|latest|v)\d*|\d+")


@dataclass(frozen=True)
class Gathered:
    """A table that a folder holds in several files."""

    table: str
    files: frozenset[str]
    load: Callable[[Headings], Grid]


@dataclass(frozen=True)
class Options:
    lone_table: bool = False
    """Whether one CSV file, or a workbook's only sheet, may stand for the first table, whatever its name."""
    results: bool = False
    """Whether to take a report's results, and not its inputs."""
    rearrange: Callable[[Grid, Headings], Grid] | None = None
    """Turns another layout into one with a heading row."""
    inspect: Callable[[Layout], None] | None = None
    """Sees each table's cells as they were typed."""
    sheet_prefix: str = ""
    """Read only the sheets whose names start so, as if they did not."""
    gather: Callable[[Path], Gathered | None] | None = None
    """Looks in a folder for a table that is published in parts."""


def read_tables(
    path: Path, specs: Sequence[TableSpec], notes: Notes, options: Options | None = None
) -> dict[str, Table]:
    """Every declared table. One that is absent comes back empty."""
    shown = printable(path.name or str(path))
    options = options or Options()
    try:
        if path.is_dir():
            return _read_folder(path, specs, notes, options)
        if options.lone_table and path.is_file() and path.suffix.lower() in TEXT_FILES:
            return _read(
                {specs[0].name: shown}, lambda _, h: read_csv(path, shown, h.score), specs, str, notes, options
            )
        _refuse_wrong_path(path, shown)
        with open_workbook(path, shown) as book:
            prefix = options.sheet_prefix
            stems = {name: name.removeprefix(prefix) for name in book.sheets if name.startswith(prefix)}
            chosen = _choose(stems, specs, shown, "sheet", notes, options)
            _warn_of_rivals(chosen, stems, book.hidden, specs, shown, notes)
            return _read(
                chosen,
                lambda sheet, _: book.grid(sheet, f"{shown}, sheet {printable(sheet)}"),
                specs,
                lambda name: f"{shown}, sheet {name}",
                notes,
                options,
            )
    except OSError as error:
        raise _unopened(printable(str(path)), error) from None


def read_frames(
    frames: Mapping[str, pd.DataFrame], specs: Sequence[TableSpec], notes: Notes, options: Options | None = None
) -> dict[str, Table]:
    """The same, from DataFrames. Messages count their rows as a spreadsheet would, from 2."""
    known = [spec.name for spec in specs]
    for name in frames.keys() - known:
        notes.problems.append(f"There is no table named {quoted(name)}. {suggestion(name, known)}")
    chosen: dict[str, str | None] = {name: name for name in known if frames.get(name) is not None}
    specs = [replace(spec, added_later=False) for spec in specs]  # a DataFrame is given on purpose
    return _read(chosen, lambda name, _: frame_grid(frames[name], name), specs, str, notes, options or Options())


def read_csv_bytes(data: bytes, source: str, spec: TableSpec, notes: Notes) -> Table:
    """One table, from what a CSV file holds."""
    chosen = {spec.name: source}
    return _read(chosen, lambda _, h: csv_grid(data, source, h.score), [spec], str, notes, Options())[spec.name]


def _read_folder(folder: Path, specs: Sequence[TableSpec], notes: Notes, options: Options) -> dict[str, Table]:
    shown = printable(folder.resolve().name)
    files = sorted(file for file in folder.iterdir() if not file.name.startswith(("~$", ".")) and not file.is_dir())
    stems = {
        file.name: re.sub(r"(\.(csv|tsv|txt))+$", "", file.name, flags=re.IGNORECASE)
        for file in files
        if file.suffix.lower() in TEXT_FILES
    }
    in_csv = {key(stem) for name, stem in stems.items() if name.lower().endswith(".csv")}
    stems = {name: stem for name, stem in stems.items() if name.lower().endswith(".csv") or key(stem) not in in_csv}
    books = [file for file in files if file.suffix.lower() in _OTHER_TABLE_FILES]
    if not stems:
        hint = f" To read the workbook in it, give its path: {quoted(str(books[0]))}." if books else ""
        raise InputError(f"{printable(str(folder))}: this folder holds no CSV files.{hint}")
    gathered = options.gather(folder) if options.gather else None
    if gathered:
        stems = {name: stem for name, stem in stems.items() if name not in gathered.files}
        stems[gathered.table] = gathered.table
    chosen = _choose(stems, specs, shown, "file", notes, options)
    _warn_of_rivals(chosen, stems, set(), specs, shown, notes)
    for spec in specs:
        for book in books:
            if spec.name not in chosen and key(book.stem) in spellings(spec):
                doubt = f"{printable(book.name)}: a folder is read as CSV. Save it as {spec.name}.csv."
                _note_doubt(spec, doubt, chosen, notes)

    def load(name: str, headings: Headings) -> Grid:
        if gathered and name == gathered.table:
            return gathered.load(headings)
        try:
            return read_csv(folder / name, printable(name), headings.score)
        except OSError as error:
            raise _unopened(printable(name), error) from None

    return _read(chosen, load, specs, lambda name: f"{name}.csv", notes, options)


def _choose(
    stems: Mapping[str, str], specs: Sequence[TableSpec], container: str, noun: str, notes: Notes, options: Options
) -> dict[str, str | None]:
    """The sheet or file that holds each table, or None where that is in doubt."""
    if options.lone_table and len(stems) == 1:
        return {specs[0].name: min(stems)}
    keys = {name: key(stem) for name, stem in stems.items() if not (options.results and stem.startswith(INPUT_PREFIX))}
    prefix = key(INPUT_PREFIX)
    everything = {spelling for spec in specs for spelling in spellings(spec)}
    inputs = {name: k.removeprefix(prefix) for name, k in keys.items() if k.startswith(prefix)}
    is_report = any(k in everything for k in inputs.values())
    chosen: dict[str, str | None] = {}
    for spec in specs:
        own = key(spec.name)
        found = [name for name, k in inputs.items() if k in spellings(spec)]
        found = found or [name for name, k in keys.items() if k == own and not (is_report and spec.added_later)]
        found = found or [name for name, k in keys.items() if k in spellings(spec) and not is_report]
        found = [name for name in found if not (name.startswith("#") and (spec.added_later or len(found) > 1))]
        if len(found) > 1:
            _note_doubt(spec, f"{container}: {listed(found)} each give the {spec.name} table. Keep one.", chosen, notes)
        elif found:
            chosen[spec.name] = found[0]
        for name, k in () if found else (inputs if is_report else keys).items():
            resembles = own in k or any(is_slip(k, spelling) for spelling in spellings(spec))
            if resembles and k not in everything and not name.startswith("#"):
                doubt = (
                    f"{container}: there is no {spec.name} table, but there is a {noun} {quoted(name)}. "
                    f"Rename it {spec.name}, or put # before its name and it will be left alone."
                )
                _note_doubt(spec, doubt, chosen, notes)
    return chosen


def _warn_of_rivals(
    chosen: Mapping[str, str | None],
    stems: Mapping[str, str],
    hidden: set[str],
    specs: Sequence[TableSpec],
    container: str,
    notes: Notes,
) -> None:
    """Warn where the sheet or file that is read may not be the one that the user works on."""
    unread = {n: key(stem) for n, stem in stems.items() if n not in {*chosen.values(), *hidden} and n[:1] != "#"}
    for spec in specs:
        if not (name := chosen.get(spec.name)):
            continue
        own = key(stems[name])
        read = f"{container}: the {spec.name} table is read from {quoted(name)}"
        if name in hidden:
            rivals = [other for other, k in unread.items() if any(word in k for word in spellings(spec))]
            instead = f", and not from {listed(rivals)}" if rivals else ""
            notes.warnings.append(f"{read}, which is hidden{instead}. Unhide it, and check that it is up to date.")
        else:
            rivals = [other for other, k in unread.items() if own in k and _COPY.fullmatch(k.replace(own, "", 1))]
            notes.warnings += [
                f"{read}, and not from {quoted(other)}. If that is only a spare copy, put # before its name."
                for other in rivals
            ]
        if name.startswith("#"):
            notes.warnings.append(f"{read}, in spite of the #. To leave it out, give it another name.")


def _note_doubt(spec: TableSpec, doubt: str, chosen: dict[str, str | None], notes: Notes) -> None:
    """Refuse what may be meant for a table. If the table is newer than the user's file may be, only warn."""
    if spec.added_later and not spec.required:
        notes.warnings.append(f"{doubt} It was not read.")
    else:
        chosen[spec.name] = None
        notes.problems.append(doubt)


def spellings(spec: TableSpec) -> set[str]:
    own = key(spec.name)
    return {own, own.removesuffix("s"), *map(key, spec.synonyms)}


def _read(
    chosen: Mapping[str, str | None],
    load: Callable[[str, Headings], Grid],
    specs: Sequence[TableSpec],
    source_of: Callable[[str], str],
    notes: Notes,
    options: Options,
) -> dict[str, Table]:
    tables = {}
    layouts = []
    unread = {}
    for spec in specs:
        missing = spec.name not in chosen
        tables[spec.name] = Table.empty(spec, source_of(spec.name), sound=missing and not spec.required)
        if missing and spec.required:
            columns = ", ".join(column.name for column in spec.columns if column.required)
            notes.problems.append(f"{source_of(spec.name)}: this table is missing. Add it, with columns {columns}.")
        elif name := chosen.get(spec.name):
            headings = Headings(spec)
            may_be_own = spec.added_later and not spec.required
            try:
                grid = as_saved = load(name, headings)
                grid = options.rearrange(grid, headings) if options.rearrange else grid
                grid = an_hour_to_a_row(grid, headings, notes) if spec.hourly else grid
                if may_be_own and (lacking := lacking_headings(grid, headings)):
                    raise InputError(f"{grid.source}: it has no column headed {listed(lacking)}.")
                if grid.origins and any(column.name == "hour" for column in spec.columns):
                    grid = without_marks(grid, as_saved, notes)
                layouts.append(find_layout(grid, headings, notes))
            except InputError as error:
                if may_be_own:
                    unread[spec.name] = error
                else:
                    notes.problems += error.problems
    if options.inspect:
        for layout in layouts:
            options.inspect(layout)
    marks = [marks_in(layout) for layout in layouts]
    for layout, own in zip(layouts, marks, strict=True):
        alike = (m for other, m in zip(layouts, marks, strict=True) if other.grid.delimiter == layout.grid.delimiter)
        mark = _decimal_mark(layout, own, alike)
        if layout.grid.is_sheet and mark == "." and not own:
            warn_of_points(layout, notes)
        tables[layout.spec.name] = read_records(layout, mark, notes)
    planning_year = stated_planning_year(tables["settings"]) if "settings" in tables else None
    for layout in layouts:
        if not (options.results or layout.spec.holds_totals or layout.spec.name == "settings"):
            warn_of_repeated_rows(layout, notes)
            warn_of_other_years(layout, planning_year, notes)
    cure = "If it is your own, put # before its name."
    for name, fault in unread.items():
        if "settings" in tables and knows_later_tables(tables["settings"]):
            notes.problems.append(f"{fault} If it is pra's {name} table, correct that. {cure}")
        else:
            tables[name] = Table.empty(tables[name].spec, source_of(name))
            notes.warnings.append(f"{fault} So it is taken as your own, and was not read as pra's {name} table. {cure}")
    return tables


def _decimal_mark(layout: Layout, own: set[str], siblings: Iterable[set[str]]) -> str | None:
    """The mark that a file's numbers prove, or else that files with the same delimiter prove."""
    delimiter = layout.grid.delimiter
    if delimiter in ("", ","):
        return "," if own == {","} else "."
    proved = own or set().union(*siblings)
    if len(proved) == 1:
        return min(proved)
    return ("," if delimiter == ";" else ".") if own else None


def _refuse_wrong_path(path: Path, shown: str) -> None:
    if not path.exists():
        beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        near = [name for name in beside if is_slip(key(path.name), key(name)) or Path(name).stem == path.name]
        hint = f"Did you mean {quoted(near[0])}?" if near else "Check the path."
        raise InputError(f"{printable(str(path))}: there is no such file or folder. {hint}")
    if path.name.startswith("~$"):
        raise InputError(f"{shown}: this is Excel's lock file. Give the workbook itself, without the ~$.")
    if path.suffix.lower() in TEXT_FILES:
        raise InputError(f"{shown}: this is one table. Give the folder that holds all the CSV files.")
    if not path.is_file():
        raise InputError(f"{shown}: this is not a file or a folder. Give a workbook, or a folder of CSV files.")


def _unopened(source: str, error: OSError) -> InputError:
    return InputError(
        f"{source}: it cannot be read ({error.strerror or error}). Close it in other programs, "
        "and check that you may open it."
    )
