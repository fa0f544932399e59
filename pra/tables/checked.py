"""What a case, a study and a market have in common once they have passed every check."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from pra.tables.table import Table

Settings = TypeVar("Settings")


@dataclass(frozen=True)
class CheckedInputs(Generic[Settings]):
    tables: Mapping[str, Table]
    settings: Settings
    warnings: tuple[str, ...]
    source: Path | None

    def frames(self) -> dict[str, pd.DataFrame]:
        return {name: self.frame(name) for name in self.tables}

    def frame(self, name: str) -> pd.DataFrame:
        """One table. The settings are as they stand after defaults and options."""
        if name != "settings":
            return self.tables[name].frame()
        chosen = {setting: value for setting, value in vars(self.settings).items() if value == value != ""}
        rows = [(setting, value if isinstance(value, str) else f"{value:.15g}") for setting, value in chosen.items()]
        return pd.DataFrame(rows, columns=["setting", "value"])
