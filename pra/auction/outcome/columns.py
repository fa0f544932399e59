"""The result tables and their columns. This drives their order, the workbook's formats and the docs."""

from pra.auction.outcome.cliffs import CLIFFS
from pra.auction.settlement.items import ITEMS
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD, ResultTable

_SEASON = {"season": (TEXT, "The season.")}
_LOAD = {**_SEASON, "lse": (TEXT, "The Load Serving Entity."), "zone": (TEXT, "The zone of its load.")}
_PARTY = {"party": (TEXT, "An LSE, a participant or a party to a contract.")}
CONTRACTS_MEANING = "What its contracts cost beyond the worth of their MW at the ACP. MISO's ledger does not have this."
POSITION_COLUMNS = {
    "going_in_mw": (MW, "Its position going in: its offered and bought MW, less its Initial PRMR."),
    "after_clearing_mw": (MW, "Its position after clearing: its cleared and bought MW, less its Final PRMR."),
}

RESULT_TABLES = {
    "zones": ResultTable(
        "Each zone's price, its parts and its MW. External zones are included.",
        {
            **_SEASON,
            "zone": (TEXT, "The zone."),
            "acp": (PRICE, "Auction Clearing Price: the sum of the system price and the five adders."),
            "acp_low": (PRICE, "The lowest price that fits the awards."),
            "acp_high": (PRICE, "The highest price that fits the awards, up to the price cap."),
            "system_price": (PRICE, "The highest sub-regional price."),
            "subregion_adder": (PRICE, "The step down to the zone's own sub-region. Zero or less."),
            "lcr_adder": (PRICE, "The shadow price of the LCR. Zero or more."),
            "cil_adder": (PRICE, "The shadow price of the CIL. Zero or more."),
            "cel_adder": (PRICE, "The shadow price of the CEL. Zero or less."),
            "administrative_adder": (PRICE, "What truncation, the caps and shortage pricing add or remove."),
            "offered_mw": (MW, "All MW offered, FRAP, opt-out and self-scheduled MW included."),
            "cleared_mw": (MW, "The MW cleared in the zone."),
            "initial_prmr_mw": (MW, "The requirement before the auction."),
            "final_prmr_mw": (MW, "The sum of the obligations of the zone's LSEs."),
            "net_import_mw": (MW, "Final PRMR less cleared MW."),
            "import_on_initial_mw": (
                MW,
                "Initial PRMR less cleared MW, and less any deficiency load that is not bought. "
                "The CIL and the CEL bound this figure.",
            ),
            "shortfall_mw": (MW, "What is missing to meet the LCR or the CIL."),
            "price_set_by": (TEXT, "What set the price, in a few words."),
            "binding": (TEXT, "The limits that move the price away from the system price."),
        },
    ),
    "subregions": ResultTable(
        "Each sub-region's price, requirement and margin.",
        {
            **_SEASON,
            "subregion": (TEXT, "The sub-region."),
            "price": (PRICE, "The dual of its balance, before any administrative rule."),
            "capped_price": (PRICE, "That price after the cap and any shortage of the whole sub-region."),
            "initial_prmr_mw": (MW, "The sum of its zones' Initial PRMR."),
            "final_prmr_mw": (MW, "The MW cleared for it, transfers included."),
            "margin_pct": (
                PERCENT,
                "Final over Initial PRMR, in percent. Deficiency load that is not bought is left out of both.",
            ),
            "incremental_margin_points": (
                PERCENT,
                "What its auction LSEs add to the PRM, in points of peak. Blank with no PRM, or no such LSE.",
            ),
            "incremental_margin_pct": (PERCENT, "The same, as a percent of those LSEs' Initial PRMR."),
        },
    ),
    "transfers": ResultTable(
        "The flow in each direction between sub-regions.",
        {
            **_SEASON,
            "from_subregion": (TEXT, "The exporting sub-region."),
            "to_subregion": (TEXT, "The importing sub-region."),
            "mw": (MW, "The flow."),
            "limit_mw": (MW, "The RDT limit. Blank means none."),
            "shadow_price": (PRICE, "What one more MW of limit is worth. Zero or more."),
        },
    ),
    "awards": ResultTable(
        "Each offer segment in each season, in the order of the offers table.",
        {
            **_SEASON,
            "resource": (TEXT, "The resource."),
            "zone": (TEXT, "Its zone."),
            "participant": (TEXT, "Who is paid for it."),
            "kind": (TEXT, "How it took part. The plan of a refused opt-out shows as frap."),
            "mw": (MW, "The MW offered."),
            "price_usd_mw_day": (PRICE, "The price at which it entered."),
            "cleared_mw": (MW, "The MW cleared."),
            "acp": (PRICE, "The price of its zone."),
        },
    ),
    "obligations": ResultTable(
        "Each LSE's requirement in each zone.",
        {
            **_LOAD,
            "election": (TEXT, "How it took part. A refused opt-out shows as auction."),
            "peak_with_losses_mw": (MW, "Coincident peak demand, with losses."),
            "initial_prmr_mw": (MW, "That peak, with the PRM."),
            "final_prmr_mw": (
                MW,
                "That peak, with the PRM and the incremental margin or the opt-out adder. "
                "Deficiency load that is not bought is left out.",
            ),
            "plan_mw": (MW, "Its cleared FRAP or opt-out MW."),
            "shortfall_mw": (MW, "The MW on which it pays the deficiency charge."),
        },
    ),
    "opt_outs": ResultTable(
        "Each RBDC opt-out or AFRAP in each zone, and whether it holds.",
        {
            **_LOAD,
            "adder_pct": (PERCENT, "The opt-out adder, or what an AFRAP's margin adds to the PRM."),
            "requirement_mw": (MW, "Its Final PRMR. For an AFRAP, this includes the MW that it withholds."),
            "plan_offered_mw": (MW, "The MW in its plan for this zone's load."),
            "plan_mw": (MW, "The part of that plan that cleared."),
            "lcr_share_mw": (MW, "Its share of the zone's LCR, by Initial PRMR."),
            "local_plan_mw": (MW, "Its cleared plan MW that lie in the zone."),
            "shortfall_mw": (MW, "The larger of the total and the local shortfall."),
            "lock_in_years_left": (COUNT, "Planning years left after this one. Blank if the first is not given."),
            "verdict": (TEXT, "met, short or refused."),
            "reason": (TEXT, "Why."),
        },
    ),
    "settlement": ResultTable(
        "The ledger. An amount is positive when the party pays, and each season sums to zero.",
        {
            **_SEASON,
            "party": (TEXT, "An LSE or a participant. One name is one party."),
            "zone": (TEXT, "The zone of the resource or the load."),
            "item": (TEXT, "One of the items of party_totals."),
            "mw": (
                MW,
                "The MW priced, as a mean over the season for an outage. "
                "For a share of a pool, the party's Final PRMR or its hedged MW.",
            ),
            "price_usd_mw_day": (PRICE, "The rate, negative for a credit. Blank for a share of a pool."),
            "days": (COUNT, "Days in the season."),
            "amount_usd": (USD, "MW x rate x days, or the share, in whole cents."),
        },
    ),
    "party_totals": ResultTable(
        "Each party's total over all the seasons. An amount is positive when the party pays.",
        {
            "party": (TEXT, "An LSE or a participant."),
            **{f"{item.name}_usd": (USD, item.description) for item in ITEMS.values()},
            "net_usd": (USD, "The sum of its items. It is what MISO settles, and leaves out contracts."),
        },
    ),
    "bills": ResultTable(
        "Each party's bill over all the seasons, with its contracts. Every command gives this same figure.",
        {
            **_PARTY,
            "cost_usd": (USD, "Every item on its load, less the benefits paid to its load."),
            "revenue_usd": (USD, "What its units earn, less their charges."),
            "contracts_usd": (USD, CONTRACTS_MEANING),
            "bill_usd": (USD, "Its cost less its revenue, plus its contracts. It is negative when the party is paid."),
        },
    ),
    "positions": ResultTable(
        "Each party's two positions in each season. Each is negative when the party is short.",
        {
            **_SEASON,
            **_PARTY,
            "offered_mw": (MW, "The MW that it offers or self-schedules, and those in its plan."),
            "cleared_mw": (MW, "The part of those that cleared."),
            "bought_mw": (MW, "The MW that it has bought by contract, less those that it has sold."),
            "initial_prmr_mw": (MW, "Its Initial PRMR."),
            "final_prmr_mw": (MW, "Its Final PRMR."),
            **POSITION_COLUMNS,
        },
    ),
    "contract_amounts": ResultTable(
        "Each bilateral contract in each season. The parties settle it between themselves, outside MISO's ledger.",
        {
            **_SEASON,
            "seller": (TEXT, "Who sells."),
            "buyer": (TEXT, "Who buys."),
            "zone": (TEXT, "The zone of the capacity."),
            "mw": (MW, "The MW sold."),
            "price_usd_mw_day": (PRICE, "The contract's price."),
            "acp": (PRICE, "The price of its zone."),
            "days": (COUNT, "Days in the season."),
            "paid_usd": (USD, "What the buyer pays the seller."),
            "worth_usd": (USD, "What those MW earn in the auction, which the seller hands over."),
            "buyer_cost_usd": (USD, "The difference, which adds to the buyer's bill and comes off the seller's."),
        },
    ),
    "cliffs": CLIFFS,
    "state_bills": ResultTable(
        "The LSEs' costs by state, shared by their sales. It has rows only with a customers table.",
        {
            "state": (TEXT, "The state."),
            "energy_mwh": (COUNT, "The LSEs' sales there in a year, in MWh."),
            "gross_cost_usd": (USD, "The state's share of the gross costs."),
            "net_cost_usd": (USD, "The state's share of the net costs."),
            "gross_cents_kwh": (FIGURE, "The gross cost over the sales, in cents per kWh."),
            "net_cents_kwh": (FIGURE, "The net cost over the sales, in cents per kWh."),
            "gross_household_usd_month": (USD, "The gross cost of a household's use in an average month."),
            "net_household_usd_month": (USD, "The net cost of a household's use in an average month."),
            "net_customer_usd_year": (USD, "The net cost for each customer of any class, if all are counted."),
        },
    ),
    "state_season_bills": ResultTable(
        "The same for each season alone. Sales are taken as even through the year.",
        {
            **_SEASON,
            "state": (TEXT, "The state."),
            "gross_cost_usd": (USD, "The state's share of the season's gross costs."),
            "net_cost_usd": (USD, "The state's share of the season's net costs."),
            "gross_cents_kwh": (FIGURE, "The gross cost over the season's sales, in cents per kWh."),
            "net_cents_kwh": (FIGURE, "The net cost over the season's sales, in cents per kWh."),
            "gross_household_usd_month": (USD, "The gross cost of a household's use in a month of the season."),
            "net_household_usd_month": (USD, "The net cost of a household's use in a month of the season."),
        },
    ),
}
