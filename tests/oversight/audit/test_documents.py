"""pra audit of what gets filed: exhibits, workpapers and the workbooks of other commands."""

import json
import random
import re
from pathlib import Path

import openpyxl
import pytest

import pra
from tests.support.faults import claimed, edit_is_caught, figures_of_report, with_figure_changed
from tests.support.markets import CASES, small_case, table, values
from tests.support.postings import write_posting
from tests.support.workbooks import all_text, cells, recalculated

FROZEN = Path(__file__).parents[2] / "frozen"
CASE = CASES / "opt_out"
GROWTH = table("scenario,table,column,operation,value\ngrowth,load,,scale,1.01")
DEARER = table("scenario,table,column,operation,value\ndearer,offers,price_usd_mw_day,scale,1.1")


def audit(case, outcome=None, **options):
    return pra.audit(case, outcome, solver="highs", **options)


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(target := path.with_name("edited.xlsx"))
    return target


def first_figure(sheet):
    return next(cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, int | float))


def raise_a_figure(name):
    def change(book):
        first_figure(book[name]).value += 1

    return change


@pytest.fixture(scope="module")
def result():
    return pra.clear(CASE)


@pytest.fixture
def exhibit(result, tmp_path):
    return result.to_excel(tmp_path / "exhibit.xlsx", exhibit=True)


def test_any_one_changed_figure_of_an_exhibit_is_found(result, exhibit, tmp_path):
    assert set(audit(result.case, exhibit).checks["status"]) == {"passed"}
    rng = random.Random(3)
    for figure in rng.sample(list(figures_of_report(exhibit)), 8):
        context = with_figure_changed(exhibit, figure, rng, tmp_path / "changed.xlsx")
        assert edit_is_caught(result.case, tmp_path / "changed.xlsx"), context


def test_a_copy_of_the_case_may_have_another_name_and_docket(result, exhibit, tmp_path):
    renamed = result.case.replace(settings={"name": "Our copy", "docket": "ER26-1"})
    assert audit(renamed, exhibit).findings["message"].tolist() == []
    theirs = pra.clear(renamed).to_excel(tmp_path / "theirs.xlsx", exhibit=True)
    assert audit(result.case, theirs).findings["message"].tolist() == []


def test_an_exhibit_of_other_inputs_is_a_changed_input(result, exhibit):
    assert audit(result.case.what_if(DEARER), exhibit).summary.startswith("An input was changed")


def test_a_caution_or_a_warning_cannot_be_taken_off_the_page(exhibit):
    def strike(book):
        next(c for row in book["exhibit"].iter_rows() for c in row if "not MISO's results" in str(c.value)).value = None

    assert "lacks the line" in audit(CASE, edited(exhibit, strike)).findings["message"][0]


def test_a_file_with_nothing_to_check_does_not_pass(tmp_path):
    def empty(book):
        for name in book.sheetnames:
            if not name.startswith("input_"):
                del book[name]

    workbook = pra.screen(CASE).to_excel(tmp_path / "screen.xlsx")
    with pytest.raises(pra.InputError, match="nothing was checked"):
        audit(edited(workbook, empty))
    with pytest.raises(pra.InputError, match="none of it was checked"):
        audit(CASE, audit(workbook).to_excel(tmp_path / "audit.xlsx", exhibit=True))


def test_a_file_cannot_choose_a_path_for_the_audit_to_write(tmp_path):
    def tamper(book):
        options = {"checkpoint": str(tmp_path / "written")}
        book.custom_doc_props["pra run 1"].value = json.dumps({"function": "sweep", "options": options})

    with pytest.raises(pra.InputError, match="does not take"):
        audit(edited(pra.screen(CASE).to_excel(tmp_path / "screen.xlsx"), tamper))


ANSWERS = {
    "sweep": lambda: pra.sweep(CASE, DEARER),
    "compare": lambda: pra.compare(CASE, pra.read_case(CASE).what_if(DEARER)),
    "screen": lambda: pra.screen(CASES / "market_power"),
    "elect": lambda: pra.elect(CASE, "Utility 2"),
}


