"""Seasons cleared together: answers worked by hand, and random cases against a plain LP."""

import random

import numpy as np
import pandas as pd
import pulp
import pytest
from scipy.optimize import linprog

import pra
from tests.support.markets import (
    CASES,
    SOLVERS,
    assert_same_results,
    frames,
    random_case,
    shuffled,
    small_case,
    table,
    values,
)

EXAMPLE = CASES / "linked_seasons"
ON = {"link_seasons": "yes", "rules": "papers"}
HEADING = "resource,zone,season,mw,price_usd_mw_day,season_link,kind\n"
LIMITS = "zone,subregion,season,initial_prmr_mw,cone_usd_mw_year,lcr_mw,cel_mw\n"
every_solver = pytest.mark.parametrize("solver", SOLVERS)


def two_seasons(offers, settings=ON, **tables):
    """100 MW of demand at $400, in a summer of 100 days and a winter of 50. The offer caps are $500 and $1,000."""
    return small_case(
        settings, **{"seasons": "season,days\nsummer,100\nwinter,50", "offers": HEADING + offers} | tables
    )


def cleared(result, resource):
    return result.awards.query("resource == @resource")["cleared_mw"].tolist()


def made_whole(result):
    return values(result.settlement.query("item == 'make_whole' and party == 'L'"), "season", "amount_usd")


@every_solver
def test_a_marginal_link_recovers_its_winter_loss_in_summer(solver):
    # Steam loses $46 for 90 days, which is $45 for 92, so it needs $105 in summer.
    result = pra.clear(EXAMPLE, solver=solver)
    assert result.zones["acp"].tolist() == [105, 14]
    assert result.zones["price_set_by"].tolist() == ["linked offer", "offer"]
    assert cleared(result, "Steam") == [30, 30]
    assert cleared(result, "Base") == [70, 70]
    assert values(result.party_totals, "party", "net_usd")["Steam"] == -30 * 60 * 182
    assert "make_whole" not in set(result.settlement["item"])
    assert "offers 60 MW at $60.00, needs $105.00 here after what it earns in winter" in result.explain("A", "summer")
    assert "offered above the price" in result.explain("A", "winter")


@every_solver
def test_unequal_mw_clear_the_same_fraction(solver):
    # L clears 3/4. Its winter loss is 20 x 50 x $40, which is $10 on its 40 x 100 MW-days of summer.
    offers = "B,A,summer,70,10\nB,A,winter,120,10\nL,A,summer,40,30,a\nL,A,winter,20,50,a"
    result = pra.clear(two_seasons(offers), solver=solver)
    assert cleared(result, "L") == [30, 15]
    assert result.zones["acp"].tolist() == [40, 10]


@every_solver
def test_a_link_that_one_season_cannot_carry_is_left(solver):
    # At $70, L gains 10 x 100 in summer and loses 50 x 50 in winter.
    result = pra.clear(two_seasons("B,A,summer,150,70\nB,A,winter,150,10\nL,A,,60,60,a"), solver=solver)
    assert cleared(result, "L") == [0, 0]
    assert result.zones["acp"].tolist() == [70, 10]
    assert "left here although they are offered below the price" in result.explain("A", "summer")


@every_solver
def test_a_tied_link_shares_with_ordinary_offers(solver):
    # L breaks even at $85 and $10. P and L share summer's 30 MW, and B takes the rest of winter.
    offers = "B,A,summer,70,0\nP,A,summer,60,85\nB,A,winter,120,10\nL,A,,60,60,a"
    result = pra.clear(two_seasons(offers), solver=solver)
    assert cleared(result, "L") == [15, 15]
    assert cleared(result, "P") == [15]
    assert result.zones["price_set_by"].tolist() == ["offer", "offer"]


@every_solver
def test_a_corner_in_both_seasons_takes_equal_prices(solver):
    # Any prices with 100 x summer + 50 x winter = 100 x 90 + 50 x 30 fit, from $10 up.
    offers = "B,A,,70,10\nL,A,summer,60,90,a\nL,A,winter,60,30,a"
    zones = pra.clear(two_seasons(offers), solver=solver).zones
    assert zones[["acp", "acp_low", "acp_high"]].to_numpy().tolist() == [[70, 10, 100], [70, 10, 190]]
    assert set(zones["price_set_by"]) == {"linked offer"}


