"""Tables and JSON on standard output. Users' text is never read as markup."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """`left` is how many of the columns hold text. A wide table runs on, because a cut figure would mislead."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if index < left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=100_000, highlight=False)
    console.print(Text(title, style="bold"), table, sep="\n")


def print_json(tables: Mapping[str, pd.DataFrame]) -> None:
    def records(table: pd.DataFrame) -> list[dict[str, object]]:
        columns = ([None if isinstance(v, float) and math.isnan(v) else v for v in table[c].tolist()] for c in table)
        return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]

    sys.stdout.write(json.dumps({name: records(table) for name, table in tables.items()}, allow_nan=False) + "\n")
