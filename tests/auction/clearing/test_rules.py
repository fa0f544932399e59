"""One market for each rule, small enough to work out by hand."""

from dataclasses import replace

import pytest
from pytest import approx

import pra
from pra.auction.clearing.verify import verify
from pra.auction.outcome.causes import binding_limits
from pra.lp import Solution, cbc, clarabel, highs
from tests.support.markets import SOLVERS, small_case, values

ZONES = "zone,subregion,initial_prmr_mw,cone_usd_mw_year,lcr_mw,cil_mw,cel_mw,season\n"
OFFERS = "resource,zone,mw,price_usd_mw_day,kind,lse,season\n"
CURVES = "curve,mw,price_usd_mw_day\n"
LIMITS = "from_subregion,to_subregion,limit_mw\n"
TWO_SUBREGIONS = ZONES + "A,North,100,50000\nB,South,300,40000"


@pytest.fixture(params=SOLVERS)
def clear(request):
    return lambda settings=None, **tables: pra.clear(small_case(settings, **tables), request.param)


def acps(result):
    return result.zones["acp"].tolist()


def test_a_line_sets_the_price_between_offers(clear):
    curve, offers = CURVES + "North,100,400\nNorth,130,100", OFFERS + "G1,A,107,10\nG2,A,50,390"
    result = clear({"curve_shape": "linear"}, demand_curves=curve, offers=offers)
    assert acps(result) == approx([400 - 7 * 10])
    assert result.zones["price_set_by"][0] == "demand curve"
    assert acps(clear({"curve_shape": "step"}, demand_curves=curve, offers=offers)) == [100]


def test_an_offer_clears_to_where_the_line_meets_it(clear):
    result = clear(
        {"curve_shape": "linear"}, demand_curves=CURVES + "North,100,400\nNorth,110,100", offers=OFFERS + "G1,A,200,300"
    )
    assert acps(result) == [300]
    assert result.awards["cleared_mw"][0] == approx(100 + 10 / 3, abs=1e-8)


def test_a_system_curve_alone_is_shared_by_initial_prmr(clear):
    result = clear(
        {"curve_shape": "linear"},
        zones=TWO_SUBREGIONS,
        demand_curves=CURVES + "System,400,400\nSystem,480,0",
        offers=OFFERS + "G1,A,110,0\nG2,B,315,0",
    )
    assert acps(result) == approx([200, 300])  # 10% and 5% over, on a curve that reaches $0 at 20%


@pytest.mark.parametrize(
    ("rule", "mw", "price"),
    [("envelope", 105, 300), ("envelope", 130, 70), ("additive", 118, 40 + 82), ("additive", 130, 70)],
)
def test_curve_rules(clear, rule, mw, price):
    curves = CURVES + "System,100,400\nSystem,120,0\nNorth,100,100\nNorth,200,0"
    result = clear({"curve_shape": "linear", "curve_rule": rule}, demand_curves=curves, offers=OFFERS + f"G1,A,{mw},0")
    assert acps(result) == approx([price])


def test_the_cap_is_one_curve_and_never_their_sum(clear):
    tables = {"demand_curves": CURVES + "System,100,300\nNorth,100,200", "offers": OFFERS + "G1,A,50,10"}
    zone = clear({"curve_rule": "additive"}, **tables).zones.iloc[0]
    assert (zone.system_price, zone.administrative_adder, zone.acp, zone.acp_high) == (500, -200, 300, 300)
    tables["offers"] += "\nG2,A,10,450"
    assert acps(clear({"curve_rule": "additive"}, **tables)) == [450]  # the dearest cleared offer lifts it


@pytest.mark.parametrize(
    ("limits", "part", "acp"), [(",30", "cil_adder", 60), ("70,", "lcr_adder", 60), ("70,30", "lcr_adder", 60)]
)
def test_floors_raise_a_zone_and_the_lcr_takes_a_shared_price(clear, limits, part, acp):
    result = clear(
        zones=ZONES + f"A,North,100,50000,{limits}\nB,North,100,50000",
        demand_curves=CURVES + "North,200,400",
        offers=OFFERS + "Dear,A,100,60\nCheap,B,500,10",
    )
    assert acps(result) == [acp, 10]
    assert result.zones[part].tolist() == [50, 0]
    assert result.zones["cleared_mw"].tolist() == [70, 130]


