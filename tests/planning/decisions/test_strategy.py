"""pra strategy."""

import itertools
import random

import pandas as pd
import pytest
from pytest import approx

import pra
from pra.planning.decisions.offer import rivals
from tests.support.markets import CASES, small_case, table, values

OFFERS = "resource,zone,mw,price,participant,kind\n"


def brute_force(own, rivals, steps, load_share):
    """The best profit a day over every whole MW and every price that matters, by a merit order of its own."""
    costs = [cost for mw, cost in sorted(own, key=lambda unit: unit[1]) for _ in range(mw)]
    values_by_mw = [next(price for end, price in steps if mw < end) for mw in range(steps[-1][0])]
    prices = {0, *(p - under for _, p in [*rivals, *steps] for under in (0.01, 0))}
    best = -float("inf")
    for price, count in itertools.product(prices, range(len(costs) + 1)):
        supply = sorted([(p, False) for mw, p in rivals for _ in range(mw)] + [(price, True)] * count)
        cleared = [offer for offer, value in zip(supply, values_by_mw, strict=False) if offer[0] <= value]
        tied = [mine for p, mine in supply if p == price]
        sold = sum(tied) * sum(p == price for p, _ in cleared) / len(tied) if tied else 0
        acp = max(cleared[-1][0] if cleared else 0, [*values_by_mw, 0][len(cleared)])
        cost = sum(costs[:count]) * sold / count if count else 0
        best = max(best, acp * (sold - load_share * len(cleared)) - cost)
    return best


@pytest.mark.parametrize("seed", range(6))
def test_the_best_offer_matches_brute_force(seed):
    rng = random.Random(seed)
    own = [(rng.randint(3, 12), rng.randrange(0, 90, 5)) for _ in range(3)]
    rivals = [(rng.randint(3, 12), price) for price in rng.sample(range(2, 300, 10), 5)]
    steps, load_mw = [(25, 400), (32, 153), (45, 47)], rng.choice([0, 10, 30])
    rows = [f"Own {i},A,{mw},{cost},Us" for i, (mw, cost) in enumerate(own)] + [
        f"R{i},A,{mw},{p}" for i, (mw, p) in enumerate(rivals)
    ]
    case = small_case(
        {"curve_shape": "step"},
        zones="zone,subregion,cone\nA,North,50000",
        lses=f"lse,zone,peak\nUs,A,{load_mw}\nThem,A,{40 - load_mw}",
        demand_curves="curve,mw,price\n" + "\n".join(f"North,{mw},{price}" for mw, price in steps),
        offers=OFFERS + "\n".join(rows),
    )
    report = pra.strategy(case, "Us")
    best = values(report.strategies, "strategy", "profit_usd")["best"]
    assert best >= 100 * brute_force(own, rivals, steps, load_mw / 40) - 0.01

    # The offer that it names does earn that, when the case is cleared with it.
    offers = case.offers.query("participant != 'Us'").to_dict("records") + report.best_offer.to_dict("records")
    result = pra.clear(case.replace(offers=pd.DataFrame(offers)))
    cleared = values(result.awards, "resource", "cleared_mw")
    cost = 100 * sum(cleared[f"Own {i}"] * unit_cost for i, (_, unit_cost) in enumerate(own))
    assert -values(result.party_totals, "party", "net_usd").get("Us", 0) - cost == approx(best, abs=0.03)


def monopolist(**tables):
    """Alone with 100 MW that cost $40, facing a price of $400 less $4 a MW."""
    curve = "curve,mw,price\nNorth,0,400\nNorth,100,0"
    return small_case(
        {"curve_shape": "linear"}, demand_curves=curve, offers=OFFERS + "G,A,100,0,Us,self_schedule", **tables
    )


def test_a_monopolist_on_a_line():
    report = pra.strategy(monopolist(reference_levels="resource,going forward cost\nG,40"), "Us")
    profit = values(report.strategies, "strategy", "profit_usd")
    assert (profit["best"], profit["at cost"], profit["self-schedule"]) == approx((45 * 180 * 100, 0, -400_000), abs=1)
    assert values(report.strategies, "strategy", "flagged")["best"] == "yes"
    assert profit["best unflagged"] == approx(50 * 160 * 100, rel=0.001)  # it may leave out only 50 MW
    assert ("no stated cost" in report.summary, "no accredited MW: 1 of 1" in report.summary) == (False, True)
    residual = report.residual_demand
    assert residual["acp"].tolist() == approx((400 - 4 * residual["offered_mw"]).tolist(), abs=1e-4)


