"""The units that a participant may keep, retire or build, and its profit for the year under each plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats, Ints, positions, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.settlement.contracts import Contracts
from pra.errors import InputError
from pra.planning.decisions.evaluation import Cases
from pra.planning.decisions.own_mw import with_offers
from pra.planning.scenarios.quick_clearing import clear_year, settle_year
from pra.tables.seasons import rows_in
from pra.tables.words import usd

Plan = tuple[bool, ...]
"""Whether each unit runs."""
_CAP_ROUNDING = 0.005 + 1e-9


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
        self.inputs, self.participant, costs = inputs, participant, inputs.tables["unit_costs"]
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
        return sum_by(season.unit[counted], figures[counted], len(self.names))

    def auctions(self, runs: Flags) -> list[Auction]:
        in_auction = np.append(runs, True)
        return [
            replace(s.auction, offers=replace(s.auction.offers, mw=s.auction.offers.mw * in_auction[s.unit]))
            for s in self.seasons
        ]

    def year(self, runs: Flags) -> tuple[float, Floats]:
        """Its profit, and what each unit earns less its yearly cost."""
        margin = -self.cost_usd_mw_year * self.mw * runs
        profit = margin.sum()
        for season, settled in zip(self.seasons, settle_year(self.auctions(runs), self.inputs.settings), strict=True):
            offers, acp = season.auction.offers, settled.awards.acp
            profit += settled.revenue_usd[season.paid].sum() - settled.cost_usd[season.loads].sum()
            profit -= season.contracts.cost_usd(self.participant, acp)
            saved_by_plan = settled.awards.award_mw * offers.in_plan * acp[offers.zone] * season.auction.days
            margin = margin + self._by_unit(season, settled.revenue_usd + saved_by_plan)
        return float(profit), margin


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
    zone, price = positions(table["zone"][rows], auction.zones.names), table["price_usd_mw_day"][rows]
    for row, cap in zip(rows.tolist(), auction.offer_cap[zone].tolist(), strict=True):
        if table["price_usd_mw_day"][row] > cap + _CAP_ROUNDING:
            where = table.where(row, "price_usd_mw_day")
            raise InputError(f"{where}: this is above the {auction.season} offer cap of {usd(cap)}. Lower it.")
    return with_offers(auction, table["resource"][rows], participant, zone, table["mw"][rows], price)


def try_plans(cases: Cases, number: int, job: tuple[str, Sequence[str]], plans: Sequence[Plan]) -> Floats:
    """The profit of each plan, and then each unit's own margin. A unit that only this scenario has is kept."""
    units, place = _units_in(cases, number, *job)
    rows = []
    for plan in plans:
        profit, margin = units.year(_runs(units, job[1], plan))
        rows.append([profit, *np.append(margin, 0.0)[place]])
    return np.array(rows)


def unit_figures(cases: Cases, number: int, job: tuple[str, Sequence[str]], _: Sequence[None]) -> Floats:
    """Each unit's MW and its yearly cost, which are 0 if the scenario removes it."""
    units, place = _units_in(cases, number, *job)
    return np.array([[np.append(figure, 0.0)[place] for figure in (units.mw, units.mw * units.cost_usd_mw_year)]])


def plan_prices(cases: Cases, number: int, job: tuple[str, Sequence[str], list[str]], plans: Sequence[Plan]) -> Floats:
    """By plan and season: the ACP of some zones, and then whether each has a shortage price."""
    participant, names, zones = job
    units, _ = _units_in(cases, number, participant, names)
    places = [positions(zones, season.auction.zones.names) for season in units.seasons]
    years = (clear_year(units.auctions(_runs(units, names, plan)), units.inputs.settings) for plan in plans)
    return np.array(
        [
            [[np.append(figure, np.nan)[at] for figure in (s.acp, s.short)] for s, at in zip(year, places, strict=True)]
            for year in years
        ]
    )


def _units_in(cases: Cases, number: int, participant: str, names: Sequence[str]) -> tuple[Units, Ints]:
    units = cases.kept("units", number, participant, lambda: Units(cases.inputs(number), participant))
    return units, positions(names, units.names)


def _runs(units: Units, names: Sequence[str], plan: Plan) -> Flags:
    place = positions(units.names, names)
    return np.where(place >= 0, np.array(plan)[place], ~units.candidate)
