"""Screen a case for market power: structure, then conduct and impact."""

from collections.abc import Sequence
from dataclasses import replace

from pra.auction.case.inputs import Inputs
from pra.auction.conduct import Flag, affiliate_groups, mitigated, share_of_daily_cone
from pra.auction.outcome.answer import Answer
from pra.auction.outcome.outcome import Outcome
from pra.oversight.screens.concentration import areas
from pra.oversight.screens.coverage import screened_flags, unscreened
from pra.oversight.screens.summary import EVERYONE, sentences
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD, ResultTable, frames_of
from pra.tables.spelling import natural_order
from pra.tables.words import yes_no

_SEASON = {"season": (TEXT, "The season.")}
_AREA = {**_SEASON, "area": (TEXT, "System, a sub-region or a zone."), "kind": (TEXT, "system, subregion or lcr.")}
_WHO = {"participant": (TEXT, "The supplier. Where the rules join affiliates, a group is one supplier.")}
TABLES = {
    "concentration": ResultTable(
        "The structure of supply for each requirement.",
        {
            **_AREA,
            "requirement_mw": (MW, "Initial PRMR, less any load that is not bought, or the zone's LCR."),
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
            "participant": (TEXT, "The supplier."),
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
    "unscreened": ResultTable(
        "Each offer that a conduct test could not judge.",
        {
            **_SEASON,
            "participant": (TEXT, "The supplier."),
            "resource": (TEXT, "The resource."),
            "zone": (TEXT, "Its zone."),
            "mw": (MW, "The segment's MW, or for withholding, all that the resource offers."),
            "price_usd_mw_day": (PRICE, "The segment's price. Blank for withholding."),
            "test": (TEXT, "price or withholding."),
            "reason": (TEXT, "Why it was not screened."),
        },
    ),
}


def screen_case(inputs: Inputs, solver: str) -> Answer:
    group_of = affiliate_groups(inputs)
    found = [(auction.season, area) for auction in inputs.auctions for area in areas(auction, group_of)]
    flags = [screened_flags(inputs, auction) for auction in inputs.auctions]
    flagged = sorted(
        {group_of.get(f.participant, f.participant) for season in flags for f in season}, key=natural_order
    )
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
        unscreened=[row for auction in inputs.auctions for row in unscreened(inputs, auction)],
    )
    leading = {
        "concentration": ["season", "area", "hhi", "concentrated", "pivotal_suppliers", "three_pivotal_suppliers"]
    }
    leading["impact"] = list(TABLES["impact"].columns)
    summary = list(sentences(inputs, tables))
    return Answer(
        f"Screen of {inputs.settings.name}", summary, tables, TABLES, leading, [inputs], warnings=inputs.warnings
    )


def clear_mitigated(inputs: Inputs, flags: Sequence[Sequence[Flag]], supplier: str, solver: str) -> Outcome:
    group_of = affiliate_groups(inputs)
    auctions = tuple(
        mitigated(auction, [f for f in season if supplier in (group_of.get(f.participant, f.participant), EVERYONE)])
        for auction, season in zip(inputs.auctions, flags, strict=True)
    )
    return Outcome.of(replace(inputs, auctions=auctions), solver)


def impact(offered: Outcome, after: Outcome, season: int) -> tuple[float, float, str]:
    """The largest price effect, the effect on load's cost, and whether that fails the test."""
    inputs, effect = offered.inputs, offered.seasons[season].acp - after.seasons[season].acp
    threshold = share_of_daily_cone(inputs, inputs.auctions[season], inputs.settings.impact_threshold_pct)
    cents = offered.total_cost_cents[season] - after.total_cost_cents[season]
    return round(float(effect.max()), 9), cents / 100, yes_no(bool((effect > threshold + 1e-9).any()))
