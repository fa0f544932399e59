"""The cases that ship with the package."""

from pathlib import Path

from pra.errors import InputError
from pra.tables.spelling import key, listed, quoted


def _home() -> Path:
    """A wheel carries a copy of the checkout's auction_cases folder."""
    here = Path(__file__).resolve().parent
    return here / "shipped" if (here / "shipped").is_dir() else here.parents[1] / "auction_cases"


def examples() -> dict[str, Path]:
    return {file.parent.name: file.parent for file in sorted(_home().glob("*/settings.csv"))}


def copy_examples(folder: Path) -> None:
    """Copy every example with its studies, so that the manual's commands run outside the checkout."""
    from pra.tables.write.files import all_or_none, replacing
    from pra.tables.write.template import refuse_taken

    if folder.suffix.lower() == ".xlsx":
        raise InputError("One workbook cannot hold all the examples. Name a folder, such as auction_cases.")
    refuse_taken(folder)
    home = _home()
    with all_or_none():
        for source in (home / "README.md", *home.rglob("*.csv")):
            with replacing(folder / source.relative_to(home)) as draft:
                draft.write_bytes(source.read_bytes())


def example_path(name: str) -> Path:
    for known, path in examples().items():
        if key(known) == key(name):
            return path
    raise InputError(f"There is no example named {quoted(name)}. Choose from {listed(examples())}.")
