"""The result tables of a dispatch."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Floats, denoised, names
from pra.energy.columns import DISPATCH_TABLES, FURTHER_TABLES, RESERVE_PRICES
from pra.energy.dispatch import prices
from pra.energy.dispatch.awards import cleared_mw, dispatch_targets, evaluate
from pra.energy.dispatch.clearing import Cleared
from pra.energy.market.curves import step_ends
from pra.energy.market.network import Limit
from pra.energy.market.products import EMERGENCY_TIER, RESERVES
from pra.lp.optimality import AT_BOUND
from pra.tables.columns import SYSTEM
from pra.tables.results import ResultTable

Columns = Mapping[str, AnyArray]


class Results:
    """Builds each table when it is asked for, since those of a year run to millions of rows."""

    _DECLARED: Mapping[str, ResultTable] = DISPATCH_TABLES

    def __init__(self, cleared: Cleared) -> None:
        self.cleared = cleared
        self.market = cleared.market
        self._model = cleared.model
        self.interval_names = names(self.market.timeline.intervals)[cleared.intervals]
        self._hours = self.market.settings.interval_h

    @cached_property
    def declared(self) -> dict[str, ResultTable]:
        """The tables of this result. Some come only with the inputs that they are about."""
        market = self.market
        priced_limits = len(market.tables["limit_curves"]) or len(market.deployments.cases)
        has = {
            "bids": len(market.bids.names),
            "deployments": len(market.deployments.cases),
            "congestion": priced_limits,
        }
        return {name: table for name, table in self._DECLARED.items() if name not in FURTHER_TABLES or has[name]}

    def table(self, name: str) -> pd.DataFrame:
        build: Callable[[], Columns] = getattr(self, f"_{name}")
        columns = build()
        return pd.DataFrame({column: columns[column] for column in self.declared[name].columns}, copy=False)

    def row_count(self, name: str) -> int:
        """Of a table with rows for each interval, without building it. Any other counts as 1."""
        market = self.market
        each = {
            "intervals": 1,
            "buses": len(market.network.buses),
            "nodes": len(market.network.nodes),
            "resources": len(market.fleet.names),
            "reserve_prices": len(self._zones),
            "requirements": len(market.reserves.requirements),
            "flows": len(market.network.limits),
            "bids": len(market.bids.names),
            "deployments": len(market.deployments.cases),
            "congestion": len(market.network.buses),
        }
        return each[name] * len(self.interval_names) if name in each else 1

    @cached_property
    def at_buses(self) -> prices.Prices:
        return prices.bus_prices(self.cleared)

    @cached_property
    def at_nodes(self) -> prices.Prices:
        return prices.node_prices(self.cleared, self.at_buses)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = list(self.market.warnings)
        of_all = f"of {len(self.interval_names):,} intervals"
        if count := int((self._unserved_mw > AT_BOUND).sum()):
            mwh = self._unserved_mw.sum() * self._hours
            found.append(f"{mwh:,.3f} MWh of load is not served, in {count:,} {of_all}.")
        if count := int((self._losses_mw < -AT_BOUND).sum()):
            found.append(
                f"Losses are below 0 in {count:,} {of_all}, down to {self._losses_mw.min():,.3f} MW, so output is less "
                "than the load served. Check the signs of loss_sensitivity, or raise loss_offset_mw."
            )
        if count := int((self.cleared.optimum[:, self._model.excess.term] > AT_BOUND).any(axis=1).sum()):
            found.append(f"A flow passes its limit, at the price of its demand curve, in {count:,} {of_all}.")
        return tuple(found)

    @property
    def _zones(self) -> list[str]:
        return list(self.market.reserves.zones) if self.market.reserves.requirements else []

    @cached_property
    def _unserved_mw(self) -> Floats:
        return evaluate(self.cleared.optimum, self._model.shed.total() + self._model.unbalanced.total())[:, 0]

    @cached_property
    def _losses_mw(self) -> Floats:
        return evaluate(self.cleared.optimum, self._model.withdrawn + self._model.unbalanced.total())[:, 0]

    def _long(self, labels: Mapping[str, Sequence[str]], **values: Floats) -> Columns:
        """Arrays by interval and item as columns, with a row for each pair."""
        count = len(next(iter(labels.values())))
        columns = {"interval": np.repeat(self.interval_names, count)}
        columns |= {name: np.tile(names(label), len(self.interval_names)) for name, label in labels.items()}
        return columns | {name: denoised(values.pop(name)).ravel() for name in list(values)}

    def _totals(self) -> Columns:
        each = self._intervals()
        sums = {
            "cost_usd": each["cost_usd"].sum(),
            "shortage_cost_usd": each["shortage_cost_usd"].sum(),
            "load_mwh": each["load_mw"].sum() * self._hours,
            "unserved_mwh": each["unserved_mw"].sum() * self._hours,
        }
        counts = {"intervals": len(self.interval_names), "short_intervals": (each["condition"] != "normal").sum()}
        return {name: np.array([value]) for name, value in (sums | counts).items()}

    def _intervals(self) -> Columns:
        cleared = self.cleared
        model = self._model
        floor = self.market.emergencies.floor[cleared.intervals].max(axis=1)
        unbalanced_mw = evaluate(cleared.optimum, model.unbalanced.total())[:, 0]
        priced = [step.price > 0 for need in self.market.reserves.requirements for step in need.curve]
        short = (cleared.optimum[:, model.shortfall.term[np.flatnonzero(priced)]] > AT_BOUND).any(axis=1)
        condition = np.select(
            [cleared.deficient | (unbalanced_mw > AT_BOUND), self._unserved_mw > AT_BOUND, short],
            ["energy deficiency", "load shed", "reserve shortage"],
            "normal",
        )
        figures = {
            "load_mw": self.market.load_mw[cleared.intervals].sum(axis=1),
            "losses_mw": self._losses_mw,
            "unserved_mw": self._unserved_mw,
            "energy_price": self.at_buses.energy_price[:, 0],
            "mileage_price": prices.mileage_price(cleared),
            "emergency_floor": np.where(floor > 0, floor, np.nan),
            "cost_usd": cleared.cost_usd_h * self._hours,
            "shortage_cost_usd": cleared.shortage_cost_usd_h * self._hours,
        }
        labels = {"interval": self.interval_names.copy(), "condition": condition.astype(object)}
        return labels | {name: denoised(values) for name, values in figures.items()}

    def _buses(self) -> Columns:
        return self._long(
            {"bus": self.market.network.buses},
            **vars(self.at_buses),
            load_mw=self.market.load_mw[self.cleared.intervals],
            unserved_mw=self.cleared.optimum[:, self._model.shed.term],
        )

    def _nodes(self) -> Columns:
        nodes = self.market.network.nodes
        return self._long({"node": [n.name for n in nodes], "kind": [n.kind for n in nodes]}, **vars(self.at_nodes))

    def _resources(self) -> Columns:
        cleared = self.cleared
        fleet = self.market.fleet
        return self._long(
            {"resource": fleet.names},
            **{f"{product}_target_mw": mw for product, mw in dispatch_targets(cleared).items()},
            **{f"{product}_mw": cleared_mw(cleared, [product]) for product in RESERVES},
            lmp=self.at_buses.lmp[:, fleet.bus],
            energy_mw=cleared_mw(cleared, ("energy", *EMERGENCY_TIER)),
            emergency_mw=cleared_mw(cleared, EMERGENCY_TIER),
        )

    def _reserve_prices(self) -> Columns:
        by_zone = {
            name: np.array([prices.reserve_price(self.cleared, zone, *sold) for zone in self._zones]).T
            for name, sold in RESERVE_PRICES.items()
        }
        return self._long({"zone": self._zones}, **by_zone)

    def _requirements(self) -> Columns:
        cleared = self.cleared
        needs = self.market.reserves.requirements
        held_mw = evaluate(cleared.values, self._model.held)
        required_mw = np.array([need.mw[cleared.intervals] for need in needs]).T.reshape(held_mw.shape)
        return self._long(
            {"requirement": [need.name for need in needs], "zone": [need.zone for need in needs]},
            required_mw=required_mw,
            cleared_mw=held_mw,
            shortfall_mw=np.maximum(required_mw - held_mw, 0.0),
            shadow_price=cleared.duals[:, self._model.requirements.term],
        )

    def _flows(self) -> Columns:
        limits = self.market.network.limits
        flow_mw = denoised(evaluate(self.cleared.values, self._model.flows))
        return self._long(
            {"kind": [limit.kind for limit in limits], "name": [limit.name for limit in limits]},
            flow_mw=flow_mw,
            limit_mw=_limit_mw(limits, flow_mw),
            shadow_price=prices.limit_prices(self.cleared),
        )

    def _bids(self) -> Columns:
        bids = self.market.bids
        return self._long(
            {"bid": bids.names, "kind": list(bids.kind)},
            cleared_mw=self.cleared.values[:, self._model.bids.term],
            lmp=self.at_buses.lmp[:, bids.bus],
        )

    def _deployments(self) -> Columns:
        cleared = self.cleared
        zonal = self._model.zonal
        deployments = self.market.deployments
        cases = deployments.cases
        required_mw = cleared.values[:, zonal.required.term]
        flow_mw = evaluate(cleared.values, self._model.flows)[:, [case.monitored for case in cases]]
        for column, case in enumerate(cases):
            deployed_mw = case.shift[cleared.intervals] * required_mw[:, zonal.of(deployments, case.requirement)]
            flow_mw[:, column] += case.event_mw[cleared.intervals] + deployed_mw.sum(axis=1)
        labels = {
            "kind": [case.limit.kind for case in cases],
            "name": [case.limit.name for case in cases],
            "reserve": [case.reserve for case in cases],
            "event_zone": [case.event_zone for case in cases],
        }
        limit_mw = _limit_mw([case.limit for case in cases], flow_mw)
        return self._long(labels, flow_mw=flow_mw, limit_mw=limit_mw, shadow_price=prices.deployment_prices(cleared))

    def _congestion(self) -> Columns:
        parts = prices.congestion_parts(self.cleared)
        whole = self.at_buses.congestion_price
        capped = np.round(whole - sum(parts.values()), 6)
        return self._long({"bus": self.market.network.buses}, congestion_price=whole, **parts, price_cap_effect=capped)

    def _demand_curves(self) -> Columns:
        reserves = self.market.reserves
        rows = []
        for need in (need for need in reserves.requirements if need.curve):
            ends = denoised(step_ends(need.curve, need.mw[self.cleared.intervals[:1]])[0]).tolist()
            for step, start, end in zip(need.curve, [0.0, *ends], ends, strict=False):
                if end > start:
                    rows.append([need.name, need.zone, start, end, step.price, step.per_energy_price, need.source])
        own = "energy" in self.market.tables["demand_curves"]["requirement"]
        source = "demand_curves" if own else self.market.settings.preset
        starts = [abs(step.mw) for step in reversed(reserves.balance_curve)]
        for step, start, end in zip(reversed(reserves.balance_curve), starts, [*starts[1:], np.nan], strict=False):
            rows.append(["energy", SYSTEM, start, end, step.price, 0.0, source])
        return {
            name: np.array([row[i] for row in rows], dtype=np.float64 if unit else object)
            for i, (name, (unit, _)) in enumerate(DISPATCH_TABLES["demand_curves"].columns.items())
        }


def _limit_mw(limits: Sequence[Limit], flow_mw: Floats) -> Floats:
    """The limit in the direction of each flow, or NaN."""
    limit_mw = np.where(flow_mw < 0, [-k.lowest_mw for k in limits], [k.highest_mw for k in limits])
    return np.where(np.isinf(limit_mw), np.nan, limit_mw)
