"""Build the fleet and the system from a study's checked tables, and variants of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.adequacy.simulation.lost_load import Program, Store
from pra.adequacy.simulation.network import Network
from pra.adequacy.simulation.outages import Failing
from pra.adequacy.simulation.system import AMPLE_MW, Season, System
from pra.adequacy.study.fleet import Fleet, build_fleet
from pra.adequacy.study.forecast_error import error_levels
from pra.adequacy.study.maintenance import schedule
from pra.adequacy.study.names import season_hours, season_names, sorted_names
from pra.adequacy.study.schema import FAILING_KINDS, WEATHER_KINDS
from pra.adequacy.study.settings import Settings
from pra.arrays import Flags, Floats, Ints, positions, ratio, sum_by
from pra.tables.seasons import by_season, rows_in
from pra.tables.table import Table

_IMPORT_LEVELS = 1000
_HOURLY = ("load_mw", "wind_pct", "solar_pct", "temperature_f")

Weather = Mapping[str, Floats]
"""The load table's figures in one season, each by weather year, area and hour."""
Span = tuple[str, float, int]
"""A season's name, its days, and its hours of load."""


@dataclass(frozen=True)
class Model:
    tables: Mapping[str, Table]
    settings: Settings
    fleet: Fleet
    system: System
    weather: Sequence[Weather]
    class_mw: Sequence[Floats]
    """For each season, what each class has before forced outages: by class, weather year and hour."""
    planned_first_day: Ints
    """By weather year and unit, in simulated days from the start of the first season."""
    planned_days: Ints


