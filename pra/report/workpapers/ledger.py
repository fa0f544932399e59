"""The settlement sheet: every item of `pra.auction.settlement.items`, booked by formulas in the ledger's four steps."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import Ints, Names, names
from pra.auction.settlement.basis import Load, Segment
from pra.auction.settlement.item import Charge, Pool
from pra.auction.settlement.items import CHARGES, LAST_POOL, POOLS, SURPLUS_CREDITS, items_of
from pra.report.workpapers.basis import Charged, basis_of
from pra.report.workpapers.pools import Shares, add_pools, share_out
from pra.report.workpapers.season import SeasonSheets
from pra.report.workpapers.sheets import FLAG, Column, Papers, Rows, Source
from pra.report.workpapers.subject import Scenario, places_of
from pra.report.workpapers.terms import (
    BLANK,
    Term,
    call,
    choose,
    joined,
    only_in,
    rounded,
    to_the_cent,
    total,
)
from pra.tables.results import FIGURE, MW, PRICE, USD

UNITS = "units"
LOAD = "load"
PARTY_NUMBER = "The party's place in bills."


@dataclass
class _Lines:
    """One item's lines in one season. The terms are filled in step by step."""

    season: SeasonSheets
    item: str
    parties: Names
    zones: Ints
    mw: Term
    rate: Term = BLANK
    on_units: bool = False
    from_surplus: bool = False
    whole_usd: Term = BLANK
    odd_usd: Term = BLANK
    is_cut: Term | None = None
    """For credits from the surplus: whether it is too small to pay them."""
    rows: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """Their places in the settlement sheet."""

    @property
    def is_priced(self) -> bool:
        return self.rate is not BLANK


class _Key(NamedTuple):
    season: int
    party: str
    zone: str
    item: str
    on_units: bool


