"""A bids case on CP-SAT: `python benchmarks/pet_peer.py FOLDER SECONDS` prints the best cost.

It runs in a process of its own, since OR-Tools bundles another HiGHS. It takes what `generators.bids` makes.
"""

import sys
from pathlib import Path

import pandas as pd
from ortools.sat.python import cp_model


def solve(folder: Path, seconds: float) -> float:
    settings, operations, bids = (pd.read_csv(folder / f"{name}.csv") for name in ("settings", "operations", "bids"))
    as_of = pd.Timestamp(settings.set_index("name")["value"]["as_of"])
    bids["day"] = (pd.to_datetime(bids["delivery"]) - as_of).dt.days
    bids = bids.sort_values(["day", "price"])
    # Like pet, the peer sees no bid that is both later and dearer than another.
    cheapest_before = bids.groupby(["operation", "item"])["price"].transform(lambda price: price.cummin().shift())
    bids = bids[~(bids["price"] >= cheapest_before)]
    last = int(bids["day"].max() + operations["duration"].sum())
    model, starts, intervals, costs = cp_model.CpModel(), {}, [], []
    # Unaided it may find no plan at all, so it starts from the order of due dates with the cheapest bids by then.
    ready, hinted, free = bids.groupby(["operation", "item"])["day"].min().groupby("operation").max(), {}, 0
    for row in operations.sort_values("due").itertuples():
        starts[row.operation] = start = model.new_int_var(0, last, "")
        late = model.new_int_var(0, last, "")
        due = (pd.Timestamp(row.due) - as_of).days
        model.add(late >= start + row.duration - due)
        hinted[row.operation] = max(free, int(ready[row.operation]))
        free = hinted[row.operation] + row.duration
        model.add_hint(start, hinted[row.operation])
        model.add_hint(late, max(0, free - due))
        intervals.append(model.new_fixed_size_interval_var(start, row.duration, ""))
        costs.append(row.late_cost * late)
    model.add_no_overlap(intervals)
    for (operation, _), offered in bids.groupby(["operation", "item"]):
        won = [model.new_bool_var("") for _ in offered.index]
        model.add_exactly_one(won)
        for number, variable in enumerate(won, 1):
            model.add_hint(variable, bool(number == (offered["day"] <= hinted[operation]).sum()))
        model.add(starts[operation] >= cp_model.LinearExpr.weighted_sum(won, offered["day"].tolist()))
        costs.append(cp_model.LinearExpr.weighted_sum(won, offered["price"].tolist()))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    return solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else float("inf")


if __name__ == "__main__":
    print(solve(Path(sys.argv[1]), float(sys.argv[2])))
