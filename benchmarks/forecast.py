"""Score pra forecast, and time it: python -m benchmarks.forecast [backtests] [coverage] [speed]

The back-tests and the speed need MISO's postings in ../shared.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pra

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
PARAMETERS = SHARED / "data" / "miso" / "parameters"
SCORED_SEASONS = ["summer", "fall"]
SCORED_ZONE = "Z4"
LIMITS = ["lcr_mw", "cil_mw", "cel_mw"]


def posting(year):
    return SHARED / "cases" / f"miso_{year.replace('/', '_')}_posting"


def parameters(name, year):
    table = pd.read_csv(PARAMETERS / f"{name}.csv")
    return table[table["planning_year"] == year]


def known_before(year):
    """CONE, any Net CONE, and the PRM."""
    cone = parameters("cone", year)
    cone = cone.loc[cone["zone"].str.match(r"Z\d"), ["zone", "cone_usd_mw_year", "net_cone_usd_mw_year"]]
    prm = parameters("reserve_margins", year)
    return {
        "settings": {"planning_year": year},
        "seasons": prm.loc[prm["season"].isin(SCORED_SEASONS), ["season", "prm_pct"]],
        "zones": cone.dropna(axis=1),
    }


def backtests():
    """Each one's name, last year, and what is known of the year that is scored."""
    known = known_before("2025/26")
    limits = parameters("zonal_results", "2025/26")[["zone", "season", *LIMITS]]
    known["zones"] = limits.merge(known["zones"], on="zone")
    known["demand_curves"] = pd.read_csv(posting("2025/26") / "demand_curves.csv")
    system = parameters("system_results", "2025/26").query("area == 'System'")
    with_offered = known | {"seasons": known["seasons"].merge(system[["season", "offered_mw"]])}
    later = known_before("2026/27")
    in_january = later | {"seasons": later["seasons"].assign(initial_prmr_mw=[137_500, np.nan])}
    return [
        ("CONE, PRM, limits and curves", "2024/25", known),
        ("The same, and the true offered MW", "2024/25", with_offered),
        ("CONE, Net CONE and PRM", "2025/26", later),
        ("The same, and January's summer PRMR", "2025/26", in_january),
    ]


def outlook_prices(last_year, case, known):
    """The second baseline: pra outlook with the same figures, on the steps of version 0.2."""
    year = known["settings"]["planning_year"]
    rows = []
    for row in known["seasons"].to_dict("records"):
        change = {"season": row["season"], "operation": "set"}
        rows.append(change | {"table": "seasons", "column": "prm_pct", "value": row["prm_pct"]})
        if pd.notna(row.get("initial_prmr_mw")):
            peak_mw = row["initial_prmr_mw"] / (1 + row["prm_pct"] / 100)
            rows.append(change | {"table": "load", "value": peak_mw})
        if pd.notna(row.get("offered_mw")):
            in_plans = case.offers.query(f"season == '{row['season']}' and kind in ['frap', 'opt_out']")
            rows.append(change | {"table": "supply", "value": row["offered_mw"] - in_plans["mw"].sum()})
    for row in known["zones"].to_dict("records"):
        change = {"table": "zones", "operation": "set", "zone": row["zone"]}
        rows.append(change | {"column": "cone_usd_mw_year", "value": row["cone_usd_mw_year"]})
        rows += [change | {"column": c, "value": row[c], "season": row["season"]} for c in LIMITS if c in row]
    if "net_cone_usd_mw_year" in known["zones"]:
        before = parameters("cone", last_year).set_index("zone")["net_cone_usd_mw_year"]
        zones = known["zones"].merge(case.zones[["zone", "subregion"]].drop_duplicates())
        for subregion, net_cone in zones.groupby("subregion")["net_cone_usd_mw_year"].mean().items():
            factor = net_cone / before[subregion]
            rows.append({"table": "net_cone", "operation": "scale", "subregion": subregion, "value": factor})
    rolled = case.what_if(pd.DataFrame(rows).assign(planning_year=year), years=2)
    if "demand_curves" in known:
        unscored = rolled.zones[~rolled.zones["season"].isin(SCORED_SEASONS)][["subregion", "season"]].drop_duplicates()
        stand_ins = unscored.rename(columns={"subregion": "curve"}).assign(mw=1.0, price_usd_mw_day=1.0)
        curves = pd.concat([known["demand_curves"], stand_ins])
        rolled = rolled.replace(demand_curves=curves, settings={"demand": "curves", "curve_shape": "linear"})
    return pra.clear(rolled).zones.query("zone == @SCORED_ZONE").set_index("season")["acp"]


