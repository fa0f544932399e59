"""Other parties' MW, split into the units of a fleet."""

import openpyxl
import pytest
from pytest import approx

import pra
from tests.support.markets import shared
from tests.support.postings import write_posting

FLEET = """plant_name,generator_id,utility,state,technology,status,summer_mw
Lake,1,Total Power,MN,coal,OP,600
Lake,2,Total Power,MN,coal,OS,600
Breeze,W,Windco,ND,wind,OP,1000
Coal,1,Mine,MN,coal,OP,60
Dam,1,Riverco,WI,hydro,SB,600
Corn,1,Total Power,IA,oil,OP,1000"""
ACCREDITATION = "class,accredited_pct\ncoal,100\nwind,20"
EIA_TECHNOLOGY = {
    "coal": "Conventional Steam Coal",
    "wind": "Onshore Wind Turbine",
    "hydro": "Conventional Hydroelectric",
    "oil": "Petroleum Liquids",
}


def test_units_are_accredited_and_scaled_to_the_posted_mw(tmp_path):
    """Others have 850 MW cleared in Z1 and 80 x 900 / 2,270 uncleared, shared as 600 MW of coal to 200 of wind."""
    case = pra.build(write_posting(tmp_path / "posting", fleet=FLEET, accreditation=ACCREDITATION))
    others_mw = 850 + 80 * 900 / 2270
    in_z1 = case.offers.query("zone == 'Z1'").groupby(["resource", "participant"])["mw"].sum().to_dict()
    assert in_z1 == approx(
        {
            ("Coal", "Mine"): 50,
            ("Peaker", "Mine"): 20,
            ("Lake unit 1", "Total Power"): others_mw * 0.75,
            ("Breeze unit W", "Windco"): others_mw * 0.25,
        },
        abs=0.01,
    )
    assert pra.clear(case).zones["acp"].tolist() == approx([200, 200, 100, 200, 150])
    assert pra.sweep(case, retire=["Breeze"]).zones["acp"].max() > 200


def test_a_state_may_be_written_out(tmp_path):
    named = FLEET.replace(",MN,", ",Minnesota,").replace(",ND,", ",N.D.,").replace(",IA,", ",Iowa.,")
    by_code, by_name = (pra.build(write_posting(tmp_path / "posting", fleet=fleet)) for fleet in (FLEET, named))
    assert by_name.digest == by_code.digest


def write_eia(folder):
    """The two files of EIA-860, with a title row, their own headings, a footnote, and a plant in PJM."""
    generators, plants = openpyxl.Workbook(), openpyxl.Workbook()
    units, sites = generators.active, plants.active
    units.title, sites.title = "Operable", "Plant"
    generators.create_sheet("Retired and Canceled").append(["Plant Code", "Plant Name"])
    units.append(["2022 Form EIA-860 Data - Schedule 3, 'Generator Data' (Operable Units Only)"])
    units.append(
        [
            "Utility ID",
            "Utility Name",
            "Plant Code",
            "Plant Name",
            "State",
            "County",
            "Generator ID",
            "Technology",
            "Prime Mover",
            "Unit Code",
            "Ownership",
            "Nameplate Capacity (MW)",
            "Nameplate Power Factor",
            "Summer Capacity (MW)",
            "Winter Capacity (MW)",
            "Minimum Load (MW)",
            "Status",
            "Operating Month",
            "Operating Year",
            "Planned Retirement Year",
            "Planned Net Summer Capacity Uprate (MW)",
        ]
    )
    sites.append(["2022 Form EIA-860 Data - Schedule 2, 'Plant Data'"])
    sites.append(
        [
            "Utility ID",
            "Utility Name",
            "Plant Code",
            "Plant Name",
            "State",
            "Balancing Authority Code",
            "Balancing Authority Name",
        ]
    )
    for code, line in enumerate(
        [*FLEET.splitlines()[1:], "Shore,1,Eastco,WI,coal,OP,900", "Sun,1,Westco,CA,coal,OP,9"]
    ):
        plant, unit, owner, state, technology, status, mw = line.split(",")
        code = 0 if plant == "Lake" else code
        figures = [999, 0.9, float(mw), float(mw), " ", status, 1, " ", " ", " "]
        units.append([1, owner, code, plant, state, "A", unit, EIA_TECHNOLOGY[technology], "ST", " ", "S", *figures])
        sites.append(
            [1, owner, code, plant, state, {"Shore": "PJM", "Sun": "CISO"}.get(plant, "MISO"), "Some operator"]
        )
    units.append(["NOTE: Information on planned and actual equipment is available in other files."])
    generators.save(folder / "3_1_Generator_Y2022.xlsx")
    plants.save(folder / "2___Plant_Y2022.xlsx")
    return [folder / "3_1_Generator_Y2022.xlsx", folder / "2___Plant_Y2022.xlsx"]


