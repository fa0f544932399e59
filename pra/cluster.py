"""Connect to a Dask cluster, make sure that all of it runs this very pra, and say why it failed."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from pra.errors import InputError, SolverError

WHY_WORKERS_DIE = "The usual cause is that memory ran out."
_WAIT_TO_CONNECT_S = 10


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the folder of pra, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_WAIT_TO_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {address!r}. Start one, and give its address as tcp://HOST:PORT."
        ) from None
    try:
        refuse_other_releases(client)
    except InputError:
        client.close()
        raise
    return client


def refuse_other_releases(client: Any) -> None:
    """Another release could give other prices, which would be mixed into the result."""
    found = {"The Dask scheduler": client.run_on_scheduler(_release_finder())}
    workers = client.run(_release_finder(), on_error="ignore")  # one that has just stopped does no more work
    found |= {f"The Dask worker at {address}": release for address, release in workers.items()}
    if faults := [
        other_release(who, theirs, own_release()) for who, theirs in found.items() if theirs != own_release()
    ]:
        raise InputError(faults[:5])


def other_release(who: str, theirs: str | None, ours: str) -> str:
    has = f"has another version of pra, {theirs}" if theirs else "cannot import pra"
    return f"{who} {has}. Install the same pra as here, {ours}, on the scheduler and every worker, and restart them."


def explain_failure(client: Any, error: Exception) -> None:
    from distributed import KilledWorker

    if isinstance(error, OSError) or client.status != "running":
        raise SolverError("The connection to the Dask cluster was lost. Check it, and run again.") from None
    refuse_other_releases(client)
    if isinstance(error, KilledWorker):
        raise SolverError(f"One piece of the work keeps killing its Dask worker. {WHY_WORKERS_DIE}") from None


def _release_finder() -> Callable[[], str | None]:
    """An inner function travels as code, so it runs where there is no pra, or an older one."""

    def release() -> str | None:
        try:
            from pra import version
        except ImportError:
            return None
        code = hashlib.sha256()
        package = Path(version.__file__).parent
        files = set(package.rglob("*.py")) - set(package.glob("api/shipped/**/*.py"))  # only a wheel has those
        for text in sorted(file.read_text("utf-8") for file in files):
            code.update(text.encode())
        return f"{version.__version__} (code {code.hexdigest()[:8]})"

    return release


@cache
def own_release() -> str:
    return str(_release_finder()())
