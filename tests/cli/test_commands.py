"""The commands and the Python API, as users call them."""

import json
import subprocess
import sys
from pathlib import Path

import highspy
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from auction_cases.make_full_size import make_tables
from pra.api.examples import examples
from tests.support.markets import CASES, RESULTS, random_case, small_case
from tests.support.reference import Reference

EXAMPLE = CASES / "worked_example_3"


def test_clear_prints_prices_and_writes_under_reports(run):
    ran = run("clear", EXAMPLE)
    assert ran.status == 0
    assert "(LCR) $23.00" in ran.out
    assert "RDT from North to South binds at 7 MW" in ran.out
    assert Path("reports/worked_example_3.xlsx").is_file()


def test_json_is_one_object_and_nothing_else(run):
    ran = run("clear", CASES / "opt_out", "--json", "--solver", "pulp")
    tables = json.loads(ran.out, parse_constant=pytest.fail)
    assert list(tables) == [*RESULTS, "cliffs", "state_bills", "state_season_bills"]
    assert [zone["acp"] for zone in tables["zones"]] == [120, 120, 30]
    assert "Warning: In summer, the opt-out of Utility 2 is 15 MW short" in ran.err
    assert not Path("reports").exists()


def test_an_input_is_never_written_over(run):
    run("init", "case", "--example", "opt_out")
    run("clear", "case")
    before = {file: file.read_bytes() for file in Path().rglob("*.*")}
    assert run("clear", "reports/case.xlsx", "--out", "reports/../reports/case.xlsx").status == 2
    assert run("clear", "case", "--csv", "case").status == 2
    assert run("clear", "reports/case.xlsx", "--json", "--csv", "case").status == 2
    assert run("init", "case").status == run("init", "reports/case.xlsx").status == 2
    assert "reports/case_report.xlsx" in run("clear", "reports/case.xlsx").err.replace("\\", "/")
    with pytest.raises(pra.InputError, match="never written over"):
        pra.read_case("case").save("case", overwrite=True)
    assert {file: file.read_bytes() for file in before} == before


def test_inputs_that_a_run_does_not_read_are_safe_too(run):
    run("init", "mine.xlsx", "--example", "opt_out")
    book = openpyxl.load_workbook("mine.xlsx")
    book.create_sheet("About")
    book.save("mine.xlsx")
    Path("posted").mkdir()
    Path("posted/zones.csv").write_text("season,zone,acp,cleared_mw,final_prmr_mw\n")
    for example in ("opt_out", "small_study", "small_market"):
        run("init", example, "--example", example)
    before = {file: file.read_bytes() for file in Path().rglob("*.*")}
    for result in (pra.clear(EXAMPLE), pra.compare(EXAMPLE, EXAMPLE)):
        with pytest.raises(pra.InputError, match="would be lost"):
            result.to_excel("mine.xlsx")
        for folder in ("posted", "opt_out", "small_study", "small_market"):
            with pytest.raises(pra.InputError, match="would be lost"):
                result.to_csv(folder)
    assert {file: file.read_bytes() for file in Path().rglob("*.*")} == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["clear", EXAMPLE],
        ["audit", EXAMPLE, EXAMPLE / "outcomes" / "posted.csv"],
        ["screen", EXAMPLE],
        ["compare", EXAMPLE, CASES / "worked_example_2"],
        ["strategy", EXAMPLE, "--participant", "G1"],
        ["elect", CASES / "opt_out", "--lse", "Utility 2"],
        ["lole", CASES / "small_study", "--samples", "20", "--workers", "1"],
        ["net-cone", CASES / "small_study"],
        ["opt-out-adder", CASES / "small_study"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_json_the_csv_files_and_the_workbook_hold_the_same_tables(run, arguments):
    for _ in range(2):  # a result may replace an earlier one
        ran = run(*arguments, "--json", "--csv", "tables", "--out", "r.xlsx")
        assert ran.status == 0
    rows = {name: len(records) for name, records in json.loads(ran.out).items()}
    assert rows == {file.stem: len(pd.read_csv(file)) for file in Path("tables").iterdir()}
    assert rows.keys() <= set(openpyxl.load_workbook("r.xlsx", read_only=True).sheetnames)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["clear", "missing.xlsx"], "no such file"),
        (["clear", EXAMPLE, "--out", "r.xls"], "must end in .xlsx"),
        (["clear", EXAMPLE, "--party", "G11"], "Did you mean 'G1'"),
        (["clear", EXAMPLE, "--party", "G1", "--public"], "Choose one"),
        (["explain", EXAMPLE, "--zone", "LRZ 55"], "Did you mean 'LRZ 5'"),
        (["plot", EXAMPLE, "--season", "winter"], "not a season of this case"),
        (["init", "x", "--example", "nothing"], "worked_example_1"),
    ],
)
def test_bad_arguments(run, arguments, message):
    ran = run(*arguments)
    assert (ran.status, message in ran.err, list(Path().iterdir())) == (2, True, [])


def test_explain_names_the_marginal_offers_limits_and_dollars(run):
    text = run("explain", EXAMPLE, "--zone", "lrz 5", "--season", "Summer").out
    assert "G5 in LRZ 4 offers 10 MW at $21.00 and clears 2 MW" in text
    assert "G7 in LRZ 5 offers 10 MW at $23.00 and clears 5 MW" in text
    assert "The LCR adds $2.00. That is $3,312.00" in text  # on 18 MW for 92 days
    assert "system $21.00 + LCR $2.00 = $23.00" in text


