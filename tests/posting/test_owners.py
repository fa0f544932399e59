"""Who owns what: parties, their units in the fleet, their own units, and plants that have closed."""

import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.markets import shared, values
from tests.support.postings import SUMMER, write_posting

FLEET = """plant_name,generator_id,utility,state,technology,summer_mw,balancing_authority
Lake,1,"Lakeland Power, LLC",MN,coal,100,MISO
Lake,2,"Lakeland Power, LLC",MN,coal,100,MISO
Marsh,1,"Lakeland Power, LLC",MN,gas,200,MISO
Bluff,1,Hill Energy Co,MN,coal,400,MISO
Prairie,1,Windco,ND,coal,100,MISO
Dam,1,Riverco,WI,coal,470,MISO
Corn,1,Hill Energy Co,IA,coal,900,MISO"""
ALL_CLEARED = SUMMER.replace("2,470.0", "2,370.0")
LAKELAND = 'party,fleet_utility\nLakeland Power,"Lakeland Power, LLC"'
LAKE_OFFERS = "resource,zone,mw,price,participant\nLake 1,Z1,100,0,Lakeland Power\nLake 2,Z1,100,0,Lakeland Power"


@pytest.fixture
def build(tmp_path):
    """Z1's fleet is its 900 posted MW, so nothing is scaled unless a unit is left out."""
    usual = {
        "summer": ALL_CLEARED,
        "fleet": FLEET,
        "accreditation": "class,accredited_pct\ncoal,100\ngas,100",
        "own_offers": None,
        "own_load": "lse,zone,peak_mw\nLakeland Power,Z1,400",
    }
    return lambda **tables: pra.build(write_posting(tmp_path / "posting", **usual | tables))


def resources(case, party):
    return case.offers.query("participant == @party").groupby("resource")["mw"].sum().round(1).to_dict()


def warned(case, *words):
    return any(all(word in warning for word in words) for warning in case.warnings)


def test_a_party_gets_its_utilitys_units_and_their_credit(build):
    """Its Final PRMR is 400 x 1.25 x 1.02 = 510 MW, and it owns 400."""
    case = build(utilities=LAKELAND)
    assert resources(case, "Lakeland Power") == {"Lake unit 1": 100, "Lake unit 2": 100, "Marsh unit 1": 200}
    bill = pra.clear(case).party_totals.set_index("party").loc["Lakeland Power"]
    assert bill["capacity_charge_usd"] + bill["capacity_credit_usd"] == approx(110 * 200 * 92)
    assert (
        values(case.calibration.query("place == 'Z1'"), "figure", "size")["MW taken from the fleet for Lakeland Power"]
        == 400
    )
    assert len(case.warnings) == 1


def test_an_exact_name_needs_no_row(build):
    case = build(own_load="lse,zone,peak_mw\nLAKELAND POWER LLC,Z1,400")
    assert sum(resources(case, "LAKELAND POWER LLC").values()) == 400


def test_every_utility_of_a_state_or_the_state_as_one_party(build):
    loads = "lse,zone,peak_mw\nLakeland Power,Z1,300\nRest of Minnesota,Z1,300"
    utilities = 'party,fleet_utility,state\nLakeland Power,"Lakeland Power, LLC",\nRest of Minnesota,,Minnesota'
    case = build(own_load=loads, utilities=utilities)
    assert sum(resources(case, "Lakeland Power").values()) == 400
    assert resources(case, "Rest of Minnesota") == {"Bluff unit 1": 400}
    assert resources(case, "Hill Energy Co") == {"Corn unit 1": 900}


@pytest.mark.parametrize("name", ["Lakeland Power", "Lakeland", "Lakland Power Co", "The Lakeland Pwr Company"])
def test_a_near_owner_is_named_and_never_guessed(build, name):
    case = build(own_load=f"lse,zone,peak_mw\n{name},Z1,400")
    assert resources(case, name) == {}
    assert warned(case, "'Lakeland Power, LLC'", "400 MW", "utilities table")


def test_a_near_plant_is_named_and_never_guessed(build):
    case = build(own_offers=LAKE_OFFERS)
    assert "Lake unit 1" in resources(case, "Lakeland Power, LLC")
    assert warned(case, "plant 'Lake'", "'Lake 1', 'Lake 2'", "counted twice")


def test_load_that_owns_nothing_gets_a_warning(build):
    assert warned(build(own_load="lse,zone,peak_mw\nAcme,Z1,400"), "'Acme' has load, but no offers and no units")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["Lake 1,100", "Lake 2,100"], {"Lake 1": 100, "Lake 2": 100, "Marsh unit 1": 200}),
        (["MN.LAKE.2,100"], {"MN.LAKE.2": 100, "Lake unit 1": 100, "Marsh unit 1": 200}),
        (["Lake coal,200"], {"Lake coal": 200, "Marsh unit 1": 200}),
    ],
)
def test_own_offers_take_the_place_of_the_units_that_they_name(build, rows, expected):
    offers = "\n".join(["resource,mw,zone,price,participant", *(f"{row},Z1,0,Lakeland Power" for row in rows)])
    case = build(utilities=LAKELAND, own_offers=offers)
    assert resources(case, "Lakeland Power") == expected
    assert len(case.warnings) == 1


