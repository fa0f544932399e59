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
_SHARES = (0.0, 1 - MARGIN, 1.0)
_PILOT_POINTS = 17
_POINTS = 7
_MOST_ROUNDS = 6
_ERRORS_IN_A_STEP = 3
"""A search ends once its step is within this many standard errors, where interpolation is as good as more rounds."""
_RARE_DAYS = 1.0
"""Below this risk in a year, samples are focused on shortages."""
_THIN_ERROR = 0.2
"""A risk with a standard error of this share of itself rests on the equal of about 25 short years."""
_NO_ERROR = 5e-4
"""An error below this share of the rating prints as 0.0%."""


@dataclass(frozen=True)
class Elcc:
    """Each is by season, and then for the year. An ELCC is NaN where too few samples are short to give one."""

    icap_mw: Floats
    mw: Floats
    error_mw: Floats
    marginal_mw: Floats
    """The ELCC of the last `MARGIN` of the subject."""
    marginal_error_mw: Floats
    too_few: Flags
    """Where some samples are short, but too few to give the ELCC or the marginal ELCC an error."""
    none_seen: Flags
    """Where the risk is sampled, and either ELCC is 0 in every sample."""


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
    base_mw = np.zeros(len(model.system.seasons)) if adjustment_mw is None else adjustment_mw
    anchor = float(adjustment_mw is not None)
    without = resized(model, units, 0.0)
    if anchor or _is_rare(simulator.of(without).pilot()):
        simulator = simulator.focus()
    kin = (model.system, without) if simulator.focused else ()
    fleets = {share: _Fleet(model, units, share, kin, base_mw) for share in _SHARES}
    icap_mw = np.append(rated_mw := model.fleet.mw[:, units].sum(axis=1), rated_mw.max())
    searches: dict[float, _Search] = {}
    for samples, points in ((simulator.pilot().pilot(), _PILOT_POINTS), (simulator, _POINTS)):
        common = fleets[anchor].risk(samples, np.zeros((len(icap_mw), 1)))[..., 0]
        searches = {k: _Search(common, (anchor - k) * icap_mw, searches.get(k)) for k in _SHARES if k != anchor}
        for _ in range(_MOST_ROUNDS):
            for share, search in searches.items():
                search.add(points_mw := search.next_points(points), fleets[share].risk(samples, points_mw))
            needed_mw = {anchor: 0 * common} | {share: search.needed_mw() for share, search in searches.items()}
            whole, last = (_with_error(needed_mw[share] - needed_mw[1.0]) for share in _SHARES[:2])
            step_mw = np.max([search.step_mw() for search in searches.values()], axis=0)
            fine_mw = np.maximum(_ERRORS_IN_A_STEP * np.minimum(whole[1], last[1]), 1e-6 * icap_mw)
            if ((step_mw <= fine_mw) | (common[0] == 0)).all():
                break
    none_short = (common[0] == 0) & (icap_mw > 0)
    risk, risk_error = _with_error(common)
    thin = (risk_error > _THIN_ERROR * risk) & (icap_mw > 0)
    # A few short years can all give the same figure, most often 0, which then looks exact.
    no_whole = thin & (whole[1] < _NO_ERROR * icap_mw)
    no_last = thin & (last[1] < _NO_ERROR * MARGIN * icap_mw)
    return Elcc(
        icap_mw=icap_mw,
        mw=_stated(whole[0], none_short | no_whole),
        error_mw=_stated(whole[1], none_short | no_whole),
        marginal_mw=_stated(last[0], none_short | no_last),
        marginal_error_mw=_stated(last[1], none_short | no_last),
        too_few=no_whole | no_last,
        none_seen=(risk_error > 0) & ~thin & (_is_nil(whole, icap_mw) | _is_nil(last, MARGIN * icap_mw)),
    )


def _is_nil(estimate: tuple[Floats, Floats], rating_mw: Floats) -> Flags:
    return np.maximum(*estimate) < _NO_ERROR * rating_mw


def _stated(mw: Floats, unknown: Flags) -> Floats:
    return np.where(unknown, np.nan, denoised(np.maximum(mw, 0).round(4)))


def _is_rare(simulator: Simulator) -> bool:
    tally = simulator.tally(np.zeros((len(simulator.system.seasons), 1, 1)), "Finding ELCC")
    return bool(tally.mean[-1, 0, -1, EVENTS] < _RARE_DAYS)


def _with_error(estimates: Floats) -> tuple[Floats, Floats]:
    """From an estimate and then its replicas."""
    return estimates[0], np.sqrt(((estimates[1:] - estimates[0]) ** 2).mean(axis=0))


