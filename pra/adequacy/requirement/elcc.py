"""Effective Load Carrying Capability: the flat load that a unit or a class carries at no more risk.

The fleet is simulated with the subject, without it, and with nine tenths of it, always on the same outages and
weather. For each, a search finds the perfect MW that give one common risk. ELCC is the difference.
"""

from dataclasses import dataclass, replace

import numpy as np

from pra.adequacy.simulation.model import Model, resized
from pra.adequacy.simulation.simulator import EVENTS, METRICS, Simulator
from pra.adequacy.simulation.system import System
from pra.adequacy.study.fleet import Fleet
from pra.adequacy.study.schema import FAILING_KINDS
from pra.arrays import Flags, Floats, denoised, names, ratio
from pra.errors import InputError
from pra.tables.spelling import key, quoted, suggestion

MARGIN = 0.1
"""Marginal ELCC is that of this last share of the subject."""
_POINTS, _MOST_ROUNDS = 17, 5
_ERRORS_IN_A_STEP = 3
"""A search ends once its step is within this many standard errors, where interpolation is as good as more rounds."""
_RARE_DAYS = 1.0
"""Below this risk in a year, samples are focused on shortages."""


@dataclass(frozen=True)
class Elcc:
    """Each is by season, and then for the year. An ELCC is NaN where no sample is short."""

    icap_mw: Floats
    mw: Floats
    error_mw: Floats
    marginal_mw: Floats
    """The ELCC of the last `MARGIN` of the subject."""
    marginal_error_mw: Floats


def find_subject(fleet: Fleet, typed: str) -> tuple[str, Flags]:
    """The name as the study spells it, and its units. `unit:` or `class:` before a name says which is meant."""
    classes = names(fleet.classes)[fleet.resource_class]
    groups = {"unit": fleet.unit, "class": classes, "hybrid": fleet.hybrid}
    prefix, _, rest = typed.partition(":")
    name, searched = (rest.strip(), {prefix: groups[prefix]}) if rest and prefix in groups else (typed, groups)
    for spell, among in ((str, searched), (key, searched), (key, {"kind": fleet.kind})):
        found = {
            tuple(own == match): (what, match)
            for what, own in among.items()
            for match in set(own) - {""}
            if spell(match) == spell(name)
        }
        if len(found) > 1:
            choices = " or ".join(quoted(f"{what}:{match}") for what, match in found.values())
            raise InputError(f"{quoted(typed)} names more than one thing in the study. Give {choices}.")
        for units, (_, match) in found.items():
            return match, np.array(units)
    hint = suggestion(name, [*fleet.classes, *fleet.unit])
    raise InputError(f"{quoted(typed)} is not a unit or a class of the study, so it has no ELCC. {hint}")


def find_elcc(model: Model, simulator: Simulator, units: Flags, adjustment_mw: Floats | None = None) -> Elcc:
    """The common risk is that of the fleet without the subject or, given adjustments, of the whole fleet with them."""
    at_target, seasons = adjustment_mw is not None, len(model.system.seasons)
    base_mw = np.zeros(seasons) if adjustment_mw is None else adjustment_mw
    without = resized(model, units, 0.0)
    if at_target or _is_rare(simulator.of(without).pilot()):
        simulator = simulator.focus()
    kin = (model.system, without) if simulator.focused else ()
    fleets = {share: _Fleet(model, simulator, units, share, kin) for share in (0.0, 1 - MARGIN, 1.0)}
    anchor = float(at_target)
    common = fleets.pop(anchor).risk(base_mw, np.zeros((seasons + 1, 1)))[..., 0]
    icap_mw = np.append(rated_mw := model.fleet.mw[:, units].sum(axis=1), rated_mw.max())
    searches = {share: _Search(common, (anchor - share) * icap_mw) for share in fleets}
    for _ in range(_MOST_ROUNDS):
        for share, search in searches.items():
            search.add(points_mw := search.next_points(), fleets[share].risk(base_mw, points_mw))
        needed_mw = {anchor: np.zeros_like(common)} | {share: search.needed_mw() for share, search in searches.items()}
        whole, last = (_with_error(needed_mw[share] - needed_mw[1.0]) for share in (0.0, 1 - MARGIN))
        step_mw = np.max([search.step_mw() for search in searches.values()], axis=0)
        if ((step_mw <= _ERRORS_IN_A_STEP * np.minimum(whole[1], last[1])) | (common[0] == 0)).all():
            break
    unknown = np.where((common[0] == 0) & (icap_mw > 0), np.nan, 0)
    return Elcc(icap_mw, *(denoised(mw.round(4)) + unknown for mw in (*whole, *last)))


