"""One document, on the terminal, in the workbook and on the page."""

import json
import math
import random
import re

import openpyxl
import pytest

from pra.report.document import charts
from pra.report.document.excel_charts import chart_points
from pra.report.document.layout import lay_out
from pra.report.document.model import Column, Document, Table
from pra.report.document.page import document_json
from pra.report.document.rounding import dollars
from pra.report.document.terminal import as_text
from pra.report.document.units import FRACTION, ROUNDED_USD
from pra.report.document.workbook import write_exhibit
from pra.tables.results import MW, PERCENT, PRICE
from tests.support.workbooks import cells, printed_pages

AWKWARD = "=1+1 [bold] <b> & $x$"
COLUMNS = [
    Column("Party"),
    Column("Change", ROUNDED_USD, signed=True),
    Column("Price", PRICE),
    Column("MW", MW),
    Column("Margin", FRACTION),
    Column("Chance", PERCENT, decimals=0),
]
ROWS = [[AWKWARD, 79_931_204.18, 2.675, 1400.25, 0.01735, 12.5], ["Town", -2_250_000.0, -0.5, math.nan, 0.0, 0.0]]
SHOWN = [
    [AWKWARD, "+$79.9 million", "$2.68", "1,400.3", "1.74%", "13%"],
    ["Town", "-$2.3 million", "-$0.50", "", "0.00%", "0%"],
]
WATERFALL = charts.waterfall("Why", "$", start=("A", 30), steps={"Load": 50, "Supply": -120}, end="B", shown=str)
DOCUMENT = Document(
    title=AWKWARD,
    answer=["It rises."],
    chart=WATERFALL,
    table=Table("Bills", COLUMNS, ROWS),
    details=["More."],
    warnings=["Take care."],
    docket="ER26-1",
)


def test_every_renderer_shows_the_same_figures(tmp_path):
    terminal = " ".join(as_text(DOCUMENT.first_page()).split())
    on_page = json.loads(json.dumps(document_json(DOCUMENT), allow_nan=False))
    write_exhibit(tmp_path / "e.xlsx", DOCUMENT)
    (_, first, _), (_, second, _) = printed_pages(tmp_path / "e.xlsx")
    assert on_page["first_page"][-1]["rows"] == SHOWN
    for row in SHOWN:
        assert " ".join(filter(None, row)) in terminal
        assert " ".join(filter(None, row)) in first
    assert ("More." in terminal + first, "More." in second, "Take care." in second) == (False, True, True)


def test_users_text_stays_text_and_cells_keep_every_digit(tmp_path):
    write_exhibit(tmp_path / "e.xlsx", DOCUMENT)
    found = cells(tmp_path / "e.xlsx", data_only=False).values()
    assert {cell.data_type for cell in found} == {"s", "n"}
    assert {AWKWARD, 79_931_204.18} <= {cell.value for cell in found}
    assert [s.title for s in openpyxl.load_workbook(tmp_path / "e.xlsx") if s.sheet_state == "visible"] == ["exhibit"]


def test_a_floating_bar_that_crosses_zero_is_drawn_on_both_sides():
    """Supply takes the level from 80 down to -40."""
    points = chart_points([WATERFALL])
    supply = points[points["category"].str.startswith("Supply")].dropna(subset="y")
    assert dict(zip(supply["series"], supply["y"], strict=True)) == {
        "Total (base)": 0,
        "Fall": 80,
        "Fall (below zero)": -40,
    }


def test_no_page_overflows_and_no_row_is_lost():
    for seed in range(20):
        draw = random.Random(seed)
        rows = [
            [f"row {n} " + "word " * draw.randrange(30), draw.uniform(-1e9, 1e9)] for n in range(draw.randrange(150))
        ]
        table = Table("Long", [Column("Name"), Column("Amount", ROUNDED_USD)], rows, ["A note."])
        pages = lay_out(Document(title="T", details=["word " * draw.randrange(1, 900), table, WATERFALL]))
        assert max(sum(row.points for row in page) for page in pages) <= 684
        figures = [row.boxes[1].value for page in pages for row in page if row.boxes[1:]]
        assert [figure for figure in figures if figure != "Amount"] == [amount for _, amount in rows]


def as_number(text, unit):
    return float(text.replace("$", "").replace(",", "")) * {"": 1, " million": 1e6, " billion": 1e9}[unit]


@pytest.mark.parametrize("seed", range(3))
def test_a_rounded_amount_is_near_the_amount_and_inside_its_rounded_range(seed):
    draw = random.Random(seed)
    for _ in range(300):
        low, amount, high = sorted(draw.choice((-1, 1)) * 10 ** draw.uniform(2, 11) for _ in range(3))
        found = re.findall(r"(-?\$[\d,.]*\d)( million| billion|)", text := dollars(amount, low, high))
        if len(found) == 3:
            shares_unit = not found[1][1] and "," not in found[1][0] and low >= 999_000
            shown = as_number(*found[0])
            assert shown == pytest.approx(amount, rel=0.051), text
            assert as_number(found[1][0], found[2 if shares_unit else 1][1]) <= shown <= as_number(*found[2]), text


def test_long_tables_give_way_to_four_pages_but_warnings_never_do():
    long = Table("Long", [Column("Name")], [[f"row {n}"] for n in range(60)])
    warnings = [f"Warning {n}." for n in range(30)]
    pages = lay_out(Document(title="T", chart=WATERFALL, details=[long] * 4, warnings=warnings))
    texts = [row.boxes[0].value for page in pages for row in page if row.boxes]
    assert len(pages) <= 4
    assert set(warnings) <= set(texts)
    assert sum("48 rows of this table are left" in text for text in texts) == 4
