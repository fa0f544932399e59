"""The figures are always those of the listed changes, made afresh and in order."""

import gc
import random
import weakref

import pandas as pd
import pytest

import pra
from pra.report.document.rounding import dollar_span, price_span
from pra.web.app import MOST_CASES, First, Page
from pra.web.cases import Opened
from pra.web.views.screen import screen
from tests.support.markets import CASES, small_case
from tests.web.test_changes import by

TABLES = {
    "zones": "zone,subregion,cone_usd_mw_year,lcr_mw\nA,North,50000,50\nB,North,50000,",
    "lses": "lse,zone,peak_mw\nTown,A,60\nCity,A,40\nFarm,B,10",
    "demand_curves": "curve,mw,price_usd_mw_day\nNorth,110,400",
    "offers": "resource,zone,mw,price_usd_mw_day,participant\nCoal,A,50,5,Town\nWind,B,30,0,Town\nGas,A,90,30,Trader",
}
OPT_OUT = {"kind": "election", "lse": "Town", "election": "opt_out", "adder": "3", "plan": "own"}
FRAP = OPT_OUT | {"election": "frap"}


def opened(rules="in_force", **tables):
    return Opened(small_case({"planning_year": "2025/26", "rules": rules}, **(TABLES | tables)))


def plan_mw(pair):
    return pair.now.awards.query("kind in ('frap', 'opt_out')").groupby("resource")["mw"].sum().to_dict()


def test_a_unit_that_is_no_longer_retired_joins_the_plan():
    case = opened()
    assert plan_mw(case.pair([{"kind": "retire", "unit": "Wind"}, OPT_OUT])) == {"Coal": 50}
    assert plan_mw(case.pair([OPT_OUT])) == {"Coal": 50, "Wind": 30}


def test_a_change_that_has_lost_its_unit_is_left_out_and_says_why():
    pair = opened().pair([{"kind": "offer", **by(9, "to price", resource="New")}, {"kind": "retire", "unit": "Wind"}])
    assert "'New' matches nothing" in pair.steps[0].problems[0]
    assert set(pair.now.awards["resource"]) == {"Coal", "Gas"}


def test_a_change_that_changes_nothing_says_so():
    assert (
        "changes nothing" in opened().pair([{"kind": "offer", **by(10, "percent", resource="Wind")}]).steps[0].notes[0]
    )


def by_hand(forms):
    """The offers that a list comes to, worked with a dictionary: each unit's price, and whether it is in a plan."""
    units = {"Coal": [5.0, "Town", False], "Wind": [0.0, "Town", False], "Gas": [30.0, "Trader", False]}
    for form in forms:
        unit = units.get(form.get("resource"))
        if form["kind"] == "retire":
            units.pop(form["unit"], None)
        elif form["kind"] == "add":
            units.setdefault(form["name"], [float(form["price"]), "Town", False])
        elif form["kind"] == "election":
            units |= {name: [0.0, "Town", True] for name, (_, owner, _) in units.items() if owner == "Town"}
        elif unit and not unit[2]:
            unit[0] = float(form["amount"]) + (unit[0] if form["unit"] == "price" else 0)
    return {name: (price, is_planned) for name, (price, _, is_planned) in units.items()}


FORMS = [
    OPT_OUT,
    {"kind": "retire", "unit": "Wind"},
    {"kind": "add", "name": "New", "zone": "A", "size": "5", "price": "7", "participant": "Town"},
    *({"kind": "offer", **by(10, "price", resource=unit)} for unit in ("Gas", "New", "Wind")),
    *({"kind": "offer", **by(price, "to price", resource="Gas")} for price in (100, 200)),
]