@pytest.mark.parametrize("command", ANSWERS)
def test_an_answer_is_worked_out_again_from_its_full_workbook(command, tmp_path):
    answer = ANSWERS[command]()
    full = answer.to_excel(tmp_path / "full.xlsx")
    exhibit = answer.to_excel(tmp_path / "exhibit.xlsx", exhibit=True)
    for report in (audit(full), audit(full, exhibit)):
        assert report.findings["message"].tolist() == []
        assert values(report.checks, "check", "status")["printed_pages"] == "passed"
    assert audit(full, edited(exhibit, raise_a_figure("exhibit"))).findings["kind"].tolist() == ["changed figure"]


ONCE_REFUSED = Path(__file__).parent / "once_refused"


def test_an_answer_that_was_written_with_other_last_digits_is_not_accused(tmp_path):
    """CBC stands for the other computer. Its summer costs a cent less than that of HiGHS."""

    def as_if_highs(book):
        run = book.custom_doc_props["pra run 1"]
        run.value = run.value.replace("pulp", "highs")
        for cell in (cell for row in book["about"].rows for cell in row if "pulp" in str(cell.value)):
            cell.value = cell.value.replace("pulp", "highs")

    case = pra.read_case(ONCE_REFUSED / "report_cent")
    cheaper = table("scenario,table,column,operation,value\ncheaper,offers,price_usd_mw_day,scale,0.9")
    full = pra.compare(case, case.what_if(cheaper), solver="pulp").to_excel(tmp_path / "full.xlsx")
    assert audit(edited(full, as_if_highs)).findings["message"].tolist() == []


@pytest.mark.parametrize(("more_usd", "status"), [(0.01, "partly run"), (0.06, "failed")])
def test_an_answers_odd_cent_is_left_open_and_more_is_found(more_usd, status, tmp_path):
    def change(book):
        first_figure(book["seasons"]).value += more_usd

    report = audit(edited(ANSWERS["compare"]().to_excel(tmp_path / "full.xlsx"), change))
    assert values(report.checks, "check", "status")["result_tables"] == status
    assert ("The last cents of cell B2" in set(report.unchecked["part"])) == (status == "partly run")


def test_an_answer_may_count_other_warnings_about_its_files(tmp_path):
    """Both copies of this case get one warning at first, and one each when they are read from the workbook."""
    case = pra.read_case(ONCE_REFUSED / "report_chart")
    cheaper = table("scenario,table,column,operation,value\ncheaper,offers,price_usd_mw_day,scale,0.9")
    full = pra.compare(case, case.what_if(cheaper)).to_excel(tmp_path / "full.xlsx")
    assert audit(full).findings["message"].tolist() == []


def test_an_exhibit_whose_sheet_was_renamed_is_still_checked(exhibit):
    def rename(book):
        book["exhibit"].title = "Exhibit ABC-3"

    def falsify(book):
        raise_a_figure("exhibit")(book)
        rename(book)

    assert audit(CASE, edited(exhibit, rename)).findings["message"].tolist() == []
    assert audit(CASE, edited(exhibit, falsify)).summary.startswith("A figure was changed")


def test_an_exhibit_of_a_sweep_needs_its_scenarios_too(tmp_path):
    exhibit = pra.sweep(CASE, DEARER).to_excel(tmp_path / "exhibit.xlsx", exhibit=True)
    with pytest.raises(pra.InputError, match="Give its full workbook in place of the case"):
        audit(CASE, exhibit)
    DEARER.to_csv(tmp_path / "scenarios.csv", index=False)
    assert audit(CASE, exhibit, second_input=tmp_path / "scenarios.csv").findings.empty


@pytest.fixture(scope="module")
def workpapers(result, tmp_path_factory):
    return result.to_excel(tmp_path_factory.mktemp("papers") / "workpapers.xlsx", workpapers=True)


def test_workpapers_pass_as_written_and_without_their_stored_results(workpapers):
    for path in (workpapers, edited(workpapers, lambda book: None)):
        assert set(audit(path).checks["status"]) == {"passed"}


def test_workpapers_pass_once_libreoffice_has_calculated_them(workpapers, tmp_path):
    assert set(audit(recalculated(workpapers, tmp_path)).checks["status"]) == {"passed"}


