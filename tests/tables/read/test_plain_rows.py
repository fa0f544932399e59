"""The shortcut for plain rows gives what the XML parser alone gives, wherever the chunks end."""

import random
from dataclasses import asdict

import pytest
from openpyxl.utils.datetime import WINDOWS_EPOCH

from pra.tables.read.grid import letter
from pra.tables.read.xlsx_cells import SheetParser, XmlParser
from pra.tables.read.xlsx_plain_rows import split_plain_rows

STYLES = [(code, False) for code in ("General", "0.0%", "000", '0" kW"', "yyyy-mm-dd")] + [("General", True)]
PLAIN = [
    *(f' s="{style}"><v>{number}</v></c>' for style in range(5) for number in (7, 45000.5)),
    *("/>", ' s="1"/>', "><v>-1E-3</v></c>", ' t="n"><v> </v></c>', ' t="s"><v>0</v></c>', ' t="s"><v>1</v></c>'),
    *(' t="b"><v>1</v></c>', ' t="e"><v>#REF!</v></c>', ' t="d"><v>2024-06-01</v></c>', ' t="str"><v>a</v></c>'),
    ' t="inlineStr"><is><t xml:space="preserve"> Énergie </t></is></c>',
]
OTHER = [
    *(' s="5"><v>7</v></c>', "><f>SUM(A1:A2)</f><v>3</v></c>", "><f>A1</f></c>", ' t="n" s="1"><v>7</v></c>'),
    *(f' t="inlineStr"><is><t>{text}</t></is></c>' for text in ("A&amp;B", "a_x0041_", "a\r\nb")),
    ' t="inlineStr"><v>5</v><is><t>5</t></is></c>',
]
ROWS = [' r="{}"', ' r="{}" spans="1:3" x14ac:dyDescent="0.25"', ' r="{}" hidden="false"', ' r="{}" hidden="1"', ""]
COMMENT = '<!-- </row><row r="99"><c r="A99"><v>1</v></c></row> -->'


class ParserAlone(SheetParser):
    to_parse = XmlParser.to_parse


def read(kind, chunks):
    parser = kind("sheet", ["North", " "], STYLES, lambda: "true", WINDOWS_EPOCH)
    parser.parse(chunks)
    grid = parser.grid()
    grid.hidden_rows = [row for row in grid.hidden_rows if row in grid.rows]  # an empty row may be dropped unread
    cells = [
        (n, i, type(cell), cell, getattr(cell, "__dict__", 0)) for n, r in grid.rows.items() for i, cell in r.items()
    ]
    return cells, asdict(grid)


@pytest.mark.parametrize("seed", range(30))
def test_the_shortcut_changes_no_cell_and_no_mark(seed):
    chance, rows = random.Random(seed), []
    for number in range(1, 60):
        rests = chance.choices(PLAIN + OTHER * (chance.random() < 0.3), k=chance.randrange(5))
        cells = "".join(f'<c r="{letter(i)}{number}"{rest}' for i, rest in enumerate(rests))
        rows.append(f"<row{chance.choice(ROWS).format(number)}>{cells}</row>{COMMENT * (chance.random() < 0.005)}")
    encoding = chance.choice(["UTF-8"] * 4 + ["ISO-8859-1", "UTF-16"])
    xml = f'<?xml version="1.0" encoding="{encoding}"?><worksheet><sheetData>{"".join(rows)}</sheetData></worksheet>'
    data, size = xml.encode(encoding), chance.choice([61, 500, 10**6])
    assert read(SheetParser, [data[i : i + size] for i in range(0, len(data), size)]) == read(ParserAlone, [data])


def test_a_row_as_excel_saves_it_takes_the_shortcut():
    row = b'<row r="2" x14ac:dyDescent="0.25"><c r="A2" t="s"><v>4</v></c><c r="C2" s="3"><v>1.5</v></c></row>'
    head = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n<sheetData><row r="1"></row>'
    pieces = split_plain_rows([head + row + b"</sheetData>"], lambda *typed: typed, ())
    assert list(pieces) == [head, (2, {0: ("4", "s", "0"), 2: ("1.5", "n", "3")}), b"</sheetData>"]
