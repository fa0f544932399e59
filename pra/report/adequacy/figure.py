"""The figure of a study's demand curves or MRI curves."""

import itertools
from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from pra.report.canvas import drawing, panel_grid
from pra.report.style import SERIES_COLORS


def curves_figure(title: str, tables: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each curve, with a line for each season. It shows the demand curves if there are any."""
    priced = "demand_curves" in tables
    points, column = (tables["demand_curves"], "price_usd_mw_day") if priced else (tables["mri"], "mri_mwh_mw")
    curves = points.groupby("curve", sort=False)
    note = "A sub-region's curve is net of the System's, so the two add."
    if priced:
        note += " Dots mark the Initial PRMR."
    with drawing():
        figure, panels = panel_grid(len(curves), 1, (8.0, 2.7), title, note)
        for axes, (curve, own) in zip(panels, curves, strict=True):
            lines = {}
            for (season, line), color in zip(own.groupby("season", sort=False), itertools.cycle(SERIES_COLORS)):
                (lines[season],) = axes.plot(line["mw"], line[column], color=f"#{color}")
                if priced:
                    anchors = tables["scaling"].set_index("curve").loc[[curve]].set_index("season")
                    first = line.iloc[0]
                    left_mw = min(own["mw"].min(), anchors["requirement_mw"].min())
                    axes.plot([left_mw, first["mw"]], [first[column]] * 2, color=f"#{color}")  # the first price holds
                    axes.plot(*anchors.loc[season, ["requirement_mw", column]], "o", color=f"#{color}", clip_on=False)
            axes.set_title(str(curve), fontsize=10)
            axes.set(xlabel="MW", ylabel="$/MW-day" if priced else "MWh avoided per MW", ylim=(0, None))
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
            axes.grid(axis="y", color="#E8E8E8")
            axes.spines[["top", "right"]].set_visible(False)
            axes.legend(lines.values(), lines, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure
