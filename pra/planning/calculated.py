"""What a sweep, an outlook and a decision each return, beside figures of their own. `report/planning` words them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.ranges import Ranges


@dataclass(frozen=True, kw_only=True)
class Calculated:
    inputs: Inputs
    tables: Mapping[str, pd.DataFrame]
    warnings: Sequence[str] = ()
    """About the inputs, and about scenarios that could not be cleared."""
    ranges: Ranges = field(default_factory=Ranges)
    """How far its figures rest on assumed offers. Their tables are among `tables`."""
    other_sources: Sequence[Path] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    """What identifies the run, such as its seed."""
