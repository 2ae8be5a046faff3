"""One run: prune the bids, schedule each machine, and report."""

import numpy as np

from erpplan import SolveContext
from erpplan.problems.scheduling import Bidding, BidPlan
from erpplan_pet.machine import machines_of, starts_of
from erpplan_pet.methods import METHODS, run_stages
from erpplan_pet.pooled.problem import PooledProblem
from erpplan_pet.pooled.solving import PooledRun
from erpplan_pet.pruning import pruned_costs
from erpplan_pet.reserved import ReservedBids
from erpplan_pet.stage_limit import StageLimit


def solve(problem: Bidding, context: SolveContext) -> None:
    """Run the chosen method. The paper's takes no starting schedule and proves no bound."""
    if not context.time_left:
        return
    shop, reserved, random = problem.shop, ReservedBids(problem), np.random.default_rng(context.seed)
    if reserved.is_pooled.any():
        PooledRun(PooledProblem(problem, reserved, context), random).solve()
        return
    costs, counts = pruned_costs(shop, reserved.bundles, shop.operations.release, reserved.held)
    for name, count in counts.items():
        context.note(name, count)
    is_paper = context.options.method == "paper"
    machines = machines_of(costs, shop.operations.machine, None if is_paper else context.best.start)
    for stage in run_stages(METHODS[context.options.method], machines, StageLimit(context), random):
        start = starts_of(machines)
        context.report(BidPlan(start, reserved.bids_for(start)), stage=stage)
        if not is_paper:
            context.report_bound(sum(machine.bound for machine in machines) + shop.holding_error)
