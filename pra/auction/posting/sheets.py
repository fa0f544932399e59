"""List the sheets or files of a source, for tables whose names are not known beforehand."""

from pathlib import Path

from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.spelling import printable

TEXT_FILES = (".csv", ".tsv", ".txt")


def table_names(path: Path) -> list[str]:
    """A folder's text files without their endings, or a workbook's sheets."""
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith(("~$", ".")))
        return list(dict.fromkeys(file.stem for file in files if file.suffix.lower() in TEXT_FILES))
    with open_workbook(path, printable(path.name)) as book:
        return list(book.sheets)
