"""Hold each printed row of a posting against the others. No tolerance for the curves reaches these checks."""

import math
from collections.abc import Sequence

import numpy as np

from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.posting.inputs import PostedSeason
from pra.posting.record import ROUNDING_MW
from pra.posting.totals import PLANNED, sum_of
from pra.posting.zonal_table import Posted
from pra.tables.columns import SYSTEM

CHECK = "posted_totals"
_SUMMED = {
    "initial_prmr_mw": "Initial PRMR",
    "final_prmr_mw": "Final PRMR",
    "committed_mw": "committed MW",
    "offered_mw": "offered MW",
    "frap_mw": "FRAP MW",
    "opt_out_mw": "opt-out MW",
    "self_scheduled_mw": "self-scheduled MW",
    "priced_cleared_mw": "priced MW cleared",
}
_FLOWS = {"import_mw": "import", "export_mw": "export"}
_KINDS_CLEARED = (*PLANNED, "priced_cleared_mw")


def most_opt_out_mw(posted: PostedSeason) -> float:
    """The posted opt-out MW, or else what the other kinds leave of the committed MW.

    A plan's resources need not lie in its load's zone, so only the System's figure bounds a zone's opt-outs.
    """
    opt_out_mw = _system_mw(posted, "opt_out_mw")
    if not math.isnan(opt_out_mw):
        return opt_out_mw
    other_mw = [_system_mw(posted, figure) for figure in _KINDS_CLEARED]
    if np.isnan(other_mw).all():
        return math.inf
    left_mw = _system_mw(posted, "committed_mw") - float(np.nansum(other_mw))
    return left_mw if left_mw > ROUNDING_MW else 0.0


def _system_mw(posted: PostedSeason, figure: str) -> float:
    total = posted.totals.get(SYSTEM)
    if total is not None and total.has(figure):
        return total[figure]
    if all(row.has(figure) for row in posted.zones.values()):
        return sum_of([*posted.zones.values(), *posted.external.values()], figure)
    return math.nan


