"""What the ranges cost, on the made-up posting with its fleet, beside clearing each stack as a case of its own."""

import time
from pathlib import Path

import pandas as pd

import pra
from pra.auction.outcome.outcome import Outcome
from pra.ranges.outcome import clear_with_ranges
from pra.ranges.stacks import Stacks

POSTING = Path(__file__).parents[1] / "auction_cases" / "made_up_posting"


def seconds(job):
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def growth(**more):
    row = {"scenario": "growth", "table": "load", "column": None, "operation": "scale", "value": 1.01}
    return pd.DataFrame([row | more])


def main():
    case = pra.build(POSTING)
    changed = case.what_if(growth())._inputs
    alone = seconds(lambda: Outcome.of(changed, "highs").bills)
    ranged = seconds(lambda: clear_with_ranges(changed, "highs"))
    one_by_one = seconds(lambda: [Outcome.of(stack, "highs").bills for stack in Stacks(changed).cases()])
    print(f"Clearing and settling {len(case.offers):,} offers: {alone:.3f} s")
    print(f"With its ranges: {ranged:.3f} s, which is {ranged / alone:.1f} times that")
    print(f"Each stack as a case of its own: {one_by_one / ranged:.1f} times as long again")
    known = case.replace(offers=case.offers.assign(price_is_assumed="no"))
    draws = growth(sd=0.01, draws=4000)
    plain = seconds(lambda: pra.sweep(known, draws, parties="My utility"))
    swept = seconds(lambda: pra.sweep(case, draws, parties="My utility"))
    print(f"A sweep of 4,000 draws: {plain:.1f} s without ranges, and {swept / plain:.1f} times that with them")


if __name__ == "__main__":
    main()
