"""Branching on the original model over the columns' support.

One column for each item is not enough under capacity: the best plan may mix the quantities of columns that share
their set-ups.
"""

import numpy as np

from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import Floats, Ints, solve_part
from erpplan_cg_rmp.relaxation import Duals, Relaxation

FIRST_SUPPORT = 30
SUPPORT_GROWTH = 3
MOST_LINES_WHEN_SHORT = 150
"""The model with shortages is far harder than the one without."""


def branch_on_support(
    problem: Replenishment, relaxation: Relaxation, weight: Floats, duals: Duals, chosen: Ints, seconds: float
) -> None:
    """Solve the original model over the slots of the weighted columns, then of more and more near-optimal ones."""
    pool, context = relaxation.pool, relaxation.context
    deadline, base = context.elapsed + seconds, pool.purchases(chosen)
    values = relaxation.column_values(duals)
    weight = np.pad(weight, (0, len(values) - len(weight)))
    is_other = np.ones(len(values), bool)
    is_other[chosen] = False
    others = np.flatnonzero(is_other)
    others = others[np.lexsort(((values - pool.lowest(values)[pool.item])[others], weight[others] <= 1e-6))]
    size = int((weight[others] > 1e-6).sum()) + FIRST_SUPPORT
    while len(others) and not context.should_stop():
        items = np.unique(pool.item[others[:size]])
        free = pool.purchases(np.append(others[:size], chosen[np.isin(pool.item[chosen], items)]))
        is_short = not relaxation.deliveries.serves_ideally(context.best_evaluation)
        if relaxation.sizer.may_fall_short and is_short and len(free.day) > MOST_LINES_WHEN_SHORT:
            break
        before, left = context.best_evaluation, deadline - context.elapsed
        finished = solve_part(problem, context, base, items, (free.offer, free.day), seconds=0.7 * left)
        if context.best_evaluation.better_than(before):
            base = context.best
        if not finished or size >= len(others):
            break
        size *= SUPPORT_GROWTH
    relaxation.report_bound()