@every_solver
def test_the_cap_rises_to_what_a_link_needs(solver):
    # The LCR takes L at $300 + (300 - 10) / 2, which is above the curve's $400.
    zones = LIMITS + "A,North,summer,100,50000,100\nA,North,winter,100,50000"
    result = pra.clear(two_seasons("B,A,summer,70,10\nB,A,winter,120,10\nL,A,,60,300,a", zones=zones), solver=solver)
    assert result.zones["acp"].tolist() == [445, 10]
    assert result.zones["price_set_by"][0] == "linked offer in the zone"
    assert made_whole(result) == {}


@every_solver
def test_a_zone_is_short_where_a_link_costs_more_than_it_is_worth(solver):
    # A MW in summer is worth $400 and saves a shortfall of $501. L needs $400 + 390 / 2, or else $500 + 990 / 2.
    zones = LIMITS + "A,North,summer,100,50000,100\nA,North,winter,100,50000"
    base = "B,A,summer,70,10\nB,A,winter,120,10\n"
    result = pra.clear(two_seasons(base + "L,A,,60,400,a", zones=zones), solver=solver)
    assert result.zones["acp"].tolist() == [595, 10]
    assert "above its offer cap of $500.00" in result.warnings[-1]
    result = pra.clear(two_seasons(base + "L,A,summer,60,500,a\nL,A,winter,60,1000,a", zones=zones), solver=solver)
    assert result.zones["shortfall_mw"].tolist() == [30, 0]
    assert result.zones["acp"].tolist() == [500, 10]
    assert "but for linked ones" in result.explain("A", "summer")


@every_solver
def test_make_whole_pays_only_the_loss_of_the_year(solver):
    # Two short seasons are priced at 50,000 / 200. L gains 150 x 100 in summer, and loses 200 x 100 in winter.
    seasons, zones = "season,days\nsummer,100\nwinter,100", LIMITS + "A,North,,100,50000,100"
    offers = "L,A,summer,60,100,a\nL,A,winter,60,450,a"
    case = two_seasons(offers, ON | {"demand": "vertical"}, seasons=seasons, zones=zones, demand_curves="")
    result = pra.clear(case, solver=solver)
    assert result.zones["acp"].tolist() == [250, 250]
    assert made_whole(result) == {"winter": -60 * 50 * 100}


@every_solver
def test_a_cel_that_holds_a_link_back_leaves_no_negative_acp(solver):
    # Winter takes 50 MW at most. L gains 390 x 100 in summer, so it would pay 780 - 10 to clear more in winter.
    zones = LIMITS + "A,North,summer,100,50000\nA,North,winter,50,50000,,0"
    result = pra.clear(two_seasons("L,A,,80,10,a", zones=zones), solver=solver)
    assert cleared(result, "L") == [50, 50]
    assert result.zones[["acp", "administrative_adder"]].to_numpy().tolist() == [[400, 0], [0, 770]]
    assert result.zones["price_set_by"].tolist() == ["demand curve", "floor of $0"]
    assert made_whole(result) == {}


def test_truncation_prices_the_uncut_seasons_together():
    # Uncut, summer takes 120 MW, and L sets $85. Cut at 100 MW, B alone would set $10.
    settings = ON | {"truncation_pct": "0", "truncation_pricing": "intersection"}
    curves = "curve,mw,price_usd_mw_day\nNorth,120,400"
    case = two_seasons("B,A,summer,110,10\nB,A,winter,150,10\nL,A,,60,60,a", settings, demand_curves=curves)
    assert pra.clear(case).zones["acp"].tolist() == [85, 10]


def with_links(seed, **settings):
    """A random case of several seasons, in which most resources with priced offers are linked."""
    case = next(c for i in range(seed, 10**6, 1000) if len((c := random_case(i, i % 3 == 0, **settings)).seasons) > 1)
    rng, offers = random.Random(seed), case.offers
    chosen = {name: rng.random() < 0.7 for name in offers["resource"]}
    linked = offers["resource"].map(chosen) & (offers["kind"] == "offer")
    offers = offers.assign(season_link=np.where(linked, "a", ""))
    offers.loc[linked, "participant"] = offers["resource"]
    return case.replace(offers=offers, settings=ON)