class _Fleet:
    """The pooled fleet with a share of the subject.

    Where hours do not depend on each other, a lone unit's outages are not sampled: the risks with it in and with
    it out are averaged by its outage rate. That leaves the mean as it is, and removes most of the error.
    """

    def __init__(self, model: Model, units: Flags, share: float, kin: tuple[System, ...], base_mw: Floats) -> None:
        fleet = model.fleet
        self._metric = METRICS.index(model.settings.elcc_metric)
        in_sequence = self._metric == EVENTS or any(s.stores or s.programs for s in model.system.seasons)
        lone = units.sum() == 1 and fleet.kind[units][0] in FAILING_KINDS and not model.planned_days[units].any()
        self._averaged = bool(lone and share and not in_sequence)
        self._rate = fleet.outage_rate[:, units][:, :1]
        self._mw = share * fleet.mw[:, units][:, :1]
        self._system = replace(resized(model, units, share, never_fails=self._averaged), kin=kin)
        self._base_mw = base_mw[:, None]

    def risk(self, simulator: Simulator, added_mw: Floats) -> Floats:
        """By replica, row and point, with the estimate before its replicas. `added_mw` has a last row for the year."""
        points = added_mw.shape[1]
        trials_mw = self._base_mw + added_mw[:-1]
        if len(trials_mw) > 1:
            trials_mw = np.hstack([trials_mw, self._base_mw + added_mw[-1]])
        if self._averaged:
            trials_mw = np.hstack([trials_mw, trials_mw - self._mw])
        tally = simulator.of(self._system).tally(trials_mw[..., None], "Finding ELCC")
        risk = np.array([tally.mean[..., self._metric], *tally.replicas(self._metric)])[:, :-1, :, -1]
        if self._averaged:
            running, out = np.split(risk, 2, axis=2)
            risk = running + self._rate * (out - running)
        return np.concatenate([risk[..., :points], risk[..., -points:].sum(axis=1, keepdims=True)], axis=1)


class _Search:
    """For the fewest perfect MW, between zero and `reach_mw`, at which each row's risk is within the common one."""

    def __init__(self, common: Floats, reach_mw: Floats, pilot: "_Search | None") -> None:
        self._common = common * (1 + 1e-12)
        self._ends_mw = self._bracket_mw = np.minimum(reach_mw, 0), np.maximum(reach_mw, 0)
        self._mw = np.empty((len(reach_mw), 0))
        self._risk = np.empty((*common.shape, 0))
        if pilot is not None:
            guess_mw, error_mw = _with_error(pilot.needed_mw())
            low, high = (np.clip(guess_mw + n * (4 * error_mw + pilot.step_mw()), *self._ends_mw) for n in (-1, 1))
            self._bracket_mw = low, high

    def next_points(self, count: int) -> Floats:
        return np.linspace(*self._bracket_mw, count, axis=1)

    def step_mw(self) -> Floats:
        return self._bracket_mw[1] - self._bracket_mw[0]

    def add(self, mw: Floats, risk: Floats) -> None:
        mw = np.hstack([self._mw, mw])
        risk = np.concatenate([self._risk, risk], axis=2)
        order = np.argsort(mw, axis=1, kind="stable")
        self._mw = np.take_along_axis(mw, order, 1)
        self._risk = np.take_along_axis(risk, order[None], 2)
        low, high = (mw[0] for mw in self._either_side(self._mw))
        fails = self._risk[0] > self._common[0, :, None]  # a pilot's bracket may have missed
        self._bracket_mw = np.where(fails[:, 0], low, self._ends_mw[0]), np.where(fails[:, -1], self._ends_mw[1], high)

    def needed_mw(self) -> Floats:
        """By replica and row. Risk falls about exponentially, so its logarithm is interpolated."""
        slack = 1e-3 * self._common + 1e-300
        (low_mw, high_mw) = self._either_side(self._mw)
        risks = self._either_side(self._risk)
        above, below = (np.log((risk + slack) / (self._common + slack)) for risk in risks)
        return low_mw + (high_mw - low_mw) * ratio(above, above - below, 0.0)

    def _either_side(self, values: Floats) -> tuple[Floats, Floats]:
        """At the last point with too much risk, and at the one after it."""
        failing = (np.minimum.accumulate(self._risk, axis=2) > self._common[..., None]).sum(axis=2, keepdims=True)
        values = np.broadcast_to(values, self._risk.shape)
        last = self._mw.shape[1] - 1
        low, high = (np.take_along_axis(values, np.clip(failing - n, 0, last), 2)[..., 0] for n in (1, 0))
        return low, high
