"""Unit commitment: the time to a 1% gap beside Egret on the same solver, and costs beside published ones.

    python -m benchmarks.commitment [speed] [pglib] [egret]

With no argument it runs `speed`, which needs the `benchmark` extra. Each part prints a Markdown table. Its seconds are
processor time, but the time limits are by the clock, so run it on a quiet machine.
"""

import json
import math
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pra
from benchmarks.measure import python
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
    start = time.process_time()
    totals = pra.commit(market, **options).totals.iloc[0]
    return time.process_time() - start, totals["cost_usd"] + totals["shortage_cost_usd"], totals["gap_pct"]


def _peer(path):
    """Egret's seconds, those of them that went to build its model, and its proved gap."""
    printed = python(Path(__file__).with_name("egret_peer.py"), path, 1, PEER_LIMIT_S)
    found = json.loads(printed.splitlines()[-1])
    gap_pct = 100 * (1 - found["bound"] / found["cost"]) if found["cost"] else math.inf
    return found["seconds"], found["building"], gap_pct


def _row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def _heading(*cells):
    print()
    _row(*cells)
    _row("---", *["---:"] * (len(cells) - 1))


def speed():
    """pra's time includes its dispatch and pricing runs. Egret's ends with its schedule, or at its time limit."""
    if not find_spec("egret"):
        print('Egret is not installed. Run: pip install -e ".[benchmark]"')
        return
    _heading("Case", "`pra`", "Its gap", "Egret", "Its gap", "Ratio", "Ratio without Egret's model building")
    for name in PGLIB:
        path = DATA / "pglib_uc" / f"{name}.json"
        seconds, _, gap_pct = _committed(path, gap=1)
        peer_s, building_s, peer_gap_pct = _peer(path)
        over = "over " * (peer_gap_pct > 1)
        peer = f"{over}{peer_s:.1f} s", f"{peer_gap_pct:.2f}%" if math.isfinite(peer_gap_pct) else "no schedule"
        ratios = (f"{over}{taken_s / seconds:.1f}" for taken_s in (peer_s, peer_s - building_s))
        _row(f"`{name}`", f"{seconds:.1f} s", f"{gap_pct:.2f}%", *peer, *ratios)


def pglib():
    _heading("Case", "Cost, $", "Above the best reported", "Above the reported bound", "Proved gap", "Time")
    for name, (best, bound) in PGLIB.items():
        seconds, cost, gap_pct = _committed(DATA / "pglib_uc" / f"{name}.json", time_limit=110)
        above = (f"{100 * (cost / usd - 1):.3f}%" for usd in (best, bound))
        _row(f"`{name}`", f"{cost:,.2f}", *above, f"{gap_pct:.3f}%", f"{seconds:.0f} s")


def egret():
    _heading("Case", "Cost, $", "Above the published optimum", "Proved gap", "Time")
    for name, optimum in EGRET_OPTIMA.items():
        seconds, cost, gap_pct = _committed(egret_market(DATA / "egret" / f"{name}.json"), gap=0.01, time_limit=120)
        above = round(100 * (cost / optimum - 1), 4) + 0.0
        _row(f"`{name}`", f"{cost:,.2f}", f"{above:.4f}%", f"{gap_pct:.4f}%", f"{seconds:.0f} s")


def main():
    if not DATA.is_dir():
        print("The commitment benchmark needs ../shared/data/commitment, which is not shipped.")
        return
    for part in sys.argv[1:] or ["speed"]:
        {"speed": speed, "pglib": pglib, "egret": egret}[part]()


if __name__ == "__main__":
    main()
