"""The tables of an energy market, in the order of a workbook's sheets."""

from dataclasses import replace

from pra.energy.market.schema.network import BUSES, DEPLOYMENTS, FLOWGATES, LIMIT_CURVES, LINES, NODES, SUBREGIONS
from pra.energy.market.schema.rents import PLANTS, PRICES
from pra.energy.market.schema.reserves import DEMAND_CURVES, LOSS_OF_LOAD, PEAKER_OFFERS, REQUIREMENTS, RESERVE_ZONES
from pra.energy.market.schema.resources import BIDS, OFFERS, RESOURCES, START_UPS
from pra.energy.market.schema.timeline import COMMITMENTS, EMERGENCIES, PROFILES, SCHEDULE
from pra.tables.columns import SETTINGS

__all__ = ["PLANTS", "PRICES", "RESOURCES", "SCHEDULE", "TABLES"]

TABLES = (
    replace(SETTINGS, description="Choices for the whole market, one to a row."),
    BUSES,
    LINES,
    FLOWGATES,
    SUBREGIONS,
    NODES,
    RESOURCES,
    OFFERS,
    RESERVE_ZONES,
    REQUIREMENTS,
    DEMAND_CURVES,
    LOSS_OF_LOAD,
    PEAKER_OFFERS,
    PROFILES,
    COMMITMENTS,
    EMERGENCIES,
    START_UPS,
    BIDS,
    LIMIT_CURVES,
    DEPLOYMENTS,
    replace(PLANTS, required=False),
)
