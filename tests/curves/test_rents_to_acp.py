"""The shipped example: a higher VOLL raises rents, which lowers Net CONE, and so the ACP."""

import json
import shutil

import pandas as pd
from pytest import approx

from auction_cases import make_small_market
from tests.support.markets import CASES


def test_a_higher_voll_lowers_the_acp(run, tmp_path):
    shutil.copytree(CASES / "small_study", tmp_path / "study")
    rents, net_cone, acp = [], [], []
    for voll in (3500, 10000):
        ran = run("rents", CASES / "small_market", "--voll", voll, "--csv", "study", "--json")
        rents.append(pd.DataFrame(json.loads(ran.out)["rents"]).set_index("zone")["rent_usd_mw_year"])
        ran = run("curves", "study", "--samples", 300, "--workers", 1, "--save-case", f"case{voll}", "--json")
        net_cone.append(pd.DataFrame(json.loads(ran.out)["net_cone"]).set_index("zone")["net_cone_usd_mw_year"])
        acp.append(pd.DataFrame(json.loads(run("clear", f"case{voll}", "--json").out)["zones"])["acp"])
    assert (rents[1] > rents[0]).all()
    assert net_cone[0]["S1"] - net_cone[1]["S1"] == approx(rents[1]["S1"] - rents[0]["S1"])
    assert (acp[1] <= acp[0]).all()
    assert acp[1].sum() < acp[0].sum() - 1


def test_the_shipped_market_is_what_its_script_writes(tmp_path):
    make_small_market.write(tmp_path)
    written, shipped = ({f.name: f.read_text() for f in d.glob("*.csv")} for d in (tmp_path, CASES / "small_market"))
    assert written == shipped
