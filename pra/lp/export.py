"""Write a model as an LP or MPS file, through PuLP, with names that a person can read."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from pra.lp.cbc import to_pulp
from pra.lp.model import Block, Model
from pra.lp.problem import Problem

_LONGEST_NAME = 90  # PuLP allows 100 characters


def write_models(models: Mapping[str, Model], title: str, path: Path, file_format: str) -> None:
    """Write independent linear models as one problem. Each key goes into the names of its model."""
    columns = _names({key: model.variable_blocks for key, model in models.items()})
    rows = _names({key: model.constraint_blocks for key, model in models.items()})
    lp, _, _ = to_pulp(_joined([model.problem() for model in models.values()]), _plain(title), columns, rows)
    lp.objective.name = "cost_less_value"
    if file_format == "mps":
        lp.writeMPS(str(path))
    else:
        lp.writeLP(str(path))


def _joined(problems: Sequence[Problem]) -> Problem:
    if any(problem.slope.any() for problem in problems):
        raise ValueError("LP and MPS files from PuLP cannot hold a slope")
    first_row = np.cumsum([0] + [len(problem.row_lower) for problem in problems])
    first_column = np.cumsum([0] + [len(problem.cost) for problem in problems])
    parts = [
        vars(problem) | {"row": problem.row + first_row[i], "column": problem.column + first_column[i]}
        for i, problem in enumerate(problems)
    ]
    return Problem(**{field: np.concatenate([part[field] for part in parts]) for field in parts[0]})


def _names(blocks: Mapping[str, Sequence[Block]]) -> list[str]:
    """Names such as lcr_summer_LRZ_5. Those that would come out alike get a number."""
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for key, run in blocks.items():
        for block in run:
            for family, label in block.names():
                name = stem = _plain(f"{family} {key} {label}")
                while name in names:
                    repeats[stem] = repeats.get(stem, 1) + 1
                    name = f"{stem}_{repeats[stem]}"
                names[name] = None
    return list(names)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST_NAME] or "model"
