"""The charts of a dispatch and of a commitment."""

import numpy as np

from pra.arrays import Floats, denoised
from pra.energy.commitment.results import CommitmentResults
from pra.energy.dispatch.results import Results
from pra.report.document.charts import Chart, bars, lines

_MOST_CHARTS = 12
_DEAREST = 200
_MOST_INTERVALS = 168
_MOST_STACKED = 7


def shown_span(results: CommitmentResults) -> slice:
    """All the intervals, or of a long run those around the highest load."""
    count = len(results.interval_names)
    peak = int(results.market.load_mw.sum(axis=1).argmax())
    first = max(min(peak - _MOST_INTERVALS // 2, count - _MOST_INTERVALS), 0)
    return slice(first, first + _MOST_INTERVALS)


def commitment_charts(results: CommitmentResults) -> list[Chart]:
    span = shown_span(results)
    fleet = results.market.fleet
    intervals = results.interval_names[span].tolist()
    output_mw = results.output_mw[span]
    online = results.committed.online[span]
    numbers = list(range(1, len(intervals) + 1))
    along = f"Interval, from {intervals[0]}" if intervals != list(map(str, numbers)) else "Interval"
    order = [r for r in np.argsort(-output_mw.sum(axis=0), kind="stable") if output_mw[:, r].any()] or [0]
    named = order if len(order) <= _MOST_STACKED else order[: _MOST_STACKED - 1]
    stack = {fleet.names[r]: output_mw[:, r] for r in named}
    if rest := order[len(named) :]:
        stack[f"The other {len(rest):,} resources"] = output_mw[:, rest].sum(axis=1)
    capacity = {
        "Maximums on line": (fleet.max_mw[span] * online).sum(axis=1),
        "Output": output_mw.sum(axis=1),
        "Minimums on line": fleet.min_mw[span].sum(axis=1),
    }
    prices = {"LMP": results.at_buses.energy_price[span, 0], "ELMP": results.ex_post.at_buses.energy_price[span, 0]}

    def chart(title: str, unit: str, series: dict[str, Floats], stacked: bool = False) -> Chart:
        heights = {name: denoised(y).tolist() for name, y in series.items()}
        if stacked or len(numbers) == 1:
            return bars(title, unit, list(map(str, numbers)), heights, stacked=stacked, x_title=along)
        return lines(title, along, unit, {name: (numbers, y) for name, y in heights.items()})

    return [
        chart("Schedule: output by resource", "MW", stack, stacked=True),
        chart("LMP and ELMP, load-weighted", "$/MWh", prices),
        chart("Capacity committed", "MW", capacity),
        *_curve_charts(results),
    ][:_MOST_CHARTS]


def dispatch_charts(results: Results) -> list[Chart]:
    charts = []
    dearest = np.sort(denoised(results.at_buses.energy_price[:, 0]))[::-1][:_DEAREST].tolist()
    if len(dearest) > 1:
        title = f"Energy price in the {len(dearest)} dearest intervals"
        ranks = range(1, len(dearest) + 1)
        charts.append(lines(title, "Rank", "$/MWh", {"price": (ranks, dearest)}))
    return [*charts, *_curve_charts(results)][:_MOST_CHARTS]


def _curve_charts(results: Results) -> list[Chart]:
    charts = []
    curves = results.table("demand_curves").dropna(subset="up_to_mw")
    for (name, zone), steps in curves[curves["requirement"] != "energy"].groupby(["requirement", "zone"], sort=False):
        mw = steps[["from_mw", "up_to_mw"]].to_numpy().ravel().tolist()
        price = steps["price_usd_mwh"].repeat(2).tolist()
        charts.append(lines(f"Demand curve: {name}, {zone}", "MW", "$/MWh", {"price": ([*mw, mw[-1]], [*price, 0.0])}))
    return charts
