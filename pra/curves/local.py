"""Each zone's Local Reliability Requirement (LRR), and from it the Local Clearing Requirement (LCR)."""

import numpy as np
import pandas as pd

from pra.adequacy.assessment import Assessment
from pra.adequacy.requirement.accreditation import Accreditation
from pra.adequacy.requirement.prmr import adjust
from pra.adequacy.simulation.model import Model, island
from pra.curves.columns import RESULT_TABLES
from pra.curves.zones import Zone, zones_of
from pra.tables.results import frames_of
from pra.tables.spelling import listed


def lcr_mw(lrr_mw: float, zia_mw: float, controllable_exports_mw: float) -> float:
    """
    >>> lcr_mw(10_000, 3_000, 200)
    6800.0
    """
    return float(np.maximum(lrr_mw - zia_mw - controllable_exports_mw, 0))


def needs_lrr(model: Model) -> bool:
    return not model.tables["auction_zones"].blank("zia_mw").all()


def local_requirements(assessment: Assessment, accredited: Accreditation) -> pd.DataFrame:
    """LRR = the zone's accredited MW + the perfect MW that bring it to the target alone."""
    model = assessment.model
    rows = []
    zones = [zone for zone in zones_of(model) if zone.load_share.all()]
    for zone in zones:
        alone = island(model, zone.area, zone.load_share, zone.units)
        adjustments = adjust(assessment.focused.of(alone.system), model.settings)
        held_mw = accredited.share_mw[:, zone.units].sum(axis=1)
        for s, season in enumerate(alone.system.seasons):
            peak_mw = season.coincident_peak_mw.sum()
            lrr_mw = held_mw[s] + adjustments.mw[s]
            error_mw = np.nan if accredited.is_sampled else adjustments.standard_error_mw[s]
            build_up = peak_mw, held_mw[s], adjustments.mw[s], lrr_mw, error_mw, 100 * lrr_mw / peak_mw
            imports_mw = zone.zia_mw[s], zone.exports_mw[s]
            rows.append((s, (season.name, zone.name, *build_up, *imports_mw, lcr_mw(lrr_mw, *imports_mw))))
    by_season = [row for _, row in sorted(rows, key=lambda row: row[0])]
    return frames_of(RESULT_TABLES, local_requirements=by_season)["local_requirements"]


def lcr_warnings(zones: list[Zone]) -> list[str]:
    """For zones that have an import limit, and nothing that gives an LCR."""
    bare = [zone.name for zone in zones if (np.isnan(zone.lcr_mw) & np.isnan(zone.zia_mw) & (zone.cil_mw >= 0)).any()]
    if not bare:
        return []
    return [
        f"{listed(bare)} has a CIL but no LCR. To derive one from the study, give its zia_mw in auction_zones. "
        "The Zonal Import Ability is not the CIL, so the CIL does not stand in for it."
    ]
