"""Decide what a report may show. Every output takes its tables and warnings from here."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.bills import state_warnings
from pra.auction.outcome.causes import binding_limits
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.folding import KINDS, Folds
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import PARTY_FIGURES
from pra.auction.outcome.tables import build_table
from pra.errors import InputError
from pra.tables.spelling import listed, quoted, suggestion

_ADDERS = [column for column in RESULT_TABLES["zones"].columns if column.endswith("_adder")]
_PRICES = ["season", "zone", "acp", "system_price", *_ADDERS, "price_set_by", "binding"]
_PRICE_RANGE = ["acp_low", "acp_high"]  # at a corner, these are the prices of single offers
_PUBLIC_INPUTS = ("settings", "seasons", "zones", "external_zones", "transfer_limits", "demand_curves")


@dataclass(frozen=True)
class Disclosure:
    """The whole outcome, or one party's statement, or the public part."""

    outcome: Outcome
    party: str | None = None
    public: bool = False

    def __post_init__(self) -> None:
        if self.party is None:
            return
        if self.public:
            raise InputError("A report is either one party's or public. Choose one.")
        parties = [*self.outcome.parties, *self.outcome.inputs.tables["candidate_units"]["participant"]]
        if self.party not in parties:
            raise InputError(f"{quoted(self.party)} is not an LSE or a participant. {suggestion(self.party, parties)}")

    @property
    def whole(self) -> bool:
        return self.party is None and not self.public

    @cached_property
    def figures(self) -> AuctionFigures:
        outcome = self.outcome
        return AuctionFigures(
            inputs=outcome.inputs,
            tables=self.tables,
            party=self.party,
            public=self.public,
            total_cost_cents=outcome.total_cost_cents,
            cleared_by_kind=pd.concat(map(_cleared_by_kind, outcome.seasons), ignore_index=True),
            folds=self.folds,
            least_parties=self.least_parties,
            binding_limits={season.solved.auction.season: binding_limits(season) for season in outcome.seasons},
            warnings=self.warnings,
        )

    @property
    def least_parties(self) -> int:
        """The fewest parties whose MW may be shown as one figure."""
        return math.ceil(float(self.outcome.inputs.settings.public_least_parties)) if self.public else 1

    @cached_property
    def folds(self) -> Folds:
        if not self.public:
            return Folds({}, ())
        assumed = self.outcome.inputs.tables["offers"]["price_is_assumed"] == "yes"
        return Folds.of(self.outcome.seasons, self.least_parties, self._groups, assumed)

    @cached_property
    def _groups(self) -> dict[str, str]:
        affiliates = self.outcome.inputs.tables["affiliates"]
        return dict(zip(affiliates["participant"], affiliates["group"], strict=True))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return self._result_tables() | self._range_tables()

    def _range_tables(self) -> dict[str, pd.DataFrame]:
        """An outer limit is often the price of one party's own offer, so only the whole report has those."""
        tables = dict(self.outcome.ranges.tables)
        if self.whole or not tables:
            return tables
        dollars = tables["dollar_ranges"]
        if self.public:
            tables["dollar_ranges"] = dollars[dollars["figure"].isin(["mean_acp", "total_cost_usd"])]
        else:
            tables["dollar_ranges"] = dollars[
                dollars["figure"].isin(PARTY_FIGURES) & (dollars["subject"] == self.party)
            ]
        return {name: table.filter(regex="^(?!flat_|steep_)").reset_index(drop=True) for name, table in tables.items()}

    def _result_tables(self) -> dict[str, pd.DataFrame]:
        if self.whole:
            return {name: build_table(self.outcome, name) for name in RESULT_TABLES}
        zones = build_table(self.outcome, "zones")
        if self.public:
            others = {name: build_table(self.outcome, name) for name in ("subregions", "transfers")}
            return {"zones": zones.drop(columns=_PRICE_RANGE), **others}
        # A zone's MW, less the party's own, can be the MW of one other party.
        tables = {"zones": zones[_PRICES], "awards": build_table(self.outcome, "awards")[self._own_segments()]}
        for name, column in (
            ("obligations", "lse"),
            ("opt_outs", "lse"),
            ("settlement", "party"),
            ("party_totals", "party"),
            ("bills", "party"),
            ("positions", "party"),
        ):
            table = build_table(self.outcome, name)
            tables[name] = table[table[column] == self.party]
        contracts = build_table(self.outcome, "contract_amounts")
        tables["contract_amounts"] = contracts[(contracts["seller"] == self.party) | (contracts["buyer"] == self.party)]
        return {name: table.reset_index(drop=True) for name, table in tables.items()}

    def _own_segments(self) -> list[bool]:
        """The party's own segments, and those in its plan for which no other participant is named."""
        unnamed = self.outcome.inputs.tables["offers"]["participant"] == ""
        return [
            bool(own)
            for auction in self.outcome.inputs.auctions
            for own in (auction.offers.participant == self.party)
            | (np.append(auction.loads.lse == self.party, False)[auction.offers.load] & unnamed[auction.offers.record])
        ]

    @property
    def input_tables(self) -> dict[str, pd.DataFrame]:
        inputs = self.outcome.inputs
        if not self.public:
            return inputs.frames() if self.whole else {}
        frames = {name: inputs.frame(name) for name in _PUBLIC_INPUTS}
        # With the LSEs left out, an audit needs each zone's requirement.
        zonal = self.tables["zones"][["season", "zone", "initial_prmr_mw"]]
        if len(inputs.tables["lses"]):
            zonal = zonal.assign(deficiency_mw=self._omitted_mw())
        stated = inputs.by_season("zones").drop(columns=zonal.columns[2:])
        return frames | {"zones": stated.merge(zonal)[frames["zones"].columns]}

    def _omitted_mw(self) -> list[float]:
        """For each season and zone, the load that the auction did not buy, where enough LSEs stand behind it."""
        figures = []
        for auction in self.outcome.inputs.auctions:
            for zone, omitted_mw in enumerate(auction.initial_prmr_mw - auction.sought_mw):
                lses = auction.loads.lse[(auction.loads.zone == zone) & (auction.omitted_mw > 0)]
                figures.append(np.nan if self._too_few(lses) else round(omitted_mw, 9))
        return figures

    @property
    def exposures(self) -> list[str]:
        """For whoever files a public report: the parties whose load can be worked out from the zones' PRMR."""
        exposed: dict[str, None] = {}
        for auction in self.outcome.inputs.auctions if self.public else ():
            loads = auction.loads
            fixed = loads.opted_out | (loads.deficiency_mw > 0)
            for zone in np.unique(loads.zone[fixed]):
                lses = sorted(set(loads.lse[fixed & (loads.zone == zone)]))
                if self._too_few(lses):
                    exposed |= dict.fromkeys(f"{lse} in {auction.zones.names[zone]}" for lse in lses)
        if not exposed:
            return []
        return [
            "A public report shows each zone's Initial and Final PRMR. From those, a reader can work out how much of "
            "its load opts out or pays the Capacity Deficiency Charge. No party is named, but such load belongs to "
            f"fewer than {self.least_parties:,} parties here: {listed(exposed)}. Consider that before you file."
        ]

    def _too_few(self, parties: Iterable[str]) -> bool:
        return len({self._groups.get(party, party) for party in parties}) < self.least_parties

    @property
    def warnings(self) -> list[str]:
        """Warnings about the inputs can quote any cell, so only the whole report has them."""
        if self.whole:
            texts = [*self.outcome.inputs.warnings, *(notice.text for notice in self.outcome.notices)]
            texts += state_warnings(self.outcome.inputs)
        else:
            texts = [notice.text for notice in self.outcome.notices if notice.party == (self.party or "")]
        return list(dict.fromkeys(texts))


def _cleared_by_kind(season: ClearedSeason) -> pd.DataFrame:
    auction = season.solved.auction
    return pd.DataFrame(
        {kind: auction.by_zone(season.solved.award_mw * (auction.offers.kind == kind)) for kind in KINDS}
    )
