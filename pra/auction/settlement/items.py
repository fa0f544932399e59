"""Each item of the ledger, declared once, in the order of the reports.

The ledger, sweeps, decisions, workpapers and the manual's table all work from this list. Only the audit restates it.
They book the items in four steps: the charges, the pools of those charges, the credits that the surplus pays, and last
the pool of all that is left.
"""

import numpy as np

from pra.auction.case.inputs import Inputs
from pra.auction.settlement import charges
from pra.auction.settlement.basis import Hedge, Load, PlanSegment, Segment
from pra.auction.settlement.item import Charge, Item, Pool

_DECLARED = (
    Item(
        name="capacity_credit",
        description="Paid for cleared MW outside FRAP and opt-out plans, at the resource's ACP.",
        who="A participant",
        how="Its cleared MW outside plans, at the resource's ACP",
        charge=Charge(
            on=Segment,
            mw=lambda segment: charges.sold_mw(segment.in_plan, segment.cleared_mw),
            rate=lambda segment: -segment.acp,
        ),
    ),
    Item(
        name="capacity_charge",
        description="Final PRMR less cleared plan MW, at the load's ACP.",
        who="An LSE in the auction",
        how="Its Final PRMR, less its cleared FRAP and any MW on the deficiency charge, at the load's ACP",
        charge=Charge(
            on=Load,
            mw=lambda load: charges.charged_mw(load.in_auction, load.final_prmr_mw, load.plan_mw, load.uncovered_mw),
            rate=lambda load: load.acp,
        ),
    ),
    Item(
        name="deliverability_charge",
        description="Plan MW from a cheaper zone, at the difference in ACP.",
        who="An LSE with a plan",
        how="Plan MW from a cheaper zone, at the load's ACP less the resource's",
        charge=Charge(
            on=PlanSegment,
            mw=lambda plan: charges.congested_mw(plan.cleared_mw, plan.load_acp, plan.resource_acp),
            rate=lambda plan: plan.load_acp - plan.resource_acp,
        ),
    ),
    Item(
        name="deficiency_charge",
        description="A shortfall, at 2.748 times annual CONE over the days in the year.",
        who="A short opt-out, or an LSE that elects it",
        how="The shortfall, at 2.748 x annual CONE. Spreading that over the days of the year is our **reading**",
        charge=Charge(
            on=Load,
            mw=lambda load: load.shortfall_mw,
            rate=lambda load: charges.deficiency_rate(load.cone_usd_mw_year, load.days_in_year),
        ),
    ),
    Item(
        name="make_whole",
        description="An offer that cleared above an administrative ACP is paid the difference by the zone's load.",
        who="A participant, from the zone's auction load",
        how="An offer that cleared above an administrative ACP gets the difference (**reading**). "
        "A [linked offer](rules.md#seasons-cleared-together-reading) gets only its net loss",
        charge=Charge(
            on=Segment,
            mw=lambda segment: charges.made_whole_mw(
                segment.cleared_mw,
                charges.make_whole_rate(segment.acp, segment.offer_price, segment.covered_loss),
            ),
            rate=lambda segment: charges.make_whole_rate(segment.acp, segment.offer_price, segment.covered_loss),
        ),
        pool=Pool(
            of=("make_whole",),
            weights=(lambda load: charges.make_whole_weight(load.in_auction, load.final_prmr_mw, load.uncovered_mw),),
            by_zone=True,
        ),
    ),
    Item(
        name="deficiency_distribution",
        description="Deficiency charges less the cost of replacement, shared by Final PRMR.",
        who="LSEs with no shortfall in any zone",
        how="The deficiency charges, less the cost of replacement, shared by Final PRMR (**reading**)",
        pool=Pool(
            of=("deficiency_charge",),
            cost_usd_day=lambda load: charges.replacement_cost_usd_day(load.uncovered_mw, load.acp),
            weights=(lambda load: charges.compliance_weight(load.final_prmr_mw, load.lse_shortfall_mw),),
        ),
    ),
    Item(
        name="deliverability_benefit",
        description="What the other items leave, which is normally the congestion surplus.",
        who="LSEs",
        how="Whatever the other items leave (**reading**)",
        pool=Pool(
            of=None,
            surplus_weights=lambda load: charges.benefit_weight(
                charges.congestion_usd_day(load.zone_import_mw, load.acp, load.lowest_acp),
                load.final_prmr_mw,
                load.zone_final_prmr_mw,
            ),
            weights=(
                lambda load: load.final_prmr_mw,
                lambda load: load.initial_prmr_mw,
                lambda load: np.ones_like(load.initial_prmr_mw),
            ),
        ),
    ),
    Item(
        name="zdc_hedge_credit",
        description="Only in a case with hedges. ZDC Hedges, as far as the surplus pays them.",
        who="An LSE",
        how="The plan MW that its [hedge](#hedges) covers, at the load's ACP less the resource's, from the surplus",
        only_with="hedges",
        charge=Charge(
            on=Hedge,
            mw=lambda hedge: charges.congested_mw(
                charges.zdc_hedged_mw(hedge.is_huc, hedge.mw, hedge.plan_mw),
                hedge.load_acp,
                hedge.resource_acp,
            ),
            rate=lambda hedge: hedge.resource_acp - hedge.load_acp,
            from_surplus=True,
        ),
    ),
    Item(
        name="huc_credit",
        description="Only in a case with hedges. HUCs, as far as the surplus pays them.",
        who="An LSE",
        how="The MW of its [HUC](#hedges), at the load's ACP less the resource's, from the surplus",
        only_with="hedges",
        charge=Charge(
            on=Hedge,
            mw=lambda hedge: charges.congested_mw(
                charges.huc_mw(hedge.is_huc, hedge.mw),
                hedge.load_acp,
                hedge.resource_acp,
            ),
            rate=lambda hedge: hedge.resource_acp - hedge.load_acp,
            from_surplus=True,
        ),
    ),
    Item(
        name="replacement_charge",
        description="Only in a case with planned outages. Unreplaced MW that are out for over 31 days.",
        who="A participant",
        how="Unreplaced MW on a [long planned outage](#long-planned-outages), at the ACP and a day of CONE "
        "(**reading**)",
        only_with="planned_outages",
        charge=Charge(
            on=Segment,
            mw=lambda segment: segment.unreplaced_mw,
            rate=lambda segment: charges.outage_rate(segment.acp, segment.cone_usd_mw_year),
        ),
    ),
    Item(
        name="replacement_distribution",
        description="Only in a case with planned outages. Those charges, shared by Final PRMR.",
        who="All LSEs",
        how="Those charges, shared by Final PRMR (**reading**)",
        only_with="planned_outages",
        pool=Pool(
            of=("replacement_charge",),
            weights=(lambda load: load.final_prmr_mw,),
        ),
    ),
)

ITEMS = {item.name: item for item in _DECLARED}

# The four steps.
CHARGES = {item.name: item.charge for item in _DECLARED if item.charge and not item.charge.from_surplus}
POOLS = {item.name: item.pool for item in _DECLARED if item.pool and item.pool.of is not None}
SURPLUS_CREDITS = {item.name: item.charge for item in _DECLARED if item.charge and item.charge.from_surplus}
LAST_POOL = {item.name: item.pool for item in _DECLARED if item.pool and item.pool.of is None}


def items_of(inputs: Inputs) -> list[str]:
    """The items that this case's party_totals has a column for."""
    return [item.name for item in _DECLARED if not item.only_with or len(inputs.tables[item.only_with])]
