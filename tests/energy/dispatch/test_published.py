"""The answers printed in BPM-002, Schedule 28, FERC's shortage pricing paper and pglib."""

import pytest
from pytest import approx

import pra
from tests.support.energy_markets import cleared, prices
from tests.support.markets import shared

MISO_RESERVES = "regulating,50;regulating_spinning,100;operating,150"
THREE = ("regulating", "spinning", "supplemental")
FLEET = [1200, *[800] * 4, *[600] * 6, *[300] * 5, *[100] * 4]
EXHIBIT_5_1 = {  # operating reserve level: the curve's two points
    0: (3000, 3000),
    100: (3000, 2800),
    200: (2800, 2800),
    300: (2800, 2100),
    **dict.fromkeys(range(400, 1700, 100), (2100, 2100)),
    1780: (2100, 1100),
    1800: (1100, 1100),
    1920: (1100, 200),
    2000: (200, 0),
}


def steps(result, requirement):
    curve = result.demand_curves[result.demand_curves["requirement"] == requirement]
    return list(zip(curve["up_to_mw"], curve["price_usd_mwh"], strict=True))


def with_fleet(settings, sizes=FLEET, **rows):
    resources = ";".join(f"G{i},A,0,{mw}" for i, mw in enumerate(sizes))
    return cleared(
        settings, **{"resources": resources, "offers": "G0,energy,,20", "requirements": "operating,2000"} | rows
    )


def test_exhibit_5_1_point_by_point():
    curve = steps(with_fleet({"peaker_proxy_usd_mwh": 500}), "operating")
    for level, points in EXHIBIT_5_1.items():
        before = next(price for end, price in curve if end >= level)
        after = next((price for end, price in curve if end > level), 0)
        assert (before, after) == approx(points), level


@pytest.mark.parametrize(("level", "points"), EXHIBIT_5_1.items())
def test_exhibit_5_1_sets_the_price_just_past_each_point(level, points):
    offers = f"G0,energy,,20;G1,spinning,{min(level + 1, 800)},0;G2,spinning,{min(max(level - 799, 0), 800)},0"
    offers += f";G3,spinning,{max(level - 1599, 0)},0"
    assert prices(with_fleet({"peaker_proxy_usd_mwh": 500}, offers=offers), "supplemental") == approx([points[1]])


def test_the_operating_curve_of_a_large_fleet_has_at_most_fifty_steps():
    curve = steps(with_fleet({"voll_usd_mwh": 20000}, sizes=range(100, 1700, 10)), "operating")
    assert 45 <= len(curve) <= 50
    assert (curve[0][1], curve[-1]) == (19900, (2000, 200))


def exhibit(load, third):
    """By the footnotes each unit is eight of 100 MW, so the largest contingency is 100 of the 150 MW required."""
    return cleared(
        {"largest_contingency_pct": 66.7},
        buses=f"A,0;B,{load}",
        lines="AB,A,B,0.1",
        resources=f"G1,A,0,800;G2,B,0,800;G3,B,0,200,{third}",
        offers="G1,energy,,20;G1,regulating,,4;G2,energy,,25;G3,supplemental,,8;"
        + ("G1,spinning,,6;G1,supplemental,,6" if third == "offline" else "G1,spinning,,3;G1,supplemental,,3"),
        requirements=MISO_RESERVES,
    )


def megawatts(result, suffix):
    return [result.resources[f"{product}{suffix}"].tolist() for product in THREE]


def test_exhibit_5_6():
    result = exhibit(1300, "offline")
    assert result.buses["lmp"].tolist() == [25, 25]
    assert prices(result, *THREE) == [9, 9, 8]
    assert result.requirements["shadow_price"].tolist() == [0, 1, 8]
    assert result.resources["energy_mw"].tolist() == [700, 600, 0]
    assert megawatts(result, "_mw") == [[100, 0, 0], [0, 0, 0], [0, 0, 50]]
    assert megawatts(result, "_target_mw") == [[50, 0, 0], [50, 0, 0], [0, 0, 50]]


def test_exhibit_5_8():
    result = exhibit(1475, "unavailable")
    assert result.buses["lmp"].tolist() == [1117, 1117]
    assert prices(result, *THREE) == [1101, 1100, 1100]
    assert result.requirements["shadow_price"].tolist() == [1, 0, 1100]
    assert result.resources["energy_mw"].tolist() == [675, 800, 0]
    assert megawatts(result, "_mw") == megawatts(result, "_target_mw") == [[50, 0, 0], [50, 0, 0], [25, 0, 0]]


