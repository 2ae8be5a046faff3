"""Starting plans from the linear relaxations of section 4.1."""

import numpy as np

from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import MANY_SLOTS, Deliveries, Floats, LinearModel, solve_mip, solve_relaxation, sum_by
from erpplan_tabu_integrated.effort import Effort


def relaxed_start(deliveries: Deliveries, effort: Effort, *, strong: bool) -> Purchases | None:
    """LP2 if `strong`, else LP1, with each place's quantity on one offer. The lines may still break any term."""
    # A larger model takes longer to build than the search needs to make up for it.
    if not 0 < len(deliveries.offer) <= MANY_SLOTS or effort.spent:
        return None
    effort.charge(1000 * len(deliveries.offer))
    quantity = (_by_need if strong else _by_stock)(deliveries, effort)
    if quantity is None:
        return None
    by_size = np.lexsort((quantity, deliveries.place))
    largest, merged = by_size[deliveries.place_start[1:] - 1], np.zeros(len(quantity))
    merged[largest] = np.round(sum_by(deliveries.place, quantity, len(largest)), 6)
    return deliveries.purchases(merged)


def _by_need(deliveries: Deliveries, effort: Effort) -> Floats | None:
    """LP2 says which line covers which need."""
    return solve_relaxation(deliveries, seconds=effort.seconds_left, should_stop=effort.interrupted)


def _by_stock(deliveries: Deliveries, effort: Effort) -> Floats | None:
    """LP1 has stock balances only, and spreads a line's cost over the most that it could bring."""
    problem, offer, item, day = deliveries.problem, deliveries.offer, deliveries.item, deliveries.day
    offers, floor, model = problem.market.offers, deliveries.floor, LinearModel()
    most = np.minimum(offers.maximum[offer], np.maximum(floor[item, -1], offers.minimum[offer]))
    bought = model.add_variables(len(offer), cost=offers.price[offer] + offers.line_cost[offer] / most, upper=most)
    stock = model.add_variables(floor.size, cost=problem.items.holding_cost.ravel()).reshape(floor.shape)
    demand = np.diff(floor, axis=1, prepend=0).ravel()
    balance = model.add_rows(floor.size, lower=demand, upper=demand).reshape(floor.shape)
    model.add_terms(balance[item, day], bought)
    model.add_terms(balance, stock, -1)
    model.add_terms(balance[:, 1:], stock[:, :-1])
    result = solve_mip(model.highs(relaxed=True), seconds=effort.seconds_left, should_stop=effort.interrupted)
    return result.values[bought] if result.finished and result.values is not None else None
