"""The units that a participant may keep, retire or build, and its profit for the year under each plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints, positions, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.settlement.contracts import Contracts
from pra.batch.auctions import vary
from pra.batch.clearing import ClearedBatch, clear_batch
from pra.batch.rows import pick
from pra.batch.settlement import Settled
from pra.errors import InputError
from pra.planning.decisions.evaluation import Cases
from pra.planning.decisions.own_mw import with_offers
from pra.tables.seasons import rows_in
from pra.tables.words import usd

Plan = tuple[bool, ...]
"""Whether each unit runs."""


@dataclass(frozen=True)
class _Season:
    auction: Auction
    """With the participant's candidates among its offers."""
    unit: Ints
    """By segment, or -1."""
    own: Flags
    paid: Flags
    """The segments that MISO settles with the participant."""
    loads: Flags
    contracts: Contracts


class Units:
    """A participant's resources that have a yearly cost, in the order of the unit_costs table."""

    def __init__(self, inputs: Inputs, participant: str) -> None:
        self.inputs = inputs
        self.participant = participant
        costs = inputs.tables["unit_costs"]
        auctions = [_with_candidates(inputs, auction, participant) for auction in inputs.auctions]
        owned = [_owned(auction, participant) for auction in auctions]
        self.resources = {name for m, own in zip(auctions, owned, strict=True) for name in m.offers.resource[own]}
        rows = [i for i, name in enumerate(costs["resource"]) if name in self.resources]
        self.names: list[str] = costs["resource"][rows].tolist()
        self.cost_usd_mw_year: Floats = costs["going_forward_usd_mw_year"][rows]
        self.candidate = positions(self.names, inputs.tables["candidate_units"]["resource"].tolist()) >= 0
        self.seasons = [
            _Season(
                auction,
                positions(auction.offers.resource, self.names),
                own,
                auction.offers.participant == participant,
                auction.loads.lse == participant,
                Contracts.of(inputs, auction),
            )
            for auction, own in zip(auctions, owned, strict=True)
        ]
        self.mw: Floats = np.max([self._by_unit(season, season.auction.offers.mw) for season in self.seasons], axis=0)

    @property
    def shared(self) -> list[str]:
        """Units of which someone else owns a part."""
        found = {unit for season in self.seasons for unit in season.unit[~season.own].tolist()}
        return [name for unit, name in enumerate(self.names) if unit in found]

    def _by_unit(self, season: _Season, figures: Floats) -> Floats:
        counted = np.flatnonzero(season.own & (season.unit >= 0))
        return sum_by(season.unit[counted], pick(figures, counted), len(self.names))

    def cleared(self, runs: Flags) -> list[ClearedBatch]:
        """Each season, with a row for each plan. `runs` is by plan and unit."""
        in_auction = np.pad(runs, ((0, 0), (0, 1)), constant_values=True)
        year = [
            vary(season.auction, offer_mw=season.auction.offers.mw * pick(in_auction, season.unit))
            for season in self.seasons
        ]
        return clear_batch(year, self.inputs.settings, len(runs))

    def years(self, runs: Flags) -> tuple[Floats, Floats]:
        """By plan: its profit, and what each unit earns less its yearly cost."""
        margin = -self.cost_usd_mw_year * self.mw * runs
        profit = margin.sum(axis=1)
        for season, cleared in zip(self.seasons, self.cleared(runs), strict=True):
            offers = season.auction.offers
            awards = cleared.awards
            settled = Settled.of(awards, self.inputs.settings)
            profit -= settled.bill_usd(season.paid, season.loads, season.contracts, [self.participant])
            saved_by_plan = awards.award_mw * offers.in_plan * pick(awards.acp, offers.zone) * season.auction.days
            margin = margin + self._by_unit(season, settled.revenue_usd + saved_by_plan)
        return profit, margin


def _owned(auction: Auction, participant: str) -> Flags:
    """Its own segments, and those in its plan that name no owner."""
    offers = auction.offers
    in_its_plan = np.append(auction.loads.lse == participant, False)[offers.load]
    owned: Flags = (offers.participant == participant) | (in_its_plan & (offers.participant == offers.resource))
    return owned


def _with_candidates(inputs: Inputs, auction: Auction, participant: str) -> Auction:
    table = inputs.tables["candidate_units"]
    rows = rows_in(table, auction.season)
    rows = rows[table["participant"][rows] == participant]
    zone = positions(table["zone"][rows], auction.zones.names)
    price = table["price_usd_mw_day"][rows]
    for row, cap in zip(rows.tolist(), auction.offer_cap[zone].tolist(), strict=True):
        if table["price_usd_mw_day"][row] > cap + HALF_A_CENT:
            where = table.where(row, "price_usd_mw_day")
            raise InputError(f"{where}: this is above the {auction.season} offer cap of {usd(cap)}. Lower it.")
    return with_offers(auction, table["resource"][rows], participant, zone, table["mw"][rows], price)


def try_plans(cases: Cases, number: int, job: tuple[str, Sequence[str]], plans: Sequence[Plan]) -> Floats:
    """The profit of each plan, and then each unit's own margin. A unit that only this scenario has is kept."""
    units, place = _units_in(cases, number, *job)
    profit, margin = units.years(runs_of(units, job[1], plans))
    return np.column_stack([profit, pick(np.pad(margin, ((0, 0), (0, 1))), place)])


def unit_figures(cases: Cases, number: int, job: tuple[str, Sequence[str]], _: Sequence[None]) -> Floats:
    """Each unit's MW and its yearly cost, which are 0 if the scenario removes it."""
    units, place = _units_in(cases, number, *job)
    return np.array([[np.append(figure, 0.0)[place] for figure in (units.mw, units.mw * units.cost_usd_mw_year)]])


def plan_prices(cases: Cases, number: int, job: tuple[str, Sequence[str], list[str]], plans: Sequence[Plan]) -> Floats:
    """By plan and season: the ACP of some zones, and then whether each has a shortage price."""
    participant, names, zones = job
    units, _ = _units_in(cases, number, participant, names)
    seasons = []
    for season in units.cleared(runs_of(units, names, plans)):
        places = positions(zones, season.awards.auction.zones.names)
        seasons.append(np.where(places >= 0, pick(np.stack([season.awards.acp, season.short], axis=1), places), np.nan))
    return np.stack(seasons, axis=1)


def _units_in(cases: Cases, number: int, participant: str, names: Sequence[str]) -> tuple[Units, Ints]:
    units = cases.kept("units", number, participant, lambda: Units(cases.inputs(number), participant))
    return units, positions(names, units.names)


def runs_of(units: Units, names: Sequence[str], plans: Sequence[Plan]) -> Flags:
    place = positions(units.names, names)
    return np.where(place >= 0, pick(np.array(plans), place), ~units.candidate)
