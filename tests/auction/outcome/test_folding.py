"""What a public report folds, and what it withholds."""

import random
from itertools import combinations

import numpy as np
import openpyxl
import pytest

import pra
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.folding import KINDS
from tests.support.markets import CASES, small_case, table
from tests.support.workbooks import all_text

ZONES = "ABC"


def market(segments, settings=None, **tables):
    """Each segment is a zone, a kind and a party, and perhaps a season and the LSE of its plan. All of them clear."""
    offers, loads = ["resource,zone,mw,price,kind,participant,lse,season"], {(f"L{zone}", zone) for zone in ZONES}
    for n, (zone, kind, party, season, lse) in enumerate((*segment, "", "")[:5] for segment in segments):
        lse = (lse or party) if kind in KINDS[:2] else ""
        # An LSE has one election, so its FRAP is held under another name in the lses table.
        offers.append(f"G{n},{zone},{n + 1},0,{kind},{party},{lse and f'{lse} {kind}'},{season}")
        loads |= {(f"{lse} {kind}", zone)} if lse else set()
    lses = [f"{lse},{zone},1000,{'opt_out,1' if 'opt_out' in lse else 'auction'}" for lse, zone in sorted(loads)]
    case = small_case(
        {"demand": "vertical", **(settings or {})},
        seasons="season,days,prm_pct\nsummer,92,0\nfall,91,0",
        zones="zone,subregion,cone_usd_mw_year\n" + "\n".join(f"{zone},North,50000" for zone in ZONES),
        demand_curves="",
        offers="\n".join(offers),
        lses="\n".join(["lse,zone,peak_mw,election,adder_pct", *lses]),
        **tables,
    )
    return pra.clear(case)


def folds(result):
    found = Disclosure(result._outcome, public=True).folds
    return found.zones, found.system


def crowd(zone, kind):
    return [(zone, kind, f"{zone}{kind}{n}") for n in range(3)]


def test_three_parties_are_shown_and_two_are_folded():
    segments = [*crowd("A", "frap"), *crowd("A", "self_schedule"), *crowd("A", "offer")]
    assert folds(market(segments)) == ({}, ())
    fold = ("frap", "self_schedule")
    assert folds(market(segments[1:])) == ({"A": fold}, fold)
    assert folds(market(segments[1:], {"public_least_parties": "2"})) == ({}, ())


def test_the_system_is_folded_only_where_it_would_give_a_zone_away():
    def lone_fraps(zones):
        return [s for zone in zones for s in [(zone, "frap", f"{zone} alone"), *crowd(zone, "self_schedule")]]

    assert folds(market(lone_fraps("AB") + crowd("C", "frap")))[1] == ("frap", "self_schedule")
    assert folds(market(lone_fraps("ABC")))[1] == ()


def test_one_season_s_fold_holds_for_all():
    result = market([("A", "frap", "Lone", "summer"), *crowd("A", "self_schedule")])
    assert folds(result)[0] == {"A": ("frap", "self_schedule")}


def test_one_plan_and_one_group_are_each_one_party():
    one_plan = [("A", "frap", f"Seller {n}", "", "Buyer") for n in range(3)]
    assert folds(market(one_plan))[0] == {"A": KINDS}
    assert folds(market(crowd("A", "offer"), affiliates="participant,group\nAoffer0,G\nAoffer1,G"))[0] == {"A": KINDS}


@pytest.mark.parametrize("seed", range(25))
def test_no_sum_or_difference_gives_the_mw_of_two_parties(seed):
    """By linear algebra: on the cells of any two parties, the figures shown tell no more than committed MW do."""
    rng, parties = random.Random(seed), [f"P{n}" for n in range(7)]
    owners = {
        (zone, kind): set(rng.sample(parties, rng.choice([0, 1, 1, 2, 3, 4]))) for zone in ZONES for kind in KINDS
    }
    zones, system = folds(market([(*cell, party) for cell, some in owners.items() for party in sorted(some)]))

    def shown(places, fold):
        rows = [fold, *([kind] for kind in KINDS if kind not in fold)]
        return [[zone in places and kind in row for zone, kind in owners] for row in rows]

    committed = [row for zone in ZONES for row in shown(zone, KINDS)]
    published = [*shown(ZONES, system), *(row for zone in ZONES for row in shown(zone, zones.get(zone, ())))]
    filled = np.array([bool(some) for some in owners.values()])
    for pair in combinations(parties, 2):
        others = filled & np.array([not some <= set(pair) for some in owners.values()])
        known = [
            np.linalg.matrix_rank(rows * filled) - np.linalg.matrix_rank(rows * others)
            for rows in (np.array(published, float), np.array(committed, float))
        ]
        assert known[0] == known[1], pair


def test_the_public_sheet_hides_a_lone_opt_out_and_says_so(tmp_path):
    book = openpyxl.load_workbook(pra.clear(CASES / "opt_out").to_excel(tmp_path / "r.xlsx", public=True))
    rows = {row[0]: row[1:5] for row in book["zonal_results"].values}
    assert rows["FRAP"] == rows["RBDC opt-out"] == rows["Priced offers cleared"] == ("folded",) * 4
    assert rows["Folded together"] == rows["Committed"] == (1500, 600, 1750, 3850)
    assert "In C, the FRAP, opt-out and priced MW are folded together." in book["zonal_results"]["A3"].value


@pytest.mark.parametrize("form", [{"public": True}, {"exhibit": True}, {"party": "Utility 1"}])
def test_no_other_table_of_a_case_leaks(tmp_path, form):
    tables = {
        "hedges": "lse,kind,resource_zone,load_zone,mw\nUtility 3,huc,C,B,77.125",
        "planned_outages": "resource,season,days,mw\nC base,summer,45,77.125",
        "affiliates": "participant,group\nMerchant 1,Secret",
        "contracts": "seller,buyer,zone,mw,price_usd_mw_day\nMerchant 1,Secret,B,77.125,5",
        "unit_costs": "resource,going_forward_usd_mw_year\nC base,77.125",
        "customers": "lse,state,energy_mwh\nUtility 3,Secret,77.125",
    }
    case = pra.read_case(CASES / "opt_out")
    case = case.replace(
        settings={"rules": "in_force"},
        lses=case.lses.assign(deficiency_mw=[None, None, 77.125, None, None]),
        **{name: table(text) for name, text in tables.items()},
    )
    text = all_text(pra.clear(case).to_excel(tmp_path / "r.xlsx", **form))
    assert not [word for word in ("77.125", "Secret", "Merchant", "Utility 3", "C base") if word in text]
