"""The tables of a posting that say which units there are, and whose they are."""

from dataclasses import replace

from pra.adequacy.study.schema import AVAILABILITY
from pra.auction.case import schema as case
from pra.posting.accreditation import CLASSES
from pra.tables.columns import MW, PERCENT, PRICE, SEASON, YES_NO
from pra.tables.schema import Column, TableSpec

_LEAST_RATING_MW = -1e4
"""EIA gives a few units a negative rating, net of the plant's own use."""


def optional_mw(name: str, description: str, *synonyms: str) -> Column:
    return Column(name, "number", description, required=False, unit=MW, synonyms=synonyms)


def _optional_name(name: str, description: str, *synonyms: str, last_resort: tuple[str, ...] = ()) -> Column:
    return Column(name, "name", description, required=False, synonyms=synonyms, last_resort=last_resort)


_NAMEPLATE = optional_mw("nameplate_mw", "Its nameplate MW.", "nameplate capacity")
_SUMMER = optional_mw("summer_mw", "Its MW in summer.", "summer capacity", "net summer capacity")
_WINTER = optional_mw("winter_mw", "Its MW in winter.", "winter capacity", "net winter capacity")
_PLANT_ID = _optional_name("plant_id", "EIA's plant code.", "plant code", last_resort=("plant id eia",))
_PLANT_NAME = Column("plant_name", "name", "The plant's name.", synonyms=("plant",), last_resort=("plant name eia",))
_GENERATOR_ID = _optional_name("generator_id", "The unit's name within its plant.", "generator")
_AUTHORITY = _optional_name(
    "balancing_authority",
    "Only MISO's units are kept.",
    "balancing authority code",
    last_resort=("balancing authority code eia", "ba code"),
)
_AUTHORITY_NAME = _optional_name(
    "balancing_authority_name",
    "It is read where balancing_authority is blank.",
    "balancing authority name eia",
)

