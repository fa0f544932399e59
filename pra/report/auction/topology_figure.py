"""Draw one season's zones and sub-regions, with their flows and binding limits."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.settlement.obligations import Obligations
from pra.tables.words import mw, usd

TOPOLOGY_NOTE = (
    "Arrows show net MW: cleared less Final PRMR for a zone, and transfers between sub-regions. Prices are in "
    "$/MW-day. Orange marks a limit that has a price, and a dashed box is an external zone. An RDT's price is "
    "before administrative rules."
)
_BINDING, _PLAIN = "#C55A11", "#5B6B85"
_COLUMN_INCHES = 1.25
_ROW_INCHES = 1.55


def topology_size(auction: Auction) -> tuple[float, float]:
    return max(6.5, _COLUMN_INCHES * column_count(auction)), _ROW_INCHES * 2.75


def zone_places(auction: Auction) -> tuple[dict[int, tuple[float, float]], list[float]]:
    """Sub-regions in a row, each with its zones above and below it. Shared zones stand between them."""
    zones = auction.zones
    shared = np.bincount(zones.link_zone) > 1
    first = zones.link_subregion[np.searchsorted(zones.link_zone, np.arange(len(zones)))]
    places: dict[int, tuple[float, float]] = {}
    centers = []
    left = 0.0
    for subregion in range(len(zones.subregions)):
        own = np.flatnonzero((first == subregion) & ~shared).tolist()
        width = max(2, (len(own) + 1) // 2)
        for y, row in ((1.0, own[: (len(own) + 1) // 2]), (-1.0, own[(len(own) + 1) // 2 :])):
            places |= {zone: (left + (width - len(row) + 1) / 2 + i, y) for i, zone in enumerate(row)}
        centers.append(left + width / 2)
        between = np.flatnonzero((first == subregion) & shared).tolist()
        places |= {zone: (left + width + i // 2 + 0.5, -1.0 if i % 2 == 0 else 1.0) for i, zone in enumerate(between)}
        left += width + max(1, (len(between) + 1) // 2)
    return places, centers


def column_count(auction: Auction) -> float:
    places, centers = zone_places(auction)
    return max(max(x for x, _ in places.values()) + 0.5, centers[-1] + 1)


def draw_topology(axes: Axes, season: ClearedSeason, obligations: Obligations) -> None:
    solved = season.solved
    auction = season.solved.auction
    zones = season.solved.auction.zones
    places, centers = zone_places(auction)
    axes.set(xlim=(0, column_count(auction)), ylim=(-1.35, 1.35))
    axes.set_axis_off()
    axes.set_title(auction.season, fontsize=11, loc="left", fontweight="bold")
    hubs = [
        _box(
            axes,
            (x, 0.0),
            f"{_short(name)}\n{usd(price)}\n{mw(round(final_mw, 1))}",
            "#1F3864",
            "#1F3864",
            color="white",
            fontweight="bold",
        )
        for x, name, price, final_mw in zip(
            centers, zones.subregions, season.subregion_acp, solved.final_prmr_mw, strict=True
        )
    ]
    export_mw = solved.cleared_mw - obligations.zone_final_prmr_mw
    for zone, name in enumerate(zones.names):
        adders = {limit.name: adder[zone] for limit, adder in solved.adders.items()}
        verb = "not met" if solved.shortfall_mw[zone] > SOME_MW else "binds"
        binding = "".join(f"\n{limit} {verb}" for limit, adder in adders.items() if abs(adder) > SOME_PRICE)
        flow = f"{'exports' if export_mw[zone] >= 0 else 'imports'} {mw(_rounded(abs(export_mw[zone])))}"
        color = _BINDING if binding else _PLAIN
        dashes = "-" if zones.local[zone] else "--"
        text = f"{_short(name)}\n{usd(season.acp[zone])}\n{flow}{binding}"
        box = _box(axes, places[zone], text, "#FBE5D6" if binding else "#F3F5F9", color, dashes)
        for subregion in zones.link_subregion[zones.link_zone == zone]:
            ends = (box, hubs[subregion]) if export_mw[zone] >= 0 else (hubs[subregion], box)
            _arrow(axes, *ends, color, 1.0, head=abs(export_mw[zone]) > SOME_MW)
    _draw_transfers(axes, season, hubs)


def _draw_transfers(axes: Axes, season: ClearedSeason, hubs: list[Any]) -> None:
    """One arrow for each pair of sub-regions: the direction that flows, or else the one that has a price."""
    solved = season.solved
    transfers = season.solved.auction.transfers
    drawn = set()
    for i in np.lexsort((-solved.transfer_price, -solved.transfer_mw)):
        source = int(transfers.source[i])
        sink = int(transfers.sink[i])
        if frozenset((source, sink)) in drawn:
            continue
        drawn.add(frozenset((source, sink)))
        binds = solved.transfer_price[i] > SOME_PRICE
        bend = 0.0 if abs(source - sink) == 1 else 0.2
        color = _BINDING if binds else _PLAIN
        limit_mw = transfers.limit_mw[i]
        _arrow(axes, hubs[source], hubs[sink], color, 2.2, solved.transfer_mw[i] > SOME_MW or binds, bend)
        label = mw(_rounded(solved.transfer_mw[i])) + ("" if np.isnan(limit_mw) else f" of {mw(_rounded(limit_mw))}")
        label += f"\nRDT binds: {usd(solved.transfer_price[i])}" if binds else ""
        (start, _) = hubs[source].get_position()
        (end, _) = hubs[sink].get_position()
        height = -np.sign(end - start) * 0.5 if bend else 0.06
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(
            (start + end) / 2, height, label, ha="center", va="bottom", color=color, fontsize=8, bbox=backing, zorder=4
        )


def _box(
    axes: Axes, place: tuple[float, float], text: str, fill: str, edge: str, dashes: str = "-", **font: Any
) -> Any:
    frame = {"boxstyle": "round,pad=0.4", "facecolor": fill, "edgecolor": edge, "linestyle": dashes}
    return axes.text(*place, text, ha="center", va="center", fontsize=7.5, bbox=frame, zorder=2, **font)


def _arrow(axes: Axes, start: Any, end: Any, color: str, width: float, head: bool, bend: float = 0.0) -> None:
    style = {
        "arrowstyle": "-|>" if head else "-",
        "color": color,
        "linewidth": width,
        "connectionstyle": f"arc3,rad={bend}",
    }
    ends = {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
    axes.annotate("", end.get_position(), start.get_position(), arrowprops=style | ends, zorder=3)


def _short(name: str) -> str:
    return textwrap.fill(name, 17, max_lines=2, placeholder="...")


def _rounded(value_mw: float) -> float:
    return round(float(value_mw), 0 if value_mw >= 100 else 1)