def _is_rare(simulator: Simulator) -> bool:
    tally = simulator.tally(np.zeros((len(simulator.system.seasons), 1, 1)), "Finding ELCC")
    return bool(tally.mean[-1, 0, -1, EVENTS] < _RARE_DAYS)


def _with_error(estimates: Floats) -> tuple[Floats, Floats]:
    """From an estimate and then its replicas."""
    return np.maximum(estimates[0], 0), np.sqrt(((estimates[1:] - estimates[0]) ** 2).mean(axis=0))


class _Fleet:
    """The pooled fleet with a share of the subject.

    Where hours do not depend on each other, a lone unit's outages are not sampled: the risks with it in and with
    it out are averaged by its outage rate. That leaves the mean as it is, and removes most of the error.
    """

    def __init__(self, model: Model, simulator: Simulator, units: Flags, share: float, kin: tuple[System, ...]) -> None:
        fleet, self._metric = model.fleet, METRICS.index(model.settings.elcc_metric)
        in_sequence = self._metric == EVENTS or any(s.stores or s.programs for s in model.system.seasons)
        lone = units.sum() == 1 and fleet.kind[units][0] in FAILING_KINDS and not model.planned_days[units].any()
        self._averaged = bool(lone and share and not in_sequence)
        self._rate, self._mw = fleet.outage_rate[:, units][:, :1], share * fleet.mw[:, units][:, :1]
        system = replace(resized(model, units, share, never_fails=self._averaged), kin=kin)
        self._simulator = simulator.of(system)

    def risk(self, base_mw: Floats, added_mw: Floats) -> Floats:
        """By replica, row and point, with the estimate before its replicas. `added_mw` has a last row for the year."""
        seasons, points = len(base_mw), added_mw.shape[1]
        trials_mw = base_mw[:, None] + added_mw[:-1]
        if seasons > 1:
            trials_mw = np.hstack([trials_mw, base_mw[:, None] + added_mw[-1]])
        if self._averaged:
            trials_mw = np.hstack([trials_mw, trials_mw - self._mw])
        tally = self._simulator.tally(trials_mw[..., None], "Finding ELCC")
        risk = np.array([tally.mean[..., self._metric], *tally.replicas(self._metric)])[:, :-1, :, -1]
        if self._averaged:
            running, out = np.split(risk, 2, axis=2)
            risk = running + self._rate * (out - running)
        return np.concatenate([risk[..., :points], risk[..., -points:].sum(axis=1, keepdims=True)], axis=1)


class _Search:
    """For the fewest perfect MW, between zero and `reach_mw`, at which each row's risk is within the common one."""

    def __init__(self, common: Floats, reach_mw: Floats) -> None:
        self._common = common * (1 + 1e-12)
        self._bracket_mw = np.minimum(reach_mw, 0), np.maximum(reach_mw, 0)
        self._mw, self._risk = np.empty((len(reach_mw), 0)), np.empty((*common.shape, 0))

    def next_points(self) -> Floats:
        return np.linspace(*self._bracket_mw, _POINTS, axis=1)

    def step_mw(self) -> Floats:
        return self._bracket_mw[1] - self._bracket_mw[0]

    def add(self, mw: Floats, risk: Floats) -> None:
        mw, risk = np.hstack([self._mw, mw]), np.concatenate([self._risk, risk], axis=2)
        order = np.argsort(mw, axis=1, kind="stable")
        self._mw, self._risk = np.take_along_axis(mw, order, 1), np.take_along_axis(risk, order[None], 2)
        low, high = self._either_side(self._mw)
        self._bracket_mw = low[0], high[0]

    def needed_mw(self) -> Floats:
        """By replica and row. Risk falls about exponentially, so its logarithm is interpolated."""
        slack = 1e-3 * self._common + 1e-300
        (low_mw, high_mw), risks = self._either_side(self._mw), self._either_side(self._risk)
        above, below = (np.log((risk + slack) / (self._common + slack)) for risk in risks)
        return low_mw + (high_mw - low_mw) * ratio(above, above - below, 0.0)

    def _either_side(self, values: Floats) -> tuple[Floats, Floats]:
        """At the last point with too much risk, and at the one after it."""
        failing = (np.minimum.accumulate(self._risk, axis=2) > self._common[..., None]).sum(axis=2, keepdims=True)
        values, last = np.broadcast_to(values, self._risk.shape), self._mw.shape[1] - 1
        low, high = (np.take_along_axis(values, np.clip(failing - n, 0, last), 2)[..., 0] for n in (1, 0))
        return low, high
