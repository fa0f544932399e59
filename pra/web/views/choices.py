"""What the forms offer, from the case as it stands."""

from collections.abc import Iterable

from pra.api.auction import Result
from pra.auction.case.settings import DECLARED
from pra.tables.results import MW, PRICE, TEXT
from pra.tables.spelling import natural_order
from pra.tables.years import first_year, year_name
from pra.web.cases import Pair
from pra.web.changes import LIMITS
from pra.web.views.figures import Json, price_range, table, text

_RULES = (
    "rules",
    "planning_year",
    "demand",
    "curve_rule",
    "curve_shape",
    "shortage_pricing",
    "truncation_pct",
    "truncation_pricing",
    "link_seasons",
)


def _sorted(names: Iterable[str]) -> list[str]:
    return sorted(set(names), key=natural_order)


def choices(pair: Pair) -> Json:
    result = pair.now
    inputs = result._outcome.inputs
    year = first_year(inputs.settings.planning_year)
    auctions = inputs.auctions
    tables = inputs.tables
    candidates = tables["candidate_units"]["participant"].tolist()
    declared = {setting.name: setting for setting in DECLARED}
    return {
        "seasons": [auction.season for auction in auctions],
        "zones": _sorted(tables["zones"]["zone"]),
        "external_zones": _sorted(tables["external_zones"]["zone"]),
        "subregions": auctions[0].zones.subregions,
        "curves": _sorted(tables["demand_curves"]["curve"]),
        "resources": _sorted(tables["offers"]["resource"]),
        "elections": dict(zip(tables["lses"]["lse"], tables["lses"]["election"], strict=True)),
        "has_adder": bool((tables["lses"]["adder_pct"] >= 0).any()),
        "parties": _sorted([*pair.base._outcome.parties, *result._outcome.parties, *candidates]),
        "with_statement": [*result._outcome.parties, *candidates],
        "next_year": year_name(year + 1) if year else "",
        "limits": _limits(result),
        "settings": [
            {
                "name": name,
                "value": getattr(inputs.settings, name),
                "options": list(declared[name].choices),
                "meaning": declared[name].description,
            }
            for name in _RULES
        ],
    }


def _limits(result: Result) -> list[Json]:
    """Each limit's name, the fields that pick it, and its MW in each season."""
    limits: dict[str, Json] = {}

    def add(label: str, season: str, limit_mw: float, **fields: str) -> None:
        limits.setdefault(label, {"label": label, "fields": fields, "mw": {}})["mw"][season] = text(limit_mw, MW)

    for row in result.transfers.itertuples():
        ends = {"from_subregion": row.from_subregion, "to_subregion": row.to_subregion}
        add(f"RDT, {row.from_subregion} to {row.to_subregion}", row.season, row.limit_mw, **ends)
    for column, limit in LIMITS.items():
        for auction in result._outcome.inputs.auctions:
            zones = auction.zones
            for zone, local, limit_mw in zip(zones.names, zones.local, getattr(zones, column), strict=True):
                if local or column == "cel_mw":
                    add(f"{limit}, {zone}", auction.season, limit_mw, zone=zone, column=column)
    return list(limits.values())


def unit_offers(result: Result, resource: str) -> Json:
    """A unit's offers in each season, so that the user sees what is about to change."""
    awards = result.awards[result.awards["resource"] == resource]
    rows = []
    for season, some in awards.groupby("season", sort=False):
        rows.append([season, text(some["mw"].sum(), MW), price_range(some["price_usd_mw_day"].to_numpy())])
    about = ", ".join([*awards["zone"].unique(), *awards["participant"].unique()])
    return table({"Season": TEXT, "Offered": MW, "Price": PRICE}, rows) | {"about": about}
