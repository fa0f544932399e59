"""List what a forecast was given, what it carried over from last year, and what it drew."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pra.planning.forecast import uncertainty
from pra.planning.forecast.central import Central
from pra.planning.forecast.history import History
from pra.planning.forecast.next_year import NextYear
from pra.planning.forecast.uncertainty import DrawnRow, Spreads
from pra.tables.seasons import rows_in

GIVEN = "given"
PARTLY_GIVEN = "partly given"
CARRIED_OVER = "carried over"
DRAWN = "drawn"
ASSUMED = "assumed"
MISO_PAST = "MISO's past auctions"
OWN_PAST = "your past auctions"


class Basis(NamedTuple):
    figure: str
    season: str
    basis: str
    sd_pct: float = math.nan
    probability_pct: float = math.nan
    sd_source: str = ""


def basis_of(
    central: Central, coming: NextYear, spreads: Spreads, history: History, rows: Sequence[DrawnRow]
) -> Iterator[Basis]:
    choices = coming.choices
    from_margins = OWN_PAST if history.margin_is_users else MISO_PAST
    from_line = OWN_PAST if history.line_is_users else MISO_PAST
    for auction in central.inputs.auctions:
        season = _Season(auction.season, coming, rows, [*auction.zones.names[: int(auction.zones.local.sum())]])
        subregion_of = dict(zip(*(central.inputs.tables["zones"][c] for c in ("zone", "subregion")), strict=True))
        yield Basis("CONE", season.name, season.by_zone("cone_usd_mw_year"))
        if central.inputs.settings.demand == "curves":
            yield Basis("Demand curves", season.name, season.by_table("demand_curves"))
            if season.by_table("demand_curves") != GIVEN:
                places = [*season.zones, *subregion_of.values(), "System"]
                is_given = any(coming.of_zone("net_cone_usd_mw_year", season.name, place) for place in places)
                yield Basis("Net CONE", season.name, GIVEN if is_given else CARRIED_OVER)
        yield Basis("PRM", season.name, season.for_system("prm_pct"))

        prmr = season.for_system("initial_prmr_mw")
        prmr = prmr if prmr == GIVEN else season.by_zone("initial_prmr_mw")
        yield season.drawn(uncertainty.INITIAL_PRMR, prmr, spreads.load_pct, "load_sd_pct", from_margins)
        offered = season.for_system("offered_mw")
        offered_pct = spreads.offered_pct(coming, season.name)
        setting, source = ("preliminary_sd_pct", ASSUMED) if offered == GIVEN else ("supply_sd_pct", from_margins)
        if coming.of_season("offered_sd_pct", season.name) is not None:
            source = GIVEN
        yield season.drawn(uncertainty.OFFERED_MW, offered, offered_pct, setting, source)
        yield season.drawn(uncertainty.ZONE_SHARES, CARRIED_OVER, choices.zone_supply_sd_pct, "zone_supply_sd_pct")
        for figure, column, setting in (
            ("LCR", "lcr_mw", "lcr_sd_pct"),
            ("CIL", "cil_mw", "cil_cel_sd_pct"),
            ("CEL", "cel_mw", "cil_cel_sd_pct"),
        ):
            yield season.drawn(figure, season.by_zone(column), getattr(choices, setting), setting, column=column)
        if any("chance_pct" in row.cells and row.cells.get("column") == "lcr_mw" for row in season.own_rows):
            figure = f"A drop of {choices.lcr_drop_pct:g}% in an LCR"
            source = GIVEN if "lcr_drop_chance_pct" in coming.chosen else ASSUMED
            yield Basis(figure, season.name, DRAWN, probability_pct=choices.lcr_drop_chance_pct, sd_source=source)
        if len(central.inputs.tables["transfer_limits"]):
            yield Basis("RDT limits", season.name, season.by_table("transfer_limits"))
        level_pct = spreads.offer_level_pct
        slope_pct = spreads.offer_slope_pct
        yield season.drawn(uncertainty.OFFER_LEVEL, CARRIED_OVER, level_pct, "offer_level_sd_pct", from_line)
        yield season.drawn(uncertainty.OFFER_SLOPE, CARRIED_OVER, slope_pct, "offer_slope_sd_pct", from_line)

        if central.own_parties:
            has_units = len(coming.tables["own_offers"]) or len(coming.tables["own_units"])
            yield Basis("Own units", season.name, GIVEN if has_units else CARRIED_OVER)
            yield Basis("Own load", season.name, GIVEN if len(coming.tables["own_load"]) else CARRIED_OVER)
        if len(central.inputs.tables["contracts"]):
            yield Basis("Contracts", season.name, GIVEN if len(coming.tables["contracts"]) else CARRIED_OVER)
        changes = coming.tables["supply_changes"]
        for record in rows_in(changes, season.name).tolist():
            chance_pct = float(changes["probability_pct"][record])
            basis = DRAWN if 0 < chance_pct < 100 else GIVEN
            yield Basis(changes["resource"][record], season.name, basis, probability_pct=chance_pct)


class _Season(NamedTuple):
    name: str
    coming: NextYear
    rows: Sequence[DrawnRow]
    zones: Sequence[str]

    @property
    def own_rows(self) -> list[DrawnRow]:
        return [row for row in self.rows if row.is_random and row.cells.get("season", self.name) == self.name]

    def for_system(self, column: str) -> str:
        return CARRIED_OVER if self.coming.of_season(column, self.name) is None else GIVEN

    def by_table(self, table: str) -> str:
        return GIVEN if len(rows_in(self.coming.tables[table], self.name)) else CARRIED_OVER

    def by_zone(self, column: str) -> str:
        are_given = [self.coming.of_zone(column, self.name, zone) is not None for zone in self.zones]
        if all(are_given):
            return GIVEN
        return PARTLY_GIVEN if any(are_given) else CARRIED_OVER

    def drawn(
        self, figure: str, basis: str, sd_pct: float, setting: str, source: str = ASSUMED, column: str = ""
    ) -> Basis:
        """A figure that is drawn only if the scenario table has a random row for it in this season."""
        is_drawn = sd_pct and any(
            row.cells.get("column") == column if column else row.figure == figure for row in self.own_rows
        )
        if not is_drawn:
            return Basis(figure, self.name, basis)
        source = GIVEN if setting in self.coming.chosen else source
        return Basis(figure, self.name, DRAWN if basis == CARRIED_OVER else basis, sd_pct, sd_source=source)
