"""Turn a study's form into a call of the API."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from pra.api.case import Case
from pra.api.comparison import compare
from pra.api.decisions import elect, retire, strategy
from pra.api.forecast import forecast
from pra.api.outlook import outlook
from pra.api.planning import sweep
from pra.api.progress import Progress
from pra.api.report import Report
from pra.api.reviews import audit
from pra.errors import InputError
from pra.planning.forecast.schema import FORMAT as NEXT_YEAR
from pra.report.document.rounding import joined
from pra.tables.spelling import printable
from pra.tables.years import first_year, year_name
from pra.web.cases import Forms, Opened, scenario_table
from pra.web.changes import Form
from pra.web.files import case_in, kind_of
from pra.web.grids import Json, Typed, blank_grid, in_grids, settings_grid, write_grids

_MOST_IN_A_TITLE = 2
_LONGEST_NAME = 200
_FROM_A_WHAT_IF = (
    "This forecast starts from the what-if, so “last year” means the what-if, and not what was posted. "
    "To start from the base case, remove the changes."
)
_NEXT_YEAR_GRIDS = {
    "seasons": ("The System", "season prm_pct initial_prmr_mw offered_mw"),
    "zones": (
        "Zones",
        "zone season cone_usd_mw_year net_cone_usd_mw_year last_net_cone_usd_mw_year lcr_mw cil_mw cel_mw",
    ),
    "supply_changes": ("Additions and retirements", "resource zone season mw technology probability_pct participant"),
    "own_load": ("Your load", "lse zone peak_mw loss_pct"),
    "own_offers": ("Your offers", "resource zone season mw price_usd_mw_day participant"),
    "quotes": ("Quotes", "season zone price_usd_mw_day mw"),
    "demand_curves": ("Demand curves", "curve season mw price_usd_mw_day"),
}


@dataclass(frozen=True)
class Asked:
    """A study, as the page asks for it."""

    form: Form
    opened: Opened | None
    changes: Forms
    grids: Typed
    scratch: Path


@dataclass(frozen=True)
class Answered:
    report: Report
    basis: str = ""
    """What it was run on, where the page could not know."""


def run_study(asked: Asked, file: Path | None, progress: Progress) -> Answered:
    """`file` is an audit's outcome, the other case of a comparison, next year, or a decision's scenarios."""
    if asked.form["study"] == "audit":
        return _audit(asked, file)
    if asked.opened is None:
        raise InputError("Open a case first.")
    report = _report(asked, asked.opened, file, progress)
    if asked.form["study"] == "forecast" and asked.opened.pair(asked.changes).changed:
        return Answered(report, _FROM_A_WHAT_IF)
    return Answered(report)


def _report(asked: Asked, opened: Opened, file: Path | None, progress: Progress) -> Report:
    form = asked.form
    pair = opened.pair(asked.changes)
    case = pair.after.case
    match form["study"]:
        case "strategy":
            return strategy(case, form.name("party"), file, season=form["season"] or None, progress=progress)
        case "retire":
            return retire(case, form.name("party"), file, progress=progress)
        case "elect":
            return elect(
                case,
                form.name("party"),
                file,
                owners=form.given("owner"),
                adder_pct=form.number("adder") if form["adder"] else None,
                growth_pct=form.number("growth"),
                progress=progress,
            )
        case "outlook":
            changes = file or _growth(form, case)
            years = int(form.number("years"))
            return outlook(case, changes, years=years, parties=form.given("party"), progress=progress)
        case "forecast":
            return _forecast(asked, case, file, progress)
        case "compare":
            return _compare(form, opened.case, case, file)
        case "sweep" if pair.changed:
            name = joined([step.label for step in pair.steps if step.label], most=_MOST_IN_A_TITLE)
            rows = scenario_table(opened.made(asked.changes).rows).assign(scenario=name[:_LONGEST_NAME])
            return sweep(opened.case, rows, parties=form.given("party"), progress=progress)
    raise InputError("There is no what-if to compare. Make a change first.")


def _compare(form: Form, base: Case, what_if: Case, file: Path | None) -> Report:
    sides = [form["from"], form["to"]]
    cases = {"base": base, "now": what_if}
    if "file" in sides:
        if file is None:
            raise InputError("Choose the file of the other case.")
        cases["file"] = case_in(file)
    first, second = (cases[side] for side in sides)
    if first is second:
        raise InputError("These are the same case. Make a change first, or choose another case's file.")
    return compare(first, second, party=form["party"] or None)


def next_year_grids() -> list[Json]:
    specs = {spec.name: spec for spec in NEXT_YEAR.tables}
    return [blank_grid(specs[name], title, columns.split()) for name, (title, columns) in _NEXT_YEAR_GRIDS.items()]


def _forecast(asked: Asked, case: Case, file: Path | None, progress: Progress) -> Report:
    form = asked.form

    def run(next_year: Path) -> Report:
        return forecast(
            case,
            next_year,
            party=form["party"] or None,
            draws=int(form.number("draws")),
            tail_weight=form.number("risk_weight"),
            progress=progress,
        )

    if file:
        return run(file)
    settings = settings_grid({"planning_year": form.name("year")})
    with TemporaryDirectory(dir=asked.scratch) as parent, in_grids():
        folder = Path(parent) / "The typed year"
        folder.mkdir()
        write_grids(folder, {**asked.grids, "settings": settings}, NEXT_YEAR.tables)
        return run(folder)


def _audit(asked: Asked, file: Path | None) -> Answered:
    """A posting holds its own inputs, and so does a report, unless the user sets it against the open case."""
    if file is None:
        raise InputError("Choose the file that holds the outcome.")
    form = asked.form
    kind = kind_of(file)
    if kind == "case":
        raise InputError(
            f"{printable(file.name)} is a case, so it holds no outcome to audit. Open it with Open, and then choose "
            "the file of its prices or awards here."
        )
    case: Case | Path = file
    if kind == "posting":
        basis = "The file is a posting, so it was checked against its own figures."
    elif kind == "report" and form["against"] not in ("base", "now"):
        basis = "The file is a report, so it was checked against its own inputs."
    elif asked.opened is None or form["against"] == "own":
        basis = "The file was checked against its own inputs."
    else:
        pair = asked.opened.pair(asked.changes)
        case = pair.after.case
        basis = f"It was checked against {'the what-if' if pair.changed else 'the base case'} of {pair.base.case.name}."
    report = audit(
        case,
        None if case is file else file,
        price_tolerance=form.number("price_tolerance"),
        mw_tolerance=form.number("mw_tolerance"),
        curve_tolerance=form.number("curve_tolerance") if form["curve_tolerance"] else None,
    )
    return Answered(report, basis)


def _growth(form: Form, case: Case) -> pd.DataFrame:
    """An outlook's changes: load and CONE grow in each year after the case's own."""
    if (first := first_year(case._inputs.settings.planning_year)) is None:
        raise InputError("An outlook starts from the case's planning year. Set one under Rules, such as 2025/26.")
    yearly = {"planning_year": year_name(first + 1), "operation": "scale", "repeat": "yes"}
    load = {"table": "load", "column": "", "value": form.factor("load_growth"), "move_lcr": "in_proportion"}
    cone = {"table": "zones", "column": "cone_usd_mw_year", "value": form.factor("cone_growth"), "move_lcr": ""}
    return pd.DataFrame([yearly | load, yearly | cone])
