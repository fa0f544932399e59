"""The result tables of Net CONE, the demand curves and the opt-out adder."""

from pra.adequacy.columns import CURVE, INDEX, SEASON
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, ResultTable

YEARLY = "$/MW-year"
USD_MWH = "$/MWh"

RESULT_TABLES = {
    "local_requirements": ResultTable(
        "What each zone needs to meet the target alone, and how much of that must clear in it.",
        {
            **SEASON,
            "zone": (TEXT, "The zone."),
            "peak_mw": (MW, "Its own peak load, as the mean of the weather years."),
            "accredited_mw": (MW, "Its units' shares of their classes."),
            "adjustment_mw": (MW, "The perfect capacity that brings it to the target with no imports."),
            "lrr_mw": (MW, "Local Reliability Requirement: the two before it, summed."),
            "lrr_standard_error_mw": (MW, "Its sampling error. Blank where the accredited MW are sampled too."),
            "lrr_pct": (PERCENT, "The LRR as a share of the peak."),
            "zia_mw": (MW, "Zonal Import Ability, as given."),
            "controllable_exports_mw": (MW, "As given."),
            "lcr_mw": (MW, "Local Clearing Requirement: the LRR less those two, or zero. Blank with no ZIA."),
        },
    ),
    "direct_lol_change": ResultTable(
        "What the move from Schedule 53 to Direct-LOL does to each unit's accredited MW.",
        {
            "unit": (TEXT, "The unit."),
            **SEASON,
            "class": (TEXT, "Its resource class."),
            "icap_mw": (MW, "Its rating."),
            "schedule_53_mw": (MW, "Its Seasonal Accredited Capacity before the move."),
            "direct_lol_mw": (MW, "The same after it."),
            "change_mw": (MW, "The second less the first."),
            "change_pct": (PERCENT, "That, as a share of the first."),
        },
    ),
    "changes": ResultTable(
        "That move as changes for pra outlook. It changes the requirement, its curves, any LCRs and the offers.",
        {
            "scenario": (TEXT, "Always Direct-LOL."),
            "planning_year": (TEXT, "The year from which the change holds."),
            "table": (TEXT, "load for the requirement, demand_curves, zones for an LCR, or offers."),
            "column": (TEXT, "The column that changes."),
            "operation": (TEXT, "scale, or add for the MW by which a curve moves."),
            "value": (INDEX, "The factor, or the MW."),
            **SEASON,
            "zone": (TEXT, "For an LCR, the zone."),
            "curve": (TEXT, "For a curve that moves, its name."),
            "resource": (TEXT, "For offers, the unit."),
        },
    ),
    "zone_rents": ResultTable(
        "Each zone's rent in each year that counts.",
        {
            "zone": (TEXT, "The zone."),
            "year": (TEXT, "The year."),
            "rent_usd_mw_year": (YEARLY, "The mean of its units after the trim, times its rent_factor."),
            "trimmed": (COUNT, "Its units that lay over two deviations from the year's mean."),
        },
    ),
    "net_cone": ResultTable(
        "Each zone's Net Cost of New Entry.",
        {
            "zone": (TEXT, "The zone."),
            "subregion": (TEXT, "Its sub-region."),
            "cone_usd_mw_year": (YEARLY, "Cost of New Entry."),
            "zonal_rent_usd_mw_year": (YEARLY, "Its mean rent over the last three years."),
            "regional_rent_usd_mw_year": (YEARLY, "The mean of that over the sub-region's zones."),
            "forward_factor": (INDEX, "What the rent is scaled by for the coming year."),
            "net_cone_usd_mw_year": (YEARLY, "CONE less the scaled rent, and never below zero."),
        },
    ),
    "scaling": ResultTable(
        "How each MRI curve became a demand curve.",
        {
            **CURVE,
            "net_cone_usd_mw_year": (YEARLY, "The mean Net CONE of its zones."),
            "scaling_usd_mwh": (USD_MWH, "That, over the year's System MRI at the requirement, times any adjustment."),
            "cap_usd_mw_day": (PRICE, "The mean CONE of its zones, over the season's days."),
            "requirement_mw": (MW, "The PRMR, or the sub-region's share of it."),
            "price_usd_mw_day": (PRICE, "The curve's price at that MW."),
            "anchor_mw": (MW, "The MW at which it just meets the reliability target. The new case marks this point."),
        },
    ),
    "demand_curves": ResultTable(
        "The points of each Reliability-Based Demand Curve, joined by straight lines.",
        {**CURVE, "mw": (MW, "The point's MW."), "price_usd_mw_day": (PRICE, "Its price.")},
    ),
    "acps": ResultTable(
        "The prices at which the new case clears, and how firm they are.",
        {
            **SEASON,
            "zone": (TEXT, "The zone."),
            "acp": (PRICE, "Its Auction Clearing Price."),
            "acp_standard_error": (PRICE, "Its sampling error, from that of the PRMR and the curves."),
            "acp_on_own_mw": (PRICE, "The same as acp: no transfer counts toward a sub-region's curve."),
        },
    ),
    "curve_check": ResultTable(
        "The System curves cleared against shocks to supply and demand.",
        {
            "supply": (
                TEXT,
                "as offered: the case's offers. at requirement: each season's PRMR, at any price. "
                "equilibrium: the offers, with the entry at which the mean price is Net CONE.",
            ),
            "entry_mw": (MW, "MW added at $0 in every season. Below zero, the cheapest MW retire."),
            "revenue_usd_mw_year": (YEARLY, "What a MW earns in a year, as the mean of the draws."),
            "standard_error": (YEARLY, "The standard error of that mean."),
            "net_cone_pct": (PERCENT, "That revenue as a share of Net CONE."),
            "risk_days": (INDEX, "The mean of the target metric at the cleared MW."),
            "below_prmr_pct": (PERCENT, "Seasonal auctions that clear less than the PRMR."),
            "at_cap_pct": (PERCENT, "Seasonal auctions that clear at the curve's highest price."),
        },
    ),
    "overlay": ResultTable(
        "How far past auctions would have cleared beyond the PRM on the demand curves.",
        {
            "season": (TEXT, "The season of the curves."),
            "year": (TEXT, "The past planning year."),
            "curve": (TEXT, "The sub-region."),
            "margin_pct": (PERCENT, "Its Final PRMR less its Initial PRMR, as a share of its peak."),
        },
    ),
    "adders": ResultTable(
        "The RBDC opt-out adder.",
        {
            **SEASON,
            "years": (COUNT, "The past years that count."),
            "seasonal_pct": (PERCENT, "The mean clearing margin, with each one below zero taken as zero."),
            "constant_pct": (PERCENT, "The mean of the seasons."),
            "adder_pct": (PERCENT, "The one that the opt_out_adder setting chooses."),
        },
    ),
}
