"""The `lagrange` solver: ascent for the bound, local search over order days for the plan."""

import numpy as np

from erpplan import SolveContext
from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import MANY_SLOTS, search_neighbourhoods
from erpplan_cg_rmp.ascent import LAST_STEP, Ascent
from erpplan_cg_rmp.climbing import climb, in_both_regimes
from erpplan_cg_rmp.ordering import plan_orders
from erpplan_cg_rmp.rebates import branch_on_tiers

FIRST_PLAN_STEP = 0.012
"""The ascent's step at which its orders are clear enough to round."""
FRUITLESS_ROUNDINGS = 4


def solve(problem: Replenishment, context: SolveContext) -> None:
    in_both_regimes(problem, context, _work)


def _work(ascent: Ascent) -> None:
    relaxation, context = ascent.relaxation, ascent.relaxation.context
    rng = np.random.default_rng(context.seed)
    falls_short = relaxation.sizer.may_fall_short

    def plan(*, jitter: bool) -> bool:
        before = context.best_evaluation
        context.progress("searching order days")
        seconds = context.time_left * (0.5 if falls_short else 0.7)
        plan_orders(relaxation, ascent.duals, ascent.openness, rng, seconds, jitter=jitter)
        return context.best_evaluation.better_than(before)

    context.progress("pricing orders and limits")
    if not climb(ascent, until_step=FIRST_PLAN_STEP, seconds=0.35 * context.time_left):
        return
    plan(jitter=False)
    if falls_short and len(relaxation.deliveries.offer) > MANY_SLOTS:
        # A bound holds for one level of service, so that is improved before the cost is bounded.
        problem = relaxation.deliveries.problem
        search_neighbourhoods(problem, context, seconds=0.5 * context.time_left, workers=context.workers)
    if falls_short or context.should_stop():
        return
    context.progress("tightening the bound")
    if not climb(ascent, until_step=LAST_STEP, seconds=0.4 * context.time_left):
        return
    branch_on_tiers(relaxation, 0.8 * context.time_left)
    fruitless = 0
    for _ in range(context.iterations or 10**9):
        if fruitless >= FRUITLESS_ROUNDINGS or not relaxation.has_orders or context.should_stop():
            break
        ascent.round()
        fruitless = 0 if plan(jitter=True) else fruitless + 1
        if not relaxation.deliveries.serves_ideally(context.best_evaluation):
            break