def test_exhibits_5_3_and_5_4_and_the_ramp_curves():
    needs = "regulating,1000;regulating_spinning,1000;ramp_up,10;ramp_down,10,Z"
    result = cleared({"peaker_proxy_usd_mwh": 175}, buses="A,100,Z", requirements=needs)
    assert steps(result, "regulating") == [(1000, 175)]
    assert steps(result, "regulating_spinning") == [(900, 98), (1000, 65)]
    assert (steps(result, "ramp_up"), steps(result, "ramp_down")) == ([(10, 5)], [(10, 20)])


def test_schedule_28_curves():
    result = cleared(
        {"preset": "miso_schedule_28", "system_voll_usd_mwh": 20000, "largest_contingency_pct": 80},
        requirements="operating,2000;ramp_up,100;ramp_down,100;short_term,3600",
        loss_of_load="200,0.9;400,0.5;700,0.2;1000,0.1;1200,0.01",
    )
    assert steps(result, "operating") == [(400, 6000), (700, 4000), (1000, 2000), (1600, 1100), (2000, 600)]
    ramp = [(9, 31), (13, 29), (18, 27), (21, 25), (26, 23), (37, 18), (47, 14), (53, 12), (100, 5)]
    assert (steps(result, "ramp_up"), steps(result, "ramp_down")) == (ramp, [(100, 0)])
    assert steps(result, "short_term") == [(2500, 500), (2600, 478), (2800, 434), (2900, 394), (3000, 393), (3600, 100)]


def test_schedule_28_drops_its_600_step_when_one_contingency_takes_the_whole_requirement():
    result = cleared({"preset": "miso_schedule_28", "largest_contingency_pct": 100}, requirements="operating,2000")
    assert steps(result, "operating") == [(200, 6000), (2000, 1100)]
    assert any("system_voll_usd_mwh is not set" in warning for warning in result.warnings)


@pytest.mark.parametrize(("gas", "price"), [(4, 140), (2, 100)])
def test_the_peaker_proxy_price(gas, price):
    """Offer P averages (60 + 100) / 2 / 2 = 40 MMBtu/MWh on its day, and Q has 150 / 5 = 30. Their mean is 35."""
    offers = "P,1,50,30,1000,500,2;P,1,50,70,1000,500,2;Q,1,100,100,4000,1000,5"
    result = cleared({"gas_price_usd_mmbtu": gas}, requirements="regulating,10", peaker_offers=offers)
    assert prices(result, "regulating") == approx([price])
    by_hour = offers.replace("P,1,", "P,6/1/2024 1:00,", 1).replace("P,1,", "P,6/1/2024 2:00,")
    result = cleared({"gas_price_usd_mmbtu": gas}, requirements="regulating,10", peaker_offers=by_hour)
    assert prices(result, "regulating") == approx([price])


@pytest.mark.parametrize(
    ("short_mw", "expected"), [(60, [800, 600, 500]), (100, [900, 700, 600]), (211, [1000, 800, 700])]
)
def test_caiso_sums(short_mw, expected):
    result = cleared(
        {"preset": "caiso_2014"},
        offers="G,energy,,20;G,regulation_up,10,1",
        requirements=f"regulating,20;regulating_spinning,40;operating,{10 + short_mw};regulation_down,50",
    )
    assert prices(result, "regulation_up", "spinning", "supplemental", "regulation_down") == [*expected, 600]


def test_a_caiso_shortage_of_regulation_down_leaves_the_lmp_alone():
    rows = {"buses": "A,50", "offers": "G,energy,,20;G,regulation_down,,0", "requirements": "regulation_down,60"}
    result = cleared({"preset": "caiso_2014"}, **rows)
    assert (result.buses["lmp"].item(), prices(result, "regulation_down")) == (20, [500])


def at_the_offer_cap(preset, requirements, load=190, **rows):
    """A unit offers at $1,000, and each MW of energy that it makes is a MW less of reserve."""
    rows = {"buses": f"A,{load}", "offers": "G,energy,,1000;G,spinning,,0"} | rows
    return cleared({"preset": preset}, requirements=requirements, **rows)


@pytest.mark.parametrize("load", [190, 210])
def test_isone_and_pjm_sums(load):
    isone = at_the_offer_cap("isone_2014", "ten_minute,50;thirty_minute,100;replacement,160", load)
    assert (isone.buses["lmp"].item(), prices(isone, "supplemental", "short_term")) == (2350, [1350, 500])
    pjm = at_the_offer_cap("pjm_2014", "spinning,50;ten_minute,100", load)
    assert (pjm.buses["lmp"].item(), prices(pjm, "spinning", "supplemental")) == (2100, [1100, 550])
    assert pjm.totals["unserved_mwh"].item() == max(0, load - 200)


