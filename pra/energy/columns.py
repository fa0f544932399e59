"""The result tables of a dispatch, a commitment and rents. This drives their order, formats and notes."""

from pra.energy.market.products import RESERVES
from pra.tables.results import COUNT, MW, PERCENT, TEXT, USD, ResultTable

MWH = "MWh"
PRICE = "$/MWh"
YEARLY = "$/MW-year"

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


def _extended(name: str, **columns: tuple[str, str]) -> ResultTable:
    return ResultTable(DISPATCH_TABLES[name].description, DISPATCH_TABLES[name].columns | columns)


_RESOURCE = {"resource": (TEXT, "The resource.")}
_SPAN = {"first_interval": (TEXT, "Its first interval."), "last_interval": (TEXT, "Its last interval.")}
_ELMP = (PRICE, "Extended LMP: the ex post price, from the pricing run.")
_PROOF = {
    "objective_usd": (USD, "What the search minimized. For RAC, only the cost of the commitment that it adds."),
    "bound_usd": (USD, "No schedule has a lower objective than this."),
    "gap_pct": (PERCENT, "The objective less the bound, as a percent of the objective."),
}
_COMMITMENT_FIRST = {
    "totals": _extended(
        "totals",
        cost_usd=(USD, "Start-up, no-load, energy and reserve offers, less the value of demand bids cleared."),
        start_up_usd=(USD, "The part of the cost that is for starts."),
        no_load_usd=(USD, "The part that is for no-load offers."),
        lmp_make_whole_usd=(USD, "Make-whole payments, if awards are paid LMPs."),
        elmp_make_whole_usd=(USD, "Make-whole payments, if awards are paid ELMPs."),
        objective=(TEXT, "day_ahead, rac or lac."),
        objective_usd=(USD, "As in searches. Blank when committed day by day."),
        bound_usd=(USD, "As in searches. Blank when committed day by day."),
        gap_pct=(PERCENT, "The largest proved gap of any search."),
    ),
    "schedule": ResultTable(
        "Which resources are on line, and their output.",
        {
            **_INTERVAL,
            **_RESOURCE,
            "online": (COUNT, "1 if it is on line, and 0 if not."),
            "mw": (MW, "Output, with any emergency MW."),
            "start_up_usd": (USD, "The cost of its start, if it starts in this interval."),
            "no_load_usd": (USD, "Its no-load cost for this interval."),
        },
    ),
    "intervals": _extended(
        "intervals",
        elmp_energy_price=(PRICE, "The ELMP at the load-weighted reference."),
        elmp_emergency_floor=(PRICE, "The highest floor in the pricing run, which counts start-up and no-load costs."),
    ),
    "buses": _extended("buses", elmp=_ELMP),
    "nodes": _extended("nodes", elmp=_ELMP),
    "make_whole": ResultTable(
        "Each unbroken run that the market committed, and what it is owed. Amounts are in whole cents.",
        {
            **_RESOURCE,
            **_SPAN,
            "start_up_usd": (USD, "The cost of its start. A run that was already under way has none."),
            "no_load_usd": (USD, "Its no-load cost."),
            "offers_usd": (USD, "Its energy and reserves, at its own offers."),
            "cost_usd": (USD, "The sum of those three."),
            "lmp_revenue_usd": (USD, "What its energy and reserves earn at the dispatch run's prices."),
            "lmp_make_whole_usd": (USD, "The cost less that revenue, and never below 0."),
            "elmp_revenue_usd": (USD, "What they earn at the pricing run's prices."),
            "elmp_make_whole_usd": (USD, "The cost less that revenue, and never below 0."),
        },
    ),
    "make_whole_charges": ResultTable(
        "Each bus's share of the make-whole payments.",
        {
            "bus": (TEXT, "The bus."),
            "load_mwh": (MWH, "Its load served, with demand bids cleared."),
            "lmp_charge_usd": (USD, "Its share under LMPs."),
            "elmp_charge_usd": (USD, "Its share under ELMPs."),
        },
    ),
    "steps": ResultTable(
        "The shortage and surplus steps that RAC or LAC took.",
        {
            **_INTERVAL,
            "step": (
                TEXT,
                "export curtailed, emergency maximum, emergency-only resource, load management, emergency minimum or "
                "decommitted.",
            ),
            "name": (TEXT, "The resource, or the export."),
            "mw": (MW, "What the step gave or took off in the commitment. The dispatch may use less."),
        },
    ),
    "searches": ResultTable(
        "How the search ended: one row, or one for each day with the hours that it looked ahead.",
        {**_SPAN, **_PROOF, "ended": (TEXT, "gap reached, time limit or interrupted.")},
    ),
    "elmp_reserve_prices": ResultTable(
        "The ex post reserve prices, from the pricing run.", DISPATCH_TABLES["reserve_prices"].columns
    ),
}
COMMITMENT_TABLES = _COMMITMENT_FIRST | {n: t for n, t in DISPATCH_TABLES.items() if n not in _COMMITMENT_FIRST}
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
            "production_cost_usd_mw_year": (YEARLY, "Fuel and variable O&M in those hours, and start-up costs."),
            "reserve_revenue_usd_mw_year": (YEARLY, "From all its ancillary services, on line and off line."),
        },
    ),
}
