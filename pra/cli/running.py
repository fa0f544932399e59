"""Run a command so that whatever goes wrong around it ends in a plain message and a true exit status."""

import atexit
import errno
import gc
import glob
import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

import typer

from pra.cli.common import say
from pra.cli.progress import reading_lines
from pra.errors import InputError, SolverError
from pra.tables.read.watching import watched_by

BAD_INPUT = 2
SOLVER_FAILED = 3
_HAS_FINDINGS = 1
_EXAMPLES = "auction_cases"
_OUTPUT_OPTIONS = ("out", "csv", "save_case", "save_scenarios", "save_offer", "plot", "checkpoint")
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows reports the second
_PATH = re.compile(r"^~[\\/]|^[^~].*[\\/]|\.(xls[xm]|csv|tsv|txt|json)$", re.IGNORECASE)


def run(app: typer.Typer) -> None:
    gc.set_threshold(500_000)  # modules and tables are many small objects, and looking for cycles in them takes time
    atexit.register(gc.freeze)  # as it would again on the way out
    arguments = with_paths_expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
    with redirect_stderr(_Stream(sys.stderr, holds_results=False)):
        try:
            with _results_delivered(), watched_by(reading_lines()):
                app(arguments, prog_name="pra", windows_expand_args=False)
        except InputError as error:
            for problem in error.problems:
                say(f"Error: {problem}")
            if len(error.problems) > 1:
                say(f"{len(error.problems)} problems were found.")
            if _names_absent_examples(arguments):
                say(f"To get the manual's examples in this folder, run: pra init {_EXAMPLES} --example all")
            sys.exit(BAD_INPUT)
        except SolverError as error:
            say(f"Error: {error}")
            sys.exit(SOLVER_FAILED)
        except MemoryError:
            say("Error: memory ran out. Close other programs, use fewer workers, or make the input smaller.")
            sys.exit(SOLVER_FAILED)
        except OSError as error:
            from pra.tables.write.files import plain_cause

            say(f"Error: {error.filename or 'A file'} cannot be used: {plain_cause(error)}")
            sys.exit(BAD_INPUT)


def _names_absent_examples(arguments: Sequence[str]) -> bool:
    """The manual's commands are written for the checkout, and may be typed anywhere."""
    is_named = any(Path(argument).parent.parts[:1] == (_EXAMPLES,) for argument in arguments)
    return is_named and not os.path.lexists(_EXAMPLES)


@contextmanager
def outputs_kept_safe(options: Mapping[str, Any]) -> Iterator[None]:
    """Try each output's path before a command works, and then put all that it writes in place, or nothing."""
    from pra.tables.write.files import all_or_none, check_writable
    from pra.tables.write.targets import refuse_shared_paths

    outputs = {f"--{name.replace('_', '-')}": Path(options[name]) for name in _OUTPUT_OPTIONS if options.get(name)}
    for flag, path in outputs.items():
        check_writable(path, is_folder=flag == "--csv")
    refuse_shared_paths(outputs)
    verdict = None
    with all_or_none():
        try:
            yield
        except typer.Exit as stop:
            if stop.exit_code > _HAS_FINDINGS:
                raise
            verdict = stop
        finally:
            sys.stdout.flush()
    if verdict is not None:
        raise verdict


def with_paths_expanded(arguments: Sequence[str]) -> list[str]:
    """Windows leaves wildcards and ~ to the program. They are expanded in paths, and never in a party's name."""
    expanded = []
    for argument in arguments:
        if _PATH.search(argument):
            path = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111
            expanded += [path] if os.path.lexists(path) else sorted(glob.glob(path)) or [path]  # noqa: PTH207
        else:
            expanded.append(argument)
    return expanded


@contextmanager
def _results_delivered() -> Iterator[None]:
    """Flush before the exit status is settled, because a full disk may show only then."""
    with redirect_stdout(_Stream(sys.stdout, holds_results=True)) as stream:
        try:
            yield
        finally:
            stream.flush()


class _Stream:
    """A standard stream that goes quiet when it fails. A reader may close a pipe early, and that is no fault."""

    def __init__(self, stream: TextIO | None, holds_results: bool) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page cannot show every name
        self._stream = stream or io.StringIO()
        self._holds_results = holds_results
        self._failed = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            if not self._failed:
                action()
        except OSError as error:
            self._failed = True
            with suppress(OSError, AttributeError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())  # or Python would try again as it exits
            if self._holds_results and error.errno not in _CLOSED_PIPE:
                cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror or error
                raise InputError(
                    f"standard output cannot be written: {cause}. What it holds is incomplete. "
                    "Free some space, or send it elsewhere."
                ) from None
