"""The arguments and messages that commands share."""

import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pra.tables.spelling import printable

_MOST_WARNINGS = 40


class Solver(StrEnum):
    highs = "highs"
    pulp = "pulp"
    cvxpy = "cvxpy"


CaseArgument = Annotated[
    Path, typer.Argument(metavar="CASE", help="A workbook, a folder of CSV files, or a report.", readable=False)
]
SolverOption = Annotated[
    Solver, typer.Option(help="HiGHS, PuLP with CBC, or CVXPY with Clarabel.", case_sensitive=False)
]
SeasonOption = Annotated[str | None, typer.Option(metavar="NAME", help="One season. Without it, all.")]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Local processes. The default is one for each core.")
]
SchedulerOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")]
SeedOption = Annotated[int, typer.Option(metavar="N", min=0, help="The seed of the random draws.")]
ScenariosOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Scenarios to run over. Without it, the case alone.")
]


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def wrote(path: Path, next_step: str = "") -> None:
    """Name an output, but only once all of the command's outputs are in place."""
    from pra.tables.write.files import once_written

    once_written(lambda: say(f"Wrote {path}. {next_step}" if next_step else f"Wrote {path}"))


def warn(warnings: Iterable[str]) -> None:
    warnings = list(warnings)
    for warning in warnings[:_MOST_WARNINGS]:
        say(f"Warning: {warning}")
    if more := warnings[_MOST_WARNINGS:]:
        say(f"Warning: and {len(more):,} more.")
