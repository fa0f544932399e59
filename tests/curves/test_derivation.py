"""Net CONE, the demand curves, their check and the opt-out adder."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import pra
from pra.adequacy.requirement.mri import MriCurve
from pra.adequacy.study.settings import Settings
from pra.curves.check import Stack, check_curves, cleared_mw
from pra.curves.rbdc import Rbdc
from tests.support.markets import small_case, table
from tests.support.studies import SMALL_STUDY, convolved, daily_load, fleet, hourly, study

TABLE_2 = [  # three years of rents, CONE and Net CONE, for zones 1 to 10
    (18504, 46688, 63542, 104170, 74284),
    (43762, 71080, 52432, 102240, 72354),
    (16811, 24535, 33567, 98590, 68704),
    (7634, 12820, 22385, 102200, 72314),
    (6650, 13375, 15127, 109580, 79694),
    (24913, 20315, 20849, 98590, 68704),
    (15827, 46406, 50384, 105910, 76024),
    (6777, 17347, 10309, 94890, 59099),
    (48103, 101871, 56834, 94080, 58289),
    (14734, 34228, 31912, 93820, 58029),
]
FIGURE_13 = {  # System, North/Central and South. A blank is where the System curve was binding.
    ("Summer", "23-24"): (3.9, "", 4.1),
    ("Summer", "22-23"): (0, "", 4.2),
    ("Summer", "21-22"): (1.9, "", 4.8),
    ("Fall", "23-24"): (1, 3.6, 3.2),
    ("Winter", "23-24"): (2.5, 2.9, ""),
    ("Spring", "23-24"): (1, "", 2.4),
}
ZONE = "zone,subregion,cone_usd_mw_year\nA,North,100000"


@pytest.fixture
def command(run, tmp_path):
    """Run a command on a folder of these tables, and give its tables."""

    def on_tables(name, **texts):
        (tmp_path / "in").mkdir(exist_ok=True)
        for stem, text in texts.items():
            (tmp_path / "in" / f"{stem}.csv").write_text(text)
        ran = run(name, "in", "--json")
        return {name: pd.DataFrame(rows) for name, rows in json.loads(ran.out).items()} if not ran.status else ran

    return on_tables


def test_table_2_and_the_reading_of_its_text(command):
    zones = "\n".join(f"{z},{'North' if z < 8 else 'South'},{row[3]}" for z, row in enumerate(TABLE_2, 1))
    rents = "\n".join(f"{z},PY{19 + y}-{20 + y},{row[y]}" for z, row in enumerate(TABLE_2, 1) for y in range(3))
    texts = {
        "auction_zones": f"zone,subregion,cone_usd_mw_year\n{zones}",
        "rents": f"zone,year,rent_usd_mw_year\n{rents}",
    }
    assert command("net-cone", **texts)["net_cone"]["net_cone_usd_mw_year"].round().tolist() == [
        row[4] for row in TABLE_2
    ]
    zonal = command("net-cone", settings="setting,value\nnet_cone_rents,zonal")["net_cone"]
    assert zonal["net_cone_usd_mw_year"].tolist() == pytest.approx([row[3] - sum(row[:3]) / 3 for row in TABLE_2])


def test_only_profitable_hours_count_and_outliers_are_trimmed(command):
    """Six units make $30 a MW. The seventh makes $900, which is 2.27 deviations out."""
    hours = [f"U{u},A,2024,{h},10,{revenue},200" for u in range(6) for h, revenue in enumerate((300, 50, 400))]
    revenues = "\n".join(["unit,zone,year,hour,rating_mw,revenue_usd,cost_usd", *hours, "Odd,A,2024,1,1,1000,100"])
    found = command("net-cone", auction_zones=ZONE, hourly_revenues=revenues)
    assert found["zone_rents"].to_numpy().tolist() == [["A", "2024", 30, 1]]
    assert found["net_cone"]["net_cone_usd_mw_year"][0] == 99_970


def test_the_last_three_years_are_scaled_forward(command):
    """LMP = 20 + 5 x gas, and rent = 2,000 x LMP / gas. Gas at $2.50 gives a ratio of 13, so $26,000."""
    texts = {
        "auction_zones": ZONE,
        "rents": "zone,year,rent_usd_mw_year\nA,2021,30000\nA,2022,20000\nA,2023,18000\nA,2020,99000",
        "energy_prices": "year,lmp_usd_mwh,gas_usd_mmbtu\n2021,30,2\n2022,40,4\n2023,45,5",
        "settings": "setting,value\nforward_gas_usd_mmbtu,$2.50",
    }
    assert command("net-cone", **texts)["net_cone"]["net_cone_usd_mw_year"][0] == pytest.approx(74_000)
    halved = command("net-cone", auction_zones="zone,subregion,cone_usd_mw_year,rent_factor\nA,North,100000,0.5")
    assert halved["net_cone"]["net_cone_usd_mw_year"][0] == pytest.approx(87_000)
    short = command("net-cone", energy_prices="year,lmp_usd_mwh,gas_usd_mmbtu\n2021,30,2")
    assert short.status == 2 and "needs a row for each year" in short.err


def test_figure_13(command):
    rows = [
        f"{s},{y},{c},{m}"
        for (s, y), own in FIGURE_13.items()
        for c, m in zip(("System-wide", "N", "S"), own, strict=True)
    ]
    margins = "\n".join(["season,year,curve,margin_pct", *rows])
    assert command("opt-out-adder", clearing_margins=margins)["adders"]["adder_pct"].tolist() == [3.15, 3.4, 2.7, 1.7]
    short = margins.replace("22-23,System-wide,0", "22-23,System-wide,-1.2") + "\nSummer,20-21,System,9"
    constant = command("opt-out-adder", clearing_margins=short, settings="setting,value\nopt_out_adder,constant")
    assert constant["adders"]["adder_pct"].tolist() == [2.7375] * 4


def test_margins_typed_as_fractions_or_under_a_dated_season(run):
    Path("in").mkdir()
    for row, status, message in [("summer,2022,System,0.025", 0, "in percent"), ("Fall 22,2022,System,2", 2, "a year")]:
        Path("in/clearing_margins.csv").write_text(f"season,year,curve,margin_pct\n{row}")
        ran = run("opt-out-adder", "in", "--json")
        assert (ran.status, message in ran.err) == (status, True)


def test_the_usual_headings_for_maintenance_and_efficiency():
    study = pra.read_study(SMALL_STUDY)
    renamed = study.units.rename(columns={"planned_outage_days": "Maintenance days", "efficiency_pct": "RTE (%)"})
    pd.testing.assert_frame_equal(study.replace(units=renamed).units, study.units)


@pytest.fixture(scope="module")
def derived():
    return pra.derive_curves(pra.read_study(SMALL_STUDY), samples=250)


def test_the_four_seasons_at_the_requirement_pay_net_cone(derived):
    """The shipped zones' CONEs average $124,333.33, and the rents that they subtract $32,666.67."""
    case, paid = derived.case, 0
    days, prmr_mw = case.seasons.set_index("season")["days"], case.zones.groupby("season")["initial_prmr_mw"].sum()
    for season, curve in case.demand_curves.query("curve == 'System'").groupby("season"):
        paid += days[season] * np.interp(prmr_mw[season], curve["mw"], curve["price_usd_mw_day"])
        assert curve["price_usd_mw_day"].iloc[[0, -1]].tolist() == pytest.approx([373_000 / 3 / days[season], 0])
    assert paid == pytest.approx(275_000 / 3, abs=0.005)
    assert dict(case.settings.to_numpy()).items() >= {"curve_rule": "additive", "curve_shape": "linear"}.items()


