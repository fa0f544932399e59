"""What a screen found, and what it could not look at, in words."""

from collections.abc import Iterator, Mapping

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.oversight.screens.coverage import ASSUMED, NO_ACCREDITED_MW, NO_REFERENCE
from pra.tables.spelling import listed, printable
from pra.tables.words import usd

EVERYONE = "(all flagged)"
_MOST_SUPPLIERS, _MOST_NAMES = 30, 8


def sentences(inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    structure, conduct, effects = tables["concentration"], tables["conduct"], tables["impact"]
    yield (
        f"{(structure['concentrated'] == 'yes').sum()} of {len(structure)} areas and seasons are concentrated. "
        "These tests show who could raise a price, not who did."
    )
    yield from _pivotal(tables["suppliers"], len(inputs.auctions))
    yield from _unscreened(inputs, tables["unscreened"])
    if len(conduct):
        together = effects[effects["participant"] == EVERYONE]
        price, cost = together["largest_price_effect"].max(), together["load_cost_effect_usd"].sum()
        effect = f"Together they raise an ACP by up to {usd(price)}/MW-day, and load's cost by {usd(cost)}."
        harmless = abs(price) < 0.005 and abs(cost) < 0.005
        yield f"Conduct flags: {len(conduct):,}. {'Together they raise no ACP.' if harmless else effect}"
    elif _screened_any(inputs, tables["unscreened"]):
        yield f"No conduct is flagged{' among the offers that were screened' * bool(len(tables['unscreened']))}."


def _pivotal(suppliers: pd.DataFrame, seasons: int) -> Iterator[str]:
    """The most pivotal come first."""
    pivotal = suppliers[suppliers["pivotal"] == "yes"]
    order = pivotal.groupby("participant")["one_supplier_index"].min().sort_values(kind="stable").index
    yield f"Suppliers that are pivotal somewhere: {len(order):,}."
    for name in order[:_MOST_SUPPLIERS]:
        places = [
            (f"the LCR of {area}" if kind == "lcr" else "the System" if kind == "system" else area)
            + (f" ({', '.join(rows['season'])})" if len(rows) < seasons else "")
            for (area, kind), rows in pivotal[pivotal["participant"] == name].groupby(["area", "kind"], sort=False)
        ]
        yield printable(f"{name} is pivotal for {', '.join(places)}.")
    if len(order) > _MOST_SUPPLIERS:
        yield f"The suppliers table has the other {len(order) - _MOST_SUPPLIERS:,}."


def _unscreened(inputs: Inputs, unscreened: pd.DataFrame) -> Iterator[str]:
    def resources(reason: str) -> list[str]:
        return list(dict.fromkeys(unscreened.loc[unscreened["reason"] == reason, "resource"]))

    if assumed := resources(ASSUMED):
        yield (
            f"Not screened, because pra build assumed their offers: {listed(assumed, _MOST_NAMES)}. "
            "Their MW and owners are assumed too, and so are the shares that rest on them."
        )
    if no_reference := resources(NO_REFERENCE):
        priced = {name for auction in inputs.auctions for name in auction.offers.resource[auction.offers.price > 0]}
        yield (
            f"Not screened: {len(no_reference):,} of {len(priced):,} priced resources have no reference level "
            f"in a season in which they offer: {listed(no_reference, _MOST_NAMES)}."
            + " With rules set to in_force, they would be screened against $0."
            * (not inputs.settings.rules)
        )
    if not len(inputs.tables["accredited_mw"]):
        yield "Withholding not screened: the case has no accredited_mw table."
    elif no_mw := resources(NO_ACCREDITED_MW):
        yield (
            f"Resources not screened for withholding, with no accredited MW in some season: {len(no_mw):,}. "
            f"They are {listed(no_mw, _MOST_NAMES)}."
        )
    if len(unscreened):
        yield "The unscreened table lists each of those offers."


def _screened_any(inputs: Inputs, unscreened: pd.DataFrame) -> bool:
    priced = sum(int((auction.offers.price > 0).sum()) for auction in inputs.auctions)
    return bool(len(inputs.tables["accredited_mw"]) or priced > (unscreened["price_usd_mw_day"] > 0).sum())
