"""From the master's mix of columns to a plan.

One column for each item is not enough under capacity: the best plan may mix the quantities of columns that share
their set-ups. So after a quick rounding, the original model is branched on over the columns' support.
"""

import numpy as np

from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import Floats, Ints, solve_part, try_report
from erpplan_cg_rmp.master import Master, Solution
from erpplan_cg_rmp.relaxation import Duals, Relaxation

ROUNDINGS = 12
FIRST_SUPPORT = 30
SUPPORT_GROWTH = 3


def round_columns(problem: Replenishment, master: Master, solution: Solution, seconds: float) -> Ints:
    """Give each item its heaviest column; while that overruns a row, hold the overrun back and solve again."""
    relaxation, context = master.relaxation, master.relaxation.context
    couplings, pool, deadline = relaxation.couplings, relaxation.pool, context.elapsed + seconds
    first = columns = _heaviest(relaxation, solution.weight)
    context.report(problem.repair(pool.purchases(first)))
    room = couplings.room.copy()
    for _ in range(ROUNDINGS):
        is_used = np.bincount(
            relaxation.deliveries.order[pool.lines[columns].indices], minlength=len(solution.openness)
        )
        used = pool.accounts[columns].sum(axis=0) + (is_used > 0) @ couplings.order_accounts()
        overrun = np.maximum(0, couplings.rows @ used - couplings.room)
        if try_report(context, pool.purchases(columns)):
            return columns
        room -= 1.1 * overrun
        master.set_room(room)
        tighter = master.solve(min(context.time_left, deadline - context.elapsed))
        if tighter is None:
            break
        columns = _heaviest(relaxation, tighter.weight)
    return first


def branch_on_support(
    problem: Replenishment, relaxation: Relaxation, weight: Floats, duals: Duals, chosen: Ints, seconds: float
) -> None:
    """Solve the original model over the slots of the weighted columns, then of more and more near-optimal ones."""
    pool, context = relaxation.pool, relaxation.context
    deadline, base = context.elapsed + seconds, pool.purchases(chosen)
    values = relaxation.column_values(duals)
    is_other = np.ones(len(values), bool)
    is_other[chosen] = False
    others = np.flatnonzero(is_other)
    others = others[np.lexsort(((values - pool.lowest(values)[pool.item])[others], weight[others] <= 1e-6))]
    size = int((weight[others] > 1e-6).sum()) + FIRST_SUPPORT
    while len(others) and not context.should_stop():
        items = np.unique(pool.item[others[:size]])
        free = pool.purchases(np.append(others[:size], chosen[np.isin(pool.item[chosen], items)]))
        before, left = context.best_evaluation, deadline - context.elapsed
        finished = solve_part(problem, context, base, items, (free.offer, free.day), seconds=0.7 * left)
        if context.best_evaluation.better_than(before):
            base = context.best
        if not finished or size >= len(others):
            break
        size *= SUPPORT_GROWTH
    relaxation.report_bound()


def _heaviest(relaxation: Relaxation, weight: Floats) -> Ints:
    """One column for each item; the clearest choices first, since a repair cuts from the end."""
    columns = np.flatnonzero(relaxation.pool.ranks(-weight) == 0)
    return columns[np.argsort(-np.round(weight[columns], 6), kind="stable")]