@pytest.mark.parametrize("seed", range(12))
def test_awards_follow_prices_whatever_the_solver_or_order(seed):
    case = with_links(seed)
    result = pra.clear(case)
    assert_same_results(result, pra.clear(shuffled(case, seed), solver=SOLVERS[1 + seed % 2]))
    zones = result.zones.assign(price=result.zones["acp"] - result.zones["administrative_adder"])
    links = case.offers.query("season_link == 'a'")[["resource", "season"]]
    awards = result.awards.merge(links).merge(zones[["season", "zone", "price"]]).merge(case.seasons).query("mw > 0")
    for _, rows in awards.groupby("resource"):
        fraction, weight = rows["cleared_mw"] / rows["mw"], rows["mw"] * rows["days"]
        gain = np.average(rows["price"] - rows["price_usd_mw_day"], weights=weight)
        assert np.ptp(fraction) < 1e-7
        assert gain < 1e-5 or fraction.min() == 1
        assert gain > -1e-5 or fraction.max() == 0


def plain_lp(case, awards=None):
    """The least cost less value of a case with a step curve for each sub-region, perhaps with its awards fixed."""
    columns, rows = {}, {}

    def add(name, cost, most, terms):
        column = columns.setdefault(name, {"cost": 0.0, "bounds": most})
        column["cost"] += cost
        for row, coefficient in terms.items():
            rows.setdefault(row, {})[name] = coefficient

    zones, days, limits = case.zones, values(case.seasons, "season", "days"), {}
    home = values(zones, "zone", "subregion")
    for i, o in enumerate(case.offers.itertuples()):
        bounds = (0, 1) if awards is None else (awards[o.resource, o.season] / o.mw,) * 2
        terms = {(o.season, home[o.zone]): -o.mw, (o.season, o.zone, "lcr"): -o.mw, (o.season, o.zone, "cel"): o.mw}
        add(o.resource if o.season_link == "a" else i, days[o.season] * o.mw * o.price_usd_mw_day, bounds, terms)
    for z in zones.itertuples():
        limits |= {(z.season, z.zone, "lcr"): -z.lcr_mw, (z.season, z.zone, "cel"): z.initial_prmr_mw + z.cel_mw}
        add(z, z.cone_usd_mw_year + days[z.season], (0, None), {(z.season, z.zone, "lcr"): -1})
    for season, count in days.items():
        for name, curve in case.demand_curves.groupby("curve"):
            for width, price in zip(np.diff(curve["mw"], prepend=0), curve["price_usd_mw_day"], strict=True):
                add((season, name, price), -count * price, (0, width), {(season, name): 1})
        for t in case.transfer_limits.itertuples():
            add((season, t), 0, (0, t.limit_mw), {(season, t.from_subregion): 1, (season, t.to_subregion): -1})
    matrix = [[row.get(name, 0) for name in columns] for row in rows.values()]
    costs, bounds = zip(*(column.values() for column in columns.values()), strict=True)
    return linprog(costs, matrix, [limits.get(row, 0) + 1e-7 for row in rows], bounds=bounds).fun


