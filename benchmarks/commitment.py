"""Unit commitment: the time to a 1% gap beside Egret on the same solver, and costs beside published ones.

    python -m benchmarks.commitment [speed] [pglib] [egret]

With no argument it runs `speed`. Egret needs gridx-egret and highspy, in this Python or in the one that the
environment variable EGRET_PYTHON names.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pra
from tests.support.commitments import egret_market

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "commitment"
PGLIB = {  # the best reported cost, and the reported bound
    "rts_gmlc/2020-07-06": (3_729_194.92, 3_728_825.77),
    "rts_gmlc/2020-01-27": (1_230_475.37, 1_230_407.98),
    "ca/2014-09-01_reserves_3": (48_407.91, 48_404.47),
}
EGRET_OPTIMA = {
    "test_case_1": 4_201_915.0173,
    "test_case_2": 5_454_367.7671,
    "test_case_3": 5_999_272.3611,
    "test_case_4": 5_461_120.3231,
    "test_case_5": 6_062_406.3268,
    "tiny_uc_tc_4": 486_110.3333,
}
PEER_LIMIT_S = 150


def _committed(market, **options):
    """Seconds from the file to every price, the cost with any shortage, and the proved gap."""
    start = time.perf_counter()
    totals = pra.commit(market, **options).totals.iloc[0]
    return time.perf_counter() - start, totals["cost_usd"] + totals["shortage_cost_usd"], totals["gap_pct"]


def _peer(path):
    python, script = os.environ.get("EGRET_PYTHON", sys.executable), Path(__file__).with_name("egret_peer.py")
    ran = subprocess.run([python, script, path, "1", str(PEER_LIMIT_S)], capture_output=True, text=True, check=False)
    if ran.returncode:
        print(f"  Egret did not run: {ran.stderr.strip().splitlines()[-1]}")
        return None
    return json.loads(ran.stdout.splitlines()[-1])


def speed():
    """pra's time includes its dispatch and pricing runs. Egret's ends with its schedule."""
    for name in PGLIB:
        path = DATA / "pglib_uc" / f"{name}.json"
        seconds, cost, gap_pct = _committed(path, gap=1)
        print(f"{name}: pra {seconds:.1f} s, ${cost:,.2f}, gap {gap_pct:.2f}%", flush=True)
        if peer := _peer(path):
            gap_pct = 100 * (1 - peer["bound"] / peer["cost"]) if peer["cost"] else float("inf")
            print(
                f"  Egret {peer['seconds']:.1f} s, of which {peer['building']:.1f} s to build, gap {gap_pct:.2f}%. "
                f"pra is {'over ' * (gap_pct > 1)}{peer['seconds'] / seconds:.1f}x faster",
                flush=True,
            )


def pglib():
    for name, (best, bound) in PGLIB.items():
        seconds, cost, gap_pct = _committed(DATA / "pglib_uc" / f"{name}.json", time_limit=110)
        print(
            f"{name}: ${cost:,.2f} in {seconds:.0f} s, {100 * (cost / best - 1):.3f}% above the best reported, "
            f"{'above' if cost >= bound else 'BELOW'} its bound, proved gap {gap_pct:.3f}%",
            flush=True,
        )


def egret():
    for name, optimum in EGRET_OPTIMA.items():
        seconds, cost, gap_pct = _committed(egret_market(DATA / "egret" / f"{name}.json"), gap=0.01, time_limit=120)
        print(
            f"{name}: ${cost:,.2f} in {seconds:.0f} s, {100 * (cost / optimum - 1):.4f}% above the optimum, "
            f"proved gap {gap_pct:.4f}%",
            flush=True,
        )


def main():
    if not DATA.is_dir():
        print("The commitment benchmark needs ../shared/data/commitment, which is not shipped.")
        return
    for part in sys.argv[1:] or ["speed"]:
        {"speed": speed, "pglib": pglib, "egret": egret}[part]()


if __name__ == "__main__":
    main()
