"""Workers fail with a short, true message, and never outlive their run."""

import operator
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from pra import InputError, SolverError, parallel
from pra.parallel import Pool
from tests.support.markets import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="it sends signals to a process group")
SCRIPT = """
import itertools, operator, sys
from pra import parallel

def tasks():
    yield from range(4)
    print("started", flush=True)
    yield from itertools.count()

if __name__ == "__main__":
    try:
        with parallel.Pool(2) as pool:
            for _ in pool.run(operator.add, 1, tasks()):
                pass
    except KeyboardInterrupt:
        sys.exit(130)
elif sys.argv[1] == "starting":
    import time
    print("starting", flush=True)
    time.sleep(0.5)
"""


@posix
@pytest.mark.parametrize(
    ("moment", "send", "number"), [("starting", "killpg", "SIGINT"), ("started", "kill", "SIGKILL")]
)
def test_workers_end_quietly_with_their_run(tmp_path, moment, send, number):
    (script := tmp_path / "run.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    main = subprocess.Popen(
        [sys.executable, script, moment], env=os.environ | {"PYTHONPATH": str(ROOT)}, start_new_session=True, **pipes
    )
    try:
        assert moment in main.stdout.readline()
        getattr(os, send)(main.pid, getattr(signal, number))
        _, errors = main.communicate(timeout=60)  # the pipes stay open while any worker lives
    finally:
        with suppress(ProcessLookupError):
            os.killpg(main.pid, signal.SIGKILL)
    assert "Traceback" not in errors
    assert main.returncode == (130 if number == "SIGINT" else -signal.SIGKILL)


def test_work_that_kills_its_worker_is_not_blamed_on_the_script(monkeypatch):
    monkeypatch.setattr(parallel, "_RESTARTS", 0)
    with pytest.raises(SolverError, match="keep stopping during the work"), Pool(2) as pool:
        list(pool.run(operator.call, os._exit, [1, 1]))


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert Pool(100)._workers == 61


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    quiet = {"dashboard": False, "allowed_failures": 0}
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet) as cluster:
        yield cluster


@contextmanager
def worker(cluster, folder):
    """A worker that imports the pra in this folder."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--host", "127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--no-nanny", "--nthreads", "1"]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
    try:
        cluster.wait_for_workers(1, timeout=60)
        yield
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    ("code", "message"), [("raise ImportError", "cannot import pra"), ("", "another version of pra, 0.0.1")]
)
def test_a_worker_without_this_very_pra_is_refused(cluster, tmp_path, code, message):
    (tmp_path / "pra").mkdir()
    (tmp_path / "pra/__init__.py").write_text(code)
    (tmp_path / "pra/version.py").write_text("__version__ = '0.0.1'")
    with worker(cluster, tmp_path), pytest.raises(InputError, match=f"The Dask worker at .* {message}"):
        Pool(scheduler=cluster.scheduler_address)


def test_a_worker_that_joins_later_checks_its_own_release():
    with pytest.raises(InputError, match="has another version of pra"):
        parallel._call(operator.add, "", b"", 1, "0.0.1 (code 00000000)")


def test_work_that_kills_a_dask_worker_is_named(cluster):
    with (
        worker(cluster, ROOT),
        pytest.raises(SolverError, match="keeps killing its Dask worker"),
        Pool(scheduler=cluster.scheduler_address) as pool,
    ):
        list(pool.run(operator.call, os._exit, [1]))