def test_the_cel_counts_from_initial_prmr(clear):
    result = clear(
        zones=ZONES + "A,North,100,50000\nB,North,100,50000,,,20",
        demand_curves=CURVES + "North,220,400",
        offers=OFFERS + "Dear,A,200,60\nCheap,B,500,10",
    )
    zone = result.zones.iloc[1]
    assert (zone.acp, zone.cel_adder, zone.cleared_mw) == (10, -50, 120)
    assert (zone.import_on_initial_mw, zone.net_import_mw) == (-20, -10)


def test_a_transfer_runs_only_where_it_has_a_row(clear):
    tables = {"zones": TWO_SUBREGIONS, "offers": OFFERS + "G1,A,500,10\nG2,B,500,60"}
    tables["demand_curves"] = CURVES + "North,100,400\nSouth,300,400"
    assert acps(clear(**tables, transfer_limits=LIMITS + "South,North,")) == [10, 60]
    assert acps(clear(**tables, transfer_limits=LIMITS + "North,South,")) == [10, 10]
    transfers = clear(**tables, transfer_limits=LIMITS + "North,South,40\nSouth,North,40").transfers
    assert (transfers["mw"].tolist(), transfers["shadow_price"].tolist()) == ([40, 0], [50, 0])


def test_an_offer_at_a_step_fills_it_and_no_more(clear):
    assert clear(offers=OFFERS + "G1,A,150,400").awards["cleared_mw"][0] == 100
    assert clear(offers=OFFERS + "G1,A,150,0").awards["cleared_mw"][0] == 100


def test_plans_clear_before_other_offers_at_zero(clear):
    result = clear(offers=OFFERS + "Self,A,60,0,self_schedule\nZero,A,20,0\nPlan,A,80,0,frap,A")
    assert result.awards["cleared_mw"].tolist() == [15, 5, 80]


def test_a_stranded_plan_is_reported(clear):
    result = clear(zones=ZONES + "A,North,80,50000,,,10", offers=OFFERS + "Plan,A,100,0,frap,A")
    assert any("10 MW of the plan of A for A is stranded" in warning for warning in result.warnings)


@pytest.mark.parametrize(("limit", "final_mw"), [(200, [90, 270]), (150, [110, 250])])
def test_tied_demand_evens_out_margins(clear, limit, final_mw):
    result = clear(
        zones=TWO_SUBREGIONS,
        demand_curves=CURVES + "North,200,400\nSouth,400,400",
        offers=OFFERS + "G1,A,260,0\nG2,B,100,0",
        transfer_limits=LIMITS + f"North,South,{limit}\nSouth,North,50",
    )
    assert result.subregions["final_prmr_mw"].tolist() == approx(final_mw)


def test_a_corner_takes_the_least_separation(clear):
    """North's 40 spare MW just fill the RDT, so North could be priced anywhere from $10 to South's $60."""
    result = clear(
        zones=TWO_SUBREGIONS,
        demand_curves=CURVES + "North,100,400\nSouth,300,400",
        offers=OFFERS + "G1,A,140,10\nG2,B,500,60",
        transfer_limits=LIMITS + "North,South,40",
    )
    assert result.zones[["acp_low", "acp", "acp_high"]].to_numpy().tolist() == [[10, 60, 60], [60, 60, 60]]


SHORT_TWICE = {
    "seasons": "season,days\nsummer,100\nfall,60\nwinter,50",
    "zones": ZONES + "A,North,100,48000,50\nB,North,100,48000",
    "demand_curves": CURVES + "North,200,400",
    "offers": OFFERS + "G1,A,40,0\nG2,A,40,0,,,winter\nG3,B,500,20",
}


def test_a_short_zone_spreads_its_cone_over_its_short_days(clear):
    zones = clear(**SHORT_TWICE).zones.query("zone == 'A'")
    assert zones["acp"].tolist() == zones["acp_low"].tolist() == zones["acp_high"].tolist() == [300, 300, 20]
    assert zones["shortfall_mw"].tolist() == [10, 10, 0]


def test_seasonal_cone_pays_cone_in_each_short_season(clear):
    assert acps(clear({"shortage_pricing": "seasonal_cone"}, **SHORT_TWICE))[::2] == [480, 800, 20]


def test_a_short_zone_is_not_priced_below_its_subregion(clear):
    tables = SHORT_TWICE | {"offers": OFFERS + "G1,A,40,0\nG3,B,500,350"}
    assert acps(clear(**tables))[::2] == [350, 350, 350]  # CONE over all 210 days is only $228.57


