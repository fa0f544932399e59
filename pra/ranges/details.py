"""The lesser figures of a cleared case on every stack: flows, cliffs, the parts of each bill, and positions."""

from collections.abc import Iterator, Sequence

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.zonal_limits import ceiling_mw, floor_mw
from pra.auction.outcome.cliffs import cliffs_of
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.auction.settlement.positions import Accounts, after_clearing
from pra.batch.clearing import ClearedBatch
from pra.batch.settlement import ROWS, cents_by_item, season_bills
from pra.ranges.figures import ACP, Name
from pra.ranges.likely import STACKS
from pra.ranges.stacks import Stacks

Part = tuple[str, Sequence[str], Floats]
"""A figure's name, its subjects, and its values with a row for each stack and a column for each subject."""


def detail_figures(inputs: Inputs, parties: Sequence[str]) -> dict[Name, Floats]:
    """Each by stack. A figure has the name of its result column, item or cliff. Dollars are for all seasons."""
    stacks = Stacks(inputs)
    figures: dict[Name, Floats] = {}

    def add(season: str, figure: str, subjects: Sequence[str], rows: Floats) -> None:
        by_stack = stacks.by_stack(np.broadcast_to(rows, (len(stacks.prices), len(subjects))))
        for subject, values in zip(subjects, by_stack, strict=True):
            name = (figure, season, subject)
            figures[name] = figures.get(name, np.zeros(STACKS)) + values

    for cleared in stacks.cleared():
        awards = cleared.awards
        season = awards.auction.season
        obligations = assign_obligations(awards, ROWS)
        contracts = Contracts.of(stacks.inputs, awards.auction, ROWS)
        for part in _market(cleared, obligations, stacks.inputs):
            add(season, *part)
        for part in _positions(awards, obligations, contracts, parties):
            add(season, *part)
        for part in _dollars(awards, obligations, contracts, stacks.inputs, parties):
            add("", *part)
    return figures


def _market(cleared: ClearedBatch, obligations: Obligations, inputs: Inputs) -> Iterator[Part]:
    awards = cleared.awards
    auction = awards.auction
    zones = auction.zones
    yield ACP, zones.names, awards.acp
    yield "net_import_mw", zones.names, obligations.zone_final_prmr_mw - awards.cleared_mw
    yield "capped_price", zones.subregions, _subregion_acp(awards)
    yield "final_prmr_mw", zones.subregions, awards.final_prmr_mw
    yield "transfer_mw", auction.transfers.labels, cleared.transfer_mw
    for cliffs in cliffs_of(auction, inputs.settings, awards.cleared_mw, cleared.transfer_mw):
        yield cliffs.kind, cliffs.places, cliffs.left_mw


def _subregion_acp(awards: Awards) -> Floats:
    """That of its zones which stand at no limit of their own. It is NaN where every zone stands at one."""
    auction = awards.auction
    zones = auction.zones
    at_floor = awards.cleared_mw < floor_mw(auction) + SOME_MW
    at_ceiling = awards.cleared_mw > ceiling_mw(auction) - SOME_MW
    free_acp = np.where(at_floor | at_ceiling, np.nan, awards.acp)[..., zones.local]
    prices = [
        np.fmax.reduce(np.where(zones.subregion == subregion, free_acp, np.nan), axis=-1)
        for subregion in range(len(zones.subregions))
    ]
    return np.stack(prices, axis=-1)


def _positions(
    awards: Awards, obligations: Obligations, contracts: Contracts, parties: Sequence[str]
) -> Iterator[Part]:
    position = after_clearing(awards, obligations, contracts, Accounts(awards.auction, contracts, parties), ROWS)
    for figure in ("required_mw", "own_mw", "net_mw"):
        yield figure, parties, getattr(position, figure)[..., : len(parties)]


def _dollars(
    awards: Awards, obligations: Obligations, contracts: Contracts, inputs: Inputs, parties: Sequence[str]
) -> Iterator[Part]:
    bills = season_bills(awards, obligations, contracts, inputs.settings, parties)
    cost_usd, revenue_usd, contracts_usd = (cents / 100 for cents in bills)
    yield "cost_usd", parties, cost_usd
    yield "revenue_usd", parties, revenue_usd
    yield "contracts_usd", parties, contracts_usd
    yield "bill_usd", parties, net_bill(cost=cost_usd, revenue=revenue_usd, contracts=contracts_usd)
    for item, cents in cents_by_item(awards, obligations, contracts, inputs.settings, parties).items():
        yield item, parties, cents / 100
