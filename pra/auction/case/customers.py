"""The table that turns an LSE's cost into its customers' bills."""

from pra.tables.checks import refuse_twins
from pra.tables.schema import Column, TableSpec, Unit
from pra.tables.table import Notes, Table

_MWH = Unit("MWh", {"mwh": 1, "gwh": 1000, "twh": 1e6, "kwh": 0.001})
CUSTOMERS = TableSpec(
    "customers",
    "For comparisons and what-ifs: each LSE's sales in each state. Clearing ignores it.",
    (
        Column("lse", "name", "The LSE's name."),
        Column("state", "name", "The state."),
        Column("energy_mwh", "number", "Its retail sales there in a year.", unit=_MWH, maximum=1e10),
        Column("customers", "number", "How many customers it has there.", required=False, maximum=1e9),
    ),
    required=False,
    added_later=True,
)


def check_customers(tables: dict[str, Table], notes: Notes) -> None:
    refuse_twins(tables["customers"], ["lse", "state"], notes)
