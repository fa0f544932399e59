"""What every form of report says in the same words: the rules applied, the margins, and what set the prices."""

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.case.settings import Settings

_CAUSES = {
    "offer": "a marginal offer",
    "demand curve": "the demand curve",
    "offer in the zone": "an offer in the zone",
    "linked offer": "an offer linked across seasons",
    "linked offer in the zone": "a linked offer in the zone",
    "shortage": "shortage pricing",
    "surplus at $0": "a surplus at $0",
    "blend of sub-regions": "a blend of sub-regions",
}
_ASSUMED_CAUSES = {
    "offer": "a marginal offer among assumed ones",
    "offer in the zone": "an offer among assumed ones in the zone",
    "surplus at $0": "a surplus of offers assumed to be at $0",
}


def describe_rules(settings: Settings) -> str:
    whose = "those of MISO's 2023 design papers"
    if settings.rules == "in_force":
        whose = f"those in force in planning year {settings.planning_year}, as pra reads them"
    rules = f"The rules applied are {whose}{', except for shortage pricing' if settings.overrides_rules else ''}."
    if settings.link_seasons:
        rules += " Seasons with linked offers are cleared together, which MISO does not do."
    return rules


def describe_margins(inputs: Inputs) -> str:
    omits = any(auction.omits_load for auction in inputs.auctions)
    omitted = " Load that pays the Capacity Deficiency Charge is not bought, so it is left out of both."
    return f"A margin is the capacity bought beyond Initial PRMR.{omitted if omits else ''}"


def describe_prices(zones: pd.DataFrame, assumed: bool = False) -> str:
    """One season's zones, grouped by what set their price. `assumed` says that others' offers are."""
    causes = _CAUSES | _ASSUMED_CAUSES if assumed else _CAUSES
    groups = zones.groupby("price_set_by", sort=False)["zone"].agg(list)
    places = {cause: ", ".join(names) for cause, names in groups.items()}
    usual = max(places, key=lambda cause: len(groups[cause]))
    if len(groups) == 1 or len(groups[usual]) > 3:
        del places[usual]
        places[usual] = "every other zone" if places else "every zone"
    return "; ".join(f"{causes.get(cause, f'the {cause}')} in {place}" for cause, place in places.items()) + "."
