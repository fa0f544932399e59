"""What the move from Schedule 53 to Direct-LOL does to each unit, and the same as changes for an outlook."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pra.adequacy.assessment import Assessment
from pra.adequacy.requirement.accreditation import Accreditation, capped_mw, refuse_no_direct_lol
from pra.adequacy.requirement.rule_warnings import weight_warnings
from pra.arrays import Floats, names, ratio
from pra.curves.columns import RESULT_TABLES
from pra.curves.zones import zones_of
from pra.tables.spelling import listed
from pra.tables.years import year_name

SCENARIO = "Direct-LOL"
_DIGITS = 10


def add_transition(assessment: Assessment, accredited: Accreditation) -> None:
    model, fleet = assessment.model, assessment.model.fleet
    refuse_no_direct_lol(model, accredited.lol_hours)
    before_mw, after_mw = (capped_mw(model, accredited.blended_mw(share)) for share in (0, 1))
    change_mw, classes = (after_mw - before_mw).round(9) + 0.0, names(fleet.classes)[fleet.resource_class]
    figures = fleet.mw, before_mw, after_mw, change_mw, 100 * ratio(change_mw, before_mw, np.nan)
    units = [
        (fleet.unit[u], model.system.seasons[s].name, classes[u], *(mw[s, u] for mw in figures))
        for u, s in np.argwhere(fleet.mw.T)
    ]
    for name, rows in {"direct_lol_change": units, "changes": list(_changes(assessment, accredited))}.items():
        assessment.tables[name] = pd.DataFrame(rows, columns=list(RESULT_TABLES[name].columns))
    assessment.warnings += [text for text in weight_warnings(model.settings) if text not in assessment.warnings]
    if not model.settings.rules:
        assessment.warnings.append(
            "The study has no rules setting, so this is the move that the 2023 papers proposed. For the one that "
            "MISO adopted, with low-margin hours, set rules to in_force."
        )
    if len(gaining := fleet.unit[((before_mw == 0) & (after_mw > 0)).any(axis=0)]):
        assessment.warnings.append(
            f"{listed(gaining)} has Direct-LOL MW in a season with no Schedule 53 MW, and so no offer to scale. "
            "The changes leave those MW out. Add them with the operation new."
        )


def _changes(assessment: Assessment, accredited: Accreditation) -> Iterator[tuple[object, ...]]:
    """Each step scales offers, the requirement and the LCRs, since the same accreditation measures all three."""
    model, adjustment_mw = assessment.model, assessment.adjustments.mw
    seasons, lcr_mw = [season.name for season in model.system.seasons], _schedule_53_lcr_mw(assessment, accredited)
    zones = [zone for zone in zones_of(model) if zone.name in lcr_mw]
    targets = [
        ("load", None, None, None),
        *(("zones", "lcr_mw", zone.name, None) for zone in zones),
        *(("offers", "mw", None, unit) for unit in model.fleet.unit),
    ]

    def figures_mw(share: float) -> Floats:
        """By season and target."""
        held_mw = accredited.blended_mw(share)
        moved_mw = held_mw - accredited.schedule_53_mw
        local_mw = (np.maximum(lcr_mw[zone.name] + moved_mw[:, zone.units].sum(axis=1), 0) for zone in zones)
        return np.column_stack([held_mw.sum(axis=1) + adjustment_mw, *local_mw, capped_mw(model, held_mw)])

    earlier_mw = figures_mw(0)
    for year, share in model.settings.transition.items():
        factors = ratio(later_mw := figures_mw(share), earlier_mw, 1.0).round(_DIGITS)
        for t, s in np.argwhere(factors.T != 1):
            table, column, zone, unit = targets[t]
            yield SCENARIO, year_name(year), table, column, "scale", factors[s, t], seasons[s], zone, unit
        earlier_mw = later_mw


def _schedule_53_lcr_mw(assessment: Assessment, accredited: Accreditation) -> dict[str, Floats]:
    """By season, for each zone that has an LCR. One that is typed in is taken to be on the Schedule 53 basis."""
    model = assessment.model
    found, derived = {}, assessment.tables.get("local_requirements")
    for zone in zones_of(model):
        lcr_mw = zone.lcr_mw
        if derived is not None and len(own := derived[derived["zone"] == zone.name]):
            moved_mw = (accredited.schedule_53_mw - accredited.share_mw)[:, zone.units].sum(axis=1)
            lcr_mw = np.where(np.isnan(lcr_mw), own["lcr_mw"].to_numpy() + moved_mw, lcr_mw)
        if (lcr_mw > 0).any():
            found[zone.name] = lcr_mw
    return found