def test_the_new_case_marks_each_curves_anchor(derived):
    """The System meets its target at the PRMR. A sub-region's anchor is its own, and is not its share of that."""
    anchors = derived.case.demand_curves.query("is_anchor == 'yes'").set_index(["curve", "season"]).sort_index()["mw"]
    scaling = derived.scaling.set_index(["curve", "season"]).sort_index()
    assert anchors.to_dict() == pytest.approx(scaling["anchor_mw"].to_dict()) and len(anchors) == len(scaling)
    assert anchors["System"].to_dict() == pytest.approx(scaling["requirement_mw"]["System"].to_dict())
    assert anchors.drop("System").to_dict() != pytest.approx(scaling["requirement_mw"].drop("System").to_dict())
    cut = derived.case.replace(settings={"truncation_pct": 6, "truncation_pricing": "demand"})
    assert not [warning for warning in cut.warnings if "anchor" in warning or "above its cap" in warning]


def test_the_auction_clears_on_the_sum_of_the_curves(derived):
    result, points = pra.clear(derived.case), derived.demand_curves.groupby(["curve", "season"])

    def price(curve, season, mw):
        own = points.get_group((curve, season))
        return np.interp(mw, own["mw"], own["price_usd_mw_day"])

    assert len(points) == 12
    for row in result.subregions.itertuples():
        total_mw = result.subregions.query("season == @row.season")["final_prmr_mw"].sum()
        expected = price("System", row.season, total_mw) + price(row.subregion, row.season, row.final_prmr_mw)
        assert row.price == pytest.approx(expected, abs=0.005)


