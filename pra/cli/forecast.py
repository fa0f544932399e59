"""pra forecast"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import SchedulerOption, SeedOption, WorkersOption, wrote
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output
from pra.cli.progress import progress
from pra.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from pra.tables.schema import TableSpec


def forecast(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="Last year, as a case or a posting.")],
    next_year: Annotated[
        Path, typer.Argument(metavar="NEXT", help="What is known of the coming year. See pra init --kind forecast.")
    ],
    party: Annotated[str | None, typer.Option(metavar="NAME", help="Whose position, purchases and offer.")] = None,
    tail_weight: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Its aversion to risk: the weight on its worst tenth of bills. 0.2 if not given."
        ),
    ] = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="How many years to draw. 4,096 if not given.")] = None,
    fleet: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="With a posting: other parties' units. Repeat it.")
    ] = None,
    out: OutOption = None,
    exhibit: ExhibitOption = False,
    json: JsonOption = False,
    csv: CsvOption = None,
    save_offer: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also save the party's offer, as a workbook or a CSV file.")
    ] = None,
    save_case: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Also save next year's central case, as a workbook or a folder.")
    ] = None,
    save_scenarios: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also save the draws, as a scenario table for that case.")
    ] = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Forecast next year's prices and, for a party, its position, what to buy ahead and its offer."""
    from pra.api import forecast as api
    from pra.auction.case.schema import OFFERS
    from pra.planning.forecast.forecast import DRAWS, TAIL_WEIGHT
    from pra.planning.scenarios.schema import SCENARIOS
    from pra.tables.write.targets import refuse_overwriting, require_suffix
    from pra.tables.write.template import refuse_taken

    if party is None and (save_offer or tail_weight is not None):
        raise InputError(f"{'--save-offer' if save_offer else '--tail-weight'} is for a party. Name one with --party.")
    sources = [case, next_year, *(fleet or ())]
    for path in filter(None, (save_offer, save_scenarios)):
        require_suffix(path, ".xlsx", ".csv")
    for path in filter(None, (save_offer, save_case, save_scenarios)):
        for source in sources:
            refuse_overwriting(path, source)
        refuse_taken(path)
    output = Output.checked(out, json, csv, f"forecast {party or ''}", *sources, exhibit=exhibit)
    with progress() as show:
        report = api.forecast(
            case,
            next_year,
            party=party,
            draws=DRAWS if draws is None else draws,
            seed=seed,
            tail_weight=TAIL_WEIGHT if tail_weight is None else tail_weight,
            fleet=fleet or (),
            workers=workers,
            scheduler=scheduler,
            progress=show,
        )
    output.deliver_report(report)
    if save_offer:
        _save_table(save_offer, OFFERS, report.offer, f"The offer of {party}")
    if save_case:
        wrote(report.case.save(save_case))
    if save_scenarios:
        advice = "A decision clears each draw many times, so lower its draws cell to about 100 for one."
        _save_table(save_scenarios, SCENARIOS, report.scenarios, report.case.name, advice)


def _save_table(path: Path, spec: "TableSpec", rows: "pd.DataFrame", title: str, *advice: str) -> None:
    """One table of inputs, which can be read back as it is."""
    from pra.tables.schema import Format
    from pra.tables.write.files import write_csv_file
    from pra.tables.write.template import write_inputs

    if path.suffix.lower() == ".csv":
        write_csv_file(path, rows)
    else:
        shown = replace(spec, columns=tuple(map(spec.column, rows.columns)))
        write_inputs(path, Format(spec.name, (shown,)), {spec.name: rows}, title, overwrite=False)
    wrote(path, *advice)
