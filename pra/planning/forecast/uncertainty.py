"""Write all that NEXT leaves open as one scenario table, which any sweep or decision can then draw again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import Flags
from pra.auction.case.auction import Auction
from pra.auction.case.frap_limits import FrapLimits
from pra.planning.forecast.central import Central
from pra.planning.forecast.history import History
from pra.planning.forecast.next_year import NextYear
from pra.planning.scenarios.schema import EXCEPT_PARTY, SCENARIOS
from pra.posting.stacks import has_assumed_offers

Cells = dict[str, Any]
"""A row of the scenario table, by column."""
LOAD, SUPPLY, ZONAL_LIMITS, OFFER_PRICES = CAUSES = ("load", "supply", "limits", "offer_prices")
INITIAL_PRMR = "Initial PRMR"
OFFERED_MW = "Offered MW"
ZONE_SHARES = "Each zone's share of supply"
LCR_CIL_CEL = "Zonal limits"
OFFER_LEVEL = "Level of others' offer prices"
OFFER_SLOPE = "Slope of others' offer prices"
LOAD_SHARE_OF_VARIANCE = 0.25
"""An assumption: how much of the margin's variance comes from peaks that supply does not follow."""
_WIDEST_SD = 0.25
"""Other parties' MW carry the whole System's spread, but no more than this share of themselves."""
_FARTHEST_DRAW_SDS = 4.0
"""Fewer than one draw in 30,000 lies farther below its centre."""


@dataclass(frozen=True)
class Spreads:
    """The standard deviations in use, in percent."""

    load_pct: float
    supply_pct: float
    offer_level_pct: float
    offer_slope_pct: float

    @classmethod
    def of(cls, coming: NextYear, history: History) -> "Spreads":
        def chosen(setting: str, default_pct: float) -> float:
            return float(getattr(coming.choices, setting)) if setting in coming.chosen else default_pct

        margin_pct = history.margin_sd_pct * math.sqrt(coming.years_ahead)
        return cls(
            load_pct=chosen("load_sd_pct", margin_pct * math.sqrt(LOAD_SHARE_OF_VARIANCE)),
            supply_pct=chosen("supply_sd_pct", margin_pct * math.sqrt(1 - LOAD_SHARE_OF_VARIANCE)),
            offer_level_pct=chosen("offer_level_sd_pct", 100 * history.line.level_sd),
            offer_slope_pct=chosen("offer_slope_sd_pct", 100 * history.line.slope_sd / history.line.slope),
        )

    def offered_pct(self, coming: NextYear, season: str) -> float:
        stated_pct = coming.of_season("offered_sd_pct", season)
        if stated_pct is not None:
            return stated_pct
        if coming.of_season("offered_mw", season) is not None:
            return min(coming.choices.preliminary_sd_pct, self.supply_pct)
        return self.supply_pct


@dataclass(frozen=True)
class DrawnRow:
    """A row of the scenario table, with what it stands for."""

    cause: str
    figure: str
    cells: Cells

    @property
    def is_random(self) -> bool:
        return "sd" in self.cells or "chance_pct" in self.cells


def drawn_rows(central: Central, coming: NextYear, spreads: Spreads, history: History) -> list[DrawnRow]:
    model = _Model(central, coming, spreads)
    return [
        *model.load(),
        *model.offer_prices(pivot=math.exp(history.line.level - history.line.slope * history.line.centre_pct)),
        *model.supply(),
        *model.limits(),
    ]


def scenario_table(rows: Sequence[DrawnRow], name: str, draws: int, seed: int) -> pd.DataFrame:
    """Every figure has the digits that a file keeps, so that the saved table draws what the forecast drew."""
    cells = [{"scenario": name, **row.cells} for row in rows]
    if not any(row.is_random for row in rows):
        cells.append({"scenario": name, "table": "load", "operation": "scale", "value": 1.0, "sd": 0.0})
    cells[0] |= {"draws": draws, "sampling": "even", "seed": seed}
    table = pd.DataFrame(cells).map(lambda cell: float(f"{cell:.12g}") if isinstance(cell, float) else cell)
    table["seed"] = [seed, *[None] * (len(cells) - 1)]
    return table.reindex(columns=[c.name for c in SCENARIOS.columns if c.required or c.name in table.columns])


