"""Accredit the fleet: UCAP, Direct-LOL by class, each unit's share of its class, and the cap on hybrids."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from pra.adequacy.simulation.model import Model
from pra.adequacy.simulation.network import NEGLIGIBLE_MW
from pra.adequacy.simulation.outages import hourly_out_mw
from pra.adequacy.simulation.sampling import Batch, Draw
from pra.adequacy.simulation.simulator import Simulator
from pra.adequacy.simulation.system import System
from pra.adequacy.study.schedule53 import TIGHT_HOURS, TIGHT_SHARE, intermediate_mw
from pra.adequacy.study.schema import WEATHER_KINDS
from pra.adequacy.study.unit_records import Tiers, tiers_from_records
from pra.arrays import Floats, Ints, positions, ratio, sum_by
from pra.errors import InputError
from pra.tables.seasons import rows_in

STORAGE_UCAP = 0.95
ALWAYS_UCAP = ("demand_response", "btmg", "firm_import")
"""Load Modifying and external resources are outside Direct-LOL and Schedule 53."""


@dataclass(frozen=True)
class Accreditation:
    """Each is by season and unit, except those of classes."""

    ucap_mw: Floats
    class_ucap_mw: Floats
    class_direct_lol_mw: Floats
    """NaN in a season that has no loss-of-load hour."""
    lol_hours: Floats
    """By season: how many sampled hours Direct-LOL rests on."""
    class_mw: Floats
    """On the study's basis."""
    isac_mw: Floats
    schedule_53_mw: Floats
    """The unit's share of UCAP."""
    direct_lol_mw: Floats
    """Its share of its class's Direct-LOL."""
    share_mw: Floats
    """On the study's basis, which in a transition lies between those two."""
    sac_mw: Floats
    """After the cap on hybrids."""
    is_sampled: bool
    """Whether the basis rests on samples, as Direct-LOL and ELCC do."""

    def blended_mw(self, direct_lol_share: float) -> Floats:
        return _blend(self.schedule_53_mw, self.direct_lol_mw, direct_lol_share)


def accredit(model: Model, simulator: Simulator, adjustment_mw: Floats, elcc_mw: Floats) -> Accreditation:
    """`elcc_mw` is by season and class, and NaN where a class's UCAP is not its ELCC."""
    fleet = model.fleet
    seasons = range(len(adjustment_mw))
    moved = model.settings.direct_lol_share
    ucap = np.array([_ucap_mw(model, s, elcc_mw[s]) for s in seasons])
    class_ucap = sum_by(fleet.resource_class, ucap, len(fleet.classes))
    class_direct, lol_hours = _direct_lol_mw(model, simulator, adjustment_mw)
    exempt = np.unique(fleet.resource_class[np.isin(fleet.kind, ALWAYS_UCAP)])
    class_direct[:, exempt] = class_ucap[:, exempt]
    if moved:
        refuse_no_direct_lol(model, lol_hours)
    history = tiers_from_records(model.tables["past_availability"])
    isac, direct_isac = (
        np.array([_isac_mw(model, s, ucap[s], basis[s], history) for s in seasons])
        for basis in (class_ucap, class_direct)
    )
    schedule_53 = schedule_53_mw(model, ucap, isac, model.settings.has_one_ratio)
    direct = np.array([_shared(model, s, class_direct[s], direct_isac[s]) for s in seasons])
    share = _blend(schedule_53, direct, moved)
    classes = class_ucap, class_direct, lol_hours, _blend(class_ucap, class_direct, moved)
    units = _blend(isac, direct_isac, moved), schedule_53, direct, share, capped_mw(model, share)
    return Accreditation(ucap, *classes, *units, is_sampled=bool(moved or not np.isnan(elcc_mw).all()))


def refuse_no_direct_lol(model: Model, lol_hours: Floats) -> None:
    if not lol_hours.all():
        raise InputError(
            f"No sample loses load in {model.system.seasons[int(lol_hours.argmin())].name}, so it has no Direct-LOL. "
            "Run more samples, raise season_floor_days, or keep to accreditation = ucap."
        )


