"""A simulator of MISO's Planning Resource Auction. It is not affiliated with MISO."""

from importlib import import_module
from typing import TYPE_CHECKING

from pra.errors import InputError, SolverError
from pra.version import __version__

if TYPE_CHECKING:
    from pra.api.case import Case, read_case
    from pra.api.report import Report
    from pra.api.result import Result, clear
    from pra.api.reviews import audit, compare, screen
    from pra.api.studies import elect, strategy, sweep

__all__ = [
    "Case",
    "InputError",
    "Report",
    "Result",
    "SolverError",
    "__version__",
    "audit",
    "clear",
    "compare",
    "elect",
    "read_case",
    "screen",
    "strategy",
    "sweep",
]

# These load on first use, so that `pra --help` answers without pandas or a solver.
_MODULES = {
    "Case": "case",
    "read_case": "case",
    "Result": "result",
    "clear": "result",
    "Report": "report",
    "audit": "reviews",
    "compare": "reviews",
    "screen": "reviews",
    "elect": "studies",
    "strategy": "studies",
    "sweep": "studies",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'pra' has no attribute {name!r}")
    return getattr(import_module(f"pra.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
