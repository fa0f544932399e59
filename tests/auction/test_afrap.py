"""The AFRAP proposal, worked by hand.

Peak is 100 MW and the PRM 10%, so Initial PRMR is 110 MW. The curve falls from $400 at 110 MW to $0 at 130 MW.
Out has a quarter of the load, so the curve that is left falls from $400 at 82.5 MW to $0 at 97.5 MW.
"""

import pytest
from pytest import approx

import pra
from pra.batch.settlement import settle_year
from tests.support.markets import small_case, values
from tests.support.rule_cases import amounts

LSES = "lse,zone,peak_mw,election,afrap_margin_pct,afrap_withhold_pct,regulator_refused\nIn,A,75\n"


def afrap_case(plan_mw, out="Out,A,25,afrap,20,4", settings=None, curves=("North",)):
    """With a margin of 20%, Out must hold 30 MW, and withholds up to 1 MW more."""
    return small_case(
        {"curve_shape": "linear", "rules": "papers"} | (settings or {}),
        seasons="season,days,prm_pct\nsummer,100,10",
        zones="zone,subregion,cone_usd_mw_year\nA,North,50000",
        demand_curves="curve,mw,price_usd_mw_day"
        + "".join(f"\n{name},110,{400 / len(curves)}\n{name},130,0" for name in curves),
        lses=LSES + out,
        offers=f"resource,zone,mw,price_usd_mw_day,kind,lse\nG1,A,90,0\nPlan,A,{plan_mw},0,afrap,Out",
    )


@pytest.mark.parametrize("curves", [("North",), ("System",), ("North", "System")])
@pytest.mark.parametrize(
    ("plan_mw", "acp", "final_mw", "out_pays_usd"),
    [
        (30, 200, {"In": 90, "Out": 30}, 0),
        (30.5, 200, {"In": 90, "Out": 30.5}, 0),  # the spare half MW is withheld
        (34, 120, {"In": 93, "Out": 31}, -3 * 120 * 100),  # 1 MW is withheld and 3 MW are sold
        (27, 280, {"In": 87, "Out": 30}, 112_931.51),  # 3 MW x 2.748 x 50,000 x 100 / 365
    ],
)
def test_an_afrap_leaves_the_curves_and_withholds_before_it_sells(plan_mw, acp, final_mw, out_pays_usd, curves):
    case = afrap_case(plan_mw, settings={"curve_rule": "additive"}, curves=curves)
    result = pra.clear(case)
    assert result.subregions["price"].tolist() == approx([acp])
    assert values(result.obligations, "lse", "final_prmr_mw") == approx(final_mw)
    assert values(result.party_totals, "party", "net_usd").get("Out", 0) == out_pays_usd
    assert result.opt_outs[["adder_pct", "verdict"]].iloc[0].tolist() == [10, "short" if plan_mw < 30 else "met"]
    assert any("MISO dropped" in warning for warning in result.warnings)
    (quick,) = settle_year(case._inputs.auctions, case._inputs.settings)
    assert quick.cost_usd[1] == approx(out_pays_usd, abs=0.01)


def test_the_prm_is_the_least_margin():
    result = pra.clear(afrap_case(27.5, "Out,A,25,afrap,6,0"))
    assert values(result.obligations, "lse", "final_prmr_mw") == {"In": 90, "Out": 27.5}
    assert amounts(result, "capacity_charge") == {"In": 90 * 200 * 100}


def test_a_cut_is_counted_from_the_load_that_is_left():
    result = pra.clear(afrap_case(30, settings={"truncation_pct": 4, "truncation_pricing": "demand"}))
    assert result.zones[["cleared_mw", "acp"]].iloc[0].tolist() == approx([30 + 82.5 * 1.04, 312])


def test_a_refused_afrap_returns_to_the_whole_curve():
    assert pra.clear(afrap_case(35, "Out,A,25,afrap,,,yes")).zones["acp"].tolist() == approx([100])


@pytest.mark.parametrize(
    ("out", "settings", "why"),
    [
        ("Out,A,25,afrap,20", {}, "an AFRAP needs this figure"),
        ("Out,A,25,afrap,20,4", {"demand": "vertical"}, "vertical"),
    ],
)
def test_bad_input_is_refused(out, settings, why):
    with pytest.raises(pra.InputError, match=why):
        afrap_case(30, out, settings)
