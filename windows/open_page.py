"""Install pra for this user if need be, and open its page. `Open pra.bat` runs this, so it uses no library."""

import hashlib
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
_INSTALLED_FROM = ("pra", "auction_cases")
_INSTALL_FAILED = """
pra could not be installed. The lines above say why. The first use needs to reach Python's package index.
If your company has a proxy or an index of its own, ask for the value of HTTPS_PROXY or PIP_INDEX_URL.
Then open this file again."""


def fingerprint(project: Path) -> str:
    """It changes with the project's files and with Python's version, and either calls for a new install."""
    digest = hashlib.sha256(sys.version.encode() + (project / "pyproject.toml").read_bytes())
    for folder in _INSTALLED_FROM:
        for file in sorted((project / folder).rglob("*")):
            if file.is_file() and file.suffix != ".pyc":
                digest.update(file.relative_to(project).as_posix().encode() + file.read_bytes())
    return digest.hexdigest()


def installed_python(home: Path) -> Path | None:
    """The Python that has this very pra, or None if it cannot be installed."""
    python = home / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    stamp = home / "installed.txt"
    wanted = fingerprint(PROJECT)
    if stamp.is_file() and stamp.read_text() == wanted and python.is_file():
        return python
    print(f"Installing pra in {home}. This takes a few minutes, and happens only once.", flush=True)
    stamp.unlink(missing_ok=True)
    steps = [
        [sys.executable, "-m", "venv", str(home)],
        [str(python), "-m", "pip", "install", "--disable-pip-version-check", f"{PROJECT}[web]"],
    ]
    if any(subprocess.call(step) for step in steps):
        return None
    stamp.write_text(wanted)
    return python


def dropped_file(argument: str, command_line: str) -> str:
    """The whole path of a dropped file. Where it has no space, Windows cuts it at & , ; or =, as in MG&E.xlsx."""
    if not argument or argument not in command_line:
        return argument
    whole = command_line[command_line.rindex(argument) :].split('"')[0].strip()
    return whole if Path(whole).exists() else argument


def main() -> int:
    apps = Path(os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "share")
    python = installed_python(apps / "pra" / f"python{sys.version_info.major}{sys.version_info.minor}")
    if python is None:
        print(_INSTALL_FAILED)
        return 1
    argument = sys.argv[1] if len(sys.argv) > 1 else ""
    case = dropped_file(argument, os.environ.get("PRA_COMMAND_LINE", ""))
    print("Opening the page. Keep this window open while you use it, and close it when you are done.", flush=True)
    with suppress(KeyboardInterrupt):
        return subprocess.call([str(python), "-P", "-m", "pra", "serve", *filter(None, [case])])
    return 0


if __name__ == "__main__":
    sys.exit(main())
