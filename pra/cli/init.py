"""pra init"""

from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from pra.cli.common import warn, wrote
from pra.errors import InputError


class Kind(StrEnum):
    case = "case"
    posting = "posting"
    forecast = "forecast"
    study = "study"
    market = "market"


class _Form(NamedTuple):
    module: str
    """The one that declares it."""
    marking_file: str
    command: str


_KINDS = {
    Kind.posting: _Form("pra.posting.schema", "own_offers.csv", "build"),
    Kind.case: _Form("pra.auction.case.inputs", "zones.csv", "clear"),
    Kind.study: _Form("pra.curves.inputs", "units.csv", "lole"),
    Kind.market: _Form("pra.energy.market.inputs", "buses.csv", "dispatch"),
}


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new .xlsx file, or a new folder for CSV files.")],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A shipped example, such as made_up_posting, full_size or small_study. Or all, for a folder of them.",
        ),
    ] = None,
    kind: Annotated[
        Kind | None, typer.Option(help="What a blank file is for. The default is a case.", case_sensitive=False)
    ] = None,
    year: Annotated[
        str | None,
        typer.Option(metavar="2025/26", help="For a posting or a forecast: fill in this year's CONE and PRM."),
    ] = None,
) -> None:
    """Write blank tables with notes and drop-downs, or a shipped example. It never overwrites."""
    import pra
    from pra.api.examples import copy_examples, example_path
    from pra.posting.template import blank_posting, example_tables, lacking_on_record
    from pra.tables.write.template import blank_tables, write_inputs

    if year is not None and (kind not in (Kind.posting, Kind.forecast) or example):
        raise InputError(
            "--year fills in a blank file. Give it with --kind posting or --kind forecast, and no --example."
        )
    if example is not None and example.lower() == "all":
        if kind is not None:
            raise InputError("--example all copies the examples of every kind. Leave out --kind.")
        copy_examples(path)
        wrote(path, "Its README.md says what each example shows.")
        return
    if kind == Kind.forecast:
        _init_forecast(path, example, year)
        return
    if example is None:
        form = import_module(_KINDS[kind or Kind.case].module).FORMAT
        tables = blank_posting(year) if kind == Kind.posting else blank_tables(form)
        write_inputs(path, form, tables, f"A blank {form.noun}", overwrite=False)
        if year is not None:
            warn(lacking_on_record(year))
        command = _KINDS[kind].command if kind and kind != Kind.case else "check"
        wrote(path, f'Fill it in, then run: pra {command} "{path}"')
        return
    source = example_path(example)
    found = next(name for name, known in _KINDS.items() if (source / known.marking_file).exists())
    if kind not in (None, found):
        raise InputError(f"{source.name} is a {found}, not a {kind}. Leave out --kind.")
    if found == Kind.posting:
        write_inputs(
            path, import_module(_KINDS[found].module).FORMAT, example_tables(source), source.name, overwrite=False
        )
    else:
        getattr(pra, f"read_{found}")(source).save(path)
    command = "commit" if source.name.endswith("commitment") else _KINDS[found].command
    wrote(path, f'Next run: pra {command} "{path}"')


def _init_forecast(path: Path, example: str | None, year: str | None) -> None:
    from pra.api.examples import example_path
    from pra.planning.forecast.schema import FORMAT
    from pra.planning.forecast.template import blank_next_year, example_next_year
    from pra.tables.write.template import write_inputs

    if example is None:
        write_inputs(path, FORMAT, blank_next_year(year), "The coming year", overwrite=False)
        wrote(path, f'Fill in what is known, then run: pra forecast LAST_YEAR "{path}"')
        return
    source = example_path(example) / "studies" / "next_year"
    if not source.is_dir():
        raise InputError("Only the example made_up_posting has a coming year. Name that one, or leave out --example.")
    write_inputs(path, FORMAT, example_next_year(source), f"The year after {example}", overwrite=False)
    wrote(path, f'Next run: pra forecast LAST_YEAR "{path}"')
