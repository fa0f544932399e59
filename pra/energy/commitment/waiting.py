"""Tell a commitment's progress: the seconds so far, and what they are being spent on."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, int, int], None]

_BEAT_S = 0.5
_LONGEST_LIMIT_S = 1e9


class Stopwatch:
    """For one window. Its seconds go on past the time limit, which ends neither a first schedule nor the pricing."""

    def __init__(self, progress: Progress | None, limit_s: float, stop: threading.Event, day: int, days: int) -> None:
        self._progress = progress
        self._limit_s = math.ceil(min(limit_s, _LONGEST_LIMIT_S))
        self._stop = stop
        self._day = day
        self._days = days
        self._started = time.monotonic()
        self.deadline = self._started + limit_s

    def searching(self, gap: float) -> None:
        is_late = time.monotonic() > self.deadline
        if self._stop.is_set():
            self._tell("Stopping once there is a schedule (Ctrl-C again to quit)")
        elif math.isinf(gap) and is_late:
            self._tell("Waiting for a first schedule, without which there is no answer")
        elif math.isinf(gap):
            self._tell("Committing, no schedule yet")
        elif is_late:
            self._tell(f"Waiting for the solver to hand back its schedule, gap {100 * gap:.2f}%")
        else:
            self._tell(f"Committing, gap {100 * gap:.2f}%")

    @contextmanager
    def during(self, doing: str) -> Iterator[None]:
        """Keep counting through a step that tells nothing itself. What `progress` raises is raised when it ends."""
        ended = threading.Event()
        raised: list[BaseException] = []

        def beat() -> None:
            try:
                while not ended.wait(_BEAT_S):
                    self._tell(doing)
            except BaseException as error:
                raised.append(error)

        thread = threading.Thread(target=beat, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
        if raised:
            raise raised[0]

    def _tell(self, doing: str) -> None:
        if self._progress is None:
            return
        now = time.monotonic()
        seconds = int(now - self._started)
        if self._days == 1:
            self._progress(f"{doing}. Seconds", seconds, self._limit_s)
        elif now > self.deadline:
            self._progress(f"{doing}, after {seconds:,} s on this day. Days", self._day, self._days)
        else:
            self._progress("Days", self._day, self._days)
