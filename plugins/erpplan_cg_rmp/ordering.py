"""From priced, fractional orders to a plan."""

from dataclasses import replace

import numpy as np

from erpplan.problems.replenishment import SPEND, Purchases, Replenishment
from erpplan.toolkit import Bools, Deliveries, Floats, OrderSearch, recombine, try_report
from erpplan_cg_rmp.ascent import Ascent
from erpplan_cg_rmp.climbing import climb
from erpplan_cg_rmp.diving import dive
from erpplan_cg_rmp.generation import generate_columns
from erpplan_cg_rmp.relaxation import Duals, Relaxation
from erpplan_cg_rmp.support import branch_on_support

MOST_ITEMS_TO_BRANCH_ON = 500
"""With more, rounding the few mixed items loses too little to matter."""
WORTH_OPENING = 0.02
"""The search opens no order that the relaxation has had open less often than this."""


def plan_orders(
    relaxation: Relaxation, duals: Duals, openness: Floats, rng: np.random.Generator, seconds: float, *, jitter: bool
) -> None:
    """Round the orders, improve them by local search at the duals' prices, and report the plan."""
    context, deliveries, couplings = relaxation.context, relaxation.deliveries, relaxation.couplings
    problem, deadline = deliveries.problem, context.elapsed + seconds
    search = OrderSearch(relaxation.sizer, relaxation.prices(duals))
    search.start(openness > (rng.uniform(0.1, 0.9, len(openness)) if jitter else 0.4), workers=context.workers)
    # With no rows, the search's value is the plan's cost, so it can see for itself when the gap is closed.
    enough = -np.inf if couplings.count or context.bound is None else context.bound * (1 + 0.9 * context.gap)
    patience = context.elapsed + seconds * (0.5 if couplings.hard_count else 1)
    search.improve(
        rng,
        candidates=openness > WORTH_OPENING,
        should_stop=lambda: context.elapsed >= patience or search.value <= enough or context.should_stop(),
    )
    plan = deliveries.purchases(search.schedules.quantity)
    if couplings.hard_count:
        context.report(problem.repair(plan))
        _fit_limits(relaxation, duals, search.used, deadline - context.elapsed)
    else:
        context.report(plan)
        if jitter:
            context.report(recombine(problem, context.best, plan))
        if len(couplings.rebating):
            _follow_rebates(relaxation, duals, search.used, plan)
    relaxation.report_bound()


def _fit_limits(relaxation: Relaxation, duals: Duals, used: Bools, seconds: float) -> None:
    """With the orders fixed, the master has only the coupling rows, and is small at any scale."""
    context, deliveries, problem = relaxation.context, relaxation.deliveries, relaxation.deliveries.problem
    deadline, limits = context.elapsed + seconds, problem.market.limits
    inside = (limits.first_day[:, None] <= deliveries.order_day[used]) & (
        deliveries.order_day[used] <= limits.last_day[:, None]
    )
    paid = (inside @ deliveries.order_cost[used]) * (limits.resource == SPEND)
    market = replace(
        problem.market,
        limits=limits._replace(amount=limits.amount - paid),
        suppliers=problem.market.suppliers._replace(order_cost=0 * problem.market.suppliers.order_cost),
    )
    slots = (used | (deliveries.order_cost == 0))[deliveries.order]
    if context.should_stop() or not slots.any():
        return
    fixed = Deliveries.from_slots(
        Replenishment(market, problem.items, problem.storage), deliveries.offer[slots], deliveries.day[slots]
    )
    inner = Relaxation(fixed, context, may_fall_short=relaxation.sizer.may_fall_short, proves=False)
    ascent = Ascent(inner, duals._replace(places=np.zeros(0)), step=0.05)
    climb(ascent, until_step=0.025, seconds=seconds / 5)
    if generated := generate_columns(ascent, 0.5, (deadline - context.elapsed) / 3):
        master, solution = generated
        chosen = dive(problem, master, solution, 0.8 * (deadline - context.elapsed))
        relaxation.report_bound()
        if len(chosen) < MOST_ITEMS_TO_BRANCH_ON:
            branch_on_support(problem, inner, solution.weight, solution.duals, chosen, (deadline - context.elapsed) / 2)


def _follow_rebates(relaxation: Relaxation, duals: Duals, used: Bools, plan: Purchases) -> None:
    """Replan at the rates that the plan's volumes really earn, while that helps."""
    context, deliveries, market = relaxation.context, relaxation.deliveries, relaxation.deliveries.problem.market
    lowest = np.inf
    while not context.should_stop():
        rate = market.rebate_rates(plan)
        prices = relaxation.prices(duals)._replace(discount=rate[market.offers.supplier] * market.offers.rebate_weight)
        search = OrderSearch(relaxation.sizer, prices)
        search.start(used, workers=context.workers)
        plan = deliveries.purchases(search.schedules.quantity)
        evaluation = try_report(context, plan)
        if evaluation is None or evaluation.objective >= lowest:
            return
        lowest = evaluation.objective