def test_the_reported_prices_are_the_auctions_and_the_case_has_the_rules(derived):
    zones = pra.clear(derived.case).zones
    assert derived.acps.iloc[:, :3].to_numpy().tolist() == zones[["season", "zone", "acp"]].to_numpy().tolist()
    assert derived.acps["acp_on_own_mw"].equals(derived.acps["acp"])
    assert any("in summer has a standard error of" in warning for warning in derived.warnings)
    assert dict(derived.case.settings.to_numpy()).items() >= {"rules": "in_force", "planning_year": "2026/27"}.items()


def test_an_importers_price_is_the_exact_value_of_a_mw_there():
    """The South leans on its tie. A MW there avoids unserved energy that convolution gives, at the scaling factor."""
    north, south = ([(mw + 3.7 * i, 0.08) for i in range(count)] for mw, count in ((40, 14), (20, 7)))
    load_mw, limit = np.outer((660, 185), np.linspace(0.9, 1, 24)), 40
    units = pd.concat([fleet(north, 2, area="North"), fleet(south, 2, area="South", unit=list("ABCDEFG"))])
    tied = study(
        units,
        pd.concat(hourly(mw, area=area) for area, mw in zip(("North", "South"), load_mw, strict=True)),
        transfer_limits=f"from_area,to_area,limit_mw\nNorth,South,{limit}\nSouth,North,{limit}",
        auction_zones="zone,subregion,cone_usd_mw_year\nN,North,100000\nS,South,100000",
        rents="zone,year,rent_usd_mw_year\nN,2024,90000\nS,2024,90000",
        settings={"mri_step_mw": 4},
    )
    result = pra.derive_curves(tied, samples=9000)
    areas, ((n, p), (s, q)) = result.area_requirements, map(convolved, (north, south))
    at_requirements = result.case.replace(
        offers=pd.DataFrame({"resource": ["A", "B"], "zone": ["N", "S"], "mw": areas["prmr_mw"], "price_usd_mw_day": 0})
    )

    def eue(more_mw):
        a = n[:, None] + areas["adjustment_mw"][0] - load_mw[0][:, None, None]
        b = s + areas["adjustment_mw"][1] + more_mw - load_mw[1][:, None, None]
        return (p @ np.maximum(np.maximum(-a - b, 0), np.maximum(-a - limit, -b - limit)) @ q).sum()

    value = (eue(-0.5) - eue(0.5)) * result.scaling["scaling_usd_mwh"][0]
    assert pra.clear(at_requirements).zones["acp"][1] == pytest.approx(value, rel=0.08)
    counted_twice = at_requirements.replace(transfer_limits=result.case.transfer_limits.assign(limit_mw=limit))
    assert pra.clear(counted_twice).zones["acp"][1] < 0.9 * value


