"""CP-SAT on a weighted tardiness job shop: `job_shop_peer.py SECONDS SEED`, with the jobs as JSON on stdin."""

import json
import sys
from collections import defaultdict

from ortools.sat.python import cp_model

jobs, model, on_machine, costs = json.load(sys.stdin), cp_model.CpModel(), defaultdict(list), []
horizon = sum(duration for _, _, steps in jobs for _, duration in steps)
for due, weight, steps in jobs:
    end = 0
    for machine, duration in steps:
        start = model.new_int_var(0, horizon, "")
        model.add(start >= end)
        on_machine[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
        end = start + duration
    late = model.new_int_var(0, horizon, "")
    model.add(late >= end - due)
    costs.append(weight * late)
for intervals in on_machine.values():
    model.add_no_overlap(intervals)
model.minimize(sum(costs))
solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds, solver.parameters.random_seed = float(sys.argv[1]), int(sys.argv[2])
solver.parameters.num_workers = 2
print(solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else "nan")