class _Model:
    def __init__(self, central: Central, coming: NextYear, spreads: Spreads) -> None:
        self.central = central
        self.coming = coming
        self.spreads = spreads
        self.auctions = central.inputs.auctions
        self.has_lses = bool(len(central.inputs.tables["lses"]))
        self.others = {EXCEPT_PARTY: " | ".join(central.own_parties)} if central.own_parties else {}

    def _in_season(self, auction: Auction, shock: str) -> Cells:
        """A row that is drawn for each season, and moves with the other seasons' rows."""
        correlation = math.sqrt(self.coming.choices.season_correlation)
        if len(self.auctions) == 1 or not correlation:
            return {"season": auction.season}
        return {"season": auction.season, "shock": shock, "correlation": correlation}

    def _is_others(self, parties: np.ndarray) -> Flags:
        return np.array([party not in self.central.own_parties for party in parties], dtype=bool)

    def _zones_without(self, auction: Auction, column: str) -> list[int]:
        """The local zones for which NEXT does not give a figure."""
        local = np.flatnonzero(auction.zones.local).tolist()
        return [i for i in local if self.coming.of_zone(column, auction.season, auction.zones.names[i]) is None]

    def load(self) -> Iterator[DrawnRow]:
        for auction in self.auctions:
            season = auction.season
            loads = auction.loads
            if self.coming.of_season("initial_prmr_mw", season) is not None or not self.spreads.load_pct:
                continue
            local_count = int(auction.zones.local.sum())
            still = self._lses_that_stay(auction) if self.has_lses else []
            moves = ~np.isin(loads.lse, still)
            if not loads.initial_prmr_mw[moves].sum():
                continue
            sd = self._load_sd(auction, moves)
            cells: Cells = {"table": "load", "operation": "scale", "value": 1.0, "sd": sd}
            if still:
                cells[EXCEPT_PARTY] = " | ".join(still)
            if len(self._zones_without(auction, "lcr_mw")) == local_count:
                cells["move_lcr"] = "in_proportion"
            open_zones = self._zones_without(auction, "initial_prmr_mw")
            if len(open_zones) == local_count:
                yield DrawnRow(LOAD, INITIAL_PRMR, cells | self._in_season(auction, LOAD))
                continue
            for zone in sorted(set(open_zones) & set(loads.zone[moves].tolist())):
                together = {"season": season, "zone": auction.zones.names[zone], "shock": LOAD, "correlation": 1.0}
                yield DrawnRow(LOAD, INITIAL_PRMR, cells | together)

    def _load_sd(self, auction: Auction, moves: Flags) -> float:
        """The loads that move carry the whole System's spread."""
        system_sd_mw = self.spreads.load_pct / 100 * auction.initial_prmr_mw.sum()
        return min(float(system_sd_mw / auction.loads.initial_prmr_mw[moves].sum()), _WIDEST_SD)

    def _lses_that_stay(self, auction: Auction) -> list[str]:
        """The user's own, and any whose FRAP covers so much of its load that a low draw would make it too large.

        Such an LSE would file a smaller plan, which leaves the rest of the market as it was.
        """
        loads = auction.loads
        limits = FrapLimits.of(auction)
        has_frap = (limits.frap_mw > 0) & auction.rules.limits_fraps
        still = list(self.central.own_parties)
        while True:
            moves = ~np.isin(loads.lse, still)
            if not loads.initial_prmr_mw[moves].sum():
                return still
            fall_mw = _FARTHEST_DRAW_SDS * self._load_sd(auction, moves) * loads.initial_prmr_mw
            is_tight = moves & has_frap & (limits.frap_mw > limits.most_mw - fall_mw)
            if not is_tight.any():
                return still
            still += list(dict.fromkeys(loads.lse[is_tight]))

    def supply(self) -> Iterator[DrawnRow]:
        """The zones' shares are drawn first, and each season's total is then set, so that they leave it alone."""
        cells = {"table": "supply", **self.others}
        markets_mw = [
            float(a.offers.mw[self._is_others(a.offers.participant) & ~a.offers.in_plan].sum()) for a in self.auctions
        ]
        split_sd = self.coming.choices.zone_supply_sd_pct / 100
        if split_sd and any(markets_mw):
            split = {"operation": "scale", "value": 1.0, "sd": split_sd, "each": "zone"}
            yield DrawnRow(SUPPLY, ZONE_SHARES, cells | split)
        for auction, market_mw in zip(self.auctions, markets_mw, strict=True):
            system_sd_mw = self.spreads.offered_pct(self.coming, auction.season) / 100 * auction.offers.mw.sum()
            total = cells | {"operation": "set", "value": market_mw, "season": auction.season}
            if market_mw and system_sd_mw:
                drawn = {"sd": min(system_sd_mw, _WIDEST_SD * market_mw), **self._in_season(auction, SUPPLY)}
                yield DrawnRow(SUPPLY, OFFERED_MW, total | drawn)
            elif market_mw and split_sd:
                yield DrawnRow(SUPPLY, OFFERED_MW, total)
        yield from self._doubts()

    def _doubts(self) -> Iterator[DrawnRow]:
        """The resource first gets the larger of its two sizes, and then by chance the smaller, in all seasons alike."""
        for doubt in self.central.doubts:
            larger_mw = max(doubt.with_mw, doubt.without_mw)
            smaller_mw = min(doubt.with_mw, doubt.without_mw)
            is_loss = doubt.with_mw < doubt.without_mw
            cells = {"table": "offers", "column": "mw", "operation": "scale"}
            cells |= {"resource": doubt.resource, "season": doubt.season}
            by_chance = {
                "value": smaller_mw / larger_mw,
                "chance_pct": doubt.probability_pct if is_loss else 100 - doubt.probability_pct,
                "shock": f"whether {doubt.resource}",
                "correlation": 1.0 if is_loss else -1.0,
            }
            yield DrawnRow(SUPPLY, doubt.resource, {**cells, "value": larger_mw / doubt.mean_mw})
            yield DrawnRow(SUPPLY, doubt.resource, {**cells, **by_chance})

    def offer_prices(self, pivot: float) -> Iterator[DrawnRow]:
        """price = pivot x (central price / pivot) ^ slope x level. At the pivot, level and slope are independent."""
        priced = [a for a in self.auctions if a.offers.price[self._is_others(a.offers.participant)].any()]
        cells = {"table": "offers", "column": "price_usd_mw_day", **self.others}
        if priced and self.spreads.offer_slope_pct and has_assumed_offers(self.central.inputs):
            slope = {"value": 1.0, "sd": self.spreads.offer_slope_pct / 100, "distribution": "lognormal"}
            yield DrawnRow(OFFER_PRICES, OFFER_SLOPE, cells | {"operation": "scale", "value": 1 / pivot})
            yield DrawnRow(OFFER_PRICES, OFFER_SLOPE, cells | {"operation": "power"} | slope)
        elif self.spreads.offer_level_pct:
            pivot = 1.0
        else:
            return
        # Only a random row stops at the offer cap, so the row that brings prices back from the pivot is always one.
        level_sd = max(self.spreads.offer_level_pct / 100, 1e-9)
        level = {"operation": "scale", "value": pivot, "sd": level_sd, "distribution": "lognormal"}
        for auction in priced:
            yield DrawnRow(OFFER_PRICES, OFFER_LEVEL, cells | level | self._in_season(auction, "offer level"))

    def limits(self) -> Iterator[DrawnRow]:
        choices = self.coming.choices
        if choices.lcr_sd_pct:
            yield from self._by_zone("lcr_mw", {"value": 1.0, "sd": choices.lcr_sd_pct / 100})
        if choices.lcr_drop_chance_pct and choices.lcr_drop_pct:
            drop = {"value": 1 - choices.lcr_drop_pct / 100, "chance_pct": choices.lcr_drop_chance_pct}
            yield from self._by_zone("lcr_mw", drop)
        for column in ("cil_mw", "cel_mw") if choices.cil_cel_sd_pct else ():
            spread: Cells = {"value": 1.0, "sd": choices.cil_cel_sd_pct / 100, "distribution": "lognormal"}
            yield from self._by_zone(column, spread)

    def _by_zone(self, column: str, factor: Cells) -> Iterator[DrawnRow]:
        """Scale a limit apart in each zone and season for which NEXT does not give it."""
        for auction in self.auctions:
            cells = {"table": "zones", "column": column, "operation": "scale", "season": auction.season, **factor}
            open_zones = self._zones_without(auction, column)
            limited = [auction.zones.names[i] for i in open_zones if getattr(auction.zones, column)[i] > 0]
            if limited and len(open_zones) == auction.zones.local.sum():
                yield DrawnRow(ZONAL_LIMITS, LCR_CIL_CEL, cells | {"each": "zone"})
                continue
            for zone in limited:
                yield DrawnRow(ZONAL_LIMITS, LCR_CIL_CEL, cells | {"zone": zone})