def test_the_annual_cap_shrinks_every_season_by_one_factor(clear):
    """$50,000 + $45,000 is over 1.75 x CONE = $87,500. Of that, $91,000 is above the sub-region's $20."""
    result = clear(
        seasons="season,days\nsummer,100\nfall,100",
        zones=ZONES + "A,North,100,50000,50\nB,North,100,50000",
        demand_curves=CURVES + "North,200,400",
        offers=OFFERS + "G1,A,40,0\nG2,A,40,450,,,fall\nG3,B,500,20",
    )
    factor = (91000 - 7500) / 91000
    assert acps(result)[::2] == approx([20 + 480 * factor, 20 + 430 * factor])
    make_whole = result.settlement.query("item == 'make_whole'")
    owed = round(10 * (450 - 20 - 430 * factor) * 100, 2)
    assert values(make_whole, "party", "amount_usd") == {"G2": -owed, "A": owed}


def test_a_short_subregion_takes_its_lowest_cone_and_external_zones_follow(clear):
    result = clear(
        {"demand": "vertical"},
        demand_curves=None,
        zones=ZONES + "A,North,100,50000\nB,North,100,45000\nC,South,100,40000",
        external_zones="zone,subregion,weight\nX,North,0.25\nX,South,0.75",
        offers=OFFERS + "G1,A,150,0\nG2,C,200,30\nG3,X,20,0",
    )
    assert acps(result) == [450, 450, 30, 0.25 * 450 + 0.75 * 30]


def test_a_shadow_price_that_is_not_paid_is_not_put_in_dollars():
    """North's dual is $501 and its ACP $500, so the RDT separates the ACPs by $470 and not $471."""
    tables = {"zones": TWO_SUBREGIONS, "demand_curves": None, "transfer_limits": LIMITS + "South,North,10"}
    result = pra.clear(small_case({"demand": "vertical"}, offers=OFFERS + "G1,A,50,0\nG2,B,400,30", **tables))
    assert acps(result) == [500, 30]
    assert "over the season" not in result.explain()
    assert binding_limits(result._outcome.seasons[0]) == [
        "RDT from South to North binds at 10 MW and separates prices by $471.00 before administrative rules"
    ]
    paid = pra.clear(small_case({"demand": "vertical"}, offers=OFFERS + "G1,A,150,50\nG2,B,400,30", **tables))
    assert "by $20.00. That is $20,000.00 on the flow over the season." in paid.explain("A")


def test_an_lcr_that_the_annual_cap_cuts_is_not_put_in_dollars():
    case = small_case(
        seasons="season,days\nsummer,100\nfall,100",
        zones=ZONES + "A,North,100,50000,50\nB,North,100,50000",
        demand_curves=CURVES + "North,200,400",
        offers=OFFERS + "G1,A,40,0\nG2,A,40,450,,,fall\nG3,B,500,20",
    )
    result = pra.clear(case)
    assert "The LCR adds $430.00 before administrative rules.\n" in result.explain("A", "fall")
    assert binding_limits(result._outcome.seasons[1])[0].endswith("adds $430.00 before administrative rules")


def test_a_price_that_only_a_tie_rule_fixes_is_not_put_down_to_a_curve():
    """North could be anywhere from $10 to $400, and least separation takes it to South's $60."""
    curves, offers = CURVES + "North,100,400\nSouth,300,400", OFFERS + "G1,A,100,10\nG2,B,500,60"
    result = pra.clear(small_case(zones=TWO_SUBREGIONS, demand_curves=curves, offers=offers))
    assert (acps(result), result.zones["price_set_by"].tolist()) == ([60, 60], ["tie rule", "offer"])
    assert "No offer or curve fixes it" in result.explain("A")


def test_an_offer_in_a_shared_zone_sets_a_price_through_its_weights():
    """Half of $90 and half of South's $10 make the $50 that the shared zone asks."""
    case = small_case(
        zones=TWO_SUBREGIONS,
        external_zones="zone,subregion,weight\nX,North,0.5\nX,South,0.5",
        demand_curves=CURVES + "North,100,400\nSouth,300,400",
        offers=OFFERS + "G1,X,500,50\nG2,B,500,10",
    )
    assert acps(result := pra.clear(case)) == [90, 10, 50]
    assert "weighted mean" in result.explain("A")
    assert "weighted mean" not in result.explain("B")


