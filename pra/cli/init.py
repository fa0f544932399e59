"""pra init"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import say


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new .xlsx file, or a new folder for CSV files.")],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A shipped case: full_size, opt_out, ties_and_corners, or worked_example_1, _2 or _3.",
        ),
    ] = None,
) -> None:
    """Write a blank case with notes and drop-downs, or a shipped example. It never overwrites."""
    from pra import read_case
    from pra.case.examples import example_path
    from pra.case.writer import blank_tables, write_case

    if example is None:
        write_case(path, blank_tables(), "A case for pra", overwrite=False)
    else:
        read_case(example_path(example)).save(path)
    next_step = "Next" if example else "Fill it in, then"
    say(f'Wrote {path}. {next_step} run: pra {"clear" if example else "check"} "{path}"')
