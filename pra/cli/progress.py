"""Show progress on standard error: a bar on a terminal, and otherwise a line every few seconds."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from pra.cli.common import say

_SECONDS_BETWEEN_LINES = 5
_SECONDS_BEFORE_A_READ_SHOWS = 2


class _Pace:
    """Estimates the time left in a stage from its pace so far."""

    def __init__(self) -> None:
        self._stage = ""
        self._since = 0.0
        self._first = 0.0
        self._latest = 0.0

    def time_left(self, stage: str, share: float) -> str:
        now = time.monotonic()
        if stage != self._stage or share < self._latest:
            self._stage = stage
            self._since = now
            self._first = share
        self._latest = share
        if not self._first < share < 1 or now - self._since < 1:
            return ""
        return f", about {duration((now - self._since) * (1 - share) / (share - self._first))} left"


def duration(seconds: float) -> str:
    """
    >>> [duration(seconds) for seconds in (0.2, 89, 600, 9000, 1e6)]
    ['1 s', '89 s', '10 min', '2.5 h', '12 days']
    """
    if seconds < 90 * 60:
        return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 48 * 3600 else f"{seconds / 86400:,.0f} days"


def reading_lines() -> Callable[[str, float], None]:
    """Give a function of (stage, share done), which says nothing of a read that is soon over."""
    pace = _Pace()
    due = 0.0
    last_call = -math.inf

    def show(stage: str, share: float) -> None:
        nonlocal due, last_call
        now = time.monotonic()
        left = pace.time_left(stage, share)
        if now - last_call > 2 * _SECONDS_BETWEEN_LINES:  # another read begins
            due = now + _SECONDS_BEFORE_A_READ_SHOWS
        last_call = now
        if now > due and left:
            due = now + _SECONDS_BETWEEN_LINES
            say(f"{stage}: {share:.0%}{left}")

    return show


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """Give a function of (stage, done, total). A stage may pass over its steps several times, and says so once."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    last_line = time.monotonic()
    finished = set[tuple[str, int]]()
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    pace = _Pace()
    with (
        Progress(*columns, console=console, transient=True, redirect_stdout=False)
        if console.is_terminal
        else nullcontext() as bar
    ):
        task = bar.add_task("", total=None) if bar else None

        def show(stage: str, done: int, total: int) -> None:
            nonlocal last_line
            ends = done == total and (stage, total) not in finished
            left = pace.time_left(stage, done / max(total, 1))
            if bar and task is not None:
                if bar.tasks[0].description != stage or done < bar.tasks[0].completed:
                    bar.reset(task, description=stage)
                bar.update(task, completed=done, total=total)
            elif ends or time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                count = f"{done:,} of {total:,}{left}" if done <= total else f"{done:,}, past the limit of {total:,}"
                say(f"{stage}: {count}")
            if ends:
                finished.add((stage, total))

        yield show
