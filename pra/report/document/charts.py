"""A chart as plain points, and a function to make each kind. Every renderer draws the same few styles."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

Numbers = Sequence[float]
Along = Sequence[float] | Sequence[str]
Span = tuple[float, float]
Style = Literal["line", "dashed", "points", "bars", "floating", "band", "whiskers"]

NAVY = "1F3864"
ORANGE = "C55A11"
GREEN = "548235"
GRAY = "7F7F7F"
MID_BLUE = "7FA6DB"
PALE_BLUE = "BDD0EE"
COLORS = (NAVY, ORANGE, "BF9000", "2E75B6", GREEN, "7030A0", GRAY)


@dataclass(frozen=True)
class Series:
    """`floating` bars, a `band` and `whiskers` reach from `low` to `y`. They need names along x, as bars do."""

    name: str
    x: Along
    y: Numbers
    style: Style = "line"
    low: Numbers = ()
    color: str = ""
    """Without one, it takes the next of COLORS."""


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    note: str = ""
    stacked: bool = False
    """Whether bars stand on one another."""
    x_span: Span | None = None
    y_span: Span | None = None
    legend: bool = True

    @property
    def has_points(self) -> bool:
        return any(math.isfinite(y) for series in self.series for y in series.y)

    @property
    def named(self) -> bool:
        """Whether names stand along x, and not numbers."""
        return any(isinstance(x, str) for series in self.series for x in series.x)

    def color(self, index: int) -> str:
        return self.series[index].color or COLORS[index % len(COLORS)]


def lines(title: str, x_title: str, y_title: str, series: Mapping[str, tuple[Along, Numbers]], note: str = "") -> Chart:
    """Each line has its own x and y."""
    return Chart(title, x_title, y_title, [Series(name, x, y) for name, (x, y) in series.items()], note)


def bars(
    title: str,
    y_title: str,
    names: Sequence[str],
    series: Mapping[str, Numbers],
    *,
    likely: tuple[Numbers, Numbers] | None = None,
    stacked: bool = False,
    x_title: str = "",
    note: str = "",
) -> Chart:
    """A group of bars for each name. `likely` is the low and the high of each bar, where there is one series."""
    drawn = [Series(label, names, values, "bars") for label, values in series.items()]
    if likely:
        drawn[0] = replace(drawn[0], color=MID_BLUE)  # pale enough for a whisker to show
        drawn.append(Series("Likely range", names, likely[1], "whiskers", low=likely[0]))
    return Chart(title, x_title, y_title, drawn, note, stacked)


def fan(
    title: str,
    y_title: str,
    names: Sequence[str],
    *,
    middle: Numbers,
    low: Numbers,
    high: Numbers,
    labels: tuple[str, str] = ("Median", "Likely range"),
    beside: Mapping[str, Numbers] | None = None,
    inner: tuple[Numbers, Numbers] | None = None,
    joined: bool = True,
    note: str = "",
) -> Chart:
    """A band around a line. Names that are no sequence, such as zones, are not `joined`: each gets a floating bar.

    `beside` has further figures to mark, such as last year's prices. `inner` is a narrower range, drawn as whiskers.
    """
    joined = joined and len(names) > 1
    series = [
        Series(labels[1], names, high, "band" if joined else "floating", low=low, color=PALE_BLUE),
        Series(labels[0], names, middle, "line" if joined else "points", color=NAVY),
    ]
    if inner:
        series.append(Series("Inner range", names, inner[1], "whiskers", low=inner[0]))
    for color, (label, values) in zip(COLORS[1:], (beside or {}).items(), strict=False):
        series.append(Series(label, names, values, "dashed" if joined else "points", color=color))
    return Chart(title, "", y_title, series, note)


def waterfall(
    title: str,
    y_title: str,
    *,
    start: tuple[str, float] | None,
    steps: Mapping[str, float],
    end: str,
    shown: Callable[[float], str],
    spans: Mapping[str, Span] | None = None,
    note: str = "",
) -> Chart:
    """From a start, or from nothing, by steps to their sum. `shown` words the figure under each bar.

    `spans` has the least and the most of a step, which are drawn as a whisker.

    >>> chart = waterfall("Why", "$", start=("A", 30), steps={"Load": 50, "Supply": -10}, end="B", shown=str)
    >>> [(series.name, series.low, series.y) for series in chart.series]  # doctest: +NORMALIZE_WHITESPACE
    [('Total', [0.0, nan, nan, 0.0], [30, nan, nan, 70]), ('Rise', [nan, 30, nan, nan], [nan, 80, nan, nan]),
     ('Fall', [nan, nan, 70, nan], [nan, nan, 80, nan])]
    """
    level = start[1] if start else 0.0
    placed = [_Bar(f"{start[0]}\n{shown(level)}", "Total", 0.0, level)] if start else []
    for name, step in steps.items():
        label = f"{name}\n{'+' if step > 0 else ''}{shown(step)}"
        least, most = (spans or {}).get(name, (math.nan, math.nan))
        placed.append(_Bar(label, "Rise" if step >= 0 else "Fall", level, level + step, level + least, level + most))
        level += step
    placed.append(_Bar(f"{end}\n{shown(level)}", "Total", 0.0, level))
    names = [bar.label for bar in placed]
    series = []
    for kind, color in (("Total", NAVY), ("Rise", ORANGE), ("Fall", GREEN)):
        low = [min(bar.begins, bar.ends) if bar.kind == kind else math.nan for bar in placed]
        high = [max(bar.begins, bar.ends) if bar.kind == kind else math.nan for bar in placed]
        series.append(Series(kind, names, high, "floating", low=low, color=color))
    if spans:
        least_ends = [bar.least for bar in placed]
        series.append(Series("Least to most", names, [bar.most for bar in placed], "whiskers", low=least_ends))
    return Chart(title, "", y_title, series, note, legend=False)


@dataclass(frozen=True)
class _Bar:
    label: str
    kind: str
    begins: float
    ends: float
    least: float = math.nan
    most: float = math.nan


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on.

    >>> round_up(130.0), round_up(0.4)
    (200.0, 0.5)
    """
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= value)
