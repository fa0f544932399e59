"""Commit a pglib-uc case with Egret's tight model on HiGHS. It needs gridx-egret and highspy, and not pra.

python egret_peer.py CASE.json GAP_PCT TIME_LIMIT_S prints the processor seconds, the cost and the bound as JSON.
"""

import json
import sys
import time

from egret.data.model_data import ModelData
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_model_data_dict
from pyomo.contrib.appsi.solvers import Highs


def main(path, gap_pct, time_limit_s):
    start = time.process_time()
    model = create_tight_unit_commitment_model(
        ModelData(create_model_data_dict(path)), network_constraints="copperplate_power_flow"
    )
    solver = Highs()
    solver.config.mip_gap, solver.config.time_limit = float(gap_pct) / 100, float(time_limit_s)
    solver.config.load_solution = False
    solver.set_instance(model)
    built = time.process_time()
    found = solver.solve(model)
    figures = {"cost": found.best_feasible_objective, "bound": found.best_objective_bound}
    print(json.dumps({"seconds": time.process_time() - start, "building": built - start, **figures}))


if __name__ == "__main__":
    main(*sys.argv[1:])