def test_isone_replacement_reserve_and_regulation():
    result = at_the_offer_cap("isone_2014", "thirty_minute,5;replacement,160")
    assert (result.buses["lmp"].item(), prices(result, "short_term")) == (1250, [250])
    assert prices(cleared({"preset": "isone_2014"}, requirements="regulating,5"), "regulating") == [120]


NESTED = {"buses": "A,190,LI;B,0,East;C,0", "reserve_zones": "East,;LI,East"}


@pytest.mark.parametrize(
    ("short", "expected"),
    [("System East LI", [450, 950, 975]), ("East LI", [0, 500, 525]), ("System LI", [450, 450, 475])],
)
def test_nyiso_ten_minute_sums(short, expected):
    result = at_the_offer_cap("nyiso_2014", ";".join(f"ten_minute,50,{zone}" for zone in short.split()), **NESTED)
    assert [prices(result, "supplemental", zone=zone)[0] for zone in ("System", "East", "LI")] == expected


def test_nyiso_energy_sum():
    needs = [
        f"{need},{zone}"
        for need in ("spinning,50", "ten_minute,99", "thirty_minute,500")
        for zone in ("", "East", "LI")
    ]
    assert at_the_offer_cap("nyiso_2014", ";".join(needs), **NESTED).buses["lmp"][0] == 2775


def test_spp_sums():
    needs = "regulating,20;regulating_spinning,40;operating,60;regulation_down,5;operating,30,Z"
    result = cleared({"preset": "spp_2014"}, buses="A,100,Z", requirements=needs)
    assert prices(result, "regulation_up", "spinning", "supplemental", "regulation_down") == [1900, 1300, 1100, 600]
    assert prices(result, "supplemental", zone="Z") == [2200]


@pytest.mark.parametrize(
    ("short_mw", "price"),
    [
        (3, 250),
        (7, 300),
        (15, 400),
        (25, 500),
        (35, 1000),
        (45, 2250),
        (75, 3400),
        (125, 4600),
        (175, 5800),
        (5, 250),
        (10, 300),
        (50, 2250),
        (200, 5800),
        (300, 7001),
    ],
)
def test_ercot_power_balance_penalty_curve(short_mw, price):
    result = cleared({"preset": "ercot_2014"}, buses=f"A,{200 + short_mw}")
    assert (result.buses["lmp"].item(), result.totals["unserved_mwh"].item()) == (price, short_mw)


@pytest.mark.parametrize(("load", "price"), [(7000, 40 + 0.25 * (9000 - 40)), (8500, 9000), (4000, 40), (10020, 9000)])
def test_ercot_adder_is_voll_less_the_energy_price_times_lolp(load, price):
    result = cleared(
        {"preset": "ercot_2014"},
        buses=f"A,{load}",
        resources="G,A,0,10000",
        offers="G,energy,,40;G,spinning,,0",
        requirements="operating,5000",
        loss_of_load="2500,0.5;3500,0.25;5000,0.01",
    )
    assert result.buses["lmp"].item() == approx(price)
    assert result.resources["energy_mw"].item() == approx(min(load, 10000))


@pytest.mark.parametrize(
    ("name", "cost"), [("case5_pjm", 17480), ("case118_ieee", 93101), ("case1354_pegase", 1218200)]
)
def test_pglib_costs_to_the_five_digits_published(name, cost):
    result = pra.dispatch(pra.read_market(shared(f"data/pglib/{name}")))
    assert float(f"{result.totals['cost_usd'].item():.5g}") == cost


def test_five_bus_lmps():
    result = pra.dispatch(pra.read_market(shared("data/pglib/case5_pjm")))
    assert result.buses["lmp"].round(3).tolist() == [16.977, 26.384, 30.000, 39.943, 10.000]


@pytest.mark.parametrize(("name", "every"), [("case5_pjm", 1), ("case118_ieee", 6), ("case300_ieee", 40)])
def test_pglib_lmps_are_the_cost_of_a_little_more_load(name, every):
    market = pra.read_market(shared(f"data/pglib/{name}"))
    base = pra.dispatch(market)
    for bus in range(0, len(base.buses), every):
        buses = market.buses
        buses.loc[bus, "load_mw"] += 0.01
        more = pra.dispatch(market.replace(buses=buses)).totals["cost_usd"] - base.totals["cost_usd"]
        assert more.item() / 0.01 == approx(base.buses["lmp"][bus], abs=1e-3)