def test_explain_names_the_curve_piece():
    case = small_case({"curve_shape": "linear"}, demand_curves="curve,mw,price\nNorth,100,400\nNorth,200,0")
    assert "is worth $200.00 (on its line from $400.00 at 100 MW to $0.00 at 200 MW)" in pra.clear(case).explain("A")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("seed", "shape", "tolerance"), [(2, "step", 1e-4), (7, "step", 1e-4), (7, "linear", 0.05)])
def test_an_exported_model_solves_to_the_same_surplus(run, suffix, seed, shape, tolerance):
    case = random_case(seed, curve_shape=shape, demand="curves")
    assert run("export-model", case.save("case"), "--out", f"model.{suffix}").status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(f"model.{suffix}")
    highs.run()
    surplus = sum(Reference(case, season).surplus() for season in case.seasons["season"])
    assert -highs.getObjectiveValue() == approx(surplus, abs=tolerance)
    assert {"balance_summer_North", "zone_summer_Z1"} <= set(highs.getLp().row_names_)


def test_plot_writes_both_figures(run):
    assert run("plot", EXAMPLE).status == 0
    assert sorted(file.name for file in Path("reports").iterdir()) == [
        f"worked_example_3_{k}.png" for k in ("curves", "topology")
    ]


def test_a_blank_workbook_can_be_filled_in(run):
    run("init", "mine.xlsx")
    assert "has no rows" in run("check", "mine.xlsx").err
    book = openpyxl.load_workbook("mine.xlsx")
    assert '"offer,self_schedule,frap,opt_out"' in [
        rule.formula1 for rule in book["offers"].data_validations.dataValidation
    ]
    book["seasons"].append(["summer", 92])
    book["zones"].append([1, "North", None, 100, None, None, None, 92000])
    book["demand_curves"].append(["North", None, 100, 500])
    book["offers"].append(["G", "1", None, 150, 12.5])
    book.save("mine.xlsx")
    assert "planning_year" in run("check", "mine.xlsx").err
    next(row for row in book["settings"] if row[0].value == "planning_year")[1].value = "2025/26"
    book.save("mine.xlsx")
    assert "The case is valid." in run("check", "mine.xlsx").out
    assert "$12.50" in run("clear", "mine.xlsx").out


@pytest.mark.parametrize("name", [name for name in examples() if (CASES / name / "expected").exists()])
def test_examples_are_written_whole(run, name):
    assert run("init", "mine.xlsx", "--example", name).status == 0
    assert pra.read_case("mine.xlsx").digest == pra.read_case(CASES / name).digest


def test_the_full_size_case_is_what_its_script_makes_and_shows_what_it_should():
    case = pra.read_case(CASES / "full_size")
    assert (case.digest, case.warnings) == (pra.Case(**make_tables()).digest, ())
    zones = pra.clear(case).zones.set_index(["season", "zone"])
    assert zones.loc["summer", "acp"].min() > 5 * zones.drop("summer", level=0)["acp"].max()
    assert (zones.loc[("fall", "LRZ 9"), "binding"], zones.loc[("spring", "LRZ 5"), "binding"]) == ("RDT", "LCR")


def test_a_case_does_not_change():
    case = small_case()
    offers = case.offers
    offers.loc[0, "price_usd_mw_day"] = 25
    with pytest.raises(AttributeError, match="replace"):
        case.offers = offers
    assert [pra.clear(c).zones["acp"][0] for c in (case, case.replace(offers=offers))] == [10, 25]
    assert isinstance(pra.clear(case).settlement, pd.DataFrame)


def test_help_loads_neither_pandas_nor_a_solver():
    ran = subprocess.run([sys.executable, "-X", "importtime", "-m", "pra", "--help"], capture_output=True, text=True)
    loaded = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert ran.returncode == 0
    assert "typer" in loaded
    assert not loaded & {"pandas", "numpy", "highspy", "pulp", "cvxpy"}


def test_clearing_a_case_does_not_load_scipy(run):
    run("init", "mine.xlsx", "--example", "opt_out")
    words = [sys.executable, "-X", "importtime", "-m", "pra", "clear", "mine.xlsx"]
    ran = subprocess.run(words, capture_output=True, text=True)
    loaded = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert ran.returncode == 0
    assert "highspy" in loaded
    assert "scipy" not in loaded


def test_a_report_does_not_replace_another_workbook_of_inputs(run):
    run("init", "mine.xlsx", "--example", "opt_out")
    ran = run("clear", EXAMPLE, "--out", "mine.xlsx")
    assert (ran.status, pra.read_case("mine.xlsx").name) == (2, "Opt-out settlement")
    assert [run("clear", EXAMPLE, "--out", "report.xlsx").status for _ in range(2)] == [0, 0]


def test_derived_curves_do_not_replace_a_case_that_was_edited(run):
    curves, path = ("curves", CASES / "small_study", "--samples", "200"), "reports/small_study_case.xlsx"
    small_case().save(path)
    assert run(*curves).status == 0
    openpyxl.load_workbook(path).save(path)
    assert "add --overwrite" in run(*curves).err


def test_curves_go_into_a_case_that_has_none(run):
    study = CASES / "small_study"
    run("curves", study, "--samples", "200", "--json", "--save-case", "mine")
    expected = pra.clear("mine").zones["acp"].tolist()
    for table in ("demand_curves", "settings"):
        Path("mine", f"{table}.csv").unlink()
    assert run("curves", study, "--samples", "200", "--json", "--case", "mine", "--save-case", "new").status == 0
    assert pra.clear("new").zones["acp"].tolist() == approx(expected)


@pytest.mark.parametrize("command", [[], ["clear"], ["lole"]])
def test_help_shows_no_type_beside_a_flag(run, command):
    shown = run(*command, "--help").out
    assert "--help" in shown
    assert "bool" not in shown.lower()