def plain_case(seed):
    rng, seasons = random.Random(seed), {"summer": 92, "fall": 31, "winter": 180}
    homes = {"A": "North", "B": "North", "C": "South"}
    zones = [
        (z, home, s, 100, 90000, rng.randint(0, 100), rng.randint(0, 60)) for z, home in homes.items() for s in seasons
    ]
    offers = [
        (f"{zone}{i}", zone, season, rng.randint(10, 70), rng.randrange(0, 300, 20), "a" * (i % 2))
        for zone in homes
        for i in range(4)
        for season in rng.sample(list(seasons), rng.randint(2, 3))
    ]
    return pra.Case(
        settings=ON | {"curve_shape": "step"},
        seasons=pd.DataFrame(seasons.items(), columns=["season", "days"]),
        zones=pd.DataFrame(zones, columns=LIMITS.strip().split(",")),
        offers=pd.DataFrame(offers, columns=HEADING.split(",")[:-1]),
        demand_curves=table("curve,mw,price_usd_mw_day\nNorth,180,400\nNorth,240,90\nSouth,90,350\nSouth,130,60"),
        transfer_limits=table("from_subregion,to_subregion,limit_mw\nNorth,South,20\nSouth,North,15"),
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_awards_are_an_optimum_of_a_plain_lp(seed):
    case = plain_case(seed)
    awards = pra.clear(case, solver=SOLVERS[seed % 3]).awards.set_index(["resource", "season"])["cleared_mw"]
    assert plain_lp(case, awards) == pytest.approx(plain_lp(case), abs=0.05)


@pytest.mark.parametrize("seed", range(6))
def test_links_that_cannot_matter_leave_the_separate_auctions(seed):
    """With no links the figures are the same bits. A link that never clears takes the joint route to them."""
    case = with_links(seed, demand="curves")
    offers = case.offers.assign(season_link="")
    apart = pra.clear(case.replace(offers=offers, settings={"link_seasons": "no"}))
    assert_same_results(apart, pra.clear(case.replace(offers=offers)), tolerance=0)
    tables = frames(case)
    tables["external_zones"] = pd.concat([case.external_zones, table("zone,subregion,weight,cel_mw\nIdle,North,1,0")])
    idle = pd.concat([offers, table(HEADING + "L,Idle,,10,0,a")])
    together = pra.clear(pra.Case(**tables | {"offers": idle})).zones.query("zone != 'Idle'")
    for column in ("acp", "cleared_mw", "final_prmr_mw", "lcr_adder", "cil_adder", "cel_adder"):
        assert together[column].tolist() == pytest.approx(apart.zones[column].tolist(), abs=1e-6)


def test_links_are_not_used_in_silence():
    case = pra.read_case(EXAMPLE).replace(settings={"link_seasons": "no"})
    assert "season_link is not used" in case.warnings[0]
    assert pra.clear(case).zones["acp"].tolist() == [60, 14]
    assert "no offer has a season_link" in two_seasons("B,A,,150,10").warnings[0]
    assert "in no other season" in two_seasons("B,A,,150,10\nL,A,summer,5,1,a").warnings[0]


@pytest.mark.parametrize(
    ("offers", "message"),
    [
        ("L,A,,60,60,no", "For no link, clear the cell"),
        ("L,A,,60,0,a,self_schedule", "only a priced offer"),
        ("L,A,,60,60,a\nL,A,winter,10,70,a", "row 3.*row 2 has the same resource and label"),
    ],
)
def test_a_link_that_is_unclear_is_refused(offers, message):
    with pytest.raises(pra.InputError, match=message):
        two_seasons(offers)


@pytest.mark.parametrize("option", ["yes", "no"])
def test_compare_shows_what_linking_changes(option):
    report = pra.compare(pra.read_case(EXAMPLE).replace(settings={"link_seasons": option}), linking=True)
    assert report.zones[["a_acp", "b_acp"]].to_numpy().tolist() == [[60, 105], [14, 14]]
    assert report.seasons["change_cost_usd"].tolist() == [45 * 100 * 92, 0]
    assert not report.warnings
    with pytest.raises(pra.InputError, match="no offer is linked"):
        pra.compare(small_case(), linking=True)


def test_a_sweep_honours_links():
    # With Base at $37 in both seasons, Steam needs 60 + 23 x 90 / 92. Either way it is paid just its offer.
    changes = "grid,offers,price_usd_mw_day,set,14 | 37,Base"
    scenarios = table("scenario,table,column,operation,value,resource\n" + changes)
    report = pra.sweep(EXAMPLE, scenarios, parties=["Steam"])
    assert report.zones["acp"].tolist() == [105, 14, 82.5, 37]
    assert report.parties["revenue_usd"].sum() == pytest.approx(2 * 30 * 60 * 182)


def test_the_offer_search_refuses_links():
    with pytest.raises(pra.InputError, match="one season at a time"):
        pra.strategy(EXAMPLE, "Steam")


def test_the_exported_model_holds_the_links(run, tmp_path):
    command = ["export-model", str(EXAMPLE), "--out", str(tmp_path / "year.mps")]
    assert run(*command).status == 0
    variables, problem = pulp.LpProblem.fromMPS(str(tmp_path / "year.mps"))
    problem.solve(pulp.HiGHS(msg=False))
    assert variables["linked_Steam_year"].value() == pytest.approx(30)
    assert "one season at a time" in run(*command, "--season", "summer").err
