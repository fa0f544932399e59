"""The exhibit for a filing."""

import re

import openpyxl
import pytest

import pra
from tests.support.markets import CASES, random_case, small_case
from tests.support.workbooks import all_text, cells, printed_pages

LABELS = {"docket": "ER26-1234", "exhibit": "Exhibit A&B-3"}


def rows_of(path):
    sheet = openpyxl.load_workbook(path)["exhibit"]
    return [values for row in sheet.values if (values := [value for value in row if value is not None])]


def test_the_full_size_case_prints_on_four_letter_pages_in_nine_point_type(tmp_path):
    case = pra.read_case(CASES / "full_size").replace(settings=LABELS)
    pages = printed_pages(pra.clear(case).to_excel(tmp_path / "e.xlsx", exhibit=True))
    assert len(pages) <= 4
    for number, (size, text, points) in enumerate(pages, 1):
        assert size == (612, 792)
        assert min(points) >= 9
        assert all(part in text for part in ("Public", "Docket No. ER26-1234", "Exhibit A&B-3", f"Page {number} of"))
        assert not re.search(r"\w_\w|##", text)
    numbers = re.findall(r"Table (\d+)\. ", " ".join(text for _, text, _ in pages))
    assert numbers == [str(number) for number in range(1, 9)]


def test_the_figures_are_the_worked_ones(run):
    ran = run("clear", CASES / "opt_out", "--exhibit")
    assert "has no docket number" in ran.err
    rows = rows_of("reports/opt_out_exhibit.xlsx")
    cost = (2600 * 120 + 1250 * 30) * 92
    assert ["A", 120] in rows
    assert ["C", 30] in rows
    assert ["All seasons", 92, cost] in rows
    assert ["C", 1950, *["folded"] * 2, 0, "folded", 1750, 1750] in [[row[0], *row[3:10]] for row in rows]
    assert not {400, 150, 300, 550, 1100} & {value for row in rows for value in row}


def test_an_exhibit_is_never_one_party_s(run):
    ran = run("clear", CASES / "opt_out", "--exhibit", "--party", "Utility 2")
    assert (ran.status, "Choose one" in ran.err) == (2, True)


def test_a_long_table_repeats_its_heading_and_names_stay_text(tmp_path):
    zones = "zone,subregion,initial_prmr_mw,cone_usd_mw_year\n" + "\n".join(f"=Z{n},North,1,50000" for n in range(60))
    case = small_case({"docket": "=1+1"}, zones=zones, offers="resource,zone,mw,price\nG,=Z0,150,10")
    path = pra.clear(case).to_excel(tmp_path / "e.xlsx", exhibit=True)
    assert ["Table 1. Auction Clearing Price by zone ($/MW-day), continued"] in rows_of(path)
    assert not [cell for cell in cells(path, data_only=False).values() if cell.data_type == "f"]


@pytest.mark.parametrize("seed", range(6))
def test_any_case_has_an_exhibit_with_no_code_names(tmp_path, seed):
    result = pra.clear(random_case(seed, parties=seed > 1))
    texts = [str(value) for row in rows_of(result.to_excel(tmp_path / "e.xlsx", exhibit=True)) for value in row]
    assert result.case.digest in " ".join(texts)
    assert not [text for text in texts if re.search(r"[a-z]_[a-z]", text)]


def test_what_folding_cannot_hide_is_said_in_the_workbook_and_named_only_on_the_terminal(run):
    for flag in ("--public", "--exhibit"):
        assert "'Utility 2 in A', 'Utility 5 in C'" in run("clear", CASES / "opt_out", flag, "--out", "out.xlsx").err
        text = all_text("out.xlsx")
        assert ("how much of its load opts out" in text, "Utility 2" in text) == (True, False)
    assert "before you file" not in run("clear", CASES / "opt_out", "--out", "out.xlsx").err
