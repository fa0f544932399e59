"""The result tables of a commitment: those of its dispatch, and more."""

from functools import cached_property

import numpy as np

from pra.arrays import Floats, denoised, names
from pra.energy.columns import COMMITMENT_TABLES
from pra.energy.commitment.make_whole import Run, charge_to_load, commitment_costs, find_runs
from pra.energy.commitment.running import Committed
from pra.energy.dispatch.awards import cleared_mw
from pra.energy.dispatch.results import Columns, Results
from pra.energy.market.products import ECONOMIC, EMERGENCY_TIER
from pra.lp.optimality import AT_BOUND
from pra.tables.spelling import quoted


class CommitmentResults(Results):
    _DECLARED = COMMITMENT_TABLES

    def __init__(self, committed: Committed) -> None:
        super().__init__(committed.dispatched)
        self.committed = committed
        self.ex_post = Results(committed.priced)

    def row_count(self, name: str) -> int:
        like = {"schedule": "resources", "elmp_reserve_prices": "reserve_prices"}
        return super().row_count(like.get(name, name))

    @cached_property
    def runs(self) -> list[Run]:
        return find_runs(self.committed)

    @cached_property
    def output_mw(self) -> Floats:
        """By interval and resource."""
        return denoised(cleared_mw(self.cleared, ("energy", *EMERGENCY_TIER)))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        committed = self.committed
        given = self.committed.given.timeline
        found = [*super().warnings, *committed.warnings, *self._search_warnings()]
        if (done := len(self.interval_names)) < len(given.intervals):
            found.append(
                f"Ctrl-C stopped the run after {done:,} of {len(given.intervals):,} intervals. The rest are left out."
            )
        if not (given.choice >= ECONOMIC).any():
            found.append("No resource has the status economic, so there was nothing to commit.")
        idle = (self.market.timeline.choice == ECONOMIC) & ~committed.online
        if committed.options.objective == "day_ahead" and idle[self._unserved_mw > AT_BOUND].any():
            found.append(
                "Load is not served while economic resources are off line: they could not help in time, or would cost "
                "more than that load at the VOLL. To start them at any cost, set shortages to refused, or run RAC."
            )
        if committed.steps:
            count = len({step.interval for step in committed.steps})
            found.append(
                f"Shortage or surplus steps were needed in {count:,} of {done:,} intervals. See the steps table."
            )
        at_cap = (self.at_buses.lmp >= self.market.price_cap - AT_BOUND).any(axis=1)
        if (full := at_cap & (self._intervals()["condition"] == "normal")).any():
            found.append(
                f"In {full.sum():,} of {done:,} intervals, first {quoted(self.interval_names[full][0])}, nothing is "
                "short but an LMP is at its cap: the resources on line can hardly make one more MW."
            )
        return tuple(found)

    def _search_warnings(self) -> list[str]:
        searches = self.committed.searches
        options = self.committed.options
        causes = {"time limit": f"The time limit of {options.time_limit_s:g} seconds", "interrupted": "Ctrl-C"}
        found = []
        for ended, cause in causes.items():
            if gaps := [search.gap_pct for search in searches if search.ended == ended]:
                days = f" on {len(gaps):,} of {len(searches):,} days" if len(searches) > 1 else ""
                proved = within(max(gaps)) if np.isfinite(gaps).all() else "to no gap at all"
                found.append(
                    f"{cause} ended the search{days}. The schedule is the best that was found, and is proved {proved}. "
                    f"The gap asked for was {options.gap_pct:g}%."
                )
        return found

    @cached_property
    def _commitment_costs(self) -> tuple[Floats, Floats]:
        return commitment_costs(self.committed)

    def _totals(self) -> Columns:
        searches = self.committed.searches
        (start_up, no_load) = self._commitment_costs
        whole = searches[0] if len(searches) == 1 else None
        more = {
            "start_up_usd": start_up.sum(),
            "no_load_usd": no_load.sum(),
            "lmp_make_whole_usd": sum(run.lmp_payment for run in self.runs) / 100,
            "elmp_make_whole_usd": sum(run.elmp_payment for run in self.runs) / 100,
            "objective_usd": whole.objective_usd if whole else np.nan,
            "bound_usd": whole.bound_usd if whole else np.nan,
            "gap_pct": max(search.gap_pct for search in searches),
        }
        figures = {name: _finite(np.array([value], dtype=np.float64)) for name, value in more.items()}
        return {**super()._totals(), **figures, "objective": names([self.committed.options.objective])}

    def _intervals(self) -> Columns:
        columns = dict(super()._intervals())
        floor = self.ex_post.market.emergencies.floor.max(axis=1)
        columns["cost_usd"] = denoised(columns["cost_usd"] + np.sum(self._commitment_costs, axis=(0, 2)))
        columns["elmp_energy_price"] = denoised(self.ex_post.at_buses.energy_price[:, 0])
        return columns | {"elmp_emergency_floor": denoised(np.where(floor > 0, floor, np.nan))}

    def _schedule(self) -> Columns:
        online = self.committed.online
        (start_up, no_load) = self._commitment_costs
        columns = self._long(
            {"resource": self.market.fleet.names}, mw=self.output_mw, start_up_usd=start_up, no_load_usd=no_load
        )
        return {**columns, "online": online.astype(np.int64).ravel()}

    def _buses(self) -> Columns:
        return {**super()._buses(), "elmp": denoised(self.ex_post.at_buses.lmp).ravel()}

    def _nodes(self) -> Columns:
        return {**super()._nodes(), "elmp": denoised(self.ex_post.at_nodes.lmp).ravel()}

    def _elmp_reserve_prices(self) -> Columns:
        return self.ex_post._reserve_prices()

    def _make_whole(self) -> Columns:
        runs = self.runs
        intervals = self.interval_names
        parts = {
            "start_up_usd": "start_up",
            "no_load_usd": "no_load",
            "offers_usd": "offers",
            "cost_usd": "cost",
            "lmp_revenue_usd": "lmp_revenue",
            "lmp_make_whole_usd": "lmp_payment",
            "elmp_revenue_usd": "elmp_revenue",
            "elmp_make_whole_usd": "elmp_payment",
        }
        return {
            "resource": names([self.market.fleet.names[run.resource] for run in runs]),
            "first_interval": names([intervals[run.span.start] for run in runs]),
            "last_interval": names([intervals[run.span.stop - 1] for run in runs]),
            **{column: np.array([getattr(run, part) for run in runs]) / 100 for column, part in parts.items()},
        }

    def _make_whole_charges(self) -> Columns:
        cleared = self.cleared
        bids = self.market.bids
        buses = self.market.network.buses
        bought_mw = cleared.values[:, cleared.model.bids.term].sum(axis=0) * (bids.kind == "demand")
        served_mw = np.maximum(self.market.load_mw - cleared.values[:, cleared.model.shed.term], 0.0).sum(axis=0)
        load_mwh = denoised(self._hours * (served_mw + np.bincount(bids.bus, bought_mw, len(buses))))
        paid = sum(run.lmp_payment for run in self.runs), sum(run.elmp_payment for run in self.runs)
        lmp, elmp = (np.array(charge_to_load(cents, load_mwh)) / 100 for cents in paid)
        return {"bus": names(buses), "load_mwh": load_mwh, "lmp_charge_usd": lmp, "elmp_charge_usd": elmp}

    def _steps(self) -> Columns:
        steps = self.committed.steps
        return {
            "interval": names([self.interval_names[step.interval] for step in steps]),
            "step": names([step.step for step in steps]),
            "name": names([step.name for step in steps]),
            "mw": np.array([step.mw for step in steps], dtype=np.float64),
        }

    def _searches(self) -> Columns:
        searches = self.committed.searches
        intervals = self.committed.given.timeline.intervals
        figures = ("objective_usd", "bound_usd", "gap_pct")
        return {
            "first_interval": names([intervals[search.span.start] for search in searches]),
            "last_interval": names([intervals[search.span.stop - 1] for search in searches]),
            **{name: _finite(np.array([getattr(search, name) for search in searches])) for name in figures},
            "ended": names([search.ended for search in searches]),
        }


def within(gap_pct: float) -> str:
    """It is rounded up, so as to claim no more than was proved.

    >>> within(0.0991)
    'within 0.1% of the least cost'
    """
    return f"within {np.ceil(gap_pct * 1000) / 1000:g}% of the least cost"


def _finite(values: Floats) -> Floats:
    """To the solver's six decimals. What was never proved is blank."""
    return np.where(np.isfinite(values), values.round(6) + 0.0, np.nan)
