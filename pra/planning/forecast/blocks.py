"""Join other parties' like offers into blocks. The draws then clear several times faster, to the same prices."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.planning.forecast.central import Central
from pra.planning.scenarios.changes import without_leavers
from pra.planning.scenarios.filters import filter_values
from pra.planning.scenarios.what_if import checked_case
from pra.tables.checks import among

_JOINED = "Joined offers of other parties"
_ALIKE_IN = ("season", "zone", "kind", "price_usd_mw_day")
_NO_PART_IN_CLEARING = ("reference_levels", "accredited_mw", "unit_costs", "candidate_units", "affiliates")


def in_blocks(central: Central) -> Inputs:
    """No draw tells two such offers apart, and the tie rule shares their award in proportion, as it does one block's.

    A party's share of a pool can differ by a few cents, since the ledger rounds each seller's credit.
    """
    case = central.inputs
    offers = case.tables["offers"]
    kept = _named_elsewhere(case, central.own_parties)
    for doubt in central.doubts:
        kept |= doubt.records(offers)
    alike = pd.DataFrame({column: offers[column] for column in _ALIKE_IN})
    alike["apart"] = np.where(kept, np.arange(len(offers)), -1)
    block = alike.groupby(list(alike.columns), sort=False, dropna=False).ngroup().to_numpy()
    _, first = np.unique(block, return_index=True)
    blocks = offers.take(first).with_columns(mw=np.bincount(block, offers["mw"]))
    blocks = blocks.with_columns(
        resource=np.where(kept[first], blocks["resource"], f"{_JOINED} in " + blocks["zone"]),
        participant=np.where(kept[first], blocks["participant"], _JOINED),
    )
    is_own = among(blocks, "participant", central.own_parties)
    season, _ = pd.factorize(blocks["season"])
    blocks = blocks.take(np.lexsort((~kept[first], season, ~is_own)))  # a draw changes a run of rows the fastest
    tables = {**case.tables, **{name: case.tables[name].take([]) for name in _NO_PART_IN_CLEARING}}
    return checked_case(without_leavers(tables, tables | {"offers": blocks}))


def _named_elsewhere(case: Inputs, own_parties: Collection[str]) -> np.ndarray:
    """The offers whose own names matter: to the user, to a plan, a link or a contract, or to a charge for outages."""
    offers = case.tables["offers"]
    contracts = case.tables["contracts"]
    parties = {*own_parties, *contracts["seller"], *contracts["buyer"]}
    kept = np.array([owner in parties for owner in filter_values(case.tables, "offers", "participant")], dtype=bool)
    kept |= ~among(offers, "kind", ("offer", "self_schedule")) | (offers["season_link"] != "")
    return kept | among(offers, "resource", set(case.tables["planned_outages"]["resource"]))