def schedule_53_mw(model: Model, ucap_mw: Floats, isac_mw: Floats, one_ratio: bool) -> Floats:
    """ISAC x total UCAP / total ISAC. The totals are those of each class, or with `one_ratio` of all thermal units."""
    fleet = model.fleet
    group = np.where(one_ratio & (fleet.kind == "thermal"), len(fleet.classes), fleet.resource_class)
    total_mw = sum_by(group, ucap_mw, len(fleet.classes) + 1)
    return np.array([_shared(model, s, mw, isac_mw[s], group) for s, mw in enumerate(total_mw)])


def _blend(before: Floats, after: Floats, share: float) -> Floats:
    return before if share == 0 else after if share == 1 else before + share * (after - before)


def _ucap_mw(model: Model, s: int, elcc_mw: Floats) -> Floats:
    """Rating x (1 - outage rate). Wind and solar count at their mean output in the top 3% of load hours.

    A class's ELCC is shared among its units in proportion to those figures.
    """
    fleet = model.fleet
    weather = model.weather[s]
    ucap = fleet.unforced_mw[s]
    storage = fleet.kind == "storage"
    ucap[storage] = STORAGE_UCAP * fleet.mw[s, storage]
    count = math.ceil(TIGHT_SHARE * model.system.seasons[s].load_hours)
    highest = np.argsort(-weather["load_mw"].sum(axis=1, keepdims=True), kind="stable")[..., :count]
    for kind in WEATHER_KINDS:
        output = np.take_along_axis(weather[f"{kind}_pct"], highest, axis=2).mean(axis=(0, 2)) / 100
        ucap[fleet.kind == kind] *= output[fleet.area[fleet.kind == kind]]
    ucap = np.where(np.isnan(elcc_mw)[fleet.resource_class], ucap, _shared(model, s, elcc_mw, ucap))
    return np.where(np.isnan(fleet.ucap_pct[s]), ucap, fleet.mw[s] * fleet.ucap_pct[s] / 100)


def _direct_lol_mw(model: Model, simulator: Simulator, adjustment_mw: Floats) -> tuple[Floats, Floats]:
    """Each class's weighted mean availability in the loss-of-load and low-margin hours at the requirement."""
    settings = model.settings
    by_eue = settings.direct_lol_weights == "eue"
    count_hours = partial(lol_batch, low_margin=settings.low_margin, weight=settings.short_hour_weight, by_eue=by_eue)
    counts = [np.zeros(mw.shape[1:]) for mw in model.class_mw]
    total_mw = np.zeros((len(counts), model.system.classes))
    sampled = np.zeros(len(counts))
    for answer in simulator.answers(count_hours, adjustment_mw[:, None, None], "Accrediting"):
        for s, (hours, count, change_mw) in enumerate(answer):
            sampled[s] += hours
            counts[s] += count
            total_mw[s] += change_mw
    total_mw += [(mw * count).sum(axis=(1, 2)) for mw, count in zip(model.class_mw, counts, strict=True)]
    weighted = np.array([count.sum() for count in counts])
    return np.maximum(total_mw, 0) / np.where(weighted > 0, weighted, np.nan)[:, None], sampled


def lol_batch(
    system: System, batch: Batch, low_margin: float, weight: float, by_eue: bool
) -> list[tuple[int, Floats, Floats]]:
    """For each season, its number of short hours and two weighted sums over them and the low-margin hours.

    One counts them by weather year and hour. The other is each class's discharge less its forced outages.
    """
    answer = []
    for s, season in enumerate(system.seasons):
        draw = Draw(system, batch, s)
        (found,) = [draw.low_margins(low_margin)] if low_margin else draw.shortages()
        sample, hour = np.divmod(found.hour, season.hours)
        short = found.unserved_mw[0] > NEGLIGIBLE_MW
        weights = draw.weights[sample] * (found.unserved_mw[0] if by_eue else np.where(short, 1, 1 / weight))
        count = np.zeros((len(system.weather_years), season.hours))
        np.add.at(count, (draw.weather[sample], hour), weights)
        classes = np.array([store.resource_class for store in season.stores], dtype=np.intp)
        discharge_mw = sum_by(classes, (found.discharge_mw * weights).sum(axis=1), system.classes)
        answer.append((int(short.sum()), count, discharge_mw - _forced_mw(draw, found.hour, weights, system)))
    return answer


