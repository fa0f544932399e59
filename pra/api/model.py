"""The auction as a plain CVXPY model, for an analyst to read and extend."""

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.auction.formulation import Formulation

__all__ = ["Formulation", "formulate"]


def formulate(case: Case | PathName, season: str) -> Formulation:
    """State one season as a `cvxpy.Problem`, which shares no code with `clear`. docs/model.md shows how to extend it.

    It raises `InputError` for a season that has linked offers or an AFRAP, which it does not state.
    """
    inputs = inputs_of(case)
    return Formulation(inputs.auctions[inputs.season_index(season)], inputs.settings)
