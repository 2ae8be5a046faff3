"""From the master's mix of columns to one column for each item."""

import numpy as np

from erpplan.problems.replenishment import Purchases, Replenishment
from erpplan.toolkit import Floats, Ints, sum_by, take, try_report
from erpplan_cg_rmp.master import Master, Solution
from erpplan_cg_rmp.relaxation import Duals, Relaxation

ROUNDINGS = 8
MOST_BRANCHINGS = 80
BRANCHINGS_BETWEEN_PLANS = 8
TOLERABLE_LOSS = 2e-4
"""Of the master's value: a plan this near it is not worth a further dive."""


def dive(problem: Replenishment, master: Master, solution: Solution, seconds: float) -> Ints:
    """Round; while that loses much, branch on the bulkiest mixed item, price again, and follow the better branch.

    Returns the columns of the last rounding.
    """
    relaxation, context = master.relaxation, master.relaxation.context
    deadline, paid = context.elapsed + seconds, solution.objective
    columns, loss = _round(problem, master, solution, deadline)
    for branching in range(1, MOST_BRANCHINGS + 1):
        if loss - paid <= TOLERABLE_LOSS * abs(paid) or context.elapsed >= deadline or context.should_stop():
            break
        deeper = _branch(master, solution, deadline)
        if deeper is None or branching % BRANCHINGS_BETWEEN_PLANS == 0:
            columns, loss = _round(problem, master, deeper or solution, deadline)
        if deeper is None:
            break
        solution = deeper
    relaxation.report_bound()
    return columns


def _branch(master: Master, solution: Solution, deadline: float) -> Solution | None:
    """None if nothing is mixed, or time is up."""
    relaxation, pool, context = master.relaxation, master.relaxation.pool, master.relaxation.context
    mixed = np.flatnonzero((solution.weight > 1e-6) & (solution.weight < 1 - 1e-6))
    if not len(mixed):
        return None
    bulk = pool.accounts[mixed] @ np.abs(relaxation.couplings.account_prices(solution.duals.rows))
    own = mixed[pool.item[mixed] == pool.item[mixed[np.argmax(bulk)]]]
    tried = []
    for column in own[np.argsort(-solution.weight[own], kind="stable")[:2]].tolist():
        master.fix(column)
        if child := master.solve(deadline - context.elapsed):
            tried.append((child.objective, column))
        master.fix(column, fixed=False)
    if not tried:
        return None
    master.fix(min(tried)[1])
    child = master.solve(deadline - context.elapsed)
    if child and relaxation.price(solution.duals.towards(child.duals, 0.5))[1]:
        return master.solve(deadline - context.elapsed)
    return child


def _round(problem: Replenishment, master: Master, solution: Solution, deadline: float) -> tuple[Ints, float]:
    """Give each item its heaviest column; while that overruns a row, hold the overrun back and solve again.

    Returns the columns, and their value to the master if they fit.
    """
    relaxation, context = master.relaxation, master.relaxation.context
    couplings, pool, room = relaxation.couplings, relaxation.pool, relaxation.couplings.room.copy()
    first = columns = _heaviest(relaxation, solution.weight)
    context.report(problem.repair(pool.purchases(first)))
    if relaxation.sizer.may_fall_short:
        context.report(problem.repair(_best_value_first(relaxation, solution.duals, pool.purchases(first))))
    try:
        for _ in range(ROUNDINGS):
            is_used = np.isin(
                np.arange(len(solution.openness)), relaxation.deliveries.order[pool.lines[columns].indices]
            )
            used = pool.accounts[columns].sum(axis=0) + is_used @ couplings.order_accounts()
            if verdict := try_report(context, pool.purchases(columns)):
                value = pool.costs(solution.duals.shortage, solution.duals.deficit)[columns].sum()
                return columns, value + relaxation.deliveries.order_cost[is_used].sum() - verdict.cost.rebate
            room -= 1.1 * np.maximum(0, couplings.rows @ used - couplings.room)
            master.set_room(room)
            tighter = master.solve(min(context.time_left, deadline - context.elapsed))
            if tighter is None:
                break
            columns = _heaviest(relaxation, tighter.weight)
    finally:
        master.set_room(couplings.room)
    return first, np.inf


def _best_value_first(relaxation: Relaxation, duals: Duals, wish: Purchases) -> Purchases:
    """A repair cuts from the end, so there go the lines that use most of the limits for their weight."""
    problem, market = relaxation.deliveries.problem, relaxation.deliveries.problem.market
    prices, item = relaxation.prices(duals), market.offers.item
    worth = prices.resource.mean(axis=1)[market.usage.resource] * market.usage.per_unit
    use = sum_by(market.usage.offer, worth, len(item)) + prices.storage.sum() * problem.items.volume[item]
    return take(wish, np.lexsort((wish.day, (use / problem.items.weight[item])[wish.offer])))


def _heaviest(relaxation: Relaxation, weight: Floats) -> Ints:
    """One column for each item; the clearest choices first, since a repair cuts from the end."""
    weight = np.pad(weight, (0, len(relaxation.pool.item) - len(weight)))
    columns = np.flatnonzero(relaxation.pool.ranks(-weight) == 0)
    return columns[np.argsort(-np.round(weight[columns], 6), kind="stable")]
