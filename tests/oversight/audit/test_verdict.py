"""pra audit."""

import json
from collections import Counter

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.auction.test_afrap import afrap_case
from tests.support.faults import FAULTS, claimed, trial
from tests.support.markets import CASES, random_case, shared, small_case, table, values

POSTED = {"miso_2025_26": (2, 15), "miso_2024_25": (0.01, 1)}
ACROSS = """Results of the auction
Summer 2025,Zone 1,Zone 2,Zone 3,Zone 4,Zone 5,External 1,External 2,External 3,System
PRMR,9.45,12.6,15.75,12,18,N/A,N/A,N/A,67.8
Offer submitted,10,10,20,10,20,3,4,5,82
Committed (Offer Cleared + FRAP),10,10,18.8,2,15,3,4,5,67.8
ACP ($/MW-Day),$20.00,$20.00,$20.00,$21.00,$23.00,$20.00,$21.00,$20.40,N/A
"""


def test_honest_outcomes_pass_and_each_seeded_fault_is_found():
    counts = Counter(outcome for seed in [*range(12), 305, 435, 868, 1003] for outcome in trial(seed))
    assert [name for name, right in counts if not right] == []
    assert len(counts) == 4 + len(FAULTS)


def test_the_same_holds_under_the_rules_in_force():
    counts = Counter(outcome for seed in range(5) for outcome in trial(seed, in_force=True))
    assert [name for name, right in counts if not right] == []


@pytest.mark.parametrize("plan_mw", [27, 30.5, 34])
@pytest.mark.parametrize("curves", [("System",), ("North", "System")])
def test_an_afrap_passes(plan_mw, curves):
    case = afrap_case(plan_mw, settings={"curve_rule": "additive"}, curves=curves)
    result = pra.clear(case)
    for tables in (claimed(result), claimed(result, rounded=True)):
        assert pra.audit(case, tables, solver="highs").findings["message"].tolist() == []


@pytest.mark.parametrize("name", POSTED)
def test_misos_postings_pass_until_one_price_is_moved(name, tmp_path):
    folder = shared(f"cases/{name}")
    posted = pd.read_csv(folder / "posted" / "zones.csv")
    for file in folder.glob("*.csv"):
        if file.stem != "offers":
            (tmp_path / file.name).write_bytes(file.read_bytes())

    def audit(zones, case=tmp_path):
        price, mw = POSTED[name]
        return pra.audit(case, {"zones": zones}, price_tolerance=price, mw_tolerance=mw, solver="highs")

    assert audit(posted).findings.empty
    assert audit(posted, folder).findings.empty
    assert set(audit(posted).checks.query("status == 'not run'")["check"]) == {
        "award",
        "obligation",
        "merit_order",
        "ledger",
        "reclear",
        "printed_pages",
    }
    for row in posted.index:
        for shift in (20, -20):
            moved = posted.assign(acp=posted["acp"] + shift * (posted.index == row))
            assert not audit(moved).findings.empty, (posted.loc[row].tolist(), shift)


def test_a_report_is_its_own_case_and_outcome(run):
    run("clear", CASES / "opt_out", "--out", "full.xlsx")
    run("clear", CASES / "opt_out", "--out", "public.xlsx", "--public")
    ran = run("audit", "full.xlsx", "full.xlsx", "--json")
    assert (ran.status, ran.err) == (0, "")
    assert {check["status"] for check in json.loads(ran.out)["checks"]} == {"passed"}
    assert run("audit", "full.xlsx", "public.xlsx").status == 0