class LedgerSheet:
    """The lines of pra's own ledger come first, in its order. Those that a change could bring to life follow, at $0."""

    def __init__(self, papers: Papers, scenario: Scenario, seasons: Sequence[SeasonSheets]) -> None:
        self._scenario = scenario
        self._items = items_of(scenario.outcome.inputs)
        self._basis = [basis_of(season) for season in seasons]
        self._lines = [lines for season in seasons for lines in self._lines_of(season)]
        self.rows = papers.add_rows("settlement", sum(len(lines.parties) for lines in self._lines), scenario.name)
        booked_usd = self._put_in_order()
        self._fill_labels()
        self._fill_prices()
        for season in seasons:
            self._share_pools(season)
        self._fill_amounts(booked_usd)
        for season in seasons:
            balance = rounded(self.rows["amount_usd"].total_where(self._in(season)), 2)
            season.terms.formula("ledger_balance_usd", balance, USD, "The sum of the season's ledger, which is zero.")

    def _lines_of(self, season: SeasonSheets) -> list[_Lines]:
        basis = self._basis[season.number]
        lines = []
        for item, charge in (CHARGES | SURPLUS_CREDITS).items():
            if item in self._items and charge.on in basis and basis[charge.on].rows.count:
                lines.append(_priced_lines(season, item, charge, basis[charge.on]))
        loads = season.auction.loads
        final_mw = season.loads["final_prmr_mw"].at(np.arange(season.loads.count))
        for item in POOLS | LAST_POOL:
            if item in self._items:
                lines.append(_Lines(season, item, loads.lse, loads.zone, final_mw))
        return lines

    def _put_in_order(self) -> Any:
        """Returns what pra's own ledger has for each row."""
        booked = {
            _Key(season, line.party, line.zone, line.item, line.on_units): line.cents
            for season, ledger in enumerate(self._scenario.outcome.ledgers)
            for line in ledger
        }
        row_of = {key: row for row, key in enumerate(booked)}
        for lines in self._lines:
            zone_names = lines.season.auction.zones.names
            keys = [
                _Key(lines.season.number, party, zone_names[zone], lines.item, lines.on_units)
                for party, zone in zip(lines.parties, lines.zones.tolist(), strict=True)
            ]
            lines.rows = np.array([row_of.setdefault(key, len(row_of)) for key in keys], dtype=np.intp)
        self._order = np.argsort(np.concatenate([lines.rows for lines in self._lines]))
        return np.array([booked.get(key, 0) for key in row_of]) / 100

    def _gathered(self, parts: Sequence[Any]) -> Any:
        """One column of the sheet, from a part for each of the `_lines`."""
        counts = [len(lines.parties) for lines in self._lines]
        if isinstance(parts[0], Term):
            return joined([part.spread(count) for part, count in zip(parts, counts, strict=True)]).take(self._order)
        spread = [np.broadcast_to(part, count) for part, count in zip(parts, counts, strict=True)]
        return np.concatenate(spread)[self._order]

    def _fill_labels(self) -> None:
        rows = self.rows
        every = self._lines
        parties = self._gathered([lines.parties for lines in every])
        rows.label("season", self._gathered([names([lines.season.auction.season]) for lines in every]))
        rows.label("party", parties)
        rows.label("zone", self._gathered([names(lines.season.auction.zones.names)[lines.zones] for lines in every]))
        rows.label("item", self._gathered([names([lines.item]) for lines in every]))
        self._parties = parties

    def _fill_prices(self) -> None:
        rows = self.rows
        every = self._lines
        mw = rows.formula("mw", self._gathered([lines.mw for lines in every]))
        rate = rows.formula("price_usd_mw_day", self._gathered([lines.rate for lines in every]))
        days = rows.formula("days", self._gathered([lines.season.days for lines in every]))
        usd = to_the_cent(mw.cell * rate.cell * days.cell)
        from_surplus = self._gathered([lines.from_surplus for lines in every])
        rows.formula("priced_usd", only_in(~from_surplus, usd), USD, "MW x rate x days, to the cent.")
        if from_surplus.any():
            rows.formula("owed_usd", only_in(from_surplus, usd), USD, "The same, for a credit that the surplus pays.")
        rows.formula("share_usd", BLANK, USD, "Its share of a pool, in whole cents and rounded toward zero.")
        rows.formula("odd_cents_usd", BLANK, USD, "Its odd cent of that pool, by the largest remainders.")
        rows.formula("as_cleared_usd", BLANK, USD, "The amount in pra's own ledger, before any change that you make.")
        settled_on = self._gathered([names([UNITS if lines.on_units else LOAD]) for lines in every])
        rows.label("settled_on", settled_on, "units or load. It decides the part of the bill that the line is in.")
        rows.key("season_number", self._gathered([lines.season.number for lines in every]), "The season's place.")
        rows.key("zone_number", self._gathered([lines.zones for lines in every]), "The zone's place in its season.")
        rows.key("party_number", places_of(self._parties, self._scenario.party_places), PARTY_NUMBER)

    def _in(self, season: SeasonSheets) -> tuple[Column, int]:
        return self.rows["season_number"], season.number + 1

    def _share_pools(self, season: SeasonSheets) -> None:
        """Steps two to four."""
        own = [lines for lines in self._lines if lines.season is season]
        pooled = {lines.item: lines for lines in own if not lines.is_priced}
        booked_usd = [self.rows["priced_usd"].total_where(self._in(season))]
        for item, pool in POOLS.items():
            if item in pooled:
                booked_usd.append(self._share("pool_shares", pooled[item], pool).total())
        if owed := [lines for lines in own if lines.from_surplus]:
            booked_usd.append(self._pay_from_surplus(season, owed, total(booked_usd)).total())
        for item, pool in LAST_POOL.items():
            self._share("surplus_shares", pooled[item], pool, total(booked_usd))

    def _share(self, sheet: str, lines: _Lines, pool: Pool, left_usd: Term | None = None) -> Shares:
        """`left_usd` is what the other items leave, for the pool that takes that."""
        season = lines.season
        load = self._basis[season.number][Load].terms
        pool_of_load = lines.zones if pool.by_zone else np.zeros_like(lines.zones)
        loads = np.argsort(pool_of_load, kind="stable")
        row_of_load = np.argsort(loads)
        zone_number = season.loads["zone_number"].at(loads)
        members = season.add_rows(sheet, len(loads))
        members.label("item", lines.item)
        members.label("party", lines.parties[loads])
        members.label("zone", names(season.auction.zones.names)[lines.zones[loads]])

        in_zone = [(self.rows["zone_number"], zone_number)] if pool.by_zone else []
        sources = [
            self.rows["priced_usd"].total_where(self._in(season), (self.rows["item"], item), *in_zone)
            for item in pool.of or ()
        ]
        usd = -(total(sources) if left_usd is None else left_usd)
        if pool.cost_usd_day:
            meaning = f"What it takes out of the pool of {lines.item}, each day."
            cost = season.loads.formula(f"{lines.item}_cost_usd_day", pool.cost_usd_day(load), USD, meaning)
            usd_day = cost.total_where((season.loads["zone_number"], zone_number)) if pool.by_zone else cost.total()
            usd = usd + to_the_cent(usd_day * season.days)
        pool_usd = add_pools(members, rounded(usd, 2))
        weight = _weights(season.loads, load, lines.item, pool, pool_usd.at(row_of_load))
        shares = share_out(members, pool_of_load[loads], weight.at(loads))
        lines.whole_usd = shares.whole_usd.at(row_of_load)
        lines.odd_usd = shares.odd_usd.at(row_of_load)
        return shares

    def _pay_from_surplus(self, season: SeasonSheets, owed: Sequence[_Lines], surplus_usd: Term) -> Shares:
        rows = self.rows
        places = np.concatenate([lines.rows for lines in owed])
        members = season.add_rows("credit_shares", len(places))
        for label in ("item", "party", "zone"):
            members.label(label, rows[label].value[places])
        owed_usd = rounded(rows["owed_usd"].total_where(self._in(season)), 2)
        all_owed = members.formula("all_owed_usd", owed_usd, USD, "What all these credits come to, if paid in full.")
        surplus = members.formula("surplus_usd", rounded(surplus_usd, 2), USD, "What the earlier items leave.")
        paid = add_pools(members, np.maximum(all_owed.cell, -np.maximum(surplus.cell, 0)))
        is_cut = members.formula("is_cut", paid.cell > all_owed.cell, FLAG, "Whether the surplus is too small.")
        weights = -rows["mw"].at(places) * rows["price_usd_mw_day"].at(places)
        shares = share_out(members, np.zeros(len(places), dtype=np.intp), weights)
        first = 0
        for lines in owed:
            own = first + np.arange(len(lines.rows))
            lines.is_cut = is_cut.at(own)
            lines.whole_usd = choose(lines.is_cut, shares.whole_usd.at(own), 0)
            lines.odd_usd = choose(lines.is_cut, shares.odd_usd.at(own), 0)
            first += len(own)
        return shares

    def _fill_amounts(self, booked_usd: Any) -> None:
        rows = self.rows
        whole = rows.formula("share_usd", self._gathered([lines.whole_usd for lines in self._lines]))
        odd = rows.formula("odd_cents_usd", self._gathered([lines.odd_usd for lines in self._lines]))
        shared_usd = rounded(whole.cell + odd.cell, 2)
        amounts = []
        for lines in self._lines:
            usd = shared_usd.take(lines.rows)
            if lines.is_cut is not None:
                usd = choose(lines.is_cut, usd, rows["owed_usd"].cell.take(lines.rows))
            elif lines.is_priced:
                usd = rows["priced_usd"].cell.take(lines.rows)
            amounts.append(usd)
        rows.formula("amount_usd", self._gathered(amounts))
        rows.given("as_cleared_usd", booked_usd, source=Source.SOLVER)


