"""The units of a study, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.adequacy.study.names import sorted_names
from pra.adequacy.study.unit_records import peak_output_mw
from pra.arrays import Floats, Ints, Names, names, positions
from pra.tables.seasons import rows_in
from pra.tables.table import Table


@dataclass(frozen=True)
class Fleet:
    """Units are in order of name, so that the order of rows changes nothing. Figures are by season and unit."""

    unit: Names
    kind: Names
    zone: Names
    hybrid: Names
    area: Ints
    classes: tuple[str, ...]
    resource_class: Ints
    planned_outage_days: Floats
    """By unit alone."""
    mw: Floats
    outage_rate: Floats
    mttr_h: Floats
    storage_mwh: Floats
    efficiency: Floats
    calls: Floats
    call_h: Floats
    ucap_pct: Floats
    offer_usd_mw_day: Floats

    @property
    def unforced_mw(self) -> Floats:
        return self.mw * (1 - self.outage_rate)


def build_fleet(units: Table, seasons: Sequence[str], areas: Sequence[str], past_output: Table) -> Fleet:
    order, classes = sorted_names(units, "unit"), sorted_names(units, "class")
    unit = positions(units["unit"], order)
    record = np.full((len(seasons), len(order)), -1)
    for s, season in enumerate(seasons):
        rows = rows_in(units, season)
        record[s, unit[rows]] = rows

    def seasonal(column: str, blank: float = np.nan) -> Floats:
        return np.nan_to_num(np.append(units[column], np.nan)[record], nan=blank, posinf=np.inf)

    def text(column: str) -> Names:
        given = {name: value for name, value in zip(units["unit"], units[column], strict=True) if value}
        return names([given.get(name, "") for name in order])

    mttf_h, mttr_h = seasonal("mttf_h"), seasonal("mttr_h")
    from_times = np.divide(mttr_h, mttf_h + mttr_h, out=np.zeros(record.shape), where=(mttr_h > 0) & (mttf_h > 0))
    outage_rate = np.where(from_times > 0, from_times, seasonal("forced_outage_pct", 0) / 100)
    # An intermittent unit is simulated at its UCAP in every hour, so what it lacks of its rating is its derate.
    ucap_pct = seasonal("ucap_pct")
    ucap_share = ucap_pct / 100
    rated_mw = seasonal("mw", 0)
    for (name, season), output_mw in peak_output_mw(past_output).items():
        cell = list(seasons).index(season), order.index(name)
        if np.isnan(ucap_share[cell]) and rated_mw[cell]:
            ucap_share[cell] = output_mw / rated_mw[cell]
            if text("kind")[cell[1]] == "storage":
                ucap_pct[cell] = 100 * ucap_share[cell]
    return Fleet(
        unit=names(order),
        kind=text("kind"),
        zone=text("zone"),
        hybrid=text("hybrid"),
        area=positions(text("area"), areas),
        classes=tuple(classes),
        resource_class=positions(text("class"), classes),
        planned_outage_days=seasonal("planned_outage_days", 0).max(axis=0),
        mw=rated_mw,
        outage_rate=np.where(text("kind") == "intermittent", 1 - np.nan_to_num(ucap_share), outage_rate),
        mttr_h=mttr_h,
        storage_mwh=seasonal("storage_mwh", 0),
        efficiency=seasonal("efficiency_pct", 100) / 100,
        calls=seasonal("calls", np.inf),
        call_h=seasonal("call_h", 1),
        ucap_pct=ucap_pct,
        offer_usd_mw_day=seasonal("offer_usd_mw_day", 0),
    )
