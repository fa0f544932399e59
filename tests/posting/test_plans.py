"""Posted FRAP and opt-out MW stay what they are, and own load may pay the deficiency charge."""

import random

import pytest
from pytest import approx

import pra
from tests.support.markets import shared, values
from tests.support.postings import SMALL, SUMMER, write_posting

PRICES = [200, 200, 100, 200, 150]


@pytest.fixture
def build(tmp_path):
    return lambda rows="", **tables: pra.build(
        write_posting(tmp_path / "posting", **{"summer": SUMMER + rows} | tables)
    )


def cleared_mw(result, kind):
    return result.awards.query("kind == @kind").groupby("zone")["cleared_mw"].sum().to_dict()


@pytest.mark.parametrize("own", [{}, {"own_load": None, "own_offers": None}])
def test_each_zones_plans_stay_plans(build, own):
    """Z3's FRAP is more than its load, and the ERZ has no load, so those serve other zones."""
    case = build("\nFRAP,300,100,850,40,,,1290\nRBDC Opt-Out,102,0,0,0,,,102", **own)
    result = pra.clear(case)
    assert cleared_mw(result, "frap") == approx({"Z1": 300, "Z2": 100, "Z3": 850, "ERZ": 24, "ERZ other": 16})
    assert cleared_mw(result, "opt_out") == approx({"Z1": 102})
    assert result.zones["acp"].tolist() == approx(PRICES)
    assert result.zones["final_prmr_mw"].tolist() == approx([1020, 510, 840, 0, 0])
    assert not result.party_totals["deficiency_charge_usd"].any()
    assert len(case.warnings) == 1


def test_others_plans_leave_the_users_bill_alone(build):
    bills = [values(pra.clear(build(rows)).party_totals, "party", "net_usd") for rows in ("", "\nFRAP,,,,,,,600")]
    assert bills[0]["Mine"] == bills[1]["Mine"]


def test_the_users_frap_is_part_of_the_posted_one(build):
    own = "resource,zone,mw,price,participant,kind,lse\nCoal,Z1,50,,Mine,frap,Mine"
    result = pra.clear(build("\nFRAP,,,,,,,600", own_offers=own))
    assert sum(cleared_mw(result, "frap").values()) == approx(600)


def test_an_opt_outs_adder_follows_from_final_prmr(build):
    """200 MW of Z1 opt out at 105%, and the North's other 1,300 MW take 102%."""
    summer = SUMMER.replace("1,020.0", "1,026.0").replace("1,530.0", "1,536.0").replace("2,370.0", "2,376.0")
    case = build(summer=summer.replace("900.0,470.0", "906.0,470.0") + "\nRBDC Opt-Out,210,0,0,0,,,210")
    opted = case.lses.query("election == 'opt_out'")
    assert opted[["peak_mw", "adder_pct"]].to_numpy().tolist() == [approx([160, 6.25])]
    assert values(pra.clear(case).obligations, "lse", "final_prmr_mw")["Mine"] == approx(102)


