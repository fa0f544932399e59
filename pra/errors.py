"""The errors that users see."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, table or argument cannot be used. `problems` holds one message for each fault."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class TooManyRowsError(InputError):
    """A table does not fit on a sheet."""


class SolverError(RuntimeError):
    """A solver failed, or its answer failed a check. No result is given."""
