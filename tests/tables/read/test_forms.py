"""A file as people save it gives the same case as a clean one, and a damaged one gives a case or a clear error."""

import random
import shutil
import zipfile

import openpyxl
import pytest

import pra
from tests.support.forms import rewrite, write_csv_folder, write_workbook
from tests.support.markets import CASES, random_case, small_case

OFFERS = "resource,zone,mw,price_usd_mw_day\n"


@pytest.fixture
def read(tmp_path):
    """Read the small case with some of its files replaced."""
    folder = small_case().save(tmp_path / "case")

    def read_with(**files):
        for name, text in files.items():
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return pra.read_case(folder)

    return read_with


OFFERS_PART = "xl/worksheets/sheet8.xml"


@pytest.mark.parametrize("seed", range(25))
def test_random_cases_read_back_from_any_form(tmp_path, seed):
    case = random_case(seed, parties=seed % 3 > 0)
    for path in (
        write_csv_folder(case, tmp_path / "typed", seed),
        write_workbook(case, tmp_path / "typed.xlsx", seed),
        case.save(tmp_path / "saved"),
        case.save(tmp_path / "saved.xlsx"),
    ):
        assert pra.read_case(path).digest == case.digest, path.name


@pytest.mark.parametrize(
    "name",
    [
        "007",
        "Total Energy Partners",
        "NA",
        "N/A",
        "Énergie",
        "=1+1",
        "'=x",
        "-5",
        "1e3",
        "TRUE",
        "a_x0041_b",
        'a "b", <c> & d',
    ],
)
@pytest.mark.parametrize("form", ["case", "case.xlsx"])
def test_names_stay_text(tmp_path, name, form):
    case = small_case()
    path = case.replace(offers=case.offers.assign(resource=name)).save(tmp_path / form)
    assert pra.read_case(path).offers["resource"].tolist() == [name]


def test_cells_read_as_excel_shows_them(tmp_path):
    path = small_case(
        zones="zone,subregion,initial_prmr_mw,cone_usd_mw_year\n1,North,100,50000", offers=OFFERS + "G,1,5,1"
    ).save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    offers = book["offers"]
    offers["A2"], offers["B2"], offers["D2"], offers["A2"].number_format = 7, 1, "=2*75", "000"
    book.save(path)
    with pytest.raises(pra.InputError, match=r"sheet offers, row 2, column D \(mw\): this formula has no stored value"):
        pra.read_case(path)
    rewrite(path, OFFERS_PART, lambda xml: xml.replace(b"<v />", b"<v>150</v>").replace(b"<v></v>", b"<v>150</v>"))
    assert pra.read_case(path).offers.loc[0, ["resource", "zone", "mw"]].tolist() == ["007", "1", 150]


@pytest.mark.parametrize(
    ("text", "segments"),
    [
        (
            "Unit,LRZ,MW 1,Price 1,MW 2,Price 2,MW 3,Price 3\nG,A,10.1,5,30.3,6,,\nH,A,7,1",
            [[10.1, 5], [20.2, 6], [7, 1]],
        ),
        ("resource,zone,Price 1 ($/MW-day),Price 2 ($/MW-day),MW1,MW2\nG,A,5,6,10,15", [[10, 5], [5, 6]]),
        ("resource,zone,Capacity (GW),Price ($/kW-day)\nG,A,0.15,0.0123", [[150, 12.3]]),
        ("resource,zone,Quantity,Price\n,,kW,$/MW-day\nG,A,1500,$ -", [[1.5, 0]]),
        ('sep=;\nresource;zone;mw;price\nG;A;1.234,5;"12,5"\n\nSource: our own estimates', [[1234.5, 12.5]]),
        (OFFERS + 'G,A,"1,234",$5\n' + OFFERS + "H,A,2 MW,1e1", [[1234, 5], [2, 10]]),
    ],
)
def test_offer_layouts(read, text, segments):
    assert read(offers=text).offers[["mw", "price_usd_mw_day"]].to_numpy().tolist() == segments


def test_a_sheet_formatted_to_its_last_row_is_ordinary(tmp_path):
    case = small_case()
    rows = b"".join(
        b'<row r="%d" spans="1:2"><c r="A%d" s="1"/><c r="B%d" s="1"/></row>' % (n, n, n) for n in range(3, 1_048_577)
    )
    rewrite(
        path := case.save(tmp_path / "a.xlsx"),
        OFFERS_PART,
        lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"),
    )
    assert pra.read_case(path).digest == case.digest


def test_too_many_rows_are_refused(read):
    with pytest.raises(pra.InputError, match="more than 2,000,000 rows"):
        read(offers=OFFERS + "G,A,1,1\n" * 2_000_001)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("pra.tables.read.xlsx_package.MOST_BYTES", 1_000_000)
    rewrite(path := small_case().save(tmp_path / "a.xlsx"), OFFERS_PART, lambda xml: xml + b" " * 1_000_000)
    with pytest.raises(pra.InputError, match="unpack to more than 1 MB"):
        pra.read_case(path)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        insert = rng.choice(
            [
                b"",
                b"",
                bytes([rng.randrange(256)]),
                b",",
                b'"',
                b"\n",
                b"-",
                b"9" * 30,
                b"e999",
                b"0",
                data[at - 40 : at],
            ]
        )
        data[at : at + rng.choice([0, 1, 1, 5, 40, len(data)])] = insert
    return bytes(data)


def outcome_of(path):
    try:
        pra.clear(pra.read_case(path)).settlement  # noqa: B018
    except pra.InputError as error:
        assert all(problem.endswith((".", "?")) for problem in error.problems), error
        return "error"
    return "case"


@pytest.mark.parametrize("name", ["opt_out", "worked_example_3"])
def test_damage_gives_a_case_or_a_clear_error(tmp_path, name):
    rng, outcomes = random.Random(name), set()
    folder = shutil.copytree(CASES / name, tmp_path / "case")
    for _ in range(150):
        file = rng.choice(sorted(folder.glob("*.csv")))
        whole = file.read_bytes()
        file.write_bytes(damaged(whole, rng))
        outcomes.add(outcome_of(folder))
        file.write_bytes(whole)
    path = pra.read_case(folder).save(tmp_path / "case.xlsx")
    whole, parts = path.read_bytes(), zipfile.ZipFile(path).namelist()
    for attempt in range(100):
        path.write_bytes(whole if attempt % 3 else damaged(whole, rng))
        if attempt % 3:
            rewrite(path, rng.choice(parts), lambda xml: damaged(xml, rng))
        outcomes.add(outcome_of(path))
    assert outcomes == {"case", "error"}
