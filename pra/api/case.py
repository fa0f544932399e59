"""A case, as Python users see it."""

from pra.api.input_tables import InputTables, PathName, path_of
from pra.auction.case.inputs import FORMAT, Inputs, inputs_from_frames, read_inputs


class Case(InputTables):
    """The checked inputs of an auction. It does not change: `replace` makes a new one.

    Build one from a DataFrame for each table of docs/inputs.md. `settings` may be a dict.
    Each table is also an attribute, which gives a copy. Bad input raises `InputError`.
    """

    _FORMAT, _check = FORMAT, staticmethod(inputs_from_frames)
    _inputs: Inputs

    @property
    def digest(self) -> str:
        """SHA-256 of the inputs. It ignores the case's name, its file form and the order of its rows."""
        return self._inputs.digest


def read_case(path: PathName) -> Case:
    """Read a workbook, a folder of CSV files, or a report that `pra` wrote. Bad input raises `InputError`."""
    return Case._of(read_inputs(path_of(path, "case")))


def inputs_of(case: Case | PathName, need_offers: bool = True, need_curves: bool = True) -> Inputs:
    return case._inputs if isinstance(case, Case) else read_inputs(path_of(case, "case"), need_offers, need_curves)
