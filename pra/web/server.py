"""Listen on loopback, and give out the link."""

import html
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn

from pra.errors import InputError
from pra.web.app import make_app
from pra.web.cases import Opened, open_source
from pra.web.guard import LOOPBACK, Guard


def run_server(case: Path | None, port: int, browser: bool, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. Uploads and downloads pass through a folder that only this user can read."""
    first: Opened | None = None if case is None else open_source(case)
    with _listen(port) as listener, TemporaryDirectory(prefix="pra-", ignore_cleanup_errors=True) as scratch:
        token, port = secrets.token_urlsafe(32), listener.getsockname()[1]
        app = Guard(make_app(first, Path(scratch)), port, token)
        config = uvicorn.Config(
            app, log_level="error", ws="none", proxy_headers=False, server_header=False, timeout_graceful_shutdown=2
        )
        announce(link := f"http://{LOOPBACK}:{port}/?token={token}")
        if browser:
            threading.Thread(target=_open_browser, args=(link, Path(scratch)), daemon=True).start()
        with suppress(KeyboardInterrupt):
            _Server(config).run([listener])


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: object) -> None:
        """Uvicorn would raise the signal again, and SIGTERM would then leave uploads on the disk."""
        self.force_exit, self.should_exit = self.should_exit, True


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError:
        raise InputError(f"port {port} is in use, or is not open to you. Choose another, or omit --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small reply waits 40 ms
    return listener


def _open_browser(link: str, scratch: Path) -> None:
    """By way of a private file, because other users of a computer can read a program's command line."""
    door = scratch / "open.html"
    door.write_text(f'<!doctype html><meta http-equiv="refresh" content="0;url={html.escape(link)}">', encoding="utf-8")
    webbrowser.open(door.as_uri())
