"""Drives the ascent: first with ideal service required, and if limits forbid that, with service priced."""

from collections.abc import Callable

import numpy as np

from erpplan import SolveContext
from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import Deliveries
from erpplan_cg_rmp.ascent import FIRST_STEP, LAST_STEP, Ascent
from erpplan_cg_rmp.relaxation import Relaxation

HOPELESS_DUAL = 30
"""Times the typical one. Duals grow without end when no plan serves ideally."""
STEEP = 1e8
DEFICIT_OVER_COST, SHORTAGE_OVER_DEFICIT = 20, 200
RESCALINGS, RESCALE = 8, 4.0


def in_both_regimes(problem: Replenishment, context: SolveContext, work: Callable[[Ascent], None]) -> Relaxation | None:
    """Hand `work` an ascent that requires ideal service; failing that, one on more days; then one that may fall short.

    Returns the relaxation, if ideal service was reached.
    """
    deliveries = Deliveries.of(problem)
    if not len(deliveries.offer):
        context.report_bound(context.report(deliveries.purchases(np.zeros(0))).objective)
        return None
    for more_days in (False, True):
        narrower, deliveries = deliveries, Deliveries.of(problem, more_days=True) if more_days else deliveries
        if more_days and len(deliveries.offer) == len(narrower.offer):
            break
        strict = Relaxation(deliveries, context)
        work(Ascent(strict))
        if deliveries.serves_ideally(context.best_evaluation) or context.should_stop():
            return strict
    context.progress("limits force a shortage; finding the least")
    ascent = Ascent(Relaxation(deliveries, context, may_fall_short=True))
    deficit = DEFICIT_OVER_COST * _dearest_unit(ascent.relaxation.deliveries) / RESCALE**RESCALINGS
    ascent.service = (SHORTAGE_OVER_DEFICIT * deficit, deficit)
    for number in range(RESCALINGS):
        # Limits are worth more with the service prices only while they still hold service back.
        ascent.rescale(RESCALE, RESCALE if not number or ascent.falls_short else 1)
        ascent.step = FIRST_STEP
        ascent.round()
        if context.should_stop():
            return None
    work(ascent)
    _bound_cost(ascent)
    return None


def climb(ascent: Ascent, *, until_step: float, seconds: float) -> bool:
    """Run rounds, at least one. False if ideal service is required and looks out of reach."""
    relaxation, context = ascent.relaxation, ascent.relaxation.context
    deadline = context.elapsed + seconds
    is_coupled = relaxation.has_orders or relaxation.couplings.count
    while True:
        ascent.round()
        is_known = relaxation.sizer.may_fall_short or relaxation.deliveries.serves_ideally(context.best_evaluation)
        if not is_known and _is_hopeless(ascent):
            return False
        if not is_coupled or ascent.step <= until_step or context.elapsed >= deadline or context.should_stop():
            return True


def _is_hopeless(ascent: Ascent) -> bool:
    """Whether even the plans that use least of the rows, weighed by their duals, overrun them (Farkas)."""
    relaxation, rows, hard = ascent.relaxation, ascent.duals.rows, ascent.relaxation.couplings.hard_count
    if (rows > HOPELESS_DUAL * ascent.typical).any():
        return True
    couplings, pool = relaxation.couplings, relaxation.pool
    steep = np.where(np.arange(len(rows)) < hard, rows * STEEP, 0)
    room = steep @ couplings.room + ascent.free_cost * 100
    if pool.lowest(pool.values(steep, 0, 0)).sum() <= room:
        return False
    prices = relaxation.prices(ascent.duals._replace(rows=steep))
    return bool(relaxation.sizer.solve(prices, workers=relaxation.context.workers).bound.sum() > room)


def _dearest_unit(deliveries: Deliveries) -> float:
    """The most that a weighted unit can cost to buy and hold."""
    problem, offers, item = deliveries.problem, deliveries.problem.market.offers, deliveries.item
    needs = np.maximum(1, (np.diff(problem.requirement, axis=1, prepend=0) > 0).sum(axis=1))
    line = np.maximum(problem.requirement[:, -1] / needs, 1e-6)[item]
    fixed = offers.line_cost[deliveries.offer] + deliveries.order_cost[deliveries.order]
    cost = offers.price[deliveries.offer] + problem.items.holding_cost.sum(axis=1)[item] + fixed / line
    return max(1e-6, float(np.quantile(cost / problem.items.weight[item], 0.99)))


def _bound_cost(ascent: Ascent) -> None:
    """High service prices find the plan, but multiply any slack in its service. Lower ones bound its cost better."""
    relaxation, context = ascent.relaxation, ascent.relaxation.context
    context.progress("bounding the cost")
    like, highest = context.best_evaluation, -np.inf
    assert relaxation.best
    # The slack shrinks with the scale, so start where it is about as large as the cost.
    factor = 1 / max(RESCALE, (like.objective - relaxation.best.bound_on(like)) / (abs(like.objective) + 1e-9))
    for _ in range(RESCALINGS):
        ascent.rescale(factor, factor)
        ascent.step, factor = 0.03, 1 / RESCALE
        climb(ascent, until_step=0.018, seconds=context.time_left / 4)
        if context.should_stop() or relaxation.best.bound_on(like) <= highest:
            break
        highest = relaxation.best.bound_on(like)
    if not context.should_stop():
        ascent.rescale(RESCALE**0.75, RESCALE**0.75)
        ascent.step = 0.03
        climb(ascent, until_step=LAST_STEP, seconds=context.time_left)
