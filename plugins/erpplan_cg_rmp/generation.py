"""The loop between master and pricing (the paper's sections 3.2.2 to 3.2.4), with Wentges's smoothed duals."""

import numpy as np

from erpplan_cg_rmp.ascent import Ascent
from erpplan_cg_rmp.master import Master, Solution

CONVERGED = 2e-8
COLUMNS_FOR_AN_ITEM = 2
FURTHER_COLUMNS = 300
MOST_ROUNDS = 200


def generate_columns(ascent: Ascent, smoothing: float, seconds: float) -> tuple[Master, Solution] | None:
    """Start from the ascent's columns and duals. None if even the first master cannot be solved in time."""
    relaxation, pool, context = ascent.relaxation, ascent.relaxation.pool, ascent.relaxation.context
    deadline = context.elapsed + seconds
    values = relaxation.column_values(ascent.duals)
    excess = values - pool.lowest(values)[pool.item]
    kept = pool.weight > 0.01
    kept[np.argsort(excess, kind="stable")[: COLUMNS_FOR_AN_ITEM * pool.item_count + FURTHER_COLUMNS]] = True
    pool.keep(kept | (excess == 0))
    dearest = (ascent.duals.rows / ascent.typical).max(initial=0)
    master = Master(relaxation, ascent.duals, ascent.typical * max(1000, 100 * dearest))
    solution, misses = master.solve(min(2 * seconds, context.time_left)), 0
    if solution is None:
        return None
    for _ in range(MOST_ROUNDS):
        centre = relaxation.best
        assert centre is not None
        if solution.objective - centre.value <= CONVERGED * abs(solution.objective):
            break
        if context.elapsed >= deadline or context.should_stop():
            break
        # When smoothed duals bring the master nothing, the next ones lie nearer its own.
        share = min(1.0, (1 - smoothing) * (1 + misses))
        _, added = relaxation.price(centre.duals.towards(solution.duals, share))
        if not added and share == 1:
            break
        latest = master.solve(min(context.time_left, deadline - context.elapsed + seconds / 4)) if added else solution
        if latest is None:
            break
        misses = 0 if latest.objective < solution.objective - CONVERGED * abs(solution.objective) else misses + 1
        solution = latest
    return master, solution
