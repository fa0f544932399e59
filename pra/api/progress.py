"""How a long call reports its progress."""

from collections.abc import Callable
from functools import partial

Progress = Callable[[str, int, int], None]
"""Is told the stage, how many of its steps are done, and how many there are.

A commitment counts seconds against its time limit, which they may pass.
"""


def in_stage(progress: Progress | None, stage: str) -> Callable[[int, int], None] | None:
    return None if progress is None else partial(progress, stage)
