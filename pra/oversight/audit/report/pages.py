"""Read a page of blocks, each a heading row and then labelled rows, and hold it against the true figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pra.oversight.audit.report.cells import Due, Row, Sheet

NumberedRow = tuple[int, Row]


@dataclass(frozen=True)
class Block:
    title: str
    columns: Sequence[str]
    lines: Mapping[str, Sequence[Due | None]]
    """Each label's figures. A line that ends early is blank from there on. None is a figure that is not known."""


def check_block(sheet: Sheet, block: Block, rows: Sequence[NumberedRow]) -> list[int]:
    """The first of the rows is the heading. This gives the numbers of rows that hold cells which pra does not write."""
    (top, heading), foreign, unseen = rows[0], [], dict(block.lines)
    for column, name in enumerate(block.columns, 1):
        if (name, heading.get(column)) != ("Year", "All seasons"):  # version 0.2 called any seasons the year
            sheet.compare(top, column, heading.get(column), Due(name), "a heading")
    for number, row in rows[1:]:
        typed = str(row.get(0, "")).strip()
        label = typed if typed in unseen else next((name for name in unseen if name.lower() == typed.lower()), typed)
        if label not in unseen or max(row) > len(block.columns):
            foreign.append(number)
        if (figures := unseen.pop(label, None)) is not None:
            blanks = [Due("")] * (len(block.columns) - len(figures))
            for column, (name, due) in enumerate(zip(block.columns, [*figures, *blanks], strict=True), 1):
                if due is not None:
                    sheet.compare(number, column, row.get(column), due, f"{label}, {name}")
    for label in unseen:
        sheet.wrong(f"The sheet {sheet.name}", f"lacks the row {label} under {block.title}")
    return foreign
