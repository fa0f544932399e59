"""All that one screen shows: the name, the warnings, each season's prices and the chosen view."""

from dataclasses import asdict

from pra.api.auction import Result
from pra.report.document.rounding import price_span
from pra.report.likely import LIKELY
from pra.tables.results import PRICE
from pra.web.cases import Pair
from pra.web.messages import gist, of_the_form
from pra.web.views.cliffs import cliffs
from pra.web.views.figures import Json, beside, price_range, text
from pra.web.views.parties import bills, my_party
from pra.web.views.prices import price_table, zone_map
from pra.web.views.stacks import stacks


def screen(pair: Pair, view: str, season: str, zone: str, party: str) -> Json:
    """A season or a zone that the case lacks gives way to its first."""
    inputs = pair.now._outcome.inputs
    seasons = [auction.season for auction in inputs.auctions]
    number = seasons.index(season) if season in seasons else 0
    zones = inputs.auctions[number].zones.names
    season = seasons[number]
    zone = zone if zone in zones else zones[0]
    shown: Json = {
        "name": pair.base.case.name,
        "changed": pair.changed,
        "steps": [asdict(step) for step in pair.steps],
        "likely": LIKELY if pair.now._outcome.ranges else "",
        "season": season,
        "zone": zone,
        "caveats": inputs.caveats,
        "warnings": _warnings(pair),
        "seasons": [_season_card(pair, number) for number in range(len(seasons))],
    }
    if view in ("map", "prices"):
        shown["why"] = {"base": _why(pair.base, zone, season), "now": _why(pair.now, zone, season)}
    match view:
        case "map":
            shown["map"] = zone_map(pair, number)
            shown["cliffs"] = cliffs(pair, season=season)
        case "prices":
            shown["prices"] = price_table(pair)
            shown["cliffs"] = cliffs(pair)
        case "stacks":
            shown["stacks"] = stacks(pair, number)
        case "bills":
            shown["bills"] = bills(pair)
        case "party" if party:
            shown["party"] = my_party(pair, party)
    return shown


def _why(result: Result, zone: str, season: str) -> str:
    lines = result.explain(zone, season).splitlines()
    return " ".join(line for line in lines if line and line not in result._outcome.inputs.caveats)


def _season_card(pair: Pair, number: int) -> Json:
    """Its lowest and highest price, and how it differs from the base in any zone."""
    base = pair.base._outcome.seasons[number]
    now = pair.now._outcome.seasons[number]
    auction = now.solved.auction
    zones = auction.zones.names
    moves = {
        zone: abs(round(after, 2) - round(before, 2))
        for zone, before, after in zip(zones, base.acp.tolist(), now.acp.tolist(), strict=True)
        if beside(before, after, PRICE)["change"]
    }
    if not moves:
        against_base = "as in the base"
    elif price_range(base.acp) != price_range(now.acp):
        against_base = f"base {price_range(base.acp)}"
    elif len(moves) == 1:
        against_base = f"{min(moves)} moves by {text(max(moves.values()), PRICE)}"
    else:
        against_base = f"{len(moves)} zones move, by up to {text(max(moves.values()), PRICE)}"
    likely = [pair.now._outcome.ranges.price(auction.season, zone) for zone in zones]
    span = ""
    if any(one.is_wide for one in likely):
        span = price_span(min(one.low or 0.0 for one in likely), max(one.high or 0.0 for one in likely))
    return {"name": auction.season, "now": price_range(now.acp), "against_base": against_base, "likely": span}


def _warnings(pair: Pair) -> list[Json]:
    """Those that the changes brought come first. Caveats have a place of their own, on every view.

    A what-if's warnings about its inputs name rows that the user has never seen, so they are matched by their gist.
    """
    inputs = pair.now._outcome.inputs
    base = dict.fromkeys(pair.base.warnings)
    now = dict.fromkeys(pair.now.warnings)
    of_inputs = {*inputs.warnings, *pair.base.case.warnings}
    known = {*pair.standing, *map(gist, base)}
    new = [warning for warning in now if warning not in base and gist(warning) not in known]
    seasons = [auction.season for auction in inputs.auctions]
    whose = dict.fromkeys(of_the_form([warning for warning in new if warning in of_inputs], seasons), "What-if")
    whose |= {warning: "What-if" for warning in new if warning not in of_inputs}
    remaining = set(map(gist, now))
    for warning in base:
        can_go = (
            warning not in of_inputs or gist(warning) in pair.standing
        )  # the others are about the file as it was read
        whose[warning] = "Base" if can_go and gist(warning) not in remaining else ""
    caveats = {*inputs.caveats, *pair.base._outcome.inputs.caveats}
    return [{"text": warning, "only": only} for warning, only in whose.items() if warning not in caveats]
