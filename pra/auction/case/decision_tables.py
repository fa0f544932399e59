"""The tables of a case that only planning reads: the yearly cost of units, and bilateral contracts."""

from collections.abc import Sequence

from pra.tables.checks import refuse_twins
from pra.tables.columns import MW, PRICE, SEASON, YEARLY
from pra.tables.schema import Column, TableSpec
from pra.tables.table import Notes, Table

UNIT_COSTS = TableSpec(
    "unit_costs",
    "For pra retire: what it costs to keep each unit for a year. Clearing ignores it.",
    (
        Column("resource", "name", "The resource's name, as in the offers table."),
        Column(
            "going_forward_usd_mw_year",
            "number",
            "Its cost net of energy margins, on its largest seasonal MW.",
            unit=YEARLY,
        ),
    ),
    required=False,
    added_later=True,
)
CONTRACTS = TableSpec(
    "contracts",
    "Bilateral sales of capacity. They count in planning answers, and stay out of MISO's ledger.",
    (
        Column("seller", "name", "Who sells."),
        Column("buyer", "name", "Who buys."),
        Column("zone", "name", "The zone of the capacity."),
        SEASON,
        Column("mw", "number", "The MW sold.", unit=MW),
        Column("price_usd_mw_day", "number", "The contract's price.", unit=PRICE),
    ),
    required=False,
    added_later=True,
)


def check_decision_tables(tables: dict[str, Table], seasons: Sequence[str], notes: Notes) -> None:
    refuse_twins(tables["unit_costs"], ["resource"], notes)
