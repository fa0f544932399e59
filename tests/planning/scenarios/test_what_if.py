"""A changed case is an ordinary case: saving it changes no check, warning, digest or cent."""

import random
import re

import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.markets import CASES, small_case, table, values
from tests.support.rule_cases import random_case_in_force

HEAD = "scenario,table,column,operation,value,zone,season,resource,except_party,technology,move_lcr\n"
SEASONS = "season,days,prm_pct\nsummer,92,10\nwinter,90,25"


def assert_as_when_saved(case, path):
    saved = pra.read_case(case.save(path))
    assert saved.digest == case.digest
    assert without_places(saved.warnings) == without_places(case.warnings)
    pd.testing.assert_frame_equal(pra.clear(saved).settlement, pra.clear(case).settlement, check_exact=True)


def without_places(warnings):
    return [re.sub(r"^.*?: ", "", warning) for warning in warnings]


@pytest.mark.parametrize("seed", range(6))
def test_a_what_if_is_the_case_that_is_read_back(seed, tmp_path):
    rng = random.Random(seed)
    case = random_case_in_force(300 + seed)
    rows = table(
        "scenario,table,column,operation,value,sd,draws,each\n"
        f"s,load,,scale,{1 + rng.random() / 50}\ns,offers,price,scale,0.9,0.1,2,resource\ns,supply,,add,{rng.random()}"
    )
    assert_as_when_saved(case.what_if(rows, "s #2"), tmp_path / ("case.xlsx" if seed == 0 else "case"))


def test_a_year_of_an_outlook_and_a_replaced_table_are_too(tmp_path):
    case = pra.read_case(CASES / "opt_out")
    changes = table("planning_year,table,column,operation,value,repeat\n2026/27,load,,scale,1.0123,yes")
    assert_as_when_saved(case.what_if(changes, years=3), tmp_path / "later")
    assert_as_when_saved(case.replace(offers=case.offers.assign(mw=case.offers["mw"] * 1.1 / 3)), tmp_path / "derated")


def test_the_report_of_a_what_if_passes_its_audit(tmp_path):
    grown = pra.read_case(CASES / "opt_out").what_if(table(HEAD + "s,load,,scale,1.02"))
    assert pra.audit(pra.clear(grown).to_excel(tmp_path / "report.xlsx")).findings.empty


def test_a_what_if_has_the_warnings_of_its_case(tmp_path):
    rows = table(HEAD + "s,demand_curves,mw,scale,0.001")
    shrunk = pra.read_case(CASES / "opt_out").what_if(rows)
    for answer in (shrunk, pra.sweep(CASES / "opt_out", rows)):
        assert any("far below its Initial PRMR" in warning for warning in answer.warnings)
    assert_as_when_saved(shrunk, tmp_path / "shrunk")


@pytest.mark.parametrize(
    "load",
    [
        {"zones": "zone,subregion,prmr,cone,lcr\nA,North,110,50000,55"},
        {"zones": "zone,subregion,cone,lcr\nA,North,50000,55", "lses": "lse,zone,peak_mw\nCity,A,100"},
    ],
)
def test_the_prm_moves_initial_prmr_and_the_curves(load):
    """The peak is 100 MW, so 21% in place of 10% makes every MW a tenth larger. At 115 MW the curve then gives $90."""
    case = small_case(
        {"curve_shape": "linear", "planning_year": "2025/26"},
        seasons="season,days,prm_pct\nsummer,92,10",
        offers="resource,zone,mw,price\nG1,A,115.5,0",
        demand_curves="curve,mw,price\nNorth,100,100\nNorth,150,0",
        **load,
    )
    rows = table(HEAD + "s,seasons,prm_pct,set,21,,,,,,in_proportion")
    zones = pra.clear(case.what_if(rows)).zones
    assert zones[["initial_prmr_mw", "acp"]].iloc[0].tolist() == approx([121, 90])
    assert case.what_if(rows).zones["lcr_mw"].tolist() == [60.5]
    assert pra.sweep(case, rows).zones["acp"].tolist() == approx([90])
    assert pra.outlook(case, rows.assign(planning_year="2026/27")).zones["acp"].tolist() == approx([69, 90])