def test_eia_860_as_downloaded(tmp_path):
    plain = pra.build(write_posting(tmp_path / "plain", fleet=FLEET))
    posting = write_posting(tmp_path / "posting")
    files = write_eia(tmp_path)
    assert pra.build(posting, fleet=files).offers.equals(plain.offers)
    with pytest.raises(pra.InputError, match=r"does not say which units are in MISO. Add EIA-860's plant sheet"):
        pra.build(posting, fleet=files[0])
    write_eia(posting)
    assert pra.build(posting).offers.equals(plain.offers)


def test_a_unit_in_an_unknown_zone(tmp_path):
    with pytest.raises(pra.InputError, match=r"fleet.csv, row 2, column B \(zone\): 'Z9' is not in the zones table"):
        pra.build(write_posting(tmp_path / "posting", fleet="plant_name,zone,summer_mw\nLake,Z9,100"))


def test_the_real_fleet():
    case = pra.build(shared("cases/miso_2025_26_posting"), fleet=shared("data/miso/fleet_eia860.csv"))
    summer = pra.clear(case).awards.query("season == 'summer'")
    assert summer["mw"].sum() == approx(137_836.3, abs=0.01)
    assert set(summer.query("participant.str.startswith('Others')")["zone"]) == {"ERZ", "ERZ other"}
    assert set(pra.clear(case).zones["acp"].round(2)) == {666.50, 91.60, 74.09, 83.24}


def test_no_unit_is_dropped_in_silence(tmp_path):
    unrated = pra.build(write_posting(tmp_path / "posting", fleet=FLEET.replace("OP,1000", "OP,", 1)))
    assert any("row 4, column G (summer_mw): this unit has no MW" in warning for warning in unrated.warnings)
    with pytest.raises(pra.InputError, match=r"row 6, column F \(status\): 'Running' is not one of EIA's codes"):
        pra.build(write_posting(tmp_path / "posting", fleet=FLEET.replace("SB", "Running")))


def fleet_mw(tmp_path, rows, **tables):
    """The summer MW that each unit of Z1 is read to have, when each counts in full. Base is 100 MW of them."""
    heading, *units = rows.splitlines()
    base = {"plant_name": "Base", "technology": "coal", "summer_mw": "100", "balancing_authority": "MISO"}
    first = ",".join(base.get(column, "") for column in heading.split(","))
    fleet = "\n".join([f"{heading},state", *(f"{row},MN" for row in (first, *units))])
    shares = "class,accredited_pct\ncoal,100\ncombined_cycle,100\ngas,50\nwind,20\nsolar,10\nstorage,40"
    case = pra.build(write_posting(tmp_path / "posting", fleet=fleet, accreditation=shares, own_offers=None, **tables))
    by_unit = case.offers.query("zone == 'Z1' and season == 'summer'").groupby("resource")["mw"].sum()
    return (by_unit.drop("Base") * 100 / by_unit["Base"]).round().to_dict(), " ".join(case.warnings)


BLOCK = "plant_name,generator_id,technology,unit_code,nameplate_mw,summer_mw"
SHARED = {"A unit 1": 90, "A unit 2": 180}


