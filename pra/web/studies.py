"""Run a decision, an outlook or an audit in the background, with progress and a way to stop."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from pra.api.case import Case
from pra.api.decisions import elect, retire, strategy
from pra.api.outlook import outlook
from pra.api.planning import sweep
from pra.api.progress import Progress
from pra.api.report import Report
from pra.api.reviews import audit
from pra.errors import InputError, SolverError
from pra.tables.years import first_year, year_name
from pra.web.cases import Opened, Row, scenario_table
from pra.web.changes import Form
from pra.web.uploads import Upload

UNEXPECTED = "pra failed in a way that it did not expect. The window in which it runs has the details."


class _StoppedError(Exception):
    """Raised from the progress callback, to end the work."""


class Job:
    def __init__(self, work: Callable[[Path | None, Progress], Report], upload: Upload | None) -> None:
        self.stage, self.done, self.total = "", 0, 0
        self.report: Report | None = None
        self.problems: Sequence[str] = ()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work, upload), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stop.set()

    def _tell(self, stage: str, done: int, total: int) -> None:
        if self._stop.is_set():
            raise _StoppedError
        self.stage, self.done, self.total = stage, done, total

    def _run(self, work: Callable[[Path | None, Progress], Report], upload: Upload | None) -> None:
        try:
            with upload.read_once() if upload else nullcontext() as file:
                self.report = work(file, self._tell)
        except _StoppedError:
            pass
        except (InputError, SolverError) as error:
            self.problems = str(error).splitlines()
        except Exception:
            logging.getLogger(__name__).exception("A study failed.")
            self.problems = [UNEXPECTED]


def run_study(form: Form, opened: Opened | None, rows: Sequence[Row], file: Path | None, progress: Progress) -> Report:
    """`file` is the outcome of an audit, the changes of an outlook, or the scenarios of a decision."""
    case = opened.pair(rows).now.case if opened else None
    if form["study"] == "audit":
        return _audit(form, case, file)
    if opened is None or case is None:
        raise InputError("Open a case first.")
    match form["study"]:
        case "strategy":
            return strategy(case, form.name("party"), file, season=form["season"] or None, progress=progress)
        case "retire":
            return retire(case, form.name("party"), file, progress=progress)
        case "elect":
            adder_pct = form.number("adder") if form["adder"] else None
            lse, owners, growth_pct = form.name("party"), form.given("owner"), form.number("growth")
            return elect(case, lse, file, owners=owners, adder_pct=adder_pct, growth_pct=growth_pct, progress=progress)
        case "outlook":
            changes, years = file or _growth(form, case), int(form.number("years"))
            return outlook(case, changes, years=years, parties=form.given("party"), progress=progress)
        case "sweep" if rows:
            return sweep(opened.case, scenario_table(rows), progress=progress)
    raise InputError("There is no what-if to compare. Make a change first.")


def _audit(form: Form, case: Case | None, file: Path | None) -> Report:
    """With no case, the file is a report or a posting, which holds its own inputs."""
    if file is None:
        raise InputError("Choose the file that holds the outcome.")
    price, mw = form.number("price_tolerance"), form.number("mw_tolerance")
    return audit(case or file, file if case else None, price_tolerance=price, mw_tolerance=mw)


def _growth(form: Form, case: Case) -> pd.DataFrame:
    """An outlook's changes: load and CONE grow in each year after the case's own."""
    if (first := first_year(case._inputs.settings.planning_year)) is None:
        raise InputError("An outlook starts from the case's planning year. Set one under Rules, such as 2025/26.")
    yearly = {"planning_year": year_name(first + 1), "operation": "scale", "repeat": "yes"}
    load = {"table": "load", "column": "", "value": form.factor("load_growth"), "move_lcr": "in_proportion"}
    cone = {"table": "zones", "column": "cone_usd_mw_year", "value": form.factor("cone_growth"), "move_lcr": ""}
    return pd.DataFrame([yearly | load, yearly | cone])
