"""The table that turns an LSE's cost into its customers' bills, and the states in which MISO has load."""

from pra.tables.checks import distinct, refuse_twins, refuse_unknown
from pra.tables.schema import Column, TableSpec, Unit
from pra.tables.spelling import key, quoted
from pra.tables.table import Notes, Table

_MWH = Unit("MWh", {"mwh": 1, "gwh": 1000, "twh": 1e6, "kwh": 0.001})
_KWH_A_YEAR = Unit("kWh a year", {"kwhyear": 1, "kwhyr": 1, "kwhmonth": 12, "kwhmo": 12, "mwhyear": 1000})
CUSTOMERS = TableSpec(
    "customers",
    "For comparisons and what-ifs: each LSE's sales in each state. Clearing ignores it.",
    (
        Column("lse", "name", "The LSE's name.", synonyms=("load serving entity", "lse name", "utility")),
        Column("state", "name", "The state."),
        Column(
            "energy_mwh",
            "number",
            "Its retail sales there in a year. Its cost is shared among its states in proportion to these.",
            unit=_MWH,
            synonyms=("sales", "retail sales", "annual energy", "annual sales"),
            maximum=1e10,
        ),
        Column(
            "customers",
            "number",
            "How many customers it has there, of all classes.",
            required=False,
            synonyms=("customer count", "number of customers"),
            maximum=1e9,
        ),
        Column(
            "household_kwh_year",
            "number",
            "What one of its households there uses in a year.",
            required=False,
            unit=_KWH_A_YEAR,
            default=10_000.0,
            minimum=1,
            maximum=1e6,
        ),
    ),
    required=False,
    added_later=True,
)


_STATES = (
    ("MN", 1, "Minnesota", "Minn"),
    ("ND", 1, "North Dakota", "N Dak"),
    ("SD", 1, "South Dakota", "S Dak"),
    ("MT", 1, "Montana", "Mont"),
    ("WI", 2, "Wisconsin", "Wis"),
    ("IA", 3, "Iowa"),
    ("IL", 4, "Illinois", "Ill"),
    ("MO", 5, "Missouri"),
    ("IN", 6, "Indiana", "Ind"),
    ("KY", 6, "Kentucky"),
    ("MI", 7, "Michigan", "Mich"),
    ("AR", 8, "Arkansas", "Ark"),
    ("LA", 9, "Louisiana"),
    ("TX", 9, "Texas", "Tex"),
    ("MS", 10, "Mississippi", "Miss"),
)
ZONE_OF_STATE = {code: zone for code, zone, *_ in _STATES}
"""The zone that holds most of a state's units."""
_CODES = {key(name): code for code, _, *names in _STATES for name in (code, *names)}


def state_code(typed: str) -> str:
    """Any other name is left as it is, but for its letter case and punctuation.

    >>> [state_code(typed) for typed in ("Iowa.", "ia", "N.D.", "Mich.", "Ohio")]
    ['IA', 'IA', 'ND', 'MI', 'OHIO']
    """
    return _CODES.get(key(typed), key(typed).upper())


def check_customers(tables: dict[str, Table], notes: Notes) -> None:
    customers = tables["customers"]
    lses = tables["lses"]
    zones = tables["zones"]
    refuse_twins(customers, ["lse", "state"], notes)
    states = customers["state"]
    first = dict[str, int]()
    firsts = [first.setdefault(state_code(state), i) for i, state in enumerate(states)]
    notes.refuse(
        customers,
        states != states[firsts],
        "state",
        lambda i: (
            f"{quoted(states[i])} is written {quoted(states[firsts[i]])} in row {customers.rows[firsts[i]]}, so they "
            "would count as two states. Spell them alike."
        ),
    )
    no_sales = "an LSE's sales in a state must be more than 0. Enter them, or delete the row."
    notes.refuse(customers, customers["energy_mwh"] == 0, "energy_mwh", no_sales)
    if lses.lists("lse"):
        refuse_unknown(customers, "lse", distinct(lses, "lse"), "an LSE in the lses table", notes)
    elif lses.sound and zones.lists("zone"):
        refuse_unknown(customers, "lse", distinct(zones, "zone"), "a zone. With no lses table, each LSE is one", notes)
