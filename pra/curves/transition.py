"""What the move from Schedule 53 to Direct-LOL does to each unit, and the same as changes for an outlook."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pra.adequacy.assessment import Assessment
from pra.adequacy.requirement.accreditation import Accreditation, capped_mw, refuse_no_direct_lol
from pra.adequacy.requirement.rule_warnings import weight_warnings
from pra.adequacy.simulation.model import Model
from pra.arrays import Floats, names, ratio
from pra.curves.columns import RESULT_TABLES
from pra.curves.zones import zones_of
from pra.tables.columns import SYSTEM
from pra.tables.spelling import listed
from pra.tables.years import year_name

SCENARIO = "Direct-LOL"
_DIGITS = 10


class _Step(NamedTuple):
    table: str
    column: str | None
    operation: str
    values: Floats
    """By season."""
    zone: str | None = None
    curve: str | None = None
    resource: str | None = None


def add_transition(assessment: Assessment, accredited: Accreditation) -> None:
    model = assessment.model
    fleet = assessment.model.fleet
    refuse_no_direct_lol(model, accredited.lol_hours)
    before_mw, after_mw = (capped_mw(model, accredited.blended_mw(share)) for share in (0, 1))
    change_mw = (after_mw - before_mw).round(9) + 0.0
    classes = names(fleet.classes)[fleet.resource_class]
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
    if model.settings.direct_lol_share == 1:
        assessment.warnings.append(
            "The changes are for a case that is still on Schedule 53. One that is made from this study has "
            "Direct-LOL already, and must not be given them."
        )
    if len(gaining := fleet.unit[((before_mw == 0) & (after_mw > 0)).any(axis=0)]):
        assessment.warnings.append(
            f"{listed(gaining)} has Direct-LOL MW in a season with no Schedule 53 MW, and so no offer to scale. "
            "The changes leave those MW out. Add them with the operation new."
        )


def _changes(assessment: Assessment, accredited: Accreditation) -> Iterator[tuple[object, ...]]:
    """Each step changes the requirement, the LCRs and the offers, since the same accreditation measures all three."""
    model = assessment.model
    made = assessment.model.settings.direct_lol_share
    earlier = made if made < 1 else 0.0  # a case from part of the way through needs only the steps that remain
    start_mw = accredited.blended_mw(earlier)
    lcr_mw = _starting_lcr_mw(assessment, start_mw - accredited.share_mw)
    zones = [zone for zone in zones_of(model) if zone.name in lcr_mw]
    for year, later in [(year, share) for year, share in model.settings.transition.items() if share > earlier]:
        held_mw = np.array([accredited.blended_mw(share) for share in (earlier, later)])
        prmr_factor = _factor(held_mw.sum(axis=2) + assessment.adjustments.mw)
        steps = [_Step("load", None, "scale", prmr_factor), *_curve_steps(model, held_mw, prmr_factor)]
        for zone in zones:
            local_mw = lcr_mw[zone.name] + (held_mw - start_mw)[..., zone.units].sum(axis=2)
            steps.append(_Step("zones", "lcr_mw", "scale", _factor(np.maximum(local_mw, 0)), zone=zone.name))
        of_units = zip(model.fleet.unit, _factor(np.array([capped_mw(model, mw) for mw in held_mw])).T, strict=True)
        steps += [_Step("offers", "mw", "scale", factor, resource=unit) for unit, factor in of_units]
        for table, column, operation, values, *filters in steps:
            for season, value in zip(model.system.seasons, values.round(_DIGITS), strict=True):
                if value != (1 if operation == "scale" else 0):
                    yield SCENARIO, year_name(year), table, column, operation, value, season.name, *filters
        earlier = later


def _factor(before_and_after_mw: Floats) -> Floats:
    return ratio(before_and_after_mw[1], before_and_after_mw[0], 1.0)


def _curve_steps(model: Model, held_mw: Floats, prmr_factor: Floats) -> Iterator[_Step]:
    """A change of load stretches curves, but a curve that this study derives keeps its width and only moves."""
    if len(model.tables["auction_zones"]):
        moved_mw = held_mw[1] - held_mw[0]
        areas = model.system.areas
        yield _Step("demand_curves", "mw", "scale", 1 / prmr_factor)
        yield _Step("demand_curves", "mw", "add", moved_mw.sum(axis=1), curve=SYSTEM)
        for a, area in enumerate(areas if len(areas) > 1 else ()):
            yield _Step("demand_curves", "mw", "add", moved_mw[:, model.fleet.area == a].sum(axis=1), curve=area)


def _starting_lcr_mw(assessment: Assessment, moved_mw: Floats) -> dict[str, Floats]:
    """By season, for each zone that has an LCR. `moved_mw` takes each unit from the study's basis to the start."""
    model = assessment.model
    found = {}
    derived = assessment.tables.get("local_requirements")
    for zone in zones_of(model):
        lcr_mw = zone.lcr_mw
        if derived is not None and len(own := derived[derived["zone"] == zone.name]):
            lcr_mw = np.where(np.isnan(lcr_mw), own["lcr_mw"].to_numpy() + moved_mw[:, zone.units].sum(axis=1), lcr_mw)
        if (lcr_mw > 0).any():
            found[zone.name] = lcr_mw
    return found