@pytest.mark.parametrize("seed", range(3))
def test_any_sequence_of_add_repeat_remove_and_undo_gives_the_listed_changes(seed):
    draw = random.Random(seed)
    case = opened()
    history = [[]]
    for action in draw.choices(["add", "repeat", "remove", "undo"], [5, 1, 2, 1], k=14):
        forms = list(history[-1])
        if action == "add" or not forms:
            history.append([*forms, draw.choice(FORMS)])
        elif action == "repeat":
            history.append([*forms, draw.choice(forms)])
        elif action == "remove":
            del forms[draw.randrange(len(forms))]
            history.append(forms)
        else:
            history.pop()
        offers = case.pair(history[-1]).after.case.offers
        found = {row.resource: (row.price_usd_mw_day, row.kind == "opt_out") for row in offers.itertuples()}
        assert found == by_hand(history[-1])
    pd.testing.assert_frame_equal(case.pair(history[-1]).now.bills, opened().pair(history[-1]).now.bills)


def test_a_frap_is_cut_to_its_initial_prmr_with_local_mw_first():
    """Town needs 60 MW and owns 80. Half of its plan must be in A, where the LCR is 50 of 100 MW."""
    pair = opened().pair([FRAP])
    assert plan_mw(pair) == {"Coal": 50, "Wind": pytest.approx(10)}
    assert pair.now.awards["mw"].sum() == pytest.approx(170)
    assert "20 MW in summer are self-scheduled" in pair.steps[0].notes[0]
    assert plan_mw(opened().pair([FRAP, {"kind": "load", **by(45, "to mw", lse="Town")}])) == {
        "Coal": pytest.approx(45)
    }


def test_the_rules_in_force_cut_a_frap_that_is_too_remote():
    """With 10 MW in A, and half to be there, the plan holds 20 MW."""
    offers = (
        "resource,zone,mw,price_usd_mw_day,kind,lse,load_zone\n"
        "Coal,A,10,0,frap,Town,A\nWind,B,30,0,frap,Town,A\nGas,A,90,30,offer"
    )
    pair = opened("papers", offers=offers).pair([{"kind": "rules", "rules": "in_force"}])
    assert plan_mw(pair) == {"Coal": 10, "Wind": pytest.approx(10)}


def test_a_seasons_card_sees_a_zone_that_moves_between_the_lowest_and_the_highest():
    case = opened(
        zones="zone,subregion,cone_usd_mw_year,lcr_mw\nA,North,50000,100\nB,North,50000,10\nC,North,50000,",
        lses="lse,zone,peak_mw\nTown,A,100\nFarm,B,10\nMill,C,10",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,120,400",
        offers="resource,zone,mw,price_usd_mw_day\nDear,A,150,200\nMiddle,B,50,50\nCheap,C,50,5",
    )
    pair = case.pair([{"kind": "offer", **by(90, "price", resource="Middle")}])
    (card,) = screen(pair, "map", "", "", "")["seasons"]
    assert (card["now"], card["against_base"]) == ("$5.00 to $200.00", "B moves by $90.00")


@pytest.fixture(scope="module")
def fitted():
    return Opened(pra.build(CASES / "made_up_posting"))


def test_an_amount_that_fails_in_every_season_is_refused_once(fitted):
    (problem,) = fitted.made([{"kind": "offer", **by(9999, "to price", resource="River coal")}]).steps[0].problems
    assert problem.startswith("$9,999.00 is above the summer offer cap")
    assert problem.endswith("The same goes for fall, winter, spring.")


