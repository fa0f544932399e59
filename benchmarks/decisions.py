"""Time each decision on the full-size case, as a user runs it: python -m benchmarks.decisions [WORD ...]

The peer is pra.clear, which a planner would call in a loop without these commands. A WORD picks the rows that have it.
"""

import os
import random
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import pra
from benchmarks.measure import medians, python

CASE = Path(__file__).parents[1] / "auction_cases" / "full_size"
STUDIES, MERCHANT = CASE / "studies", ["--participant", "Merchant A"]
RISK = ["--scenarios", STUDIES / "risk.csv"]


def with_costs(case, count, folder):
    """Merchant A's largest units get made-up costs, on both sides of what a MW earns."""
    rng, mw = random.Random(0), case.offers.query("participant == 'Merchant A'").groupby("resource")["mw"].sum()
    names = mw.nlargest(count).index
    costs = {"resource": names, "going_forward_usd_kw_year": [rng.randint(10, 45) for _ in names]}
    return case.replace(unit_costs=pd.DataFrame(costs)).save(folder / f"{count}_units")


def runs(case, folder):
    """Each command, what it is asked, and its arguments."""
    twelve, fleet = (with_costs(case, count, folder) for count in (12, 81))
    return [
        ("retire", "12 units", [twelve, *MERCHANT]),
        ("retire", "12 units, 40 scenarios", [twelve, *MERCHANT, *RISK]),
        ("retire", "81 units", [fleet, *MERCHANT]),
        ("strategy", "A merchant alone", [CASE, *MERCHANT]),
        ("strategy", "A utility with load", [CASE, "--participant", "Alder Electric"]),
        ("strategy", "A merchant, 40 scenarios", [CASE, *MERCHANT, *RISK, "--tail-weight", 0.5]),
        ("strategy", "A merchant and two rivals", [CASE, *MERCHANT, "--rival", "Merchant B", "--rival", "Merchant D"]),
        ("elect", "With growth, 40 scenarios", [CASE, "--lse", "Birch Municipal", "--growth", 1, *RISK]),
        ("outlook", "20 years, 100 draws", [CASE, STUDIES / "years_ahead.csv", "--years", 20]),
    ]


def finding(workbook):
    sheets = pd.read_excel(workbook, sheet_name=None)
    if "search" in sheets:
        search = sheets["search"].iloc[0]
        return f"{search['plans_tried']:,} plans, {'exact' if search['exact'] == 'yes' else 'not proven best'}"
    if len(sheets.get("after_responses", ())):
        return "The offers settled" if sheets["after_responses"]["settled"][0] == "yes" else "The offers did not settle"
    if len(sheets.get("bounds", ())):
        sums = sheets["bounds"].groupby("strategy")[["gap_usd", "profit_usd"]].sum()
        gap, unflagged = (sums["gap_usd"] / sums["profit_usd"].abs())[["best", "best unflagged"]]
        return f"Gap to the bound: {gap:.2%} of profit, and {unflagged:.2%} for unflagged offers"
    return ""


def clocks():
    """Seconds by the clock, and those that child processes have had of the processors. Windows gives 0 for those."""
    return time.perf_counter(), os.times().children_user + os.times().children_system


def main(words):
    case = pra.read_case(CASE)
    year_s = medians(5, clear=lambda: pra.clear(case))["clear"]
    busy_year_s = medians(15, clock=time.process_time, clear=lambda: pra.clear(case))["clear"]
    print(f"pra.clear takes {year_s:.3f} s for the year. Each command's time includes its start and its workbook.\n")
    print("| Command | Question | Time | Processor time | In clears | In clears, by processor time | Result |")
    print("| --- | --- | ---: | ---: | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for number, (command, question, arguments) in enumerate(runs(case, Path(folder))):
            if all(word in f"{command} {question}" for word in words):
                workbook, before = Path(folder, f"{number}.xlsx"), clocks()
                python("-m", "pra", command, *arguments, "--out", workbook)
                seconds, busy = (now - then for now, then in zip(clocks(), before, strict=True))
                cells = f"`pra {command}`", question, f"{seconds:.0f} s", f"{busy:.0f} s"
                clears = f"{seconds / year_s:,.0f}", f"{busy / busy_year_s:,.0f}"
                print("|", " | ".join([*cells, *clears, finding(workbook)]), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
