"""The cheapest start times for a fixed sequence, by dynamic programming over when the machine falls free."""

import numpy as np

from erpplan.toolkit import Floats, Ints, kernel
from erpplan_pet.curves import Curves, Record, Records, delay_cost

LABELS = 1_000_000
"""Shared among the orders. Past its share, an order's labels are thinned, and the timing may miss the best."""
_LABEL = np.dtype([("start", "f8"), ("cost", "f8"), ("before", "i8")])


def best_timing(curves: Curves, sequence: Ints) -> Floats:
    orders = curves.orders
    steps = orders["last_step"] - orders["first_step"] + 1
    share = int(min(max(32, LABELS // len(orders)), steps.sum() + 1))
    return _timed(curves, sequence, np.empty((len(orders) + 1) * share + steps.max() + 2, _LABEL), share)


@kernel
def _timed(curves: Curves, sequence: Ints, labels: Records, share: int) -> Floats:
    orders, steps = curves
    labels[0].start, labels[0].cost = 0.0, 0.0
    first, end, duration = 0, 1, 0.0
    for number in sequence:
        made = _extend(steps, orders[number], labels, first, end, duration) - end
        if made > share:
            for kept in range(share):
                labels[end + kept] = labels[end + kept * (made - 1) // (share - 1)]
        first, end, duration = end, end + min(made, share), orders[number].duration
    start, label = np.zeros(len(sequence)), end - 1
    for place in range(len(sequence) - 1, -1, -1):
        start[sequence[place]], label = labels[label].start, labels[label].before
    return start


@kernel
def _extend(steps: Records, order: Record, labels: Records, first: int, end: int, duration: float) -> int:
    """Append the order's labels, along which time rises and cost falls, and return their end.

    A start is worth trying only when the order before ends, or when a cheaper combination arrives.
    """
    before, step, made, lowest = first, order.first_step, end, np.inf
    while before < end or step <= order.last_step:
        free = labels[before].start + duration if before < end else np.inf
        arrival = steps[step].time if step <= order.last_step else np.inf
        start = min(free, arrival)
        before, step = before + (free == start), step + (arrival == start)
        if before > first and step > order.first_step:
            cost = labels[before - 1].cost + steps[step - 1].price + delay_cost(order, start)
            if cost < lowest:
                labels[made].start, labels[made].cost, labels[made].before = start, cost, before - 1
                made, lowest = made + 1, cost
    return made
