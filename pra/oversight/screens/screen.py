"""Screen a case for market power: structure, then conduct and impact."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.conduct import Flag, conduct_flags, mitigated, resource_figures, share_of_daily_cone
from pra.auction.outcome.answer import Answer
from pra.auction.outcome.outcome import Outcome
from pra.oversight.screens.concentration import areas
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD, ResultTable, frames_of
from pra.tables.seasons import rows_in
from pra.tables.spelling import natural_order
from pra.tables.words import usd, yes_no

EVERYONE = "(all flagged)"
_SEASON = {"season": (TEXT, "The season.")}
_AREA = {**_SEASON, "area": (TEXT, "System, a sub-region or a zone."), "kind": (TEXT, "system, subregion or lcr.")}
_WHO = {"participant": (TEXT, "The supplier.")}
TABLES = {
    "concentration": ResultTable(
        "The structure of supply for each requirement.",
        {
            **_AREA,
            "requirement_mw": (MW, "Initial PRMR, or the zone's LCR."),
            "supply_mw": (MW, "MW offered there. A sub-region adds the spare MW elsewhere that its RDT limits let in."),
            "hhi": (COUNT, "The sum of the suppliers' squared shares, up to 10,000."),
            "concentrated": (TEXT, "Whether the HHI is above hhi_threshold."),
            "pivotal_suppliers": (COUNT, "How many are pivotal alone."),
            "three_pivotal_suppliers": (COUNT, "How many are pivotal together with the two largest others."),
        },
    ),
    "suppliers": ResultTable(
        "Each supplier in each area.",
        {
            **_AREA,
            **_WHO,
            "offered_mw": (MW, "Its MW there."),
            "share_pct": (PERCENT, "Its share of the MW offered there."),
            "one_supplier_index": (FIGURE, "Supply without its MW outside plans, over the requirement."),
            "pivotal": (TEXT, "Whether that is below 1."),
            "three_supplier_index": (FIGURE, "The same, with the two largest other suppliers gone too."),
            "three_pivotal": (TEXT, "Whether that is below 1."),
        },
    ),
    "conduct": ResultTable(
        "Offers above their reference, and accredited MW not offered, beyond the thresholds.",
        {
            **_SEASON,
            **_WHO,
            "resource": (TEXT, "The resource."),
            "zone": (TEXT, "Its zone."),
            "conduct": (TEXT, "What was flagged."),
            "mw": (MW, "The MW flagged."),
            "price_usd_mw_day": (PRICE, "The offer price."),
            "reference_usd_mw_day": (PRICE, "The reference level."),
        },
    ),
    "impact": ResultTable(
        "The auction cleared again with each flagged participant mitigated alone, and then with all.",
        {
            **_SEASON,
            **_WHO,
            "largest_price_effect": (PRICE, "The most that the conduct raises an ACP."),
            "load_cost_effect_usd": (USD, "What it adds to Final PRMR x ACP x days."),
            "fails_impact_test": (TEXT, "Whether a zone's price effect is above impact_threshold_pct."),
        },
    ),
    "prices": ResultTable(
        "Each ACP, as offered and with all flagged conduct mitigated.",
        {
            **_SEASON,
            "zone": (TEXT, "The zone."),
            "acp": (PRICE, "As offered."),
            "mitigated_acp": (PRICE, "Mitigated."),
            "price_effect": (PRICE, "The first less the second."),
        },
    ),
}


def screen_case(inputs: Inputs, solver: str) -> Answer:
    found = [(auction.season, area) for auction in inputs.auctions for area in areas(auction)]
    flags = [conduct_flags(inputs, auction) for auction in inputs.auctions]
    flagged = sorted({flag.participant for season in flags for flag in season}, key=natural_order)
    base = Outcome.of(inputs, solver)
    runs = {name: clear_mitigated(inputs, flags, name, solver) for name in [*flagged, EVERYONE] if flagged}
    threshold = float(inputs.settings.hhi_threshold)
    tables = frames_of(
        TABLES,
        concentration=[
            (
                season,
                a.name,
                a.kind,
                a.requirement_mw,
                a.supply_mw,
                a.hhi,
                yes_no(a.hhi > threshold),
                (a.one_supplier_index < 1).sum(),
                (a.three_supplier_index < 1).sum(),
            )
            for season, a in found
        ],
        suppliers=[
            (season, a.name, a.kind, name, mw, share, one, yes_no(one < 1), three, yes_no(three < 1))
            for season, a in found
            for name, mw, share, one, three in zip(
                a.suppliers, a.offered_mw, a.share_pct, a.one_supplier_index, a.three_supplier_index, strict=True
            )
        ],
        conduct=[
            (
                auction.season,
                f.participant,
                f.resource,
                auction.zones.names[f.zone],
                f.conduct,
                f.mw,
                f.price,
                f.reference,
            )
            for auction, season_flags in zip(inputs.auctions, flags, strict=True)
            for f in season_flags
        ],
        impact=[
            (auction.season, name, *impact(base, run, i))
            for name, run in runs.items()
            for i, auction in enumerate(inputs.auctions)
        ],
        prices=[
            (season.solved.auction.season, zone, acp, lower, round(acp - lower, 9))
            for season, after in zip(base.seasons, runs.get(EVERYONE, base).seasons, strict=True)
            for zone, acp, lower in zip(season.solved.auction.zones.names, season.acp, after.acp, strict=True)
        ],
    )
    leading = {
        "concentration": ["season", "area", "hhi", "concentrated", "pivotal_suppliers", "three_pivotal_suppliers"]
    }
    leading["impact"] = list(TABLES["impact"].columns)
    sentences = list(_sentences(inputs, tables))
    return Answer(
        f"Screen of {inputs.settings.name}", sentences, tables, TABLES, leading, [inputs], warnings=inputs.warnings
    )


def clear_mitigated(inputs: Inputs, flags: Sequence[Sequence[Flag]], participant: str, solver: str) -> Outcome:
    auctions = tuple(
        mitigated(auction, [flag for flag in season if participant in (flag.participant, EVERYONE)])
        for auction, season in zip(inputs.auctions, flags, strict=True)
    )
    return Outcome.of(replace(inputs, auctions=auctions), solver)


def impact(offered: Outcome, after: Outcome, season: int) -> tuple[float, float, str]:
    """The largest price effect, the effect on load's cost, and whether that fails the test."""
    inputs, effect = offered.inputs, offered.seasons[season].acp - after.seasons[season].acp
    threshold = share_of_daily_cone(inputs, inputs.auctions[season], inputs.settings.impact_threshold_pct)
    cents = offered.total_cost_cents[season] - after.total_cost_cents[season]
    return round(float(effect.max()), 9), cents / 100, yes_no(bool((effect > threshold + 1e-9).any()))


