"""A case built from a posting clears back to it, and says what was fitted."""

import json

import pandas as pd
import pytest
from pytest import approx

import pra
from pra.posting.stacks import assumed_stacks
from pra.tables.write.xlsx_writer import is_unedited
from tests.support.markets import CASES, random_case, shared, values
from tests.support.postings import SMALL, SUMMER, miso_like_case, posting_of, tight_case, write_posting


@pytest.fixture
def build(tmp_path):
    return lambda **tables: pra.build(write_posting(tmp_path / "posting", **tables))


def sizes(case, figure):
    return values(case.calibration.query("figure == @figure").fillna(""), "place", "size")


def without(case, resource):
    return case.replace(offers=case.offers.query("resource != @resource"))


def test_the_small_posting_by_hand(build):
    """South has 60 MW over, so 20 more must reach it to fill the 80 MW limit: 40 MW of ERZ, at a weight of a half."""
    case = build()
    result = pra.clear(case)
    assert values(result.zones, "zone", "acp") == approx(
        {"Z1": 200, "Z2": 200, "Z3": 100, "ERZ": 200, "ERZ other": 150}
    )
    assert result.zones["cleared_mw"].tolist() == approx([900, 470, 900, 60, 40])
    assert result.zones["final_prmr_mw"].tolist() == approx([1020, 510, 840, 0, 0])
    assert result.zones["offered_mw"].sum() == approx(2470)
    assert sizes(case, "split of the ERZ") == {"ERZ": 60, "ERZ other": 40}
    assert sizes(case, "demand curve moved") == {"North/Central": 2}
    assert values(result.awards.query("participant == 'Mine'"), "resource", "cleared_mw") == {"Coal": 50, "Peaker": 0}
    assert values(result.obligations.query("zone == 'Z1'"), "lse", "initial_prmr_mw") == {
        "Mine": 100,
        "Others in Z1": 900,
    }
    assert values(result.party_totals, "party", "capacity_credit_usd")["Mine"] == -50 * 200 * 92
    assert values(case.settings, "setting", "value")["rules"] == "in_force"
    assert any("does not validate it" in warning for warning in result.warnings)


@pytest.mark.parametrize(("shape", "acp"), [("flat", 400 - 2 * (50 + 80 * 1370 / 2270)), ("steep", 260)])
def test_a_what_if_on_a_flat_and_a_steep_stack(build, shape, acp):
    """North falls to 1,480 MW, on a curve that drops $2 a MW from $400 at 1,430. Steep, only the $250 peaker helps."""
    chosen = build(settings=f"{SMALL['settings']}\nuncleared_shape,{shape}")
    restacked = pra.Case._of(assumed_stacks(build()._inputs)[shape])
    for case in (chosen, restacked):
        assert pra.clear(case).zones["acp"].tolist()[:3] == approx([200, 200, 100])
        assert pra.clear(without(case, "Coal")).zones["acp"][0] == approx(acp, abs=1e-4)


def test_a_case_with_no_assumed_offers_has_no_other_stacks():
    assert assumed_stacks(pra.read_case(CASES / "opt_out")._inputs) == {}


@pytest.mark.parametrize("seed", range(32))
def test_the_posting_of_any_case_builds_back_to_it(seed, tmp_path):
    true = miso_like_case(seed, constrained=1 if seed < 24 else 3)
    posted = posting_of(true, tmp_path / "posting").query("zone != 'ERZ'")
    case = pra.build(tmp_path / "posting")
    for inputs in (case._inputs, *(assumed_stacks(case._inputs).values() if seed < 8 else ())):
        zones = posted.merge(pra.clear(pra.Case._of(inputs)).zones, on=["season", "zone"], suffixes=("", "_built"))
        assert len(zones) == 12
        assert zones["acp_built"].tolist() == approx(zones["acp"].tolist(), abs=0.005)
        assert zones["cleared_mw"].tolist() == approx(zones["committed_mw"].tolist(), abs=1)
        assert zones["offered_mw_built"].tolist() == approx(zones["offered_mw"].tolist(), abs=1)


@pytest.mark.parametrize(
    "seed",
    [0, 27, 63, 65, 150, 38, 61, 130, 119, 133, 30, 68, 192],
    ids=[*["short sub-region"] * 5, *["annual cap"] * 3, *["nearly short"] * 2, *["unposted price"] * 3],
)
def test_a_posting_that_the_audit_passes_builds(seed, tmp_path):
    """Under vertical demand, an even seed's posting has one PRMR row, as MISO's has."""
    case = tight_case(seed)
    posted = posting_of(case, tmp_path / "posting")
    if seed % 2 == 0 and not len(case.demand_curves):
        posted.drop(columns="final_prmr_mw").to_csv(tmp_path / "posting" / "posted.csv", index=False)
    assert pra.audit(tmp_path / "posting").findings.empty
    zones = posted.merge(pra.clear(pra.build(tmp_path / "posting")).zones, on=["season", "zone"])
    assert zones["acp_y"].tolist() == approx(zones["acp_x"].tolist(), abs=0.0101)
    local = zones.query("zone != 'ERZ'")
    assert local["cleared_mw"].tolist() == approx(local["committed_mw"].tolist(), abs=1)


@pytest.mark.parametrize("name", ["half_cent", "other", "shortage"])
def test_the_true_postings_that_were_refused(name):
    posting = shared(f"cases/refused/posting_{name}")
    zones = pd.read_csv(posting / "posted.csv").merge(pra.clear(pra.build(posting)).zones, on=["season", "zone"])
    assert zones["acp_y"].tolist() == approx(zones["acp_x"].tolist(), abs=0.0101)


def test_rounded_mw_behind_a_transfer_that_carries_nothing(build):
    summer = ",Z1,Z2,Z3\nPRMR,1000,500,800\nCommitted,1000.1,500,799.9\nOffered,1100,500,950\nACP,90,90,20"
    settings = "setting,value\nplanning_year,2024/25"
    case = build(summer=summer, settings=settings, demand_curves=None, own_offers=None, transfer_limits=None)
    assert pra.clear(case).zones["acp"].tolist() == approx([90, 90, 20])
    assert sizes(case, "PRMR") == approx({"North/Central": 0.1, "South": -0.1})


def test_without_offered_mw_nothing_goes_uncleared(build):
    case = build(summer="\n".join(line for line in SUMMER.splitlines() if "Submitted" not in line))
    assert case.offers["mw"].sum() == approx(2370 + 20)
    assert any("nothing is assumed to have gone uncleared" in warning for warning in case.warnings)


def test_posted_frap_and_self_scheduled_mw_carry_no_price(build):
    case = build(summer=SUMMER + "\nFRAP,100,0,50,-,,,150\nSelf Scheduled (SS),300,200,-,0,,,500")
    assert values(case.offers.query("kind == 'self_schedule'"), "zone", "mw") == {"Z1": 300, "Z2": 200}
    assert values(case.offers.query("kind == 'frap'"), "zone", "mw") == {"Z1": 100, "Z3": 50}


def test_a_large_adjustment_gets_a_warning(build):
    assert not any("large" in warning for warning in build().warnings)
    case = build(demand_curves=SMALL["demand_curves"].replace("1428", "1328").replace("1628", "1528"))
    assert any("demand curve of North/Central had to move by 102 MW" in warning for warning in case.warnings)


def test_a_separated_zone_with_no_limit_is_given_one(build):
    summer = SUMMER.replace("$200.00,$200.00", "$200.00,$300.00").replace("600.0,300.0", "600.0,N/A")
    case = build(summer=summer)
    assert (sizes(case, "LCR"), pra.clear(case).zones["acp"][1]) == ({"Z2": 470}, 300)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "own_offers",
            "50,0",
            "950,0",
            r"own_offers.csv, row 2, column C \(mw\): .* 950 MW .* only 900 MW were committed",
        ),
        ("own_offers", "20,250", "120,250", r"own_offers.csv, row 3, .* 120 MW .* only 100 MW went uncleared"),
        ("own_offers", "Zone 1", "Z9", r"own_offers.csv, row 2, column B \(zone\): 'Z9' is not a zone"),
        (
            "own_load",
            "80",
            "900",
            r"own_load.csv, row 2, column C \(peak_mw\): .* 1,125 MW .* Initial PRMR is 1,000 MW",
        ),
        ("seasons", "92,25", "92,", r"seasons.csv, row 2, .* needs each season's PRM"),
        ("seasons", "25", "25\nfall,91,25", "no posted figures for fall"),
        ("settings", "planning_year,2025/26\n", "", "settings.csv: a posting needs its planning_year"),
        ("summer", "900.0,470.0", "900.0,570.0", r"summer.csv, row 5, column H \(System\): .* zones sum to 2,470 MW"),
        (
            "summer",
            "$200.00,$200.00",
            "$200.00,$300.00",
            r"summer.csv, row 9, column [BC] .* nothing separates its price",
        ),
        (
            "summer",
            "600.0,300.0",
            "600.0,490.0",
            r"row 9, column C \(Z2\): .* it is short, and the rules then give \$800.00",
        ),
        ("summer", '"2,470.0"', '"2,270.0"', "row 4, column H .* less than the 2,370 MW committed"),
        ("summer", "$100.00,$150", "$300.00,$150", "no transfers fit the posting in summer"),
        ("summer", "$200.00,$200.00,$100", "$190-$200,$200.00,$100", r"column B \(Z1\): only the ERZ can have a range"),
        ("summer", "510.0,840.0,N/A", "510.0,,N/A", r"row 3, column D \(Z3\): 'Z3' has no final_prmr_mw"),
        ("demand_curves", "1428,400", "1428,150", r"'North/Central' is posted at \$200.00 .* from \$0.00 to \$150.00"),
    ],
)
def test_faults(build, table, old, new, message):
    assert old in SMALL[table]
    with pytest.raises(pra.InputError, match=message):
        build(**{table: SMALL[table].replace(old, new)})


def test_curves_that_are_left_out_are_not_taken_for_vertical_demand(build):
    with pytest.raises(pra.InputError, match="only a demand curve can bring about"):
        build(demand_curves=None)


def test_a_short_subregion_under_vertical_demand(build):
    """North is 50 MW short with the transfer full, so it takes its lowest CONE: $73,600 over 92 days."""
    summer = ",Z1,Z2,Z3\nPRMR,1000,500,800\nCommitted,900,470,880\nOffered,900,470,950\nACP,800,800,2.88"
    settings = "setting,value\nplanning_year,2024/25"
    result = pra.clear(build(summer=summer, settings=settings, demand_curves=None, own_offers=None))
    assert result.zones["acp"].tolist() == [800, 800, 2.88]
    assert result.zones["cleared_mw"].tolist() == approx([900, 470, 880], abs=0.02)


def test_a_subregion_whose_zones_are_all_at_their_limits(build):
    """North's zones are both at their LCRs. It imports 60 MW, inside the limit, so its own price is the South's."""
    summer = ",Z1,Z2,Z3\nPRMR,1000,500,800\nCommitted,960,480,860\nOffered,990,500,950\nLCR,960,480,500\nACP,90,70,20"
    case = build(summer=summer, settings="setting,value\nplanning_year,2024/25", demand_curves=None, own_offers=None)
    assert pra.clear(case).zones["acp"].tolist() == approx([90, 70, 20])
    assert sizes(case, "price of the sub-region") == {"North/Central": 20}
    assert not sizes(case, "transfer limit moved")


def test_north_is_north_central(build):
    short = {name: SMALL[name].replace("North/Central", "North") for name in ("transfer_limits", "demand_curves")}
    assert build(**short).digest == build().digest


def test_a_posting_and_a_case_are_not_taken_for_each_other(run, tmp_path):
    assert "looks like a posting. Make a case from it first" in run("clear", write_posting(tmp_path / "posting")).err
    assert "is a case and not a posting" in run("build", CASES / "opt_out").err


def test_the_command(run, tmp_path):
    posting = write_posting(tmp_path / "posting")
    ran = run("build", posting, "--out", "case.xlsx", "--csv", "case")
    assert (ran.status, "moved by 2 MW" in ran.out, "does not validate it" in ran.out) == (0, True, True)
    assert pra.read_case("case.xlsx").digest == pra.read_case("case").digest == pra.build(posting).digest
    assert run("build", posting, "--out", "case.xlsx").status == 0
    printed = json.loads(run("build", posting, "--json").out)
    assert [row["acp"] for row in printed["zones"]] == approx([200, 200, 100, 200, 150])
    assert printed["calibration"][0]["season"] is None


def test_the_command_loses_no_work(run, tmp_path):
    import openpyxl

    posting = write_posting(tmp_path / "posting")
    run("build", posting, "--out", "case.xlsx")
    openpyxl.load_workbook("case.xlsx").save("case.xlsx")
    run("init", "blank.xlsx", "--kind", "posting")
    assert (is_unedited(tmp_path / "case.xlsx"), is_unedited(tmp_path / "blank.xlsx")) == (False, True)
    for target in ("case.xlsx", "blank.xlsx"):
        assert "already exists" in run("build", posting, "--out", target).err
    assert "never written over" in run("build", posting, "--csv", posting, "--overwrite").err


def test_the_example_builds_alike_from_its_workbook(run):
    assert run("init", "mine.xlsx", "--example", "made_up_posting").status == 0
    assert pra.build("mine.xlsx").digest == pra.build(CASES / "made_up_posting").digest


def test_miso_2025_26():
    case = pra.build(shared("cases/miso_2025_26_posting"))
    zones = pra.clear(case).zones.set_index(["season", "zone"])
    assert zones.loc["summer", "acp"].tolist() == approx([666.50] * 12, abs=0.005)
    assert zones.loc["fall", "acp"].tolist() == approx([91.60] * 7 + [74.09] * 3 + [91.60, 83.24], abs=0.005)
    posted = pd.read_csv(shared("data/miso/parameters/zonal_results.csv")).query("planning_year == '2025/26'")
    local = zones.loc[list(zip(posted["season"], posted["zone"], strict=True))]
    assert local["cleared_mw"].tolist() == approx(posted["committed_mw"].tolist(), abs=1)
    assert local["final_prmr_mw"].tolist() == approx(posted["final_prmr_mw"].tolist(), abs=1)
    assert zones.loc[("fall", "ERZ other"), "cleared_mw"] == approx(650, abs=1)
    assert values(case.calibration.query("figure == 'price'"), "place", "basis") == {"Z10": "rounding"}
    assert len(case.warnings) == 1


def test_miso_2024_25(tmp_path):
    given, parameters = shared("cases/miso_2024_25"), shared("data/miso/parameters")
    posted = pd.read_csv(parameters / "zonal_results.csv")
    erz = pd.read_csv(given / "posted" / "zones.csv").query("zone == 'ERZ North'")
    erz = erz.rename(columns={"cleared_mw": "committed_mw", "acp": "acp_usd_mw_day"}).assign(zone="ERZ")
    system = pd.read_csv(parameters / "system_results.csv").query("area == 'System'").rename(columns={"area": "zone"})
    cone = pd.read_csv(parameters / "cone.csv").query("planning_year == '2024/25'")[["zone", "cone_usd_mw_year"]]
    folder = tmp_path / "posting"
    folder.mkdir()
    pd.concat([posted, erz, system]).to_csv(folder / "posted.csv", index=False)
    cone.merge(posted[["zone", "subregion"]].drop_duplicates(), how="left").to_csv(folder / "zones.csv", index=False)
    for name in ("settings", "seasons", "transfer_limits"):
        (folder / f"{name}.csv").write_bytes((given / f"{name}.csv").read_bytes())
    zones = posted.query("planning_year == '2024/25'").merge(pra.clear(pra.build(folder)).zones, on=["season", "zone"])
    assert len(zones) == 40
    assert zones["acp"].tolist() == approx(zones["acp_usd_mw_day"].tolist(), abs=0.005)
    assert zones["cleared_mw"].tolist() == approx(zones["committed_mw"].tolist(), abs=1)
    assert zones.query("shortfall_mw > 0")["acp"].round(2).tolist() == [719.81, 719.81]


