"""Figures for testimony: the crossing curves, and the topology with its flows."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.report.auction.crossing import SUPPLY_NOTE, Crossing, crossings
from pra.report.auction.topology_figure import TOPOLOGY_NOTE, draw_topology, topology_size
from pra.report.canvas import drawing, panel_grid
from pra.tables.spelling import quoted
from pra.tables.words import mw, usd

KINDS = ("curves", "topology")


def make_figure(outcome: Outcome, kind: str, season: str | None) -> Figure:
    if kind not in KINDS:
        raise InputError(f"There is no figure named {quoted(kind)}. Choose {' or '.join(KINDS)}.")
    chosen = range(len(outcome.seasons)) if season is None else [outcome.inputs.season_index(season)]
    title = outcome.inputs.settings.name
    caveats = outcome.inputs.caveats
    with drawing():
        if kind == "curves":
            panels = [crossing for i in chosen for crossing in crossings(outcome.seasons[i].solved)]
            note = " ".join(["Confidential: the supply curves show offers.", SUPPLY_NOTE, *caveats])
            figure, axes = panel_grid(len(panels), 2, (5.0, 3.0), title, note)
            for panel, crossing in zip(axes, panels, strict=True):
                _draw_crossing(panel, crossing)
            axes[0].legend(frameon=False, loc="best")
        else:
            size = topology_size(outcome.inputs.auctions[chosen[0]])
            note = " ".join([TOPOLOGY_NOTE, *caveats])
            figure, axes = panel_grid(len(chosen), 1 if size[0] > 8 else 2, size, title, note)
            for panel, i in zip(axes, chosen, strict=True):
                draw_topology(panel, outcome.seasons[i], outcome.obligations[i])
    return figure


def _draw_crossing(axes: Axes, crossing: Crossing) -> None:
    axes.plot(*crossing.supply, color="#1F3864", label="Supply")
    axes.plot(*crossing.demand, color="#C55A11", label="Demand")
    axes.axvline(crossing.initial_prmr_mw, color="#7F7F7F", linestyle="--", linewidth=0.8, label="Initial PRMR")
    axes.plot(crossing.cleared_mw, crossing.price, "o", color="black", label="Cleared", clip_on=False)
    axes.set_title(f"{crossing.title}: {mw(round(crossing.cleared_mw, 1))} at {usd(crossing.price)}", fontsize=10)
    axes.set(xlim=(crossing.left_mw, crossing.right_mw), ylim=(-0.015 * crossing.top_price, crossing.top_price))
    axes.set(xlabel="MW", ylabel="$/MW-day")
    axes.locator_params(axis="x", nbins=6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.grid(axis="y", color="#E8E8E8")
    axes.spines[["top", "right"]].set_visible(False)