def _sentences(inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    structure, suppliers, conduct, effects = (
        tables[name] for name in ("concentration", "suppliers", "conduct", "impact")
    )
    pivotal = suppliers.loc[suppliers["pivotal"] == "yes", "participant"].nunique()
    yield (
        f"{(structure['concentrated'] == 'yes').sum()} of {len(structure)} areas and seasons are concentrated. "
        f"Suppliers that are pivotal somewhere: {pivotal}. These tests show who could raise a price, not who did."
    )
    accredited = inputs.tables["accredited_mw"]
    priced, no_reference, no_mw = set[str](), set[str](), set[str]()
    for auction in inputs.auctions:
        resources = auction.offers.resource[auction.offers.price > 0]
        priced.update(resources)
        no_reference.update(resources[np.isnan(resource_figures(inputs, auction, "reference_usd_mw_day", resources))])
        no_mw.update(set(auction.offers.resource) - set(accredited["resource"][rows_in(accredited, auction.season)]))
    if no_reference:
        yield (
            f"Not screened: {len(no_reference):,} of {len(priced):,} priced resources have no reference level "
            "in a season in which they offer."
        )
    if not len(accredited):
        yield "Withholding not screened: the case has no accredited_mw table."
    elif no_mw:
        yield f"Resources not screened for withholding, with no accredited MW in some season: {len(no_mw):,}."
    if len(conduct):
        together = effects[effects["participant"] == EVERYONE]
        yield (
            f"Conduct flags: {len(conduct):,}. Together they raise an ACP by up to "
            f"{usd(together['largest_price_effect'].max())}/MW-day, "
            f"and load's cost by {usd(together['load_cost_effect_usd'].sum())}."
        )
    elif len(accredited) or not np.isnan(inputs.tables["reference_levels"]["reference_usd_mw_day"]).all():
        yield "No conduct is flagged."