@pytest.mark.parametrize(
    ("seasons", "rows", "warning"),
    [
        ("season,days\nsummer,92", "s,seasons,prm_pct,set,9", "the PRM moves nothing"),
        (SEASONS, "s,seasons,prm_pct,add,1\ns,demand_curves,mw,scale,1.01", "another row moves them too"),
        (SEASONS, "s,load,,set,120\ns,seasons,prm_pct,set,9", "put the PRM's row first"),
        (SEASONS, "s,load,,scale,0.02", "cuts load by 98%. If you meant growth of 2%, scale by 1.02"),
        (SEASONS, "s,net_cone,,scale,0.025", "scale by 1.025"),
        (SEASONS, "s,offers,price,scale,0.1", "scale by 1.1"),
    ],
)
def test_a_row_that_would_mislead_gets_a_warning_through_every_door(seasons, rows, warning):
    case = small_case({"planning_year": "2025/26"}, seasons=seasons)
    rows = table(HEAD + rows)
    for answer in (case.what_if(rows), pra.sweep(case, rows), pra.outlook(case, rows.assign(planning_year="2026/27"))):
        assert sum(warning in text for text in answer.warnings) == 1


@pytest.mark.parametrize("row", ["load,,scale,0.98", "offers,mw,scale,0 to 1 by 0.05", "offers,mw,scale,0.3"])
def test_a_likely_factor_gets_none(row):
    assert not [text for text in pra.sweep(small_case(), table(f"{HEAD}s,{row}")).warnings if "growth" in text]


def parties_case():
    return small_case(
        seasons="season,days,prm_pct\nsummer,92,0",
        zones="zone,subregion,cone\nA,North,50000",
        lses="lse,zone,peak_mw\nCity,A,60\nCoop,A,40",
        offers="resource,zone,mw,price,participant,kind,lse\nG1,A,50,10,City\nG2,A,50,20,Merchant\nG3,A,50,30\n"
        "Plan,A,10,0,,frap,City",
    )


@pytest.mark.parametrize(
    ("but", "mw"), [("City", [50, 100, 100, 10]), ("Coop", [100, 100, 100, 20]), ("Merchant | G3", [100, 50, 50, 20])]
)
def test_everyone_but_a_party(but, mw):
    assert parties_case().what_if(table(f"{HEAD}s,offers,mw,scale,2,,,,{but}")).offers["mw"].tolist() == mw


def test_load_of_everyone_but_a_party():
    rows = table(HEAD + "s,load,,add,10,,,,City")
    assert values(parties_case().what_if(rows).lses, "lse", "peak_mw") == {"City": 60, "Coop": 50}
    assert pra.sweep(parties_case(), rows).zones["final_prmr_mw"].tolist() == approx([110])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("offers,mw,scale,2,,,,Cty", "row 2, .*'Cty' is not an LSE or a participant. Did you mean 'City'"),
        ("zones,cil_mw,set,2,,,,City", "belong to no party"),
        ("load,,scale,2,,,,City | Coop", "matches nothing"),
        ("offers,mw,new,5,A,,New,City", "a new row is one party's"),
        ("offers,mw,new,5,A,,New,,fusion", "'fusion' is not a technology"),
        ("offers,price,set,5,,,G1,,solar", "only with new, add or set, for the mw of offers"),
    ],
)
def test_faults(row, message):
    with pytest.raises(pra.InputError, match=message):
        pra.sweep(parties_case(), table(f"{HEAD}s,{row}"))


@pytest.mark.parametrize(
    ("rows", "mw"),
    [
        ("new,200,A,,New,,solar", [100, 10]),  # 50% in summer, and 5% in winter
        ("new,200,A,,New,,Batteries", [190, 190]),
        ("new,200,A,summer,New,,solar\ns,offers,mw,new,100,A,winter,New,,solar", [100, 5]),
        ("new,0,A,,New\ns,offers,mw,add,100,,,New,,solar", [50, 5]),
    ],
)
def test_a_new_unit_is_accredited_by_class_and_season(rows, mw):
    case = small_case({"planning_year": "2025/26"}, seasons=SEASONS)
    rows = table(f"{HEAD}s,offers,mw,{rows}\ns,offers,price,set,0,,,New")
    assert case.what_if(rows).offers.query("resource == 'New'")["mw"].tolist() == mw
    assert pra.sweep(case, rows).accredited_changes["accredited_mw"].tolist() == mw


def test_a_plant_is_its_numbered_units():
    case = small_case(offers="resource,zone,mw,price\nOak 1,A,90,1\nOak 2,A,90,2\nOak Creek 1,A,150,30")
    assert case.what_if(table(HEAD + "s,offers,,remove,,,,Oak")).offers["resource"].tolist() == ["Oak Creek 1"]
