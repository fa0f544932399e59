"""How a workbook was made, so that another party, or the audit, can make it again."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

PROPERTY = "pra run"
"""The workbook's custom properties "pra run 1", "pra run 2" and so on hold the function and its options as JSON."""
SECOND_CASE = "b_"
"""A comparison holds B's inputs on sheets such as b_input_offers, beside A's."""
_LONGEST_PROPERTY = 250


@dataclass(frozen=True)
class Run:
    function: str
    """Its name in `pra`, which is also the command's."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Its keyword arguments, other than its cases and tables, and those that only say where it runs."""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Inputs beside the case, such as scenarios, by the name of their table. Only a full workbook holds them."""

    def properties(self) -> dict[str, str]:
        """In pieces, since Excel cuts a long property short.

        >>> Run("retire", {"participant": "A"}).properties()
        {'pra run 1': '{"function": "retire", "options": {"participant": "A"}}'}
        """
        stored: dict[str, object] = {"function": self.function, "options": dict(self.options)}
        if self.tables:
            stored["tables"] = list(self.tables)
        text = json.dumps(stored, default=_plain)
        starts = range(0, len(text), _LONGEST_PROPERTY)
        return {f"{PROPERTY} {n}": text[start : start + _LONGEST_PROPERTY] for n, start in enumerate(starts, 1)}

    @classmethod
    def from_properties(cls, properties: Mapping[str, str]) -> "Run | None":
        """None if the workbook does not say, or no longer says it whole. Its tables are named, but empty."""
        text = "".join(properties.get(f"{PROPERTY} {n}", "") for n in range(1, len(properties) + 1))
        try:
            stored = json.loads(text)
            tables = {str(name): pd.DataFrame() for name in stored.get("tables", ())}
            return cls(str(stored["function"]), dict(stored["options"]), tables)
        except (ValueError, KeyError, TypeError, AttributeError):
            return None


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, and any other collection."""
    return value.tolist() if hasattr(value, "tolist") else list(value)
