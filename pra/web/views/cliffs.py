"""How near the case stands to each cliff."""

from collections.abc import Collection
from dataclasses import replace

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
    if zones:
        rows = rows[rows["place"].isin(list(zones)) | rows["cliff"].isin(["rdt", "subregion_shortage"])]
    if rows.empty:
        return None
    nearest = rows.sort_values("left_mw", kind="stable")
    table = cliff_table(nearest)
    spans = [
        span(by_stack(pair.after, (row["cliff"], row["season"], row["place"]), row["left_mw"]), MW)
        for row in nearest.head(len(table.rows)).to_dict("records")
    ]
    if any(spans):
        table = replace(
            table,
            columns=[*table.columns[:3], Column("Likely range", MW), *table.columns[3:]],
            rows=[[*cells[:3], likely, *cells[3:]] for cells, likely in zip(table.rows, spans, strict=True)],
        )
    newly_reached = nearest_cliffs(rows[rows["status"] != "clear"])
    ahead = nearest_cliffs(rows.drop(columns="base_left_mw", errors="ignore"))  # as in the table, nearer or not
    return {"sentence": f"{newly_reached} {ahead}".strip(), "table": block_json(table)}
