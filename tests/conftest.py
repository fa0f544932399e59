import os
import signal
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from pra.cli import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already use every core
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with Ctrl-C ignored
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Dask's clock never returns under Wine."""
    for item in items:
        starts_a_cluster = not {"dask", "cluster"}.isdisjoint(
            [*item.name.split("_"), *getattr(item, "fixturenames", ())]
        )
        if starts_a_cluster and os.environ.get("PRA_UNDER_WINE"):
            item.add_marker(pytest.mark.skip(reason="Dask does not run under Wine"))


@dataclass
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the pra command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run_pra(*arguments):
        monkeypatch.setattr(sys, "argv", ["pra", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code, *capsys.readouterr())

    return run_pra