@pytest.mark.parametrize(
    ("sheet", "label", "change", "at_stake_usd"),
    [
        ("summary", "A", 5, 5 * 100 * 100),
        ("summary", "Cleared (MW)", 2, 2 * 10 * 100),
        ("summary", "Total cost ($)", 0.02, 0.02),
        ("zonal_results", "ACP ($/MW-day)", 5, 5 * 100 * 100),
        ("zonal_results", "Committed", 2, 2 * 10 * 100),
        ("zonal_results", "Final PRMR", 2, 2 * 10 * 100),
    ],
)
def test_a_figure_changed_only_on_a_printed_page_is_found(sheet, label, change, at_stake_usd, tmp_path):
    """100 MW clear at $10 for 100 days."""
    case = small_case(offers="resource,zone,mw,price\nG1,A,150,10")
    book = openpyxl.load_workbook(path := pra.clear(case).to_excel(tmp_path / "report.xlsx"))
    cell = next(row[1] for row in book[sheet].rows if row[0].value == label)
    cell.value += change
    book.save(path)
    found = pra.audit(case, path).findings[["check", "subject", "at_stake_usd"]].to_numpy().tolist()
    assert found == [["printed_pages", f"Cell {cell.coordinate} of {sheet}", at_stake_usd]]
    cell.value = "$15.00"
    book.save(path)
    assert values(pra.audit(case, path).checks, "check", "status")["printed_pages"] == "failed"


def test_a_zone_called_system_is_not_taken_for_the_total(tmp_path):
    zones = "zone,subregion,prmr,cone\nSystem,North,60,50000\nB,North,40,50000"
    case = small_case(zones=zones, offers="resource,zone,mw,price\nG1,B,150,10")
    report = pra.audit(case, pra.clear(case).to_excel(tmp_path / "report.xlsx"), solver="highs")
    assert values(report.checks, "check", "status")["printed_pages"] == "passed"


def test_a_public_report_can_be_audited_alone(run):
    run("clear", CASES / "full_size", "--out", "public.xlsx", "--public")
    ran = run("audit", "public.xlsx", "public.xlsx", "--json")
    assert (ran.status, json.loads(ran.out)["findings"]) == (0, [])


def test_zones_across(run, tmp_path):
    (tmp_path / "posting.csv").write_text(ACROSS)
    assert run("audit", CASES / "worked_example_3", "posting.csv").status == 0
    (tmp_path / "posting.csv").write_text(ACROSS.replace("$20.00", "$25.00", 1))
    ran = run("audit", CASES / "worked_example_3", "posting.csv", "--json")
    (finding,) = json.loads(ran.out)["findings"]
    assert ran.status == 1
    assert [finding[k] for k in ("subject", "check", "claimed", "expected")] == ["LRZ 1", "price_separation", 25, 20]
    assert finding["at_stake_usd"] == 5 * 10 * 92
    (tmp_path / "posting.csv").write_text(ACROSS.replace("$23.00", "TBD"))
    ran = run("audit", CASES / "worked_example_3", "posting.csv")
    assert (ran.status, "row 6, column F (LRZ 5): 'TBD' is not a number" in ran.err) == (2, True)


def test_what_the_outcome_leaves_out_is_listed():
    case = pra.read_case(CASES / "worked_example_3")
    checks = pra.audit(case, {"zones": pra.clear(case).zones.head(5)}).checks.set_index("check")
    assert (checks.loc["balance", "status"], checks.loc["limit", "status"]) == ("not run", "partly run")
    assert "'External 1'" in checks.loc["balance", "reason"]


def test_surplus_lost_and_who_gained():
    case = small_case(offers="resource,zone,mw,price\nCheap,A,80,10\nDear,A,80,30")
    tables = claimed(pra.clear(case))
    tables["awards"]["cleared_mw"] = [60, 40]
    report = pra.audit(case, {name: tables[name] for name in ("zones", "awards")})
    assert report.findings[["check", "claimed", "expected"]].to_numpy().tolist() == [["merit_order", 60, 80]]
    assert report.surplus["lost_usd"].tolist() == [20 * (30 - 10) * 100]
    assert values(report.parties, "party", "gain_usd") == {"Cheap": -60_000, "Dear": 60_000}
    assert values(report.parties, "party", "gain_net_of_offers_usd") == {"Cheap": -40_000, "Dear": 0}


