"""Each dollar figure in the planners' guide, worked out again by clearing that case alone.

tests/test_docs.py checks that the commands print what the guide shows. Nothing here calls them.
"""

import itertools
import re

import pandas as pd
from pytest import approx

import pra
from tests.support.markets import CASES, ROOT, values

US = "My utility"
MW = {"River coal": 900, "Valley combined cycle": 480, "Ridge peaker": 150, "New peaker": 300}
COST = {"River coal": 68_000, "Valley combined cycle": 21_000, "Ridge peaker": 52_000, "New peaker": 95_000}
GIVEN = [0, 45, 115, *COST.values()]


class Year:
    def __init__(self, case, offers=None, **tables):
        result = pra.clear(case.replace(offers=case.offers if offers is None else offers, unit_costs=None, **tables))
        days = values(result.case.seasons, "season", "days")
        self.bill = values(result.party_totals.groupby("party", as_index=False)["net_usd"].sum(), "party", "net_usd")[
            US
        ]
        self.z6 = values(result.zones.query("zone == 'Z6'"), "season", "acp")
        self.z6_usd_mw = sum(self.z6[season] * days[season] for season in days)
        zones = result.zones.fillna({"initial_prmr_mw": 0})
        shares = zones["initial_prmr_mw"] / zones.groupby("season")["initial_prmr_mw"].transform("sum")
        self.mean_acp = (zones["acp"] * shares * zones["season"].map(days)).sum() / sum(days.values())
        awards = result.awards.query("participant == @US")
        mw_days = awards["cleared_mw"] * awards["season"].map(days)
        self.earns = (mw_days * awards["season"].map(self.z6)).groupby(awards["resource"]).sum()
        self.mw = awards.groupby("season")["cleared_mw"].sum()
        self.cost = self.bill + 45 * mw_days[awards["resource"] == "Ridge peaker"].sum()


def what_if_and_units(case):
    new = pd.DataFrame([{"resource": "New peaker", "zone": "Z6", "mw": 300, "price_usd_mw_day": 0, "participant": US}])
    offers = pd.concat([case.offers, new])
    plans = [frozenset(kept) for size in range(5) for kept in itertools.combinations(MW, size)]
    years = {plan: Year(case, offers[~offers["resource"].isin(set(MW) - plan)]) for plan in plans}
    today, best = frozenset(MW) - {"New peaker"}, frozenset({"Valley combined cycle"})
    base, no_coal = years[today], years[today - {"River coal"}]
    yield from (base.z6["summer"], no_coal.z6["summer"], base.bill, no_coal.bill, no_coal.bill - base.bill)
    yield from (years[best].z6_usd_mw / 365, years[best].z6_usd_mw / 1000)
    saved = sum(COST[unit] * MW[unit] - base.earns[unit] for unit in today - best)
    gain = base.bill - years[best].bill + sum(COST[unit] * MW[unit] for unit in today - best)
    yield from (years[best].z6["summer"], saved - gain)
    for bought_mw, judged in ((0, today), (300, {"New peaker"})):
        profit = {
            plan: bought_mw * (year.z6_usd_mw - 115 * 365) - year.bill - sum(COST[unit] * MW[unit] for unit in plan)
            for plan, year in years.items()
            if bought_mw or plan <= today
        }
        assert max(profit, key=profit.get) == best
        yield profit[best] - profit[today]
        for unit in judged:
            with_it, without = (
                max(usd for plan, usd in profit.items() if (unit in plan) == on) for on in (True, False)
            )
            yield COST[unit] + (with_it - without) / MW[unit]
            yield years[best | {unit}].earns[unit] / MW[unit]


def offers_in_fall(case):
    peaker = case.offers["resource"] == "Ridge peaker"
    rest, row, base = case.offers[~peaker], case.offers[peaker], Year(case)
    others = [row.assign(season=season) for season in ("summer", "winter", "spring")]
    for mw in (150, 100):  # self-scheduled, and with the 50 MW left out that the conduct test allows
        yield (
            Year(case, pd.concat([rest, *others, row.assign(season="fall", mw=mw, price_usd_mw_day=0)])).cost
            - base.cost
        )


def elections(case):
    yield Year(case).cost
    own = case.offers.query("participant == @US").sort_values(["zone", "price_usd_mw_day"], ascending=[False, True])
    for kind, adder_pct in (("frap", 0), ("opt_out", 2)):
        rows = [case.offers.query("participant != @US")]
        for season, prm_pct in values(case.seasons, "season", "prm_pct").items():
            plan_mw = (1400 * (1 + (prm_pct + adder_pct) / 100) - own["mw"].cumsum() + own["mw"]).clip(0, own["mw"])
            rows.append(own.assign(season=season, mw=own["mw"] - plan_mw))
            rows.append(own.assign(season=season, mw=plan_mw, price_usd_mw_day=0, kind=kind, lse=US, load_zone="Z6"))
        lses = case.lses
        if adder_pct:
            lses.loc[lses["lse"] == US, ["election", "adder_pct"]] = "opt_out", adder_pct
        yield Year(case, pd.concat(rows), lses=lses).cost


def in_2027(case):
    growth, curves, seasons = 1.005**2, case.demand_curves, case.seasons
    return Year(
        case,
        case.offers.query("resource != 'River coal'"),
        lses=case.lses.assign(peak_mw=case.lses["peak_mw"] * growth),
        zones=case.zones.assign(initial_prmr_mw=None),
        demand_curves=curves.assign(mw=curves["mw"] * growth),
        seasons=seasons.assign(days=seasons["days"] + (seasons["season"] == "winter")),  # February 2028 has 29 days
        settings={"planning_year": "2027/28"},
    )


def test_each_figure_in_the_guide_is_that_of_its_own_case():
    case, page = pra.build(CASES / "made_up_posting"), (ROOT / "docs" / "planners.md").read_text(encoding="utf-8")
    cleared = [*what_if_and_units(case), *offers_in_fall(case), *elections(case)]
    cleared += [figure for year in (Year(case), in_2027(case)) for figure in (year.bill, year.mean_acp)]
    likely_ranges = r" \(likely [^)]*\)|\$[\d,]+ to \$[\d,]+(?=   no\n)"  # in a sentence, or in the table of units
    without_ranges = re.sub(likely_ranges, "", page)  # tests/ranges holds those
    shown = re.findall(r"\$([\d,]*\d(?:\.\d+)?)( million)?", without_ranges)
    assert len(shown) > 30
    for figure, millions in shown:
        usd = float(figure.replace(",", "")) * (1e6 if millions else 1)
        half_a_digit = 0.51 * 10.0 ** -len(figure.partition(".")[2]) * (1e6 if millions else 1)
        slack = max(half_a_digit, 0.05) if usd > 1e5 else half_a_digit  # a ledger rounds each of its lines
        assert any(usd == approx(other, abs=slack) for other in [*GIVEN, *cleared]), figure
    assert f"{Year(case).mw['fall']:,.0f} MW clear" in page
    assert f"{1400 * 1.005**2 * 1.255 - (480 + 60 + 150):,.0f} MW below" in page
