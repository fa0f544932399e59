"""Each rule of the dispatch, on a market small enough to work by hand."""

import pytest
from pytest import approx

import pra
from tests.support.energy_markets import cleared, market, prices

TWO = {"buses": "A,0,,North;B,100,,South", "resources": "G,A,0,200;H,B,0,200", "offers": "G,energy,,20;H,energy,,50"}
TRIANGLE = {
    "buses": "A,0;B,30;C,120",
    "lines": "AB,A,B,0.1;BC,B,C,0.1;AC,A,C,0.1,60",
    "resources": "G,A,0,200;H,C,0,200",
    "offers": "G,energy,,20;H,energy,,50",
}


def column(frame, name):
    return frame[name].tolist()


def test_cost_counts_from_zero_through_the_minimum_and_below_zero():
    result = cleared(
        resources="G,A,80,200;Pump,A,-30,0", offers="G,energy,50,10;G,energy,200,40;Pump,energy,-10,30;Pump,energy,0,60"
    )
    assert column(result.resources, "energy_mw") == [110, -10]
    assert result.totals["cost_usd"].item() == 50 * 10 + 60 * 40 - 10 * 60


def test_at_a_corner_the_lmp_is_that_of_the_next_mw():
    assert cleared(offers="G,energy,100,20;G,energy,200,35").buses["lmp"].item() == 35


def test_a_requirement_that_is_just_met_has_no_scarcity_price():
    result = cleared(offers="G,energy,,20;G,spinning,,2", requirements="operating,100")
    assert (result.buses["lmp"].item(), prices(result, "spinning")) == (20, [2])


def test_equal_offers_clear_pro_rata_above_their_minimums():
    result = cleared(resources="G,A,0,80;H,A,20,100;J,A,0,160", offers="G,energy,,20;H,energy,,20;J,energy,,20")
    assert column(result.resources, "energy_mw") == [20, 40, 40]


def test_equal_offers_are_shared_only_as_far_as_a_limit_allows():
    result = cleared(**TWO | {"offers": "G,energy,,20;H,energy,,20"}, lines="L,A,B,0.1,30")
    assert column(result.resources, "energy_mw") == [30, 70]


def test_a_loop_splits_prices_at_the_load_weighted_reference():
    """AC carries 2/3 of G's output less 1/3 of B's load, so G makes 105 MW. B is served half from each end."""
    nodes = "Hub,hub,A,0.25;Hub,hub,C,0.75;Zone,load_zone,B;Zone,load_zone,C;Tie,interface,A;Tie,interface,B"
    result = cleared(**TRIANGLE, nodes=nodes, flowgates="F,AC,1,0.4;F,AB,1,0.6")
    assert column(result.buses, "lmp") == [20, 35, 50]
    assert column(result.buses, "energy_price") == [47, 47, 47]
    assert column(result.buses, "congestion_price") == [-27, -12, 3]
    assert column(result.nodes, "lmp") == [42.5, 47, 27.5]
    assert column(result.flows, "flow_mw") == [45, 15, 60, 105]
    assert column(result.flows, "shadow_price") == [0, 0, 45, 18]


def test_a_flowgate_limits_the_sum_of_its_lines():
    result = cleared(**TWO, lines="L1,A,B,0.1;L2,B,A,0.3", flowgates="F,L1,1,,80;F,L2,-1")
    assert column(result.flows, "flow_mw") == [60, -20, 80]
    assert column(result.flows, "shadow_price") == [0, 0, 30]


@pytest.mark.parametrize("lines", ["", "L,A,B,0.1"])
@pytest.mark.parametrize("limit", ["North,70,5", "South,5,70"])
def test_a_subregional_limit_holds_with_or_without_lines(lines, limit):
    result = cleared(**TWO, lines=lines, subregions=limit)
    assert (column(result.resources, "energy_mw"), column(result.buses, "lmp")) == ([70, 30], [20, 50])
    assert result.flows.iloc[-1][["limit_mw", "shadow_price"]].tolist() == [70, 30]


