"""The audit's time beside pra clear, and what it finds on random markets."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.clearing import FULL_SIZE
from benchmarks.measure import medians, python


def main():
    with tempfile.TemporaryDirectory() as folder:
        report, out = Path(folder, "report.xlsx"), Path(folder, "audit.xlsx")
        t = medians(
            3,
            clear=lambda: python("-m", "pra", "clear", FULL_SIZE, "--out", report),
            audit=lambda: python("-m", "pra", "audit", FULL_SIZE, report, "--out", out),
        )
    print(f"pra audit of the full-size report: {t['audit']:.2f} s, {t['audit'] / t['clear']:.2f}x pra clear")


def count_findings(markets):
    from tests.support.faults import trial  # needs the test extra

    counts = Counter(outcome for seed in range(markets) for outcome in trial(seed))
    for name in dict.fromkeys(name for name, _ in counts):
        print(f"{name}: right in {counts[name, True]:,} of {counts[name, True] + counts[name, False]:,}")


if __name__ == "__main__":
    count_findings(int(sys.argv[1])) if sys.argv[1:] else main()
