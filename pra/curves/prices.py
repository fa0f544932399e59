"""The prices that derived curves give, and how far sampling moves them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.clearing.year import clear_seasons
from pra.batch.clearing import clear_year
from pra.curves.columns import RESULT_TABLES
from pra.curves.rbdc import Rbdc
from pra.tables.spelling import listed, quoted
from pra.tables.words import mw

_ROUGH_SHARE = 0.05
"""A zone's price is remarked on if its year's revenue could move by more than this share of itself."""


def price_table(case: Inputs, replicas: Iterable[Sequence[Rbdc]]) -> pd.DataFrame:
    """`replicas` are sets of curves that differ from the case's as those of other seeds would."""
    acp = np.concatenate([season.acp for season in clear_seasons(case, "highs")])
    others = np.array([_acp(case, [_with_curves(auction, curves) for auction in case.auctions]) for curves in replicas])
    seasons, zones = zip(*((m.season, zone) for m in case.auctions for zone in m.zones.names), strict=True)
    error = np.sqrt(((others - acp) ** 2).mean(axis=0)).round(6)
    return pd.DataFrame(dict(zip(RESULT_TABLES["acps"].columns, (seasons, zones, acp, error, acp), strict=True)))


def price_warnings(case: Inputs, acps: pd.DataFrame) -> list[str]:
    days = acps["season"].map({auction.season: auction.days for auction in case.auctions})
    material = _ROUGH_SHARE * (acps["acp"] * days).groupby(acps["zone"]).transform("sum") / days
    warnings = []
    for row in acps[acps["acp_standard_error"] > material + 0.005].nlargest(1, "acp_standard_error").itertuples():
        warnings.append(
            f"The ACP of {quoted(row.zone)} in {row.season} has a standard error of ${row.acp_standard_error:,.2f}. "
            "Four times the samples would about halve it."
        )
    return warnings + _surplus_warnings(case, acps)


def _surplus_warnings(case: Inputs, acps: pd.DataFrame) -> list[str]:
    """Where supply lies past the end of the curves, they set no price, and so sampling moves none."""
    unpaid = acps[(acps["acp"] < HALF_A_CENT) & (acps["acp_standard_error"] < HALF_A_CENT)]
    long = [auction for auction in case.auctions if auction.season in set(unpaid["season"])]
    if not long:
        return []
    spare_mw = max(auction.offers.mw.sum() - auction.initial_prmr_mw.sum() for auction in long)
    surplus = f", and the offers pass the PRMR by up to {mw(round(spare_mw, 1))}" if spare_mw > 0 else ""
    return [
        f"There are ACPs of $0.00 in {listed(auction.season for auction in long)}, because offers at $0 reach the end "
        f"of the curves{surplus}. Their error of $0.00 says only that sampling does not change this. Before you quote "
        "them, check that the load is that of the planning year, that every unit will be offered, and that each "
        "blank offer price really means $0."
    ]


def _acp(case: Inputs, auctions: Sequence[Auction]) -> Floats:
    return np.concatenate([season.acp for season in clear_year(auctions, case.settings)])


def _with_curves(auction: Auction, curves: Sequence[Rbdc]) -> Auction:
    return replace(auction, curves={c.mri.curve: c.curve for c in curves if c.mri.season == auction.season})
