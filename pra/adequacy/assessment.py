"""Run a study, from its indices as far as its MRI curves, and give the results as tables."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pra.adequacy.columns import RESULT_TABLES
from pra.adequacy.requirement import dispatch_order
from pra.adequacy.requirement.accreditation import Accreditation, accredit
from pra.adequacy.requirement.elcc import MARGIN, Elcc, find_elcc
from pra.adequacy.requirement.mri import MriCurve, Start, trace_curves, usual_step_mw
from pra.adequacy.requirement.prmr import Adjustments, adjust, balance_areas, prm_pct, prmr_mw
from pra.adequacy.requirement.rule_warnings import rule_warnings
from pra.adequacy.simulation.model import Model
from pra.adequacy.simulation.simulator import METRICS, Simulator, Tally
from pra.adequacy.study.schema import WEATHER_KINDS, YEAR
from pra.adequacy.study.unit_records import tiers_from_records
from pra.arrays import Flags, Floats, denoised, ratio, sum_by
from pra.tables.columns import SYSTEM
from pra.tables.spelling import listed, quoted

USUAL_REACH = 3.0
"""Curves run down to this many times the year's MRI, which passes the cap if Net CONE is over a third of CONE."""
_CREDITED_KINDS = (*WEATHER_KINDS, "storage")
_ROUGH, _NO_RISK = 0.3, 1e-3
"""A risk is rough if its standard error is this share of it, and as good as none at this share of the target."""


