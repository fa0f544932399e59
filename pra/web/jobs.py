"""Run a study in the background, with progress and a way to stop."""

import logging
import threading
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from pra.api.progress import Progress
from pra.errors import InputError, SolverError
from pra.web.studies import Answered
from pra.web.uploads import Upload

UNEXPECTED = "pra failed in a way that it did not expect. The window in which it runs has the details."
Work = Callable[[Path | None, Progress], Answered]


class _StoppedError(Exception):
    """Raised from the progress callback, to end the work."""


class Job:
    def __init__(self, study: str, work: Work, upload: Upload | None) -> None:
        self.study = study
        self.stage = ""
        self.done = 0
        self.total = 0
        self.answered: Answered | None = None
        self.refusal: InputError | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work, upload), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stop.set()

    def _tell(self, stage: str, done: int, total: int) -> None:
        if self._stop.is_set():
            raise _StoppedError
        self.stage = stage
        self.done = done
        self.total = total

    def _run(self, work: Work, upload: Upload | None) -> None:
        """A refusal is kept as a new error, since the one that was raised holds on to all the study's memory."""
        try:
            with upload.read_once() if upload else nullcontext() as file:
                self.answered = work(file, self._tell)
        except _StoppedError:
            pass
        except InputError as error:
            self.refusal = type(error)(error.problems)
        except SolverError as error:
            self.refusal = InputError(str(error))
        except Exception:
            logging.getLogger(__name__).exception("A study failed.")
            self.refusal = InputError(UNEXPECTED)
