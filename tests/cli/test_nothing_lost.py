"""A command writes all of its outputs or none, and two runs never share a checkpoint."""

import errno
import json
import os
import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from pra.errors import InputError
from pra.planning.scenarios.checkpoint import Batch, Checkpoint
from pra.tables.write import files
from tests.support.markets import CASES

SWEEP = "sweep", CASES / "worked_example_1", "--retire", "G1", "--workers", "1"
ONE, OTHER = "a" * 64, "b" * 64


def batch(figure):
    return Batch(0, np.full((2, 3), float(figure)), [])


def figures(path, digest, **options):
    with Checkpoint(path, **options) as checkpoint:
        return [found.figures[0, 0] for found in checkpoint.resume(digest)]


def test_runs_side_by_side_each_resume_their_own_batches(tmp_path):
    path = tmp_path / "sweep.checkpoint"
    with Checkpoint(path, is_default=True) as first, Checkpoint(path, is_default=True, restart=True) as second:
        assert list(first.resume(ONE)) == list(second.resume(OTHER)) == []
        for figure in (1, 2):
            first.add(batch(figure))
            second.add(batch(-figure))
    assert figures(path, OTHER, is_default=True) == [-1, -2]
    assert figures(path, ONE, is_default=True) == [1, 2]


def test_a_named_checkpoint_that_is_in_use_is_refused(tmp_path):
    with Checkpoint(tmp_path / "c") as first:
        list(first.resume(ONE))
        first.add(batch(1))
        with pytest.raises(InputError, match="in use by another sweep"):
            figures(tmp_path / "c", ONE, restart=True)
    assert figures(tmp_path / "c", ONE) == [1]


def test_a_batch_of_another_run_is_dropped(tmp_path):
    for name, digest, figure in (("one", ONE, 1), ("other", OTHER, 2)):
        with Checkpoint(tmp_path / name) as checkpoint:
            list(checkpoint.resume(digest))
            checkpoint.add(batch(figure))
    foreign_batch = (tmp_path / "other").read_bytes().partition(b"\n")[2]
    (tmp_path / "one").write_bytes((tmp_path / "one").read_bytes() + foreign_batch)
    assert figures(tmp_path / "one", ONE) == [1]


@pytest.mark.parametrize("other", ["k.xlsx", "./K.xlsx"])
def test_the_checkpoint_may_not_be_the_workbook(run, other):
    ran = run(*SWEEP, "--out", "k.xlsx", "--checkpoint", other)
    assert ran.status == 2 and "both --out and --checkpoint" in ran.err and "Wrote" not in ran.err


def test_an_output_that_takes_the_checkpoints_place_is_not_deleted(run):
    ran = run(*SWEEP, "--json", "--csv", "tables", "--checkpoint", "tables/zones.csv")
    assert ran.status == 2 or Path("tables/zones.csv").read_text(encoding="utf-8-sig").startswith("scenario,")


def test_json_needs_no_folder_to_write_in(run):
    Path("reports").write_text("a file, so that no folder of this name can be made")
    ran = run(*SWEEP, "--json")
    assert ran.status == 0 and json.loads(ran.out)["zones"]


def test_a_full_disk_leaves_every_output_of_a_build_as_it_was(run, monkeypatch):
    Path("case.xlsx").write_text("earlier")

    def full(rows):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(files, "in_pieces", full)
    ran = run("build", CASES / "made_up_posting", "--out", "case.xlsx", "--csv", "case", "--overwrite")
    assert ran.status == 2 and "the disk is full" in ran.err and "Wrote" not in ran.err
    assert [path.name for path in Path().rglob("*") if path.is_file()] == ["case.xlsx"]
    assert Path("case.xlsx").read_text() == "earlier"


def test_a_full_temporary_folder_is_named(run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(openpyxl.Workbook, "save", full)
    ran = run("clear", CASES / "worked_example_1", "--out", "out.xlsx")
    assert ran.status == 2 and "The temporary folder" in ran.err and "is full" in ran.err


@pytest.mark.parametrize("out", ["x" * 300 + ".xlsx", f"new/{'x' * 300}/out.xlsx", "file/out.xlsx"], ids=range(3))
@pytest.mark.parametrize(
    "command", [("strategy", "--participant", "Anyone"), ("build",), ("plot",)], ids=lambda c: c[0]
)
def test_an_output_is_tried_before_the_input_is_read(run, command, out):
    Path("file").touch()
    ran = run(command[0], "missing.xlsx", *command[1:], "--out", out)
    assert ran.status == 2 and "cannot be written" in ran.err and "missing.xlsx" not in ran.err
    assert [path.name for path in Path().iterdir()] == ["file"]


def test_a_killed_runs_files_do_not_block_the_next(run):
    Path("case").mkdir()
    old, recent, backup = (
        Path("case", f".pra-{name}") for name in ("0" * 12 + ".tmp", "1" * 12 + ".tmp", "2" * 12 + ".old")
    )
    for path in (old, recent, backup):
        path.touch()
    for path in (old, backup):
        os.utime(path, (time.time() - 2 * 24 * 3600,) * 2)
    assert run("init", "case", "--example", "worked_example_1").status == 0
    assert (old.exists(), recent.exists(), backup.exists()) == (False, True, True)


@pytest.mark.parametrize("taken", ["case.xlsx", "case/offers.csv"])
def test_a_saved_offer_never_replaces_a_case(run, taken):
    for path in ("case.xlsx", "case"):
        run("init", path, "--example", "worked_example_1")
    before = Path(taken).read_bytes()
    posting = CASES / "made_up_posting"
    ran = run("forecast", posting, posting / "studies/next_year", "--party", "My utility", "--save-offer", taken)
    assert ran.status == 2 and "already exists" in ran.err
    assert Path(taken).read_bytes() == before


@pytest.mark.parametrize("sheet", ["changes", "Own offers", "seasons", "quotes", "Operable"])
def test_a_report_never_replaces_a_workbook_of_inputs(run, sheet):
    book = openpyxl.Workbook()
    book.active.title = sheet
    book.save("mine.xlsx")
    ran = run("clear", CASES / "worked_example_1", "--out", "mine.xlsx")
    assert ran.status == 2 and "holds input tables" in ran.err


@pytest.mark.parametrize(("columns_kept", "status"), [(9, 0), (2, 2)], ids=["as in 0.2", "another table"])
def test_a_table_of_an_earlier_version_is_replaced(run, columns_kept, status):
    command = "audit", CASES / "worked_example_3", CASES / "worked_example_3/outcomes/posted.csv", "--csv", "tables"
    assert run(*command, "--json").status == 0
    findings = Path("tables/findings.csv")
    columns = findings.read_text(encoding="utf-8-sig").splitlines()[0].split(",")
    assert len(columns) > columns_kept
    findings.write_text(",".join(columns[:columns_kept]) + "\n")
    assert run(*command, "--json").status == status