OWN_UNITS = TableSpec(
    "own_units",
    "Your own units, in nameplate MW. They are accredited as the fleet is, and then stand as own_offers.",
    (
        replace(case.OFFERS.column("resource"), description="The unit's name."),
        case.OFFERS.column("zone"),
        Column(
            "technology",
            "name",
            f"One of {', '.join(sorted(CLASSES))}, or EIA's name or code for it.",
            synonyms=("class", "fuel", "type"),
        ),
        replace(_NAMEPLATE, required=True, last_resort=("mw", "icap", "installed capacity", "capacity")),
        replace(_SUMMER, description="Its MW in summer. Blank means its winter MW, or else its nameplate."),
        replace(_WINTER, description="Its MW in winter. Blank means its summer MW, or else its nameplate."),
        Column(
            "outage_pct",
            "number",
            "Its forced outage rate: 8 means 8%. Blank takes its class's. Wind, solar and hydro have none.",
            required=False,
            unit=PERCENT,
            synonyms=("forced outage rate", "outage rate", "eford", "xeford"),
            maximum=100,
        ),
        Column(
            "price_usd_mw_day",
            "number",
            "Its offer price.",
            required=False,
            unit=PRICE,
            synonyms=("offer price",),
            default=0.0,
        ),
        case.OFFERS.column("participant"),
    ),
    required=False,
    synonyms=("my units",),
    added_later=True,
)
PAST_AVAILABILITY = replace(
    AVAILABILITY,
    description="Past hours of the units in own_units. Those that have them are accredited by Schedule 53.",
    added_later=True,
)
SCHEDULE_53_RATIOS = TableSpec(
    "schedule_53_ratios",
    "With past_availability: the ratio of UCAP to ISAC that MISO posts for each season.",
    (
        SEASON,
        Column("ratio", "number", "It multiplies a unit's ISAC.", minimum=0.1, maximum=10),
        Column(
            "unit", "name", "Blank means every unit. Under Direct-LOL, give each its class's ratio.", required=False
        ),
    ),
    required=False,
    added_later=True,
)
UTILITIES = TableSpec(
    "utilities",
    "Which of the fleet's utilities each party is. A party that is named exactly as in the fleet needs no row.",
    (
        Column("party", "name", "Its name in own_load and own_offers.", synonyms=("lse", "participant")),
        Column(
            "fleet_utility",
            "name",
            "A utility of the fleet, whose units belong to the party. Blank, with a state, means all that have no row.",
            synonyms=("eia utility", "utility", "utility name"),
            may_be_blank=True,
        ),
        _optional_name("state", "Only the units in this state. Blank means all."),
        Column(
            "takes_units",
            "keyword",
            "For a party that also lists units of its own: yes if it has the fleet's others too, or no if its list is "
            "whole. Blank leaves it to the build, which says what it did.",
            required=False,
            choices=YES_NO,
        ),
    ),
    required=False,
    added_later=True,
)
CLOSED_PLANTS = TableSpec(
    "closed_plants",
    "Plants or units of the fleet that closed before the planning year. They are left out.",
    (
        replace(_PLANT_NAME, description="The plant's name, as in the fleet."),
        replace(_GENERATOR_ID, description="One of its units. Blank means all."),
        replace(_PLANT_ID, description="EIA's plant code. Needed only where two plants have one name."),
    ),
    required=False,
    synonyms=("retired plants", "closed units"),
    added_later=True,
)
_FLEET_DETAILS = (
    _AUTHORITY_NAME,
    _optional_name(
        "fuel",
        "It gives the class where technology does not.",
        last_resort=("energy source 1", "energy source code 1", "energy source code", "energy source", "fuel type"),
    ),
    _optional_name("prime_mover", "EIA's code. It tells a combined cycle from other gas.", "prime mover code"),
    _optional_name("unit_code", "EIA's name for the block to which the units of a combined cycle belong."),
    Column(
        "owned_pct",
        "number",
        "The owner's share, where its row has the MW of the whole unit: 60 means 60%.",
        required=False,
        unit=PERCENT,
        synonyms=("percent owned", "ownership share"),
        maximum=100,
    ),
    Column(
        "retirement_year",
        "number",
        "It is left out of each season that ends after it retires.",
        required=False,
        synonyms=("planned retirement year",),
    ),
    Column(
        "retirement_month",
        "number",
        "From 1 to 12. Blank means December.",
        required=False,
        synonyms=("planned retirement month",),
        maximum=99,  # EIA writes 88 or 99 for a month that is not known
    ),
    Column(
        "retirement_date",
        "time",
        "The same as one date, such as 2024-03-01.",
        required=False,
        last_resort=("planned generator retirement date", "planned retirement date", "generator retirement date"),
    ),
)
FLEET = TableSpec(
    "fleet",
    "The market's units. EIA-860's generator sheet, Operable, can be pasted here as it is downloaded.",
    (
        _PLANT_ID,
        replace(_PLANT_NAME, may_be_blank=True),
        _GENERATOR_ID,
        _optional_name(
            "utility",
            "Its owner. A jointly owned unit may have a row for each owner.",
            "utility name",
            "entity name",
            "owner",
            "participant",
            last_resort=("owner name", "utility name eia"),
        ),
        _optional_name(
            "state", "Its state, such as MN or Minnesota. It gives the zone where there is none.", "plant state"
        ),
        replace(case.ZONES.column("zone"), required=False, description="Its zone. Blank means that of its state."),
        _optional_name(
            "technology",
            "Such as coal, combined_cycle or wind, or EIA's code for its fuel. It gives the unit's class.",
            last_resort=("technology description",),
        ),
        _optional_name(
            "status",
            "EIA's code. Units that are not OP or SB are left out.",
            last_resort=("operational status code", "operational status", "operating status", "status code"),
        ),
        replace(_NAMEPLATE, last_resort=("capacity",)),
        replace(_SUMMER, minimum=_LEAST_RATING_MW),
        replace(_WINTER, minimum=_LEAST_RATING_MW),
        Column(
            "operating_year",
            "number",
            "The year in which it began to run. Older units are assumed to offer higher.",
            required=False,
        ),
        _AUTHORITY,
        *(replace(column, added_later=True) for column in _FLEET_DETAILS),
    ),
    required=False,
    has_extras=True,
    holds_totals=True,  # no row is a total, though owners and plants may be named Total
)
PLANTS = TableSpec(
    "plants",
    "EIA-860's plant sheet, as it is downloaded. It says which plants of the fleet are in MISO.",
    (
        replace(_PLANT_ID, required=True),
        replace(_AUTHORITY, required=True, may_be_blank=True),
        replace(_AUTHORITY_NAME, added_later=True),
    ),
    required=False,
    has_extras=True,
    holds_totals=True,
)
ACCREDITATION = TableSpec(
    "accreditation",
    "The share of a unit's MW that counts, where you have a better figure than the assumed one.",
    (
        Column("class", "keyword", "The class of units.", choices=dict.fromkeys(CLASSES, ())),
        SEASON,
        Column("accredited_pct", "number", "90 means 90%.", unit=PERCENT, maximum=100),
    ),
    required=False,
)
