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

from pra.auction.outcome.answer import Answer
from pra.tables.results import COUNT, FIGURE, PRICE, TEXT, USD
from pra.tables.words import usd
from pra.tables.write.files import in_pieces

_LEADING_ROWS = 24


def print_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], left: int | Sequence[bool] = 1
) -> None:
    """`left` is how many columns hold text, or which. A wide table runs on, because a cut figure would mislead."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        is_text = index < left if isinstance(left, int) else left[index]
        table.add_column(Text(heading), justify="left" if is_text else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=100_000, highlight=False)
    with console.capture() as captured:
        console.print(Text(title, style="bold"), table, sep="\n")
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_json(tables: Mapping[str, pd.DataFrame]) -> None:
    def records(table: pd.DataFrame) -> list[dict[str, object]]:
        columns = ([None if isinstance(v, float) and math.isnan(v) else v for v in table[c].tolist()] for c in table)
        return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]

    sys.stdout.write("{")
    for number, (name, table) in enumerate(tables.items()):
        sys.stdout.write(f"{', ' * bool(number)}{json.dumps(name)}: [")
        for later, some in enumerate(in_pieces(table)):
            sys.stdout.write(", " * bool(later) + json.dumps(records(some), allow_nan=False)[1:-1])
        sys.stdout.write("]")
    sys.stdout.write("}\n")


def print_answer(answer: Answer) -> None:
    print("\n".join([answer.title, *answer.sentences]))
    for name, columns in answer.leading.items():
        table = answer.shown(name, _LEADING_ROWS)
        units = [answer.declared[name].columns[column][0] for column in columns]
        if len(table):
            rows = [list(map(_shown, row, units)) for row in table.to_numpy().tolist()]
            print()
            print_table(answer.label(name), list(map(answer.label, columns)), rows, [unit == TEXT for unit in units])
        if more := len(answer.tables[name]) - len(table):
            print(f"and {more:,} more rows in the {name} table")


def _shown(value: str | float, unit: str) -> str:
    if isinstance(value, str) or math.isnan(value):
        return value if isinstance(value, str) else ""
    return usd(value) if unit in (PRICE, USD) else f"{value:,.{0 if unit == COUNT else 3 if unit == FIGURE else 1}f}"
