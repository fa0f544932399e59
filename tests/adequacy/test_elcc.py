"""ELCC against exact convolution and hand-worked days."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import pra
from tests.support.markets import shared
from tests.support.studies import PERFECT, daily_load, exact_indices, fleet, hourly, study

UNITS = [(20 + 3 * i, 0.03 + 0.01 * (i % 4)) for i in range(20)]
LOAD = daily_load(np.linspace(860, 900, 4))
SUN = np.tile(np.maximum(np.cos((np.arange(24) - 14) * np.pi / 12), 0), 4)


def lolh(units, load_mw):
    return exact_indices(units, load_mw)["lolh_hours"]


def carried(units, load_mw, risk):
    """The flat load at which the exact LOLH is `risk`."""
    return brentq(lambda mw: lolh(units, load_mw + mw) - risk, -500, 500, xtol=0.01)


def assert_exact(row, elcc_mw, marginal_pct):
    assert abs(row["elcc_mw"] - elcc_mw) <= 4 * row["standard_error"] < 0.15 * elcc_mw
    assert abs(row["marginal_pct"] - marginal_pct) <= 4 * row["marginal_standard_error_pct"] < 30


@pytest.mark.parametrize(("added", "samples", "exact"), [((100, 0, 0), 1000, 100), ((400, 1100, 150), 20_000, 260.55)])
def test_rts79_gives_the_convolved_answers(added, samples, exact):
    rts = pra.read_study(shared("data/rts79"))
    new = pd.DataFrame([["New", *added]], columns=["unit", "mw", "mttf_h", "mttr_h"]).replace({"mttf_h": {0: np.nan}})
    found = pra.lole(rts.replace(units=pd.concat([rts.units, new])), samples=samples, elcc="New").elcc.iloc[0]
    assert abs(found["elcc_mw"] - exact) <= min(2, 3 * found["standard_error"] + 0.005)


@pytest.mark.parametrize("added", [[(150, 0.12)], [(60, 0.2), (90, 0.1)]], ids=["a unit", "a class"])
def test_thermal_units_match_convolution(added):
    units = fleet(UNITS + added, 3, **{"class": ["Old"] * 20 + ["New"] * len(added)})
    found, risk = pra.lole(study(units, LOAD), samples=6000, elcc="new").elcc.iloc[0], lolh(UNITS, LOAD)
    whole, most = (carried(UNITS + [(share * mw, rate) for mw, rate in added], LOAD, risk) for share in (1, 0.9))
    assert_exact(found, whole, 100 * (whole - most) / 15)
    assert found["subject"] == "New" and found["elcc_pct"] == pytest.approx(found["elcc_mw"] / 1.5)


def solar_study(load_mw, **tables):
    units = pd.concat([fleet(UNITS, 3), pd.DataFrame({"unit": ["PV"], "kind": "solar", "mw": 200})])
    return study(units, hourly(load_mw, solar_pct=100 * np.resize(SUN, len(load_mw))), **tables)


def test_each_season_has_its_own_and_the_year_comes_first():
    """The risk is low, so the samples are focused. The winter's peak comes later, when there is less sun."""
    loads = {"summer": LOAD - 110, "winter": np.roll(LOAD, 2) - 130}
    loads = {"year": np.concatenate(list(loads.values()))} | loads
    found = pra.lole(
        solar_study(loads["year"], seasons="season,days\nsummer,4\nwinter,4"), samples=24_000, elcc="PV"
    ).elcc
    assert found["season"].tolist() == list(loads)
    for (_, row), load in zip(found.iterrows(), loads.values(), strict=True):
        whole, most = (carried(UNITS, load - mw * np.resize(SUN, len(load)), lolh(UNITS, load)) for mw in (200, 180))
        assert_exact(row, whole, 100 * (whole - most) / 20)


def test_a_study_can_take_elcc_at_the_prmr_as_ucap():
    result = pra.lole(solar_study(LOAD, settings={"use_elcc": "yes"}), samples=6000, prmr=True)
    required, found = result.requirements.iloc[0], result.class_elcc.iloc[0]
    load = LOAD - required["adjustment_mw"]
    none, most = (-carried(UNITS, load - mw * SUN, lolh(UNITS, load - 200 * SUN)) for mw in (0, 180))
    assert_exact(found, none, 100 * most / 20)
    assert result.accreditation.set_index("unit")["sac_mw"]["PV"] == pytest.approx(found["elcc_mw"])
    assert required["accredited_mw"] == pytest.approx(sum(mw * (1 - q) for mw, q in UNITS) + found["elcc_mw"])
    asked = pra.lole(solar_study(LOAD, settings={"elcc_risk": "prmr"}), samples=6000, elcc="solar")
    assert asked.elcc.equals(result.class_elcc)


def test_storage_carries_its_energy_over_the_hours_of_the_peak():
    """Without it, four hours lack 5 MW each. Its 60 MWh allow 15 MW more then, at the same 20 MWh unserved."""
    units = "unit,kind,mw,forced_outage_pct,storage_mwh\nG,,100,0\nB,storage,30,,60"
    stored = study(units, [50] * 20 + [105] * 4, settings={"elcc_metric": "eue"})
    found = pra.lole(stored, samples=2, elcc="B").elcc.iloc[0]
    assert found[["elcc_mw", "standard_error", "marginal_pct"]].tolist() == pytest.approx([15, 0, 50], abs=0.005)


def test_the_error_is_the_spread_between_seeds():
    pair = study(fleet(UNITS[8:], 3, **{"class": ["Old"] * 10 + ["New"] * 2}), LOAD[:24] - 330)
    runs = pd.concat(pra.lole(pair, samples=400, seed=seed, elcc="New").elcc for seed in range(25))
    assert runs["elcc_mw"].std() == pytest.approx(runs["standard_error"].mean(), rel=3 / np.sqrt(2 * 24))


def test_the_command_and_its_messages(run, tmp_path):
    (folder := tmp_path / "s").mkdir()
    (folder / "units.csv").write_text("unit,class,mw,forced_outage_pct\nGas,Coal,100,0\nCT,Gas,10,0\nSpare,Coal,1,0")
    hourly(np.linspace(100.5, 123.5, 24)).to_csv(folder / "load.csv", index=False)
    rows = json.loads(run("lole", folder, "--elcc", "class:Gas", "--elcc", "spare", "--samples", 5, "--json").out)[
        "elcc"
    ]
    assert [list(row.items())[:4] for row in rows] == [
        [("subject", name), ("season", "year"), ("elcc_mw", mw), ("standard_error", 0)]
        for name, mw in (("Gas", 10), ("Spare", 1))
    ]
    assert "Give 'unit:Gas' or 'class:Gas'" in run("lole", folder, "--elcc", "Gas").err
    assert "Did you mean 'Spare'?" in run("lole", folder, "--elcc", "Spar").err
    safe = pra.lole(study(f"{PERFECT}\nH,5,0", [50] * 24), samples=5, elcc="H")
    assert safe.elcc["elcc_mw"].isna().all() and any("has no ELCC there" in text for text in safe.warnings)
