"""A named what-if stands beside the base case, and each change is that of the two cases cleared alone."""

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.posting.stacks import assumed_stacks
from pra.report.planning.what_ifs import flat_and_steep
from tests.support.markets import CASES, random_case, small_case, table, values

HEAD = "scenario,table,column,operation,value,resource,seller,buyer,zone,sd,draws\n"
UTILITY = {
    "lses": "lse,zone,peak_mw\nUtility,A,40\nTown,A,60",
    "zones": "zone,subregion,cone\nA,North,50000",
    "offers": "resource,zone,mw,price,participant\nCoal,A,50,0,Utility\nGas,A,60,10,Merchant\nOil,A,90,30,Merchant",
}


def test_retiring_a_unit_by_hand(run):
    """The price goes from $10 to $30 for 100 days. Utility was 10 MW long, and is then 40 MW short."""
    ran = run("sweep", small_case(**UTILITY).save("case"), "--retire", "Coal", "--party", "Utility", "--out", "r.xlsx")
    assert "from $10.00 to $30.00 per MW-day in every zone" in ran.out
    assert "The bill of Utility for summer rises by $130,000, from a credit of $10,000 to $120,000." in ran.out
    assert "p50" not in ran.out
    book = openpyxl.load_workbook("r.xlsx")
    assert sum(len(sheet._charts) for sheet in book) == 2
    assert [-10_000, 120_000, 130_000] in [[v for v in row[1:] if v is not None] for row in book["summary"].values]


def test_several_units_retire_alone_and_together():
    report = pra.sweep(small_case(**UTILITY), retire=["Coal", "Gas"])
    assert values(report.price_changes, "scenario", "change") == {
        "Retire Coal": 20,
        "Retire Gas": 20,
        "Retire both": 390,
    }
    assert report.scenario_changes["new_shortages"].tolist() == ["", "", "summer"]


@pytest.mark.parametrize("seed", range(1200, 1206))
def test_each_change_is_that_of_the_cases_cleared_alone(seed):
    case = random_case(seed, parties=True)
    offers = case.offers
    unit = offers.query("kind == 'offer'")["resource"].iloc[0]
    report = pra.sweep(case, retire=unit)
    before, after = pra.clear(case), pra.clear(case.replace(offers=offers[offers["resource"] != unit]))
    assert report.price_changes["change"].tolist() == approx(
        (after.zones["acp"] - before.zones["acp"]).tolist(), abs=1e-6
    )
    old, new = (values(result.party_totals, "party", "net_usd") for result in (before, after))
    cents = 0.01 * (len(before.settlement) + len(after.settlement))
    for party, change in values(report.bill_changes, "party", "change_usd").items():
        assert change == approx(new.get(party, 0) - old.get(party, 0), abs=cents)


def test_contracts_move_bills_but_not_what_miso_settles():
    """Town holds 60 MW at $15, so the retirement costs it nothing, and Merchant gives up the rise on those MW."""
    hedged = small_case(**UTILITY, contracts="seller,buyer,zone,mw,price\nMerchant,Town,A,60,15")
    report = pra.sweep(hedged, retire="Coal")
    assert values(report.bill_changes, "party", "change_usd") == {"Utility": 130_000, "Merchant": -130_000, "Town": 0}
    town = report.lse_costs.set_index("lse").loc["Town"]
    assert town[["gross_cost_usd", "contracts_usd", "net_cost_usd"]].tolist() == [180_000, -90_000, 90_000]
    assert report.parties.equals(pra.sweep(small_case(**UTILITY), retire="Coal").parties)
    rows = "buy,contracts,mw,new,60,,Trader,Town,A\nbuy,contracts,price,set,15,,Trader"
    bought = pra.sweep(small_case(**UTILITY), table(HEAD + rows)).bill_changes
    assert values(bought, "party", "change_usd") == {"Town": 30_000, "Trader": -30_000, "Utility": 0, "Merchant": 0}


def test_bills_by_state_count_every_lse_whichever_party_is_reported():
    customers = "lse,state,energy_mwh\nUtility,IN,200000\nTown,IN,100000\nTown,IL,200000"
    report = pra.sweep(small_case(**UTILITY, customers=customers), retire="Coal", parties="Utility")
    assert values(report.state_bills, "state", "net_cost_usd") == {"IL": 120_000, "IN": 180_000}
    assert report.state_bills["net_change_cents_kwh"].tolist() == approx([80_000 / 2e6, 170_000 / 3e6])
    (utility,) = report.lse_costs.to_dict("records")
    assert (utility["gross_cost_change_usd"], utility["net_cost_change_usd"]) == (80_000, 130_000)


def test_statistics_lead_only_for_draws():
    rows = "named,offers,price,add,1,Gas\nrisk,load,,scale,1,,,,,0.05,20"
    answer = pra.sweep(small_case(**UTILITY), table(HEAD + rows))._answer
    assert [sentence.partition(":")[0] for sentence in answer.document.answer] == ["Risk"]
    assert answer.tables["price_changes"]["scenario"].tolist() == ["named"]


def test_a_change_of_nothing_shows_no_noise():
    rows = "there and back,load,,scale,1.07\nthere and back,load,,scale,0.9345794392523364"
    report = pra.sweep(CASES / "opt_out", table(HEAD + rows))
    assert set(report.price_changes["change"]) | set(report.bill_changes["change_usd"]) == {0}
    assert all(mw == round(mw, 6) for mw in report.zones["cleared_mw"])


def test_a_built_case_shows_how_far_the_answer_rests_on_assumed_offers():
    case = pra.build(CASES / "made_up_posting")
    report = pra.sweep(case, retire="River coal", parties="My utility")
    for name, inputs in assumed_stacks(case._inputs).items():
        stack = pra.Case._of(inputs)
        before, after = pra.clear(stack), pra.clear(stack.what_if(table(HEAD + "s,offers,,remove,,River coal")))
        moved = after.zones["acp"] - before.zones["acp"]
        assert report.stack_prices[f"{name}_change"].tolist() == approx(moved.tolist(), abs=1e-6)
        old, new = (values(result.party_totals, "party", "net_usd")["My utility"] for result in (before, after))
        assert report.stack_bills[f"{name}_change_usd"].tolist() == approx([new - old], abs=0.25)
    assert (report.summary.count("fitted to a posting"), "if their stack is flat" in report.summary) == (1, True)


def test_the_range_is_told_for_the_price_that_moves_most_and_for_the_least_certain_one():
    rows = [("summer", "Z1", 144, 144, 144), ("fall", "Z1", 9, 1, 66), ("spring", "Z1", 2, 1, 3)]
    prices = pd.DataFrame(rows, columns=["season", "zone", "change", "flat_change", "steep_change"])
    assert list(flat_and_steep(prices, pd.DataFrame(columns=["flat_change_usd", "steep_change_usd"]))) == [
        "Others' offers are assumed. The summer price in Z1 changes by $144.00 whether their stack is flat or steep.",
        "The fall price in Z1 changes by $1.00 if their stack is flat, and $66.00 if it is steep.",
    ]
