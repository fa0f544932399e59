"""How near the case stands to each cliff."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pra.ranges.likely import Range
from pra.report.cliffs import cliff_table, nearest_cliffs
from pra.report.document.model import Column
from pra.report.document.page import block_json
from pra.tables.results import MW
from pra.web.cases import Pair
from pra.web.views.figures import Json, by_stack, span

_NAMED_BY = ["cliff", "season", "place"]


def cliffs(pair: Pair, season: str = "", zones: Collection[str] = ()) -> Json | None:
    """A sentence and a table of the nearest. With `zones`, other zones' limits are left out."""
    rows = pair.now.cliffs
    if pair.changed:
        base = pair.base.cliffs[[*_NAMED_BY, "left_mw"]].rename(columns={"left_mw": "base_left_mw"})
        rows = rows.merge(base, on=_NAMED_BY, how="left")
    if season:
        rows = rows[rows["season"] == season]
    if rows.empty:
        return None
    rows = rows.sort_values("left_mw", kind="stable", ignore_index=True)
    left_mw = np.array(
        [
            by_stack(pair.after, (cliff, of_season, place), shown_mw)
            for cliff, of_season, place, shown_mw in rows[[*_NAMED_BY, "left_mw"]].to_numpy().tolist()
        ]
    )
    likely_mw = Range.of(left_mw)
    rows = rows.assign(low_left_mw=likely_mw.low, high_left_mw=likely_mw.high)
    ahead = nearest_cliffs(rows.drop(columns="base_left_mw", errors="ignore"), zones)  # as in the table, nearer or not
    if zones:
        rows = rows[rows["place"].isin(list(zones)) | rows["cliff"].isin(["rdt", "subregion_shortage"])]
    if rows.empty:
        return None
    table = cliff_table(rows)
    spans = [span(left_mw[row], MW) for row in rows.index[: len(table.rows)]]
    if any(spans):
        table = replace(
            table,
            columns=[*table.columns[:3], Column("Likely range", MW), *table.columns[3:]],
            rows=[[*cells[:3], likely, *cells[3:]] for cells, likely in zip(table.rows, spans, strict=True)],
        )
    newly_reached = nearest_cliffs(rows[rows["status"] != "clear"])
    return {"sentence": f"{newly_reached} {ahead}".strip(), "table": block_json(table)}
