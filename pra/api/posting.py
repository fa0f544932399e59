"""Make a case from a posted year."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from pra.api.case import Case
from pra.api.input_tables import PathName, path_of
from pra.posting.build import build_case


def build(posting: PathName, *, fleet: PathName | Sequence[PathName] = ()) -> Case:
    """A case that clears to the posted prices and MW. Its `calibration` table lists what was fitted or assumed.

    `fleet` names files of other parties' units, such as EIA-860's generator and plant files. Bad input, and a posting
    that contradicts itself, raise `InputError`.
    """
    files = [fleet] if isinstance(fleet, str | PathLike) else fleet
    return Case._of(build_case(path_of(posting, "posting"), [Path(file) for file in files]).case)
