"""Take a study from its tables, through every check, to a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from pra.adequacy.simulation.model import Model, build_model
from pra.adequacy.study import schema as adequacy
from pra.adequacy.study.checks import check_study
from pra.adequacy.study.load_checks import is_part_of_a_year
from pra.adequacy.study.load_files import gathered_load
from pra.adequacy.study.load_layout import standard_load
from pra.adequacy.study.settings import DECLARED, Settings, read_settings
from pra.curves import schema as curves
from pra.curves.adder import check_margins
from pra.curves.rents import check_rents
from pra.errors import InputError
from pra.tables.checked import CheckedInputs
from pra.tables.read.reader import Options, read_frames, read_tables
from pra.tables.read.settings import default_name
from pra.tables.schema import Format, TableSpec
from pra.tables.table import Notes, Table

TABLES = (*adequacy.TABLES, *curves.TABLES)
FORMAT = Format("study", TABLES, DECLARED, template_settings={"rules": "in_force"})
NET_CONE_TABLES = (adequacy.SETTINGS, *curves.NET_CONE_TABLES)
ADDER_TABLES = (adequacy.SETTINGS, replace(curves.CLEARING_MARGINS, required=True))
_OPTIONS = Options(rearrange=standard_load, gather=gathered_load)


@dataclass(frozen=True)
class StudyInputs(CheckedInputs[Settings]):
    """A study, or the part of one that a command needs, that has passed every check."""

    given: Mapping[str, Table]
    """As they were read."""

    def frame(self, name: str) -> pd.DataFrame:
        return self.given[name].frame()

    @cached_property
    def model(self) -> Model:
        return build_model(self.tables, self.settings)


def read_study_inputs(path: Path, specs: Sequence[TableSpec] = TABLES) -> StudyInputs:
    try:
        return _read(path, specs, _OPTIONS)
    except InputError as error:
        alone = _with_load_csv_alone(path, specs)
        if alone is None:
            raise
        warning = (
            "The load is from its own file alone, since the files of load beside it do not join it. If they are "
            f"copies, move them out of the folder. If they are meant to add to it, mend this: {error.problems[0]}"
        )
        return replace(alone, warnings=(warning, *alone.warnings))


def _read(path: Path, specs: Sequence[TableSpec], options: Options) -> StudyInputs:
    notes = Notes()
    return _checked(read_tables(path, specs, notes, options), notes, path.resolve())


def _with_load_csv_alone(path: Path, specs: Sequence[TableSpec]) -> StudyInputs | None:
    """A folder that is whole with its load.csv must open, even with the downloads that were pasted into that file."""
    if adequacy.LOAD not in specs or not path.is_dir() or gathered_load(path) is None:
        return None
    try:
        alone = _read(path, specs, replace(_OPTIONS, gather=None))
    except InputError:
        return None
    return None if is_part_of_a_year(alone.given["load"], alone.given["seasons"]) else alone


def study_from_frames(
    frames: Mapping[str, pd.DataFrame], source: Path | None = None, specs: Sequence[TableSpec] = TABLES
) -> StudyInputs:
    notes = Notes()
    return _checked(read_frames(frames, specs, notes, _OPTIONS), notes, source)


def _checked(given: dict[str, Table], notes: Notes, source: Path | None) -> StudyInputs:
    settings = read_settings(given["settings"], notes, simulated="load" in given)
    if not settings.name:
        settings = replace(settings, name=default_name(source, "study"))
    tables = {name: table for name, table in given.items() if name != "clearing_margins"}  # it has its own seasons
    if "load" in tables:
        check_study(tables, settings, notes)
    if "rents" in tables:
        check_rents(tables, notes)
    if "clearing_margins" in given:
        tables["clearing_margins"] = check_margins(given["clearing_margins"], notes)
    notes.raise_problems()
    return StudyInputs(tables, settings, notes.distinct_warnings, source, given)
