"""The audit of a report: every figure on every sheet."""

import random
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import pra
from tests.support.faults import edit_is_caught, figures_of_report, with_figure_changed
from tests.support.markets import CASES, RESULTS, values
from tests.support.rule_cases import random_case_in_force

RELEASE_1 = Path(__file__).parent / "release_1"
FORMS = {"full": {}, "public": {"public": True}, "party": {"party": "Utility 2"}}


@pytest.fixture(scope="module")
def case():
    return pra.read_case(CASES / "opt_out")


@pytest.fixture(scope="module")
def reports(case, tmp_path_factory):
    result, folder = pra.clear(case), tmp_path_factory.mktemp("reports")
    return {form: result.to_excel(folder / f"{form}.xlsx", **options) for form, options in FORMS.items()}


def audit(case, outcome=None):
    return pra.audit(case, outcome, solver="highs")


def edited(report, folder, change):
    book = openpyxl.load_workbook(report)
    change(book)
    book.save(path := folder / "edited.xlsx")
    return path


@pytest.mark.parametrize(("form", "count"), [("full", 24), ("public", 6), ("party", 6)])
def test_any_one_changed_figure_is_found(case, reports, form, count, tmp_path):
    rng, target = random.Random(14), tmp_path / "changed.xlsx"
    for figure in rng.sample(list(figures_of_report(reports[form])), count):
        context = with_figure_changed(reports[form], figure, rng, target)
        assert edit_is_caught(None if form == "full" else case, target), context


@pytest.mark.parametrize(
    ("sheet", "old", "new"),
    [
        ("opt_outs", "short", "met"),
        ("summary", "binds at 500 MW", "binds at 400 MW"),
        ("summary", "15 MW short", "not short"),
        ("about", "15 MW short", "1 MW short"),
        ("party_totals", "Merchant 1", "Merchant 9"),
        ("zonal_results", "Committed", "Sold"),
    ],
)
def test_a_changed_word_is_found(reports, sheet, old, new, tmp_path):
    def change(book):
        cell = next(cell for row in list(book[sheet].rows)[1:] for cell in row if old in str(cell.value))
        cell.value = cell.value.replace(old, new)

    assert sheet in audit(edited(reports["full"], tmp_path, change)).findings["subject"][0]


def test_an_input_that_changes_no_result_is_found_by_the_digest(case, reports, tmp_path):
    def raise_the_lcr(book):
        assert (book["input_zones"]["E1"].value, book["input_zones"]["E4"].value) == ("lcr_mw", 0)
        book["input_zones"]["E4"] = 1

    path = edited(reports["full"], tmp_path, raise_the_lcr)
    assert "The report's digest" in set(audit(path).findings["subject"])
    assert audit(case, path).findings["subject"].tolist() == ["Cell E4 of input_zones"]


def test_rows_may_be_sorted_but_not_left_out(reports, tmp_path):
    def reverse(book):
        for name in ("awards", "settlement"):
            rows = list(book[name].values)[:0:-1]
            book[name].delete_rows(2, len(rows))
            for row in rows:
                book[name].append(row)

    assert audit(edited(reports["full"], tmp_path, reverse)).findings["message"].tolist() == []
    found = audit(edited(reports["full"], tmp_path, lambda book: book["transfers"].delete_rows(3))).findings
    assert found["message"].tolist() == ["The sheet transfers lacks a row for summer, South, North."]


def test_what_pra_did_not_write_is_listed_as_not_checked(reports, tmp_path):
    def add(book):
        book.create_sheet("mine")["A1"] = 5
        book["summary"]["H8"] = 7
        book["transfers"]["J2"] = 9
        del book["party_totals"]

    report = audit(edited(reports["full"], tmp_path, add))
    listed = set(zip(report.unchecked["sheet"], report.unchecked["part"], strict=True))
    assert report.findings.empty
    assert {("mine", "The whole sheet"), ("party_totals", "The whole sheet")} < listed
    assert {("summary", "Row 8"), ("transfers", "Column J")} < listed
    assert report.checks.query("status == 'partly run'")["check"].tolist() == ["printed_pages", "result_tables"]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_passes_whole_from_this_release_and_from_the_first(case, reports, form):
    for path in (reports[form], RELEASE_1 / f"{form}.xlsx"):
        statuses = values(audit(case, path).checks, "check", "status")
        assert "failed" not in statuses.values()
        assert {statuses[check] for check in ("printed_pages", "result_tables", "digest")} == {"passed"}


def test_a_public_report_alone_says_what_needs_the_offers(reports):
    for path in (reports["public"], RELEASE_1 / "public.xlsx"):
        report = audit(path)
        statuses = values(report.checks, "check", "status")
        assert (len(report.findings), statuses["digest"], statuses["result_tables"]) == (0, "not run", "partly run")
        assert "offered_mw, price_set_by" in set(report.unchecked["part"])


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_reports_pass_under_the_rules_in_force(case, seed, tmp_path):
    """A public report's inputs leave out the deficiency load that moved its curves."""
    case = case.replace(settings={"rules": "in_force"}) if seed is None else random_case_in_force(seed)
    result = pra.clear(case)
    for public in (False, True):
        assert audit(result.to_excel(tmp_path / f"{public}.xlsx", public=public)).findings["message"].tolist() == []


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_report_that_libreoffice_saved_again_passes(reports, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, reports["full"]]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert set(audit(tmp_path / "full.xlsx").checks["status"]) == {"passed"}


def test_result_tables_as_files_are_checked_too(case, tmp_path):
    folder = pra.clear(case).to_csv(tmp_path / "results")
    assert values(audit(case, folder).checks, "check", "status")["result_tables"] == "passed"
    for name, column in (("party_totals", "net_usd"), ("transfers", "shadow_price"), ("settlement", "mw")):
        tables = {table: pd.read_csv(folder / f"{table}.csv") for table in RESULTS}
        tables[name].loc[1, column] += 2
        assert audit(case, tables).findings["check"].tolist() == ["result_tables"], name


def test_what_cannot_be_audited_is_refused_with_its_cure(case, reports, run):
    run("clear", CASES / "opt_out", "--exhibit", "--out", "exhibit.xlsx")
    assert "a case that has the offers" in run("audit", reports["public"], "exhibit.xlsx").err
    as_in_0_2 = edited("exhibit.xlsx", Path(), lambda book: book.custom_doc_props.props.clear())
    assert "the public or the full report" in run("audit", CASES / "opt_out", as_in_0_2).err
    assert "a case that has the offers" in run("audit", reports["public"], reports["party"]).err
    for alone in (CASES / "opt_out", reports["party"], "exhibit.xlsx"):
        assert "Give the case and then the outcome" in run("audit", alone).err


@pytest.mark.parametrize("seed", [1015, 1072])
def test_noise_in_a_charts_points_is_no_finding(seed, tmp_path):
    """One has a very steep curve. The other's price is a third of a round figure, at which its axis ends."""
    case = random_case_in_force(seed)
    report = pra.clear(case).to_excel(tmp_path / "public.xlsx", public=True)
    assert (len(pra.audit(report).findings), len(pra.audit(case, report).findings)) == (0, 0)
