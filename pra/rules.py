"""The rule sets: that of the 2023 design papers, and MISO's own by planning year. docs/rules.md has the sources."""

from dataclasses import dataclass, replace
from functools import cache


@dataclass(frozen=True)
class RuleSet:
    """The defaults are the papers' rules. Code asks a rule set, and never tests a year."""

    shortage_pricing: str = "annual_cap"
    omits_deficiency_load: bool = False
    """Whether the auction leaves out the MW that pay the Capacity Deficiency Charge."""
    limits_fraps: bool = False
    pays_zdc_hedges: bool = False
    pays_hucs: bool = False
    charges_long_outages: bool = False
    references_default_to_zero: bool = False
    joins_affiliates: bool = False
    exempts_from_mitigation: bool = False
    """Whether demand response, energy efficiency and external resources are left out of the conduct tests."""
    counts_any_short_hour: bool = False
    """Whether the reliability target counts days with a loss in any hour, and not only at their peak."""
    one_schedule_53_ratio: bool = False
    direct_lol: bool = False


PAPERS = RuleSet()
_FROM_YEAR: dict[int, dict[str, bool | str]] = {
    0: {"omits_deficiency_load": True, "limits_fraps": True, "pays_zdc_hedges": True},
    2016: {"references_default_to_zero": True},
    2017: {"joins_affiliates": True, "exempts_from_mitigation": True},
    2018: {"counts_any_short_hour": True},
    2019: {"pays_hucs": True},
    2023: {"charges_long_outages": True, "one_schedule_53_ratio": True},
    2025: {"shortage_pricing": "seasonal_cone"},
    2028: {"direct_lol": True, "one_schedule_53_ratio": False},
}


@cache
def in_force(first_year: int) -> RuleSet:
    """The rules that MISO applies in the planning year that starts in June of `first_year`.

    >>> in_force(2024).shortage_pricing, in_force(2025).shortage_pricing
    ('annual_cap', 'seasonal_cone')
    """
    rules = PAPERS
    for year, changes in _FROM_YEAR.items():
        if year <= first_year:
            rules = replace(rules, **changes)  # type: ignore[arg-type]
    return rules


def first_year_of(rule: str) -> int:
    """The first planning year in which a field of `RuleSet` differs from the papers', or 0 for all years.

    >>> first_year_of("pays_hucs")
    2019
    """
    return min(year for year, changes in _FROM_YEAR.items() if rule in changes)
