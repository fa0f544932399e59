"""What a release promises: its public surface stays, and files of each format version open.

Nothing in tests/frozen may be changed or removed. Only new lines and new files may be added.
"""

import inspect

import pandas as pd
import pytest
import typer
from pytest import approx

import pra
from docs.make_reference import INPUTS, RESULTS
from pra.cli import app
from tests.support.markets import ROOT, values

FROZEN = ROOT / "tests" / "frozen"
V1, V2, V3 = (FROZEN / f"format_{version}" for version in (1, 2, 3))
since_version_2 = pytest.mark.parametrize("version", [V2, V3], ids=["2", "3"])


def surface():
    """A line for each public name, argument, flag, input column and result column."""
    for name in pra.__all__:
        yield f"pra.{name}"
        public = getattr(pra, name)
        members = {name: public}
        if inspect.isclass(public) and not issubclass(public, Exception):
            members = {f"{name}.{member}": getattr(public, member) for member in dir(public) if member[0] != "_"}
            yield from (f"pra.{member}" for member in members)
        for member, function in members.items():
            for position, p in enumerate(
                inspect.signature(function).parameters.values() if inspect.isfunction(function) else ()
            ):
                place = "keyword" if p.kind == p.KEYWORD_ONLY else position
                yield f"pra.{member}({place}: {p.name}{'' if p.default is p.empty else f'={p.default!r}'})"
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"pra {name} {option}" for parameter in command.params for option in parameter.opts)
    for form in INPUTS.values():
        yield from (f"{form.noun} {spec.name}.{column.name}" for spec in form.tables for column in spec.columns)
        yield from (f"{form.noun} setting {setting.name}" for setting in form.settings)
    for command, tables in RESULTS.items():
        yield from (
            f"result of {command.split(',')[0]}: {n}.{column}" for n, t in tables.items() for column in t.columns
        )


def test_the_public_surface_is_the_pinned_one():
    pinned, now = set((FROZEN / "public_surface.txt").read_text().splitlines()), set(surface())
    pinned -= {line for line in pinned if f"{line[:-1]}=None)" in now}  # an argument may become optional
    assert pinned - now == set(), "this breaks programs that users have written"
    assert now - pinned == set(), "if these are meant to be public for ever, add them to public_surface.txt"


def stored_facts(report):
    return set(pd.read_excel(report, sheet_name="about").iloc[:, 1])


@pytest.mark.parametrize("version", [V1, V2, V3], ids=["1", "2", "3"])
@pytest.mark.parametrize("name", ["case", "case.xlsx", "report.xlsx"])
def test_a_stored_case_opens_whole(version, name):
    case, stored = pra.read_case(version / name), pd.read_excel(version / "report.xlsx", sheet_name="settlement")
    assert case.digest in stored_facts(version / "report.xlsx")
    result = pra.clear(case)
    assert values(result.zones, "zone", "acp") == {"A": 120, "B": 120, "C": 30}
    assert result.settlement["amount_usd"].tolist() == stored["amount_usd"].tolist()


@since_version_2
@pytest.mark.parametrize("name", ["case", "case.xlsx", "report.xlsx"])
def test_a_later_case_keeps_every_row(version, name):
    tables = {path.stem: len(pd.read_csv(path)) for path in (version / "case").glob("*.csv") if path.stem != "settings"}
    case = pra.read_case(version / name)
    assert {table: len(getattr(case, table)) for table in tables} == tables and tables["contracts"] == 1


@pytest.mark.parametrize("version", [V1, V2, V3], ids=["1", "2", "3"])
def test_a_stored_report_passes_its_audit(version):
    assert set(pra.audit(version / "report.xlsx", version / "report.xlsx").checks["status"]) == {"passed"}


@pytest.mark.parametrize(
    ("case", "report"), [("case", "public.xlsx"), ("case", "statement.xlsx"), ("linked_report.xlsx",) * 2]
)
def test_the_other_version_2_reports_have_no_findings(case, report):
    audit = pra.audit(V2 / case, V2 / report)
    assert audit.findings.empty and "passed" in set(audit.checks["status"])


@pytest.mark.parametrize("report", ["public.xlsx", "statement.xlsx", "exhibit.xlsx", "workpapers.xlsx", "sweep.xlsx"])
def test_the_other_version_3_reports_have_no_findings(report):
    audit = pra.audit(V3 / ("sweep.xlsx" if report == "sweep.xlsx" else "case"), V3 / report)
    assert audit.findings.empty and "passed" in set(audit.checks["status"])


def test_a_version_3_sweep_runs_again_from_its_own_workbook():
    zones = pra.sweep(V3 / "sweep.xlsx", V3 / "sweep.xlsx").zones.query("zone == 'C'")
    assert values(zones, "scenario", "acp") == {"dearer": 40, "dearest": 45}


def test_a_version_3_forecast_opens():
    forecast = pra.forecast(V3 / "built_case.xlsx", V3 / "next.xlsx", draws=32)
    assert dict(forecast.case.settings.to_numpy())["planning_year"] == "2026/27"
    assert set(forecast.prices["season"]) == {"summer", "fall", "winter", "spring"}


def test_version_1_scenarios_open():
    zones = pra.sweep(V1 / "case", V1 / "scenarios.csv").zones.query("zone == 'C'")
    assert values(zones, "scenario", "acp") == {"dearer [40]": 40, "dearer [45]": 45}


def test_version_2_scenarios_and_changes_open():
    """C base sets the price in C. It offers at $30, and the changes add $5 a year."""
    zones = pra.sweep(V2 / "case", V2 / "scenarios.csv").zones.query("zone == 'C'")
    assert values(zones, "scenario", "acp") == {"dearer": 40, "dearest": 45}
    assert pra.outlook(V2 / "case", V2 / "changes.csv", years=3).zones.query("zone == 'C'")["acp"].tolist() == [
        30,
        35,
        40,
    ]


@since_version_2
def test_a_stored_posting_and_its_built_case_clear_to_the_posted_prices(version):
    for case in (pra.build(version / "posting.xlsx"), pra.read_case(version / "built_case.xlsx")):
        prices = pra.clear(case).zones.query("zone == 'Z5'")["acp"]
        assert prices.round(2).tolist() == [332.24, 37.79, 23.20, 48.14] and len(case.calibration)


@pytest.mark.parametrize("version", [V1, V2, V3], ids=["1", "2", "3"])
@pytest.mark.parametrize("name", ["study.xlsx", "study_report.xlsx"])
def test_a_stored_study_opens_whole(version, name):
    """Two 100 MW units, each out a tenth of the time, are short of 150 MW in 19% of the 24 hours."""
    lolh = pra.lole(version / name, samples=4000).metrics.query("metric == 'lolh_hours'").iloc[0]
    assert lolh["value"] == approx(0.19 * 24, abs=4 * lolh["standard_error"])


@pytest.mark.parametrize("name", ["market.xlsx", "market_report.xlsx"])
def test_a_version_1_market_opens_whole(name):
    assert pra.dispatch(V1 / name).totals["cost_usd"].tolist() == [100 * 20 + 50 * 35]


@since_version_2
@pytest.mark.parametrize("name", ["market.xlsx", "commitment.xlsx"])
def test_a_stored_market_commits_at_its_stored_cost(version, name):
    stored = pd.read_excel(version / "commitment.xlsx", sheet_name="totals")
    assert pra.commit(version / name, gap=0).totals["objective_usd"].item() == approx(
        stored["objective_usd"].item(), abs=0.01
    )
