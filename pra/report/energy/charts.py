"""The charts of a dispatch: its dearest intervals, and each reserve demand curve."""

import numpy as np

from pra.arrays import denoised
from pra.energy.dispatch.results import Results
from pra.tables.results import Chart

_MOST_CHARTS, _DEAREST = 12, 200


def dispatch_charts(results: Results) -> list[Chart]:
    charts, dearest = [], np.sort(denoised(results.at_buses.energy_price[:, 0]))[::-1][:_DEAREST].tolist()
    if len(dearest) > 1:
        title, ranks = f"Energy price in the {len(dearest)} dearest intervals", range(1, len(dearest) + 1)
        charts.append(Chart(title, "Rank", "$/MWh", {"price": (ranks, dearest)}))
    curves = results.table("demand_curves").dropna(subset="up_to_mw")
    for (name, zone), steps in curves[curves["requirement"] != "energy"].groupby(["requirement", "zone"], sort=False):
        mw, price = (
            steps[["from_mw", "up_to_mw"]].to_numpy().ravel().tolist(),
            steps["price_usd_mwh"].repeat(2).tolist(),
        )
        charts.append(Chart(f"Demand curve: {name}, {zone}", "MW", "$/MWh", {"price": ([*mw, mw[-1]], [*price, 0.0])}))
    return charts[:_MOST_CHARTS]
