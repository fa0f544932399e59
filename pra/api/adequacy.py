"""A loss-of-load study and its results, as Python users see them."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pra.adequacy.assessment import Assessment
from pra.adequacy.requirement.elcc import find_subject
from pra.adequacy.simulation.simulator import Simulator
from pra.api.case import Case, inputs_of
from pra.api.input_tables import InputTables, PathName, path_of
from pra.api.progress import Progress
from pra.api.result_tables import ResultTables
from pra.curves.adder import opt_out_adders
from pra.curves.derivation import derive
from pra.curves.inputs import ADDER_TABLES, FORMAT, StudyInputs, read_study_inputs, study_from_frames
from pra.curves.local import local_requirements, needs_lrr
from pra.curves.overlay import overlay
from pra.curves.transition import add_transition
from pra.curves.zones import check_zones
from pra.errors import InputError
from pra.parallel import Pool
from pra.tables.table import Notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USUAL_SAMPLES, _MOST_FOR_PRECISION = 10_000, 1_000_000
_MOST_SAMPLES = 10_000_000


class Study(InputTables):
    """The checked inputs of a loss-of-load study. It is built, changed and saved like a `Case`."""

    _FORMAT, _check = FORMAT, staticmethod(study_from_frames)
    _inputs: StudyInputs


class StudyResult(ResultTables):
    """What `lole`, `derive_curves` or `opt_out_adder` gives. Its workbook can be read as a study."""

    def __init__(
        self,
        _inputs: StudyInputs,
        _tables: Mapping[str, pd.DataFrame],
        _warnings: Iterable[str],
        _case: Case | None = None,
    ) -> None:
        super().__init__(_inputs.settings.name, _tables, [_inputs.source, _case._inputs.source if _case else None])
        self._inputs, self._found, self._case = _inputs, _tables, _case
        self._notes = (*_inputs.warnings, *_warnings)

    def _table(self, name: str) -> pd.DataFrame:
        return self._found[name]

    def _warnings(self) -> Sequence[str]:
        return self._notes

    def _write_workbook(self, path: Path) -> None:
        from pra.report.adequacy.workbook import write_study_report

        write_study_report(path, self._inputs, self._found, self._notes)

    @property
    def case(self) -> Case:
        """The case with the derived curves, ready for `clear`."""
        if self._case is None:
            raise InputError("This result has no case. Make one with pra.derive_curves(study).")
        return self._case

    def plot(self, path: PathName | None = None) -> "Figure":
        """Draw the demand curves, or else the MRI curves. With a path, also save it as PNG, SVG or PDF."""
        from pra.report.adequacy.figure import curves_figure
        from pra.report.canvas import save_figure

        if "mri" not in self._found:
            raise InputError("This result has no curves. Run pra.lole(study, mri=True), or pra.derive_curves(study).")
        figure = curves_figure(self._inputs.settings.name, self._found)
        if path is not None:
            save_figure(figure, Path(path))
        return figure


def read_study(path: PathName) -> Study:
    """Read a workbook, a folder of CSV files, or a study's report. Bad input raises `InputError`."""
    return Study._of(read_study_inputs(path_of(path, "study")))


