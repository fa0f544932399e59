"""Find whether an answer depends on which is used first in a shortage: storage or demand response.

Storage that goes first is drained in hours that demand response could have covered, and is then empty in the hours
that need both. Demand response that goes first may run out of calls instead. MISO's papers give no order.
"""

from dataclasses import replace

import numpy as np

from pra.adequacy.requirement.elcc import Elcc, find_elcc
from pra.adequacy.requirement.prmr import adjust
from pra.adequacy.simulation.model import Model
from pra.adequacy.simulation.simulator import METRICS, Simulator
from pra.arrays import Flags, Floats
from pra.tables.spelling import quoted
from pra.tables.words import mw

_MATERIAL_RISK = 0.1
"""As a share of the larger of the two risks."""
_MATERIAL_ELCC = 0.05
"""As a share of the subject's rating."""
_MATERIAL_PRMR = 0.001
"""As a share of the peak, so a tenth of a point of PRM."""
_STANDARD_ERRORS = 2
_CURE = "MISO's papers give no order, so choose dispatch_order, and state it beside the figure."


def has_both(model: Model) -> bool:
    return any(season.stores and season.programs for season in model.system.seasons)


def _in_other_order(model: Model) -> Model:
    programs_first = not model.settings.demand_response_first
    settings = replace(model.settings, dispatch_order="demand_response_first" if programs_first else "storage_first")
    seasons = tuple(replace(season, programs_first=programs_first) for season in model.system.seasons)
    return replace(model, settings=settings, system=replace(model.system, seasons=seasons))


def _warning(what: str, model: Model, difference: str) -> str:
    other = _in_other_order(model).settings.dispatch_order
    return (
        f"{what} depends on whether storage or demand response is used first. This run has "
        f"{model.settings.dispatch_order}. In a shorter run with {other}, {difference}. {_CURE}"
    )


def risk_warnings(model: Model, simulator: Simulator) -> list[str]:
    """Both orders are tried on the same few samples."""
    if not has_both(model):
        return []
    as_it_stands = np.zeros((len(model.system.seasons), 1, len(model.system.areas)))
    risks = []
    for system in (model.system, _in_other_order(model).system):
        tally = simulator.pilot().of(system).tally(as_it_stands, "Trying the other order of dispatch")
        risks.append(tally.mean[-1, 0, -1, METRICS.index(model.settings.metric)])
    own, other = risks
    if abs(other - own) <= _MATERIAL_RISK * max(risks):
        return []
    return [_warning("The risk", model, f"{model.settings.metric} goes from {own:.2g} to {other:.2g}")]


def prmr_warnings(model: Model, focused: Simulator) -> list[str]:
    """Both orders are tried on the same few samples."""
    if not has_both(model):
        return []
    own = adjust(focused.pilot(), model.settings)
    other = adjust(focused.pilot().of(_in_other_order(model).system), model.settings)
    change_mw = other.mw - own.mw
    share = np.abs(change_mw) / [season.coincident_peak_mw.sum() or np.inf for season in model.system.seasons]
    s = int(share.argmax())
    if share[s] <= _MATERIAL_PRMR:
        return []
    direction = "higher" if change_mw[s] > 0 else "lower"
    difference = f"it is about {mw(abs(change_mw[s]).round())} {direction} in {model.system.seasons[s].name}"
    return [_warning("The PRMR, with all that follows from it,", model, difference)]


def elcc_warnings(
    model: Model, simulator: Simulator, subject: str, units: Flags, own: Elcc, adjustment_mw: Floats | None
) -> list[str]:
    """At the PRMR, each order has its own adjustment."""
    if not has_both(model):
        return []
    changed = _in_other_order(model)
    pilot = simulator.pilot().of(changed.system)
    if adjustment_mw is not None:
        adjustment_mw = adjust(pilot.focus(), changed.settings).mw
    other = find_elcc(changed, pilot, units, adjustment_mw)
    noise_mw = _STANDARD_ERRORS * np.hypot(own.error_mw, other.error_mw)
    differs = np.abs(other.mw - own.mw) > np.maximum(_MATERIAL_ELCC * own.icap_mw, noise_mw)
    if not differs.any():
        return []
    row = np.flatnonzero(differs)[-1]  # the year, if it differs
    when = [*(season.name for season in model.system.seasons), "the year"][row]
    difference = (
        f"it is about {other.mw[row] / own.icap_mw[row]:.0%} of its rating for {when}, "
        f"and not {own.mw[row] / own.icap_mw[row]:.0%}"
    )
    return [_warning(f"The ELCC of {quoted(subject)}", model, difference)]
