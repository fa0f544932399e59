"""Speed and memory of the loss-of-load study. Run: python -m benchmarks.lole

The peer is gen-adequacy (pip install gen-adequacy), which also supplies RTS-79. PRAS's system and the run
at MISO's size need ../shared/data, which is not shipped.
"""

import json
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import pra
from benchmarks.miso_study import miso_tables
from pra.adequacy.simulation.simulator import LOLH, Simulator
from pra.parallel import Pool
from tests.support.studies import RTS_FORECAST_ERRORS, index, pras_study

ROOT = Path(__file__).resolve().parents[1]
MISO_DATA, PRAS_DATA = (ROOT.parent / "shared" / "data" / name for name in ("miso", "pras/cases.json"))
PEER_YEARS, OUR_YEARS, ROUNDS = 1_000, 40_000, 3


def rts79(system) -> pra.Study:
    units = [
        (f"U{g}_{n}", group.unit_capacity, 1 / group.unit_fail_rate, 1 / group.unit_repair_rate)
        for g, group in enumerate(system.gen_list)
        for n in range(group.unit_count)
    ]
    load = pd.DataFrame({"hour": 1 + np.arange(len(system.load_profile)), "load_mw": system.load_profile})
    return pra.Study(units=pd.DataFrame(units, columns=["unit", "mw", "mttf_h", "mttr_h"]), load=load)


def against_published(name: str, study: pra.Study, **published: float) -> None:
    result = pra.lole(study, samples=200_000)
    for metric, value in published.items():
        mean, error = index(result, metric)
        print(f"{name}, {metric}: {mean:.6g} +/- {error:.2g} against {value:g}, {(mean - value) / error:+.1f} errors")


def elcc_against_convolution(study: pra.Study) -> None:
    for (mw, mttf_h, mttr_h), exact_mw in {(100, None, 0): 100.0, (400, 1100, 150): 260.55}.items():
        added = pd.DataFrame({"unit": ["New"], "mw": mw, "mttf_h": mttf_h, "mttr_h": mttr_h})
        found = pra.lole(study.replace(units=pd.concat([study.units, added])), samples=20_000, elcc="New").elcc.iloc[0]
        print(f"ELCC of {mw} MW: {found['elcc_mw']:.2f} +/- {found['standard_error']:.2f} against {exact_mw:.2f}")


def against_peer(system, study: pra.Study) -> None:
    """The two take turns on one core, and each keeps its best round. The peer finds only LOLH."""
    peer_s, our_s, peer_lolh, rng = [], [], [], np.random.default_rng(0)
    for seed in range(ROUNDS):
        start = time.process_time()
        peer_lolh += [(system.generation_trace(rng=rng) < system.load_profile).sum() for _ in range(PEER_YEARS)]
        peer_s.append((time.process_time() - start) / PEER_YEARS)
        start = time.process_time()
        ours = pra.lole(study, samples=OUR_YEARS, seed=seed).metrics.set_index("metric").loc["lolh_hours"]
        our_s.append((time.process_time() - start) / OUR_YEARS)
    speed, peer_error = min(peer_s) / min(our_s), np.std(peer_lolh, ddof=1) / np.sqrt(len(peer_lolh))
    variances = np.var(peer_lolh, ddof=1) / (ours["standard_error"] ** 2 * OUR_YEARS)
    print("RTS-79 on one core")
    print(f"  gen-adequacy {1 / min(peer_s):9,.0f} years/s   LOLH {np.mean(peer_lolh):.2f} +/- {peer_error:.2f}")
    print(f"  pra          {1 / min(our_s):9,.0f} years/s   LOLH {ours['value']:.2f} +/- {ours['standard_error']:.2f}")
    print(f"  pra is {speed:.0f} times as fast, and {speed * variances:.0f} times at equal precision")
    at_the_prmr(study, min(peer_s))


def at_the_prmr(study: pra.Study, peer_s: float) -> None:
    """One pass of focused samples. The peer's are plain, so their variance is that of many plain samples of ours."""
    added_mw = pra.lole(study, prmr=True).requirements["adjustment_mw"].to_numpy()[:, None, None]
    system, cell, seconds = study._inputs.model.system, (-1, 0, -1, LOLH), []
    plain = Simulator(system, 400_000, 0, Pool()).tally(added_mw, "")
    for seed in range(ROUNDS):
        start = time.process_time()
        focused = Simulator(system, 10_000, seed, Pool(), focused=True).tally(added_mw, "")
        seconds.append((time.process_time() - start) / focused.samples)
    gain = plain.standard_error[cell] ** 2 * plain.samples / (focused.standard_error[cell] ** 2 * focused.samples)
    print(f"  focused      {1 / min(seconds):9,.0f} years/s   each worth {gain:.0f} plain ones for LOLH at the PRMR")
    print(f"  there, pra is {gain * peer_s / min(seconds):.0f} times as fast at equal precision")


def memory(study: pra.Study) -> None:
    for samples in (2_000, 20_000, 200_000):
        tracemalloc.start()
        pra.lole(study, samples=samples)
        print(f"  {samples:7,} samples: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB allocated at the peak")
        tracemalloc.stop()


def miso_size(samples: int) -> None:
    """The whole command in its own process, from reading the files to writing the case."""
    with tempfile.TemporaryDirectory() as scratch:
        study, case = Path(scratch, "study"), Path(scratch, "case")
        study.mkdir()
        for name, table in (tables := miso_tables(MISO_DATA)).items():
            table.to_csv(study / f"{name}.csv", index=False)
        options = ["--json", "--samples", str(samples), "--workers", "1", "--save-case", str(case)]
        start = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, "-m", "pra", "curves", str(study), *options], cwd=ROOT, stdout=subprocess.PIPE, check=True
        )
        seconds, found = time.perf_counter() - start, json.loads(ran.stdout)
        prices = pra.clear(pra.read_case(case)).subregions
    print(f"MISO's size on one core: {len(tables['units']):,} units, {len(tables['load']):,} rows of load")
    print(f"  {samples:,} samples, {len(found['scaling'])} curves: {seconds:.0f} s, {children_usage()}")
    columns = ["season", "peak_mw", "adjustment_mw", "prmr_mw", "prmr_standard_error_mw", "prm_pct", "risk_days"]
    print(pd.DataFrame(found["requirements"])[columns].round(3).to_string(index=False))
    print(prices.pivot(index="subregion", columns="season", values="price").round(2).to_string())


def children_usage() -> str:
    if sys.platform == "win32":
        return "memory is not measured on Windows"
    import resource

    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_mb = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return f"{used.ru_utime + used.ru_stime:.0f} s of processor time, {peak_mb:,.0f} MB resident at the peak"


def main(miso_samples: int = 5_000) -> None:
    try:
        from gen_adequacy import ieee_rts
    except ImportError:
        print("RTS-79 is skipped: it needs pip install gen-adequacy")
    else:
        study = rts79(system := ieee_rts())
        against_published("RTS-79", study, lole_days=1.36886, lolh_hours=9.39418, eue_mwh=1176)
        against_published("With 2% load error", study.replace(forecast_errors=RTS_FORECAST_ERRORS), lole_days=1.45110)
        elcc_against_convolution(study)
        against_peer(system, study)
        memory(study)
    if PRAS_DATA.is_file():
        three = pras_study(json.loads(PRAS_DATA.read_text())["threenode"])
        against_published("PRAS's three areas", three, lolh_hours=1.3756, eue_mwh=12.12885)
    if MISO_DATA.is_dir():
        miso_size(miso_samples)
    else:
        print("The run at MISO's size is skipped: it needs ../shared/data/miso")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