def test_another_valid_choice_is_a_note():
    case = small_case(offers="resource,zone,mw,price\nG1,A,100,10\nG2,A,100,50")
    corner = pra.audit(case, {"zones": table("zone,acp,cleared_mw,final_prmr_mw\nA,50,100,100")})
    tied = small_case(offers="resource,zone,mw,price\nG1,A,100,10\nG2,A,100,10")
    tie = pra.audit(tied, {"zones": pra.clear(tied).zones, "awards": table("resource,cleared_mw\nG1,100")})
    assert [(len(report.findings), len(report.notes)) for report in (corner, tie)] == [(0, 1), (0, 1)]


@pytest.mark.parametrize(
    ("zones", "check"),
    [
        ("A,10,145,100\nB,60,255,300", "limit"),  # 45 MW over an RDT of 40
        ("A,10,130,100\nB,60,270,300", "price_separation"),  # prices apart, with 10 MW of room
        ("A,10,140,100\nB,60,270,300", "balance"),
        ("A,10,140,100\nB,60,240,280", "demand_curve"),  # demand at $400 is left
    ],
)
def test_faults_between_subregions(zones, check):
    case = small_case(
        zones="zone,subregion,prmr,cone\nA,North,100,50000\nB,South,300,50000",
        demand_curves="curve,mw,price\nNorth,100,400\nSouth,300,400",
        offers="resource,zone,mw,price\nG1,A,500,10\nG2,B,500,60",
        transfer_limits="from,to,limit\nNorth,South,40",
    )
    assert check in set(
        pra.audit(case, {"zones": table("zone,acp,cleared_mw,final_prmr_mw\n" + zones)}).findings["check"]
    )


def test_a_cent_out_of_balance_is_found():
    case = pra.read_case(CASES / "opt_out")
    tables = claimed(pra.clear(case))
    tables["settlement"].loc[0, "amount_usd"] += 0.01
    assert pra.audit(case, tables).findings["at_stake_usd"].tolist() == approx([0.01])


def test_many_small_awards_out_of_merit_add_up():
    units = "".join(f"Cheap {i},A,1,10\nDear {i},A,1,390\n" for i in range(20))
    case = small_case(offers=f"resource,zone,mw,price\n{units}Mid,A,100,50")
    tables = {name: claimed(pra.clear(case))[name] for name in ("zones", "awards")}
    tables["awards"]["cleared_mw"] = [0, 1] * 20 + [80]
    assert pra.audit(case, tables).findings[["check", "claimed"]].to_numpy().tolist() == [["merit_order", 40]]


@pytest.mark.parametrize("seed", range(2, 40, 4))
def test_public_reports_pass_even_where_obligations_are_fixed(seed, tmp_path):
    path = pra.clear(random_case(seed, parties=True)).to_excel(tmp_path / "public.xlsx", public=True)
    report = pra.audit(path, path)
    assert report.findings["message"].tolist() == []
    assert values(report.checks, "check", "status")["printed_pages"] == "passed"


@pytest.mark.parametrize("layout", ["blocks", "season column"])
def test_several_seasons_with_zones_across(layout, tmp_path):
    case = pra.read_case(CASES / "ties_and_corners")
    rows = [["Season", "Figure", "A", "B", "X"]] * (layout == "season column")
    for season, zones in pra.clear(case).zones.groupby("season"):
        rows += [[f"{season.title()} 2025 results"], [None, None, "A", "B", "X", "System"]] * (layout == "blocks")
        for label, column in {"PRMR": "final_prmr_mw", "Committed (MW)": "cleared_mw", "ACP": "acp"}.items():
            rows.append([season if layout == "season column" else None, label, *zones[column]])
    pd.DataFrame([row + [None] * (6 - len(row)) for row in rows]).to_excel(
        tmp_path / "posted.xlsx", header=False, index=False
    )
    report = pra.audit(case, tmp_path / "posted.xlsx")
    assert (len(report.findings), values(report.checks, "check", "status")["balance"]) == (0, "passed")


