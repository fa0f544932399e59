"""The table of scenarios."""

from pra.auction.case.schema import LSES, OFFERS, TRANSFER_LIMITS, ZONES
from pra.tables.columns import PERCENT
from pra.tables.schema import Column, TableSpec, Unit

MOST_SCENARIOS = 1_000_000
MOST_SEED = 10**12
LOAD = "load"
"""Not a table of the case: it changes peaks or requirements, and stretches the curves with them."""
SUPPLY = "supply"
"""Not a table of the case: it changes the total MW of the offers that are outside plans."""
NET_CONE = "net_cone"
"""Not a table of the case: it scales the prices of the curves."""
EXCEPT_PARTY = "except_party"
_CONTRACT_SIDES = ("seller", "buyer")
_PLACES = ("subregion", "from_subregion", "to_subregion")
FILTERS = (
    "season",
    "zone",
    "resource",
    "participant",
    "curve",
    "lse",
    *_PLACES,
    "kind",
    "election",
    "load_zone",
    "setting",
    *_CONTRACT_SIDES,
)
_ALSO = {c.name: c.synonyms for spec in (TRANSFER_LIMITS, LSES, ZONES, OFFERS) for c in spec.columns}
_PLAIN = Unit("", {"pct": 0.01}, one_percent=0.01)
DRAW_OPTIONS = (
    Column(
        "distribution",
        "keyword",
        "With lognormal, the value is the median, and the sd is that of its logarithm. Blank means normal.",
        required=False,
        choices={"normal": (), "lognormal": ()},
        added_later=True,
    ),
    Column(
        "chance_pct",
        "number",
        "In place of an sd, for add and scale: the change is made in this percent of the draws.",
        required=False,
        unit=PERCENT,
        maximum=100,
        added_later=True,
    ),
    Column(
        "shock",
        "name",
        "Names a further common shock, to which this row's correlation then refers.",
        required=False,
        added_later=True,
    ),
    Column(
        "sampling",
        "keyword",
        "even spreads the scenario's draws evenly, so that fewer are needed. Give it in one of its rows.",
        required=False,
        choices={"random": (), "even": ()},
        added_later=True,
    ),
    Column(
        "seed",
        "number",
        "The scenario's own seed, which holds in place of --seed. Give it in one of its rows.",
        required=False,
        maximum=MOST_SEED,
        added_later=True,
    ),
)
SCENARIOS = TableSpec(
    "scenarios",
    "A row for each change. A scenario is all its rows, in order.",
    (
        Column("scenario", "name", "The scenario's name.", synonyms=("name", "scenario name")),
        Column("table", "name", "A table of the case, or load, supply or net_cone."),
        Column(
            "column",
            "name",
            "The column to change. For settings, the setting. Blank for remove, load, supply and net_cone.",
            may_be_blank=True,
        ),
        Column(
            "operation",
            "keyword",
            "What to do to each row that matches. new adds a row, named by the filters. For power, give an exponent.",
            choices={
                "set": (),
                "add": (),
                "scale": ("multiply",),
                "new": ("insert",),
                "remove": ("delete", "retire"),
                "power": (),
            },
            synonyms=("action",),
        ),
        Column(
            "value",
            "name",
            "A number or a word. For a grid, write 10 | 20 | 50, or 10 to 50 by 5. For a random row, the mean.",
            may_be_blank=True,
        ),
        *(
            Column(
                name,
                "name",
                f"A filter: only rows with this {name}.",
                required=False,
                synonyms=_ALSO.get(name, ()),
                added_later=name in _CONTRACT_SIDES,
            )
            for name in FILTERS
        ),
        Column(
            "sd",
            "number",
            "Makes the value random and normal, with this standard deviation.",
            required=False,
            unit=_PLAIN,
            synonyms=("standard deviation",),
        ),
        Column(
            "draws",
            "number",
            "How many times to draw the scenario. Give it in one of its rows.",
            required=False,
            minimum=1,
            maximum=MOST_SCENARIOS,
        ),
        Column(
            "correlation",
            "number",
            "Of this row with the scenario's common shock. Two rows are correlated by the product of theirs.",
            required=False,
            unit=_PLAIN,
            default=0.0,
            minimum=-1,
            maximum=1,
        ),
        Column("each", "name", "Draw apart for each value of this filter, such as zone or resource.", required=False),
        Column(
            "weight",
            "number",
            "How likely the scenario is beside the others. Give it in one of its rows. Its draws or grid share it.",
            required=False,
            unit=_PLAIN,
            synonyms=("probability",),
            added_later=True,
        ),
        Column(
            "move_lcr",
            "keyword",
            "For load or the PRM: whether a zone's LCR moves with its Initial PRMR, by the same MW or in proportion.",
            required=False,
            choices={"no": (), "mw_for_mw": ("same mw",), "in_proportion": ("proportional", "pro rata")},
            default="no",
            added_later=True,
        ),
        *DRAW_OPTIONS,
        Column(
            EXCEPT_PARTY,
            "name",
            "A filter: everyone's rows but this party's. For several parties, write A | B.",
            required=False,
            synonyms=("except", "except participant", "except lse", "everyone but", "all but", "exclude party"),
            added_later=True,
        ),
        Column(
            "technology",
            "name",
            "For the mw of offers, such as solar: the value is then nameplate MW, accredited by class and season.",
            required=False,
            added_later=True,
        ),
    ),
)
TABLES = (SCENARIOS,)
