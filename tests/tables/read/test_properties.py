"""Any input gives a table or an InputError, in bounded time and memory, and what is written reads back."""

import time
import tracemalloc
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pra.errors import InputError
from pra.tables.columns import MW
from pra.tables.read.numbers import CellError, read_number
from pra.tables.read.reader import Options, read_tables
from pra.tables.read.values import read_name
from pra.tables.schema import Column, TableSpec
from pra.tables.table import Notes
from pra.tables.times import ORDERS, hour_number, read_days, split_stamp
from pra.tables.write.files import write_csv_files
from pra.tables.write.xlsx_writer import Book
from tests.support.forms import write_sheet_xml

AMOUNT = Column("mw", "number", "", unit=MW, minimum=-1e9, maximum=1e9)
TIMES = [Column(name, "time", "", required=False) for name in ("time", "hour")]
SPEC = TableSpec("things", "", (Column("name", "name", ""), AMOUNT, *TIMES), hourly="mw", holds_totals=True)


def pieces(*choices):
    return st.lists(st.sampled_from(choices) | st.text(max_size=2), max_size=25).map("".join)


CSV = pieces("name,mw\n", "name;mw", "time", ",", ";", "\t", '"', "\n", "\r", "1", "1.500", "-", "sep=", "kW", "1/2/24")
NUMBERS = pieces("1", "000", ",", ".", "$", "(", ")", "-", "%", "e", "999", " ", "kW", "'", "\u0663")
CLOCKS = pieces("2024", "-", "/", "06", "1", ":", "59", ".997", " ", "T", "pm", "HE", "z", "+", "45500", "june")
CELLS = st.builds(
    '<row{0}><c{1} t="{2}" s="{3}">{4}<v>{5}</v></c></row>'.format,
    st.sampled_from(["", ' r="2"', ' r="0"', ' r="x"', ' r="99999999999" hidden="1"']),
    st.sampled_from(["", ' r="B2"', ' r="XFD2"', ' r="2"']),
    st.sampled_from(["n", "s", "d", "b", "e", "str", "inlineStr", "?"]),
    st.integers(0, 4),
    st.sampled_from(["", "<f/>", "<f>SUM(B1:B9)</f>", "<is><t>5</t></is>", "<c>"]),
    st.sampled_from(["", "0", "-1", "1e999", "nan", "x", "45000.5", "9999-12-31T23:59:59.9"]),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def read(path):
    notes = Notes()
    table = read_tables(path, [SPEC], notes, Options(lone_table=True))["things"]
    notes.raise_problems()
    return table


@given(CSV, st.sampled_from(["utf-8", "utf-16", "utf-16-be", "cp1252"]), st.binary(max_size=2))
def test_any_csv_file_gives_a_table_or_an_input_error(folder, text, encoding, tail):
    (path := folder / "any.csv").write_bytes(text.encode(encoding, "replace") + tail)
    with suppress(InputError):
        assert all(abs(read(path)["mw"]) <= 1e9)


@given(st.lists(CELLS, max_size=3), st.sampled_from(["", "A1:B1", "A1:XFD1048576", "B:B", "2:2", "?"]))
def test_any_sheet_gives_a_table_or_an_input_error(folder, rows, merged):
    with suppress(InputError):
        assert all(abs(read(write_sheet_xml(folder / "any.xlsx", "".join(rows), merged))["mw"]) <= 1e9)


@given(NUMBERS, st.sampled_from([".", ",", None]))
def test_any_text_gives_a_number_in_range_or_a_fault(text, mark):
    with suppress(CellError):
        assert abs(read_number(text, AMOUNT, 1.0, mark)) <= 1e9


@given(CLOCKS)
def test_any_text_gives_a_time_or_none(text):
    stamp = split_stamp(text)
    assert stamp.hour >= 0 and stamp.minute >= 0 and (hour_number(text) or 0) >= 0
    assert all(len(read_days([stamp.day], order)) <= 1 for order in ORDERS)


@given(st.integers(-(10**10), 10**10), st.sampled_from([",.", ".,", " ,", "'."]), st.booleans())
def test_a_number_reads_back_in_any_style(cents, marks, brackets):
    digits = f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", marks))
    text = digits if cents >= 0 else f"({digits})" if brackets else f"-{digits}"
    assert read_number(text, AMOUNT, 1.0, marks[1]) == cents / 100


@given(
    st.integers(0, 24 * 4 * 365 * 20),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%d %b %Y %H:%M:%S,%f"]),
    st.integers(-26_000, 26_000),
)
def test_a_time_reads_back_in_any_style_though_it_has_drifted(quarters, form, drift_ms):
    moment = datetime(2010, 1, 1) + timedelta(minutes=15 * quarters)
    stamp = split_stamp((moment + timedelta(milliseconds=drift_ms)).strftime(form))
    day = read_days([stamp.day], "month first")[stamp.day]
    assert datetime(day.year, day.month, day.day) + timedelta(hours=stamp.hour, minutes=stamp.minute) == moment


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(st.text(st.characters(categories="LNPS"), min_size=1), st.integers(-(10**9), 10**9)),
        min_size=1,
        max_size=4,
    )
)
def test_a_written_table_reads_back(folder, rows):
    frame = pd.DataFrame([(read_name(name), thousandths / 1000) for name, thousandths in rows], columns=["name", "mw"])
    write_csv_files(folder, {"written": frame})
    book = Book("test")
    book.table("things", frame, {"name": "@", "mw": "General"})
    book.save(folder / "written.xlsx")
    for name in ("written.csv", "written.xlsx"):
        assert read(folder / name).frame()[["name", "mw"]].to_numpy().tolist() == frame.to_numpy().tolist()


@pytest.mark.parametrize("piece", ["1", "1,", "( ", "$", "1:", "a", "usd", "total "])
def test_a_long_run_of_one_piece_takes_bounded_time_and_memory(folder, piece):
    """The bounds are far above what it takes, to catch only a pattern that backtracks without end."""
    long = piece * (10_000 // len(piece)) + "?"
    (path := folder / "long.csv").write_text(f'"{long}"\nname,mw,"{long}"\n"{long}","{long}","{long}"\n')
    start = time.process_time()
    tracemalloc.start()
    try:
        with suppress(InputError):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 1e8 and time.process_time() - start < 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("rows", "message"),
    [("x" * 200_000 + ",1", "a cell is too long"), ('"a,1\n' + "b,2\n" * 50_000, "a cell opens with a quotation mark")],
    ids=["long", "unclosed"],
)
def test_a_long_cell_is_told_from_an_unclosed_one(folder, rows, message):
    (path := folder / "cell.csv").write_text(f"name,mw\n{rows}")
    with pytest.raises(InputError, match=f"row 2: {message}"):
        read(path)
