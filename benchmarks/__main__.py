"""Run every benchmark. The last five need third-party data in ../shared."""

import subprocess
import sys

for name in (
    "clearing",
    "audit",
    "sweep",
    "ranges",
    "bridge",
    "decisions",
    "page",
    "price_files",
    "forecast",
    "lole",
    "dispatch",
    "commitment",
    "offer_stacks",
):
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False)
