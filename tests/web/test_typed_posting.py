"""A posting that is typed into the page is never lost, and is spoken of in the page's own words."""

import openpyxl
import pytest

import pra
from pra.web.app import First, Page
from pra.web.postings import blank_draft, built_from, write_draft
from tests.web.test_whole_job import POSTING, rows_of

COPIES = {
    "from a PDF": "\n".join(" ".join(filter(None, row)) for row in rows_of("summer.csv")),
    "from Excel": "\n".join(map("\t".join, rows_of("summer.csv"))),
    "from a CSV file": (POSTING / "summer.csv").read_text(encoding="utf-8-sig"),
}


def typed(summer=COPIES["from Excel"], year="2025/26", **rows):
    grids = {grid["name"]: grid for grid in blank_draft(year)["grids"]}
    grids["seasons"]["rows"] = grids["seasons"]["rows"][:1]
    grids["demand_curves"]["rows"] = [row for row in rows_of("demand_curves.csv") if row[1] == "summer"]
    for name, cells in rows.items():
        grids[name]["rows"] = cells
    return {"year": year, "name": "", "pasted": {"summer": summer}, "grids": grids}


@pytest.mark.parametrize("copy", COPIES)
def test_one_that_does_not_fit_is_saved_and_can_be_finished_in_excel(copy, tmp_path):
    file = write_draft("posting", typed(COPIES[copy], own_load=[["Mine", "Z6", "=lots", ""]]), tmp_path)
    book = openpyxl.load_workbook(file.path)
    peak = book["own_load"]["C2"]
    assert (peak.value, peak.data_type) == ("=lots", "s")
    peak.value = 1400
    book.save(file.path)
    finished = built_from(typed(own_load=[["Mine", "Z6", "1400", ""]]), tmp_path)
    assert pra.build(file.path).digest == pra.Case._of(finished.case).digest


def test_the_fit_warns_before_its_tables_and_names_the_grid(tmp_path):
    draft = typed(own_load=[["Mine", "Z6", "1400", ""]], own_offers=[["River", "Z6", "", "900", "0", "mine"]])
    first_page = Page(First(), tmp_path).fit({"draft": draft})["first_page"]
    (warning,) = [block["text"] for block in first_page if "settled as two parties" in block.get("text", "")]
    assert ".csv" not in warning


def test_curves_in_a_year_that_had_none_are_refused_with_a_cure_on_the_page(tmp_path):
    with pytest.raises(pra.InputError, match=r"vertical in 2024/25, so there were no curves\. Remove these rows"):
        built_from(typed(year="2024/25"), tmp_path)