@pytest.mark.parametrize(
    ("settings", "offer_mw"),
    [
        ({"truncation_pct": 6, "truncation_pricing": "demand"}, 200),  # the cut, not an offer, sets the price
        ({"demand": "vertical", "shortage_pricing": "seasonal_cone"}, 20),  # the shortage does
        ({}, 200),
    ],
)
def test_a_zone_that_is_left_out_causes_no_finding(settings, offer_mw):
    case = small_case(
        settings,
        external_zones="zone,subregion,cel\nX,North,30",
        demand_curves="curve,mw,price\nNorth,120,400",
        offers=f"resource,zone,mw,price\nG1,A,{offer_mw},10\nG2,X,60,{10 if offer_mw > 20 else 5}",
    )
    result = pra.clear(case)
    report = pra.audit(case, {"zones": result.zones.query("zone == 'X'"), "awards": result.awards}, solver="highs")
    assert report.findings["message"].tolist() == []


def test_a_check_that_could_not_run_does_not_pass():
    case = small_case()
    wrong = {"zones": table("zone,acp,cleared_mw,final_prmr_mw\nA,500,100,100")}
    statuses = values(pra.audit(case, wrong, solver="highs").checks, "check", "status")
    assert (statuses["reclear"], statuses["ledger"], statuses["award"]) == ("not run", "not run", "partly run")
    case = pra.read_case(CASES / "worked_example_3")
    statuses = values(pra.audit(case, {"zones": pra.clear(case).zones.head(1)}).checks, "check", "status")
    assert (statuses["obligation"], statuses["demand_curve"]) == ("not run", "partly run")
    assert "passed" not in statuses.values()


def test_a_point_off_a_steep_curve_is_measured_both_ways():
    """The curve falls $10 for each MW. At 110 MW it has $300, and it reaches the claimed $250 at 115 MW."""
    case = small_case({"curve_shape": "linear"}, demand_curves="curve,mw,price\nNorth,100,400\nNorth,140,0")
    case = case.replace(offers=table("resource,zone,mw,price\nG1,A,110,0"))
    claim = {"zones": table("zone,acp,cleared_mw,final_prmr_mw\nA,250,110,110")}
    report = pra.audit(case, claim, solver="highs")
    assert report.distances[["distance_mw", "distance_usd_mw_day"]].to_numpy().tolist() == [[5, 50]]
    assert report.findings[["expected", "at_stake_usd"]].to_numpy().tolist() == [approx([300, 5 * 250 * 100])]
    for tolerance in ({"mw_tolerance": 5}, {"price_tolerance": 50}):
        assert "demand_curve" not in set(pra.audit(case, claim, solver="highs", **tolerance).findings["check"])


def test_without_cbc_another_second_solver_is_used_and_named(monkeypatch, tmp_path):
    monkeypatch.setattr("pulp.PULP_CBC_CMD.pulp_cbc_path", str(tmp_path / "no_cbc"))
    report = pra.audit(case := small_case(), pra.clear(case))
    assert "the second solver is CVXPY with Clarabel" in report.summary
    assert values(report.checks, "check", "status")["reclear"] == "passed"


def test_a_linked_offer_is_held_to_its_seasons_together():
    """The link loses $10 in fall and gains $30 in summer, so it clears in both, with no make-whole payment."""
    case = small_case(
        {"link_seasons": "yes"},
        seasons="season,days\nsummer,100\nfall,100",
        offers="resource,zone,season,mw,price,season_link\nS,A,summer,200,60\nF,A,fall,200,20\nBoth,A,,40,30,year",
    )
    tables = claimed(pra.clear(case))
    statuses = values(pra.audit(case, tables, solver="highs").checks, "check", "status")
    assert {statuses[check] for check in ("links", "merit_order", "ledger")} == {"passed"}
    awards = tables["awards"].set_index(["season", "resource"])
    awards.loc[[("fall", "Both"), ("fall", "F")], "cleared_mw"] = [0, 100]
    found = pra.audit(case, {"zones": tables["zones"], "awards": awards.reset_index()}, solver="highs").findings
    assert found[["check", "claimed", "expected"]].to_numpy().tolist() == [["links", 0, 40]]
