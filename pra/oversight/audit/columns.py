"""The tables of an audit."""

from pra.tables.results import COUNT, FIGURE, MW, PRICE, TEXT, USD, ResultTable

_WHERE = {
    "season": (TEXT, "The season."),
    "subject": (TEXT, "The zone, resource, party or cell."),
}
TABLES = {
    "findings": ResultTable(
        "Each place where an input or a figure was changed, or where the outcome breaks a rule.",
        {
            **_WHERE,
            "check": (TEXT, "The check that failed."),
            "message": (TEXT, "What is wrong."),
            "claimed": (FIGURE, "The outcome's figure."),
            "expected": (FIGURE, "The nearest figure that the rule allows."),
            "unit": (TEXT, "The unit of those two."),
            "at_stake_usd": (
                USD,
                "The least that it can be wrong by over the season: the price's distance on the MW that it applies to, "
                "or the distance in MW at the price, whichever is less. Blank for a misprint that moves no money.",
            ),
            "rule": (TEXT, "The rule."),
            "kind": (TEXT, "changed input, changed figure, off the curve or broken rule."),
            "load_effect_usd": (
                USD,
                "How much more load would pay over the season with the expected price or Final PRMR in place of the "
                "claimed one. Blank for other findings.",
            ),
        },
    ),
    "notes": ResultTable(
        "Valid choices that differ from pra's, and what a posting leaves open.",
        {**_WHERE, "message": (TEXT, "The choice.")},
    ),
    "checks": ResultTable(
        "Every check, and whether it could be run.",
        {
            "check": (TEXT, "Its name."),
            "status": (TEXT, "passed, failed, partly run or not run."),
            "findings": (COUNT, "How many findings it gave."),
            "reason": (TEXT, "Why it was not run in full."),
            "rule": (TEXT, "The rule."),
        },
    ),
    "surplus": ResultTable(
        "Social surplus: the value of what cleared, less its offered cost, and less the offer cap plus $1 on each MW "
        "short of an LCR or CIL. Blank where the outcome does not show it.",
        {
            "season": _WHERE["season"],
            "claimed_usd": (USD, "With the claimed MW."),
            "recleared_usd": (USD, "With the second solver's MW."),
            "lost_usd": (USD, "The difference. It is negative if the claim passes a limit, or is rounded."),
        },
    ),
    "parties": ResultTable(
        "Who gains or loses $1 or more from the claim over the year, beside the second solver's outcome.",
        {
            "party": (TEXT, "An LSE or a participant."),
            "claimed_usd": (USD, "What it pays under the claim. Negative if it is paid."),
            "recleared_usd": (USD, "What it pays under the second solver's outcome."),
            "gain_usd": (USD, "Its gain in payments."),
            "gain_net_of_offers_usd": (USD, "That gain, less the offered cost of any extra MW that it clears."),
        },
    ),
    "distances": ResultTable(
        "For each finding on a price or on MW: how far it is off, if that figure alone is wrong.",
        {
            **_WHERE,
            "check": (TEXT, "The check that failed."),
            "distance_mw": (MW, "With the price as claimed. Blank if no change of MW would do."),
            "distance_usd_mw_day": (PRICE, "With the MW as claimed. Blank if no change of price would do."),
        },
    ),
    "allowances": ResultTable(
        "Each amount of the ledger that passed, with the error that the rounding of the claim could hide in it.",
        {
            "season": _WHERE["season"],
            "party": (TEXT, "An LSE or a participant."),
            "item": (TEXT, "The kind of amount."),
            "claimed_usd": (USD, "The claimed amount."),
            "expected_usd": (USD, "What the claimed prices and MW come to."),
            "could_hide_usd": (USD, "The furthest that the true amount can be from the claimed one."),
        },
    ),
    "unchecked": ResultTable(
        "What is not checked in a report, in pra's result tables or in a posting.",
        {"sheet": (TEXT, "The sheet or table."), "part": (TEXT, "What is not checked."), "reason": (TEXT, "Why not.")},
    ),
}