@pytest.mark.parametrize(
    ("offer", "takes_units", "keeps_fleet", "warning"),
    [
        ("Big one,380", "", False, "taken to be the same MW"),
        ("Lake solar,20", "", True, "It is given both"),
        ("Big one,380", "yes", True, None),
        ("Lake solar,20", "no", False, None),
    ],
)
def test_own_offers_that_name_no_plant(build, offer, takes_units, keeps_fleet, warning):
    case = build(
        utilities=f'party,fleet_utility,takes_units\nLakeland Power,"Lakeland Power, LLC",{takes_units}',
        own_offers=f"resource,mw,zone,price,participant\n{offer},Z1,0,Lakeland Power",
    )
    assert ("Marsh unit 1" in resources(case, "Lakeland Power")) == keeps_fleet
    assert case.offers.query("zone == 'Z1'")["mw"].sum() == approx(900)
    assert warned(case, warning) if warning else not warned(case, "takes_units")


def test_an_offer_that_is_far_from_the_plant_that_it_names_gets_a_warning(build):
    offers = "resource,mw,zone,price,participant\nLake,20,Z1,0,Lakeland Power"
    assert warned(build(utilities=LAKELAND, own_offers=offers), "take the place of 2", "20 MW", "200 MW")


def test_a_closed_plant_is_struck_and_the_rest_make_up_its_mw(build):
    case = build(utilities=LAKELAND, closed_plants="plant_name,generator_id\nbluff,\nLake,2")
    assert resources(case, "Lakeland Power") == {"Lake unit 1": 225, "Marsh unit 1": 450}
    assert sorted(case.calibration.query("figure == 'MW left out as closed'")["size"]) == [100, 400]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"utilities": "party,fleet_utility\nMe,Lakeland"}, r"row 2, column B .* Did you mean 'Lakeland Power, LLC'"),
        ({"utilities": "party,fleet_utility\nMe,Windco\nYou,Windco"}, "row 2 gives these units to 'Me'"),
        ({"utilities": "party,fleet_utility,state\nMe,Windco,MN"}, "no such unit in 'MN'"),
        ({"utilities": LAKELAND, "fleet": None}, "there is no fleet"),
        ({"closed_plants": "plant_name\nLake Station"}, "is not a plant of the fleet. Did you mean 'Lake'"),
        ({"closed_plants": "plant_name,generator_id\nLake,3"}, "has no such unit. Choose from '1', '2'"),
        ({"own_units": "resource,zone,technology,nameplate_mw\nA,Z1,fusion,9"}, r"own_units.csv, row 2, column C"),
        ({"own_units": "resource,zone,technology,nameplate_mw\nA,Z9,gas,9"}, r"own_units.csv, row 2, column B"),
        (
            {"own_offers": LAKE_OFFERS, "own_units": "resource,zone,technology,nameplate_mw\nA,Z1,gas,800"},
            r"own_units.csv, row 2, column D \(nameplate_mw\): .* 1,000 MW",
        ),
        (
            {"own_offers": LAKE_OFFERS, "own_units": "resource,zone,technology,nameplate_mw\nLake 1,Z1,gas,9"},
            "is in own_offers too",
        ),
    ],
)
def test_faults(build, tables, message):
    with pytest.raises(pra.InputError, match=message):
        build(**tables)


def test_own_units_are_accredited_by_class_and_season(build):
    units = """resource,zone,technology,nameplate_mw,summer_mw,winter_mw,outage_pct,participant
Sun,Zone 1,Solar Photovoltaic,200,,,,Lakeland Power
Cell,Z1,battery,200,,,,Lakeland Power
Jet,Z1,gas,120,100,110,10,Lakeland Power"""
    seasons = "season,days,prm_pct\nsummer,92,25\nwinter,90,25"
    case = build(own_units=units, fleet=None, seasons=seasons, winter=ALL_CLEARED)
    own = case.offers.query("participant == 'Lakeland Power'")
    assert own["mw"].tolist() == approx([100, 10, 190, 190, 90, 99])
    assert own["price_is_assumed"].isna().all()
    assert pra.clear(case).zones.query("zone == 'Z1'")["acp"].tolist() == approx([200, 200])


def test_the_command_says_whose_mw_it_took_left_out_and_scaled(run, tmp_path, build):
    build(utilities=LAKELAND, own_offers=LAKE_OFFERS, closed_plants="plant_name\nPrairie")
    ran = run("build", tmp_path / "posting", "--out", "case.xlsx")
    for words in ("Units taken from the fleet", "233.3", "200 MW of the fleet", "as closed", "to 1.17 (Z1 in summer)"):
        assert words in ran.out


