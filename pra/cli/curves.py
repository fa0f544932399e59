"""pra curves"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import SchedulerOption, SeedOption, WorkersOption, warn, wrote
from pra.cli.output import CsvOption, JsonOption, OutOption, Output, default_path
from pra.cli.progress import progress
from pra.cli.studies import StudyArgument, deliver


def curves(
    study: StudyArgument,
    case: Annotated[
        Path | None,
        typer.Option("--case", metavar="CASE", help="Take zones and offers from this case, not from the study."),
    ] = None,
    save_case: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Where to write the new case: a .xlsx file, or a folder.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Let --save-case replace an earlier one.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Where to draw them: .png, .svg or .pdf.")] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    samples: Annotated[int, typer.Option(metavar="N", min=2, help="Sample years, up to 10 million.")] = 10_000,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Derive the requirement and the demand curves from a study, and write a case that has them.

    Without --json, the case, the figure and the workbook go under reports/ unless their paths are given.
    """
    from pra.api.adequacy import derive_curves, read_study
    from pra.api.case import Case, inputs_of
    from pra.tables.write.targets import require_suffix
    from pra.tables.write.xlsx_writer import is_unedited

    sources = [study] if case is None else [study, case]
    output = Output.checked(out, json, csv, "curves", *sources)
    if not json:
        plot = plot or default_path(study, "curves", ".png")
        if save_case is None:
            save_case = default_path(study, "case", ".xlsx")
            overwrite = overwrite or is_unedited(save_case)
    if plot is not None:
        require_suffix(plot, ".png", ".svg", ".pdf")
    if save_case is not None:
        _check_target(save_case, overwrite, output.workbook, sources)
    inputs = read_study(study)
    base = None if case is None else Case._of(inputs_of(case, need_curves=False))
    with progress() as show:
        result = derive_curves(
            inputs, base, samples=samples, seed=seed, workers=workers, scheduler=scheduler, progress=show
        )
    warn(result.case.warnings if base is None else base.warnings)
    if save_case is not None:
        result.case.save(save_case, overwrite=overwrite)
    if plot is not None:
        result.plot(plot)
    deliver(result, output)
    for path in filter(None, (plot, save_case)):
        wrote(path)


def _check_target(path: Path, overwrite: bool, out: Path | None, sources: list[Path]) -> None:
    """Refuse before the long run, not after it."""
    from pra.tables.write.targets import refuse_overwriting, refuse_shared_paths
    from pra.tables.write.template import refuse_taken

    for source in sources:
        refuse_overwriting(path, source)
    refuse_shared_paths({"the workbook": out, "the case": path})
    if not overwrite:
        refuse_taken(path, "Give a new name with --save-case, or add --overwrite.")