@dataclass
class Assessment:
    """Each step adds its tables and warnings."""

    model: Model
    simulator: Simulator
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def _metric(self) -> int:
        return METRICS.index(self.model.settings.metric)

    @property
    def _seasons(self) -> dict[str, int]:
        """The year first, and where each lies in a tally."""
        return {YEAR: -1} | {s.name: i for i, s in enumerate(self.model.system.seasons) if s.name != YEAR}

    @property
    def focused(self) -> Simulator:
        """For the steps at the requirement, where few plain samples would be short."""
        return self.simulator.focus()

    @cached_property
    def adjustments(self) -> Adjustments:
        return adjust(self.focused, self.model.settings)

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
        mean = tally.mean[:, 0]
        error = tally.standard_error[:, 0]
        cells = itertools.product(places.items(), self._seasons.items(), enumerate(METRICS))
        self._add("metrics", ((a, n, k, mean[s, p, m], error[s, p, m]) for (a, p), (n, s), (m, k) in cells))
        self._add("sampling", [(tally.samples, self.simulator.seed)])
        self._add_assumptions()
        if tally.total.any():
            self.warnings += dispatch_order.risk_warnings(self.model, self.simulator)

    def credit(self, subjects: Sequence[tuple[str, Flags]]) -> None:
        """The ELCC of each subject, which is a name and its units."""
        self._credit("elcc", subjects, self.model.settings.elcc_risk == "prmr")

    def require(self) -> Accreditation:
        """The PRMR and the accreditation."""
        model = self.model
        settings = self.model.settings
        adjustments = self.adjustments
        accredited = accredit(model, self.focused, adjustments.mw, self._class_elcc_mw())
        rows = []
        for s, (season, adjustment_mw) in enumerate(zip(model.system.seasons, adjustments.mw, strict=True)):
            bases = accredited.class_mw, accredited.class_ucap_mw, accredited.class_direct_lol_mw
            chosen, ucap, direct = (prmr_mw(basis[s], adjustment_mw) for basis in bases)
            risk = adjustments.risk[s, self._metric]
            error = adjustments.risk_error[s, self._metric]
            error_mw = np.nan if accredited.is_sampled else adjustments.standard_error_mw[s]
            peak_mw = season.coincident_peak_mw.sum()
            build_up = peak_mw, chosen - adjustment_mw, adjustment_mw, chosen, error_mw, prm_pct(chosen, peak_mw)
            rows.append((season.name, *build_up, ucap, direct, risk, error, int(accredited.lol_hours[s])))
            if error >= _ROUGH * risk and (settings.season_floor_days or settings.direct_lol_share):
                self.warnings.append(
                    f"Too few samples lose load at the PRMR for {season.name}, so it and its curves are rough. "
                    "Run more samples."
                )
        self.warnings += rule_warnings(model, adjustments, accredited)
        self.warnings += dispatch_order.prmr_warnings(model, self.focused)
        self._add("requirements", rows)
        self._add_accreditation(accredited)
        return accredited

    def _class_elcc_mw(self) -> Floats:
        """By season and class, for those that take their ELCC as their UCAP."""
        fleet = self.model.fleet
        elcc_mw = np.full((len(fleet.mw), len(fleet.classes)), np.nan)
        untyped = (np.isnan(fleet.ucap_pct) & (fleet.mw > 0)).any(axis=0) & np.isin(fleet.kind, _CREDITED_KINDS)
        if self.model.settings.use_elcc == "yes" and len(classes := np.unique(fleet.resource_class[untyped])):
            found = self._credit("class_elcc", [(fleet.classes[c], fleet.resource_class == c) for c in classes], True)
            elcc_mw[:, classes] = np.transpose([elcc.mw[:-1] for elcc in found])
        return elcc_mw

    def _credit(self, table: str, subjects: Sequence[tuple[str, Flags]], at_prmr: bool) -> list[Elcc]:
        adjustment_mw = self.adjustments.mw if at_prmr else None
        found = [find_elcc(self.model, self.simulator, units, adjustment_mw) for _, units in subjects]
        rows = []
        for (subject, units), elcc in zip(subjects, found, strict=True):
            shares_mw = elcc.mw, elcc.marginal_mw / MARGIN, elcc.marginal_error_mw / MARGIN
            shares_pct = (denoised(100 * ratio(mw, elcc.icap_mw, np.nan)) for mw in shares_mw)
            figures = elcc.mw, elcc.error_mw, elcc.icap_mw, *shares_pct
            rows += [(subject, season, *(own[s] for own in figures)) for season, s in self._seasons.items()]
            if unknown := [
                season for season, s in self._seasons.items() if np.isnan(elcc.mw[s]) and not elcc.too_few[s]
            ]:
                cure = "Raise season_floor_days" if at_prmr else "Set elcc_risk to prmr"
                kept = "" if table == "elcc" else ", and keeps its usual UCAP"
                self.warnings.append(
                    f"No sample loses load in {listed(unknown)}, so {quoted(subject)} has no ELCC there"
                    f"{kept}. {cure}, or run more samples."
                )
            if too_few := [season for season, s in self._seasons.items() if elcc.too_few[s]]:
                self.warnings.append(
                    f"Too few samples lose load in {listed(too_few)} to estimate the average or the marginal ELCC of "
                    f"{quoted(subject)}, so it is left blank. Run more samples."
                )
            if table != "elcc" and (
                blank := [season for season in too_few if np.isnan(elcc.mw[self._seasons[season]])]
            ):
                self.warnings.append(f"{quoted(subject)} keeps its usual UCAP in {listed(blank)}.")
            if none_seen := [season for season, s in self._seasons.items() if elcc.none_seen[s]]:
                self.warnings.append(
                    f"In {listed(none_seen)}, {quoted(subject)} or its last tenth lowered the risk in no sample. "
                    "So 0.0 +/- 0.0 is no estimate. Run more samples, or try another elcc_metric."
                )
            self.warnings += dispatch_order.elcc_warnings(
                self.model, self.simulator, subject, units, elcc, adjustment_mw
            )
            if rough := [season for season, s in self._seasons.items() if elcc.error_mw[s] > 0.1 * elcc.icap_mw[s]]:
                self.warnings.append(
                    f"The ELCC of {quoted(subject)} in {listed(rough)} has an error of over a tenth of its rating. "
                    f"Run more samples{'' if at_prmr else ', or set elcc_risk to prmr'}."
                )
        self._add(table, rows)
        return found

    def trace(self, accredited: Accreditation, reach: float = USUAL_REACH) -> list[MriCurve]:
        system = self.model.system
        step_mw = self.model.settings.mri_step_mw
        if np.isnan(step_mw):
            step_mw = usual_step_mw(max(season.coincident_peak_mw.sum() for season in system.seasons))
        start = self._start(self.adjustments.mw, accredited, step_mw)
        curves = trace_curves(self.focused, start, self.adjustments.errors_mw, step_mw, reach)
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
        added_mw, risk_days = balance_areas(self.focused, share_mw - held_mw, target_days, self._metric, step_mw)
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
        model = self.model
        system = self.model.system
        if dispatch_order.has_both(model):
            self._add("dispatch_order", [(model.settings.dispatch_order,)])
        if len(system.load_scale) > 1:
            error_pct = np.round(100 * (system.load_scale - 1), 9)
            self._add("load_levels", zip(error_pct, 100 * system.load_probability, strict=True))
        if model.planned_days.any():
            cells = itertools.product(np.flatnonzero(model.planned_days), enumerate(system.weather_years))
            first = model.planned_first_day + 1
            days = model.planned_days
            self._add("maintenance", ((model.fleet.unit[u], year, first[w, u], days[u]) for u, (w, year) in cells))

    def _add_accreditation(self, accredited: Accreditation) -> None:
        fleet = self.model.fleet
        system = self.model.system
        classes = []
        units = []
        for s, season in enumerate(system.seasons):
            for c, icap in enumerate(sum_by(fleet.resource_class, fleet.mw[s], len(fleet.classes))):
                ucap = accredited.class_ucap_mw[s, c]
                direct = accredited.class_direct_lol_mw[s, c]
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
        if history := tiers_from_records(self.model.tables["past_availability"]):
            self._add("schedule_53", ((season, unit, *astuple(own)) for (unit, season), own in history.items()))


def _falls_by_half(curve: MriCurve, step_mw: float) -> bool:
    """On average, over the steps on each side of the requirement."""
    before, after = np.interp(curve.requirement_mw + np.array([-step_mw, step_mw]), curve.mw, curve.mri)
    return bool(before > 4 * after and curve.at_requirement(curve.mri))
