"""Run a study, from its indices as far as its MRI curves, and give the results as tables."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pra.adequacy.accreditation import Accreditation, accredit
from pra.adequacy.columns import RESULT_TABLES
from pra.adequacy.model import Model
from pra.adequacy.mri import MriCurve, Start, trace_curves, usual_step_mw
from pra.adequacy.requirement import balance_areas, find_adjustments, prm_pct, prmr_mw, standard_error_mw
from pra.adequacy.schema import YEAR
from pra.adequacy.simulation import EVENTS, LOLE, METRICS, Simulator, Tally
from pra.arrays import Floats, sum_by
from pra.case.schema import SYSTEM

USUAL_REACH = 3.0
"""Curves run down to this many times the year's MRI, which passes the cap if Net CONE is over a third of CONE."""
_NEARBY = np.linspace(-0.03, 0.08, 45)
"""Shares of the peak about the PRMR, at which the risk gives its sampling error."""
_FEW_YEARS = 10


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
        """The indices of the fleet as it stands. Later steps use as many samples as this one takes."""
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

    def require(self) -> tuple[Floats, Accreditation]:
        """The PRMR and the accreditation. Gives each season's adjustment too."""
        adjustment_mw = find_adjustments(self.simulator, self.model.settings)
        peaks_mw = np.array([season.coincident_peak_mw.sum() for season in self.model.system.seasons])
        trials_mw = adjustment_mw[:, None] + np.outer(peaks_mw, np.append(0, _NEARBY))
        tally = self.simulator.tally(trials_mw[..., None], "Checking the PRMR")
        accredited = accredit(self.model, self.simulator, adjustment_mw)
        rows = []
        for s, (season, peak_mw) in enumerate(zip(self.model.system.seasons, peaks_mw, strict=True)):
            bases = accredited.class_ucap_mw, accredited.class_direct_lol_mw
            ucap, direct = (prmr_mw(basis[s], adjustment_mw[s]) for basis in bases)
            chosen = ucap if self.model.settings.accreditation == "ucap" else direct
            risk, error = tally.mean[s, 0, -1, self._metric], tally.standard_error[s, 0, -1, self._metric]
            error_mw = standard_error_mw(risk, error, _NEARBY * peak_mw, tally.mean[s, 1:, -1, self._metric])
            build_up = peak_mw, chosen - adjustment_mw[s], adjustment_mw[s], chosen, error_mw, prm_pct(chosen, peak_mw)
            rows.append((season.name, *build_up, ucap, direct, risk, error, int(accredited.lol_hours[s])))
            if tally.short_years[s, 0, -1, self._metric] < _FEW_YEARS and self.model.settings.season_floor_days:
                self.warnings.append(
                    f"Fewer than {_FEW_YEARS} samples lose load at the PRMR for {season.name}, so it and its curves "
                    "are rough. Run more samples."
                )
        year = tally.mean[-1, 0, -1]
        if self._metric == LOLE and year[EVENTS] > 2 * year[LOLE]:
            self.warnings.append(
                f"At the PRMR, {year[EVENTS]:.3g} days a year have a short hour, but only {year[LOLE]:.3g} are short "
                "at their peak load. To count them all, set target_metric to event_days."
            )
        self._add("requirements", rows)
        self._add_accreditation(accredited)
        return adjustment_mw, accredited

    def trace(self, adjustment_mw: Floats, accredited: Accreditation, reach: float = USUAL_REACH) -> list[MriCurve]:
        system, step_mw = self.model.system, self.model.settings.mri_step_mw
        if np.isnan(step_mw):
            step_mw = usual_step_mw(max(season.coincident_peak_mw.sum() for season in system.seasons))
        curves = trace_curves(self.simulator, self._start(adjustment_mw, accredited, step_mw), step_mw, reach)
        points = ((c, zip(c.mw, c.mri, *c.indices.T, c.lolh_standard_error, strict=True)) for c in curves)
        self._add("mri", ((c.curve, c.season, *point) for c, own in points for point in own))
        if cut := [f"{c.curve} in {c.season}" for c in curves if c.mri[-1] > 0]:
            self.warnings.append(f"The MRI of {cut[0]} is cut off before it reaches zero. Raise mri_step_mw.")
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
        added_mw, risk_days = balance_areas(self.simulator, share_mw - held_mw, target_days, self._metric, step_mw)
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
