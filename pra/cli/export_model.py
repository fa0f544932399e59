"""pra export-model"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import CaseArgument, SeasonOption, warn, wrote
from pra.cli.output import default_path


def export_model(
    case: CaseArgument,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A .lp or .mps file.")] = None,
    season: SeasonOption = None,
) -> None:
    """Write the optimization as an LP or MPS file, for any solver to read.

    Without --out, an LP file goes under reports/.
    """
    from pra.auction.case.inputs import read_inputs
    from pra.auction.case.links import refuse_links
    from pra.auction.clearing.export import readable_models
    from pra.lp.export import write_models
    from pra.tables.words import usd
    from pra.tables.write.files import replacing
    from pra.tables.write.targets import refuse_overwriting, require_suffix

    path = out or default_path(case, season or "", ".lp")
    suffix = require_suffix(path, ".lp", ".mps")
    refuse_overwriting(path, case)
    inputs = read_inputs(case)
    warn(inputs.warnings)
    auctions = inputs.auctions if season is None else [inputs.auctions[inputs.season_index(season)]]
    if len(auctions) < len(inputs.auctions):
        refuse_links(auctions, "The option --season")
    models, error = readable_models(auctions, inputs.settings)
    with replacing(path) as draft:
        write_models(models, inputs.settings.name, draft, suffix[1:])
    if error:
        warn(
            [f"The file cannot hold slopes, so linear curves go as fine steps, within {usd(error)}/MW-day of the line."]
        )
    wrote(path)
