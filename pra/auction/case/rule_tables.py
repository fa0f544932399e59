"""The tables that only MISO's rules in force use: hedges, planned outages and affiliates."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.tables.columns import DAYS, MW, SEASON
from pra.tables.schema import Column, TableSpec

HEDGES = TableSpec(
    "hedges",
    "ZDC Hedges and Historical Unit Considerations (HUCs). They are paid only where rules is in_force.",
    (
        Column("lse", "name", "The LSE that holds it.", synonyms=("load serving entity", "lse name", "holder")),
        Column(
            "kind",
            "keyword",
            "A ZDC Hedge offsets the deliverability charge on the LSE's plan. A HUC needs no plan.",
            synonyms=("type", "hedge type"),
            choices={
                "zdc_hedge": ("zdc", "zonal deliverability charge hedge"),
                "huc": ("historical unit consideration",),
            },
        ),
        Column("resource_zone", "name", "The resource's zone or external zone.", synonyms=("source zone", "source")),
        Column("load_zone", "name", "The zone of the LSE's load.", synonyms=("sink zone", "sink", "load lrz")),
        SEASON,
        Column("mw", "number", "The MW hedged.", unit=MW, synonyms=("hedged", "quantity")),
    ),
    required=False,
    synonyms=("hucs", "zdc hedges"),
    added_later=True,
)
PLANNED_OUTAGES = TableSpec(
    "planned_outages",
    "A row for each planned outage or derate in each season. Long ones are charged only where rules is in_force.",
    (
        Column("resource", "name", "The resource's name, as in the offers table.", synonyms=("resource name", "unit")),
        Column("season", "name", "The season. Give an outage that spans two seasons a row in each."),
        Column(
            "days",
            "number",
            "Its days in that season. A resource's rows add up, so they must not overlap.",
            unit=DAYS,
            synonyms=("outage days", "duration"),
            maximum=366,
        ),
        Column(
            "mw",
            "number",
            "For a derate: the cleared MW that are out. Blank means all that the resource clears.",
            required=False,
            unit=MW,
            synonyms=("derate", "outage"),
        ),
        Column(
            "replaced_mw",
            "number",
            "The part of those MW that other capacity replaces.",
            required=False,
            unit=MW,
            synonyms=("replacement",),
            default=0.0,
        ),
    ),
    required=False,
    added_later=True,
)
AFFILIATES = TableSpec(
    "affiliates",
    "For pra screen and pra strategy: participants that count together where rules is in_force. Clearing ignores it.",
    (
        Column("participant", "name", "The participant's name.", synonyms=("market participant", "affiliate", "mp")),
        Column("group", "name", "The name that it shares with its affiliates.", synonyms=("parent", "parent company")),
    ),
    required=False,
    added_later=True,
)


@dataclass(frozen=True)
class Hedges:
    """The hedges of one season that its rules pay. Those of one kind, load and resource zone are added together."""

    load: Ints
    resource_zone: Ints
    is_huc: Flags
    mw: Floats


@dataclass(frozen=True)
class Outages:
    """One resource's planned outages in one season."""

    days: Floats
    mw: Floats
    """Infinite where the whole resource is out."""
    replaced_mw: Floats


NO_HEDGES = Hedges(np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0, dtype=bool), np.empty(0))