class PostedRows:
    def __init__(self, claim: Claim, posted: PostedSeason, log: Log) -> None:
        self._claim = claim
        self._posted = posted
        self._log = log
        self._lowest_price = float(np.nanmin(claim.acp))
        self._compared = False

    def check(self) -> None:
        posted = self._posted
        self._log.applied.add(CHECK)
        for place, total in posted.totals.items():
            self._check_sums(place, total)
            self._check_total_flows(place, total)
            self._check_total_price(place, total)
        self._check_system_against_subregions()
        for place, row in {**posted.zones, **posted.external, **posted.totals}.items():
            self._check_supply(place, row)
        self._check_flows()
        for zone, row in posted.zones.items():
            why = "the CIL is the ZIA plus any controllable exports, so it is the most"
            self._hold(f"The ZIA of {zone}", row["zia_mw"], why, most_mw=row["cil_mw"], price=0.0)
        if not self._compared:
            why = "No totals, imports, exports or offered MW are posted."
            self._log.skip(self._claim.auction.season, CHECK, why, whole=True)
        elif not all(map(_has_its_flow, posted.zones.values())):
            why = "Without the Import and Export rows, committed MW that were moved between zones may not show."
            self._log.skip(self._claim.auction.season, CHECK, why)

    def _hold(
        self,
        subject: str,
        printed_mw: float,
        why: str,
        *,
        least_mw: float = -math.inf,
        most_mw: float = math.inf,
        price: float = math.nan,
    ) -> None:
        """A finding if a printed figure is outside its bounds. Nothing is said if any of the three is not posted."""
        if np.isnan([printed_mw, least_mw, most_mw]).any():
            return
        self._compared = True
        due_mw = float(np.clip(printed_mw, least_mw, most_mw))
        if abs(printed_mw - due_mw) > ROUNDING_MW:
            self._log.quantity(
                self._claim.when,
                subject,
                CHECK,
                why,
                claimed=printed_mw,
                expected=due_mw,
                price=self._lowest_price if math.isnan(price) else price,
            )

    def _zones_in(self, place: str) -> list[Posted]:
        zones = self._claim.auction.zones
        rows = enumerate(self._posted.zones.values())
        return [row for i, row in rows if place in (SYSTEM, zones.subregions[zones.subregion[i]])]

    def _check_sums(self, place: str, total: Posted) -> None:
        """A sub-region's total may count any part of the external zones, and the System's counts them all."""
        local = self._zones_in(place)
        external = list(self._posted.external.values())
        for figure, label in _SUMMED.items():
            if not all(row.has(figure) for row in local):
                least_mw = sum_of(local, figure)
                if least_mw > 0:
                    self._hold(f"The {label} of {place}", total[figure], "its zones alone have that", least_mw=least_mw)
                continue
            least_mw = sum_of(local, figure)
            most_mw = least_mw + sum_of(external, figure)
            if place == SYSTEM:
                least_mw = most_mw
            if not (figure.endswith("prmr_mw") or all(row.has(figure) for row in external)):
                most_mw = math.inf  # the ERZ's part is not posted
            why = "that is the sum of its zones"
            self._hold(f"The {label} of {place}", total[figure], why, least_mw=least_mw, most_mw=most_mw)

    def _check_system_against_subregions(self) -> None:
        """This matters where the sub-regions share out the ERZ, or the zones' own figures are not posted."""
        totals = self._posted.totals
        subregions = self._claim.auction.zones.subregions
        if not {SYSTEM, *subregions} <= totals.keys():
            return
        external = list(self._posted.external.values())
        for figure, label in _SUMMED.items():
            if figure.endswith("prmr_mw"):
                continue
            sum_mw = sum(totals[name][figure] for name in subregions)
            outside_mw = sum(row[figure] if row.has(figure) else math.inf for row in external)
            self._hold(
                f"The {label} of {SYSTEM}",
                totals[SYSTEM][figure],
                "that is the sum of its sub-regions",
                least_mw=sum_mw,
                most_mw=sum_mw + outside_mw,
            )

    def _check_supply(self, place: str, row: Posted) -> None:
        committed_mw = row["committed_mw"]
        if place == SYSTEM and place in self._posted.totals:
            committed_mw = self._claim.total_cleared_mw
        price = row["acp"] if row.has("acp") else self._lowest_price
        why = "no more can be committed than was offered"
        self._hold(place, committed_mw, why, most_mw=row["offered_mw"], price=price)
        parts_mw = sum_of([row], *_KINDS_CLEARED)
        if all(row.has(figure) for figure in ("frap_mw", "self_scheduled_mw", "priced_cleared_mw")):
            least_mw = parts_mw if price > 0 else -math.inf
            most_mw = parts_mw + self._unposted_opt_out_mw(row)
            why = "that is the sum of its FRAP, opt-out, self-scheduled and priced MW"
            self._hold(place, committed_mw, why, least_mw=least_mw, most_mw=most_mw, price=price)
        elif parts_mw > 0 and price > 0:
            why = "FRAP, opt-out and self-scheduled MW are offered at $0, so they all clear"
            self._hold(place, committed_mw, why, least_mw=parts_mw, price=price)

    def _unposted_opt_out_mw(self, row: Posted) -> float:
        """Vertical demand has no opt-out. Under the curves, a row that was left out may hold any MW."""
        if row.has("opt_out_mw") or self._claim.settings.demand == "vertical":
            return 0.0
        return most_opt_out_mw(self._posted)

    def _check_flows(self) -> None:
        """A zone imports what its PRMR needs beyond its committed MW, and exports what is left over.

        The rows may count from Final or from Initial PRMR, so long as the whole table counts from the same one.
        """
        zones = self._posted.zones
        basis = min(("final_prmr_mw", "initial_prmr_mw"), key=lambda prmr: _flows_off(list(zones.values()), prmr))
        why = f"that follows from its {_SUMMED[basis]} and its committed MW"
        for i, (zone, row) in enumerate(zones.items()):
            need_mw = row[basis] - row["committed_mw"]
            short_mw = max(self._claim.floor_mw[i] - row["committed_mw"], 0.0)  # MISO may not count these as imports
            self._hold(
                f"The import of {zone}",
                row["import_mw"],
                why,
                least_mw=max(need_mw - short_mw, 0.0),
                most_mw=max(need_mw, 0.0),
                price=row["acp"],
            )
            spare_mw = max(-need_mw, 0.0)
            subject = f"The export of {zone}"
            self._hold(subject, row["export_mw"], why, least_mw=spare_mw, most_mw=spare_mw, price=row["acp"])
        why = "an external zone has no load, so it exports what it commits"
        for zone, row in self._posted.external.items():
            committed_mw = row["committed_mw"]
            self._hold(f"The export of {zone}", row["export_mw"], why, least_mw=committed_mw, most_mw=committed_mw)
            self._hold(f"The import of {zone}", row["import_mw"], why, most_mw=0.0)

    def _check_total_flows(self, place: str, total: Posted) -> None:
        """A total of imports may be its zones' sum, or net of their exports. Either may count some of the ERZ."""
        local = self._zones_in(place)
        external_mw = sum_of(self._posted.external.values(), "committed_mw")
        need_mw = np.array([row["final_prmr_mw"] - row["committed_mw"] for row in local])
        ranges = {
            "import_mw": [
                (need_mw.sum() - external_mw, need_mw.sum()),
                (need_mw.clip(0).sum(), need_mw.clip(0).sum()),
            ],
            "export_mw": [
                (-need_mw.sum(), external_mw - need_mw.sum()),
                ((-need_mw).clip(0).sum(), (-need_mw).clip(0).sum() + external_mw),
            ],
        }
        for figure, label in _FLOWS.items():
            printed_mw = total[figure]
            fitting_mw = [float(np.clip(printed_mw, max(low, 0.0), max(high, 0.0))) for low, high in ranges[figure]]
            if all(row.has(figure) for row in local):
                fitting_mw.append(sum_of(local, figure))
            due_mw = fitting_mw[int(np.argmin(np.abs(np.array(fitting_mw) - printed_mw)))]
            why = "that follows from its zones' PRMR and committed MW"
            self._hold(f"The {label} of {place}", printed_mw, why, least_mw=due_mw, most_mw=due_mw)

    def _check_total_price(self, place: str, total: Posted) -> None:
        """A price that is printed for a sub-region or the System must lie among its zones'."""
        local = self._zones_in(place)
        prices = [row["acp"] for row in local]
        due = float(np.clip(total["acp"], min(prices), max(prices)))
        every_zone_is_held = (self._claim.at_floor | self._claim.at_ceiling)[: len(self._posted.zones)].all()
        if abs(total["acp"] - due) > self._claim.tolerances.price and not every_zone_is_held:
            self._log.price(
                self._claim.when,
                place,
                CHECK,
                "that is the nearest price of any of its zones",
                claimed=total["acp"],
                expected=due,
                priced_mw=sum_of(local, "final_prmr_mw"),
                load_mw=math.nan,
            )


def _has_its_flow(zone: Posted) -> bool:
    """An export of 0 says nothing of how much an importing zone takes."""
    return zone.has("import_mw" if zone["final_prmr_mw"] > zone["committed_mw"] else "export_mw")


def _flows_off(zones: Sequence[Posted], prmr: str) -> int:
    """How many zones' imports and exports do not follow from one of the PRMR rows."""
    count = 0
    for row in zones:
        need_mw = row[prmr] - row["committed_mw"]
        count += abs(row["import_mw"] - max(need_mw, 0.0)) > ROUNDING_MW
        count += abs(row["export_mw"] - max(-need_mw, 0.0)) > ROUNDING_MW
    return count
