"""pra screen."""

import pytest
from pytest import approx

import pra
from tests.support.markets import shared, small_case, table, values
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


def exempting_case(year="2025/26", **tables):
    """CONE of $109,500 gives a threshold of $30, and every offer but Base is above it."""
    return in_force(
        year,
        zones="zone,subregion,prmr,cone\nA,North,100,109500",
        external_zones="zone,subregion\nX,North",
        offers="resource,zone,mw,price,participant\nBase,A,70,0,P\nGas,A,20,40,P\nImport,X,20,50,P\nShed,A,20,60,P",
        **tables,
    )


@pytest.mark.parametrize("kind", ["demand_response", "energy efficiency", "External"])
def test_demand_response_efficiency_and_external_resources_are_not_mitigated(kind):
    report = pra.screen(exempting_case(reference_levels=f"resource,resource_type\nShed,{kind}"))
    assert report.conduct["resource"].tolist() == ["Gas"]
    assert values(report.unscreened, "resource", "reason") == dict.fromkeys(
        ["Import", "Shed"], "exempt from mitigation"
    )
    assert set(report.prices["mitigated_acp"]) == {50}  # 90 MW at $0 leave the import at the margin
    assert "exempt from mitigation, so these are not tested: 'Import', 'Shed'" in report.summary


def test_the_exemptions_start_in_2017():
    report = pra.screen(exempting_case("2016/17", reference_levels="resource,resource_type\nShed,demand_response"))
    assert report.conduct["resource"].tolist() == ["Gas", "Import", "Shed"]


def test_exempt_mw_that_are_not_offered_count_against_nobody():
    """Gas leaves 30 MW unoffered, which passes unless the 40 MW of Shed or the 80 of Import count too."""
    accredited = "resource,accredited,zone\nGas,50\nShed,60\nImport,100\nIdle import,90,X"
    case = exempting_case(accredited_mw=accredited, reference_levels="resource,resource_type\nShed,demand_response")
    report = pra.screen(case)
    assert report.conduct.query("conduct == 'MW not offered'").empty
    assert "Idle import" in set(report.unscreened["resource"])
    withheld = pra.screen(case.replace(reference_levels=None)).conduct.query("conduct == 'MW not offered'")
    assert values(withheld, "resource", "mw") == {"Gas": 30, "Shed": 40}


LOOKALIKES = """resource,zone,mw,price,participant
G1,A,30,0,Acme Power North LLC
G2,A,30,0,ACME South Inc.
G3,A,10,0,City of Alder
G4,A,10,0,City of Birch
G5,A,10,0,Utility 1
G6,A,10,0,Utility 2"""


def test_owners_that_look_affiliated_get_a_grouped_hhi_of_their_own():
    report = pra.screen(in_force(offers=LOOKALIKES))
    system = report.concentration.iloc[0]
    assert (system.hhi, system.grouped_hhi) == approx((2 * 30**2 + 4 * 10**2, 60**2 + 4 * 10**2))
    assert set(report.likely_affiliates["participant"]) == {"Acme Power North LLC", "ACME South Inc."}
    assert "from 2,200 to 4,000" in report.summary


@pytest.mark.parametrize(("second_group", "hhi"), [("One", 4000), ("Two", 2200)])
def test_the_affiliates_table_settles_who_is_affiliated(second_group, hhi):
    stated = table(f"participant,group\nAcme Power North LLC,One\nACME South Inc.,{second_group}")
    report = pra.screen(in_force(offers=LOOKALIKES).replace(affiliates=stated))
    assert report.concentration.loc[0, ["hhi", "grouped_hhi"]].tolist() == approx([hhi, hhi])
    assert report.likely_affiliates.empty


def test_where_everyone_is_pivotal_only_those_that_matter_are_named():
    """The requirement is 199.5 MW of the 200 offered, so it needs all but half a MW of each seller."""
    small = "".join(f"\nS{i},A,1,0,Seller {i}" for i in range(40))
    offers = f"resource,zone,mw,price,participant\nG1,A,90,0,Giant\nG2,A,50,0,Large\nG3,A,20,0,Middling{small}"
    report = pra.screen(small_case(zones="zone,subregion,prmr,cone\nA,North,199.5,50000", offers=offers))
    assert values(report.suppliers, "participant", "needed_mw")["Giant"] == approx(89.5)
    assert "Giant matters most: the System cannot do without 89.5 MW" in report.summary
    assert "Middling is pivotal" in report.summary
    assert "Seller" not in report.summary
    assert "43" not in report.summary


def test_the_entergy_companies_make_the_real_south_concentrated(tmp_path):
    for file in shared("cases/miso_2025_26_posting").iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    (tmp_path / "fleet.csv").write_bytes(shared("data/miso/fleet_eia860.csv").read_bytes())
    report = pra.screen(pra.build(tmp_path))
    south = report.concentration.query("area == 'South' and season == 'summer'").iloc[0]
    assert (south.hhi, south.grouped_hhi) == approx((1152, 3728), rel=0.05)
    groups = values(report.likely_affiliates, "participant", "group")
    assert groups["Entergy Louisiana LLC"] == groups["Entergy Texas Inc."]
    assert not {"Northern States Power Co - Minnesota", "Louisiana Generating LLC"} & groups.keys()
