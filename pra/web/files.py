"""Tell what kind of file the user has given, and open it as that."""

from pathlib import Path
from typing import Literal

from pra.api.case import Case, read_case
from pra.api.examples import examples
from pra.api.posting import build
from pra.auction.case.inputs import looks_like_posting, table_names
from pra.errors import InputError
from pra.posting.inputs import is_posting
from pra.tables.read.reader import INPUT_PREFIX, TEXT_FILES
from pra.tables.spelling import key

Kind = Literal["posting", "report", "case", "other"]


def kind_of(path: Path) -> Kind:
    try:
        names = set(map(key, table_names(path)))
    except (InputError, OSError):
        return "other"
    if key(f"{INPUT_PREFIX}zones") in names:
        return "report"
    if {"offers", "zones", "seasons"} <= names and not names & {"awards", "settlement"}:
        return "case"
    if "zones" in names and (is_posting(path) or looks_like_posting(path)):
        return "posting"
    return "other"


def case_in(path: Path) -> Case:
    """A case, a report's inputs, or the case that is built from a posting."""
    if kind_of(path) == "posting" or is_posting(path):
        return build(path)
    return read_case(path)


def whole_source(path: Path) -> Path:
    """One CSV file of a case or a posting stands for its folder, as when it is dropped on the program."""
    if path.suffix.lower() in TEXT_FILES and kind_of(path.parent) in ("case", "posting"):
        return path.parent
    return path


def auction_examples() -> dict[str, Path]:
    """The shipped cases and postings, without the studies and energy markets."""
    return {name: path for name, path in examples().items() if (path / "zones.csv").exists()}
