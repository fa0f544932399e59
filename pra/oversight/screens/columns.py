"""The tables of a screen."""

from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD, ResultTable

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
            "grouped_hhi": (COUNT, "The HHI with each group of the likely_affiliates table as one supplier."),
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
            "needed_mw": (MW, "How many of its MW the requirement cannot do without."),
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
    "likely_affiliates": ResultTable(
        "Owners that the tests count apart, but whose names look alike or that the affiliates table joins. "
        "Copy the rows that are right into a case's affiliates table.",
        {
            "participant": (TEXT, "The owner."),
            "group": (TEXT, "The name that it shares with others."),
            "offered_mw": (MW, "The most that it offers in a season."),
        },
    ),
}