def test_losses_are_made_up_and_priced():
    result = cleared({"loss_offset_mw": -4}, **TWO | {"buses": "A,0,,,0.2;B,100"}, lines="L,A,B,0.1")
    assert column(result.resources, "energy_mw") == [120, 0]
    assert result.intervals["losses_mw"].item() == 20
    assert result.buses[["lmp", "energy_price", "congestion_price", "loss_price"]].to_numpy().tolist() == [
        [20, 25, 0, -5],
        [25, 25, 0, 0],
    ]


def test_losses_below_zero_are_warned_of():
    result = cleared({"loss_offset_mw": -4})
    assert result.resources["energy_mw"].item() == 96
    assert "Losses are below 0 in 1 of 1 intervals, down to -4.000 MW" in result.warnings[0]


def test_sensitivities_for_another_reference_are_split_at_the_load():
    result = cleared(**TWO | {"buses": "A,0;B,100,,,-0.25"})
    assert (column(result.buses, "lmp"), column(result.buses, "loss_price")) == ([20, 25], [-5, 0])
    assert "another reference" in result.warnings[0]


def test_a_zonal_requirement_adds_to_the_market_wide_price():
    offers = "G,energy,,20;G,spinning,,2;H,spinning,,7"
    result = cleared(**TWO | {"buses": "A,100;B,0,Z", "offers": offers}, requirements="operating,50;operating,20,Z")
    assert column(result.resources, "spinning_mw") == [30, 20]
    assert (prices(result, "spinning"), prices(result, "spinning", zone="Z")) == ([2], [7])


def test_targets_keep_a_zones_own_regulation_before_sharing_out_the_rest():
    offers = "G,energy,,20;G,regulating,80,1;H,energy,,20;H,regulating,,2"
    needs = "regulating,30;regulating,20,Z;regulating_spinning,100"
    result = cleared(**TWO | {"buses": "A,200;B,0,Z", "offers": offers}, requirements=needs)
    assert column(result.resources, "regulating_mw") == [80, 20]
    assert column(result.resources, "regulating_target_mw") == [10, 20]
    assert column(result.resources, "spinning_target_mw") == [70, 0]


def test_off_line_a_resource_sells_only_supplemental_and_short_term():
    offers = "G,energy,,20;" + ";".join(f"H,{p},,1" for p in ("energy", "spinning", "supplemental", "short_term"))
    needs = "regulating_spinning,10;operating,30;short_term,50"
    off = cleared(resources="G,A,0,200;H,A,40,60,offline", offers=offers, requirements=needs).resources.iloc[1]
    # The last 1.2 MW of operating reserve is worth $200, and short-term reserve is worth $500.
    assert off[["energy_mw", "spinning_mw", "supplemental_mw", "short_term_mw"]].tolist() == [0, 0, 28.8, 31.2]


def test_one_resources_share_is_limited():
    offers = "G,energy,,20;G,regulating,,1;G,spinning,,1;H,energy,,20;H,regulating,,5;H,spinning,,3"
    shares = {"regulating_share_pct": 60, "contingency_share_pct": 75}
    result = cleared(shares, **TWO | {"offers": offers}, requirements="regulating,10;operating,50")
    assert (column(result.resources, "regulating_mw"), column(result.resources, "spinning_mw")) == ([6, 4], [30, 10])
    assert prices(result, "regulating", "spinning") == [5, 3]


def test_regulation_that_stands_in_comes_under_the_regulating_share():
    """BPM-002, 5.2 limits cleared MW, and Exhibit 5-6 counts such MW as cleared regulation."""
    rows = TWO | {"offers": "G,energy,,20;G,regulating,,1;H,spinning,,3", "requirements": "regulating,10;operating,50"}
    both = cleared({"regulating_share_pct": 100, "contingency_share_pct": 100}, **rows)
    assert (column(both.resources, "regulating_mw"), column(both.resources, "spinning_mw")) == ([10, 0], [0, 40])
    assert not any("regulating_share_pct" in warning for warning in both.warnings)
    assert any("Set regulating_share_pct" in w for w in cleared({"contingency_share_pct": 50}, **rows).warnings)


def test_a_ramp_rate_limits_each_reserve_by_its_response_time():
    products = ("regulating", "spinning", "ramp_up", "ramp_down", "short_term")
    result = cleared(
        resources="G,A,0,200,,,1",
        offers="G,energy,,20;" + ";".join(f"G,{product},,0" for product in products),
        requirements="regulating,50;operating,50;ramp_up,50;ramp_down,50;short_term,50",
    )
    assert [result.resources[f"{product}_mw"].item() for product in products] == [5, 10, 10, 10, 30]
    assert prices(result, "ramp_up", "ramp_down", "short_term") == [5, 5, 500]


