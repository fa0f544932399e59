"""Roll a case through the planning years ahead."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pra.api.asked import as_asked
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.planning import name_list
from pra.api.progress import Progress, in_stage
from pra.api.report import Report
from pra.planning import routes
from pra.planning.outlook.futures import CHANGES
from pra.report.planning.outlook import word_outlook


def outlook(
    case: Case | PathName,
    changes: pd.DataFrame | PathName,
    *,
    years: int | None = None,
    parties: Sequence[str] = (),
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Give each year's prices, margins, positions and bills. `changes` is a scenario table with a planning_year.

    `years` counts the case's own year. Without it, the outlook reaches the last change. With more than one worker,
    a script must make the call under `if __name__ == "__main__":`.
    """
    source = changes if isinstance(changes, pd.DataFrame) else Path(changes)
    route = routes.Route(workers, scheduler, in_stage(progress, "Years and draws"))
    found = routes.outlook(inputs_of(case), source, years, name_list(parties), seed, route)
    options = {"years": years, "parties": list(name_list(parties)), "seed": seed}
    return as_asked(word_outlook(found), "outlook", options, source, CHANGES)
