"""pra serve"""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import say, warn
from pra.errors import InputError

_NEEDED = ("plotly", "starlette", "uvicorn")


def serve(
    case: Annotated[
        Path | None,
        typer.Argument(metavar="CASE", help="A case, a report or a posting to open at the start.", readable=False),
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Open a page in your browser on which to change a case and watch it clear. Only you can reach it."""
    if missing := [name for name in _NEEDED if not find_spec(name)]:
        raise InputError(
            f"the page needs packages that are not installed ({', '.join(missing)}). "
            f'Run: pip install {" ".join(missing)}. Or, in the folder that pra came from: pip install ".[web]"'
        )
    from pra.web.server import run_server

    def announce(link: str, problems: Sequence[str]) -> None:
        warn(problems)
        print(link, flush=True)
        say("The page is at that link, which is its key, so keep it to yourself. Press Ctrl+C to stop.")

    run_server(case, port, not no_browser, announce)
