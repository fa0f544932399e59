"""Time each decision on the full-size case, as a user runs it: python -m benchmarks.decisions [NAME ...]

The peer is the same case cleared in a loop with pra.clear, which is what a planner would do without these commands.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import pra

CASE = Path(__file__).parents[1] / "auction_cases" / "full_size"
RISK = ["--scenarios", str(CASE / "studies" / "risk.csv")]
MERCHANT = ["--participant", "Merchant A"]
RUNS = {
    "retire": (12, ["retire", *MERCHANT]),
    "retire_risk": (12, ["retire", *MERCHANT, *RISK]),
    "retire_fleet": (81, ["retire", *MERCHANT]),
    "strategy": (0, ["strategy", *MERCHANT]),
    "strategy_utility": (0, ["strategy", "--participant", "Alder Electric"]),
    "strategy_risk": (0, ["strategy", *MERCHANT, *RISK, "--tail-weight", "0.5"]),
    "strategy_rivals": (0, ["strategy", *MERCHANT, "--rival", "Merchant B", "--rival", "Merchant D"]),
    "elect_risk": (0, ["elect", "--lse", "Birch Municipal", "--growth", "1", *RISK]),
}


def with_costs(case, count):
    """Its largest units get made-up costs, on both sides of what a MW earns."""
    rng, mw = random.Random(0), case.offers.query("participant == 'Merchant A'").groupby("resource")["mw"].sum()
    names = mw.nlargest(count).index
    costs = {"resource": names, "going_forward_usd_kw_year": [rng.randint(10, 45) for _ in names]}
    return case.replace(unit_costs=pd.DataFrame(costs))


def finding(tables):
    if "search" in tables:
        return "{plans_tried:,.0f} plans, exact: {exact}".format(**tables["search"][0])
    if tables.get("after_responses"):
        return f"settled: {tables['after_responses'][0]['settled']}"
    if best := [row for row in tables.get("bounds", []) if row["strategy"] == "best"]:
        gap, profit = (sum(row[column] for row in best) for column in ("gap_usd", "profit_usd"))
        return f"profit ${profit:,.0f}, within {gap / abs(profit):.3%} of its bound"
    return ""


def main(names):
    case = pra.read_case(CASE)
    pra.clear(case)
    start = time.perf_counter()
    for _ in range(5):
        pra.clear(case)
    year_s = (time.perf_counter() - start) / 5
    print(f"pra.clear: {year_s:.3f} s for the year")
    for name in names:
        units, arguments = RUNS[name]
        with tempfile.TemporaryDirectory() as folder:
            path = with_costs(case, units).save(Path(folder, "case")) if units else CASE
            start = time.perf_counter()
            ran = subprocess.run(
                [sys.executable, "-m", "pra", *arguments, path, "--json"], capture_output=True, check=True
            )
        seconds = time.perf_counter() - start
        found = finding(json.loads(ran.stdout))
        print(f"{name}: {seconds:.0f} s, or {seconds / year_s:,.0f} calls of pra.clear. {found}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or RUNS)