def test_a_frap_that_cannot_be_others_is_the_partys(build):
    fleet = "plant_name,utility,zone,technology,summer_mw\nA,Mine,Z2,coal,400\nB,Rival,Z2,coal,100"
    tables = {"fleet": fleet, "own_offers": None, "own_load": "lse,zone,peak_mw\nMine,Z2,320"}
    case = build("\nFRAP,0,400,0,0,,,400", **tables)
    assert cleared_mw(pra.clear(case), "frap") == approx({"Z2": 400})
    assert set(case.offers.query("kind == 'frap' and participant == 'Mine'")["lse"]) == {"Mine"}
    assert any("of 'Mine' are taken to be in its FRAP" in warning for warning in case.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_any_plans_keep_the_posted_mw_and_prices(build, seed):
    rng = random.Random(seed)
    frap, opt_out = ([round(rng.uniform(0, share) * mw, 1) for mw in (850, 470, 900, 100)] for share in (0.6, 0.39))
    rows = "".join(
        f"\n{label},{','.join(map(str, row))},,," for label, row in (("FRAP", frap), ("RBDC Opt-Out", opt_out))
    )
    case = build(rows, settings=SMALL["settings"] + rng.choice(["", "\noffer_stack,history"]))
    result = pra.clear(case)
    assert sum(cleared_mw(result, "frap").values()) == approx(sum(frap))
    assert sum(cleared_mw(result, "opt_out").values()) == approx(sum(opt_out))
    assert result.zones["acp"].tolist() == approx(PRICES)
    assert not result.party_totals["deficiency_charge_usd"].any()


def test_summer_2025_has_its_19_947_mw_of_frap(tmp_path):
    posting = tmp_path / "posting"
    posting.mkdir()
    for file in shared("cases/miso_2025_26_posting").iterdir():
        rows = f"FRAP{',' * 14}19947.0\nSelf Scheduled (SS){',' * 14}97811.7\n" if file.stem == "summer" else ""
        (posting / file.name).write_text(file.read_text() + rows)
    summer = pra.clear(pra.build(posting)).awards.query("season == 'summer'")
    by_kind = summer.groupby("kind")["cleared_mw"].sum().to_dict()
    assert by_kind == approx({"frap": 19_947.0, "self_schedule": 97_811.7, "offer": 19_800.6}, abs=0.01)


@pytest.mark.parametrize(
    ("load", "summer", "charged_mw", "initial_mw"),
    [
        ("election\nMine,Z1,80,deficiency_charge", SUMMER, 100, 1100),
        ("deficiency_mw\nMine,Z1,80,30", SUMMER, 30, 1030),
        (
            "election\nMine,Z1,80,deficiency_charge",
            SUMMER.replace("1,000.0", "1,100.0").replace("1,500.0", "1,600.0").replace("2,300.0", "2,400.0"),
            100,
            1100,
        ),
    ],
    ids=["whole", "part", "in the posted Initial PRMR"],
)
def test_own_load_pays_the_deficiency_charge(build, load, summer, charged_mw, initial_mw):
    curves = SMALL["demand_curves"]
    if summer != SUMMER:
        curves = curves.replace("1428", "1528").replace("1628", "1728")
    case = build(summer=summer, demand_curves=curves, own_load=f"lse,zone,peak_mw,{load}")
    result = pra.clear(case)
    charge_usd = values(result.party_totals, "party", "deficiency_charge_usd")["Mine"]
    assert charge_usd == approx(charged_mw * 2.748 * 92_000 * 92 / 365, abs=0.005)
    assert result.zones["acp"].tolist() == approx(PRICES)
    assert result.zones["final_prmr_mw"].tolist() == approx([1020, 510, 840, 0, 0])
    assert result.zones["initial_prmr_mw"][0] == approx(initial_mw)
    assert len(case.warnings) == 1


@pytest.mark.parametrize("rules", ["in_force", "papers"])
def test_deficiency_load_under_vertical_demand(build, rules):
    case = build(
        summer=",Z1,Z2,Z3\nPRMR,1000,500,800\nCommitted,960,480,860\nOffered,990,500,950\nACP,20,20,20",
        settings=f"setting,value\nplanning_year,2024/25\nrules,{rules}",
        demand_curves=None,
        own_offers=None,
        own_load="lse,zone,peak_mw,election\nMine,Z1,80,deficiency_charge",
    )
    result = pra.clear(case)
    assert result.zones["acp"].tolist() == approx([20, 20, 20])
    assert values(result.party_totals, "party", "deficiency_charge_usd")["Mine"] == approx(
        100 * 2.748 * 92_000 * 92 / 365
    )


def test_others_load_is_not_taken_for_the_users(build):
    noted = values(build("\nRBDC Opt-Out,102,0,0,0,,,102").calibration.query("place == 'Z1'"), "figure", "size")
    peak_mw = [noted[f"split of the posted total: {whose} peak MW"] for whose in ("own", "others'")]
    assert peak_mw == approx([80, 720])
