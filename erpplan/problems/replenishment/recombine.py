"""Takes the better parts of two plans."""

import numpy as np

from erpplan.core.arrays import Bools, Floats, linked_groups, sum_by, take
from erpplan.problems.market.model import TOLERANCE, Purchases
from erpplan.problems.replenishment.model import Replenishment


def recombine(problem: Replenishment, first: Purchases, second: Purchases, *, margin: float = 0.0) -> Purchases:
    """`first`, except where `second` serves better or saves more than `margin` of the cost.

    Items are decided together if they share an order that only one of the plans pays for. Limits, storage and
    rebates are not looked at, so the result must be checked.
    """
    market, count = problem.market, len(problem.items.weight)
    plans = (first, second)
    items = [market.offers.item[plan.offer] for plan in plans]
    orders = [
        market.offers.supplier[plan.offer] * problem.days + market.arrival(plan.offer, plan.day) for plan in plans
    ]
    alone = [
        ~np.isin(own, other) & (market.suppliers.order_cost[own // problem.days] > 0)
        for own, other in (orders, orders[::-1])
    ]
    group = linked_groups(
        count,
        np.concatenate([item[rows] for item, rows in zip(items, alone, strict=True)]),
        np.concatenate([order[rows] for order, rows in zip(orders, alone, strict=True)]),
    )
    figures = []
    for plan, item, order, rows in zip(plans, items, orders, alone, strict=True):
        shortage, deficit, cost = _by_item(problem, plan)
        paid, line = np.unique(order[rows], return_index=True)
        cost += sum_by(item[rows][line], market.suppliers.order_cost[paid // problem.days], count)
        figures.append([sum_by(group, figure, count) for figure in (shortage, deficit, cost)])
    (shortage, deficit, cost), (other_shortage, other_deficit, other_cost) = figures
    switch: Bools = other_cost < cost * (1 - margin) - TOLERANCE
    for ours, theirs in ((deficit, other_deficit), (shortage, other_shortage)):
        switch = np.where(np.abs(ours - theirs) > TOLERANCE, theirs < ours, switch)
    return Purchases.joined([take(first, ~switch[group[items[0]]]), take(second, switch[group[items[1]]])])


def _by_item(problem: Replenishment, plan: Purchases) -> tuple[Floats, Floats, Floats]:
    offers, items, stock = problem.market.offers, problem.items, problem.stock(plan)
    lines = offers.price[plan.offer] * plan.quantity + offers.line_cost[plan.offer]
    holding, short, ending = problem.stock_costs(stock)
    cost = sum_by(offers.item[plan.offer], lines, len(stock)) + holding + short - ending
    levels = problem.empty_level, problem.safety
    shortage, deficit = (np.maximum(level - stock, 0).sum(axis=1) * items.weight for level in levels)
    return shortage, deficit, cost
