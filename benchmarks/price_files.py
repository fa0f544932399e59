"""The memory and time that `pra rents` takes on made-up daily LMP files of MISO's size, beside pandas."""

import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import peak_mb, processor_time
from tests.support.published_files import lmp_day

NODES = 2500
RENTS = """
import pandas as pd, pra
plants = pd.DataFrame({{"zone": ["N1", "N700", "N2400"], "heat_rate_mmbtu_mwh": 10, "fuel_price_usd_mmbtu": 4}})
assert round(pra.rents({path!r}, plants, annualize=True).rents["rent_usd_mw_year"][0]) == 36_500
"""
PANDAS = """
import zipfile, pandas as pd
archive = zipfile.ZipFile({path!r})
whole = pd.concat(pd.read_csv(archive.open(name), skiprows=4) for name in archive.namelist())
whole[whole["Node"].isin(["N1", "N700", "N2400"])]
"""


def write_zip(path, days):
    first = pd.Timestamp("2023-01-01")
    text = lmp_day(first, NODES)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for day in pd.date_range(first, periods=days):
            archive.writestr(f"{day:%Y%m%d}_da_expost_lmp.csv", text.replace("01/01/2023", f"{day:%m/%d/%Y}"))
    return days * len(text) / 1e6


def measured(code, path):
    start = processor_time()
    return peak_mb(code.format(path=str(path))), processor_time() - start


def main(spans):
    with tempfile.TemporaryDirectory() as folder:
        for days in spans:
            path = Path(folder, f"{days}.zip")
            size_mb = write_zip(path, days)
            own_mb, own_s = measured(RENTS, path)
            peer_mb, peer_s = measured(PANDAS, path)
            print(
                f"{days} days of {NODES:,} nodes, {size_mb:,.0f} MB of CSV: pra peaks at {own_mb:,.0f} MB in "
                f"{own_s:.1f} s. Loading them all with pandas takes {peer_mb / own_mb:.1f} times the memory and "
                f"{peer_s / own_s:.1f} times the time.",
                flush=True,
            )


if __name__ == "__main__":
    main([int(days) for days in sys.argv[1:]] or [35, 365])