def _random_posting(seed, folder):
    case = random_case(seed)
    posted = posting_of(case, folder)
    case.external_zones.to_csv(folder / "external_zones.csv", index=False)
    with (folder / "settings.csv").open("a") as settings:
        settings.write("planning_year,2025/26\nrules,papers\n")
    assert pra.audit(folder).findings.empty
    return posted


@pytest.mark.parametrize(
    "seed", [25, 45, 79, 99, 87, 27], ids=[*["curves that add, at their cap"] * 4, "envelope", "price set from outside"]
)
def test_a_posting_builds_where_a_price_that_clears_it_is_not_posted(seed, tmp_path):
    posted = _random_posting(seed, tmp_path / "posting")
    zones = posted.merge(pra.clear(pra.build(tmp_path / "posting")).zones, on=["season", "zone"])
    assert zones["acp_y"].tolist() == approx(posted["acp"].tolist(), abs=0.0101)
    assert zones["cleared_mw"].tolist() == approx(posted["committed_mw"].tolist(), abs=1)


def test_a_failed_fit_of_a_lawful_posting_does_not_blame_its_figures(tmp_path, monkeypatch):
    _random_posting(25, tmp_path / "posting")
    monkeypatch.setattr("pra.posting.season_fit.balance", lambda *_: None)
    with pytest.raises(pra.InputError, match="the fault lies in pra's fit"):
        pra.build(tmp_path / "posting")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"demand_curves": SMALL["demand_curves"].replace("1428", "1478").replace("1628", "1678")}, "move by -48 MW"),
        (
            {"fleet": "plant_name,generator_id,utility,zone,technology,nameplate_mw\nElm,1,Elk,Z2,nuclear,100"},
            "Z2 are scaled by",
        ),
    ],
)
def test_a_large_adjustment_stays_with_the_saved_case(tables, words, tmp_path):
    pra.build(write_posting(tmp_path / "posting", **tables)).save(tmp_path / "case.xlsx")
    case = pra.read_case(tmp_path / "case.xlsx")
    swept = pra.sweep(case, retire="Coal")
    for answer in (pra.clear(case), swept):
        assert sum(words in warning for warning in answer.warnings) == 1
    assert "A large adjustment was needed" in swept.summary
    assert "large adjustment" not in pra.sweep(pra.build(write_posting(tmp_path / "close")), retire="Coal").summary


def test_a_failed_fit_of_a_mistyped_posting_does_not_excuse_it(tmp_path):
    case = miso_like_case(1)
    posted = posting_of(case, tmp_path / "posting")
    posted.loc[1, "acp"] += 50  # Z2, where no limit binds
    posted.to_csv(tmp_path / "posting" / "posted.csv", index=False)
    with pytest.raises(pra.InputError, match="Check") as refusal:
        pra.build(tmp_path / "posting")
    assert "pra's fit" not in str(refusal.value)


def test_the_calibration_table_keeps_the_order_of_version_0_2():
    rows = pra.build(CASES / "made_up_posting").calibration
    is_later = rows["figure"].str.startswith("split of the posted total")
    assert is_later.any() and is_later.is_monotonic_increasing
    summer = rows[~is_later].query("season == 'summer' and place in ('Z1', 'Z2')")
    assert list(summer["place"]) == ["Z1", "Z1", "Z2", "Z2"]
    assert list(summer["figure"]) == ["others' MW not cleared", "scale of the fleet"] * 2
