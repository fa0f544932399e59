"""The model in full, for other solvers to read: every segment by name, and every stated limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.links import linked_segments
from pra.auction.case.settings import Settings
from pra.auction.clearing.demand import Pieces, build_demand
from pra.auction.clearing.linked_model import YearModel, unlinked_offers
from pra.auction.clearing.model import Limits, build_model
from pra.auction.clearing.supply import Supply
from pra.lp import Model

STEP_PRICE = 0.10
"""LP and MPS files hold no slopes, so a slope goes as steps that each fall by at most this many $/MW-day."""
_MOST_STEPS = 50_000


def readable_models(auctions: Sequence[Auction], settings: Settings) -> tuple[dict[str, Model], float]:
    """A linear model for each season, and the most that one of its steps stands off a sloped curve.

    With linked offers there is one model, in which each season counts by its days over those of the shortest.
    """
    places = linked_segments(auctions)
    year = YearModel(auctions)
    seasons = []
    error = 0.0
    for i, (auction, offers) in enumerate(zip(auctions, unlinked_offers(auctions, places), strict=True)):
        demand = build_demand(auction, settings)
        (*subregions, system), errors = zip(*map(_as_steps, [*demand.subregions, demand.system]), strict=True)
        stepped = replace(demand, system=system, subregions=subregions)
        model = year.in_season(i) if places else Model()
        seasons.append(build_model(auction, Supply.itemized(offers), stepped, Limits.stated(auction), model))
        error = max(error, *errors)
    if places:
        year.add_links(places, seasons)
        return {"": year}, error
    return {auction.season: season.model for auction, season in zip(auctions, seasons, strict=True)}, error


def _as_steps(curve: Pieces) -> tuple[Pieces, float]:
    fall = curve.first_price - curve.last_price
    if not fall.any():
        return curve, 0.0
    counts = np.ceil(fall / max(STEP_PRICE, fall.sum() / _MOST_STEPS)).clip(1).astype(int)
    spans = zip(curve.start_mw, curve.end_mw, counts, strict=True)
    fine = curve.cut_at(np.concatenate([np.linspace(start, end, count + 1)[1:] for start, end, count in spans]))
    middle = (fine.first_price + fine.last_price) / 2
    return Pieces(fine.end_mw, middle, middle), float((fine.first_price - middle).max())