def pinball(actual, low, middle, high):
    """The mean loss of the 10th, 50th and 90th percentiles. A single figure stands for all three."""
    quantiles = zip((0.1, 0.5, 0.9), (low, middle, high), strict=True)
    return np.mean([np.maximum(level * (actual - q), (level - 1) * (actual - q)) for level, q in quantiles], axis=0)


def backtest_rows():
    rows = []
    for name, last_year, known in backtests():
        year = known["settings"]["planning_year"]
        case = pra.build(posting(last_year))
        prices = pra.forecast(case, known).prices.query("zone == @SCORED_ZONE").set_index("season")
        actual = parameters("prices", year).query("zone == @SCORED_ZONE").set_index("season")["acp_usd_mw_day"]
        outlook = outlook_prices(last_year, case, known)
        for season in SCORED_SEASONS:
            band = prices.loc[season, ["p10_acp", "p50_acp", "p90_acp", "last_acp"]].to_dict()
            rows.append({"known": name, "season": f"{season} {year[:4]}", "actual": actual[season], **band})
            rows[-1]["outlook"] = outlook[season]
    return pd.DataFrame(rows)


def score_backtests():
    rows = backtest_rows()
    print("| Season | Known | Actual | Median | 80% band | Last year's price | `pra outlook` |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for row in rows.itertuples():
        cells = f"${row.actual:,.2f} | ${row.p50_acp:,.0f} | ${row.p10_acp:,.0f} to ${row.p90_acp:,.0f}"
        print(f"| {row.season.capitalize()} | {row.known} | {cells} | ${row.last_acp:,.2f} | ${row.outlook:,.0f} |")
    print("\n| Known | Method | Mean error of the median | Typical factor | In the band | Pinball loss |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    is_more = rows["known"].str.startswith("The same")
    for label, some in (("The first of each pair", rows[~is_more]), ("The second", rows[is_more])):
        actual = some["actual"]
        for method, columns in (
            ("`pra forecast`", ["p10_acp", "p50_acp", "p90_acp"]),
            ("Last year's price", ["last_acp"] * 3),
            ("`pra outlook`", ["outlook"] * 3),
        ):
            low, middle, high = (some[column] for column in columns)
            factor = np.exp(np.abs(np.log(middle / actual)).mean())
            inside = f"{actual.between(low, high).sum()} of {len(some)}" if low.ne(high).any() else "No band"
            loss = pinball(actual, low, middle, high).mean()
            error = (middle - actual).abs().mean()
            print(f"| {label} | {method} | ${error:,.0f} | {factor:.1f} | {inside} | ${loss:,.1f} |")


def made_up_year(central, own, random):
    """One year from the model that docs/forecast.md states. It shares no code with the forecast's draws."""
    offers, lses, zones, curves = central.offers, central.lses, central.zones, central.demand_curves
    seasons = central.seasons.set_index("season")

    def by_season():
        return dict(zip(seasons.index, (random.normal() + random.normal(size=len(seasons))) / 2**0.5, strict=True))

    def zone_prmr_mw():
        prmr_mw = lses["peak_mw"] * (1 + lses["season"].map(seasons["prm_pct"]) / 100)
        return (
            prmr_mw.groupby([lses["season"], lses["zone"]]).sum().loc[zip(zones["season"], zones["zone"], strict=True)]
        )

    before_mw = zone_prmr_mw().to_numpy()
    for season, shock in by_season().items():
        peak_mw = lses.loc[lses["season"] == season, "peak_mw"]
        others = peak_mw[lses["lse"] != own]
        lses.loc[others.index, "peak_mw"] *= 1 + 0.01952 * 0.25**0.5 * shock * peak_mw.sum() / others.sum()
    growth = zones.assign(before=before_mw, after=zone_prmr_mw().to_numpy())
    totals = growth.groupby(["season", "subregion"])[["before", "after"]].sum()
    stretch = (totals["after"] / totals["before"]).loc[zip(curves["season"], curves["curve"], strict=True)]
    curves["mw"] *= stretch.to_numpy()
    zones["lcr_mw"] *= growth["after"] / growth["before"] * random.normal(1, 0.03, len(zones))
    zones["lcr_mw"] *= np.where(random.random(len(zones)) < 0.3, 0.8, 1.0)
    for limit in ("cil_mw", "cel_mw"):
        zones[limit] *= np.exp(random.normal(0, 0.2, len(zones)))

    is_others = offers["participant"] != own
    in_market = is_others & offers["kind"].isin(["offer", "self_schedule"])
    split = offers["zone"].map({zone: random.normal(1, 0.02) for zone in offers["zone"].unique()})
    for season, shock in by_season().items():
        now = offers["season"] == season
        total_mw = offers.loc[now & in_market, "mw"].sum() + 0.01952 * 0.75**0.5 * shock * offers.loc[now, "mw"].sum()
        shares = (offers["mw"] * split)[now & in_market]
        offers.loc[now & in_market, "mw"] = total_mw * shares / shares.sum()
    pivot = np.exp(6.0317 - 0.53674 * 5.9508)
    level = offers["season"].map({season: np.exp(0.865 * shock) for season, shock in by_season().items()})
    prices = pivot * (offers["price_usd_mw_day"] / pivot) ** np.exp(random.normal(0, 0.16)) * level
    cone = zones.groupby("zone")["cone_usd_mw_year"].max()
    lowest_outside = zones.groupby("subregion")["cone_usd_mw_year"].max().min()
    cap = offers["zone"].map(cone).fillna(lowest_outside) / offers["season"].map(seasons["days"])
    offers.loc[is_others, "price_usd_mw_day"] = np.minimum(prices, cap)[is_others]
    return central.replace(offers=offers, lses=lses, zones=zones, demand_curves=curves)


def score_coverage(years=300):
    own = "My utility"
    forecast = pra.forecast(ROOT / "auction_cases" / "made_up_posting", {"settings": {"planning_year": "2026/27"}})
    bands = forecast.prices
    inside = []
    for year in range(years):
        case = made_up_year(forecast.case, own, np.random.default_rng(year))
        acp = bands.merge(pra.clear(case).zones[["season", "zone", "acp"]])["acp"]
        inside.append(acp.between(bands["p10_acp"] - 1e-6, bands["p90_acp"] + 1e-6))
    by_year = 100 * np.mean(inside, axis=1)
    by_place = 100 * np.mean(inside, axis=0)
    print(
        f"Over {years} made-up years, the 80% band held {by_year.mean():.1f}% of the prices, with a standard error of "
        f"{by_year.std() / years**0.5:.1f}. By zone and season, it held {by_place.min():.0f}% to {by_place.max():.0f}%."
    )


def seconds(job, *arguments, **options):
    start = time.process_time()
    result = job(*arguments, **options)
    return time.process_time() - start, result


def time_forecast(case, known, party, seeds):
    """Its processor time in clears, with and without their ranges, and how far apart the seeds' medians lie."""
    plain = case.replace(offers=case.offers.assign(price_is_assumed=None))
    pra.forecast(case, known, draws=2)  # its imports are no part of the run
    ratios, medians = [], []
    for seed in range(seeds):
        clears_s = [np.median([seconds(pra.clear, one)[0] for _ in range(5)]) for one in (case, plain)]
        forecast_s, forecast = seconds(pra.forecast, case, known, party=party, seed=seed)
        ratios.append(forecast_s / np.array(clears_s))
        medians.append(forecast.prices["p50_acp"])
    moved = np.ptp(medians, axis=0)
    moved_pct = np.where(moved > 1, 100 * moved / np.min(medians, axis=0), 0.0)
    return *np.median(ratios, axis=0), moved_pct.max()


def time_forecasts(seeds=3):
    print("| Forecast | Offers | In `pra.clear` | In clears that give no ranges | Widest gap between seeds' medians |")
    print("| --- | ---: | ---: | ---: | ---: |")
    chosen = [backtests()[0], ("A year alone", "2024/25", {"settings": {"planning_year": "2025/26"}}), backtests()[2]]
    for name, last_year, known in chosen:
        case = pra.build(posting(last_year), fleet=SHARED / "data" / "miso" / "fleet_eia860.csv")
        party = "My utility" if last_year == "2025/26" else "Z6"
        clears, plain_clears, moved_pct = time_forecast(case, known, party, seeds)
        cells = f"{len(case.offers):,} | {clears:,.0f} | {plain_clears:,.0f} | {moved_pct:.1f}%"
        print(f"| From {last_year}: {name} | {cells} |", flush=True)


if __name__ == "__main__":
    parts = {"coverage": score_coverage, "backtests": score_backtests, "speed": time_forecasts}
    for part in sys.argv[1:] or parts:
        parts[part]()
