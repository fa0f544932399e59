"""The commands on a study, and what they say to bad input."""

import json
import runpy
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import pra
from tests.support.markets import CASES
from tests.support.studies import PERFECT, SMALL_STUDY, hourly, study

TWO_AREAS = pd.concat([hourly([5, 6], area="North"), hourly([5, 6], area="South")])
ZONES = "zone,subregion,cone_usd_mw_year"


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "tiny").mkdir()
    (path / "units.csv").write_text("unit,mw,mttf_h,mttr_h\n=1+1,100,90,10\n[red]B,100,90,10\n")
    hourly([150] * 48).to_csv(path / "load.csv", index=False)
    return path


def test_json_has_the_promised_names_and_writes_nothing(run, folder):
    ran = run("lole", folder, "--json", "--samples", 500, "--seed", 3, "--workers", 1)
    metrics = pd.DataFrame(json.loads(ran.out)["metrics"])
    assert list(metrics) == ["area", "season", "metric", "value", "standard_error"]
    assert metrics.iloc[:, :3].to_numpy().tolist() == [
        ["System", "year", m] for m in ("lole_days", "event_days", "lolh_hours", "eue_mwh")
    ]
    assert not Path("reports").exists()


def test_a_report_keeps_names_as_text_and_runs_again(run, folder):
    assert "LOLE, days" in run("lole", folder, "--samples", 300, "--mri").out
    cell = openpyxl.load_workbook("reports/tiny_lole.xlsx")["accreditation"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    first, again = (run("lole", path, "--samples", 300, "--json").out for path in (folder, "reports/tiny_lole.xlsx"))
    assert first == again
    assert run("lole", "reports/tiny_lole.xlsx", "--out", "reports/tiny_lole.xlsx").status == 2


def test_the_shipped_study_goes_from_fleet_to_cleared_auction(run):
    assert run("curves", SMALL_STUDY, "--samples", 100).status == 0
    assert Path("reports/small_study_curves.png").read_bytes().startswith(b"\x89PNG")
    zones = pd.DataFrame(json.loads(run("clear", "reports/small_study_case.xlsx", "--json").out)["zones"])
    assert len(zones) == 12 and zones["acp"].max() > 0


def test_the_shipped_study_is_what_its_script_makes():
    for name, made in runpy.run_path(CASES / "make_small_study.py")["tables"]().items():
        assert (
            made.to_csv(index=False, float_format="%.10g", lineterminator="\n")
            == (SMALL_STUDY / f"{name}.csv").read_text()
        )


def test_a_case_is_never_saved_over_the_study_or_unasked(run, tmp_path):
    copy = shutil.copytree(SMALL_STUDY, tmp_path / "copy")
    Path("old.xlsx").write_text("mine")
    assert "never written over" in run("curves", copy, "--save-case", copy, "--overwrite").err
    assert "add --overwrite" in run("curves", copy, "--save-case", "old.xlsx").err


def test_every_problem_comes_at_once_with_its_cell(run, folder):
    (folder / "units.csv").write_text("unit,mw,mttf_h,mttr_h\nA,-5,90,10\nB,100,90,\nB,100,90,0.5\n")
    (folder / "settings.csv").write_text("setting,value\ntarget_day,1\nload_error_pct,lots\n")
    ran = run("lole", folder)
    assert (ran.status, ran.out) == (2, "")
    for place in ("row 2, column B (mw)", "row 3, column D (mttr_h)", "row 4, column A", "row 4, column D"):
        assert f"units.csv, {place}" in ran.err
    assert "Did you mean 'target_days'?" in ran.err and "settings.csv, row 3, column B" in ran.err


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"units": "unit,mw\nG,1"}, "there is no mttf_h column"),
        ({"units": "unit,mw,mttf_h,mttr_h,forced_outage_pct\nG,1,90,10,5"}, "give 10.00%"),
        ({"units": "unit,mw,kind\nG,1,wind"}, "there is no wind_pct column"),
        ({"units": "unit,mw,kind\nG,1,storage"}, "storage needs its energy"),
        ({"units": "unit,mw,kind,calls\nG,1,dr,5"}, "length of a call"),
        ({"units": "unit,mw,forced_outage_pct,storage_mwh\nG,1,0,4"}, "only for 'storage'"),
        ({"units": "unit,mw,forced_outage_pct,season\nG,1,0,summer"}, "no seasons table"),
        ({"units": "unit,mw,forced_outage_pct,hybrid\nG,1,0,H"}, "not in the hybrids table"),
        ({"units": "unit,mw,kind,class\nG,1,dr,X\nH,1,firm_import,X"}, "units of one kind"),
        ({"load": TWO_AREAS}, "each row needs its area"),
        ({"load": TWO_AREAS, "units": "unit,area,mw,forced_outage_pct\nG,Nrth,1,0"}, "Did you mean 'North'"),
        ({"load": TWO_AREAS[:3]}, "'South' has no hour 2"),
        ({"load": hourly([1, 2, 3]).drop(1)}, "has no hour 2"),
        ({"load": hourly([1, 2]).assign(hour="6/1/2024 1:00")}, "this hour is also at"),
        ({"load": hourly([1, 2]).assign(hour=1)}, "row 2 has the same hour"),
        ({"load": hourly([0, 0])}, "there is no load"),
        ({"seasons": "season,days\nsummer,2"}, "cover 48 hours"),
        ({"seasons": "season,hours\nsummer,12\nyear,12"}, "name of the totals"),
        ({"forecast_errors": "error_pct,probability_pct\n0,0.5\n1,0.5"}, "sum to 1. Make them"),
        ({"non_firm_imports": "percentile,mw\n10,9\n90,5"}, "below the MW of a lower percentile"),
        ({"cold_outages": "class,below_f,mw_per_degree\nGas,0,1"}, "no thermal units of class 'Gas'"),
        ({"tiers": "unit,tier1_mw,tier2_mw\nX,1,1"}, "not in the units table"),
        ({"settings": {"load_error_levels": 4}}, "an odd number"),
        ({"settings": {"first_hour": 99}}, "not an hour here"),
        ({"rents": "zone,year,unit,rent_usd_mw_year\nA,1,,5\nA,1,U,6"}, "Keep one form"),
        ({"clearing_margins": "season,year,curve,margin_pct\nfall,1,North,"}, "no margin for 'North'"),
    ],
)
def test_bad_studies_are_refused(tables, message):
    with pytest.raises(pra.InputError, match=message):
        study(**{"units": PERFECT, "load": [50] * 24} | tables)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"auction_zones": None}, "Net CONE needs this table"),
        ({"rents": None}, "needs this table or hourly_revenues"),
        ({"rents": "zone,year,rent_usd_mw_year\nB,1,5"}, "'B' is not a zone"),
        ({"rents": "zone,year,rent_usd_mw_year\nA,1,99999"}, "in every zone"),
        ({"auction_zones": f"{ZONES}\nA,N,90000\nB,N,90000"}, "needs its share"),
        ({"auction_zones": f"{ZONES}\nA,N,90000\nB,S,90000"}, "the study has one area"),
        ({"units": "unit,mw,forced_outage_pct,offer_usd_mw_day\nG,100,0,999999"}, "above the offer cap"),
        ({}, "no MRI to scale"),
    ],
)
def test_studies_that_cannot_give_curves_are_refused(tables, message):
    usual = {"units": PERFECT, "load": [50] * 24, "auction_zones": f"{ZONES}\nA,N,90000"}
    with pytest.raises(pra.InputError, match=message):
        pra.derive_curves(study(**usual | {"rents": "zone,year,rent_usd_mw_year\nA,1,5"} | tables), samples=5)


@pytest.mark.parametrize(
    "options", [{"samples": 1}, {"samples": 2.5}, {"seed": -1}, {"precision_pct": 0}, {"workers": 0}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(pra.InputError, match="cannot be"):
        pra.lole(study(PERFECT, [50] * 24), **options)
