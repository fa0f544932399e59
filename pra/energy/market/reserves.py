"""Reserve zones and requirements, each with the demand curve that prices it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from pra.arrays import Flags, Floats, names
from pra.energy.market import presets
from pra.energy.market.curves import (
    Curve,
    Step,
    fleet_loss_of_load,
    proxy_heat_rate,
    short_by,
    step_ends,
    up_to_mw,
    up_to_pct,
)
from pra.energy.market.products import COUNTED, PART_OF
from pra.energy.market.settings import Settings
from pra.energy.market.timeline import Timeline
from pra.tables.checks import among, distinct, given, groups, refuse_twins, refuse_unknown
from pra.tables.columns import SYSTEM
from pra.tables.spelling import key
from pra.tables.table import Notes, Table

_AXES = {"up_to_mw": up_to_mw, "up_to_pct": up_to_pct, "shortfall_over_mw": short_by}
_TAKE_LOSS_OF_LOAD = ("miso_schedule_28", "ercot_2014")
_NESTED = (("regulating", "regulating_spinning", "operating"), ("spinning", "ten_minute", "thirty_minute"))


@dataclass(frozen=True)
class Requirement:
    name: str
    zone: str
    mw: Floats
    """By interval."""
    curve: Curve
    """Empty for a generation-based requirement, which falls short only with the one that it is part of."""
    source: str


@dataclass(frozen=True)
class Reserves:
    zones: Mapping[str, tuple[str, ...]]
    """For System and each reserve zone: itself, then every zone around it, out to System."""
    bus_zone: tuple[str, ...]
    requirements: tuple[Requirement, ...]
    balance_curve: Curve
    """The power balance penalty curve, if there is one."""

    def buses_in(self, zone: str) -> Flags:
        return np.array([zone in self.zones[own] for own in self.bus_zone], dtype=bool)

    def market_wide(self, name: str) -> int | None:
        """The place of a market-wide requirement, if there is one."""
        return next((i for i, need in enumerate(self.requirements) if (need.name, need.zone) == (name, SYSTEM)), None)

    def market_wide_mw(self, name: str) -> Floats | None:
        return None if (place := self.market_wide(name)) is None else self.requirements[place].mw


def respell_zones(tables: dict[str, Table]) -> None:
    """Make blank, and every spelling of System, the same name."""
    places = {"buses": "reserve_zone", "reserve_zones": "inside", "requirements": "zone", "demand_curves": "zone"}
    for name, column in places.items():
        zones = [SYSTEM if not zone or key(zone) == key(SYSTEM) else zone for zone in tables[name][column]]
        tables[name] = tables[name].with_columns(**{column: names(zones)})


def check_reserves(tables: Mapping[str, Table], notes: Notes) -> None:
    zones = tables["reserve_zones"]
    needs = tables["requirements"]
    curves = tables["demand_curves"]
    refuse_twins(zones, ["zone"], notes)
    outermost = [i for i, zone in enumerate(zones["zone"]) if key(zone) == key(SYSTEM)]
    notes.refuse(zones, outermost, "zone", "System is the whole market. Delete the row.")
    graph = nx.DiGraph(list(zip(zones["zone"], zones["inside"], strict=True)))
    circular = {zone for cycle in nx.simple_cycles(graph) for zone in cycle} - {SYSTEM}
    notes.refuse(zones, among(zones, "zone", circular), "inside", "this puts the zone inside itself. Mend the chain.")
    if tables["buses"].sound and zones.sound:
        known = list(dict.fromkeys([SYSTEM, *tables["buses"]["reserve_zone"], *zones["zone"]]))
        for table, column in ((zones, "inside"), (needs, "zone"), (curves, "zone")):
            refuse_unknown(table, column, known, "a zone in the buses or reserve_zones table", notes)
    refuse_twins(needs, ["requirement", "zone"], notes)
    for table in (needs, curves):
        zonal = among(table, "requirement", ("energy", *PART_OF)) & (table["zone"] != SYSTEM)
        notes.refuse(table, zonal, "zone", "this one is only market-wide. Leave the zone blank.")
    if needs.sound:
        _check_totals(needs, notes)
    if curves.sound:
        _check_steps(curves, needs, notes)
    _check_loss_of_load(tables["loss_of_load"], notes)


def _check_totals(needs: Table, notes: Notes) -> None:
    record_of = {need: records[0] for need, records in groups(needs, "requirement", "zone").items()}
    for (name, zone), record in record_of.items():
        if name in PART_OF and (PART_OF[name], SYSTEM) not in record_of:
            notes.refuse(needs, [record], "requirement", f"it needs a market-wide {PART_OF[name]} one too. Add it.")
        if name == "replacement" and needs["profile"][record]:
            notes.refuse(needs, [record], "profile", "replacement reserve is a fixed amount. Leave this blank.")
        inner = [part for chain in _NESTED if name in chain for part in chain[: chain.index(name)]]
        for part in (record_of[part, zone] for part in inner if (part, zone) in record_of):
            if needs["mw"][part] > needs["mw"][record] and needs["profile"][part] == needs["profile"][record]:
                fault = f"{name} includes {needs['requirement'][part]}, but is less. Is it the total?"
                notes.warn(needs, [record], "mw", fault)


def _check_steps(curves: Table, needs: Table, notes: Notes) -> None:
    filled = np.sum([given(curves, axis) for axis in _AXES], axis=0)
    notes.refuse(curves, filled != 1, "up_to_mw", f"fill exactly one of {', '.join(_AXES)}.")
    balance = (curves["requirement"] == "energy") & (filled == 1) & ~given(curves, "shortfall_over_mw")
    notes.refuse(curves, balance, "shortfall_over_mw", "an energy curve goes by the shortfall. Enter it here instead.")
    required = groups(needs, "requirement", "zone")
    for need, records in groups(curves, "requirement", "zone").items() if (filled == 1).all() else ():
        if need[0] != "energy" and need not in required:
            if needs.sound:
                notes.warn(curves, records[:1], "requirement", "there is no such requirement, so this curve is idle.")
            continue
        mw = needs["mw"][required[need][0]] if need in required else 0.0
        ends = {i: (step := _step(curves, i)).mw + step.share * mw for i in records}
        records.sort(key=lambda i: (-curves["price_usd_mwh"][i], ends[i]))
        rising = [i for i, dearer in zip(records[1:], records, strict=False) if ends[i] <= ends[dearer]]
        fault = "a dearer step, or the same one, already covers these MW. Make the price fall as more clears."
        notes.refuse(curves, rising, "price_usd_mwh", fault)
        last = ends[records[-1]]
        if not rising and need[0] != "energy" and abs(last - mw) > 1e-6:
            fault = f"the curve ends at {last:,.12g} MW and the requirement is {mw:,.12g}. Past the lesser it is $0."
            notes.warn(curves, records[-1:], "price_usd_mwh", fault)
        if need[0] == "energy" and last != 0:
            notes.refuse(curves, records[-1:], "shortfall_over_mw", "the cheapest step must start at 0. Enter 0.")


def _check_loss_of_load(table: Table, notes: Notes) -> None:
    order = np.argsort(table["up_to_mw"], kind="stable")
    rising = order[1:][np.diff(table["probability"][order]) > 0]
    notes.refuse(table, rising, "probability", "it is higher than with less reserve. Make it fall, or hold.")


def _step(curves: Table, record: int) -> Step:
    axis = next(axis for axis in _AXES if not math.isnan(curves[axis][record]))
    return _AXES[axis](float(curves[axis][record]), float(curves["price_usd_mwh"][record]))


def build_reserves(
    tables: Mapping[str, Table], settings: Settings, voll: float, timeline: Timeline, notes: Notes
) -> Reserves:
    needs = tables["requirements"]
    table = tables["demand_curves"]
    zones = _zones(tables)
    published = presets.PRESETS[settings.preset].curves(_basis(tables, settings, voll))
    if len(tables["loss_of_load"]) and settings.preset not in _TAKE_LOSS_OF_LOAD:
        notes.warnings.append(f"{tables['loss_of_load'].source}: the {settings.preset} preset does not use it.")
    own = groups(table, "requirement", "zone")
    mw = timeline.scaled(needs, "mw")
    found = {}
    for record, (name, zone) in enumerate(zip(needs["requirement"], needs["zone"], strict=True)):
        depth = len(zones[zone]) - 1
        depths = range(depth, presets.SYSTEM, -1) if depth else [presets.SYSTEM]
        curve = next((published[name, d] for d in depths if (name, d) in published), ())
        source = settings.preset
        if (name, zone) in own:
            curve = _own_curve(table, own[name, zone])
            source = table.spec.name
        elif not curve and not name.startswith("generation_"):
            area = "zonal" if depth else "market-wide"
            fault = f"{settings.preset} has no curve for a {area} {name} requirement. Add one to demand_curves."
            notes.refuse(needs, [record], "requirement", fault)
        elif not depth and (assumed := _assumption(name, tables, settings)):
            notes.warn(needs, [record], "requirement", assumed)
        if name in COUNTED and not among(tables["offers"], "product", COUNTED[name]).any() and needs["mw"][record]:
            notes.warn(needs, [record], "requirement", "nothing on offer counts toward it, so it is always short.")
        found[name, zone] = Requirement(name, zone, mw[:, record], curve, source if curve else "")
    if replacement := found.pop(("replacement", SYSTEM), None):
        found["thirty_minute", SYSTEM] = _extended(found["thirty_minute", SYSTEM], replacement, notes)
    energy = ("energy", SYSTEM)
    balance = _own_curve(table, own[energy]) if energy in own else published.get(("energy", presets.SYSTEM), ())
    return Reserves(zones, tuple(tables["buses"]["reserve_zone"]), tuple(found.values()), balance)


def _zones(tables: Mapping[str, Table]) -> dict[str, tuple[str, ...]]:
    outer = dict(zip(tables["reserve_zones"]["zone"], tables["reserve_zones"]["inside"], strict=True))

    def outward(zone: str) -> tuple[str, ...]:
        return (zone,) if zone == SYSTEM else (zone, *outward(outer.get(zone, SYSTEM)))

    return {zone: outward(zone) for zone in (SYSTEM, *outer, *distinct(tables["buses"], "reserve_zone"))}


def _own_curve(curves: Table, records: list[int]) -> Curve:
    return tuple(sorted((_step(curves, i) for i in records), key=lambda step: (-step.price, step.share, step.mw)))


def _extended(base: Requirement, extra: Requirement, notes: Notes) -> Requirement:
    """ISO-NE's replacement reserve lengthens the thirty-minute curve. Its price does not add to that curve's."""
    if not base.curve or not extra.curve:
        return base
    if extra.curve[0].price > base.curve[-1].price:
        notes.problems.append("demand_curves: replacement reserve is dearer than thirty_minute. Lower its price.")
    mw = float(extra.mw[0])
    first = [replace(step, mw=step.mw - step.share * mw) for step in base.curve]
    ends = step_ends(extra.curve, np.array([mw]))[0]
    then = [short_by(mw - end, step.price) for step, end in zip(extra.curve, ends, strict=True)]
    return replace(base, mw=base.mw + mw, curve=(*first, *then))


def _peaker_proxy_price(tables: Mapping[str, Table], settings: Settings) -> float:
    """NaN where the market does not give enough to find it."""
    if not math.isnan(settings.peaker_proxy_usd_mwh):
        return settings.peaker_proxy_usd_mwh
    heat_rate = settings.proxy_heat_rate_mmbtu_mwh
    if math.isnan(heat_rate) and len(tables["peaker_offers"]):
        heat_rate = proxy_heat_rate(tables["peaker_offers"])
    return settings.gas_price_usd_mmbtu * heat_rate


def _basis(tables: Mapping[str, Table], settings: Settings, voll: float) -> presets.Basis:
    resources = tables["resources"]
    chances = tables["loss_of_load"]
    return presets.Basis(
        voll,
        presets.SYSTEM_VOLL if math.isnan(settings.system_voll_usd_mwh) else settings.system_voll_usd_mwh,
        float(np.fmax(presets.CONTINGENCY_OFFER_CAP, _peaker_proxy_price(tables, settings))),
        settings.largest_contingency_pct,
        fleet_loss_of_load(resources["max_mw"][resources["kind"] != "stored_energy"]),
        sorted(zip(chances["up_to_mw"].tolist(), chances["probability"].tolist(), strict=True)),
    )


def _assumption(name: str, tables: Mapping[str, Table], settings: Settings) -> str:
    """What a preset's market-wide curve has had to assume."""
    preset = settings.preset
    assumed = []
    if preset.startswith("miso") and name == "regulating" and math.isnan(_peaker_proxy_price(tables, settings)):
        assumed.append(
            "with no peaker proxy price, a shortage is priced at $100. Set peaker_proxy_usd_mwh, or "
            "gas_price_usd_mmbtu with a proxy heat rate."
        )
    if name == "operating" and preset in _TAKE_LOSS_OF_LOAD and not len(tables["loss_of_load"]):
        instead = "falls evenly from 2,000 to 5,000 MW" if preset == "ercot_2014" else "comes from the fleet's sizes"
        assumed.append(f"with no loss_of_load table, the probability {instead}.")
    if name == "operating" and preset == "miso_schedule_28" and math.isnan(settings.system_voll_usd_mwh):
        assumed.append(f"system_voll_usd_mwh is not set, and is taken as ${presets.SYSTEM_VOLL:,.0f}.")
    return " ".join(assumed)
