import errno
import io
import sys
from pathlib import Path

import pytest

from pra.cli import progress
from pra.cli.running import with_paths_expanded
from tests.support.markets import CASES

EXAMPLE = CASES / "worked_example_3"


class Failing(io.StringIO):
    def __init__(self, method, code):
        def fail(*_):
            raise OSError(code, "it failed")

        setattr(self, method, fail)


@pytest.mark.parametrize("method", ["write", "flush"])
def test_a_full_disk_is_not_taken_for_findings(run, monkeypatch, method):
    monkeypatch.setattr(sys, "stdout", Failing(method, errno.ENOSPC))
    ran = run("audit", EXAMPLE, EXAMPLE / "outcomes/posted.csv", "--json")
    assert (ran.status, "the disk is full" in ran.err) == (2, True)


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize(("outcome", "status"), [("posted", 0), ("wrong_price", 1)])
def test_a_closed_pipe_leaves_the_exit_status_true(run, monkeypatch, code, outcome, status):
    monkeypatch.setattr(sys, "stdout", Failing("write", code))
    ran = run("audit", EXAMPLE, EXAMPLE / f"outcomes/{outcome}.csv", "--json")
    assert (ran.status, "Error" in ran.err) == (status, False)


def test_on_windows_paths_are_expanded_and_names_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case 2.xlsx").touch()
    names = ["c*", "~", "*", "[c]ase*", "A/B Power"]
    assert with_paths_expanded(["case*.xlsx", "~/a", *names]) == ["case 2.xlsx", f"{Path.home()}/a", *names]


def test_a_long_run_and_a_long_read_say_how_much_time_is_left(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with progress.progress() as show:
        reading = progress.reading_lines()
        for now[0], done in ((0, 0), (0.5, 1), (6, 10)):
            show("Samples", done, 1010)
            reading("Reading a.xlsx", done / 100)
    lines = ["Samples: 10 of 1,010, about 10 min left", "Reading a.xlsx: 10%, about 54 s left"]
    assert capsys.readouterr().err.splitlines() == lines
