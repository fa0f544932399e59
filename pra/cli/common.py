"""The arguments and messages that commands share."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.errors import InputError
from pra.tables.spelling import key, printable

if TYPE_CHECKING:
    from pra.outcome.booklet import Booklet

_MOST_WARNINGS = 40


class Solver(StrEnum):
    highs = "highs"
    pulp = "pulp"
    cvxpy = "cvxpy"


CaseArgument = Annotated[
    Path,
    typer.Argument(metavar="CASE", help="A workbook, a folder of CSV files, or a report.", readable=False),
]
SolverOption = Annotated[
    Solver, typer.Option(help="HiGHS, PuLP with CBC, or CVXPY with Clarabel.", case_sensitive=False)
]
SeasonOption = Annotated[str | None, typer.Option(metavar="NAME", help="One season. Without it, all.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the tables as one JSON object.")]


OutOption = Annotated[Path | None, typer.Option(metavar="FILE.xlsx", help="Where to write the workbook.")]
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


def warn(warnings: Iterable[str]) -> None:
    warnings = list(warnings)
    for warning in warnings[:_MOST_WARNINGS]:
        say(f"Warning: {warning}")
    if more := warnings[_MOST_WARNINGS:]:
        say(f"Warning: and {len(more):,} more.")


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of (done, total) that shows a bar on a terminal, and otherwise a line every few seconds."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, last_line = Console(stderr=True), time.monotonic()
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with (
        Progress(*columns, console=console, transient=True, redirect_stdout=False)
        if console.is_terminal
        else nullcontext() as bar
    ):
        task = bar.add_task(label, total=None) if bar else None

        def show(done: int, total: int) -> None:
            nonlocal last_line
            if bar and task is not None:
                bar.update(task, completed=done, total=total)
            elif done == total or time.monotonic() - last_line > 5:
                last_line = time.monotonic()
                say(f"{label}: {done:,} of {total:,}")

        yield show


def workbook_path(out: Path | None, json: bool, label: str, *inputs: Path) -> Path | None:
    """Where a command's workbook goes, if anywhere. A path that cannot be used is refused before any work."""
    from pra.tables.files import workbook_target

    if out is None and json:
        return None
    path = workbook_target(out or default_path(inputs[0], label, ".xlsx"), inputs)
    _refuse_other_inputs(path)
    return path


def _refuse_other_inputs(path: Path) -> None:
    """A report may replace a report, but not a workbook of inputs, even one that this run does not read."""
    from pra.tables.xlsx_reader import open_workbook

    sheets = set()
    if path.is_file():
        with suppress(InputError, OSError), open_workbook(path, path.name) as book:
            sheets = set(map(key, book.sheets))
    if "about" not in sheets and sheets & {"offers", "units", "scenarios", "prices", "rents"}:
        raise InputError(f"{printable(str(path))} holds input tables, which would be lost. Choose another name.")


def default_path(case: Path, label: str, suffix: str) -> Path:
    """A file under reports/, named after the case and never the case itself."""
    real = case.resolve()
    stem = "_".join(
        filter(None, (real.name if real.is_dir() else real.stem, re.sub(r"\W+", "_", label).strip("_")[:60]))
    )
    path = Path("reports", stem + suffix)
    return path.with_name(f"{stem}_report{suffix}") if path.resolve() == real else path


def deliver(booklet: "Booklet", out: Path | None, json: bool) -> None:
    """Write a study's or a review's workbook, and print its tables or its summary."""
    from pra.cli.terminal import print_booklet, print_json
    from pra.report.booklet import write_booklet

    warn(booklet.warnings)
    if out is not None:
        write_booklet(out, booklet)
    if json:
        print_json(booklet.tables)
    else:
        print_booklet(booklet)
    if out is not None:
        say(f"Wrote {out}")