def one_season(rent):
    units = fleet([(20 + i, 0.05) for i in range(30)])
    rents = f"zone,year,rent_usd_mw_year\nA,2024,{rent}"
    return study(
        units, daily_load([820, 840]), seasons="season,days,hours\nsummer,100,48", auction_zones=ZONE, rents=rents
    )


def test_half_the_net_cone_halves_the_price():
    high, low = (
        pra.clear(pra.derive_curves(one_season(rent), samples=2000).case).zones["acp"][0] for rent in (90_000, 95_000)
    )
    assert 0 < low == pytest.approx(high / 2)


def test_curves_go_into_a_given_case_at_its_own_prmr():
    """Its CONE is $50,000, so at its Initial PRMR of 100 MW the price is $30,000 over 100 days."""
    base = small_case({"demand": "vertical", "name": "Mine"}, offers="resource,zone,mw,price_usd_mw_day\nG1,A,100,10")
    result = pra.derive_curves(one_season(20_000), base, samples=2000)
    assert pra.clear(result.case).zones["acp"][0] == pytest.approx(300)
    assert result.case.offers.equals(base.offers) and result.case.name == "Mine"
    assert any("MW were scaled" in warning for warning in result.warnings)


def straight_curve():
    """From $200 at 900 MW to $0 at 1,100 MW, with risk that falls from 0.2 to 0."""
    mw = np.array([900.0, 1100.0])
    mri = MriCurve("System", "summer", 1000, mw, np.array([2.0, 0]), np.array([[0.2] * 4, [0] * 4]), *np.zeros((3, 2)))
    return Rbdc(mri, 100, 10_000, 1, 200, mw, np.array([200.0, 0]))


def test_the_check_agrees_with_the_normal_distribution():
    stack = Stack.of(np.array([1040.0]), np.zeros(1))
    found = check_curves([straight_curve()], [stack], Settings(supply_shock_pct=2, demand_shock_pct=0), 0).set_index(
        "supply"
    )
    offered, required, settled = (found.loc[name] for name in ("as offered", "at requirement", "equilibrium"))
    assert abs(required["revenue_usd_mw_year"] - 10_000) < 4 * required["standard_error"]
    assert required["standard_error"] == pytest.approx(20 * 100 / 100, rel=0.03)
    assert required["risk_days"] == pytest.approx(0.1, abs=0.001)
    assert offered["below_prmr_pct"] == pytest.approx(100 * norm.cdf(-40 / 20.8), abs=0.7)
    assert (settled["entry_mw"], settled["net_cone_pct"]) == (pytest.approx(-40, abs=1), pytest.approx(100, abs=1e-3))


@pytest.mark.parametrize("seed", range(6))
def test_the_check_clears_as_the_auction_does(seed):
    rng = np.random.default_rng(seed)
    mw, price = rng.uniform(60, 200, 9).round(), np.append(0, rng.uniform(0, 230, 8).round())
    supply, demand = rng.uniform(0.9, 1.1, (2, 1))
    offers = "\n".join(
        ["resource,zone,mw,price_usd_mw_day", *(f"G,A,{q * supply[0]},{p}" for q, p in zip(mw, price, strict=True))]
    )
    curve = f"curve,mw,price_usd_mw_day\nNorth,{900 * demand[0]},200\nNorth,{1100 * demand[0]},0"
    auction = pra.clear(small_case({"curve_shape": "linear"}).replace(offers=table(offers), demand_curves=table(curve)))
    found = cleared_mw(straight_curve(), Stack.of(mw, price), supply, demand, 0.0) * demand
    assert found[0] == pytest.approx(auction.zones["cleared_mw"][0])


def test_the_last_three_years_are_found_in_any_spelling(command):
    zones = "zone,subregion,cone_usd_mw_year\nA,North,100000"
    rents = "zone,year,rent_usd_mw_year\nA,PY19-20,10000\nA,PY20-21,20000\nA,PY21-22,30000\nA,2022/23,40000"
    assert command("net-cone", auction_zones=zones, rents=rents)["net_cone"]["net_cone_usd_mw_year"][0] == 70_000
