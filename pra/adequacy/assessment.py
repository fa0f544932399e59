"""Run a study, from its indices as far as its MRI curves, and give the results as tables."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pra.adequacy.columns import RESULT_TABLES
from pra.adequacy.requirement.accreditation import Accreditation, accredit
from pra.adequacy.requirement.mri import MriCurve, Start, trace_curves, usual_step_mw
from pra.adequacy.requirement.prmr import balance_areas, find_adjustments, interpolated_adjustments, prm_pct, prmr_mw
from pra.adequacy.simulation.model import Model
from pra.adequacy.simulation.simulator import EVENTS, LOLE, METRICS, Simulator, Tally
from pra.adequacy.study.schema import YEAR
from pra.arrays import Floats, denoised, sum_by
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted

USUAL_REACH = 3.0
"""Curves run down to this many times the year's MRI, which passes the cap if Net CONE is over a third of CONE."""
_NEARBY = np.array([-20, -10, -6, -3, -1, 0, 1, 3, 6, 10, 15, 20, 30, 50, 80]) / 1000
"""Shares of the peak about the PRMR, at which the risk gives its sampling error."""
_ROUGH, _NO_RISK = 0.3, 1e-3
"""A risk is rough if its standard error is this share of it, and as good as none at this share of the target."""


@dataclass(frozen=True)
class Adjustments:
    mw: Floats
    """By season."""
    errors_mw: Floats
    """How far they move, by replica and season."""