def test_a_price_of_zero_is_not_put_down_to_offers_that_nobody_made():
    result = pra.clear(small_case(zones=ZONES + "A,North,100,50000,120"))
    assert "North is $0.00: no demand that its supply can reach would pay" in result.explain()


def test_rounded_parts_that_miss_their_sum_say_so():
    zones, offers = ZONES + "A,North,50,50000,50\nB,North,50,50000", OFFERS + "G1,A,100,20.008\nG2,B,100,10.004"
    text = pra.clear(small_case(zones=zones, offers=offers)).explain("A")
    assert text.endswith("system $10.00 + LCR $10.00 = $20.01, before each part is rounded.")


def test_clarabel_tries_again_when_it_stalls_short_of_full_precision(monkeypatch):
    import cvxpy

    honest = cvxpy.Problem.solve

    def stall(program, **options):
        if "tol_feas" in options:
            raise cvxpy.SolverError("It stalled.")
        return honest(program, **options)

    monkeypatch.setattr(cvxpy.Problem, "solve", stall)
    assert acps(pra.clear(small_case(), "cvxpy")) == [10]


def test_nothing_is_tied_to_ten_zones_or_four_seasons():
    zones = "".join(f"Z{i},R{i % 5},10,50000\n" for i in range(40))
    result = pra.clear(
        small_case(
            {"demand": "vertical"},
            seasons="season,days\n" + "".join(f"month {i},30\n" for i in range(12)),
            zones=ZONES + zones,
            demand_curves=None,
            offers=OFFERS + "".join(f"G{i},Z{i},100,{i + 1}\n" for i in range(40)),
        )
    )
    assert acps(result) == [i % 5 + 1 for i in range(40)] * 12


def test_stand_in_numbers_for_no_limit_change_nothing(clear):
    result = clear(zones=ZONES + "A,North,100,50000,0,999999999,999999999", demand_curves=CURVES + "North,1e9,400")
    assert (acps(result), result.zones["cleared_mw"][0]) == ([400], 150)


@pytest.mark.parametrize(
    ("solver", "module", "name"),
    [("highs", highs, "solve_linear"), ("pulp", cbc, "solve_linear"), ("cvxpy", clarabel, "solve_quadratic")],
)
def test_a_solver_that_fails_gives_no_result(monkeypatch, solver, module, name):
    def fail(problem):
        raise pra.SolverError("It stopped.")

    monkeypatch.setattr(module, name, fail)
    with pytest.raises(pra.SolverError, match="summer could not be cleared"):
        pra.clear(small_case(), solver)


@pytest.mark.parametrize(
    ("solver", "module", "name"), [("pulp", cbc, "solve_linear"), ("cvxpy", clarabel, "solve_quadratic")]
)
def test_a_wrong_answer_is_refused(monkeypatch, solver, module, name):
    honest = getattr(module, name)
    monkeypatch.setattr(module, name, lambda p: Solution(honest(p).values / 2, honest(p).duals))
    with pytest.raises(pra.SolverError, match="duality gap"):
        pra.clear(small_case(), solver)


def test_awards_that_do_not_follow_prices_are_refused():
    solved = pra.clear(small_case())._outcome.seasons[0].solved
    higher = replace(solved, zone_price=solved.zone_price + 1, subregion_price=solved.subregion_price + 1)
    with pytest.raises(pra.SolverError, match="an offer below its price is left"):
        verify(higher)


def test_prices_a_ten_millionth_apart_are_tied_on_every_solver(clear):
    result = clear(offers=OFFERS + "G1,A,100,50\nG2,A,100,50.0000001")
    assert result.awards["cleared_mw"].tolist() == approx([50, 50])


@pytest.mark.parametrize("scale", [1, 7, 700, 1234.5])
def test_a_flat_piece_after_an_envelope_crossing_is_still_a_tie(clear, scale):
    result = clear(
        {"curve_shape": "linear", "curve_rule": "envelope"},
        zones=ZONES + f"A,North,{100 * scale},50000",
        demand_curves=CURVES + f"North,{110 * scale},50\nSystem,{100 * scale},300\nSystem,{110 * scale},0",
        offers=OFFERS + f"G,A,{200 * scale},50",
    )
    assert result.awards["cleared_mw"][0] == approx(110 * scale, abs=1e-6)
