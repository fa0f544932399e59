"""pra opt-out-adder"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.studies import StudyArgument, deliver
from pra.errors import InputError


def opt_out_adder(
    study: StudyArgument,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    over: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="CASE",
            help="A past auction to lay the curves over. Give one for each year. STUDY is then a case with curves.",
        ),
    ] = None,
) -> None:
    """Find the RBDC opt-out adder, from a study's clearing_margins or from curves laid over past auctions."""
    import pandas as pd

    from pra.api.adequacy import StudyResult
    from pra.api.case import inputs_of
    from pra.curves.adder import opt_out_adders
    from pra.curves.inputs import ADDER_TABLES, read_study_inputs, study_from_frames
    from pra.curves.overlay import overlay

    output = Output.checked(out, json, csv, "adder", study, *(over or ()))
    tables: dict[str, pd.DataFrame] = {}
    warnings: list[str] = []
    if over:
        laid = overlay(inputs_of(study, need_offers=False), [inputs_of(past, need_curves=False) for past in over])
        inputs = study_from_frames({"clearing_margins": laid.margins}, study.resolve(), ADDER_TABLES)
        tables["overlay"] = laid.margins
        warnings = laid.warnings
    else:
        inputs = read_study_inputs(study, ADDER_TABLES)
    if not len(margins := inputs.tables["clearing_margins"]):
        raise InputError(f"{margins.source}: there are no margins. Add a row for each season, year and curve.")
    tables["adders"] = opt_out_adders(margins, inputs.settings.opt_out_adder == "constant")
    deliver(StudyResult(inputs, tables, warnings), output)