def test_gibson_is_counted_once_and_retiring_it_raises_dukes_bill(tmp_path):
    """Summer goes to the top of its curve, so Duke buys Gibson's 2,800 MW and more at $1,384.36."""
    posting = tmp_path / "posting"
    posting.mkdir()
    for file in shared("cases/miso_2025_26_posting").iterdir():
        (posting / file.name).write_bytes(file.read_bytes())
    duke = "Duke Energy Indiana"
    gibson = pd.DataFrame({"resource": [f"Gibson {n}" for n in range(1, 6)], "zone": "Z6", "mw": 560, "price": 0})
    gibson.assign(participant=duke).to_csv(posting / "own_offers.csv", index=False)
    (posting / "own_load.csv").write_text(f"lse,zone,peak_mw\n{duke},Z6,5500\n")
    (posting / "utilities.csv").write_text(f'party,fleet_utility\n{duke},"{duke}, LLC"\n')
    case = pra.build(posting, fleet=shared("data/miso/fleet_eia860.csv"))
    assert set(case.offers.query("resource.str.match('Gibson (unit )?[1-5]')")["resource"]) == set(gibson["resource"])
    assert "Cayuga unit 1" in resources(case, duke)
    without = case.replace(offers=case.offers[~case.offers["resource"].isin(gibson["resource"])])
    before, after = (values(pra.clear(some).party_totals, "party", "net_usd")[duke] for some in (case, without))
    assert after - before > 2800 * 1384.36 * 92


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({}, "'Lakeland Power, LLC'"),
        ({"own_offers": LAKE_OFFERS}, "plant 'Lake'"),
        ({"own_load": "lse,zone,peak_mw\nAcme,Z1,400"}, "'Acme' has load and no units"),
        ({"utilities": LAKELAND, "own_offers": LAKE_OFFERS.replace("Lake ", "Big ")}, "on a guess"),
        ({"utilities": LAKELAND, "own_offers": LAKE_OFFERS.replace(",100,", ",10,")}, "far from theirs"),
    ],
)
def test_a_doubt_about_owners_stays_with_the_saved_case(build, tmp_path, tables, named):
    case = pra.read_case(build(**tables).save(tmp_path / "case"))
    assert warned(case, "left a doubt", named)
    assert "Who owns what is in doubt" in pra.sweep(case, retire=["Bluff"]).summary


def test_a_public_report_has_the_doubt_and_not_its_names(build, tmp_path):
    path = pra.clear(build(own_offers=LAKE_OFFERS)).to_excel(tmp_path / "public.xlsx", public=True)
    text = " ".join(sheet.to_csv() for sheet in pd.read_excel(path, sheet_name=None).values())
    assert "Who owns what is in doubt" in text and "Lake" not in text


def test_a_doubt_ends_when_its_row_is_deleted(build):
    case = build()
    settled = case.replace(calibration=case.calibration.query("basis != 'doubt'"))
    assert "in doubt" not in pra.sweep(settled, retire=["Bluff"]).summary


def test_retiring_a_plant_that_counts_twice_names_both_owners(build):
    swept = pra.sweep(build(own_offers=LAKE_OFFERS), retire=["Lake"])
    assert warned(swept, "'Lake' picks the units of 2 parties", "'Lakeland Power'", "'Lakeland Power, LLC'")
    assert not warned(pra.sweep(build(utilities=LAKELAND), retire=["Lake"]), "picks the units")


def test_a_new_unit_with_a_plants_name_picks_no_units_of_that_plant(build):
    case = build(own_offers=LAKE_OFFERS)
    unit = {"scenario": "New", "table": "offers", "resource": "Lake"}
    rows = [
        unit | {"operation": "new", "column": "mw", "value": 10, "zone": case.zones["zone"][0]},
        unit | {"operation": "set", "column": "price_usd_mw_day", "value": 5},
    ]
    swept = pra.sweep(case, pd.DataFrame(rows))
    assert swept.failures.empty
    assert not warned(swept, "picks the units")


def test_a_misspelt_plant_is_answered_with_the_plant_and_not_one_unit(build):
    case = build(fleet=FLEET.replace("Lake,", "Lakeside (MN),"))
    with pytest.raises(pra.InputError, match=r"Did you mean 'Lakeside \(MN\)'\?"):
        pra.sweep(case, retire=["Lakeside"])
    row = {
        "scenario": "Gone",
        "table": "offers",
        "column": "",
        "operation": "remove",
        "value": "",
        "resource": "Lakeside",
    }
    with pytest.raises(pra.InputError, match=r"Did you mean 'Lakeside \(MN\)'\?"):
        case.what_if(pd.DataFrame([row]))
