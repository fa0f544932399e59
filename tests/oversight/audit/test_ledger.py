"""The audit of a ledger: what rounding may explain, and the items of the rules in force."""

import pytest
from pytest import approx

import pra
from tests.support.faults import claimed
from tests.support.markets import small_case, table, values
from tests.support.rule_cases import in_force


@pytest.fixture(scope="module")
def many_segments():
    """Two sellers clear 300 segments each, at a price on a sloped curve. The claim is to the cent and a tenth."""
    offers = "".join(f"\nG{i},A,{20 + i % 7 / 10},{i % 50},{'Ann' if i % 2 else 'Bob'}" for i in range(600))
    case = small_case(
        {"curve_shape": "linear"},
        zones="zone,subregion,prmr,cone\nA,North,12000,50000",
        demand_curves="curve,mw,price\nNorth,12000,400\nNorth,12700,0",
        offers=f"resource,zone,mw,price,participant{offers}",
    )
    digits = {"acp": 2, "cleared_mw": 1, "final_prmr_mw": 1}
    return case, {name: frame.round(digits) for name, frame in claimed(pra.clear(case)).items()}


def moved(tables, usd):
    ledger = tables["settlement"]
    return tables | {
        "settlement": ledger.assign(
            amount_usd=ledger["amount_usd"] + usd * ledger["party"].map({"Ann": 1, "Bob": -1, "A": 0})
        )
    }


def test_a_sellers_allowance_is_half_a_cent_on_its_mw_however_many_segments_it_has(many_segments):
    case, tables = many_segments
    report = pra.audit(case, tables, solver="highs")
    credits = report.allowances.query("item == 'capacity_credit'")
    half_cent_usd = 0.005 * 6090 * 100
    assert report.findings.empty
    assert half_cent_usd <= credits["could_hide_usd"].max() <= 2 * half_cent_usd
    assert f"${report.allowances['could_hide_usd'].max():,.2f}" in report.summary
    found = pra.audit(case, moved(tables, credits["could_hide_usd"].max() + 1), solver="highs").findings
    assert found["subject"].tolist() == ["Ann, capacity_credit", "Bob, capacity_credit"]


def test_the_dollars_at_stake_leave_out_what_rounding_could_explain(many_segments):
    case, tables = many_segments
    at_stake_usd = pra.audit(case, moved(tables, 1e6), solver="highs").findings["at_stake_usd"]
    assert at_stake_usd.between(1e6 - 2 * 0.005 * 6090 * 100, 1e6).tolist() == [True, True]


def test_a_ledger_in_whole_dollars_passes_but_not_with_five_dollars_moved(many_segments):
    case, _ = many_segments
    tables = claimed(pra.clear(case))
    tables["settlement"] = tables["settlement"].round({"amount_usd": 0})
    assert pra.audit(case, tables, solver="highs").findings.empty
    assert len(pra.audit(case, moved(tables, 5), solver="highs").findings) == 2


def test_a_ledger_that_was_worked_from_the_rounded_figures_passes():
    case = small_case(offers="resource,zone,mw,price\nG1,A,60.04,5\nG2,A,100,10")
    tables = {
        "zones": table("zone,acp,cleared_mw,final_prmr_mw\nA,10,100,100"),
        "awards": table("resource,cleared_mw\nG1,60.0\nG2,40.0"),
        "settlement": table(
            "party,item,amount_usd\nG1,capacity_credit,-60000\nG2,capacity_credit,-40000\nA,capacity_charge,100000"
        ),
    }
    assert pra.audit(case, tables, solver="highs").findings.empty


def due(case):
    """What the audit's own arithmetic expects, by item."""
    report = pra.audit(case, pra.clear(case), solver="highs")
    assert report.findings["message"].tolist() == []
    return report.allowances.groupby("item")["expected_usd"].sum().to_dict()


def test_deficiency_load_is_charged_and_not_bought():
    case = in_force(
        lses="lse,zone,peak_mw,deficiency_mw\nUs,A,100,20", offers="resource,zone,mw,price\nG1,A,90,10\nG2,A,90,50"
    )
    amounts = due(case)
    assert amounts["capacity_credit"] == -80 * 10 * 100
    assert amounts["deficiency_charge"] == approx(20 * 2.748 * 50_000 * 100 / 365, abs=0.005)
    as_papers = pra.clear(case.replace(settings={"rules": "papers"}))
    assert "demand_curve" in set(pra.audit(case, as_papers, solver="highs").findings["check"])


def test_a_huc_is_paid_before_the_benefit():
    case = in_force(
        zones="zone,subregion,prmr,cone,cil\nA,North,200,50000,100\nB,North,100,50000",
        demand_curves="curve,mw,price\nNorth,300,400",
        offers="resource,zone,mw,price\nG1,A,500,50\nG2,B,500,10",
        hedges="lse,kind,resource_zone,load_zone,mw\nA,huc,B,A,30",
    )
    amounts = due(case)
    assert (amounts["huc_credit"], amounts["deliverability_benefit"]) == (-1200 * 100, -2800 * 100)


def test_a_long_outage_pays_the_replacement_charge():
    case = in_force(
        zones="zone,subregion,prmr,cone\nA,North,100,109500",
        offers="resource,zone,mw,price\nG1,A,10,0\nG2,A,500,50",
        planned_outages="resource,season,days\nG1,summer,41",
    )
    amounts = due(case)
    assert (amounts["replacement_charge"], amounts["replacement_distribution"]) == (35_000, -35_000)


def test_frap_limits_and_a_derived_lcr_are_checked_where_the_case_has_them():
    case = in_force(
        zones="zone,subregion,cone,lrr_mw,zia_mw,controllable_exports_mw\nA,North,50000,100,30,2",
        lses="lse,zone,peak_mw\nUs,A,100",
        offers="resource,zone,mw,price,kind,lse\nG1,A,150,10\nPlan,A,40,0,frap,Us",
    )
    statuses = values(pra.audit(case, pra.clear(case), solver="highs").checks, "check", "status")
    assert (statuses["frap_limit"], statuses["lcr"]) == ("passed", "passed")
    assert "lcr" not in set(pra.audit(small_case(), pra.clear(small_case()), solver="highs").checks["check"])
