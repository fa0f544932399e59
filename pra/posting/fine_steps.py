"""Cut assumed offers into steps so fine that no answer is an artefact of them. No price and no total changes here."""

import zlib

import numpy as np

from pra.arrays import Floats, Ints
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.posting.history import log_price_through
from pra.posting.points import DECIMALS, PostedPoint, assumed_records, posted_points, with_offers
from pra.posting.steps import MARGINAL_MW
from pra.tables.table import Table

_PRICES = np.array([0.0001, 0.05, 2.0, 25.0])
_LOG_STEPS = np.array([2.0, 0.5, 0.12, 0.06])
"""A step's rise in the log of its price, at each of those prices. Below the first, one step takes the rest."""
_FIRST_STEP_PCT = 0.02
_STEP_GROWTH = 0.3
"""Steps are finest beside the posted point, and widen by this share of their distance from it."""
_LEAST_STEP_MW = 0.1
_SURVEY_POINTS = 400


def in_fine_steps(inputs: Inputs) -> Inputs:
    """For a case whose offers have their places. One with the `history` stack has such steps already."""
    offers = inputs.tables["offers"]
    points = posted_points(inputs)
    cuts: dict[int, Floats] = {}
    marginal_pct = np.full(len(offers), -np.inf)
    posted_pct = np.full(len(offers), np.nan)
    for place, records, _ in assumed_records(inputs):
        point = points[place]
        if point.offer_stack == "history":
            continue
        edges_pct = _edges_pct(point, place[1])
        marginal, edge_pct = _marginal_edge(offers, records, point)
        marginal_pct[marginal] = edge_pct
        posted_pct[marginal] = point.uncleared_pct
        starts = edges_pct.searchsorted(offers["assumed_from_pct"][records], side="right")
        ends = edges_pct.searchsorted(offers["assumed_to_pct"][records], side="left")
        is_cut = (ends > starts) | np.isfinite(marginal_pct[records])
        for record, start, end in zip(records[is_cut].tolist(), starts[is_cut], ends[is_cut], strict=True):
            cuts[record] = _cuts_pct(offers, record, edges_pct[start:end], marginal_pct[record])
    if not cuts:
        return inputs
    counts = np.ones(len(offers), dtype=np.int64)
    counts[list(cuts)] = [len(edges) - 1 for edges in cuts.values()]
    whole = np.arange(len(offers)).repeat(counts)
    fine = offers.take(whole)
    last_piece = counts.cumsum()
    mw = fine["mw"]
    from_pct = fine["assumed_from_pct"]
    to_pct = fine["assumed_to_pct"]
    for record, edges in cuts.items():
        pieces = slice(last_piece[record] - counts[record], last_piece[record])
        if len(edges) > 2:
            end_mw = (offers["mw"][record] * (edges[-1] - edges[::-1]) / (edges[-1] - edges[0])).round(6)
            end_mw[-1] = offers["mw"][record]
            mw[pieces] = np.diff(end_mw).round(DECIMALS)
        from_pct[pieces] = edges[-2::-1]
        to_pct[pieces] = edges[:0:-1]
    is_marginal = to_pct <= marginal_pct[whole]
    from_pct[is_marginal] = to_pct[is_marginal] = posted_pct[whole][is_marginal]
    return with_offers(inputs, fine)


def _edges_pct(point: PostedPoint, zone: str) -> Floats:
    """The shares at which a zone's steps meet. Each zone's are offset, so that the System's stack is finer still."""
    offset = zlib.crc32(zone.encode()) / 2**32
    level = np.array(point.line.level)
    slope = np.array(point.line.slope)
    at_pct = point.uncleared_pct
    edges_pct = [np.array([at_pct])]
    for side, room_pct in ((-1, at_pct), (1, 100 - at_pct)):
        distance_pct = room_pct * np.linspace(0, 1, _SURVEY_POINTS) ** 3
        share_pct = at_pct + side * distance_pct
        on_stack = log_price_through(share_pct, level, slope, at_pct, point.posted_acp)
        log_price = np.maximum(on_stack, level - slope * share_pct)
        log_step = np.interp(log_price, np.log(_PRICES), _LOG_STEPS, left=np.inf)
        width_pct = np.minimum(log_step / slope, _FIRST_STEP_PCT + _STEP_GROWTH * distance_pct)
        steps_so_far = np.append(0.0, np.cumsum(np.diff(distance_pct) / width_pct[1:]))
        edges_pct.append(np.interp(np.arange(0.5 + offset, steps_so_far[-1]), steps_so_far, share_pct))
    return np.sort(np.concatenate(edges_pct)).round(DECIMALS)


def _marginal_edge(offers: Table, records: Ints, point: PostedPoint) -> tuple[Ints, float]:
    """The offers at the posted price, and the share up to which they must stay there for the case to clear at it."""
    at_price = records[np.abs(offers["assumed_price_usd_mw_day"][records] - point.posted_acp) < HALF_A_CENT]
    at_price = at_price[np.argsort(offers["assumed_from_pct"][at_price])]
    if not len(at_price):
        return at_price, -np.inf
    end_mw = np.append(0.0, offers["mw"][at_price].cumsum())
    end_pct = np.append(offers["assumed_from_pct"][at_price[0]], offers["assumed_to_pct"][at_price])
    return at_price, round(float(np.interp(2 * MARGINAL_MW, end_mw, end_pct)), DECIMALS)


def _cuts_pct(offers: Table, record: int, inside_pct: Floats, marginal_pct: float) -> Floats:
    """The edges of one offer's pieces, with its own two. No piece but the marginal one is a sliver."""
    first_pct = offers["assumed_from_pct"][record]
    last_pct = offers["assumed_to_pct"][record]
    least_pct = (last_pct - first_pct) * _LEAST_STEP_MW / max(offers["mw"][record], _LEAST_STEP_MW)
    edges = [first_pct]
    if first_pct < marginal_pct < last_pct:
        edges.append(marginal_pct)
    for edge in inside_pct.tolist():
        if edges[-1] + least_pct <= edge <= last_pct - least_pct:
            edges.append(edge)
    return np.array([*edges, last_pct])