def _priced_lines(season: SeasonSheets, item: str, charge: Charge[Any], charged: Charged) -> _Lines:
    """The item's MW and rate go beside what it is charged on. A line adds up a party's rows in one zone."""
    subject, rows = charged
    loads = season.auction.loads
    part_mw = rows.formula(f"{item}_mw", charge.mw(subject), MW, f"The MW of {item}.")
    part_rate = rows.formula(f"{item}_rate", charge.rate(subject), PRICE, "Its rate, which is negative for a credit.")
    if charge.on is Load:
        every = np.arange(rows.count)
        return _Lines(season, item, loads.lse, loads.zone, part_mw.at(every), part_rate.at(every))

    if charge.on is Segment:
        key, parties, zones = _participants_lines(season, rows)
        numbers = np.arange(len(parties)) + 1
    else:
        key = rows["load_number"]
        numbers = np.unique(key.value)
        parties = loads.lse[numbers - 1]
        zones = loads.zone[numbers - 1]
    line_mw = part_mw.total_where((key, numbers))
    in_line = key.whole == numbers
    by_line = np.bincount(key.value, part_mw.value * part_rate.value, minlength=numbers.max() + 1)[numbers]
    usd_day = call("SUMPRODUCT", [in_line * part_mw.whole * part_rate.whole], by_line)
    mean_rate = choose(line_mw == 0, 0, usd_day / line_mw)
    return _Lines(
        season=season,
        item=item,
        parties=parties,
        zones=zones,
        mw=line_mw,
        rate=mean_rate,
        on_units=charge.on is Segment,
        from_surplus=charge.from_surplus,
    )


def _participants_lines(season: SeasonSheets, rows: Rows) -> tuple[Column, Names, Ints]:
    """The key of each segment's line, and each line's participant and zone."""
    offers = season.auction.offers
    zone_count = len(season.auction.zones)
    participant, participants = pd.factorize(offers.participant)
    line, lines = pd.factorize(participant * zone_count + offers.zone)
    key = rows.key("line_number", line, "One number for a participant's segments in a zone, which share a line.")
    return key, participants[lines // zone_count], lines % zone_count


def _weights(loads: Rows, load: Load, item: str, pool: Pool, amount_usd: Term) -> Column:
    """As `Pool.weights_of`, with a column for each choice."""
    choices: list[Any] = [weigh(load) for weigh in pool.weights]
    if pool.surplus_weights:
        choices.insert(0, choose(amount_usd < 0, pool.surplus_weights(load), 0))
    weight = choices[-1]
    if len(choices) > 1:
        columns = [
            loads.formula(f"{item}_choice_{number}", choice, FIGURE, f"Choice {number} of a weight for {item}.")
            for number, choice in enumerate(choices[:-1], 1)
        ]
        for column in reversed(columns):
            weight = choose(column.total() > 0, column.cell, weight)
    return loads.formula(f"{item}_weight", weight, FIGURE, f"What its share of {item} goes by.")
