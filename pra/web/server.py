"""Listen on loopback, and give out the link."""

import secrets
import socket
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn

from pra.errors import InputError, SolverError
from pra.web.app import First, make_app
from pra.web.cases import Opened
from pra.web.door import Ticket, open_browser
from pra.web.files import case_in, whole_source
from pra.web.guard import LOOPBACK, Guard


def run_server(case: Path | None, port: int, browser: bool, announce: Callable[[str, Sequence[str]], None]) -> None:
    """Serve until interrupted. Uploads and downloads pass through a folder that only this user can read.

    `announce` is given the link, and the reasons why the case could not be opened.
    """
    first = First() if case is None else _first(case)
    with _listen(port) as listener, TemporaryDirectory(prefix="pra-", ignore_cleanup_errors=True) as scratch:
        token = secrets.token_urlsafe(32)
        port = listener.getsockname()[1]
        ticket = Ticket()
        app = Guard(make_app(first, Path(scratch)), port, token, ticket)
        config = uvicorn.Config(
            app, log_level="error", ws="none", proxy_headers=False, server_header=False, timeout_graceful_shutdown=2
        )
        home = f"http://{LOOPBACK}:{port}"
        announce(f"{home}/?token={token}", first.problems)
        if browser:
            threading.Thread(target=open_browser, args=(home + ticket.path,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            _Server(config).run([listener])


def _first(path: Path) -> First:
    """A file with errors still opens the page, which shows them. A mistyped path ends the command."""
    try:
        return First(Opened(case_in(whole_source(path))))
    except InputError as error:
        if not path.exists():
            raise
        return First(problems=error.problems)
    except SolverError as error:
        return First(problems=[str(error)])


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: object) -> None:
        """Uvicorn would raise the signal again, and SIGTERM would then leave uploads on the disk."""
        self.force_exit = self.should_exit
        self.should_exit = True


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError:
        raise InputError(f"port {port} is in use, or is not open to you. Choose another, or omit --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small reply waits 40 ms
    return listener
