"""The audit's time beside pra clear. With a number, what it finds on that many random markets.

With `report`, whether it finds changed figures in reports. With `ledger`, what can hide in a rounded ledger.
With `solvers`, whether untouched reports pass where the audit has another solver than the one that wrote them.
"""

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pra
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

    counts = Counter(outcome for seed in range(markets) for outcome in trial(seed, in_force=seed // 2 % 2 == 1))
    for name in dict.fromkeys(name for name, _ in counts):
        print(f"{name}: right in {counts[name, True]:,} of {counts[name, True] + counts[name, False]:,}")


def audit_untouched_reports(markets=324):
    from tests.support.faults import KINDS_OF_MARKET, findings_on_another_solver, large_market
    from tests.support.rule_cases import random_case_in_force

    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(markets):
            is_large = seed // 54 % 3 < 2
            kind = KINDS_OF_MARKET[seed % 3] if is_large else "small, under the rules in force"
            case = large_market(seed) if is_large else random_case_in_force(seed)
            findings = findings_on_another_solver(case, seed, Path(folder))
            counts[kind, not findings] += 1
            if findings:
                print(f"seed {seed}: {findings[:3]}", flush=True)
    for kind in dict.fromkeys(kind for kind, _ in counts):
        print(f"{kind}: no finding in {counts[kind, True]:,} of {counts[kind, True] + counts[kind, False]:,}")


def change_figures(most=100):
    from tests.support.faults import edit_is_caught, figures_of_report, with_figure_changed

    rng = random.Random(0)
    frozen = Path(__file__).parents[1] / "tests" / "frozen"
    with tempfile.TemporaryDirectory() as folder:
        result = pra.clear(Path(FULL_SIZE).with_name("opt_out"))
        reports = {
            "this version": result.to_excel(Path(folder, "report.xlsx")),
            "0.2": frozen / "format_2" / "report.xlsx",
            "0.1": frozen / "format_1" / "report.xlsx",
        }
        for version, report in reports.items():
            figures = list(figures_of_report(report))
            caught = Counter()
            for figure in rng.sample(figures, min(most, len(figures))):
                changed = Path(folder, "changed.xlsx")
                context = with_figure_changed(report, figure, rng, changed)
                found = edit_is_caught(None, changed)
                caught[found] += 1
                if not found:
                    print(f"missed {context}", flush=True)
            print(f"{version}: caught {caught[True]:,} of {caught.total():,}, drawn from {len(figures):,}", flush=True)


def round_the_ledger():
    result = pra.clear(case := pra.read_case(FULL_SIZE))
    digits = {"acp": 2, "cleared_mw": 1, "final_prmr_mw": 1}
    tables = {name: getattr(result, name).round(digits) for name in ("zones", "awards", "obligations", "settlement")}
    report = pra.audit(case, tables)
    print(f"findings: {len(report.findings)}")
    print(report.allowances.groupby("item")["could_hide_usd"].max().to_string())


if __name__ == "__main__":
    if not sys.argv[1:]:
        main()
    elif sys.argv[1].isdigit():
        count_findings(int(sys.argv[1]))
    else:
        runs = {"report": change_figures, "ledger": round_the_ledger, "solvers": audit_untouched_reports}
        runs[sys.argv[1]](*map(int, sys.argv[2:]))
