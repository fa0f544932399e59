"""The tables of what changes from one interval to the next."""

from pra.energy.market.schema.fields import RESOURCE, STATUS_WORDS, label
from pra.tables.columns import SHARE, YES_NO
from pra.tables.schema import Column, TableSpec

_FIRST = Column(
    "first_interval",
    "time",
    "Its first interval. Blank means from the start.",
    required=False,
    synonyms=("start", "from", "start time", "start date"),
)
_LAST = Column(
    "last_interval",
    "time",
    "Its last interval, included. Blank means to the end.",
    required=False,
    synonyms=("end", "to", "end time", "end date"),
)

PROFILES = TableSpec(
    "profiles",
    "A row for each profile and interval. It names the intervals, in order. Without it there is one.",
    (
        Column("interval", "time", "A time, a number or any other name.", synonyms=("time", "hour", "timestamp")),
        Column("profile", "name", "The profile's name."),
        Column("factor", "number", "What it multiplies by.", unit=SHARE, synonyms=("value", "multiplier")),
    ),
    required=False,
)
COMMITMENTS = TableSpec(
    "commitments",
    "Spans in which a resource's status differs from that in the resources table.",
    (RESOURCE, Column("status", "keyword", "Its status in the span.", choices=STATUS_WORDS), _FIRST, _LAST),
    required=False,
)
EMERGENCIES = TableSpec(
    "emergencies",
    "Declared Maximum Generation Emergencies.",
    (
        Column(
            "tier",
            "keyword",
            "Tier 1 calls emergency energy. Tier 2 calls load management too.",
            choices={"1": ("i", "tier 1", "tier i"), "2": ("ii", "tier 2", "tier ii")},
        ),
        label("subregion", "The emergency area. Blank means the whole market."),
        _FIRST,
        _LAST,
    ),
    required=False,
)
SCHEDULE = TableSpec(
    "schedule",
    "The schedule of an earlier run of `pra commit`, for --after.",
    (
        Column("interval", "time", "The interval."),
        RESOURCE,
        Column("online", "keyword", "1 if it is on line, and 0 if not.", choices=YES_NO),
    ),
    has_extras=True,
)
