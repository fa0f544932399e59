"""The result tables of a loss-of-load study. This drives their order, the workbook's formats and the docs."""

from pra.tables.results import COUNT, MW, PERCENT, TEXT, ResultTable

INDEX = "as named"
MWH = "MWh"
SEASON = {"season": (TEXT, "The season.")}
CURVE = {"curve": (TEXT, "System, or a sub-region."), **SEASON}
_ELCC = {
    "subject": (TEXT, "The unit or class."),
    "season": (TEXT, "The season, or year for one flat load in all of them."),
    "elcc_mw": (MW, "The flat load that it carries at no more risk. Blank where too few samples are short."),
    "standard_error": (MW, "The sampling error of that."),
    "icap_mw": (MW, "Its rating. For the year, that of its highest season."),
    "elcc_pct": (PERCENT, "Average ELCC: elcc_mw as a share of the rating."),
    "marginal_pct": (PERCENT, "Marginal ELCC: that of its last tenth, as a share of that tenth's rating."),
    "marginal_standard_error_pct": (PERCENT, "The sampling error of that."),
}

RESULT_TABLES = {
    "metrics": ResultTable(
        "The risk of the fleet as it stands, within the transfer limits.",
        {
            "area": (TEXT, "The area. System is short when any area is."),
            "season": (TEXT, "The season, or year for the total."),
            "metric": (
                TEXT,
                "lole_days (short at the day's peak), event_days (short in any hour), lolh_hours or eue_mwh.",
            ),
            "value": (INDEX, "The mean over the sample years."),
            "standard_error": (INDEX, "The standard error of that mean."),
        },
    ),
    "sampling": ResultTable(
        "What repeats this run.", {"samples": (COUNT, "The sample years that were run."), "seed": (COUNT, "The seed.")}
    ),
    "dispatch_order": ResultTable(
        "What was assumed of a fleet that has both storage and demand response.",
        {"dispatch_order": (TEXT, "Which of them is used first in a shortage.")},
    ),
    "load_levels": ResultTable(
        "The levels of load forecast error.",
        {"error_pct": (PERCENT, "The change in every hour's load."), "probability_pct": (PERCENT, "Its probability.")},
    ),
    "maintenance": ResultTable(
        "Where each planned outage was placed.",
        {
            "unit": (TEXT, "The unit."),
            "weather_year": (TEXT, "The weather year."),
            "first_day": (COUNT, "Its first day, among the simulated days from the start of the first season."),
            "days": (COUNT, "Its simulated days."),
        },
    ),
    "elcc": ResultTable("The Effective Load Carrying Capability that was asked for, with the areas pooled.", _ELCC),
    "class_elcc": ResultTable("The ELCC at the PRMR of each class that takes it as its UCAP.", _ELCC),
    "requirements": ResultTable(
        "Each season's requirement, with no limits between areas.",
        {
            **SEASON,
            "peak_mw": (MW, "Coincident peak load, as the mean of the weather years."),
            "accredited_mw": (MW, "The sum of the classes, on the study's basis."),
            "adjustment_mw": (MW, "The perfect capacity that brings the season to its target."),
            "prmr_mw": (MW, "Planning Reserve Margin Requirement: the two before it, summed."),
            "prmr_standard_error_mw": (MW, "Its sampling error. Blank with Direct-LOL or ELCC, which are sampled too."),
            "prm_pct": (PERCENT, "Planning Reserve Margin: the PRMR's excess over the peak."),
            "ucap_prmr_mw": (MW, "The PRMR on the UCAP basis."),
            "direct_lol_prmr_mw": (MW, "The PRMR on the Direct-LOL basis."),
            "risk_days": (INDEX, "The target metric at the PRMR."),
            "risk_standard_error": (INDEX, "Its standard error."),
            "lol_hours": (COUNT, "The sampled short hours on which Direct-LOL rests."),
        },
    ),
    "classes": ResultTable(
        "The accreditation of each resource class.",
        {
            **SEASON,
            "class": (TEXT, "The resource class."),
            "icap_mw": (MW, "The sum of its ratings."),
            "ucap_mw": (MW, "Unforced capacity."),
            "ucap_pct": (PERCENT, "UCAP as a share of ICAP."),
            "direct_lol_mw": (MW, "Mean availability at the PRMR, in the short hours and any low-margin hours."),
            "direct_lol_pct": (PERCENT, "Direct-LOL as a share of ICAP."),
        },
    ),
    "accreditation": ResultTable(
        "The accreditation of each unit.",
        {
            **SEASON,
            "unit": (TEXT, "The unit."),
            "area": (TEXT, "Its area."),
            "class": (TEXT, "Its resource class."),
            "icap_mw": (MW, "Its rating."),
            "ucap_mw": (MW, "Unforced capacity."),
            "isac_mw": (MW, "Its Schedule 53 tiers, weighted 20 to 80."),
            "share_mw": (MW, "Its share by ISAC of its class or, with one Schedule 53 ratio, of all thermal UCAP."),
            "sac_mw": (MW, "Seasonal Accredited Capacity: that share, after the cap on its hybrid."),
        },
    ),
    "schedule_53": ResultTable(
        "What the hourly records of each unit in past_availability come to.",
        {
            **SEASON,
            "unit": (TEXT, "The unit."),
            "tier1_mw": (MW, "Mean availability outside the tight hours. Blank if no hour counts."),
            "tier2_mw": (MW, "Mean availability in the tight hours. Blank if no hour counts."),
            "tier2_hours": (INDEX, "The tight hours that count, in an average year."),
            "aaoc_mw": (MW, "Annual Average Offered Capacity: its mean in each year's tightest 3% of hours."),
        },
    ),
    "area_requirements": ResultTable(
        "What each area needs to have the season's risk, within the transfer limits. Its MRI curve starts here.",
        {
            **SEASON,
            "area": (TEXT, "The area."),
            "initial_prmr_mw": (MW, "Its share of the system's PRMR, by coincident peak."),
            "accredited_mw": (MW, "Its units' shares of their classes."),
            "adjustment_mw": (MW, "The perfect capacity added to it."),
            "prmr_mw": (MW, "Its own requirement: the two before it, summed."),
            "risk_days": (INDEX, "Its target metric, with every area at its own requirement."),
        },
    ),
    "mri": ResultTable(
        "Marginal Reliability Impact curves.",
        {
            **CURVE,
            "mw": (MW, "Accredited MW in the system or the sub-region."),
            "mri_mwh_mw": (INDEX, "Unserved MWh that one more MW avoids. A sub-region's is net of the System's."),
            "lole_days": (INDEX, "The place's own days short at their peak load."),
            "event_days": (INDEX, "Its days with any short hour."),
            "lolh_hours": (INDEX, "Its short hours."),
            "eue_mwh": (MWH, "Its unserved energy."),
            "gross_mri_mwh_mw": (INDEX, "Unserved MWh, in any area, that one more MW in the place avoids."),
            "lolh_standard_error": (INDEX, "The standard error of its short hours."),
        },
    ),
}
