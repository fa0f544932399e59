"""List the sheets or files of a source, for tables whose names are not known beforehand."""

import re
from pathlib import Path

from pra.errors import InputError
from pra.tables.read.reader import TEXT_FILES
from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.spelling import key, printable

_OF_A_POSTING = re.compile(r"posted|ownoffers|ownload|(summer|fall|winter|spring)[0-9]*")


def table_names(path: Path) -> list[str]:
    """A folder's text files without their endings, or a workbook's sheets."""
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith(("~$", ".")))
        return list(dict.fromkeys(file.stem for file in files if file.suffix.lower() in TEXT_FILES))
    with open_workbook(path, printable(path.name)) as book:
        return list(book.sheets)


def looks_like_posting(path: Path) -> bool:
    try:
        names = [key(name) for name in table_names(path)]
    except (InputError, OSError):
        return False
    return "offers" not in names and any(map(_OF_A_POSTING.fullmatch, names))