def test_over_scenarios_the_worst_tail_asks_for_another_offer():
    case = small_case(offers=OFFERS + "G,A,100,10,Us\nRival,A,100,100")
    scenarios = table("scenario,table,column,operation,value,resource\ns,offers,price,set,30 | 100 | 100.5 | 101,Rival")
    report = pra.strategy(case, "Us", scenarios)
    offers = report.offers.set_index("strategy")
    assert offers.loc["best", "profit_usd"] >= 0.75 * 89.99 * 100 * 100
    assert offers.loc["best worst-tail", "worst_tail_profit_usd"] == approx(20 * 100 * 100, rel=0.001)


def test_the_best_worst_tail_is_that_of_the_year():
    """Prices halve in one season or the other, so q MW in each earn 520q - 6q^2 a day, which is most at 43.3 MW.

    A season alone has its worst tail at half price, where 40 MW are best.
    """
    case = monopolist(seasons="season,days\nsummer,100\nfall,100", reference_levels="resource,going forward cost\nG,40")
    rows = "".join(f"\n{season},demand_curves,price,scale,0.5,{season}" for season in ("summer", "fall"))
    report = pra.strategy(case, "Us", table("scenario,table,column,operation,value,season" + rows))
    tails = values(report.strategies, "strategy", "worst_tail_profit_usd")
    assert tails["best worst-tail"] >= 100 * 520**2 / 24 - 1


@pytest.mark.parametrize(
    ("more", "profit_usd"), [("\nstays,offers,price,set,90,Rival", 79.99 * 100 * 100 / 2), ("", 0)]
)
def test_a_scenario_may_retire_all_of_a_participants_mw(more, profit_usd, tmp_path):
    case = small_case(offers=OFFERS + "G,A,100,10,Us\nRival,A,100,100")
    report = pra.strategy(
        case, "Us", table("scenario,table,column,operation,value,resource\ngone,offers,,remove,,G" + more)
    )
    assert values(report.strategies, "strategy", "profit_usd")["best"] == approx(profit_usd, abs=50)
    assert report.best_offer["resource"].tolist() == ["G"] * bool(more)
    assert (report.warnings, report.to_excel(tmp_path / "r.xlsx").exists()) == ((), True)


def test_unoffered_accredited_mw_are_offered_to_pass_the_conduct_test():
    case = pra.read_case(CASES / "market_power")
    report = pra.strategy(case, "Prairie Energy")
    assert values(report.strategies, "strategy", "flagged")["best unflagged"] == "no"
    rows = report.offer_segments.query("strategy == 'best unflagged'").drop(columns="strategy")
    offered = case.replace(offers=pd.concat([case.offers.query("participant != 'Prairie Energy'"), rows]))
    assert "Prairie Energy" not in set(pra.screen(offered).conduct["participant"])
    assert report.best_offer["resource"].tolist() == ["Plains gas", "Plains peaker"]


def test_a_curve_meets_each_scenario_at_its_own_best_point():
    """Against $400 or $800 less $4 a MW, it does best with 45 MW at $220 or 95 MW at $420. One price cannot do both."""
    case = monopolist(reference_levels="resource,going forward cost\nG,40")
    scenarios = table("scenario,table,column,operation,value\ns,demand_curves,price,add,0 | 400")
    report = pra.strategy(case, "Us", scenarios, tail_weight=0.5)
    curve = report.offer_curves.set_index("strategy").loc["curve"]
    assert curve[["profit_usd", "worst_tail_profit_usd"]].tolist() == approx(
        [(810_000 + 3_610_000) / 2, 810_000], rel=1e-5
    )
    rows = report.offer_segments.query("strategy == 'curve'").drop(columns="strategy")
    assert pra.clear(case.replace(offers=rows)).zones["acp"][0] == approx(220, abs=0.5)


def test_two_rivals_on_a_line_settle_near_cournot(monkeypatch):
    """Each has a cost of $40 against $400 less $4 a MW, so each sells 30 MW at $160."""
    case = small_case(
        {"curve_shape": "linear"},
        demand_curves="curve,mw,price\nNorth,0,400\nNorth,100,0",
        offers=OFFERS + "G,A,50,0,Us\nH,A,35,0,Them",
        reference_levels="resource,going forward cost\nG,40\nH,40",
    )
    monkeypatch.setattr(rivals, "_MOST_IN_A_TURN", 40)
    ended = pra.strategy(case, "Us", rivals=["Them"]).after_responses
    assert (ended["settled"].tolist(), ended["profit_usd"].tolist()) == (["yes"] * 2, approx([360_000] * 2, rel=0.03))


def test_it_says_why_an_offer_is_flagged():
    """Prairie Energy lifts the price by leaving out more than 50 MW, and asks no more than its reference levels."""
    summary = pra.strategy(CASES / "market_power", "Prairie Energy").summary
    assert "The conduct test flags the MW that it leaves out." in summary
