"""What each order would do if the machine's time were for sale, and the orders could not get in each other's way.

For any prices that are not negative, the orders' least costs, less the price of all the time, are a lower bound.
"""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, kernel
from erpplan_pet.curves import Curves, Record, Records, cost_at, delay_cost, step_at

NEGLIGIBLE = 9.0
"""A start this many temperatures dearer than the best is given no weight."""


class Tariff(NamedTuple):
    """Time is priced in equal stretches from `origin`, and is free after the last."""

    origin: float
    width: float
    paid: Floats
    """By edge between stretches: the price of all the time before it."""

    @classmethod
    def of(cls, origin: float, width: float, prices: Floats) -> "Tariff":
        return cls(origin, width, np.concatenate([[0.0], np.cumsum(prices)]))


@kernel
def stretch_at(origin: float, width: float, last: int, time: float) -> tuple[int, float]:
    """The stretch that holds `time`, and how far into it that is."""
    position = min(max(0.0, (time - origin) / width), float(last))
    return int(position), position - int(position)


@kernel
def paid_until(tariff: Tariff, time: float) -> float:
    last = len(tariff.paid) - 1
    stretch, part = stretch_at(tariff.origin, tariff.width, last, time)
    return tariff.paid[stretch] * (1 - part) + tariff.paid[min(last, stretch + 1)] * part


@kernel
def cheapest_starts(curves: Curves, tariff: Tariff, lowest: Floats) -> None:
    """By order and stretch: its least priced cost when it starts there or later. Exact for any start time.

    That cost is linear between the times tried: the steps, the two bends, and starting or ending on an edge.
    """
    orders, steps = curves
    origin, width, last = tariff.origin, tariff.width, len(tariff.paid) - 1
    for number in range(len(orders)):
        order = orders[number]
        release, step = steps[order.first_step].time, order.first_step
        to_edge = -order.duration % width
        for stretch in range(last + 1):
            lowest[number, stretch] = np.inf
            for offset in (0.0, to_edge):
                start = origin + stretch * width + offset
                if start >= release:
                    step = step_at(steps, order, start, step)
                    rent = paid_until(tariff, start + order.duration) - paid_until(tariff, start)
                    cost = steps[step].price + delay_cost(order, start) + rent
                    lowest[number, stretch] = min(lowest[number, stretch], cost)
        for step in range(order.first_step - 2, order.last_step + 1):
            bend = order.late_from if step == order.first_step - 1 else order.held_from
            start = max(release, bend) if step < order.first_step else steps[step].time
            stretch = stretch_at(origin, width, last, start)[0]
            rent = paid_until(tariff, start + order.duration) - paid_until(tariff, start)
            lowest[number, stretch] = min(lowest[number, stretch], cost_at(steps, order, start) + rent)
        for stretch in range(last - 1, -1, -1):
            lowest[number, stretch] = min(lowest[number, stretch], lowest[number, stretch + 1])


@kernel
def soft_demand(curves: Curves, tariff: Tariff, temperature: float, median: Floats) -> tuple[float, Floats]:
    """A smooth stand-in for the bound, in which each order spreads over its starts on edges, the cheap ones most.

    Returns it with the use of each stretch, and fills in each order's median start.
    """
    orders, steps = curves
    last = len(tariff.paid) - 1
    paid = np.empty(2 * last + 3)
    for edge in range(len(paid)):
        paid[edge] = tariff.paid[min(edge, last)]
    cost, joining, total = np.empty(last + 1), np.zeros(2 * last + 3), -paid[last]
    for number in range(len(orders)):
        order = orders[number]
        whole, part = stretch_at(0.0, tariff.width, last, order.duration)
        first, end, lowest = _priced_edges(steps, order, tariff, paid, cost, NEGLIGIBLE * temperature)
        mass = 0.0
        for edge in range(first, end):
            excess = (cost[edge] - lowest) / temperature
            cost[edge] = np.exp(-excess) if excess < NEGLIGIBLE else 0.0
            mass += cost[edge]
        total += lowest - temperature * np.log(mass)
        passed = 0.0
        for edge in range(first, end):
            if cost[edge] > 0:
                share = cost[edge] / mass
                joining[edge] += share
                joining[edge + whole] -= share * (1 - part)
                joining[edge + whole + 1] -= share * part
                if passed < 0.5:
                    median[number] = tariff.origin + (edge + (0.5 - passed) / share) * tariff.width
                passed += share
    for edge in range(1, last):
        joining[edge] += joining[edge - 1]
    return total, joining[:last]


@kernel
def _priced_edges(
    steps: Records, order: Record, tariff: Tariff, paid: Floats, cost: Floats, margin: float
) -> tuple[int, int, float]:
    """Fills in `cost` for the edges that may come within `margin` of the least, and returns their range and that."""
    origin, width, last = tariff.origin, tariff.width, len(cost) - 1
    whole, part = stretch_at(0.0, width, last, order.duration)
    first = end = min(last, int(np.ceil((steps[order.first_step].time - origin) / width - 1e-9)))
    lowest, floor = np.inf, steps[order.last_step].price
    for step in range(order.first_step, order.last_step + 1):
        following = last + 1
        if step < order.last_step:
            following = min(last, int(np.ceil((steps[step + 1].time - origin) / width - 1e-9)))
        for edge in range(end, following):
            delay = delay_cost(order, origin + edge * width)
            if floor + delay > lowest + margin:
                return first, edge, lowest
            rent = paid[edge + whole] * (1 - part) + paid[edge + whole + 1] * part - paid[edge]
            cost[edge] = steps[step].price + delay + rent
            lowest = min(lowest, cost[edge])
        end = max(end, following)
    return first, end, lowest
