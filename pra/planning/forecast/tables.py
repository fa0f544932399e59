"""The result tables of pra forecast."""

from pra.tables.results import FIGURE, MW, PERCENT, PRICE, TEXT, USD, ResultTable

_SEASON = {"season": (TEXT, "The season.")}
_PLACE = {**_SEASON, "zone": (TEXT, "The zone.")}
_UNIT = {"resource": (TEXT, "The resource."), "zone": (TEXT, "Its zone."), **_SEASON}
_BAND = {
    "mean_acp": (PRICE, "The mean ACP over the draws."),
    "p10_acp": (PRICE, "One draw in ten is below this."),
    "p50_acp": (PRICE, "The median."),
    "p90_acp": (PRICE, "One draw in ten is above this."),
}
_LAST_AND_CENTRAL = {
    "last_acp": (PRICE, "The ACP of last year's case."),
    "central_acp": (PRICE, "The ACP of the central case, in which nothing is drawn."),
}
TABLES = {
    "prices": ResultTable(
        "Each zone's price in each season.",
        {
            **_PLACE,
            **_BAND,
            "shortage_pct": (
                PERCENT,
                "The chance that the zone misses its LCR or CIL, or that its sub-region falls below Initial PRMR.",
            ),
            "separation_pct": (PERCENT, "The chance that a limit moves its price from the system price."),
            **_LAST_AND_CENTRAL,
        },
    ),
    "seasons": ResultTable(
        "The System in each season. Its price is the zones' ACP, weighted by their Initial PRMR.",
        {
            **_SEASON,
            **_BAND,
            "shortage_pct": (PERCENT, "The chance that some zone or sub-region is short."),
            "separation_pct": (PERCENT, "The chance that some zone separates."),
            **_LAST_AND_CENTRAL,
            "initial_prmr_mw": (MW, "Initial PRMR in the central case."),
            "offered_mw": (MW, "The MW offered in the central case."),
            "margin_pct": (PERCENT, "How far they exceed Initial PRMR."),
            "last_margin_pct": (PERCENT, "The same in last year's case."),
        },
    ),
    "drivers": ResultTable(
        "What the spread of the System's price comes from. A season's shares add up to 100, unless it has no spread.",
        {
            **_SEASON,
            "cause": (TEXT, "load, supply, limits or offer_prices."),
            "share_pct": (PERCENT, "Its share of the variance that goes when one cause at a time is held still."),
        },
    ),
    "narrowing": ResultTable(
        "How far each figure that can be known before the auction would narrow the System's band. The best is first.",
        {
            **_SEASON,
            "figure": (TEXT, "A figure that MISO posts, or a resource whose change is in doubt."),
            "band_usd_mw_day": (PRICE, "The 90th percentile less the 10th."),
            "known_band_usd_mw_day": (PRICE, "The same, if the figure became known and were as expected."),
            "narrower_pct": (PERCENT, "How much narrower that is."),
        },
    ),
    "basis": ResultTable(
        "What was given, what was carried over from last year, and what was drawn.",
        {
            "figure": (TEXT, "The figure."),
            **_SEASON,
            "basis": (TEXT, "given, partly given, carried over or drawn."),
            "sd_pct": (FIGURE, "If it is drawn: its standard deviation, in percent."),
            "probability_pct": (PERCENT, "If it happens or does not, such as a supply change: its chance."),
            "sd_source": (TEXT, "given, assumed, MISO's past auctions or your past auctions."),
        },
    ),
    "position": ResultTable(
        "With a party: its position after clearing in each of its zones, in the draw in which that is at its median.",
        {
            **_PLACE,
            "requirement_mw": (MW, "Its Final PRMR."),
            "own_mw": (MW, "Its cleared MW, with those in its plan."),
            "bought_mw": (MW, "What it has bought by contract, less what it has sold."),
            "net_mw": (MW, "Own and bought MW, less the requirement. Below zero, it is short."),
            "lcr_headroom_mw": (MW, "The median of all MW offered in the zone, less its LCR. Blank with no LCR."),
            "p10_net_mw": (MW, "The 10th percentile of its position."),
            "p90_net_mw": (MW, "The 90th percentile."),
            "p10_lcr_headroom_mw": (MW, "The 10th percentile of the headroom."),
            "p90_lcr_headroom_mw": (MW, "The 90th percentile."),
        },
    ),
    "bills": ResultTable(
        "With a party: its load's cost, less what its units earn, plus its contracts. It is negative when it is paid.",
        {
            "season": (TEXT, "A season, or all."),
            "mean_bill_usd": (USD, "The mean bill."),
            "p10_bill_usd": (USD, "Its 10th percentile."),
            "p50_bill_usd": (USD, "Its median."),
            "p90_bill_usd": (USD, "Its 90th percentile."),
            "worst_tenth_bill_usd": (USD, "The mean of the highest tenth."),
            "p10_bill_with_usd": (USD, "The 10th percentile, with every trade in purchases made at the mean ACP."),
            "p90_bill_with_usd": (USD, "The 90th percentile with them."),
            "worst_tenth_bill_with_usd": (USD, "The mean of the highest tenth with them."),
            "premium_usd": (USD, "What they add to the bill if each is made at its walk-away price."),
            "p10_net_mw": (MW, "The 10th percentile of its position after clearing, over all zones."),
            "p50_net_mw": (MW, "Its median."),
            "p90_net_mw": (MW, "Its 90th percentile."),
        },
    ),
    "purchases": ResultTable(
        "With a party: the trades that hedge its position. The bill is the season's, and with it means with all of "
        "that season's trades, each at the mean ACP.",
        {
            **_PLACE,
            "buy_mw": (MW, "The MW to buy ahead. It is negative to sell."),
            "walk_away_usd_mw_day": (PRICE, "The most to pay or, to sell, the least to take."),
            "mean_bill_usd": (USD, "The mean bill without it."),
            "mean_bill_with_usd": (USD, "The mean bill with it."),
            "p90_bill_usd": (USD, "The bill's 90th percentile without it."),
            "p90_bill_with_usd": (USD, "The same with it."),
            "worst_tenth_bill_usd": (USD, "The mean of the highest tenth of the bills without it."),
            "worst_tenth_bill_with_usd": (USD, "The same with it."),
            "mean_acp": (PRICE, "What the MW are worth to a party that does not mind risk."),
        },
    ),
    "quotes": ResultTable(
        "With a party: each quote, judged with the better ones already taken.",
        {
            "season": (TEXT, "A season, or all."),
            "zone": (TEXT, "The zone of the capacity."),
            "price_usd_mw_day": (PRICE, "The price that is asked."),
            "mw": (MW, "The most that is on offer. Blank means no limit."),
            "verdict": (TEXT, "take, too dear, or not needed because the party has nothing left to buy."),
            "take_mw": (MW, "The MW to take."),
            "walk_away_usd_mw_day": (PRICE, "The most that those MW are worth to the party."),
            "mean_acp": (PRICE, "The zone's mean ACP."),
            "change_mean_bill_usd": (USD, "What the MW that it needs would add to the mean bill, at that price."),
            "change_worst_tenth_bill_usd": (USD, "The same for the mean of the highest tenth."),
        },
    ),
    "offer": ResultTable(
        "With a party: the offer to submit, in the form of the offers table.",
        {
            **_UNIT,
            "mw": (MW, "This segment's own MW."),
            "price_usd_mw_day": (PRICE, "Its price."),
            "participant": (TEXT, "The party."),
            "kind": (TEXT, "offer, self_schedule, frap or opt_out, as in the case."),
            "lse": (TEXT, "For a plan: its LSE."),
            "load_zone": (TEXT, "For a plan: the zone of its load."),
        },
    ),
    "offer_checks": ResultTable(
        "With a party: how each unit's offer outside a plan was made.",
        {
            **_UNIT,
            "accredited_mw": (MW, "The MW that it has outside plans."),
            "offered_mw": (MW, "Those MW, rounded down to a whole step."),
            "cost_usd_mw_day": (PRICE, "The going-forward cost of its dearest MW."),
            "cost_source": (TEXT, "going-forward cost, yearly cost, reference level or offer price."),
            "highest_price_usd_mw_day": (PRICE, "The price of its last segment."),
            "price_limit_usd_mw_day": (PRICE, "The most that the offer cap and the conduct test allow."),
            "set_by": (TEXT, "What set that price: cost, conduct test, offer cap, or kind for a self-schedule."),
            "conduct_test": (TEXT, "passes, flagged, or not tested where the rules give it no reference level."),
            "case_price_usd_mw_day": (PRICE, "Its highest price in the case, on which position and bills rest."),
            "clears_pct": (PERCENT, "The share of draws in which its zone's ACP reaches its last segment's price."),
            "case_clears_pct": (PERCENT, "The same for its highest price in the case."),
        },
    ),
}