def test_a_shortage_of_room_to_regulate_down_lowers_the_lmp():
    result = cleared(
        {"peaker_proxy_usd_mwh": 175},
        resources="G,A,95,200",
        offers="G,energy,,20;G,regulating,,4",
        requirements="regulating,10",
    )
    assert (result.buses["lmp"].item(), prices(result, "regulating")) == (20 + 4 - 175, [175])


def test_the_generation_based_requirement_parts_the_two_prices():
    result = cleared(
        resources="G,A,0,200;D,A,0,90,,demand_response",
        offers="G,energy,,20;G,supplemental,,6;D,supplemental,,1",
        requirements="operating,80;generation_operating,50",
    )
    assert column(result.resources, "supplemental_mw") == [50, 30]
    assert prices(result, "supplemental", "demand_supplemental") == [6, 1]
    assert column(result.requirements, "shadow_price") == [1, 5]


def test_a_shortage_of_generation_based_reserve_alone_is_a_shortage():
    result = cleared(
        resources="G,A,0,110;D,A,0,90,,demand_response",
        offers="G,energy,,20;G,supplemental,,6;D,supplemental,,0",
        requirements="operating,80;generation_operating,50",
        demand_curves="operating,900,,100",
    )
    assert (result.intervals["condition"].item(), result.totals["short_intervals"].item()) == ("reserve shortage", 1)
    assert (prices(result, "supplemental"), result.totals["shortage_cost_usd"].item()) == ([900], 40 * 900)


def test_stored_energy_regulates_but_replaces_no_spinning_reserve():
    result = cleared(
        resources="G,A,0,200;S,A,0,90,,stored_energy",
        offers="G,energy,,20;G,spinning,,6;S,regulating,,1",
        requirements="regulating,20;regulating_spinning,50",
    )
    assert (column(result.resources, "regulating_mw"), column(result.resources, "spinning_mw")) == ([0, 20], [30, 0])
    assert prices(result, "stored_regulating", "spinning", "regulating") == [1, 6, 6]


def test_the_mileage_price_is_the_highest_offer_that_regulates():
    """G's 2 + 0.5 x 2 beats H's 1 + 3 x 2 as regulation. H's capacity alone is the cheapest spinning reserve."""
    offers = "G,energy,,20;G,regulating,,2;G,mileage,,0.5;H,energy,,20;H,regulating,,1;H,mileage,,3"
    result = cleared(
        {"mileage_ratio": 2}, **TWO | {"offers": offers}, requirements="regulating,10;regulating_spinning,30"
    )
    assert column(result.resources, "regulating_mw") == [10, 20]
    assert column(result.resources, "regulating_target_mw") == [10, 0]
    assert (result.intervals["mileage_price"].item(), prices(result, "regulating", "spinning")) == (0.5, [3, 1])


def test_mw_cleared_without_their_mileage_offer_get_no_regulating_target():
    offers = "G,energy,,20;G,regulating,,2;H,energy,,20;H,regulating,,1;H,mileage,,3"
    result = cleared(**TWO | {"offers": offers}, requirements="regulating,10;regulating_spinning,30")
    assert column(result.resources, "regulating_mw") == [10, 20]
    assert column(result.resources, "regulating_target_mw") == [10, 0]


def test_the_voll_caps_prices_and_no_load_is_shed_to_hold_reserve():
    needs = "regulating,50;regulating_spinning,100;operating,150"
    result = cleared(buses="A,198", offers="G,energy,,20;G,regulating,,0", requirements=needs)
    assert column(result.requirements, "shadow_price") == [100, 98, 3400]
    assert prices(result, "regulating", "spinning", "supplemental") == [3500, 3498, 3400]
    assert (result.buses["lmp"].item(), result.totals["unserved_mwh"].item()) == (3500, 0)


