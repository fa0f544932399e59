"""Bad markets, the command, and the files that it writes."""

import json
from pathlib import Path

import openpyxl
import pytest

import pra
from tests.support.energy_markets import cleared, frames, market
from tests.support.markets import table

PAIR = {"buses": "A,0;B,100", "resources": "G,A,0,200;H,B,0,200", "offers": "G,energy,,20;H,energy,,50"}
FAULTS = [
    (
        {"buses": "A,1;B,1;C,1;D,1;E,1", "lines": "1,A,B,1;2,B,C,1;3,D,E,1"},
        "buses, row 5, column A (bus): no line joins the island of 'D', 'E'",
    ),
    (
        {"buses": "North,1", "resources": "G,Nroth,0,9"},
        "row 2, column B (bus): 'Nroth' is not a bus in the buses table. Did you mean 'North'?",
    ),
    (PAIR | {"lines": "L,A,Q,1"}, "lines, row 2, column C (to_bus): 'Q' is not a bus"),
    ({"resources": "G,A,300,200"}, "column C (min_mw): the minimum output of 300 MW is above the maximum of 200"),
    ({"resources": "G,A,130,200"}, "add up to 130 MW, which is 30 MW more than the load can take"),
    ({"resources": "G,A,80,200", "buses": "A,100,,,,p", "profiles": "day,p,1;night,p,0.5"}, "in interval 'night'"),
    (
        PAIR | {"resources": "G,A,80,200;H,B,0,200", "lines": "L,A,B,1,50"},
        "cannot carry 30 MW of the minimum output of 'G' away from bus 'A'",
    ),
    ({"resources": "G,A,80,200", "offers": "G,energy,50,20"}, "no energy offer of 'G' reaches its minimum"),
    (PAIR | {"lines": "L,A,B,0"}, "(reactance_pu): it cannot be 0"),
    ({"buses": "A,1;A,2"}, "row 3, column A (bus): row 2 has the same bus"),
    ({"offers": "G,energy,50,20;G,energy,200,10"}, "the price falls from 20 in row 2"),
    ({"offers": "G,energy,100,20;G,energy,100,30"}, "running total"),
    ({"offers": "G,energy,,20;G,spinning,,-1"}, "only an energy offer can be negative"),
    ({"resources": "G,A,0,200,,stored_energy"}, "stored energy sells only regulation"),
    ({"requirements": "ten_minute,5"}, "miso_2022 has no curve for a market-wide ten_minute"),
    ({"requirements": "generation_operating,5"}, "it needs a market-wide operating one too"),
    ({"requirements": "operating,5,Mars"}, "'Mars' is not a zone"),
    ({"reserve_zones": "X,Y;Y,X"}, "inside itself"),
    ({"requirements": "operating,50", "demand_curves": "operating,10,20;operating,90,50"}, "Make the price fall"),
    ({"requirements": "operating,50", "demand_curves": "operating,10,20,30"}, "fill exactly one"),
    (PAIR | {"nodes": "H,hub,A,0.5;H,hub,B,0.4"}, "the weights of 'H' add up to 0.9"),
    ({"profiles": "1,p,1;2,p,1;1,q,1"}, "'q' lacks 1 of the intervals, first '2'"),
    ({"profiles": "1,p,1;2,p,1", "commitments": "G,offline,1,2;G,online,2"}, "row 2 gives it another status"),
    ({"commitments": "G,offline,7"}, "'7' is not an interval"),
    ({"settings": {"preset": "pjm"}}, "'pjm' is not a known preset"),
    ({"settings": {"vol_usd_mwh": 9000}}, "Did you mean 'voll_usd_mwh'?"),
]


@pytest.mark.parametrize(("tables", "message"), FAULTS)
def test_a_fault_is_named_once(tables, message):
    with pytest.raises(pra.InputError) as caught:
        cleared(**tables)
    assert message in caught.value.problems[0]
    assert len(caught.value.problems) == (2 if "itself" in message else 1)


@pytest.mark.parametrize("headings", ["first_interval,last_interval", "Start,End"])
@pytest.mark.parametrize("day", ["2024-07-27 ", "7/27/2024 ", "27.07.2024 "])
def test_an_outage_finds_its_hour_after_excel_has_respelt_the_dates(headings, day):
    outage = table(f"resource,status,{headings}\nG,unavailable,2024-07-27 13:00,2024-07-27 13:00")
    hours = ";".join(f"{day}{hour}:00,p,1" for hour in (12, 13, 14))
    pair = market(buses="A,100,,,,p", resources="G,A,0,200;H,A,0,200", offers=PAIR["offers"], profiles=hours)
    assert pra.dispatch(pair.replace(commitments=outage)).buses["lmp"].tolist() == [20, 50, 20]


def write(folder, **rows):
    Path(folder).mkdir()
    for name, frame in frames(**rows).items():
        frame.to_csv(f"{folder}/{name}.csv", index=False)


def test_the_command_gives_every_problem_at_once(run):
    write("m", buses="A,lots;B,1;C,1", lines="L,A,B,1", resources="G,Z,5,1", offers="X,energy,,1")
    ran = run("dispatch", "m")
    assert (ran.status, ran.out, "5 problems were found" in ran.err) == (2, "", True)


def test_json_and_a_report_that_reads_back_as_the_market(run, monkeypatch):
    monkeypatch.setattr("pra.tables.write.files._ROWS_AT_ONCE", 3)
    tables = {name: text.replace("G", "=G()") for name, text in PAIR.items()}
    write("m", **tables, lines="L,A,B,1,60", requirements="operating,10", profiles="1,p,1;2,p,1")
    ran = run("dispatch", "m", "--voll", 5000)
    assert (ran.status, "$50.00" in ran.out) == (0, True)
    first = json.loads(run("dispatch", "m", "--voll", 5000, "--json").out)
    assert [bus["lmp"] for bus in first["buses"]] == [20, 50, 20, 50]
    assert (first["totals"][0]["cost_usd"], first["nodes"]) == (2 * (60 * 20 + 40 * 50), [])
    assert json.loads(run("dispatch", "reports/m_dispatch.xlsx", "--json").out) == first
    name = openpyxl.load_workbook("reports/m_dispatch.xlsx")["resources"]["B2"]
    assert (name.value, name.data_type) == ("=G()", "s")


def test_results_never_replace_inputs(run):
    write("m", **PAIR)
    write("other", **PAIR)
    before = Path("m/buses.csv").read_text()
    assert [run("dispatch", "m", "--json", "--csv", folder).status for folder in ("m", "other", "out")] == [2, 2, 0]
    assert Path("m/buses.csv").read_text() == Path("other/buses.csv").read_text() == before
    assert "lmp" in Path("out/buses.csv").read_text()
    run("dispatch", "m", "--out", "r.xlsx")
    assert "is the input" in run("dispatch", "r.xlsx", "--out", "r.xlsx").err
    assert "'9' is not an interval" in run("dispatch", "m", "--interval", 9).err


def test_a_market_does_not_change():
    first = market()
    copy = first.buses
    copy.loc[0, "load_mw"] = 1
    with pytest.raises(AttributeError, match="replace"):
        first.buses = None
    second = first.replace(buses=first.buses.assign(load_mw=150))
    assert [pra.dispatch(one).totals["cost_usd"].item() for one in (first, second)] == [2000, 3000]