def lole(
    study: Study | PathName,
    *,
    samples: int | None = None,
    precision_pct: float | None = None,
    seed: int = 0,
    prmr: bool = False,
    mri: bool = False,
    elcc: str | Sequence[str] = (),
    lrr: bool = False,
    direct_lol: bool = False,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Simulate a study. A seed gives the same answer with any `workers`, or on a Dask `scheduler`.

    It runs 10,000 samples unless told. With `precision_pct` it stops once the standard error of the year's
    LOLE is that share of it, or at `samples`, which is then a million unless told. `prmr` adds the requirement
    and accreditation, and `mri` adds those and the MRI curves. `elcc` names units or classes whose ELCC is wanted.
    `lrr` adds each zone's LRR and LCR. `direct_lol` adds what Direct-LOL does to each unit, and the same as
    `changes` for `outlook`. `progress` is told (stage, done, total).
    """
    study = study if isinstance(study, Study) else read_study(study)
    if precision_pct is not None and not 0 < precision_pct < 100:
        raise InputError(f"The precision cannot be {precision_pct}%. Give a percentage above 0 and below 100.")
    if samples is None:
        samples = _USUAL_SAMPLES if precision_pct is None else _MOST_FOR_PRECISION
    model, notes, named = study._inputs.model, Notes(), [elcc] if isinstance(elcc, str) else elcc or ()
    subjects = [find_subject(model.fleet, str(name)) for name in dict.fromkeys(named)]
    if (lrr or direct_lol) and not check_zones(model, notes):
        notes.raise_problems()
    with _assessing(study, samples, seed, workers, scheduler, progress) as assessment:
        assessment.measure(precision_pct)
        if subjects:
            assessment.credit(subjects)
        if prmr or mri or lrr or direct_lol:
            accredited = assessment.require()
            if lrr or (direct_lol and needs_lrr(model)):
                assessment.tables["local_requirements"] = local_requirements(assessment, accredited)
            if direct_lol:
                add_transition(assessment, accredited)
            if mri:
                assessment.trace(accredited)
    return StudyResult(study._inputs, assessment.tables, assessment.warnings)


def derive_curves(
    study: Study | PathName,
    case: Case | PathName | None = None,
    *,
    samples: int = _USUAL_SAMPLES,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Derive the demand curves. The result's `case` is `case` with them, or else one made of the study's units."""
    study = study if isinstance(study, Study) else read_study(study)
    base = None if case is None else inputs_of(case, need_curves=False)
    with _assessing(study, samples, seed, workers, scheduler, progress) as assessment:
        derived = derive(assessment, base)
    source = base.source if base else study._inputs.source
    return StudyResult(study._inputs, derived.tables, derived.warnings, Case._of(replace(derived.case, source=source)))


def opt_out_adder(study: Study | Case | PathName, *, over: Sequence[Case | PathName] = ()) -> StudyResult:
    """Find the RBDC opt-out adder from a study's `clearing_margins`.

    With `over`, which lists past auctions, `study` is a case whose demand curves are laid over each of them.
    """
    past_years = [over] if isinstance(over, Case | str | os.PathLike) else list(over)
    tables: dict[str, pd.DataFrame] = {}
    warnings: list[str] = []
    if past_years:
        if isinstance(study, Study):
            raise InputError("A study has no curves to lay over past auctions. Give pra.derive_curves(study).case.")
        curves = inputs_of(study, need_offers=False)
        laid = overlay(curves, [inputs_of(past, need_curves=False) for past in past_years])
        inputs = study_from_frames({"clearing_margins": laid.margins}, curves.source, ADDER_TABLES)
        inputs = replace(inputs, warnings=())  # they are for margins that were typed
        tables["overlay"] = laid.margins
        warnings += laid.warnings
    elif isinstance(study, Case):
        raise InputError("A case has no clearing margins. List the past auctions to lay its curves over, in over.")
    elif isinstance(study, Study):
        inputs = study._inputs
    else:
        inputs = read_study_inputs(path_of(study, "study"), ADDER_TABLES)
    margins = inputs.tables["clearing_margins"]
    if not len(margins):
        raise InputError(f"{margins.source}: there are no margins. Add a row for each season, year and curve.")
    tables["adders"] = opt_out_adders(margins, inputs.settings.opt_out_adder == "constant")
    return StudyResult(inputs, tables, warnings)


@contextmanager
def _assessing(
    study: Study, samples: int, seed: int, workers: int | None, scheduler: str | None, progress: Progress | None
) -> Iterator[Assessment]:
    if not isinstance(samples, Integral) or not 2 <= samples <= _MOST_SAMPLES:
        raise InputError(f"There cannot be {samples} samples. Give a whole number from 2 to {_MOST_SAMPLES:,}.")
    if not isinstance(seed, Integral) or not 0 <= seed < 10**15:
        raise InputError(f"The seed cannot be {seed}. Give a whole number, 0 or more, of up to 15 digits.")
    model = study._inputs.model
    with Pool(workers, scheduler) as pool:
        yield Assessment(model, Simulator(model.system, int(samples), int(seed), pool, progress))
