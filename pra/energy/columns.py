"""The result tables of a dispatch and of rents. This drives their order, the workbook's formats and its notes."""

from pra.energy.market.products import RESERVES
from pra.tables.results import COUNT, MW, TEXT, USD, ResultTable

MWH, PRICE, YEARLY = "MWh", "$/MWh", "$/MW-year"

RESERVE_PRICES = {
    **{f"{product}_price": (product, "generator") for product in RESERVES},
    "stored_regulating_price": ("regulating", "stored_energy"),
    "demand_spinning_price": ("spinning", "demand_response"),
    "demand_supplemental_price": ("supplemental", "demand_response"),
}
_INTERVAL = {"interval": (TEXT, "The interval.")}
_NEED = {"requirement": (TEXT, "The requirement."), "zone": (TEXT, "Its reserve zone, or System.")}
_PARTS = {
    "lmp": (PRICE, "Locational Marginal Price: the sum of its three parts."),
    "energy_price": (PRICE, "The price at the load-weighted reference."),
    "congestion_price": (PRICE, "What transmission limits add."),
    "loss_price": (PRICE, "What marginal losses add."),
}


def _words(name: str) -> str:
    return name.replace("_", " ")


FURTHER_TABLES = {
    "bids": ResultTable(
        "Each bid's cleared MW. Only for a market with bids.",
        {
            **_INTERVAL,
            "bid": (TEXT, "The bid."),
            "kind": (TEXT, "demand, virtual_demand, virtual_supply, import or export."),
            "cleared_mw": (MW, "The MW bought or sold. An export that is cut with the load counts as unserved load."),
            "lmp": (PRICE, "The price at its bus."),
        },
    ),
    "deployments": ResultTable(
        "Flows after reserves deploy. Only for a market with deployments.",
        {
            **_INTERVAL,
            "kind": (TEXT, "line, flowgate or subregion."),
            "name": (TEXT, "Its name."),
            "reserve": (TEXT, "What deploys."),
            "event_zone": (TEXT, "The zone that loses its largest unit, for contingency and short-term reserve."),
            "flow_mw": (MW, "The flow after the deployment."),
            "limit_mw": (MW, "The limit in the direction of that flow, if any."),
            "shadow_price": (PRICE, "The saving from one more MW of the limit in this case."),
        },
    ),
    "congestion": ResultTable(
        "The parts of each bus's congestion price. Only for a market with limit_curves or deployments.",
        {
            **_INTERVAL,
            "bus": (TEXT, "The bus."),
            "congestion_price": (PRICE, "As in buses: the sum of the next four."),
            "transmission_price": (PRICE, "From the limits of lines and flowgates."),
            "subregional_price": (PRICE, "From the limits of sub-regions."),
            "deployment_price": (PRICE, "From limits after reserves deploy."),
            "price_cap_effect": (PRICE, "What capping LMPs at the VOLL adds."),
        },
    ),
}
DISPATCH_TABLES = {
    "totals": ResultTable(
        "One row, for all the intervals together.",
        {
            "cost_usd": (
                USD,
                "Energy and reserves at their offers, counted from 0 MW, less the value of demand bids cleared. "
                "Emergency MW are at proxy offers.",
            ),
            "shortage_cost_usd": (USD, "Reserve shortfalls, flows past a limit and unserved load, each at its price."),
            "load_mwh": (MWH, "Fixed load, served or not."),
            "unserved_mwh": (MWH, "Load that was not served."),
            "intervals": (COUNT, "How many were cleared."),
            "short_intervals": (COUNT, "How many had unserved load or a reserve shortfall with a price."),
        },
    ),
    "intervals": ResultTable(
        "The whole market in each interval.",
        {
            **_INTERVAL,
            "load_mw": (MW, "Fixed load."),
            "losses_mw": (MW, "Losses, from the sensitivities and the offset."),
            "unserved_mw": (MW, "Load shed, and any imbalance under a power balance penalty curve."),
            "energy_price": _PARTS["energy_price"],
            "mileage_price": (PRICE, "The regulation mileage price, for each MW moved."),
            "emergency_floor": (PRICE, "The highest emergency offer floor in force, if any."),
            "cost_usd": (USD, "As in totals."),
            "shortage_cost_usd": (USD, "As in totals."),
            "condition": (TEXT, "normal, reserve shortage, load shed (behind a limit) or energy deficiency."),
        },
    ),
    "buses": ResultTable(
        "Each bus's price and its parts.",
        {
            **_INTERVAL,
            "bus": (TEXT, "The bus."),
            **_PARTS,
            "load_mw": (MW, "Fixed load."),
            "unserved_mw": (MW, "Load shed here."),
        },
    ),
    "nodes": ResultTable(
        "The prices of hubs, load zones and external interfaces.",
        {**_INTERVAL, "node": (TEXT, "The node."), "kind": (TEXT, "hub, load_zone or interface."), **_PARTS},
    ),
    "resources": ResultTable(
        "Each resource's cleared MW and dispatch targets.",
        {
            **_INTERVAL,
            "resource": (TEXT, "The resource."),
            "lmp": (PRICE, "The price at its bus."),
            "energy_mw": (MW, "Output, with any emergency MW."),
            "emergency_mw": (MW, "The part of its output that is emergency energy or load management."),
            **{f"{product}_mw": (MW, f"Cleared {_words(product)} reserve.") for product in RESERVES},
            "regulating_target_mw": (MW, "Dispatch target: the regulating and regulation up that it must deliver."),
            "spinning_target_mw": (MW, "Dispatch target, with regulation that stands in for spinning reserve."),
            "supplemental_target_mw": (MW, "Dispatch target, with better reserve that stands in for supplemental."),
        },
    ),
    "reserve_prices": ResultTable(
        "Market clearing prices in each reserve zone. System is for buses in none.",
        {
            **_INTERVAL,
            "zone": (TEXT, "The reserve zone."),
            **{
                name: (PRICE, f"For {_words(product)} reserve on a {_words(kind)} resource.")
                for name, (product, kind) in RESERVE_PRICES.items()
            },
        },
    ),
    "requirements": ResultTable(
        "How far each requirement was met.",
        {
            **_INTERVAL,
            **_NEED,
            "required_mw": (MW, "The requirement. That for thirty_minute includes replacement reserve."),
            "cleared_mw": (MW, "The reserve that counts toward it."),
            "shortfall_mw": (MW, "What is lacking."),
            "shadow_price": (PRICE, "The saving from one MW less, before any cap."),
        },
    ),
    "flows": ResultTable(
        "The flow on each line and flowgate, and out of each sub-region.",
        {
            **_INTERVAL,
            "kind": (TEXT, "line, flowgate or subregion."),
            "name": (TEXT, "Its name."),
            "flow_mw": (MW, "From the line's first bus to its second, or out of the sub-region."),
            "limit_mw": (MW, "The limit in the direction of the flow, if any."),
            "shadow_price": (PRICE, "The saving from one more MW. With no limit, a flowgate averages its lines'."),
        },
    ),
    "demand_curves": ResultTable(
        "The curves in force in the first interval cleared.",
        {
            **_NEED,
            "from_mw": (MW, "Where the step starts, in cleared MW. For energy, in MW of shortfall."),
            "up_to_mw": (MW, "Where it ends."),
            "price_usd_mwh": (PRICE, "Its price."),
            "energy_price_share": (COUNT, "How much of the energy price is added to that."),
            "source": (TEXT, "The preset, or the market's own table."),
        },
    ),
    **FURTHER_TABLES,
}
RENT_RESULTS = {
    "rents": ResultTable(
        "Inframarginal rents, in the form that the Net CONE calculation takes.",
        {
            "zone": (TEXT, "The plant's zone."),
            "year": (TEXT, "The planning year, or the calendar year."),
            "unit": (TEXT, "The plant."),
            "rent_usd_mw_year": (YEARLY, "Revenue less production cost, summed over the profitable hours."),
        },
    ),
    "margins": ResultTable(
        "Where each rent comes from.",
        {
            "zone": (TEXT, "The plant's zone."),
            "year": (TEXT, "As in rents."),
            "unit": (TEXT, "The plant."),
            "hours": (COUNT, "Hours with a price."),
            "run_hours": (COUNT, "Hours in which it sells energy."),
            "average_lmp": (PRICE, "Over all the hours."),
            "highest_lmp": (PRICE, "In any hour."),
            "energy_revenue_usd_mw_year": (YEARLY, "From the hours in which it runs."),
            "production_cost_usd_mw_year": (YEARLY, "Fuel and variable O&M in those hours."),
            "reserve_revenue_usd_mw_year": (YEARLY, "From the hours in which it holds reserve instead."),
        },
    ),
}
