"""`pra init --kind posting --year` fills in what is on public record."""

import shutil

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.posting.public_record import YEARS_ON_RECORD, on_record
from pra.tables.years import year_name
from tests.support.markets import shared, values


def test_a_year_has_its_days_cone_and_prm_with_their_sources(run):
    assert run("init", "posting.xlsx", "--kind", "posting", "--year", "PY23-24").status == 0
    book = openpyxl.load_workbook("posting.xlsx")
    assert [row[1:3] for row in book["seasons"].values][1:] == [(92, 7.4), (91, 14.9), (91, 25.5), (92, 24.5)]
    assert list(book["zones"].values)[5][:3] == ("Z5", "North/Central", 109_580)
    assert "CONE filing" in book["zones"]["D6"].value
    assert "LOLE study" in book["seasons"]["D2"].value
    settings = dict(book["settings"].values)
    assert (settings["planning_year"], settings["demand"]) == ("2023/24", None)
    assert (settings["offer_stack"], settings["extend_curves"]) == ("history", "yes")


def test_a_year_that_is_not_on_record_is_left_blank(run):
    ran = run("init", "posting", "--kind", "posting", "--year", "2030/31")
    assert (ran.status, "those of 2030/31 are left blank" in ran.err) == (0, True)
    assert pd.read_csv("posting/zones.csv")["cone_usd_mw_year"].isna().all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--kind", "posting", "--year", "2025"], "'2025' is not a planning year"),
        (["--kind", "posting", "--year", "2021/22"], "has had seasons since 2023/24"),
        (["--year", "2025/26"], "Give it with --kind posting"),
    ],
)
def test_faults(run, tmp_path, arguments, message):
    assert message in run("init", "posting.xlsx", *arguments).err
    assert not (tmp_path / "posting.xlsx").exists()


@pytest.mark.parametrize("year", YEARS_ON_RECORD)
def test_the_figures_are_the_transcribed_ones(year):
    cone, margins = (
        pd.read_csv(shared(f"data/miso/parameters/{name}.csv")).query(f"planning_year == '{year_name(year)}'")
        for name in ("cone", "reserve_margins")
    )
    assert on_record(year).cone_usd_mw_year == values(cone[cone["zone"].str.match("Z")], "zone", "cone_usd_mw_year")
    assert on_record(year).prm_pct == values(margins, "season", "prm_pct")


def test_misos_table_is_all_that_2024_25_needs(run):
    run("init", "posting", "--kind", "posting", "--year", "2024/25")
    shutil.copyfile(shared("cases/miso_2024_25_posting/posted.csv"), "posting/posted.csv")
    case = pra.build("posting")
    zones = pra.clear(case).zones.query("zone == 'Z5'")
    assert zones["acp"].tolist() == approx([30, 719.81, 0.75, 719.81], abs=0.005)
    assert len(case.warnings) == 1
