"""Write the result tables as CSV files."""

from pathlib import Path

from pra.errors import InputError
from pra.outcome.columns import RESULT_TABLES
from pra.outcome.disclosure import Disclosure
from pra.tables.files import refuse_overwriting, write_csv_files
from pra.tables.spelling import key, listed, printable

_CASE_TABLES = ("seasons", "offers", "demandcurves")


def refuse_case_folder(folder: Path) -> None:
    present = [file for file in folder.glob("*") if file.suffix.lower() == ".csv"]
    if any(key(file.stem) in _CASE_TABLES for file in present):
        raise InputError(
            f"{printable(str(folder))} holds a case, whose zones table would be lost. Choose another folder."
        )


def check_folder(folder: Path, view: Disclosure) -> None:
    """Refuse a folder that holds a case, or tables that this report would leave out of date or should not show."""
    refuse_overwriting(folder, view.outcome.inputs.source)
    refuse_case_folder(folder)
    present = folder.glob("*.csv")
    if left := sorted(file.name for file in present if file.stem in RESULT_TABLES.keys() - view.tables.keys()):
        raise InputError(
            f"{printable(str(folder))} holds {listed(left)} from a fuller report, which this one leaves out. "
            "Choose another folder."
        )


def write_tables(folder: Path, view: Disclosure) -> None:
    check_folder(folder, view)
    write_csv_files(folder, view.tables)
