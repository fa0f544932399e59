"""What every figure shares: its style, its grid of panels, and how it is saved."""

import io
import math
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pra.tables.write.files import replacing
from pra.tables.write.targets import require_suffix

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "pdf.fonttype": 42,
    "svg.hashsalt": "pra",
}


def drawing() -> AbstractContextManager[None]:
    """Draw inside this, so that a name with $ signs in it stays text."""
    return mpl.rc_context(_STYLE)


def save_figure(figure: Figure, path: Path) -> None:
    suffix = require_suffix(path, ".png", ".svg", ".pdf")
    with drawing(), replacing(path) as draft:
        figure.savefig(image := io.BytesIO(), format=suffix[1:], dpi=min(200, 16000 / max(figure.get_size_inches())))
        draft.write_bytes(image.getvalue())


def panel_grid(
    count: int, across: int, panel_inches: tuple[float, float], title: str, note: str
) -> tuple[Figure, Sequence[Axes]]:
    across = min(across, count)
    down = math.ceil(count / across)
    width = max(6.5, panel_inches[0] * across)
    figure = Figure(figsize=(width, panel_inches[1] * down + 0.9), layout="constrained")
    figure.suptitle(textwrap.fill(title, int(width * 9)), fontsize=12, fontweight="bold")
    figure.supxlabel(
        textwrap.fill(f"{note} Simulated; not MISO's results.", int(width * 16)), fontsize=7.5, color="#595959"
    )
    return figure, [figure.add_subplot(down, across, i + 1) for i in range(count)]
