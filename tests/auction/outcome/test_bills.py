"""Who pays: each LSE's gross and net cost, and the figures by state."""

import shutil

import pandas as pd
import pytest

import pra
from pra.auction.outcome.bills import bill_warnings, lse_costs, state_bills
from tests.support.markets import CASES, random_case, small_case, table, values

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


def two_seasons(**tables):
    """Summer clears at $100 and winter at $10. Buyer pays for 66 MW, and Owner pays for 44 MW and sells 33."""
    given = TWO_LSES | {
        "seasons": "season,days,prm_pct\nsummer,73,10\nwinter,292,10",
        "offers": "resource,zone,mw,price,participant,season\nG1,A,33,0,Owner\nG2,A,200,100,Merchant,summer"
        "\nG2,A,200,10,Merchant,winter",
        "customers": "lse,state,energy_mwh,household_kwh_year\nBuyer,IA,330000,12000\nOwner,MN,220000,12000",
    }
    return vertical(**given | tables)


def test_a_households_month_in_the_season_and_over_the_year():
    """In summer, Owner pays 44 x $100 x 73 days = $321,200 on a fifth of its sales, which is 0.73 cents a kWh."""
    result = pra.clear(two_seasons())
    seasons = result.state_season_bills.query("state == 'MN'")
    assert values(seasons, "season", "gross_cost_usd") == {"summer": 321_200, "winter": 128_480}
    assert values(seasons, "season", "gross_cents_kwh") == pytest.approx({"summer": 0.73, "winter": 0.073})
    assert values(seasons, "season", "gross_household_usd_month") == {"summer": 7.30, "winter": 0.73}
    assert values(seasons, "season", "net_household_usd_month") == {"summer": 1.83, "winter": 0.18}
    assert values(result.state_bills, "state", "net_household_usd_month") == {"IA": 2.04, "MN": 0.51}
    assert not any("own" in warning for warning in result.warnings)


def test_a_comparison_and_a_sweep_give_the_same_seasons():
    case = two_seasons()
    change = table("scenario,table,column,operation,value,resource\ndear,offers,price_usd_mw_day,scale,2,G2")
    swept = pra.sweep(case, change, workers=1).state_season_bills
    compared = pra.compare(case, case.replace(offers=case.offers.replace({100: 200, 10: 20})))
    seasons = compared.state_season_bills
    assert seasons["change_gross_household_usd_month"].tolist() == [7.30, 7.30, 0.73, 0.73]
    assert swept["gross_household_change_usd_month"].tolist() == [7.30, 7.30, 0.73, 0.73]
    assert swept["net_cost_usd"].tolist() == seasons["b_net_cost_usd"].tolist()
    assert "In a month of summer, the change is $7.30 net and $7.30 gross." in compared.summary


def test_every_answer_by_state_warns_when_no_lse_owns_anything():
    case = two_seasons(offers="resource,zone,mw,price\nG,A,200,100")
    change = table("scenario,table,column,operation,value\ndear,offers,price_usd_mw_day,scale,2")
    for answer in (pra.clear(case), pra.compare(case, case), pra.sweep(case, change, workers=1)):
        assert sum("net cost equals gross" in warning for warning in answer.warnings) == 1


def test_cost_by_state_from_a_posting_its_fleet_and_the_utilities_peaks_and_sales(tmp_path):
    posting = shutil.copytree(CASES / "made_up_posting", tmp_path / "posting")
    for name in ("own_offers", "unit_costs"):
        (posting / f"{name}.csv").unlink()
    (posting / "own_load.csv").write_text("lse,zone,peak_mw\nGranite Power,Z7,11000\nTown,Z7,400\n")
    (posting / "customers.csv").write_text("lse,state,energy_mwh\nGranite Power,MI,55000000\nTown,IN,2000000\n")
    case = pra.build(posting)
    result = pra.clear(case)
    states = result.state_bills.set_index("state")
    assert states.loc["MI", "net_cost_usd"] < states.loc["MI", "gross_cost_usd"] / 2
    assert any("own no unit, so nothing offsets their cost: 'Town'" in warning for warning in result.warnings)
    by_season = result.state_season_bills.groupby("state")["net_cost_usd"].sum()
    assert by_season.tolist() == pytest.approx(states["net_cost_usd"].tolist(), abs=0.005)

    # Town is alone in its state and owns nothing, so its rate and the range of its rate follow from its cost.
    ranges = pra.compare(
        case, case.replace(offers=case.offers.query("participant != 'Fox Power' or zone != 'Z6' or mw < 500"))
    )
    ranges = ranges.dollar_ranges.query("scenario == 'B'").set_index(["figure", "season", "subject"])
    ends = ["low_usd", "usd", "high_usd"]
    cost_usd = ranges.loc[("cost_usd", "", "Town"), ends].to_numpy()
    assert cost_usd[0] < cost_usd[2]
    assert ranges.loc[("net_cents_kwh", "", "IN"), ends].tolist() == pytest.approx(cost_usd / 2e7, abs=1e-5)
    summer_usd = ranges.loc[("net_cost_usd", "summer", "IN"), ends].to_numpy()
    month_usd = summer_usd / 2e9 * 10_000 / (12 * 92 / 365)
    assert ranges.loc[("net_household_usd_month", "summer", "IN"), ends].tolist() == pytest.approx(month_usd, abs=0.011)
