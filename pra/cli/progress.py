"""Show progress on standard error: a bar on a terminal, and otherwise a line every few seconds."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from pra.cli.common import say

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """Give a function of (stage, done, total). A stage may pass over its steps several times, and says so once."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, last_line, finished = Console(stderr=True), time.monotonic(), set[tuple[str, int]]()
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with (
        Progress(*columns, console=console, transient=True, redirect_stdout=False)
        if console.is_terminal
        else nullcontext() as bar
    ):
        task = bar.add_task("", total=None) if bar else None

        def show(stage: str, done: int, total: int) -> None:
            nonlocal last_line
            ends = done == total and (stage, total) not in finished
            if bar and task is not None:
                if bar.tasks[0].description != stage or done < bar.tasks[0].completed:
                    bar.reset(task, description=stage)
                bar.update(task, completed=done, total=total)
            elif ends or time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                say(f"{stage}: {done:,} of {total:,}")
            if ends:
                finished.add((stage, total))

        yield show
