"""A quick estimate of what the material costs, given when each operation needs it.

Uses of the same material form a group. Each lot serves a run of them, and arrives at the last point in time before
the first; the best lots follow from Wagner and Whitin's program.
"""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel
from erpplan_tabu_integrated.compiled import unsigned

LONGEST_RUN = 24
"""The most points whose uses one lot serves."""


class Estimate(NamedTuple):
    use_start: Ints
    """By group: its first use."""
    operation: Ints
    quantity: Floats
    """By use, like `operation`."""
    point_start: Ints
    """By group: its first point. It has at least one."""
    time: Floats
    unit_cost: Floats
    curve: Ints
    """By point: a lot costs its quantity times `unit_cost`, plus what this curve says."""
    curves: Floats
    """By curve and knot, from a quantity just over 0 to the group's total, and one knot beyond."""
    knots_per_unit: Floats
    """By group."""


class Lots(NamedTuple):
    """The program's working space."""

    point: Ints
    before: Floats
    lowest: Floats


def lots_for(estimate: Estimate) -> Lots:
    room = int(np.diff(estimate.use_start).max(initial=0)) + 1
    return Lots(np.zeros(room, np.int64), np.zeros(room), np.zeros(room))


@inline_kernel
def point_by(estimate: Estimate, group: int, near: int, time: float) -> int:
    """The group's last point up to `time`, or its first."""
    while near + 1 < estimate.point_start[group + 1] and estimate.time[near + 1] <= time + 1e-9:
        near += 1
    while near > estimate.point_start[group] and estimate.time[near] > time + 1e-9:
        near -= 1
    return near


@inner_kernel
def group_cost(estimate: Estimate, lots: Lots, group: int, point: Ints, by_point: Ints) -> float:
    """`point` is by use. `by_point` lists the uses, and is kept so that sorting it again is quick."""
    first, end = estimate.use_start[group], estimate.use_start[group + 1]
    for index in range(first + 1, end):
        use, place = by_point[index], index
        while place > first and point[by_point[place - 1]] > point[use]:
            by_point[place] = by_point[place - 1]
            place -= 1
        by_point[place] = use
    count, total, last = 0, 0.0, -1
    for index in range(first, end):
        lots.point[count], lots.before[count], lots.lowest[count + 1] = point[by_point[index]], total, np.inf
        count += lots.point[count] != last
        last, total = point[by_point[index]], total + estimate.quantity[by_point[index]]
    lots.before[count], scale = total, estimate.knots_per_unit[group]
    for lot in range(count):
        curve, unit_cost = unsigned(estimate.curve[lots.point[lot]]), estimate.unit_cost[lots.point[lot]]
        so_far, before = lots.lowest[lot], lots.before[lot]
        for following in range(unsigned(lot + 1), unsigned(min(count, lot + LONGEST_RUN) + 1)):
            quantity = lots.before[following] - before
            knot = unsigned(quantity * scale)
            low, high = estimate.curves[curve, knot], estimate.curves[curve, unsigned(knot + 1)]
            cost = so_far + unit_cost * quantity + low + (high - low) * (quantity * scale - knot)
            lots.lowest[following] = min(lots.lowest[following], cost)
    return lots.lowest[count]
