"""The `cg-rmp` solver: the paper's Algorithm 1, from stabilised duals to an integer plan."""

import numpy as np

from erpplan import SolveContext
from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import search_neighbourhoods
from erpplan_cg_rmp.ascent import Ascent
from erpplan_cg_rmp.climbing import climb, in_both_regimes
from erpplan_cg_rmp.diving import dive
from erpplan_cg_rmp.generation import generate_columns
from erpplan_cg_rmp.ordering import plan_orders
from erpplan_cg_rmp.rebates import branch_on_tiers
from erpplan_cg_rmp.setups.search import anneal_setups, suits
from erpplan_cg_rmp.support import branch_on_support

WARM_STEP, WARM_STEP_WITH_ORDERS = 0.06, 0.005
"""The master takes over from the ascent at this step. Started cold, its duals swing for hundreds of rounds."""
MANY_PLACES = 500


def solve(problem: Replenishment, context: SolveContext) -> None:
    relaxation = in_both_regimes(problem, context, _work)
    context.progress("searching neighbourhoods")
    search_neighbourhoods(problem, context, workers=context.workers, guide=relaxation.guide() if relaxation else None)


def _work(ascent: Ascent) -> None:
    relaxation, context, options = ascent.relaxation, ascent.relaxation.context, ascent.relaxation.context.options
    problem = relaxation.deliveries.problem
    context.progress("generating columns")
    deadline = context.elapsed + options.master_share * context.time_left
    is_wide = relaxation.has_orders and len(ascent.duals.places) > MANY_PLACES
    if not climb(
        ascent,
        until_step=WARM_STEP_WITH_ORDERS if is_wide else WARM_STEP,
        seconds=options.master_share * context.time_left / 2,
    ):
        return
    generated = generate_columns(ascent, options.smoothing, (deadline - context.elapsed) / 2)
    context.note("columns", len(relaxation.pool.item))
    context.progress("branching")
    if relaxation.has_orders or generated is None:
        openness = ascent.openness if generated is None else (ascent.openness + generated[1].openness) / 2
        rng = np.random.default_rng(context.seed)
        plan_orders(relaxation, ascent.duals, openness, rng, context.time_left / 3, jitter=False)
    if generated:
        master, solution = generated
        anneals = suits(relaxation.deliveries) and not relaxation.sizer.may_fall_short
        chosen = dive(problem, master, solution, 0 if relaxation.has_orders or anneals else context.time_left / 4)
        branch_on_tiers(relaxation, context.time_left / 2)
        seconds = context.time_left * (0.05 if anneals else 0.4)
        branch_on_support(problem, relaxation, solution.weight, solution.duals, chosen, seconds)
        if anneals and not context.should_stop():
            context.progress("annealing set-ups")
            anneal_setups(relaxation, 0.97 * context.time_left)
