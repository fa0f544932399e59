"""Run every benchmark. The last two need third-party data in ../shared."""

import subprocess
import sys

for name in ("clearing", "audit", "sweep", "lole", "dispatch"):
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False)
