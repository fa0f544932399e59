"""Each form makes the change that it names. The expected figures are worked by hand."""

import re

import pytest

import pra
from pra.web.cases import Opened
from pra.web.downloads import write_download
from pra.web.views.screen import screen
from tests.support.markets import small_case, table


@pytest.fixture(scope="module")
def opened():
    """100 MW are wanted. G1 and G2 supply 90, and G3 sets $30. The South's $5 MW cannot get through the RDT."""
    return Opened(
        small_case(
            {"planning_year": "2025/26", "rules": "papers"},
            zones="zone,subregion,cone_usd_mw_year\nA,North,50000\nB,South,50000",
            lses="lse,zone,peak_mw\nTown,A,60\nCity,A,40\nFarm,B,10",
            transfer_limits="from_subregion,to_subregion,limit_mw\nSouth,North,0",
            demand_curves="curve,mw,price_usd_mw_day\nNorth,100,400\nSouth,10,400",
            offers="resource,zone,mw,price_usd_mw_day,participant,kind\nG1,A,70,,Town,self_schedule\nG2,A,20,20,Trader"
            "\nG3,A,25,30,Trader\nG4,A,100,80,Trader\nS1,B,100,5,Trader",
            contracts="seller,buyer,zone,mw,price_usd_mw_day\nTrader,City,A,10,25",
        )
    )


def by(amount, unit, **fields):
    return {"amount": str(amount), "unit": unit, **fields}


RDT = {"from_subregion": "South", "to_subregion": "North"}
CHANGES = [
    ("Load in A up 20%", {"kind": "load", **by(20, "percent", zone="A")}, 80),
    ("Load of Town down 15 MW, in summer", {"kind": "load", **by(-15, "mw", lse="Town", season="summer")}, 20),
    ("Load in North to 120 MW", {"kind": "load", **by(120, "to mw", subregion="North")}, 80),
    ("Retire G2", {"kind": "retire", "unit": "G2"}, 80),
    (
        "Add =N in A: 40 MW at $12.50/MW-day",
        {"kind": "add", "name": "=N", "zone": "A", "size": "40", "price": "12.5"},
        12.5,
    ),
    ("Offer price of G3 up 50%", {"kind": "offer", **by(50, "percent", resource="G3")}, 45),
    ("Offer price of G1 to $55.00/MW-day", {"kind": "offer", **by(55, "to price", resource="G1")}, 55),
    ("MW of G3 down 80%", {"kind": "offer", **by(-80, "percent", resource="G3", column="mw")}, 80),
    ("RDT from South to North: limit to 15 MW", {"kind": "limit", **by(15, "to mw", **RDT)}, 20),
    ("LCR of A to 120 MW", {"kind": "limit", **by(120, "to mw", zone="A", column="lcr_mw")}, 80),
    ("MW of the North curve up 20 MW", {"kind": "curve", **by(20, "mw", curve="North", column="mw")}, 80),
    ("Prices of every demand curve down 94%", {"kind": "curve", **by(-94, "percent", column="price_usd_mw_day")}, 24),
    ("Set demand to vertical and rules to in force", {"kind": "rules", "demand": "vertical", "rules": "in_force"}, 30),
]


@pytest.mark.parametrize(("label", "form", "acp"), CHANGES, ids=[label for label, _, _ in CHANGES])
def test_a_form_gives_the_price_worked_by_hand_and_so_do_its_downloads(opened, tmp_path, label, form, acp):
    assert opened.made([form]).steps[0].label == label
    assert opened.pair([form]).now.zones["acp"][0] == pytest.approx(acp)
    case, scenario = (write_download(kind, opened, [form], "", tmp_path).path for kind in ("case", "scenario"))
    assert pra.read_case(case).digest == opened.pair([form]).now.case.digest != opened.case.digest
    assert pra.sweep(opened.case, scenario).zones["acp"][0] == pytest.approx(acp)


def test_an_lse_can_go_through_every_election_and_back(opened):
    def town(*elections):
        forms = ({"kind": "election", "lse": "Town", "election": e, "adder": "5", "plan": "own"} for e in elections)
        result = opened.pair(list(forms)).now
        load = result.obligations.set_index("lse").loc["Town"]
        return load["election"], result.awards["kind"][0], load["plan_mw"] > 0

    assert town("opt_out") == ("opt_out", "opt_out", True)
    assert town("opt_out", "frap") == ("auction", "frap", True)
    assert town("opt_out", "deficiency_charge") == ("deficiency_charge", "self_schedule", False)
    assert town("frap", "auction") == ("auction", "self_schedule", False)


