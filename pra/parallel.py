"""Run independent tasks in this process, on local processes or on a Dask cluster.

A task's result must depend only on the task and the shared data. Then the route changes nothing,
and a task that is lost with its worker can be run again.
"""

import hashlib
import itertools
import multiprocessing
import os
import pickle
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self, TypeVar

from pra.errors import InputError, SolverError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")
Progress = Callable[[int, int], None]
"""Is told how many are done, of how many."""

_RESTARTS = 2
_WAIT_FOR_CLUSTER_S = 20
_unpacked: dict[str, Any] = {}  # in a worker: the latest shared data, by digest


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


class Pool:
    """One worker means this process. Workers start when there is first more than one task for them."""

    def __init__(self, workers: int | None = 1, scheduler: str | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"There cannot be {workers} workers. Give 1 or more.")
        self._workers = workers or cores()
        self._client = _connect(scheduler) if scheduler else None
        self._executor: Executor | None = self._client.get_executor(pure=False) if self._client else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._client.close()
        elif self._executor:
            self._executor.shutdown(cancel_futures=True)

    def run(
        self, function: Callable[[Shared, Task], Answer], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Answer]]:
        """Each task with `function(shared, task)`, in the order in which they finish.

        `function` must be importable. Only a few tasks are taken ahead, so memory does not grow with their number.
        """
        rest = iter(tasks)
        first = list(itertools.islice(rest, 2))
        if self._client is None and (self._workers == 1 or len(first) < 2):
            return ((task, function(shared, task)) for task in itertools.chain(first, rest))
        return self._run_apart(function, pickle.dumps(shared), itertools.chain(first, rest))

    def _run_apart(
        self, function: Callable[..., Answer], packed: bytes, tasks: Iterator[Task]
    ) -> Iterator[tuple[Task, Answer]]:
        digest, restarts = hashlib.sha256(packed).hexdigest(), 0
        data = self._client.submit(bytes, packed) if self._client else packed  # a cluster gets it once
        ahead = 2 * (max(1, sum(self._client.nthreads().values())) if self._client else self._workers)
        running: dict[Future[Answer], Task] = {}
        waiting: list[Task] = []
        try:
            while True:
                waiting += itertools.islice(tasks, ahead - len(running) - len(waiting))
                if not waiting and not running:
                    return
                try:
                    while waiting:
                        running[self._started().submit(_call, function, digest, data, waiting[0])] = waiting[0]
                        del waiting[0]
                    for future in self._finished(running):
                        answer = future.result()
                        yield running.pop(future), answer
                except BrokenProcessPool:
                    if (restarts := restarts + 1) > _RESTARTS:
                        raise SolverError(
                            "Worker processes keep stopping. In a script, put the call under "
                            "'if __name__ == \"__main__\":'. If memory ran out, use fewer workers."
                        ) from None
                    self._executor, waiting, running = None, [*running.values(), *waiting], {}
                except CancelledError:
                    raise SolverError(
                        "The Dask scheduler stopped, or dropped the work. Start it, and run again."
                    ) from None
        finally:
            for future in running:
                future.cancel()

    def _started(self) -> Executor:
        if self._executor is None:  # spawn is what Windows and macOS use, so every platform behaves alike
            self._executor = ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _ignore_ctrl_c)
        return self._executor

    def _finished(self, running: Iterable[Future[Answer]]) -> set[Future[Answer]]:
        while not (done := wait(running, _WAIT_FOR_CLUSTER_S, FIRST_COMPLETED).done):
            if self._client and (self._client.status != "running" or not self._client.nthreads()):
                raise SolverError("The Dask scheduler has stopped, or has no workers. Start them, and run again.")
        return done


def _call(function: Callable[[Any, Task], Answer], digest: str, packed: bytes, task: Task) -> Answer:
    if (shared := _unpacked.get(digest)) is None:
        _unpacked.clear()
        shared = _unpacked[digest] = pickle.loads(packed)
    return function(shared, task)


def _ignore_ctrl_c() -> None:
    """The main process handles it, and stops its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the folder of pra, run: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_WAIT_FOR_CLUSTER_S / 2, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {address!r}. Start one, and give its address as tcp://HOST:PORT."
        ) from None
