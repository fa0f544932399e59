"""How a table's figures are shown. The text and Excel's number format come from one record, so they agree."""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal

from pra.report.document.model import Cell, Column, Figure, Table
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD

ROUNDED_USD = "rounded $"
"""Dollars for a memo: in millions where the column reaches them, and else whole."""
FRACTION = "fraction"
"""0.05 is shown as 5.00%."""

_MILLION = 1e6


@dataclass(frozen=True)
class Shown:
    """
    >>> millions = Shown(1, prefix="$", suffix=" million", power=6, signed=True)
    >>> millions.text(79_931_204.18), millions.text(-2.25e6), millions.text(4.0)
    ('+$79.9 million', '-$2.3 million', '$0.0 million')
    >>> Shown(2, prefix="$").number_format, Shown(2, suffix="%", power=-2).number_format
    ('"$"#,##0.00;-"$"#,##0.00', '0.00%')
    """

    decimals: int
    prefix: str = ""
    suffix: str = ""
    power: int = 0
    """The figure is divided by ten to this power."""
    signed: bool = False

    def text(self, value: float) -> str:
        if not math.isfinite(value):
            return "" if math.isnan(value) else str(value)
        if value == 0 and self.power > 0:
            return f"{self.prefix}0"
        exact = Decimal(f"{round(value, 9):.15g}").scaleb(self.decimals - self.power)
        rounded = exact.to_integral_value(ROUND_HALF_UP).scaleb(-self.decimals)
        sign = "-" if rounded < 0 else "+" if rounded > 0 and self.signed else ""
        return f"{sign}{self.prefix}{abs(rounded):,.{self.decimals}f}{self.suffix}"

    @property
    def number_format(self) -> str:
        places = "." + "0" * self.decimals if self.decimals else ""
        if self.power < 0:
            body = f"0{places}%"
        else:
            prefix = f'"{self.prefix}"' if self.prefix else ""
            suffix = f'"{self.suffix}"' if self.suffix else ""
            body = f"{prefix}#,##0{places}{',' * (self.power // 3)}{suffix}"
        if self.power > 0:
            return f'{"+" if self.signed else ""}{body};-{body};"{self.prefix}"0'
        if self.signed:
            return f"+{body};-{body};{body}"
        return f"{body};-{body}" if self.prefix else body


_USUAL = {
    MW: Shown(1),
    PRICE: Shown(2, prefix="$"),
    USD: Shown(2, prefix="$"),
    ROUNDED_USD: Shown(0, prefix="$"),
    PERCENT: Shown(1, suffix="%"),
    FRACTION: Shown(2, suffix="%", power=-2),
    COUNT: Shown(0),
    FIGURE: Shown(3),
}


@dataclass(frozen=True)
class Printed:
    """A cell of a table, ready for any renderer."""

    value: str | float
    unit: str
    text: str
    number_format: str


def printed_rows(table: Table) -> list[list[Printed]]:
    """A row that ends early is blank from there on."""
    rows = [[*row, *[math.nan] * (len(table.columns) - len(row))] for row in table.rows]
    ways = [_shown(column, [row[index] for row in rows]) for index, column in enumerate(table.columns)]
    return [[_printed(*parts) for parts in zip(row, table.columns, ways, strict=True)] for row in rows]


def _printed(cell: Cell, column: Column, shown: Shown) -> Printed:
    if isinstance(cell, str):
        return Printed(cell, TEXT, cell, "General")
    if isinstance(cell, Figure):
        own = Column(column.heading, cell.unit, signed=column.signed)
        return _printed(cell.value, own, _shown(own, [cell.value]))
    return Printed(float(cell), column.unit, shown.text(float(cell)), shown.number_format)


def _shown(column: Column, cells: list[Cell]) -> Shown:
    shown = _USUAL.get(column.unit, _USUAL[FIGURE])
    if column.unit == ROUNDED_USD:
        sizes = [abs(cell) for cell in cells if not isinstance(cell, str | Figure) and math.isfinite(cell) and cell]
        if max(sizes, default=0) >= _MILLION:
            decimals = _decimals_of_millions(min(sizes), max(sizes))
            shown = Shown(decimals, prefix="$", suffix=" million", power=6)
    if column.decimals is not None:
        shown = replace(shown, decimals=column.decimals)
    return replace(shown, signed=column.signed)


def _decimals_of_millions(smallest: float, largest: float) -> int:
    if smallest >= 100 * _MILLION:
        return 0
    return 2 if largest < 10 * _MILLION or (smallest < _MILLION and largest < 1000 * _MILLION) else 1
