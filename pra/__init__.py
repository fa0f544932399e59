"""A simulator of MISO's Planning Resource Auction. It is not affiliated with MISO."""

from importlib import import_module
from typing import TYPE_CHECKING

from pra.errors import InputError, SolverError
from pra.version import __version__

if TYPE_CHECKING:
    from pra.api.adequacy import Study, StudyResult, derive_curves, lole, opt_out_adder, read_study
    from pra.api.auction import Result, clear
    from pra.api.case import Case, read_case
    from pra.api.commitment import Commitment, commit
    from pra.api.comparison import compare
    from pra.api.decisions import elect, retire, strategy
    from pra.api.energy import Dispatch, Market, Rents, dispatch, read_market, rents
    from pra.api.forecast import Forecast, forecast
    from pra.api.model import Formulation, formulate
    from pra.api.outlook import outlook
    from pra.api.planning import sweep
    from pra.api.posting import build
    from pra.api.report import Report
    from pra.api.reviews import audit, screen

__all__ = [
    "Case",
    "Commitment",
    "Dispatch",
    "Forecast",
    "Formulation",
    "InputError",
    "Market",
    "Rents",
    "Report",
    "Result",
    "SolverError",
    "Study",
    "StudyResult",
    "__version__",
    "audit",
    "build",
    "clear",
    "commit",
    "compare",
    "derive_curves",
    "dispatch",
    "elect",
    "forecast",
    "formulate",
    "lole",
    "opt_out_adder",
    "outlook",
    "read_case",
    "read_market",
    "read_study",
    "rents",
    "retire",
    "screen",
    "strategy",
    "sweep",
]

# These load on first use, so that `pra --help` answers without pandas or a solver.
_MODULES = {
    "case": ("Case", "read_case"),
    "auction": ("Result", "clear"),
    "model": ("Formulation", "formulate"),
    "report": ("Report",),
    "reviews": ("audit", "screen"),
    "comparison": ("compare",),
    "planning": ("sweep",),
    "adequacy": ("Study", "StudyResult", "derive_curves", "lole", "opt_out_adder", "read_study"),
    "posting": ("build",),
    "forecast": ("Forecast", "forecast"),
    "outlook": ("outlook",),
    "decisions": ("elect", "retire", "strategy"),
    "commitment": ("Commitment", "commit"),
    "energy": ("Dispatch", "Market", "Rents", "dispatch", "read_market", "rents"),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"pra.api.{module}"), name)
    raise AttributeError(f"module 'pra' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
