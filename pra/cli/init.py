"""pra init"""

from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import wrote
from pra.errors import InputError


class Kind(StrEnum):
    case = "case"
    posting = "posting"
    study = "study"
    market = "market"


_KINDS = {  # the module that declares each, a table that marks it, and the command that takes it
    Kind.posting: ("pra.posting.schema", "own_offers.csv", "build"),
    Kind.case: ("pra.auction.case.inputs", "zones.csv", "clear"),
    Kind.study: ("pra.curves.inputs", "units.csv", "lole"),
    Kind.market: ("pra.energy.market.inputs", "buses.csv", "dispatch"),
}


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new .xlsx file, or a new folder for CSV files.")],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="A shipped example, such as made_up_posting, full_size, small_study or small_market."
        ),
    ] = None,
    kind: Annotated[
        Kind | None, typer.Option(help="What a blank file is for. The default is a case.", case_sensitive=False)
    ] = None,
) -> None:
    """Write blank tables with notes and drop-downs, or a shipped example. It never overwrites."""
    import pra
    from pra.api.examples import example_path
    from pra.posting.template import example_tables, miso_tables
    from pra.tables.write.template import blank_tables, write_inputs

    if example is None:
        form = import_module(_KINDS[kind or Kind.case][0]).FORMAT
        write_inputs(
            path,
            form,
            blank_tables(form) | (miso_tables() if kind == Kind.posting else {}),
            f"A blank {form.noun}",
            overwrite=False,
        )
        command = _KINDS[kind][2] if kind and kind != Kind.case else "check"
        wrote(path, f'Fill it in, then run: pra {command} "{path}"')
        return
    source = example_path(example)
    found = next(name for name, (_, mark, _) in _KINDS.items() if (source / mark).exists())
    if kind not in (None, found):
        raise InputError(f"{source.name} is a {found}, not a {kind}. Leave out --kind.")
    if found == Kind.posting:
        write_inputs(path, import_module(_KINDS[found][0]).FORMAT, example_tables(source), source.name, overwrite=False)
    else:
        getattr(pra, f"read_{found}")(source).save(path)
    command = "commit" if source.name.endswith("commitment") else _KINDS[found][2]
    wrote(path, f'Next run: pra {command} "{path}"')
