"""The peer for the replenishment solvers: the textbook model, with stock balances and big-M lines, on HiGHS.

It allows no shortage, and knows neither rebates nor a spend limit; the cases that it is run on have none.
"""

import numpy as np

from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import LinearModel, ranges, solve_mip


def plain_mip(problem: Replenishment, seconds: float) -> tuple[float | None, float]:
    """The cost of its best plan, if it finds one, and its bound."""
    market, items, model = problem.market, problem.items, LinearModel()
    offers, usage, limits = market.offers, market.usage, market.limits
    offer, day = market.deliveries()
    item, step, count = offers.item[offer], offers.step[offer], len(offer)
    most = np.minimum(offers.maximum[offer], np.maximum(offers.minimum[offer], problem.requirement[item, -1] + step))
    # Single units are left continuous, as a modeller would; it makes the peer much faster.
    steps = model.add_variables(count, cost=offers.price[offer] * step, whole=step != 1)
    lines = model.add_variables(count, cost=offers.line_cost[offer], upper=1, whole=1)
    for size, sign in ((most, 1), (offers.minimum[offer], -1)):
        rows = model.add_rows(count, upper=0)
        model.add_terms(rows, steps, sign * step)
        model.add_terms(rows, lines, -sign * size)

    keys, order = np.unique(offers.supplier[offer] * problem.days + day, return_inverse=True)
    orders = model.add_variables(len(keys), cost=market.suppliers.order_cost[keys // problem.days], upper=1, whole=1)
    _, first, place = np.unique(item * len(keys) + order, return_index=True, return_inverse=True)
    rows = model.add_rows(len(first), upper=0)
    model.add_terms(rows[place], lines)
    model.add_terms(rows, orders[order[first]], -1)

    shape, change = items.projected.shape, np.diff(items.projected, axis=1, prepend=0).ravel()
    stock = model.add_variables(len(change), cost=items.holding_cost.ravel(), lower=problem.safety.ravel())
    stock, balance = stock.reshape(shape), model.add_rows(len(change), lower=change, upper=change).reshape(shape)
    model.add_terms(balance, stock)
    model.add_terms(balance[:, 1:], stock[:, :-1], -1)
    model.add_terms(balance[item, day], steps, -step)
    if "storage" in problem.terms:
        rows = model.add_rows(problem.days, upper=problem.storage - items.volume @ items.demand)
        model.add_terms(rows, stock, items.volume[:, None])

    slot, entry = ranges(market.usage_start[offer], np.diff(market.usage_start)[offer])
    for row, (_, resource, _, start, end) in zip(
        model.add_rows(len(limits.amount), upper=limits.amount), zip(*limits, strict=True), strict=True
    ):
        inside = (usage.resource[entry] == resource) & (start <= day[slot]) & (day[slot] <= end)
        model.add_terms(row, steps[slot[inside]], usage.per_unit[entry[inside]] * step[slot[inside]])
        model.add_terms(row, lines[slot[inside]], usage.per_line[entry[inside]])

    result = solve_mip(model.highs(), seconds=seconds)
    if result.values is None:
        return None, result.bound
    return float(model.costs @ result.values), result.bound
