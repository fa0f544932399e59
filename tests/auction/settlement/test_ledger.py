"""Obligations, opt-outs and the ledger."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import pra
from pra.tables.cents import share_out
from tests.support.markets import CASES, SOLVERS, random_case, small_case, table, values

LSES = "lse,zone,peak_mw,election,adder_pct,lock_in_first_year,regulator_refused\n"
OFFERS = "resource,zone,mw,price_usd_mw_day,kind,lse,load_zone\n"
ONE_ZONE = "zone,subregion,lcr_mw,cone_usd_mw_year\nA,North,,36500"
TWO_ZONES = "zone,subregion,lcr_mw,cone_usd_mw_year\nA,North,60,36500\nB,North,,36500"


def amounts(result, item):
    return result.settlement[result.settlement["item"] == item].groupby("party")["amount_usd"].sum().to_dict()


def test_the_opt_out_case_leaves_load_what_was_worked_out_by_hand():
    result = pra.clear(pra.read_case(CASES / "opt_out"))
    assert sum(amounts(result, "deficiency_distribution").values()) == approx(-(9_480_600 - 469_200), abs=0.001)
    assert sum(amounts(result, "deliverability_benefit").values()) == approx(-4_140_000, abs=0.001)
    assert set(amounts(result, "deficiency_distribution")) == {"Utility 1", "Utility 3", "Utility 4"}
    assert "Utility 4" not in amounts(result, "deliverability_benefit")  # its zone exports
    north = result.subregions.iloc[0]  # 2,600 MW, less the opt-out's 565, over 1,820 MW of peak
    assert north.incremental_margin_points == approx(100 * (2035 / 1820 - 1.1))
    assert north.incremental_margin_pct == approx(100 * (2035 / 2002 - 1))
    assert north.margin_pct == approx(100 * (2600 / 2552 - 1))
    opt_out = result.opt_outs.iloc[0]
    assert (opt_out.requirement_mw, opt_out.plan_mw, opt_out.shortfall_mw, opt_out.verdict) == (565, 550, 15, "short")
    assert opt_out.lcr_share_mw == approx(1000 * 550 / 1672)


def test_a_partial_frap_pays_for_the_rest_and_a_surplus_is_paid():
    lses, offers = LSES + "Part,A,60\nLong,A,40", OFFERS + "P1,A,25,0,frap,Part\nP2,A,50,0,frap,Long\nG,A,100,10"
    result = pra.clear(small_case(zones=ONE_ZONE, lses=lses, offers=offers))
    assert amounts(result, "capacity_charge") == {"Part": 35 * 10 * 100, "Long": -10 * 10 * 100}
    assert amounts(result, "capacity_credit") == {"G": -25 * 10 * 100}


def test_an_opt_out_that_holds_too_little_in_its_zone_pays_on_the_local_shortfall():
    lses = LSES + "Out,A,40,opt_out,5\nIn,A,40\nFar,B,18"
    offers = OFFERS + "Near,A,10,0,opt_out,Out\nAway,B,32,0,opt_out,Out,A\nG,A,100,10"
    result = pra.clear(small_case(zones=TWO_ZONES, lses=lses, offers=offers))
    opt_out = result.opt_outs.iloc[0]
    assert (opt_out.requirement_mw, opt_out.lcr_share_mw, opt_out.shortfall_mw) == (42, 30, 20)
    assert opt_out.reason == "Its cleared plan is 20 MW below its share of the LCR inside the zone."
    assert amounts(result, "deficiency_charge") == {"Out": 549_600}  # 20 MW x 2.748 x $100 x 100 days


@pytest.mark.parametrize(("year", "charge"), [("2025/26", 274_800), ("2027/28", 274_049.18)])
def test_a_leap_year_has_366_days(year, charge):
    case = small_case({"planning_year": year}, zones=ONE_ZONE, lses=LSES + "Pays,A,10,deficiency_charge\nIn,A,90")
    assert amounts(pra.clear(case), "deficiency_charge") == {"Pays": charge}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_price_on_a_line_is_not_rounded_before_it_is_multiplied(solver):
    """A third of the way from $400 to $300 is $1,100 / 3, and 90 days of it are $33,000 a MW."""
    case = small_case(
        {"curve_shape": "linear"},
        seasons="season,days\nsummer,90",
        zones="zone,subregion,initial_prmr_mw,cone_usd_mw_year\nA,North,200000,36500",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,200000,400\nNorth,203000,300",
        offers=OFFERS + "G,A,201000,0",
    )
    result = pra.clear(case, solver)
    assert amounts(result, "capacity_charge") == {"A": 201_000 * 33_000}
    assert result.zones[["acp_low", "acp", "acp_high", "system_price"]].iloc[0].nunique() == 1


@pytest.mark.parametrize("days", [90, 91, 92])
def test_a_short_season_pays_cone_to_the_half_cent(days):
    case = small_case(
        seasons=f"season,days\nsummer,{days}",
        zones="zone,subregion,initial_prmr_mw,lcr_mw,cone_usd_mw_year\nA,North,100,100,131725",
        offers=OFFERS + "G,A,80.001,0",
    )
    assert amounts(pra.clear(case), "capacity_credit") == {"G": -10_538_131.73}  # 80.001 x 131,725 ends in .725


def test_a_share_of_mw_is_not_rounded_before_it_is_multiplied():
    """A third of 100.003 MW, at $55 for 93 days, is $170,505.115."""
    case = small_case(
        seasons="season,days,prm_pct\nsummer,93,0",
        zones=ONE_ZONE,
        lses=LSES + "One,A,30\nTwo,A,60",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,100.003,400",
        offers=OFFERS + "G1,A,100,55\nG2,A,200,55",
    )
    result = pra.clear(case)
    assert amounts(result, "capacity_charge") == {"One": 170_505.12, "Two": 341_010.23}
    assert amounts(result, "capacity_credit") == {"G1": -170_505.12, "G2": -341_010.23}


def test_a_half_cent_survives_a_difference_of_two_prices():
    case = small_case(
        seasons="season,days,prm_pct\nsummer,91,0",
        zones=TWO_ZONES,
        lses=LSES + "Near,A,60\nFar,B,40",
        offers=OFFERS + "Plan,B,10.5,0,frap,Near,A\nDear,A,100,300.15\nCheap,B,100,300.14",
    )
    assert amounts(pra.clear(case), "deliverability_charge") == {"Near": 9.56}  # 10.5 x $0.01 x 91 is $9.555


@pytest.mark.parametrize("unit_mw", [1 / 3, 2 / 3, 100 / 7, 1000 / 9])
def test_equal_remainders_go_to_the_first_whatever_the_weights(unit_mw):
    assert share_out(1002, [unit_mw, 3 * unit_mw]) == [251, 751]
    assert share_out(1002, [3 * unit_mw, unit_mw]) == [752, 250]


def opt_out_case(lse_rows):
    offers = OFFERS + "Plan,A,42,0,opt_out,Out\nG,A,100,10"
    return small_case({"planning_year": "2026/27"}, zones=ONE_ZONE, lses=LSES + lse_rows + "\nIn,A,40", offers=offers)


@pytest.mark.parametrize(("first", "left"), [("2026/27", 2), ("2025-2026", 1), ("PY 2024/25", 0)])
def test_lock_in_years_left(first, left):
    opt_out = pra.clear(opt_out_case(f"Out,A,40,opt_out,5,{first}")).opt_outs.iloc[0]
    assert (opt_out.lock_in_years_left, opt_out.verdict) == (left, "met")


def test_a_refused_opt_out_returns_to_the_auction():
    result = pra.clear(opt_out_case("Out,A,40,opt_out,5,2026/27,Yes"))
    assert result.opt_outs["verdict"].tolist() == ["refused"]
    assert values(result.obligations, "lse", "final_prmr_mw") == {"In": 50, "Out": 50}
    assert amounts(result, "capacity_charge") == {"In": 50_000, "Out": 8_000}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Out,A,40,opt_out,5,2023/24", "lock-in ended with 2025/26"),
        ("Out,A,40,opt_out,5,2027/28", "after the planning year"),
        ("Out,A,40,auction,,2025/26", "locked in until 2027/28"),
        ("Out,A,40,opt_out", "needs its adder"),
        ("Out,A,40,auction", "cannot have opt_out MW"),
    ],
)
def test_bad_opt_outs(rows, message):
    with pytest.raises(pra.InputError, match=message):
        opt_out_case(rows)


def test_a_partial_opt_out_is_an_input_error():
    with pytest.raises(pra.InputError, match=r"row 3, column D .* partial opt-out"):
        small_case(zones=TWO_ZONES, lses=LSES + "Both,A,60,opt_out,3\nBoth,B,40,auction")


def test_no_obligation_goes_below_zero():
    case = opt_out_case("Out,A,40,opt_out,5").replace(demand_curves=table("curve,mw,price_usd_mw_day\nNorth,30,400"))
    assert values(pra.clear(case).obligations, "lse", "final_prmr_mw") == {"In": 0, "Out": 42}


def test_the_ledger_balances_on_random_markets():
    met = Counter()
    for seed in range(400, 520):
        result = pra.clear(random_case(seed, parties=True))
        ledger, obligations, subregions = result.settlement, result.obligations, result.subregions
        cents = (ledger["amount_usd"] * 100).round().astype(int)
        assert (cents / 100 == ledger["amount_usd"]).all()
        assert (cents.groupby(ledger["season"]).sum() == 0).all(), seed
        assert (cents.groupby(ledger["party"]).sum() / 100).to_dict() == values(result.party_totals, "party", "net_usd")
        priced = ledger.dropna()
        assert (
            (priced["mw"] * priced["price_usd_mw_day"] * priced["days"] - priced["amount_usd"]).abs() < 0.00501
        ).all()
        assert (obligations["final_prmr_mw"] >= 0).all()
        home = values(result.case.zones, "zone", "subregion")
        for row in subregions.query("incremental_margin_pct > -100").itertuples():
            inside = obligations[
                (obligations["season"] == row.season) & (obligations["zone"].map(home) == row.subregion)
            ]
            assert inside["final_prmr_mw"].sum() == approx(row.final_prmr_mw)
        met.update(set(ledger["item"]))
        met["shortage"] += (result.zones["price_set_by"] == "shortage").any()
        met["negative margin"] += (subregions["incremental_margin_points"] < 0).any()
        met["all opt out"] += subregions["incremental_margin_points"].isna().any()
        met["LSE in several zones"] += obligations.duplicated(["season", "lse"]).any()
        met["plan beyond obligation"] += (obligations["plan_mw"] > obligations["final_prmr_mw"]).any()
    assert len(met) == 12
    assert min(met.values()) >= 3, met


@given(st.integers(-(10**13), 10**13), st.lists(st.integers(0, 10**6), min_size=1, max_size=30).filter(any))
def test_shares_sum_exactly_and_are_within_a_cent(cents, weights):
    shares = share_out(cents, weights)
    assert sum(shares) == cents
    assert all(abs(share * sum(weights) - cents * w) < sum(weights) for share, w in zip(shares, weights, strict=True))
