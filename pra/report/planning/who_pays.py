"""Who pays for a what-if, for a reader who has chosen no party or who speaks for households."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pra.auction.case.period import period_of
from pra.auction.case.tolerances import HALF_A_CENT
from pra.planning.scenarios.sweep_tables import SweptFigures
from pra.posting.own_data import stand_in_parties
from pra.report.document.rounding import dollars, size_of


def without_stand_ins(found: SweptFigures, bills: pd.DataFrame) -> pd.DataFrame:
    """A posting does not say whose load goes with whose units, so a bill of the rest of a zone is nobody's bill."""
    if found.parties:
        return bills
    return bills[~bills["party"].isin(stand_in_parties(found.inputs))]


def cost_to_load(found: SweptFigures, name: str, bills: pd.DataFrame) -> Iterator[str]:
    """`bills` are the what-if's rows of bill_changes, which have every party only if none was chosen."""
    change_usd = float(bills["cost_change_usd"].sum())
    if found.parties or abs(change_usd) < HALF_A_CENT:
        return
    costs = found.tables["lse_costs"]
    after_usd = float(costs["gross_cost_usd"][np.asarray(costs["scenario"]) == name].sum())
    size = size_of(change_usd, *found.ranges.dollars("cost_usd", "", name, change=True))
    verb = "rises" if change_usd > 0 else "falls"
    yield (
        f"What LSEs pay for {period_of(found.inputs.auctions)}, before their own units' earnings, {verb} "
        f"by {size}, from {dollars(after_usd - change_usd)}."
    )


def cost_to_a_household(found: SweptFigures, name: str, states: pd.DataFrame) -> Iterator[str]:
    """`states` are the what-if's rows of state_bills."""
    changes_usd = states.set_index("state")["net_household_change_usd_month"].dropna()
    if not len(changes_usd) or changes_usd.abs().max() < HALF_A_CENT:
        return
    state = str(changes_usd.abs().idxmax())
    size = size_of(changes_usd[state], *found.ranges.dollars("net_household_usd_month", state, name, change=True))
    where = f"{state}, where it moves most," if len(changes_usd) > 1 else state
    yield (
        f"A household in {where} pays {size} {'more' if changes_usd[state] > 0 else 'less'} a month, if the net cost "
        f"for {period_of(found.inputs.auctions)} is spread over twelve months."
    )
