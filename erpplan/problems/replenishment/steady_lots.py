"""One item's cheapest lines on given days, where repeating an earlier line earns a bonus."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.core.compilation import kernel
from erpplan.problems.market.model import TOLERANCE
from erpplan.problems.market.risk import Curves
from erpplan.problems.terms.expected_cost import day_costs, ending_value

CELLS = 40
"""Totals delivered so far are told apart this finely. Each cell keeps one exact total."""
FOR_THE_DAY = 0.5
"""Of a line's bonus, earned by keeping its day with another quantity."""


class Slots(NamedTuple):
    """Possible lines, sorted by item and day."""

    offer: Ints
    day: Ints
    order: Ints
    price: Floats
    line_cost: Floats
    minimum: Floats
    maximum: Floats
    step: Floats
    earlier: Floats
    """The quantity that was proposed, or 0; `fresh` is the solver's."""
    fresh: Floats
    bonus: Floats


@kernel
def cheapest_lots(
    curves: Curves, item: int, holding: Floats, stock: Floats, floor: Floats, top: float, slots: Slots, usable: Ints
) -> tuple[float, Floats]:
    """The cost less bonuses, infinite if `floor` cannot be kept, and the quantity of each `usable` slot.

    `stock` is by day without these lines, `floor` what they must have delivered, and `top` about the most they may.
    """
    count, days, width = len(usable), len(stock), top / (CELLS - 1)
    total, cost = np.zeros(CELLS), np.full(CELLS, np.inf)
    parent, chosen = np.zeros((count + 1, CELLS), np.int64), np.full((count + 1, CELLS), -1)
    bought, price = np.zeros((count + 1, CELLS)), slots.price[usable[0]] if count else 0.0
    cost[0], stage, first, start = 0.0, 0, 0, 0
    while start < days:
        after = first
        while after < count and slots.day[usable[after]] == start:
            after += 1
        end = slots.day[usable[after]] if after < count else days
        need, old_total, old_cost = floor[end - 1] - TOLERANCE, total.copy(), cost.copy()
        for cell in range(CELLS):
            parent[stage, cell] = cell
            if total[cell] < need:
                cost[cell] = np.inf
        for position in range(first, after):
            slot = usable[position]
            for cell in range(CELLS):
                if old_cost[cell] == np.inf:
                    continue
                for target in range(cell - 2, CELLS):
                    if target < cell:
                        quantity = slots.earlier[slot] if target == cell - 1 else slots.fresh[slot]
                    else:
                        steps = np.ceil((max(target * width, need) - old_total[cell]) / slots.step[slot])
                        quantity = min(max(steps * slots.step[slot], slots.minimum[slot]), slots.maximum[slot])
                    level = old_total[cell] + quantity
                    if quantity <= 0 or level < need:
                        continue
                    earned = 1.0 if abs(quantity - slots.earlier[slot]) < TOLERANCE else FOR_THE_DAY
                    paid = slots.line_cost[slot] + slots.price[slot] * quantity - earned * slots.bonus[slot]
                    to = min(int(np.ceil(level / width)), CELLS - 1)
                    # Within a cell, more stock is worth its price.
                    if old_cost[cell] + paid - price * level < cost[to] - price * total[to]:
                        total[to], cost[to] = level, old_cost[cell] + paid
                        parent[stage, to], chosen[stage, to], bought[stage, to] = cell, position, quantity
        for cell in range(CELLS):
            if cost[cell] < np.inf:
                for day in range(start, end):
                    held, short = day_costs(curves, item, day, stock[day] + total[cell])
                    cost[cell] += holding[day] * held + short
                if end == days:
                    cost[cell] -= ending_value(curves, item, stock[-1] + total[cell])
        stage, first, start = stage + 1, after, end
    quantities, best = np.zeros(count), int(np.argmin(cost))
    lowest = cost[best]
    for back in range(stage - 1, -1, -1):
        if chosen[back, best] >= 0:
            quantities[chosen[back, best]] = bought[back, best]
        best = parent[back, best]
    return lowest + curves.unreachable[item], quantities
