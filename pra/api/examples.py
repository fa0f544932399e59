"""The cases that ship with the package."""

from pathlib import Path

from pra.errors import InputError
from pra.tables.spelling import key, listed, quoted


def examples() -> dict[str, Path]:
    """A wheel carries a copy of the checkout's auction_cases folder."""
    here = Path(__file__).resolve().parent
    folder = here / "shipped" if (here / "shipped").is_dir() else here.parents[1] / "auction_cases"
    return {file.parent.name: file.parent for file in sorted(folder.glob("*/settings.csv"))}


def example_path(name: str) -> Path:
    for known, path in examples().items():
        if key(known) == key(name):
            return path
    raise InputError(f"There is no example named {quoted(name)}. Choose from {listed(examples())}.")
