"""What is printed must be what is checked, and what a reader adds is no breach of the rules."""

import re
from copy import copy
from pathlib import Path

import openpyxl
import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Font, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

import pra
from pra.oversight.audit.report.number_formats import misprint
from tests.support.faults import findings_on_another_solver, large_market
from tests.support.markets import CASES, values
from tests.support.rule_cases import random_case_in_force

DOLLARS = '"$"#,##0.00;-"$"#,##0.00'


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Zones A and B clear at $120, and C at $30."""
    return pra.clear(CASES / "opt_out").to_excel(tmp_path_factory.mktemp("printed") / "report.xlsx")


@pytest.fixture
def audit(report, tmp_path):
    def run(change):
        book = openpyxl.load_workbook(report)
        change(book)
        book.save(tmp_path / "edited.xlsx")
        return pra.audit(tmp_path / "edited.xlsx", solver="highs")

    return run


def price_cell(sheet):
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == 120)


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ('"$95.00"', 120.0),
        (r"\$\9\5", 120.0),
        ('[=120]"$95.00";0.00', 120.0),
        ('0"."00', 120.0),
        ('0"0"', 120.0),
        ("1##", 20.0),
        ("0.00,", 1200.0),
        ('0.00" million"', 120.0),
        ('0,," million"', 120.0),
        ('0.00" GW"', 120.0),
        ("0.00%", 1.2),
        (";;;", 120.0),
        ("[White]0.00", 120.0),
        ("0.00;0.00", -120.0),
        ("-0.00", 120.0),
        ("(0.00)", 120.0),
        ("dd", 120.0),
        ('0;0;0;"met"', "short"),
        ('"not "@', "short"),
    ],
)
def test_a_format_that_prints_something_else_is_a_misprint(code, value):
    assert misprint(code, value, DOLLARS)


@pytest.mark.parametrize("value", [1_234_567.891, -1_234_567.891, 0.0, "text"])
@pytest.mark.parametrize(
    "code",
    [
        "General",
        "@",
        "0",
        "0.00E+00",
        r"\$#,##0.00;\-\$#,##0.00",
        '"$"#,##0.00_);[Red]("$"#,##0.00)',
        "[$$-409]#,##0.00",
        '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)',
        '"$"0.0,,"M"',
        '0.00" /MW-day"',
    ],
)
def test_the_formats_that_people_choose_are_honest(code, value):
    assert misprint(code, value, DOLLARS) == ""


@pytest.mark.parametrize("sheet", ["summary", "answer", "zones", "input_offers"])
def test_a_price_that_prints_as_another_is_a_changed_figure(audit, sheet):
    def misformat(book):
        price_cell(book[sheet]).number_format = '"$95.00"'

    report = audit(misformat)
    (finding,) = report.findings.itertuples()
    assert (finding.kind, f"of {sheet} holds 120, but its format" in finding.message) == ("changed figure", True)


def whiten(book):
    price_cell(book["summary"]).font = Font(color="FFFFFF")


def format_conditionally(book):
    style = DifferentialStyle(numFmt=NumberFormat(200, '"$95.00"'))
    book["zones"].conditional_formatting.add("C2:C4", Rule("cellIs", operator="equal", formula=["120"], dxf=style))


def stand_in_column(heading, figures=(95, 95, 30)):
    def change(book):
        sheet = book["zones"]
        sheet.insert_cols(3)
        for row, value in enumerate([heading, *figures], 1):
            sheet.cell(row, 3, value)
        sheet.column_dimensions["D"].hidden = True

    return change


def stand_in_sheet(book):
    false = book.copy_worksheet(book["summary"])
    price_cell(false).value = 95
    book["summary"].sheet_state = "hidden"


def renamed_sheet(book):
    price_cell(book["zonal_results"]).value = 95
    book["zonal_results"].title = "Results by zone"


def renamed_column(book):
    sheet = book["zones"]
    heading = next(cell for cell in sheet[1] if cell.value == "system_price")
    heading.value = "System price"
    heading.offset(row=1).value = 95


def hide_row(name):
    def change(book):
        book[name].row_dimensions[price_cell(book[name]).row].hidden = True

    return change


def narrow_column(book):
    book["summary"].column_dimensions["B"].width = 0.1


def repeat_row(book):
    sheet = book["zonal_results"]
    last = [cell.value for cell in sheet[sheet.max_row]]
    sheet.append([95 if value == 120 else value for value in last])


@pytest.mark.parametrize(
    "change",
    [
        whiten,
        format_conditionally,
        stand_in_column("acp"),
        stand_in_column("Price"),
        stand_in_column("Price", ("$95.00", "$95.00", "$30.00")),
        stand_in_sheet,
        renamed_sheet,
        renamed_column,
        hide_row("summary"),
        hide_row("settlement"),
        narrow_column,
        repeat_row,
    ],
)
def test_a_true_figure_that_is_hidden_or_covered_is_found(audit, change):
    assert audit(change).summary.startswith("A figure was changed")


def test_a_new_name_for_a_sheet_or_a_column_accuses_nobody(audit):
    def rename(book):
        book["zonal_results"].title = "Results by zone"
        book["zones"]["C1"] = "Clearing price"

    report = audit(rename)
    assert report.findings["message"].tolist() == []
    assert {"Its name", "The heading of column C"} <= set(report.unchecked["part"])


@pytest.mark.parametrize(("fill", "status"), [(None, "partly run"), (PatternFill(bgColor="C00000"), "passed")])
def test_a_conditional_colour_that_could_hide_a_figure_is_listed(audit, fill, status):
    def colour(book):
        style = DifferentialStyle(font=Font(color="FFFFFF"), fill=fill)
        book["summary"].conditional_formatting.add("B7", Rule("cellIs", operator="equal", formula=["120"], dxf=style))

    assert values(audit(colour).checks, "check", "status")["printed_pages"] == status


def test_what_is_only_hidden_from_a_table_is_listed_as_not_printed(audit):
    def tidy(book):
        book["zones"].column_dimensions["D"].hidden = True
        book["awards"].sheet_state = "hidden"
        book["settlement"].auto_filter.add_filter_column(1, ["Utility 2"])
        book["settlement"].row_dimensions[2].hidden = True

    report = audit(tidy)
    assert report.findings["message"].tolist() == []
    assert set(report.unchecked.query("reason.str.contains('print')")["sheet"]) >= {"zones", "awards", "settlement"}


def test_notes_signatures_and_sums_are_listed_and_accuse_nobody(audit):
    def annotate(book):
        for name in ("settlement", "zones", "party_totals", "awards", "input_offers"):
            sheet = book[name]
            last = sheet.max_row
            sums = [
                f"=SUM({c.column_letter}2:{c.column_letter}{last})"
                if c.data_type == "n" and c.value is not None
                else None
                for c in sheet[last]
            ]
            sheet.append(["Total", *sums[1:]])
            sheet.append(["Note: checked against invoice 4471"])
        book["obligations"].append(["Reviewed by", "J. Smith", "Staff", 2026])
        book["subregions"].insert_rows(1)
        book["subregions"]["A1"] = "Attachment 3"
        for name in ("summary", "answer", "zonal_results", "about"):
            book[name].append(["Reviewed by J. Smith, 3 March 2026"])
        book["checks"].append(["Reviewed by", "J. Smith"])
        warning = next(row[0] for row in book["about"].rows if "15 MW short" in str(row[0].value))
        warning.offset(row=1).value = "Checked by A. Jones"
        heading = book["summary"]["A1"]
        heading.font = copy(heading.font) + Font(italic=True)

    report = audit(annotate)
    assert report.findings["message"].tolist() == []
    added = set(report.unchecked.query("reason == 'pra does not write these cells.'")["sheet"])
    assert added == {
        *("settlement", "zones", "party_totals", "awards", "input_offers", "obligations", "subregions"),
        *("summary", "answer", "zonal_results", "about", "checks"),
    }
    assert values(report.checks, "check", "status")["ledger"] == "passed"


def test_formulas_that_excel_moves_with_an_inserted_row_are_not_changed_ones(audit):
    def insert(book):
        book["zones"].insert_rows(1)
        for row in book["checks"].iter_rows():
            for cell in (cell for cell in row if cell.data_type == "f"):
                cell.value = re.sub(r"(zones!\$\w\$)2(:\$\w\$)4", r"\g<1>3\g<2>5", cell.value)

    report = audit(insert)
    assert (len(report.findings), "The formulas" in set(report.unchecked["part"])) == (0, True)


def test_a_sum_under_a_csv_ledger_does_not_stop_the_audit(tmp_path):
    folder = pra.clear(CASES / "opt_out").to_csv(tmp_path / "tables")
    with (folder / "settlement.csv").open("a", encoding="utf-8") as ledger:
        ledger.write("Total,,,,,,,0\n")
    report = pra.audit(CASES / "opt_out", folder, solver="highs")
    assert (len(report.findings), report.unchecked["sheet"].tolist()) == (0, ["settlement"])


def test_a_changed_input_a_changed_figure_and_a_broken_rule_are_three_verdicts(audit):
    def change(sheet):
        return lambda book: setattr(price_cell(book[sheet]), "value", 95)

    case = CASES / "worked_example_3"
    verdicts = [
        audit(change("input_offers")).summary,
        audit(change("zones")).summary,
        pra.audit(case, case / "outcomes" / "wrong_price.csv", solver="highs").summary,
    ]
    phrases = ["An input was changed", "A figure was changed", "does not follow the rules"]
    assert [[phrase in verdict for phrase in phrases] for verdict in verdicts] == [
        [True, False, False],
        [False, True, False],
        [False, False, True],
    ]


@pytest.mark.parametrize("name", ["report_cent", "report_chart"])
def test_reports_on_which_two_solvers_differ_pass(name, tmp_path):
    case = pra.read_case(Path(__file__).parent / "once_refused" / name)
    assert findings_on_another_solver(case, 0, tmp_path) == []


@pytest.mark.parametrize("seed", [3, 10, 20])
def test_an_untouched_report_passes_whichever_solver_the_audit_has(seed, tmp_path):
    assert findings_on_another_solver(large_market(seed), seed, tmp_path) == []


def test_a_shortfall_of_noise_puts_no_column_on_a_public_page(tmp_path):
    assert findings_on_another_solver(random_case_in_force(133), 133, tmp_path) == []
