"""All that one screen shows: the name, the warnings, each season's prices and the chosen view."""

from pra.api.auction import Result
from pra.web.cases import Pair
from pra.web.views.figures import Json, price_range
from pra.web.views.parties import bills, my_party
from pra.web.views.prices import price_table, zone_map
from pra.web.views.stacks import stacks


def screen(pair: Pair, view: str, season: str, zone: str, party: str) -> Json:
    """A season or a zone that the case lacks gives way to its first."""
    inputs = pair.now._outcome.inputs
    seasons = [auction.season for auction in inputs.auctions]
    number = seasons.index(season) if season in seasons else 0
    zones = inputs.auctions[number].zones.names
    season, zone = seasons[number], zone if zone in zones else zones[0]
    was, now = _ranges(pair.base), _ranges(pair.now)
    shown: Json = {
        "name": pair.base.case.name,
        "changed": pair.changed,
        "season": season,
        "zone": zone,
        "caveats": inputs.caveats,
        "warnings": _warnings(pair),
        "seasons": [{"name": s, "base": was[s], "now": now[s]} for s in seasons],
    }
    if view in ("map", "prices"):
        shown["why"] = {"base": _why(pair.base, zone, season), "now": _why(pair.now, zone, season)}
    match view:
        case "map":
            shown["map"] = zone_map(pair, number)
        case "prices":
            shown["prices"] = price_table(pair)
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


def _ranges(result: Result) -> dict[str, str]:
    return {season.solved.auction.season: price_range(season.acp) for season in result._outcome.seasons}


def _warnings(pair: Pair) -> list[Json]:
    """Those that the changes brought come first. Caveats have a place of their own, on every view."""
    base, now = dict.fromkeys(pair.base.warnings), dict.fromkeys(pair.now.warnings)
    whose = {warning: "What-if" for warning in now if warning not in base}
    whose |= {warning: "" if warning in now else "Base" for warning in base}
    caveats = pair.base._outcome.inputs.caveats
    return [{"text": warning, "only": only} for warning, only in whose.items() if warning not in caveats]
