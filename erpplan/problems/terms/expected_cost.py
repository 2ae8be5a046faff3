"""Evaluates the curves of uncertain demand."""

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.core.compilation import inline_kernel, kernel
from erpplan.problems.market.risk import Curves


@inline_kernel
def day_costs(curves: Curves, item: int, day: int, stock: float) -> tuple[float, float]:
    """For a priced item: the units that it is expected to hold, and the expected cost of its shortage."""
    if day < curves.first_day[item]:
        return max(0.0, stock), 0.0
    shape, held, shortage = int(day >= curves.later_day[item]), stock, 0.0
    over, scale = stock - curves.shift[item, day], curves.scale[item, day]
    for knot in range(curves.held.shape[1]):
        under = max(0.0, scale * curves.knot[item, shape, knot] - over)
        held += curves.held[item, knot] * under
        shortage += curves.rate[item, shape, knot] * under
    return held, curves.weight[item, day] * shortage


@inline_kernel
def ending_value(curves: Curves, item: int, stock: float) -> float:
    """What a priced item's last stock is worth, beyond what it would have with no new line."""
    value = curves.end_value[item]
    for step in range(curves.end_level.shape[1]):
        value -= curves.end_rate[item, step] * max(0.0, curves.end_level[item, step] - stock)
    return value


@kernel
def stock_costs(curves: Curves, holding_cost: Floats, stock: Floats) -> Floats:
    """Three rows by item: holding, shortage, and the value of the ending stock."""
    costs = np.zeros((3, len(stock)))
    for item in range(len(stock)):
        holding = shortage = 0.0
        for day in range(stock.shape[1]):
            level = stock[item, day]
            held, short = day_costs(curves, item, day, level) if curves.is_priced[item] else (max(0.0, level), 0.0)
            holding, shortage = holding + holding_cost[item, day] * held, shortage + short
        costs[0, item] = holding
        if curves.is_priced[item]:
            costs[1, item] = shortage + curves.unreachable[item]
            costs[2, item] = ending_value(curves, item, stock[item, -1])
    return costs


@kernel
def absence_costs(
    curves: Curves, holding_cost: Floats, stock: Floats, items: Ints, days: Ints, quantities: Floats, out: Floats
) -> None:
    """Fills `out`, by line and days after its own: what it would cost not to have the line on that day."""
    for line in range(len(items)):
        item = items[line]
        for day in range(days[line], min(stock.shape[1], days[line] + out.shape[1])):
            held, short = -quantities[line], 0.0
            if curves.is_priced[item]:
                now = day_costs(curves, item, day, stock[item, day])
                then = day_costs(curves, item, day, stock[item, day] - quantities[line])
                held, short = then[0] - now[0], then[1] - now[1]
            out[line, day - days[line]] = holding_cost[item, day] * held + short