def test_an_energy_deficiency_sets_every_price_to_the_voll():
    result = cleared(
        {"voll_usd_mwh": 5000}, **TWO | {"buses": "A,0;B,450"}, lines="L,A,B,0.1,10", requirements="operating,5"
    )
    assert column(result.buses, "lmp") == prices(result, "regulating", "supplemental") == [5000, 5000]
    assert (column(result.buses, "unserved_mw"), result.intervals["condition"].item()) == (
        [0, 240],
        "energy deficiency",
    )
    assert result.totals["shortage_cost_usd"].item() > 240 * 5000


def test_load_shed_behind_a_limit_is_priced_only_there():
    result = cleared(**TWO | {"buses": "A,0;B,250"}, lines="L,A,B,0.1,10")
    assert (column(result.buses, "lmp"), result.intervals["condition"].item()) == ([20, 3500], "load shed")
    assert "40.000 MWh of load is not served" in result.warnings[0]


def test_load_shed_behind_a_limit_leaves_the_reserve_shortage_in_other_prices():
    """H gives up all its reserve to serve B. G holds 90 of the 100 MW required, so its next MW costs 20 + 1,100."""
    offers = "G,energy,,20;G,spinning,,0;H,energy,,50;H,spinning,,0"
    rows = TWO | {"buses": "A,100;B,250,Z", "offers": offers, "requirements": "operating,100;operating,200,Z"}
    result = cleared(**rows, lines="L,A,B,0.1,10")
    assert (column(result.buses, "lmp"), prices(result, "spinning")) == ([1120, 3500], [1100])
    assert (column(result.buses, "unserved_mw"), result.flows["shadow_price"].item()) == ([0, 40], 3500 - 1120)


def test_a_limit_has_no_price_where_both_its_ends_are_capped():
    offers = "G,energy,,200;G,spinning,,0;H,energy,,50"
    rows = TWO | {"buses": "A,189;B,250", "offers": offers, "requirements": "operating,100"}
    result = cleared(**rows, lines="L,A,B,0.1,10")
    assert (column(result.buses, "lmp"), result.flows["shadow_price"].item()) == ([3500, 3500], 0)


@pytest.mark.parametrize(("off_line_mw", "lmp"), [(0, 1100), (150, 1050), (300, 1000)])
def test_with_no_voll_load_is_shed_at_the_cap_plus_the_reserve_price_in_force(off_line_mw, lmp):
    """NYISO's thirty-minute curve is $100 when 300 MW short, and $50 when 150 MW short."""
    result = cleared(
        {"preset": "nyiso_2014"},
        buses="A,210",
        resources="G,A,0,200;H,A,0,300,offline",
        offers=f"G,energy,,20;H,short_term,{off_line_mw},0;H,energy,,1800",
        requirements="thirty_minute,300",
    )
    assert result.buses["lmp"].item() == lmp


@pytest.mark.parametrize("buses", ["A,110,Z;B,100", "B,100;A,110,Z"])
def test_with_no_voll_a_deficiency_is_priced_by_the_dearest_zone_that_it_reaches(buses):
    needs = "ten_minute,50;ten_minute,50,Z"
    result = cleared({"preset": "nyiso_2014"}, buses=buses, offers="G,energy,,1000;G,spinning,,0", requirements=needs)
    assert column(result.buses, "lmp") == [1000 + 450 + 500] * 2


@pytest.mark.parametrize(
    ("resources", "offers", "unserved_mw", "lmps", "condition"),
    [
        ("G,A,0,2000", "", 10, [20, 9000], "load shed"),
        ("G,A,0,1080", "", 20, [9000, 9000], "energy deficiency"),
        ("G,A,0,2000;H,B,0,50", ";H,energy,,4000", 0, [20, 4000], "normal"),
        ("G,A,0,1047;H,B,0,50", ";H,energy,,30", 3, [250, 250], "energy deficiency"),
    ],
)
def test_a_power_balance_penalty_prices_only_what_the_whole_market_lacks(
    resources, offers, unserved_mw, lmps, condition
):
    rows = {"buses": "A,1000;B,100", "lines": "L,A,B,0.1,90", "resources": resources, "offers": "G,energy,,20" + offers}
    result = cleared({"preset": "ercot_2014"}, **rows)
    assert result.intervals[["unserved_mw", "condition"]].to_numpy().tolist() == [[unserved_mw, condition]]
    assert column(result.buses, "lmp") == lmps


