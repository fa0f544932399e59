"""Say where a study's requirement rests on an assumption, or would differ under the rules in force."""

import math
from collections.abc import Iterator

import numpy as np

from pra.adequacy.requirement.accreditation import Accreditation, schedule_53_mw
from pra.adequacy.requirement.prmr import Adjustments
from pra.adequacy.simulation.model import Model
from pra.adequacy.simulation.simulator import EVENTS, LOLE
from pra.adequacy.study.settings import ASSUMED_WEIGHT, LOW_MARGIN_PCT, Settings
from pra.rules import in_force
from pra.tables.spelling import quoted
from pra.tables.words import mw
from pra.tables.years import first_year, year_name

_CURE = "The study has no rules setting, so it follows the 2023 papers. Set rules to in_force or to papers."


def rule_warnings(model: Model, adjustments: Adjustments, accredited: Accreditation) -> list[str]:
    settings = model.settings
    (at_peak, any_hour) = adjustments.risk[-1, [LOLE, EVENTS]]
    warnings = [] if settings.rules else [f"{what} {_CURE}" for what in _differences(model, adjustments, accredited)]
    if settings.rules and settings.metric == "lole_days" and any_hour > 2 * at_peak:
        warnings.append(f"{_counts(at_peak, any_hour)} To count them all, set target_metric to event_days.")
    return warnings + (weight_warnings(settings) if settings.direct_lol_share else [])


def weight_warnings(settings: Settings) -> list[str]:
    if not settings.low_margin or not math.isnan(settings.lol_hour_weight):
        return []
    return [
        f"Direct-LOL counts a loss-of-load hour as {ASSUMED_WEIGHT:g} low-margin hours. That is an assumption, "
        "and not MISO's figure. Set lol_hour_weight to choose your own."
    ]


def _counts(at_peak: float, any_hour: float) -> str:
    return f"At the PRMR, {any_hour:.3g} days a year have a short hour, and {at_peak:.3g} are short at their peak load."


def _differences(model: Model, adjustments: Adjustments, accredited: Accreditation) -> Iterator[str]:
    """A study with no year is held against the last year of Schedule 53.

    Earlier templates filled in lole_days and ucap, so those two do not show that a choice was made.
    """
    settings = model.settings
    direct_lol_year = max(model.settings.transition)
    rules = in_force(first_year(settings.planning_year) or direct_lol_year - 1)
    at_peak, any_hour = adjustments.risk[-1, [LOLE, EVENTS]]
    if rules.counts_any_short_hour and settings.metric == "lole_days" and any_hour > at_peak * (1 + 1e-9):
        yield f"{_counts(at_peak, any_hour)} MISO counts the first (event_days), which can raise the PRMR and prices."
    if settings.direct_lol_share and math.isnan(settings.low_margin_pct):
        yield f"MISO's Direct-LOL also counts hours with a margin of up to {LOW_MARGIN_PCT:g}% of load."
    elif not settings.direct_lol_share and rules.direct_lol:
        yield f"From {year_name(direct_lol_year)}, MISO accredits by Direct-LOL and not by UCAP."
    elif not settings.direct_lol_share and rules.one_schedule_53_ratio and not settings.schedule_53_ratio:
        ruled_mw = schedule_53_mw(model, accredited.ucap_mw, accredited.isac_mw, one_ratio=True)
        s, u = np.unravel_index((gap_mw := np.abs(ruled_mw - accredited.share_mw)).argmax(), gap_mw.shape)
        if gap_mw[s, u] >= 0.005:
            yield (
                f"MISO has one Schedule 53 ratio for all thermal units, which would give {quoted(model.fleet.unit[u])} "
                f"{mw(ruled_mw[s, u])} in {model.system.seasons[s].name}, and not {mw(accredited.share_mw[s, u])}."
            )
