"""Run independent tasks in this process, on local processes or on a Dask cluster.

A task's result must depend only on the task and the shared data. Then the route changes nothing,
and a task that is lost with its worker can be run again.
"""

import ctypes
import hashlib
import itertools
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, nullcontext
from typing import Any, Self, TypeVar

from pra.cluster import WHY_WORKERS_DIE, connect, explain_failure, other_release, own_release, refuse_other_releases
from pra.errors import InputError, SolverError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")
Progress = Callable[[int, int], None]
"""Is told how many are done, of how many."""

_RESTARTS = 2
_MOST_WORKERS_ON_WINDOWS = 61
_WAIT_FOR_CLUSTER_S = 20
_unpacked: dict[str, Any] = {}  # in a worker: the latest shared data, by digest


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """One worker means this process. Workers start when there is first more than one task for them."""

    def __init__(self, workers: int | None = 1, scheduler: str | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"There cannot be {workers} workers. Give 1 or more.")
        self._workers = workers or cores()
        if sys.platform == "win32":
            self._workers = min(self._workers, _MOST_WORKERS_ON_WINDOWS)
        self._client = connect(scheduler) if scheduler else None
        self._executor: Executor | None = self._client.get_executor(pure=False) if self._client else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._client.close()
        elif self._executor:
            with _ctrl_c_held():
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
        digest = hashlib.sha256(packed).hexdigest()
        restarts = 0
        data = self._client.submit(bytes, packed) if self._client else packed  # a cluster gets it once
        threads = sum(self._client.nthreads().values()) if self._client else self._workers
        ahead = 2 * max(1, threads)
        release = own_release() if self._client else None
        running: dict[Future[Answer], Task] = {}
        waiting: list[Task] = []
        try:
            while True:
                waiting += itertools.islice(tasks, ahead - len(running) - len(waiting))
                if not waiting and not running:
                    return
                try:
                    while waiting:
                        running[self._submit(_call, function, digest, data, waiting[0], release)] = waiting[0]
                        del waiting[0]
                    for future in sorted(self._finished(running, threads > 0), key=_failed):  # keep what is done
                        answer = future.result()
                        yield running.pop(future), answer
                except BrokenProcessPool:
                    self._executor = None
                    waiting = [*running.values(), *waiting]
                    running = {}
                    if (restarts := restarts + 1) > _RESTARTS:
                        raise SolverError(self._why_workers_stop()) from None
                except CancelledError:
                    raise SolverError(
                        "The Dask scheduler stopped, or dropped the work. Start it, and run again."
                    ) from None
                except Exception as error:
                    if self._client and not isinstance(error, InputError | SolverError):
                        explain_failure(self._client, error)
                    raise
        finally:
            for future in running:
                future.cancel()

    def _submit(self, function: Callable[..., Answer], *arguments: object) -> Future[Answer]:
        if self._executor is None:  # spawn is what Windows and macOS use, so every platform behaves alike
            self._executor = ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _start_worker)
        # Windows drops a Ctrl-C that is held, so hold it only while submitting may still start a process.
        may_start = self._client is None and len(multiprocessing.active_children()) < self._workers
        with _ctrl_c_held() if may_start else nullcontext():
            return self._executor.submit(function, *arguments)

    def _finished(self, running: Iterable[Future[Answer]], had_workers: bool) -> set[Future[Answer]]:
        while not (done := wait(running, _WAIT_FOR_CLUSTER_S, FIRST_COMPLETED).done):
            if self._client is None:
                continue
            if self._client.status != "running":
                raise SolverError("The Dask scheduler has stopped. Start it, and run again.")
            if not self._client.nthreads():
                gone = f"Every Dask worker has stopped during the work. {WHY_WORKERS_DIE}"
                raise SolverError(
                    gone if had_workers else "The Dask scheduler has no workers. Start some, and run again."
                )
            refuse_other_releases(self._client)
        return done

    def _why_workers_stop(self) -> str:
        try:
            self._submit(os.getpid).result()
        except BrokenProcessPool:
            return (
                "Worker processes stop as they start. In a script, put the call under 'if __name__ == \"__main__\":'."
            )
        return f"Worker processes keep stopping during the work. {WHY_WORKERS_DIE} Try fewer workers."


def _failed(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def _call(
    function: Callable[[Any, Task], Answer], digest: str, packed: bytes, task: Task, release: str | None
) -> Answer:
    if release is not None and release != own_release():  # it joined the cluster after the check
        raise InputError(other_release("A Dask worker", own_release(), release))
    if (shared := _unpacked.get(digest)) is None:
        _unpacked.clear()
        shared = _unpacked[digest] = pickle.loads(packed)
    return function(shared, task)


def _start_worker() -> None:
    """The main process handles Ctrl-C and stops its workers. If it is killed, they must notice by themselves."""

    def end_with_the_main_process() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_main_process, daemon=True).start()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Put off Ctrl-C until the end. A process that starts meanwhile is deaf to it from its first moment."""
    pressed = []
    handler = signal.getsignal(signal.SIGINT)
    is_ours = handler is not None and threading.current_thread() is threading.main_thread()
    if is_ours:
        signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    _block_ctrl_c(True)
    try:
        yield
    finally:
        _block_ctrl_c(False)
        if is_ours:
            signal.signal(signal.SIGINT, handler)
    if pressed:
        signal.raise_signal(signal.SIGINT)


def _block_ctrl_c(blocked: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if blocked else signal.SIG_UNBLOCK, [signal.SIGINT])
    elif sys.platform == "win32":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, blocked)