@dataclass
class Assessment:
    """Each step adds its tables and warnings."""

    model: Model
    simulator: Simulator
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def _metric(self) -> int:
        return METRICS.index(self.model.settings.target_metric)

    def measure(self, precision_pct: float | None) -> None:
        """The indices of the fleet as it stands. The samples that this takes set those of later steps."""
        system = self.model.system

        def enough(tally: Tally) -> bool:
            return precision_pct is not None and tally.is_within(precision_pct / 100, self._metric)

        tally = self.simulator.tally(np.zeros((len(system.seasons), 1, len(system.areas))), "Sampling", enough)
        self.simulator = replace(self.simulator, samples=tally.samples)
        if precision_pct is not None and not enough(tally):
            self.warnings.append(
                f"{tally.samples:,} samples did not reach a precision of {precision_pct:g}%. Allow more samples."
            )
        elif not tally.total.any():
            self.warnings.append(
                f"None of the {tally.samples:,} samples loses load. The risk is small, but need not be zero."
            )
        places = {SYSTEM: -1} | {name: i for i, name in enumerate(system.areas) if name != SYSTEM}
        seasons = {YEAR: -1} | {s.name: i for i, s in enumerate(system.seasons) if s.name != YEAR}
        mean, error = tally.mean[:, 0], tally.standard_error[:, 0]
        cells = itertools.product(places.items(), seasons.items(), enumerate(METRICS))
        self._add("metrics", ((a, n, k, mean[s, p, m], error[s, p, m]) for (a, p), (n, s), (m, k) in cells))
        self._add("sampling", [(tally.samples, self.simulator.seed)])
        self._add_assumptions()

    def require(self) -> tuple[Adjustments, Accreditation]:
        """The PRMR and the accreditation. From here on, the samples are focused on shortages."""
        self.simulator, settings = self.simulator.focus(), self.model.settings
        adjustment_mw = find_adjustments(self.simulator, settings)
        peaks_mw = np.array([season.coincident_peak_mw.sum() for season in self.model.system.seasons])
        trials_mw, at = adjustment_mw[:, None] + np.outer(peaks_mw, _NEARBY), _NEARBY.tolist().index(0)
        tally = self.simulator.tally(trials_mw[..., None], "Checking the PRMR")
        risks = (means[:-1, :, -1] for means in (tally.mean[..., self._metric], *tally.replicas(self._metric)))
        centre_mw, *replicas_mw = (interpolated_adjustments(trials_mw, risk, settings) for risk in risks)
        errors_mw = denoised(replicas_mw - centre_mw)
        accredited = accredit(self.model, self.simulator, adjustment_mw)
        rows = []
        for s, (season, peak_mw) in enumerate(zip(self.model.system.seasons, peaks_mw, strict=True)):
            bases = accredited.class_ucap_mw, accredited.class_direct_lol_mw
            ucap, direct = (prmr_mw(basis[s], adjustment_mw[s]) for basis in bases)
            chosen = ucap if settings.accreditation == "ucap" else direct
            risk, error = tally.mean[s, at, -1, self._metric], tally.standard_error[s, at, -1, self._metric]
            error_mw = np.sqrt((errors_mw[:, s] ** 2).mean()) if settings.accreditation == "ucap" else np.nan
            build_up = peak_mw, chosen - adjustment_mw[s], adjustment_mw[s], chosen, error_mw, prm_pct(chosen, peak_mw)
            rows.append((season.name, *build_up, ucap, direct, risk, error, int(accredited.lol_hours[s])))
            if error >= _ROUGH * risk and (settings.season_floor_days or settings.accreditation != "ucap"):
                self.warnings.append(
                    f"Too few samples lose load at the PRMR for {season.name}, so it and its curves are rough. "
                    "Run more samples."
                )
        year = tally.mean[-1, at, -1]
        if self._metric == LOLE and year[EVENTS] > 2 * year[LOLE]:
            self.warnings.append(
                f"At the PRMR, {year[EVENTS]:.3g} days a year have a short hour, but only {year[LOLE]:.3g} are short "
                "at their peak load. To count them all, set target_metric to event_days."
            )
        self._add("requirements", rows)
        self._add_accreditation(accredited)
        return Adjustments(adjustment_mw, errors_mw), accredited

    def trace(self, adjustments: Adjustments, accredited: Accreditation, reach: float = USUAL_REACH) -> list[MriCurve]:
        system, step_mw = self.model.system, self.model.settings.mri_step_mw
        if np.isnan(step_mw):
            step_mw = usual_step_mw(max(season.coincident_peak_mw.sum() for season in system.seasons))
        start = self._start(adjustments.mw, accredited, step_mw)
        curves = trace_curves(self.simulator, start, adjustments.errors_mw, step_mw, reach)
        points = ((c, zip(c.mw, c.mri, *c.indices.T, c.lolh_standard_error, strict=True)) for c in curves)
        self._add("mri", ((c.curve, c.season, *point) for c, own in points for point in own))
        if cut := [f"{c.curve} in {c.season}" for c in curves if c.mri[-1] > 0]:
            self.warnings.append(f"The MRI of {cut[0]} is cut off before it reaches zero. Raise mri_step_mw.")
        if coarse := [c.season for c in curves if c.curve == SYSTEM and _falls_by_half(c, step_mw)]:
            self.warnings.append(
                f"The MRI in {coarse[0]} falls by over half in one step, so straight lines between its points "
                "overstate it. Lower mri_step_mw."
            )
        return curves

    def _start(self, adjustment_mw: Floats, accredited: Accreditation, step_mw: float) -> Start:
        system = self.model.system
        held_mw = np.array([sum_by(self.model.fleet.area, mw, len(system.areas)) for mw in accredited.share_mw])
        whole = held_mw.sum(axis=1) + adjustment_mw, held_mw.sum(axis=1), adjustment_mw
        if len(system.areas) == 1:
            return Start(*(mw[:, None] for mw in whole))
        peak_mw = np.array([season.coincident_peak_mw for season in system.seasons])
        share_mw = whole[0][:, None] * peak_mw / peak_mw.sum(axis=1, keepdims=True)
        target_days = self.tables["requirements"]["risk_days"].to_numpy()
        target_days = np.where(target_days > _NO_RISK * self.model.settings.target_days, target_days, 0)
        added_mw, risk_days = balance_areas(self.simulator, share_mw - held_mw, target_days, self._metric, step_mw)
        astray = (np.abs(risk_days - target_days[:, None]) > target_days[:, None] / 2) & (target_days[:, None] > 0)
        for s, a in np.argwhere(astray)[:1]:
            self.warnings.append(
                f"{quoted(system.areas[a])} was not brought to the risk of {system.seasons[s].name}: it has "
                f"{risk_days[s, a]:.3g} days, against {target_days[s]:.3g}. Its curves start from there."
            )
        figures = np.stack([share_mw, held_mw, added_mw, held_mw + added_mw, risk_days], axis=2)
        cells = itertools.product(enumerate(system.seasons), enumerate(system.areas))
        self._add("area_requirements", ((season.name, area, *figures[s, a]) for (s, season), (a, area) in cells))
        return Start(*map(np.column_stack, zip(whole, (share_mw, held_mw, added_mw), strict=True)))

    def _add(self, name: str, rows: Iterable[Sequence[object]]) -> None:
        self.tables[name] = pd.DataFrame(list(rows), columns=list(RESULT_TABLES[name].columns))

    def _add_assumptions(self) -> None:
        model, system = self.model, self.model.system
        if len(system.load_scale) > 1:
            error_pct = np.round(100 * (system.load_scale - 1), 9)
            self._add("load_levels", zip(error_pct, 100 * system.load_probability, strict=True))
        if model.planned_days.any():
            cells = itertools.product(np.flatnonzero(model.planned_days), enumerate(system.weather_years))
            first, days = model.planned_first_day + 1, model.planned_days
            self._add("maintenance", ((model.fleet.unit[u], year, first[w, u], days[u]) for u, (w, year) in cells))

    def _add_accreditation(self, accredited: Accreditation) -> None:
        fleet, system, classes, units = self.model.fleet, self.model.system, [], []
        for s, season in enumerate(system.seasons):
            for c, icap in enumerate(sum_by(fleet.resource_class, fleet.mw[s], len(fleet.classes))):
                ucap, direct = accredited.class_ucap_mw[s, c], accredited.class_direct_lol_mw[s, c]
                if icap:
                    classes.append(
                        (season.name, fleet.classes[c], icap, ucap, 100 * ucap / icap, direct, 100 * direct / icap)
                    )
            figures = fleet.mw, accredited.ucap_mw, accredited.isac_mw, accredited.share_mw, accredited.sac_mw
            for u in np.flatnonzero(fleet.mw[s]):
                named = fleet.unit[u], system.areas[fleet.area[u]], fleet.classes[fleet.resource_class[u]]
                units.append((season.name, *named, *(mw[s, u] for mw in figures)))
        self._add("classes", classes)
        self._add("accreditation", units)


def _falls_by_half(curve: MriCurve, step_mw: float) -> bool:
    """On average, over the steps on each side of the requirement."""
    before, after = np.interp(curve.requirement_mw + np.array([-step_mw, step_mw]), curve.mw, curve.mri)
    return bool(before > 4 * after and curve.at_requirement(curve.mri))