def test_the_ranges_on_the_page_are_those_of_the_command(fitted):
    pair = fitted.pair([{"kind": "load", **by(1, "percent")}])
    swept = pra.sweep(
        fitted.case,
        pd.DataFrame([{"scenario": "a", "table": "load", "column": "", "operation": "scale", "value": 1.01}]),
        parties=["My utility"],
    )
    price = swept.price_ranges.query("scenario == 'a' and season == 'fall' and zone == 'Z1'").iloc[0]
    shown = screen(pair, "prices", "", "", "")["prices"]["rows"][0]["cells"][1]["likely"]
    assert shown["now"] == price_span(price["low_acp"], price["high_acp"]) != ""
    assert shown["change"] == price_span(price["low_change_acp"], price["high_change_acp"])
    assert screen(pair, "map", "fall", "", "")["map"]["subregions"][0]["price"]["likely"] == shown
    bill = swept.dollar_ranges.query("scenario == 'a' and figure == 'bill_usd' and subject == 'My utility'").iloc[0]
    party = screen(pair, "party", "", "", "My utility")["party"]
    assert party["cards"][-1]["likely"]["now"] == dollar_span(bill["low_usd"], bill["high_usd"])
    assert party["position"]["rows"][1][-1]["likely"]["now"]
    assert all(amount["likely"]["now"] for _, amount in party["ledger"]["rows"][:2])


def test_the_rdt_and_the_nearest_cliff_have_their_ranges(fitted):
    """South stays at its posted price, so the RDT's range is that of North/Central, less that price."""
    pair = fitted.pair([{"kind": "retire", "unit": "River coal"}])
    shown = screen(pair, "map", "fall", "", "")
    north, south = (pair.now._outcome.ranges.price("fall", zone) for zone in ("Z1", "Z8"))
    assert north.is_wide
    assert not south.is_wide
    south_acp = pair.now.zones.query("season == 'fall' and zone == 'Z8'")["acp"].item()
    (flow,) = shown["map"]["flows"]
    assert flow["about_mark"] == f"likely {price_span(north.low - south_acp, north.high - south_acp)}"
    cliffs = screen(pair, "party", "", "", "My utility")["party"]["cliffs"]
    _, event, _, likely, _ = next(row for row in cliffs["table"]["rows"] if row[2] != "0.0")
    assert f"(likely {likely} MW) are left before {event}" in cliffs["sentence"]


def test_the_bill_of_the_rest_of_a_zone_is_marked_as_a_stand_in(fitted):
    bills = screen(fitted.pair([]), "bills", "", "", "")["bills"]
    is_stand_in = {row[0]: marked for row, marked in zip(bills["rows"], bills["is_stand_in"], strict=True)}
    assert (is_stand_in["My utility"], is_stand_in["Others in Z6"]) == (False, True)
    assert not any(screen(opened().pair([]), "bills", "", "", "")["bills"]["is_stand_in"])


def test_an_opt_out_is_billed_on_all_its_units_once_a_retirement_is_removed(fitted):
    opt_out = OPT_OUT | {"lse": "My utility", "adder": "2"}
    fitted.pair([{"kind": "retire", "unit": "Prairie wind"}, opt_out])
    assert fitted.pair([opt_out]).now._outcome.bills["My utility"].bill_usd == pytest.approx(26.6e6, abs=0.05e6)


def test_no_load_at_all_is_refused_without_naming_a_row(fitted):
    problems = fitted.made([{"kind": "load", **by(-100, "percent")}]).steps[0].problems
    assert "That amount puts two points of a demand curve at the same MW. Enter another." in problems
    assert " row " not in " ".join(problems)


def test_a_case_that_leaves_the_shelf_is_freed_at_once(tmp_path):
    """Without waiting for the collector of cycles, which seldom visits what has lived long."""
    page = Page(First(), tmp_path)
    key = page.open({"example": "worked_example_1"})["case"]
    page.screen({"case": key, "changes": [{"kind": "load", **by(1, "percent")}], "view": "map"})
    first = weakref.ref(page._cases[key])
    gc.disable()
    try:
        for _ in range(MOST_CASES):
            page._cases.add(None)
        assert first() is None
    finally:
        gc.enable()


def test_why_a_price_on_the_dearer_side_of_the_rdt_does_not_deny_the_limit():
    why = pra.clear(CASES / "worked_example_2").explain("LRZ 4")
    assert "The RDT limit from North to South binds" in why
    assert why.endswith("It is on the dearer side of that limit, so its price is the system price.")
