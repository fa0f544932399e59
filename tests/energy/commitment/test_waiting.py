"""Progress keeps counting past the time limit, and says why."""

import math
import threading

from pra.energy.commitment import waiting


def test_seconds_pass_the_limit(monkeypatch):
    told, now = [], [100.0]
    monkeypatch.setattr(waiting.time, "monotonic", lambda: now[0])
    watch = waiting.Stopwatch(lambda *step: told.append(step), 10, threading.Event(), day=0, days=1)
    for now[0], gap in ((104.0, math.inf), (175.0, math.inf), (190.0, 0.05)):
        watch.searching(gap)
    assert told == [
        ("Committing, no schedule yet. Seconds", 4, 10),
        ("Waiting for a first schedule, without which there is no answer. Seconds", 75, 10),
        ("Waiting for the solver to hand back its schedule, gap 5.00%. Seconds", 190 - 100, 10),
    ]


def test_a_step_that_tells_nothing_is_still_counted(monkeypatch):
    monkeypatch.setattr(waiting, "_BEAT_S", 0.001)
    told, heard = [], threading.Event()
    watch = waiting.Stopwatch(lambda stage, *_: (told.append(stage), heard.set()), 10, threading.Event(), 0, 1)
    with watch.during("Finding the ELMPs"):
        heard.wait(30)
    assert told[0] == "Finding the ELMPs. Seconds"
