"""Open the browser without putting the token on a command line, which other users of a computer can read.

The browser is given a ticket: an address that leads to the link once, and only in the first two minutes. Where the
system says whose a connection is, as Linux does, another user's is turned away and does not use the ticket up.
"""

import os
import secrets
import shutil
import subprocess
import sys
import time
import webbrowser
from pathlib import Path

_GOOD_FOR_SECONDS = 120
_CONNECTIONS = Path("/proc/net/tcp")
_ROOT = 0
"""Under WSL, root relays the connections of a browser that runs in Windows."""


class Ticket:
    def __init__(self) -> None:
        self.path = f"/open/{secrets.token_hex(16)}"
        self._ends = time.monotonic() + _GOOD_FOR_SECONDS

    def admits(self, path: str, client_port: int, server_port: int) -> bool:
        if time.monotonic() >= self._ends or not secrets.compare_digest(path.encode(), self.path.encode()):
            return False
        if _is_another_users(client_port, server_port):
            return False
        self._ends = 0.0
        return True


def _is_another_users(client_port: int, server_port: int) -> bool:
    if sys.platform != "linux":
        return False
    try:
        lines = _CONNECTIONS.read_text(encoding="ascii").splitlines()[1:]
    except OSError:
        return False
    for line in lines:
        _, local, remote, _, _, _, _, user, *_ = line.split()
        if local.endswith(f":{client_port:04X}") and remote.endswith(f":{server_port:04X}"):
            return int(user) not in (os.getuid(), _ROOT)
    return False


def open_browser(address: str) -> None:
    """Python knows no browser under WSL, where Windows' own is the one to open."""
    in_wsl = "WSL_DISTRO_NAME" in os.environ and "BROWSER" not in os.environ
    opener = (shutil.which("wslview") or shutil.which("explorer.exe")) if in_wsl else None
    if opener:
        subprocess.run([opener, address], check=False)
    else:
        webbrowser.open(address)