def _forced_mw(draw: Draw, hours: Ints, weights: Floats, system: System) -> Floats:
    """Each class's forced outages, as a weighted sum over some hours of the batch."""
    failing = draw.season.failing
    length = draw.season.hours
    total_mw = np.zeros(system.classes)
    for samples, outages in draw.blocks():
        within = (hours >= samples.start * length) & (hours < samples.stop * length)
        own = hours[within] - samples.start * length
        days, rank = np.unique(own // 24, return_inverse=True)
        chosen = np.isin(np.arange(len(draw.weather[samples]) * length // 24), days)
        out_mw = hourly_out_mw(outages, failing.mw, failing.resource_class, system.classes, chosen)
        total_mw += (out_mw[:, 24 * rank + own % 24] * weights[within]).sum(axis=1)
    return total_mw


def _isac_mw(
    model: Model, s: int, ucap_mw: Floats, class_mw: Floats, history: Mapping[tuple[str, str], Tiers]
) -> Floats:
    fleet = model.fleet
    tiers = model.tables["tiers"]
    season = model.system.seasons[s].name
    tier1 = ucap_mw.copy()
    tier2 = ucap_mw.copy()
    hours = np.full(len(ucap_mw), float(TIGHT_HOURS))
    rows = rows_in(tiers, season)
    units = positions(tiers["unit"][rows], fleet.unit.tolist())
    tier1[units], tier2[units] = tiers["tier1_mw"][rows], tiers["tier2_mw"][rows]
    hours[units] = np.nan_to_num(tiers["tier2_hours"][rows], nan=TIGHT_HOURS)
    fill_mw = _shared(model, s, class_mw, fleet.mw[s])
    for u, unit in enumerate(fleet.unit):
        if own := history.get((unit, season)):
            tier1[u] = np.nan_to_num(own.tier1_mw, nan=tier1[u])
            tier2[u] = np.nan_to_num(own.tier2_mw, nan=tier2[u])
            hours[u] = own.tier2_hours
            if model.settings.missing_tier_2_hours == "aaoc":
                fill_mw[u] = np.nan_to_num(own.aaoc_mw, nan=fill_mw[u])
    isac = intermediate_mw(tier1, tier2, hours, fill_mw)
    return np.where(np.isin(fleet.kind, ALWAYS_UCAP) | (fleet.mw[s] == 0), ucap_mw, isac)


def _shared(model: Model, s: int, class_mw: Floats, claim_mw: Floats, group: Ints | None = None) -> Floats:
    """Share each class's MW in proportion to its units' claims, or to their ratings if it has no claims."""
    group = model.fleet.resource_class if group is None else group
    claim_mw = np.where(sum_by(group, claim_mw, len(class_mw))[group] > 0, claim_mw, model.fleet.mw[s])
    claimed = sum_by(group, claim_mw, len(class_mw))
    return claim_mw * ratio(class_mw, claimed, 0.0)[group]


def capped_mw(model: Model, share_mw: Floats) -> Floats:
    """By season and unit, with the parts of each hybrid held to its interconnection."""
    hybrids = model.tables["hybrids"]
    sac_mw = share_mw.copy()
    for season, own_mw in zip(model.system.seasons, sac_mw, strict=True):
        for row in rows_in(hybrids, season.name):
            parts = model.fleet.hybrid == hybrids["hybrid"][row]
            limit_mw = hybrids["interconnection_mw"][row]
            if (total_mw := own_mw[parts].sum()) > limit_mw:
                own_mw[parts] *= limit_mw / total_mw
    return sac_mw
