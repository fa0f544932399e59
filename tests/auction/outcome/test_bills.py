"""Who pays: each LSE's gross and net cost, and the figures by state."""

import pandas as pd
import pytest

import pra
from pra.auction.outcome.bills import bill_warnings, lse_costs, state_bills
from tests.support.markets import random_case, small_case, values

YEAR = {"seasons": "season,days,prm_pct\nyear,365,10", "zones": "zone,subregion,cone_usd_mw_year\nA,North,100000"}
TWO_LSES = {
    "lses": "lse,zone,peak_mw\nBuyer,A,60\nOwner,A,40",
    "offers": "resource,zone,mw,price,participant\nG1,A,33,0,Owner\nG2,A,200,100,Merchant",
}


def bills(case):
    outcome = pra.clear(case)._outcome
    customers = outcome.inputs.tables["customers"]
    costs = lse_costs(outcome.inputs, outcome.bills)
    return costs, state_bills(customers, costs), list(bill_warnings(outcome.inputs, customers))


def vertical(**tables):
    return small_case({"demand": "vertical"}, demand_curves="", **(YEAR | tables))


def test_the_rule_of_thumb():
    """$217, a 10% margin and a load factor of 0.6 give 1.66 cents, or $13.81 a month at 10,000 kWh a year."""
    _, states, warnings = bills(
        vertical(
            lses="lse,zone,peak_mw\nL,A,100",
            offers="resource,zone,mw,price\nG,A,200,217",
            customers="lse,state,energy_mwh\nL,IL,525600",
        )
    )
    assert states.net_cents_kwh[0] == pytest.approx(217 * 1.1 / (240 * 0.6))
    assert (states.net_household_usd_month[0], warnings) == (13.81, [])


def test_own_units_offset_the_cost_and_states_share_it_by_sales():
    """At $100 for 365 days, Buyer pays for 66 MW, and Owner pays for 44 MW and sells 33."""
    customers = """lse,state,Sales (GWh),customers,household_kwh_month
    Buyer,IA,100,5000,1000
    Buyer,MN,200,10000,500
    Owner,MN,200,,750"""
    costs, states, _ = bills(vertical(**TWO_LSES, customers=customers))
    assert costs.to_numpy().tolist() == [
        ["Buyer", 2_409_000, 0, 2_409_000, 0],
        ["Owner", 1_606_000, 1_204_500, 401_500, 0],
    ]
    assert values(states, "state", "gross_cost_usd") == {"IA": 803_000, "MN": 3_212_000}
    assert values(states, "state", "net_cents_kwh") == pytest.approx({"IA": 0.803, "MN": 0.501875})
    # In MN, half the sales are at 0.803 cents x 500 kWh, and half at 0.20075 cents x 750 kWh.
    assert values(states, "state", "net_household_usd_month") == {"IA": 8.03, "MN": 2.76}
    assert (states.net_customer_usd_year[0], pd.isna(states.net_customer_usd_year[1])) == (160.6, True)


@pytest.mark.parametrize("seed", range(8))
def test_the_net_cost_is_the_ledger_s_net_amount(seed):
    case = random_case(seed, parties=True)
    net = values(pra.clear(case).party_totals, "party", "net_usd")
    costs = values(bills(case)[0], "lse", "net_cost_usd")
    assert costs
    assert costs == {lse: net.get(lse, 0) for lse in costs}


def test_figures_that_would_mislead_are_warned_of():
    summer = "season,days,prm_pct\nsummer,92,10"
    part_year, left_out, wrong_unit = bills(
        vertical(**TWO_LSES, seasons=summer, customers="lse,state,energy_mwh\nBuyer,IA,300")
    )[2]
    assert "92 of the year's 365 days" in part_year
    assert "'Owner'" in left_out
    assert "load factor of 0.000571" in wrong_unit


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Byer,IA,5", "'Byer' is not an LSE"),
        ("Buyer,IA,0", "more than 0"),
        ("Buyer,IA,5\nBuyer,IA,6", "the same lse, state"),
        ("Buyer,IA,5\nOwner,ia,6", "'ia' is written 'IA' in row"),
        ("Buyer,IA,5\nOwner,Iowa.,6", "would count as two states"),
    ],
)
def test_a_bad_customers_table_is_refused(rows, message):
    with pytest.raises(pra.InputError, match=message):
        vertical(**TWO_LSES, customers=f"lse,state,energy_mwh\n{rows}")
