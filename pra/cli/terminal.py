"""Tables and JSON on standard output. Users' text is never read as markup."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from pra.report.document.model import Document
from pra.report.document.terminal import as_text, grid
from pra.tables.write.files import in_pieces


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """`left` is how many columns hold text."""
    is_text = [index < left for index in range(len(headings))]
    print(grid(title, headings, rows, is_text))


def print_document(document: Document, whole: bool = False) -> None:
    """Its first page or, if `whole`, its details too. Warnings go to standard error."""
    print(as_text([*document.first_page(), *(document.details if whole else ())]))


def print_json(tables: Mapping[str, pd.DataFrame]) -> None:
    def records(table: pd.DataFrame) -> list[dict[str, object]]:
        columns = ([None if isinstance(v, float) and math.isnan(v) else v for v in table[c].tolist()] for c in table)
        return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]

    sys.stdout.write("{")
    for number, (name, table) in enumerate(tables.items()):
        if number:
            sys.stdout.write(", ")
        sys.stdout.write(f"{json.dumps(name)}: [")
        for later, some in enumerate(in_pieces(table)):
            if later:
                sys.stdout.write(", ")
            sys.stdout.write(json.dumps(records(some), allow_nan=False)[1:-1])
        sys.stdout.write("]")
    sys.stdout.write("}\n")