def test_leaving_an_opt_out_says_that_the_lock_in_is_set_aside(opened):
    lses = "lse,zone,peak_mw,election,adder_pct,lock_in_first_year\nTown,A,100,opt_out,3,2025/26\nFarm,B,10"
    locked = Opened(opened.case.replace(lses=table(lses), contracts=None))
    pair = locked.pair([{"kind": "election", "lse": "Town", "election": "auction"}])
    assert pair.steps[0].label == "Town buys in the auction, with its lock-in set aside"
    assert pair.now.opt_outs.empty


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ({"kind": "retire", "unit": "G22"}, "G22.* matches nothing.*G2"),
        ({"kind": "retire", "unit": " "}, "Enter the unit"),
        ({"kind": "add", "name": "G1", "zone": "A", "size": "1", "price": "1"}, "already has a unit"),
        ({"kind": "load", **by("1 | 2", "mw")}, "Enter a number"),
        ({"kind": "load", **by(-101, "percent")}, "more than 100%"),
        ({"kind": "offer", **by(9999, "to price", resource="G2")}, "offer cap"),
        ({"kind": "limit", **by(5, "percent", zone="A", column="cil_mw")}, "no figure for the CIL"),
        ({"kind": "rules"}, "Change one of the settings"),
        ({"kind": "election", "lse": "City", "election": "frap", "plan": "own"}, "owns no units"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(opened, form, words):
    pair = opened.pair([form])
    (problem,) = pair.steps[0].problems
    assert re.search(words, problem)
    assert not re.search(r"row \d|DataFrame|scenario", problem)
    assert not pair.changed


def test_a_party_has_its_bill_and_position_with_its_contract(opened):
    """City buys 40 MW for 100 days, at $30 and then $80. Its contract for 10 MW at $25 saves it $5 and then $55."""
    pair = opened.pair([{"kind": "retire", "unit": "G2"}])
    party = screen(pair, "party", "", "", "City")["party"]
    assert [(card["base"], card["now"], card["change"]) for card in party["cards"]] == [
        ("$120,000", "$320,000", "+$200,000"),
        ("$0", "$0", ""),
        ("-$5,000", "-$55,000", "-$50,000"),
        ("$115,000", "$265,000", "+$150,000"),
    ]
    assert [cell["now"] for cell in party["position"]["rows"][0][1:]] == ["40.0", "0.0", "10.0", "-30.0"]
    assert screen(pair, "bills", "", "", "")["bills"]["rows"][0][0] == "City"


def test_each_step_of_supply_names_its_offer(opened):
    north = screen(opened.pair([]), "stacks", "", "", "")["stacks"]["charts"][0]
    assert north["now"]["supply"] == [[0, 70, 70, 90, 90, 115, 115, 215], [0, 0, 20, 20, 30, 30, 80, 80]]
    assert [step["offers"][0][0] for step in north["steps"]] == ["G1", "G2", "G3", "G4"]
    assert north["steps"][2]["offers"] == [["G3", "of Trader, in A: 25 MW offered, 10 MW cleared"]]


def test_an_offer_whose_price_was_assumed_says_so(opened):
    offers = opened.case.offers.assign(price_is_assumed=["no", "yes", "no", "no", "no"])
    pair = Opened(opened.case.replace(offers=offers)).pair([])
    steps = screen(pair, "stacks", "", "", "")["stacks"]["charts"][0]["steps"]
    assert ["(assumed)" in step["offers"][0][1] for step in steps] == [False, True, False, False]


def test_the_map_marks_what_binds(opened):
    pair = opened.pair([{"kind": "limit", **by(120, "to mw", zone="A", column="lcr_mw")}])
    zone = screen(pair, "map", "", "", "")["map"]["zones"][0]
    assert (zone["mark"], zone["base_mark"]) == ("LCR binds", "")
    assert screen(opened.pair([]), "map", "", "", "")["map"]["flows"][0]["mark"] == "RDT binds: $25.00/MW-day"
