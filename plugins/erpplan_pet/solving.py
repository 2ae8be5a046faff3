"""One run: prune the bids, schedule each machine, and report."""

import numpy as np

from erpplan import SolveContext
from erpplan.problems.scheduling import Bidding, BidPlan
from erpplan_pet.budget import Budget
from erpplan_pet.machine import machines_of, starts_of
from erpplan_pet.methods import METHODS, run_stages
from erpplan_pet.pooled.pool import Pool
from erpplan_pet.pooled.solving import PooledRun
from erpplan_pet.pruning import note_counts, pruned_curves
from erpplan_pet.reserved import Reserved


def solve(problem: Bidding, context: SolveContext) -> None:
    if not context.time_left:
        return
    shop, reserved, random = problem.shop, Reserved(problem), np.random.default_rng(context.seed)
    if reserved.is_pooled.any():
        PooledRun(Pool(problem, reserved, context), random).solve()
        return
    curves, counts = pruned_curves(shop, reserved.choices, shop.operations.release, reserved.held)
    note_counts(counts, context)
    machines = machines_of(curves, shop.operations.machine, context.best.start)
    for _ in run_stages(METHODS[context.options.method], machines, context.options, Budget(context), random):
        start = starts_of(machines)
        context.report(BidPlan(start, reserved.bids_for(start)))
        context.report_bound(sum(machine.bound for machine in machines))
