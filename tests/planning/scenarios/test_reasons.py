"""A named what-if has the cents, cliffs and ledger items of its own case, cleared alone."""

import random

import pandas as pd
import pytest

import pra
from pra.report.cliffs import main_items, nearest_cliffs
from tests.batch.test_scenarios import network_case, some_case, unlike_scenarios
from tests.planning.scenarios.test_sweep import HEAD
from tests.support.markets import small_case, table, values


def cents_by_item(result):
    cents = (100 * result.settlement.groupby(["party", "item"])["amount_usd"].sum()).round().to_dict()
    return cents | {
        (party, "contracts"): round(100 * usd) for party, usd in result.bills[["party", "contracts_usd"]].values
    }


@pytest.mark.parametrize("case", [lambda: network_case(3), lambda: network_case(8), lambda: some_case(963)])
def test_each_what_if_is_its_own_case(case):
    case = case()
    unlike = unlike_scenarios(case, random.Random(0)).split("schedule")[0]
    rows = table(
        f"{HEAD}{unlike}prm,seasons,prm_pct,add,1.3\ngrow,load,,scale,1.0371\nold,settings,demand,set,vertical"
    )
    report = pra.sweep(case, rows)
    base_cents = cents_by_item(pra.clear(case))
    for name in report.scenario_changes["scenario"]:
        alone = pra.clear(case.what_if(rows, name))
        bills = values(report.bill_changes.query("scenario == @name"), "party", "bill_usd")
        assert bills == dict.fromkeys(bills, 0) | values(alone.bills, "party", "bill_usd")
        cliffs = report.cliffs.query("scenario == @name")[alone.cliffs.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(cliffs, alone.cliffs, rtol=0, atol=1e-6)
        cents = cents_by_item(alone)
        changes = {key: cents.get(key, 0) - base_cents.get(key, 0) for key in cents | base_cents}
        items = report.item_changes.query("scenario == @name").itertuples()
        assert {(row.party, row.item): round(100 * row.change_usd) for row in items} == {
            key: change for key, change in changes.items() if change
        }


def test_new_load_is_told_how_near_it_stands_to_a_shortage():
    """B has 90 MW and an LCR of 60. It clears only its LCR, since A is cheaper."""
    case = small_case(
        {"demand": "vertical"},
        seasons="season,days\nsummer,100",
        zones="zone,subregion,prmr,cone,lcr\nA,North,100,50000\nB,North,100,50000,60",
        offers="resource,zone,mw,price\nG1,A,400,10\nG2,B,90,20",
        demand_curves=None,
    )
    report = pra.sweep(
        case, table("scenario,table,column,operation,value,zone,move_lcr\ns,load,,add,25 | 35,B,mw_for_mw")
    )
    near, over = (nearest_cliffs(cliffs) for _, cliffs in report.cliffs.groupby("scenario"))
    assert near == "The nearest cliff: 5 MW are left before B falls short in summer."
    assert over.startswith(
        "This goes over a cliff: B falls short in summer, by 5 MW, where the base case had 30 MW left."
    )
    items = report.item_changes.query("scenario == 's [25]' and party == 'B'")
    assert main_items(items).endswith("of B comes from the capacity charge (adding $50,000).")  # 25 MW x $20 x 100 days


def test_a_party_is_told_of_the_cliff_in_the_zone_that_its_what_if_names():
    rows = table("scenario,table,column,operation,value,zone,move_lcr\ns,load,,add,25,B,mw_for_mw")
    case = small_case(
        {"demand": "vertical"},
        zones="zone,subregion,prmr,cone,lcr\nA,North,100,50000\nB,North,100,50000,60",
        offers="resource,zone,mw,price\nG1,A,400,10\nG2,B,90,20",
        demand_curves=None,
    )
    assert "5 MW are left before B falls short" in pra.sweep(case, rows, parties="A").summary


def test_a_cliff_is_not_called_the_nearest_where_another_zone_has_a_nearer_one():
    rows = table(
        "season,place,cliff,left_mw,base_left_mw,status\nfall,Z7,lcr,458,338,clear\nfall,Z6,lcr,2201,2900,clear"
    ).astype({"left_mw": float, "base_left_mw": float})
    assert nearest_cliffs(rows, {"Z6"}).startswith("The nearest cliff for Z6: 2,201 MW")
    assert nearest_cliffs(rows).startswith("The nearest cliff that this brings closer: 2,201 MW")
    assert nearest_cliffs(rows, {"Z7"}).startswith("The nearest cliff: 458 MW")
