"""In the browser: from an empty page to an exhibit, next year, and a comparison."""

import csv

import openpyxl
import pandas as pd

import pra
from tests.support.markets import CASES
from tests.web.serving import settle
from tests.web.using import change, download, paste, press, reload, run_study, saved, texts, view

POSTING = CASES / "made_up_posting"


def rows_of(name):
    return list(csv.reader((POSTING / name).read_text(encoding="utf-8-sig").splitlines()))


def cell(table, row, column):
    return f"[data-table={table}] [data-key='{row} {column}']"


def test_from_an_empty_page_to_an_exhibit(page, tmp_path):
    """Only summer is pasted: as a PDF viewer copies it, with spaces between the figures."""
    press(page, "Open…")
    press(page, "Start from nothing")
    page.fill("textarea[name=summer]", "\n".join(" ".join(filter(None, row)) for row in rows_of("summer.csv")))
    points = [row for row in rows_of("demand_curves.csv") if row[1] in ("season", "summer")]
    paste(page, cell("demand_curves", 0, 0), "\n".join(map("\t".join, points)))
    paste(page, cell("own_units", 0, 0), "River\tZ6\tcoal\t1,000\t\t\t10\t0\tMine")
    for column, text in enumerate(("Mine", "Z6", "lots")):
        page.fill(cell("own_load", 0, column), text)
    press(page, "Fit the case")
    assert page.get_attribute(cell("own_load", 0, 2), "aria-invalid") == "true"
    assert "'lots'" in page.inner_text("[data-table=own_load] .fault")
    typed = openpyxl.load_workbook(saved(page, "Download the posting", tmp_path))
    assert typed["own_load"]["C2"].value == "lots"
    assert "does not fit yet" in page.inner_text("#handed")
    page.fill(cell("own_load", 0, 2), "1400")
    page.fill("[name=docket]", "ER26-1")
    page.click("[data-table=unit_costs] summary")
    paste(page, cell("unit_costs", 0, 0), "River\t60,000")
    reload(page)
    press(page, "Fit the case")
    assert "clears to the posted prices" in page.inner_text(".fit .summary")
    assert "the case has only summer" in page.inner_text(".fit .summary")
    assert {"$332.24", "900.0"} <= set(texts(page, ".fit td"))  # 1,000 MW, out 10% of the time
    case = pra.read_case(saved(page, "Download the case", tmp_path))
    assert pra.build(saved(page, "Download the posting", tmp_path)).digest == case.digest
    assert case.unit_costs["going_forward_usd_mw_year"].tolist() == [60_000]
    press(page, "Use this case")
    page.wait_for_selector("h1:text('MISO 2025/26')")
    settle(page)
    assert set(texts(page, ".zone b")) == {"$332.24"}
    change(page, "Load", amount="-1")
    assert page.inner_text(".zone .likely >> nth=0").startswith("likely $")
    exhibit = openpyxl.load_workbook(download(page, "Exhibit", tmp_path), read_only=True)
    words = " ".join(str(value) for sheet in exhibit for row in sheet.values for value in row)
    assert "MISO 2025/26" in words
    assert "Docket No. ER26-1" in words
    assert "fitted to a posting" in words


def test_next_year_and_a_comparison_are_those_of_the_api(page, tmp_path):
    press(page, "Open…")
    page.get_by_text("A made-up posting", exact=True).click()
    page.wait_for_selector("h1:text('A made-up posting')")
    page.select_option("#party", "My utility")
    view(page, "Next year")
    page.fill("[name=draws]", "64")
    page.click("[data-table=quotes] summary")
    paste(page, cell("quotes", 0, 0), "summer\tZ66\t250\t100")
    run_study(page)
    assert "'Z66'" in page.inner_text("[data-table=quotes] .fault")
    page.fill(cell("quotes", 0, 1), "Z6")
    run_study(page)
    case = pra.build(POSTING)
    quotes = {"season": ["summer"], "zone": ["Z6"], "price_usd_mw_day": [250], "mw": [100]}
    next_year = {"settings": {"planning_year": "2026/27"}, "quotes": pd.DataFrame(quotes)}
    expected = pra.forecast(case, next_year, party="My utility", draws=64)
    assert texts(page, ".summary .answer") == list(expected._answer.pages.answer)
    assert pd.read_csv(saved(page, "Offer", tmp_path))["mw"].tolist() == expected.offer["mw"].tolist()
    change(page, "Load", amount="1")
    change(page, "Retire", unit="Prairie wind")
    run_study(page)
    assert "“last year” means the what-if" in page.inner_text(".summary")
    assert "likely range" not in page.inner_text("#notices")  # the forecast's own are of another kind
    view(page, "Compare")
    run_study(page)
    changed = pra.read_case(download(page, "Changed case", tmp_path))
    assert texts(page, ".summary .answer") == list(pra.compare(case, changed, party="My utility")._answer.pages.answer)
    labels = " ".join(texts(page, ".chart >> nth=0 >> .xtick")).lower()
    assert "load" in labels
    assert "supply" in labels
