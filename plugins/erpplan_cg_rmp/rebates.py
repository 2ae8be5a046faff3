"""Branch and bound on rebate tiers: with each supplier's tier fixed, its rebate is linear and items separate."""

import heapq
from itertools import count

import numpy as np

from erpplan.toolkit import Floats, try_report
from erpplan_cg_rmp.relaxation import Relaxation

MOST_SUPPLIERS = 12


def branch_on_tiers(relaxation: Relaxation, seconds: float) -> None:
    """Best first, from the relaxation's best duals. Exact where rebates alone couple the items and rates rise."""
    couplings, context, root = relaxation.couplings, relaxation.context, relaxation.best
    if root is None or relaxation.sizer.may_fall_short or not 0 < len(couplings.rebating) <= MOST_SUPPLIERS:
        return
    context.progress("branching on rebate tiers")
    deadline, duals, first_row = context.elapsed + seconds, root.duals, couplings.hard_count
    claimed = [
        (duals.rows[row] * volume - paid).min() for row, (volume, paid) in enumerate(couplings.claims, first_row)
    ]
    others = root.value - relaxation.sizer.solve(relaxation.prices(duals), workers=context.workers).bound.sum()
    largest_first = np.argsort([-paid[-1] for _, paid in couplings.claims], kind="stable")
    tie = count()
    nodes: list[tuple[float, int, int, Floats, float]] = [(root.value, next(tie), 0, duals.rows, others)]
    while context.elapsed < deadline and not context.should_stop():
        bound, _, depth, rows, constant = nodes[0]
        if relaxation.deliveries.serves_ideally(context.best_evaluation):
            context.report_bound(min(bound, context.best_evaluation.objective))
        if depth == len(largest_first):
            return
        heapq.heappop(nodes)
        supplier = largest_first[depth]
        volume, paid = couplings.claims[supplier]
        rates = np.diff(paid) / np.diff(volume) if len(volume) > 1 else np.zeros(1)
        for rate, start, paid_before in zip(rates, volume, paid, strict=False):
            fixed = rows.copy()
            fixed[first_row + supplier] = rate
            own = constant - claimed[supplier] + rate * start - paid_before
            schedules = relaxation.sizer.solve(relaxation.prices(duals._replace(rows=fixed)), workers=context.workers)
            try_report(context, relaxation.deliveries.purchases(schedules.quantity))
            heapq.heappush(nodes, (max(bound, schedules.bound.sum() + own), next(tie), depth + 1, fixed, own))
