"""One question, asked through every door: what are a party's bill and its positions if load grows by 2%?

The expected figures are worked out here, from the ledger, the awards and the case's contracts.
"""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.web.cases import Opened
from pra.web.views.screen import screen
from tests.support.billed_cases import random_billed_case
from tests.support.markets import values

GROWTH = {"table": "load", "column": "", "operation": "scale", "value": "1.02"}
SEEDS = [704, 707, 709, 712]


def dollars(*factors):
    product = Decimal(1)
    for factor in factors:
        product *= Decimal(f"{factor:.15g}")
    return product.quantize(Decimal("0.01"), ROUND_HALF_UP)


def expected(result):
    """Each party's bill, and its two positions by season and party."""
    case = result.case
    bill = Counter()
    going_in = Counter()
    after_clearing = Counter()
    for line in result.settlement.itertuples():
        bill[line.party] += dollars(line.amount_usd)
    acp = result.zones.set_index(["season", "zone"])["acp"]
    days = values(case.seasons, "season", "days")
    for deal in case.contracts.itertuples():
        paid = dollars(deal.mw, deal.price_usd_mw_day, days[deal.season])
        worth = dollars(deal.mw, acp[deal.season, deal.zone], days[deal.season])
        for party, sign in ((deal.buyer, 1), (deal.seller, -1)):
            bill[party] += sign * (paid - worth)
            going_in[deal.season, party] += sign * deal.mw
            after_clearing[deal.season, party] += sign * deal.mw
    for award in result.awards.itertuples():  # in these markets, a plan's participant is its LSE
        going_in[award.season, award.participant] += award.mw
        after_clearing[award.season, award.participant] += award.cleared_mw
    for load in result.obligations.itertuples():
        going_in[load.season, load.lse] -= load.initial_prmr_mw
        after_clearing[load.season, load.lse] -= load.final_prmr_mw
    parties = {party for _, party in going_in}
    return {party: float(bill[party]) for party in parties}, going_in, after_clearing


@pytest.mark.parametrize("seed", SEEDS)
def test_every_door_gives_the_same_bill_and_positions(seed, tmp_path):
    base = random_billed_case(seed, planning_year="2025/26")
    scenario = pd.DataFrame([GROWTH | {"scenario": "growth"}])
    changed = base.what_if(scenario)
    result = pra.clear(changed)
    bill, going_in, after_clearing = expected(result)
    assert len(result.opt_outs)
    assert result.bills["contracts_usd"].any()

    def assert_positions(rows, going_in_column="going_in_mw", after_column="after_clearing_mw"):
        assert len(rows)
        places = list(zip(rows["season"], rows["party"], strict=True))
        assert rows[going_in_column].tolist() == approx([going_in[place] for place in places], abs=1e-6)
        assert rows[after_column].tolist() == approx([after_clearing[place] for place in places], abs=1e-6)

    for cleared in (result, pra.clear(changed.save(tmp_path / "changed"))):
        assert values(cleared.bills, "party", "bill_usd") == bill
        assert_positions(cleared.positions)

    lse_bill = {lse: bill[lse] for lse in base.lses["lse"]}
    sweep = pra.sweep(base, scenario)
    assert values(sweep.bill_changes, "party", "bill_usd") == bill
    assert values(sweep.lse_costs, "lse", "net_cost_usd") == lse_bill
    assert_positions(sweep.positions)

    compared = pra.compare(base, changed)
    assert values(compared.bills, "party", "b_bill_usd") == bill
    assert values(compared.lse_costs, "lse", "b_net_cost_usd") == lse_bill
    assert compared.state_bills["b_net_cost_usd"].tolist() == sweep.state_bills["net_cost_usd"].tolist()
    assert_positions(compared.positions, "b_going_in_mw", "b_after_clearing_mw")

    outlook = pra.outlook(base, pd.DataFrame([GROWTH | {"planning_year": "2026/27"}]))
    assert values(outlook.parties.query("planning_year == '2026/27'"), "party", "bill_usd") == bill
    assert_positions(outlook.positions.query("planning_year == '2026/27'"), "position_mw")

    party = result.bills.loc[result.bills["contracts_usd"].idxmax(), "party"]
    page = screen(Opened(base).pair([{"kind": "load", "amount": "2", "unit": "percent"}]), "party", "", "", party)[
        "party"
    ]
    assert shown(page["cards"][-1]["now"]) == approx(bill[party], abs=0.5)
    for name, position in (("going_in", going_in), ("position", after_clearing)):
        for season, *cells in page[name]["rows"]:
            assert shown(cells[-1]["now"]) == approx(position[season, party], abs=0.05)

    path = result.to_excel(tmp_path / "statement.xlsx", party=party)
    assert values(pd.read_excel(path, "bills"), "party", "bill_usd") == {party: bill[party]}
    assert_positions(pd.read_excel(path, "positions"))
    summary = {row[0]: row[1:] for row in openpyxl.load_workbook(path)["summary"].values}
    assert summary["Bill"][0] == bill[party]
    seasons = base.seasons["season"].tolist()
    for label, position in (("Position going in", going_in), ("Position after clearing", after_clearing)):
        assert summary[label][: len(seasons)] == approx([position[season, party] for season in seasons], abs=1e-6)
    assert any("That contract" in str(label) for label in summary)


def test_a_decision_starts_from_the_same_position_and_bill():
    case = random_billed_case(704)
    bill, _, after_clearing = expected(pra.clear(case))
    lse = case.lses.query("election == 'opt_out'")["lse"].iloc[0]
    position = pra.elect(case, lse, adder_pct=3).position
    assert position["net_mw"].tolist() == approx([after_clearing[s, lse] for s in position["season"]], abs=1e-5)

    # Where units cost nothing to keep, the profit of keeping them all is the bill with its sign turned.
    units = case.offers.query("participant == 'Merchant'")[["resource"]].drop_duplicates()
    plans = pra.retire(case.replace(unit_costs=units.assign(going_forward_usd_mw_year=0)), "Merchant").plans
    assert bill["Merchant"]
    assert values(plans, "plan", "profit_usd")["keep all"] == approx(-bill["Merchant"], abs=0.1)


def shown(text):
    return float(text.replace("$", "").replace(",", ""))