def build_model(tables: Mapping[str, Table], settings: Settings) -> Model:
    load = tables["load"]
    given = tables["seasons"]
    areas = sorted_names(load, "area")
    years = sorted_names(load, "weather_year") or [""]
    seasons = season_names(given)
    hours = season_hours(given).astype(int) if len(given) else np.array([len(load) // (len(areas) * len(years))])
    days = np.where(np.isnan(given["days"]), hours / 24, given["days"]) if len(given) else hours / 24
    fleet = build_fleet(tables["units"], seasons, areas, tables["past_output"])
    weather = _weather(load, areas, years, hours, settings)
    spans = list(zip(seasons, days.tolist(), hours.tolist(), strict=True))
    return _assembled(tables, settings, fleet, weather, areas, years, spans)


def resized(model: Model, units: Flags, share: float, never_fails: bool = False) -> System:
    """The system with a share of some units' MW. It draws the same outages, and keeps the dates of maintenance."""
    whole, factor = model.fleet, np.where(units, share, 1.0)
    fleet = replace(whole, mw=whole.mw * factor, storage_mwh=whole.storage_mwh * factor)
    tables = {**model.tables, "cold_outages": _cold_share(model, fleet)}
    system = model.system
    planned = (model.planned_first_day, model.planned_days)
    given = model.weather, system.areas, system.weather_years, _spans(system)
    built = _assembled(tables, model.settings, fleet, *given, planned).system
    seasons = []
    for s, (season, old) in enumerate(zip(built.seasons, system.seasons, strict=True)):
        at_risk_mw = (fleet.mw[s] * ~(units & never_fails))[_failing_units(whole, s)]
        seasons.append(replace(season, failing=replace(old.failing, mw=at_risk_mw)))
    return replace(built, seasons=tuple(seasons))


def island(model: Model, area: int, load_share: Floats, units: Flags) -> Model:
    """Some units of an area and a share of its load in each season, with no help from outside."""
    fleet = replace(model.fleet, mw=model.fleet.mw * units)
    system = model.system
    tables = {**model.tables, "cold_outages": _cold_share(model, fleet)}
    tables |= {name: tables[name].take(np.arange(0)) for name in ("non_firm_imports", "transfer_limits")}
    weather = [
        {name: values[:, [area]] * (share if name == "load_mw" else 1) for name, values in hourly.items()}
        for hourly, share in zip(model.weather, load_share, strict=True)
    ]
    places = [system.areas[area]], system.weather_years
    return _assembled(tables, model.settings, replace(fleet, area=0 * fleet.area), weather, *places, _spans(system))


def _spans(system: System) -> list[Span]:
    return [(season.name, season.days, season.load_hours) for season in system.seasons]


def _cold_share(model: Model, part: Fleet) -> Table:
    """A part of a class has its share of the class's cold-weather outages."""
    cold = model.tables["cold_outages"]
    whole = model.fleet
    in_area = positions(cold["area"], model.system.areas)[:, None] == whole.area
    members = in_area & (positions(cold["class"], whole.classes)[:, None] == whole.resource_class)
    share = ratio(members @ part.mw.max(axis=0), members @ whole.mw.max(axis=0), 0.0)
    return cold.with_columns(mw_per_degree=cold["mw_per_degree"] * share)


def _assembled(
    tables: Mapping[str, Table],
    settings: Settings,
    fleet: Fleet,
    weather: Sequence[Weather],
    areas: Sequence[str],
    years: Sequence[str],
    spans: Sequence[Span],
    maintenance: tuple[Ints, Ints] | None = None,
) -> Model:
    simulated = sum(hours for _, _, hours in spans) / (24 * sum(days for _, days, _ in spans))
    first_day, planned_days = maintenance or _maintenance(fleet, weather, simulated, settings)
    built = []
    class_mw = []
    start = 24 * first_day
    for s, (name, days, hours) in enumerate(spans):
        length = weather[s]["load_mw"].shape[2]
        planned = np.clip(start, 0, length), np.clip(start + 24 * planned_days, 0, length)
        capacity_mw, by_class = _capacity_mw(fleet, s, weather[s], planned, tables["cold_outages"], areas)
        capacity_mw[..., hours:] = AMPLE_MW
        class_mw.append(by_class)
        built.append(
            Season(
                name=name,
                days=days,
                load_hours=hours,
                load_mw=weather[s]["load_mw"],
                capacity_mw=capacity_mw,
                failing=_failing(fleet, s, planned),
                import_mw=_import_mw(tables["non_firm_imports"], name, areas),
                stores=_stores(fleet, s),
                programs=_programs(fleet, s),
                network=_network(tables["transfer_limits"], name, areas),
                programs_first=settings.demand_response_first,
            )
        )
        start = start - length
    error_pct, probability = _forecast_error(tables["forecast_errors"], settings)
    levels = 1 + error_pct / 100, probability
    focus_days = min(settings.target_days, 10 * (settings.season_floor_days or np.inf) if len(built) > 1 else np.inf)
    system = System(tuple(areas), tuple(years), tuple(built), *levels, len(fleet.classes), focus_days)
    return Model(
        tables=tables,
        settings=settings,
        fleet=fleet,
        system=system,
        weather=weather,
        class_mw=class_mw,
        planned_first_day=first_day,
        planned_days=planned_days,
    )


def _weather(load: Table, areas: list[str], years: list[str], hours: Ints, settings: Settings) -> list[Weather]:
    first = load["hour"].min() if np.isnan(settings.first_hour) else settings.first_hour
    hour = (load["hour"] - first).astype(np.intp) % hours.sum()
    whole = np.zeros((len(_HOURLY), len(years), len(areas), hours.sum()))
    cells = positions(load["weather_year"], years), positions(load["area"], areas), hour
    for values, column in zip(whole, _HOURLY, strict=True):
        values[cells] = np.nan_to_num(load[column])
    parts = np.split(whole, np.cumsum(hours)[:-1], axis=3)
    return [dict(zip(_HOURLY, np.pad(p, [(0, 0)] * 3 + [(0, -p.shape[3] % 24)]), strict=True)) for p in parts]


def _maintenance(fleet: Fleet, weather: Sequence[Weather], simulated: float, settings: Settings) -> tuple[Ints, Ints]:
    """Net peaks count from each season's rated MW, so that a season with low ratings is spared."""
    peaks = []
    for s, hourly in enumerate(weather):
        net_mw = hourly["load_mw"].copy()
        for kind in (*FAILING_KINDS, *WEATHER_KINDS, "intermittent"):
            mw = sum_by(fleet.area, fleet.unforced_mw[s] * (fleet.kind == kind), net_mw.shape[1])[:, None]
            net_mw -= mw * hourly[f"{kind}_pct"] / 100 if kind in WEATHER_KINDS else mw
        peaks.append(net_mw.reshape(*net_mw.shape[:2], -1, 24).max(axis=3))
    peak_mw = np.concatenate(peaks, axis=2)
    days = np.minimum(np.floor(fleet.planned_outage_days * simulated + 0.5), peak_mw.shape[2]).astype(np.intp)
    return schedule(peak_mw, fleet.area, fleet.mw.max(axis=0), days, settings.fixed_maintenance_pct / 100), days


def _capacity_mw(
    fleet: Fleet, s: int, weather: Weather, planned: tuple[Ints, Ints], cold: Table, areas: Sequence[str]
) -> tuple[Floats, Floats]:
    """The MW before forced outages: by weather year, area and hour, and by class, weather year and hour."""
    years, _, hours = weather["load_mw"].shape
    by_area = np.zeros_like(weather["load_mw"])
    by_class = np.zeros((len(fleet.classes), years, hours))
    chilled = {pair: i for i, pair in enumerate(zip(cold["area"], cold["class"], strict=True))}
    for area, resource_class in sorted(set(zip(fleet.area, fleet.resource_class, strict=True))):
        units = np.flatnonzero((fleet.area == area) & (fleet.resource_class == resource_class))
        kind, mw = fleet.kind[units[0]], fleet.mw[s, units]
        if kind in WEATHER_KINDS:
            available = fleet.unforced_mw[s, units].sum() * weather[f"{kind}_pct"][:, area] / 100
        elif kind == "intermittent":
            available = np.full((years, hours), fleet.unforced_mw[s, units].sum())
        elif kind in FAILING_KINDS:
            day = np.arange(0, hours, 24)[:, None]
            away = (planned[0][:, None, units] <= day) & (day < planned[1][:, None, units])
            available = (~away * mw).sum(axis=2).repeat(24, axis=1)
            if (row := chilled.get((areas[area], fleet.classes[resource_class]))) is not None:
                degrees = np.maximum(cold["below_f"][row] - weather["temperature_f"][:, area], 0)
                unforced = (~away * fleet.unforced_mw[s, units]).sum(axis=2).repeat(24, axis=1)
                available -= np.minimum(degrees * cold["mw_per_degree"][row], unforced)
        else:
            continue
        by_area[:, area] += available
        by_class[resource_class] += available
    return by_area, by_class


def _failing_units(fleet: Fleet, s: int) -> Ints:
    return np.flatnonzero(np.isin(fleet.kind, FAILING_KINDS) & (fleet.outage_rate[s] > 0) & (fleet.mw[s] > 0))


def _failing(fleet: Fleet, s: int, planned: tuple[Ints, Ints]) -> Failing:
    units = _failing_units(fleet, s)
    rate, mttr_h = fleet.outage_rate[s, units], fleet.mttr_h[s, units]
    mttf_h = np.clip(mttr_h * (1 - rate) / rate, 1, 1e12)
    start, end = (np.ascontiguousarray(hour[:, units]) for hour in planned)
    return Failing(fleet.area[units], fleet.resource_class[units], fleet.mw[s, units], mttf_h, mttr_h, start, end)


def _stores(fleet: Fleet, s: int) -> tuple[Store, ...]:
    """Longest first. Units that differ only in size act as one."""
    pooled: dict[tuple[float, int, int, float], float] = {}
    for u in np.flatnonzero((fleet.kind == "storage") & (fleet.mw[s] > 0)):
        duration_h = round(fleet.storage_mwh[s, u] / fleet.mw[s, u], 9)
        alike = duration_h, int(fleet.area[u]), int(fleet.resource_class[u]), fleet.efficiency[s, u]
        pooled[alike] = pooled.get(alike, 0.0) + fleet.mw[s, u] * (1 - fleet.outage_rate[s, u])
    return tuple(
        Store(area, resource_class, mw, mw * duration_h, efficiency)
        for (duration_h, area, resource_class, efficiency), mw in sorted(pooled.items(), reverse=True)
    )


def _programs(fleet: Fleet, s: int) -> tuple[Program, ...]:
    """Those with the most calls come first."""
    units = sorted(np.flatnonzero(fleet.kind == "demand_response"), key=lambda u: -fleet.calls[s, u])
    mw = fleet.unforced_mw[s]
    return tuple(Program(int(fleet.area[u]), mw[u], fleet.calls[s, u], int(fleet.call_h[s, u])) for u in units if mw[u])


def _import_mw(imports: Table, season: str, areas: Sequence[str]) -> Floats:
    """Straight lines join the percentiles, and the first and last hold beyond them."""
    levels = np.zeros((len(areas), _IMPORT_LEVELS))
    middles = 100 * (np.arange(_IMPORT_LEVELS) + 0.5) / _IMPORT_LEVELS
    for _, (area,), records in by_season(imports, ["area"], [season]):
        records.sort(key=imports["percentile"].__getitem__)
        levels[areas.index(area)] = np.interp(middles, imports["percentile"][records], imports["mw"][records])
    return levels if levels.any() else levels[:0]


def _network(limits: Table, season: str, areas: Sequence[str]) -> Network:
    rows = rows_in(limits, season)
    limit_mw = np.zeros((len(areas), len(areas)))
    ends = positions(limits["from_area"][rows], areas), positions(limits["to_area"][rows], areas)
    limit_mw[ends] = np.nan_to_num(limits["limit_mw"][rows], nan=np.inf)
    return Network.of(limit_mw)


def _forecast_error(errors: Table, settings: Settings) -> tuple[Floats, Floats]:
    if not len(errors):
        return error_levels(settings.load_error_pct, settings.load_error_step, int(settings.load_error_levels))
    order = np.argsort(errors["error_pct"])
    return errors["error_pct"][order], errors["probability_pct"][order] / errors["probability_pct"].sum()
