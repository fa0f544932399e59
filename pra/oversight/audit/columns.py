"""The tables of an audit."""

from pra.tables.results import COUNT, FIGURE, TEXT, USD, ResultTable

_WHERE = {"season": (TEXT, "The season."), "subject": (TEXT, "The zone, resource or party.")}
TABLES = {
    "findings": ResultTable(
        "Each place where the outcome breaks a rule.",
        {
            **_WHERE,
            "check": (TEXT, "The check that failed."),
            "message": (TEXT, "What is wrong."),
            "claimed": (FIGURE, "The outcome's figure."),
            "expected": (FIGURE, "The nearest figure that the rule allows."),
            "unit": (TEXT, "The unit of those two."),
            "at_stake_usd": (USD, "The difference over the season: on the zone's MW for a price, at the ACP for MW."),
            "rule": (TEXT, "The rule."),
        },
    ),
    "notes": ResultTable("Valid choices that differ from pra's.", {**_WHERE, "message": (TEXT, "The choice.")}),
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
}
