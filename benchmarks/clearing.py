"""Clearing, reading and the whole command, on the full-size case and on ten times its offers.

python -m benchmarks.clearing [command], where that word times the whole command alone.
"""

import os
import sys
import tempfile
from pathlib import Path

import pra
from auction_cases.make_full_size import make_tables
from benchmarks.measure import medians, peak_mb, processor_time, python
from benchmarks.plain_pulp import clear_season, season_data

FULL_SIZE = Path(__file__).resolve().parents[1] / "auction_cases" / "full_size"


def clear(case, solver="highs"):
    result = pra.clear(case, solver)
    return result.zones, result.subregions, result.transfers, result.awards


def main(folder):
    linear, big_linear = pra.read_case(FULL_SIZE), pra.Case(**make_tables(offer_multiple=10))
    step, big = (case.replace(settings={"curve_shape": "step"}) for case in (linear, big_linear))
    data = [season_data(step, season) for season in step.seasons["season"]]
    theirs = [price for season in data for price in clear_season(season).values()]
    apart = (pra.clear(step).subregions["price"] - theirs).abs().max()
    print(
        f"{len(step.offers):,} and {len(big.offers):,} offer rows. The peer's prices are within ${apart:.6f} of ours."
    )
    t = medians(
        15,
        clock=processor_time,
        peer=lambda: [clear_season(season) for season in data],
        step=lambda: clear(step),
        linear=lambda: clear(linear),
        big=lambda: clear(big),
        big_linear=lambda: clear(big_linear),
    )
    print(
        f"Steps: {t['step'] * 1e3:.1f} ms, PuLP with CBC {t['peer'] * 1e3:.0f} ms: {t['peer'] / t['step']:.1f}x faster"
    )
    print(f"Linear: {t['linear'] * 1e3:.1f} ms, {t['linear'] / t['step']:.2f}x the time of steps")
    print(f"Ten times the offers: {t['big'] / t['step']:.1f}x (steps), {t['big_linear'] / t['linear']:.1f}x (linear)")
    _files(folder, linear, big_linear)


def _files(folder, case, big):
    for suffix in ("", ".xlsx"):
        small, large = case.save(folder / f"small{suffix}"), big.save(folder / f"large{suffix}")
        t = medians(3, small=lambda p=small: pra.read_case(p), large=lambda p=large: pra.read_case(p))
        base = peak_mb("import pra; pra.read_case")
        mb = [peak_mb(f"import pra; pra.read_case({str(path)!r})") - base for path in (small, large)]
        print(
            f"Reading {suffix or 'CSV'}: {t['small']:.2f} s and {mb[0]:.0f} MB over the imports. "
            f"Ten times the offers: {t['large'] / t['small']:.1f}x the time, {mb[1] / mb[0]:.1f}x the memory"
        )
    code = f"import pra; r = pra.clear(pra.read_case({str(folder / 'large')!r})); r.zones, r.awards"
    print(f"Peak memory at ten times the offers: {peak_mb(code):.0f} MB to read and clear, ", end="")
    workbook = f"{code}; r.to_excel({str(folder / 'out.xlsx')!r})"
    print(f"{peak_mb(workbook):.0f} MB with the workbook")


def command(folder):
    """An installed package has its bytecode, so the first turn may write it, and is not counted."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    workbook = pra.read_case(FULL_SIZE).save(folder / "case.xlsx")
    t = medians(
        5,
        clock=processor_time,
        help=lambda: python("-m", "pra", "--help"),
        imports=lambda: python("-c", "import pandas, highspy, openpyxl"),
        folder=lambda: python("-m", "pra", "clear", FULL_SIZE, "--out", folder / "out.xlsx"),
        workbook=lambda: python("-m", "pra", "clear", workbook, "--out", folder / "out.xlsx"),
        workpapers=lambda: python("-m", "pra", "clear", FULL_SIZE, "--workpapers", "--out", folder / "out.xlsx"),
    )
    print(f"pra --help: {t['help']:.2f} s")
    print(f"With --workpapers: {t['workpapers']:.2f} s, {t['workpapers'] / t['folder']:.2f}x the plain command")
    for form in ("folder", "workbook"):
        print(f"From a {form}: {t[form]:.2f} s, {t[form] / t['imports']:.1f}x the imports ({t['imports']:.2f} s)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if "command" not in sys.argv:
            main(Path(scratch))
        command(Path(scratch))
