"""pra lole"""

from typing import Annotated

import typer

from pra.cli.common import SchedulerOption, SeedOption, WorkersOption
from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.progress import progress
from pra.cli.studies import StudyArgument, deliver


def lole(
    study: StudyArgument,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    samples: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=2, help="Sample years: 10,000, or a million with --precision. At most 10 million."
        ),
    ] = None,
    precision: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Stop once LOLE's standard error is this share of it.")
    ] = None,
    seed: SeedOption = 0,
    prmr: Annotated[bool, typer.Option("--prmr", help="Also find the PRMR, the PRM and accreditation.")] = False,
    mri: Annotated[bool, typer.Option("--mri", help="Also find those, and trace the MRI curves.")] = False,
    elcc: Annotated[
        list[str] | None,
        typer.Option(metavar="UNIT_OR_CLASS", help="Also find its ELCC, average and marginal. It may be repeated."),
    ] = None,
    lrr: Annotated[bool, typer.Option("--lrr", help="Also find the PRMR, and each zone's LRR and LCR.")] = False,
    direct_lol: Annotated[
        bool,
        typer.Option("--direct-lol", help="Also show what Direct-LOL does to each unit, with changes for pra outlook."),
    ] = False,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Simulate a fleet against its load, and give LOLE, LOLH and EUE by season and area."""
    from pra.api import adequacy

    output = Output.checked(out, json, csv, "lole", study)
    inputs = adequacy.read_study(study)
    with progress() as show:
        result = adequacy.lole(
            inputs,
            samples=samples,
            precision_pct=precision,
            seed=seed,
            prmr=prmr,
            mri=mri,
            elcc=elcc or (),
            lrr=lrr,
            direct_lol=direct_lol,
            workers=workers,
            scheduler=scheduler,
            progress=show,
        )
    deliver(result, output)