@pytest.mark.parametrize(
    ("new", "message"), [("={}*1.01", "has the formula"), (123.0, "has a typed figure in place of its formula")]
)
def test_a_formula_of_the_workpapers_cannot_be_changed_or_typed_over(workpapers, new, message):
    def change(book):
        sheet = book["settlement"]
        cell = sheet.cell(2, [heading.value for heading in sheet[1]].index("amount_usd") + 1)
        cell.value = new.format(cell.value[1:]) if isinstance(new, str) else new

    assert any(message in text for text in audit(edited(workpapers, change)).findings["message"])


def test_a_price_that_a_reviewer_changed_in_the_workpapers_is_found(workpapers):
    assert audit(edited(workpapers, raise_a_figure("zones"))).findings["subject"].tolist() == ["Cell C2 of zones"]


@pytest.mark.parametrize("path", ["format_1/report.xlsx", "format_2/report.xlsx"])
def test_a_figure_changed_in_a_report_of_an_earlier_version_is_found(path, tmp_path):
    rng = random.Random(path)
    on_pages = [f for f in figures_of_report(FROZEN / path) if re.search("sheet[12].xml|sharedStrings", f[0])]
    for figure in rng.sample(on_pages, 5):
        context = with_figure_changed(FROZEN / path, figure, rng, tmp_path / "changed.xlsx")
        assert edit_is_caught(None, tmp_path / "changed.xlsx"), context


def test_a_sum_under_someone_elses_ledger_is_listed(result):
    tables = claimed(result)
    tables["zones"] = tables["zones"][["season", "zone", "acp", "cleared_mw", "final_prmr_mw"]]
    ledger = tables["settlement"][["party", "item", "amount_usd"]].copy()
    ledger.loc[len(ledger)] = ["Total", None, 0.0]
    report = audit(result.case, tables | {"settlement": ledger})
    assert (len(report.findings), report.unchecked["sheet"].tolist()) == (0, ["settlement"])


def test_the_exhibit_of_an_audit_or_a_screen_quotes_no_offer(tmp_path):
    case = small_case(
        {"rules": "in_force", "planning_year": "2025/26"}, offers="resource,zone,mw,price\nG1,A,83,17.31\nG2,A,83,37.77"
    )
    tables = claimed(pra.clear(case))
    tables["awards"]["cleared_mw"] = [60, 40]
    report = audit(case, {name: tables[name] for name in ("zones", "awards")})
    assert "17.31" in all_text(report.to_excel(tmp_path / "full.xlsx"))
    for answer in (report, pra.screen(case)):
        texts = [str(cell.value) for cell in cells(answer.to_excel(tmp_path / "exhibit.xlsx", exhibit=True)).values()]
        assert not [text for text in texts if re.search(r"17\.31|\b83 MW|[a-z]_[a-z]", text)]


def test_the_public_report_of_a_fitted_case_passes_alone_until_a_limit_is_misquoted(tmp_path):
    """Its pages say what was assumed, and the inputs that it holds do not."""
    public = pra.clear(pra.build(write_posting(tmp_path / "posting"))).to_excel(tmp_path / "public.xlsx", public=True)
    assert audit(public).findings["message"].tolist() == []

    def misquote(book):
        for name in ("summary", "answer"):
            cell = next(c for row in book[name].iter_rows() for c in row if "binds at 80 MW" in str(c.value))
            cell.value = cell.value.replace("80 MW", "70 MW")

    assert "a figure for a limit" in audit(edited(public, misquote)).findings["message"].item()


@pytest.mark.parametrize("new", [None, "This case is fitted to a posting, so clearing to the posted prices proves it."])
def test_a_what_if_cannot_lose_its_caution_that_offers_are_assumed(tmp_path, new):
    case = pra.build(write_posting(tmp_path / "posting"))
    filed = pra.sweep(case, GROWTH).to_excel(tmp_path / "filed.xlsx", exhibit=True)
    GROWTH.to_csv(tmp_path / "scenarios.csv", index=False)

    def reword(book):
        next(c for row in book["exhibit"].iter_rows() for c in row if "is fitted to a" in str(c.value)).value = new

    found = audit(case, edited(filed, reword), second_input=tmp_path / "scenarios.csv").findings["message"].item()
    assert "does not validate it" in found
