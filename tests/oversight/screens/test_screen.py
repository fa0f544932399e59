"""pra screen."""

import pytest
from pytest import approx

import pra
from tests.support.markets import small_case, values
from tests.support.rule_cases import in_force

OFFERS = """resource,zone,mw,price,participant
G1,A,60,10,Big
G2,A,40,20,Mid
G3,A,30,90,Big
G4,A,20,80,Small
G5,A,50,200,Far"""


def test_concentration_and_pivotal_suppliers():
    report = pra.screen(small_case(zones="zone,subregion,prmr,cone,lcr\nA,North,120,50000,30", offers=OFFERS))
    system, _, lcr = (row for _, row in report.concentration.iterrows())
    assert system.hhi == approx(45**2 + 25**2 + 20**2 + 10**2)
    assert (system.pivotal_suppliers, system.three_pivotal_suppliers, lcr.pivotal_suppliers) == (1, 4, 0)
    suppliers = report.suppliers.query("kind == 'lcr'")
    assert values(suppliers, "participant", "three_supplier_index") == approx(
        {"Big": 2 / 3, "Far": 2 / 3, "Mid": 2 / 3, "Small": 4 / 3}
    )
    assert "Not screened: 5 of 5" in report.summary


def test_a_supplier_takes_its_share_of_the_imports_with_it():
    """South has 60 MW to spare, and 50 can reach North. Without Both, it has only 10."""
    case = small_case(
        {"demand": "vertical"},
        zones="zone,subregion,prmr,cone\nA,North,100,50000\nB,South,100,50000",
        transfer_limits="from,to,limit\nSouth,North,50",
        offers="resource,zone,mw,price,participant\nG1,A,30,0,Both\nG2,A,40,0,P\nG3,A,25,0,Q\nG4,A,15,0,R\n"
        "G5,B,50,0,Both\nG6,B,110,0,S",
        demand_curves=None,
    )
    north = pra.screen(case).suppliers.query("area == 'North'")
    assert values(north, "participant", "one_supplier_index") == approx({"Both": 0.9, "P": 1.2, "Q": 1.35, "R": 1.45})
    assert north["three_supplier_index"].tolist() == approx([0.25, 0.25, 0.25, 0.35])


@pytest.mark.parametrize("order", [1, -1])
def test_each_season_is_screened_with_its_own_owners_and_references(order):
    rows = ["G,A,summer,100,10,Seller", "G,A,summer,5,10,Partner", "G,A,fall,200,10,Buyer", "H,A,,10,0,Other"]
    case = small_case(
        seasons="season,days\nsummer,100\nfall,100",
        offers="\n".join(["resource,zone,season,mw,price,participant", *rows[::order]]),
        accredited_mw="resource,accredited\nG,300",
        reference_levels="resource,season,reference level\nG,summer,10",
    )
    report = pra.screen(case)
    assert values(report.conduct, "season", "participant") == {"summer": "Seller", "fall": "Buyer"}
    assert ("Not screened: 1 of 1" in report.summary, "in some season: 1." in report.summary) == (True, True)


def test_conduct_and_impact():
    """Daily CONE is $136.99, so an offer may pass its reference by $13.70."""
    case = small_case(
        demand_curves="curve,mw,price\nNorth,160,400",
        offers=OFFERS,
        reference_levels="resource,reference level\nG3,15\nG2,7\nIdle,5",
        accredited_mw="resource,accredited,zone,participant\nG4,25\nIdle,70,A,Hoarder",
    )
    report = pra.screen(case)
    assert values(report.conduct, "resource", "mw") == {"G3": 30, "Idle": 70}
    assert values(report.impact, "participant", "largest_price_effect") == {
        "Big": 0,
        "Hoarder": 180,
        "(all flagged)": 185,
    }
    assert report.impact["load_cost_effect_usd"].tolist() == [0, 180 * 160 * 100, 185 * 160 * 100]
    assert report.impact["fails_impact_test"].tolist() == ["no", "yes", "yes"]
    strict = pra.screen(case.replace(settings={"conduct_threshold_pct": "5%", "withholding_threshold_mw": 1}))
    assert set(strict.conduct["resource"]) == {"G2", "G3", "G4", "Idle"}


def test_the_summary_names_the_pivotal_suppliers_and_the_unscreened_offers():
    case = small_case(
        zones="zone,subregion,prmr,cone\nA,North,120,50000",
        offers=OFFERS,
        reference_levels="resource,reference level\nG1,10\nG2,20\nG3,90",
    )
    report = pra.screen(case)
    assert "Big is pivotal for the System, North." in report.summary
    assert "'G4', 'G5'. With rules set to in_force, they would be screened against $0." in report.summary
    assert values(report.unscreened, "resource", "price_usd_mw_day") == {"G4": 80, "G5": 200}


def test_in_force_the_default_reference_is_zero_and_affiliates_count_together():
    """CONE of $109,500 gives a threshold of $30."""
    case = in_force(
        zones="zone,subregion,prmr,cone\nA,North,100,109500",
        offers="resource,zone,mw,price,participant\nG1,A,40,29,East\nG2,A,40,0,West\nG3,A,45,31,P\nG4,A,45,0,Q",
        accredited_mw="resource,accredited\nG1,70\nG2,70",
        affiliates="participant,group\nEast,Parent\nWest,Parent",
    )
    report = pra.screen(case)
    assert values(report.conduct, "resource", "mw") == {"G3": 45, "G1": 30, "G2": 30}
    assert report.impact["participant"].tolist() == ["P", "Parent", "(all flagged)"]
    assert set(report.suppliers.query("pivotal == 'yes'")["participant"]) == {"Parent"}
    assert pra.screen(case.replace(settings={"rules": "papers"})).conduct.empty


def test_nobody_is_accused_of_an_offer_that_was_assumed():
    case = in_force(
        offers="resource,zone,mw,price,participant,price_is_assumed\nMade up,A,90,200,P,yes\nReal,A,20,0,P",
        accredited_mw="resource,accredited\nMade up,190\nReal,30",
    )
    report = pra.screen(case)
    assert report.conduct.empty
    assert values(report.unscreened, "test", "resource") == {"price": "Made up", "withholding": "Made up"}
    assert "pra build assumed their offers: 'Made up'" in report.summary