@pytest.mark.parametrize(("load", "emergency_mw"), [(190, [0, 0]), (210, [0, 10]), (230, [10, 20])])
def test_at_one_floor_economic_mw_clear_first_and_load_management_last(load, emergency_mw):
    offers = "D,load_management,20,0;G,emergency_energy,20,0;G,energy,,1200"
    result = cleared(buses=f"A,{load}", resources="D,A,0,0;G,A,0,200", offers=offers, emergencies="2")
    assert (column(result.resources, "emergency_mw"), result.buses["lmp"].item()) == (emergency_mw, 1200)


@pytest.mark.parametrize(
    ("tier", "economic", "emergency", "load", "floor", "lmp"),
    [
        (1, 20, 50, 210, 500, 500),
        (1, 700, 50, 210, 700, 700),
        (1, 20, 800, 210, 500, 800),
        (1, 20, 50, 230, 500, 3500),
        (2, 20, 50, 230, 1000, 1000),
        (2, 20, 1400, 230, 1400, 1400),
        (2, 20, 2600, 230, 2000, 2000),
    ],
)
def test_emergency_offer_floors(tier, economic, emergency, load, floor, lmp):
    offers = f"G,energy,,{economic};G,emergency_energy,20,{emergency};G,load_management,30,0"
    result = cleared(buses=f"A,{load}", offers=offers, emergencies=str(tier))
    assert (result.intervals["emergency_floor"].item(), result.buses["lmp"].item()) == (floor, lmp)


def test_floors_are_set_when_declared_and_tier_two_is_never_below_tier_one():
    result = cleared(
        buses="A,210",
        resources="G,A,0,200;Dear,A,0,1",
        offers="G,energy,,20;G,emergency_energy,20,0;Dear,energy,,1500",
        profiles=";".join(f"{t},p,1" for t in "abcde"),
        commitments="Dear,unavailable,b",
        emergencies="1,a,b;2,c,c;2,e,e",
    )
    assert column(result.buses, "lmp") == [1500, 1500, 1500, 3500, 1000]
    assert column(result.resources[result.resources["resource"] == "G"], "emergency_mw") == [9, 10, 10, 0, 10]


def test_an_emergency_reaches_only_its_area():
    offers = "G,energy,,900;H,energy,,50;G,emergency_energy,50,0;H,emergency_energy,5,0"
    result = cleared(**TWO | {"offers": offers, "buses": "A,0,,North;B,300,,South"}, emergencies="1,,,South")
    assert (column(result.resources, "emergency_mw"), result.intervals["emergency_floor"].item()) == ([0, 5], 500)


def test_a_users_curve_replaces_the_presets():
    curve = "operating,900,50;operating,300,,80;operating,40,,,0"
    for held_mw, price in ((30, 900), (100, 300), (170, 40)):
        offers = f"G,energy,,20;G,spinning,{held_mw},0"
        result = cleared(resources="G,A,0,400", offers=offers, requirements="operating,200", demand_curves=curve)
        assert prices(result, "spinning") == [price]


def test_profiles_and_commitments_change_each_interval():
    made = market(
        {"interval_minutes": 30},
        buses="A,100,,,,load",
        resources="G,A,0,200;Wind,A,0,80,,,,wind",
        offers="G,energy,,20,gas;Wind,energy,,0",
        profiles="1,load,1;1,wind,0.5;1,gas,1;2,load,0.5;2,wind,1;2,gas,1;3,load,0.5;3,wind,1;3,gas,2",
        commitments="Wind,unavailable,3,3",
    )
    result = pra.dispatch(made)
    assert column(result.buses, "lmp") == [20, 0, 40]
    assert result.totals["cost_usd"].item() == approx((60 * 20 + 50 * 40) / 2)
    assert column(pra.dispatch(made, [3]).buses, "lmp") == [40]


def test_stored_energy_keeps_to_a_minimum_below_zero():
    result = cleared(
        {"preset": "spp_2014"},
        resources="G,A,0,200;S,A,-20,20,online,stored_energy",
        offers="G,energy,,20;S,regulation_down,,1",
        requirements="regulation_down,40",
    )
    assert prices(result, "regulation_down") == [600]