@pytest.mark.parametrize(
    ("rows", "expected_mw", "warning"),
    [
        (f"{BLOCK}\nA,1,CC,B1,100,\nA,2,CC,B1,200,270", SHARED, ""),
        (f"{BLOCK}\nA,1,CC,,100,\nA,2,CC,,200,270", SHARED, ""),
        (f"{BLOCK}\nA,1,coal,B1,100,270\nA,2,coal,B1,200,270", SHARED, ""),
        (f"{BLOCK}\nA,1,CC,B1,100,90\nA,2,CC,B1,100,90", {"A unit 1": 90, "A unit 2": 90}, ""),
        (f"{BLOCK}\nA,1,CC,B1,100,\nA,2,CC,B1,200,180", {"A unit 1": 100, "A unit 2": 180}, "nameplate MW are used"),
        ("plant_name,technology,summer_mw\nA,WND,100\nB,SUN,100\nC,MWH,100", {"A": 20, "B": 10, "C": 40}, ""),
        (
            "plant_name,technology,Energy Source 1,Prime Mover,summer_mw\nA,,NG,CA,100\nB,,NG,GT,100\nC,,WAT,PS,100",
            {"A": 100, "B": 50, "C": 40},
            "",
        ),
        ("plant_name,technology,summer_mw\nA,Windmill,100\nB,XYZ,100", {"A": 20, "B": 87}, "'XYZ' is not a technology"),
        ("plant_name,kind_of_unit,summer_mw\nA,wind,100", {"A": 100}, "no column gives the units' technology"),
        ("plant_name,technology,operational_status,summer_mw\nA,coal,existing,50\nB,coal,retired,50", {"A": 50}, ""),
        (
            "plant_name,technology,unit_status_2023,summer_mw\nA,coal,RE,50",
            {"A": 50},
            "'unit_status_2023' was not read",
        ),
        (
            "plant_name,technology,balancing_authority,Balancing Authority Name,summer_mw\n"
            "A,coal, ,Midcontinent Independent Transmission System Operator,50\nB,coal,,PJM LLC,50\nC,coal,,,50",
            {"A": 50},
            "'C' has no balancing authority",
        ),
        (
            "plant_name,technology,Planned Retirement Month,Planned Retirement Year,summer_mw\n"
            "A,coal,7,2025,50\nB,coal,8,2025,50\nC,coal,,2025,50\nD,coal,,2024,50",
            {"B": 50, "C": 50},
            "100 MW at 'A', 'D' are to retire",
        ),
        (
            "plant_name,technology,planned_generator_retirement_date,summer_mw\nA,coal,2025-03-01,50\nB,coal,6/1/2026,50",
            {"B": 50},
            "'A' are to retire",
        ),
        ("plant_name,technology,operating_year,summer_mw\nA,coal,2026,50\nB,coal,2025,50", {"B": 50}, "had not begun"),
        ("plant_id,plant_name,technology,summer_mw\n999, ,coal,50", {"Plant 999": 50}, ""),
        (
            "plant_name,generator_id,utility,technology,summer_mw\nA,1,X,coal,60\nA,1,Y,coal,40",
            {"A unit 1 (X)": 60, "A unit 1 (Y)": 40},
            "",
        ),
        (
            "plant_name,generator_id,utility,technology,Percent Owned,summer_mw\nA,1,X,coal,60,200\nA,1,Y,coal,40,200",
            {"A unit 1 (X)": 120, "A unit 1 (Y)": 80},
            "",
        ),
        (
            "plant_name,generator_id,utility,technology,summer_mw\nA,1,X,coal,50\nA,1,Y,coal,50",
            {"A unit 1 (X)": 50, "A unit 1 (Y)": 50},
            "each of the 2 owners",
        ),
    ],
)
def test_fleets_as_they_really_are(tmp_path, rows, expected_mw, warning):
    found_mw, warnings = fleet_mw(tmp_path, rows)
    assert found_mw == expected_mw
    assert warning in warnings
    assert warning or "row" not in warnings


@pytest.mark.parametrize(
    "name",
    [
        "eia_block_rating",
        "eia_blank_authority",
        "eia_planned_retirement",
        "eia_nameless_row",
        "fleet_fuel_codes",
        "fleet_unread_column",
        "fleet_joint_owners",
    ],
)
def test_a_fleet_as_saved_builds_as_its_clean_twin(name):
    given, clean = (pra.build(shared(f"cases/as_saved/{name}/{twin}")) for twin in ("given", "clean"))
    given_mw, clean_mw = (case.offers.groupby(["participant", "zone"])["mw"].sum().to_dict() for case in (given, clean))
    assert given_mw == approx(clean_mw)
    assert len(clean.warnings) == 1
