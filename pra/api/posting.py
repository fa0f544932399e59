"""Make a case from a posted year."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from pra.api.case import Case
from pra.api.input_tables import PathName, path_of
from pra.errors import InputError
from pra.oversight.audit.posting import audit_posting
from pra.oversight.audit.rules import USUAL_MW_TOLERANCE, USUAL_PRICE_TOLERANCE, checked_tolerances
from pra.posting.build import Built, build_case
from pra.posting.proof import FitError

_OUR_FIT = (
    "pra could not fit this posting, although pra audit finds no rule that it breaks. If it is whole and as MISO "
    "printed it, the fault lies in pra's fit and not in your figures, so do not alter them. Where the fit stopped is "
    "given next, with advice that applies only if something was mistyped or left out."
)


def build(posting: PathName, *, fleet: PathName | Sequence[PathName] = ()) -> Case:
    """A case that clears to the posted prices and MW. Its `calibration` table lists what was fitted or assumed.

    `fleet` names files of other parties' units, such as EIA-860's generator and plant files. Bad input, and a posting
    that contradicts itself, raise `InputError`.
    """
    files = [fleet] if isinstance(fleet, str | PathLike) else fleet
    return Case._of(build_or_explain(path_of(posting, "posting"), [Path(file) for file in files]).case)


def build_or_explain(posting: Path, fleet_files: Sequence[Path] = ()) -> Built:
    """Where no fit is found, the audit tells whether the posting is to blame."""
    try:
        return build_case(posting, fleet_files)
    except FitError as refusal:
        tolerances = checked_tolerances(price=USUAL_PRICE_TOLERANCE, mw=USUAL_MW_TOLERANCE, curve_mw=0.0)
        if audit_posting(posting, tolerances).log.findings:
            raise InputError(refusal.problems) from None
        raise InputError([_OUR_FIT, *refusal.problems]) from None
