"""A quick estimate of what the material costs, given when each operation needs it.

Uses of the same material form a group. Each lot serves a run of them, and arrives at the last point in time before
the first; the best lots follow from Wagner and Whitin's program. On offers, the knapsack prices the lots.
"""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import Shop
from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel, lean_kernel, ranges, sum_by
from erpplan_tabu_integrated.kernels import unsigned
from erpplan_tabu_integrated.purchasing.knapsack import Knapsack, knapsack_for, pack
from erpplan_tabu_integrated.purchasing.offer_table import OfferTable
from erpplan_tabu_integrated.purchasing.plan_state import PlanState, empty_state

LONGEST_RUN = 24
"""The most points whose uses one lot serves, which keeps the program linear in the uses."""
FEWEST_KNOTS, MOST_KNOTS, ALL_KNOTS = 4, 200, 50_000
"""By curve, and in all: each knot costs a knapsack."""
OTHER_VOLUME = 0.9
"""A lot's own volume is already among the plan's, so its rebate is reckoned from this share of that."""
BEYOND_REACH = 1.1
"""What a period cannot deliver is charged this many times the rest's price, since it must come earlier."""


class Estimate(NamedTuple):
    """The data of the lot sizing."""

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


class LotProgram(NamedTuple):
    """The program's working space."""

    point: Ints
    before: Floats
    lowest: Floats


@inline_kernel
def point_by(estimate: Estimate, group: int, near: int, time: float) -> int:
    """The group's last point up to `time`, or its first."""
    while near + 1 < estimate.point_start[group + 1] and estimate.time[near + 1] <= time + 1e-9:
        near += 1
    while near > estimate.point_start[group] and estimate.time[near] > time + 1e-9:
        near -= 1
    return near


@inner_kernel
def group_cost(estimate: Estimate, lots: LotProgram, group: int, point: Ints, by_point: Ints) -> float:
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


def estimate_for(shop: Shop, table: OfferTable, quantity: Floats, volume: Floats) -> Estimate:
    """Each item is a group, and each of its periods a point. `volume` is each supplier's, towards its rebate."""
    uses = np.flatnonzero((quantity > 0) & (np.diff(table.item_start) > 0)[shop.consumes.item])
    uses = uses[np.argsort(shop.consumes.item[uses], kind="stable")]
    items, group = np.unique(shop.consumes.item[uses], return_inverse=True)
    total, sizes = sum_by(group, quantity[uses], len(items)), np.diff(table.item_start)[items]
    owner, period = ranges(table.item_start[items], sizes)
    is_first = period == table.item_start[items][owner]
    _, sample, curve = np.unique(_fingerprints(table)[period] + is_first, return_index=True, return_inverse=True)
    knots = int(np.clip(ALL_KNOTS // max(1, len(sample)), FEWEST_KNOTS, MOST_KNOTS))
    curves, state, spacing = np.zeros((len(sample), knots + 2)), empty_state(table), total[owner[sample]] / knots
    state.volume[:] = OTHER_VOLUME * volume
    _fill(table, state, knapsack_for(table), period[sample], spacing, curves)
    place = table.period_start[period]
    carry = table.places.carry[place]
    earlier = np.where(is_first[sample], np.inf, (carry[sample - 1] - carry[sample]) * spacing)
    _spread(curves, earlier, np.zeros(knots + 2))
    return Estimate(
        use_start=np.searchsorted(group, np.arange(len(items) + 1)),
        operation=shop.consumes.operation[uses],
        quantity=quantity[uses],
        point_start=np.append(0, np.cumsum(sizes)),
        time=shop.time_of_day(table.places.day[place]),
        unit_cost=carry,
        curve=curve,
        curves=np.minimum(curves, 1e18),
        knots_per_unit=knots / total,
    )


def _fingerprints(table: OfferTable) -> Ints:
    """By period: a number that is the same where the offers are."""
    marks = np.random.default_rng(0).integers(2**48, size=len(table.caps.usage_start))
    return np.diff(np.append(0, np.cumsum(marks[table.slots.offer]))[table.places.slot_start[table.period_start]])


@lean_kernel
def _fill(
    table: OfferTable, state: PlanState, knapsack: Knapsack, periods: Ints, spacing: Floats, curves: Floats
) -> None:
    for curve in range(len(periods)):
        first, reach = table.period_start[periods[curve]], 0.0
        for place in range(first, table.period_start[periods[curve] + 1]):
            reach += table.places.most[place]
        for knot in range(curves.shape[1]):
            wanted = max(knot * spacing[curve], 1e-6)
            possible = min(wanted, reach)
            cost = pack(table, state, knapsack, periods[curve], possible) - table.places.carry[first] * possible
            curves[curve, knot] = cost * (1 + BEYOND_REACH * (wanted - possible) / possible)


@lean_kernel
def _spread(curves: Floats, earlier: Floats, at_once: Floats) -> None:
    """Let a lot come in parts over the periods before, as pays where a cheap supplier has a maximum.

    `earlier` is, by curve, the cost of a knot's quantity coming one period sooner.
    """
    for curve in range(len(curves)):
        for knot in range(len(at_once)):
            at_once[knot] = curves[curve, knot]
            for part in range(1, knot):
                in_parts = at_once[knot - part] + curves[curve, part] + earlier[curve] * part
                curves[curve, knot] = min(curves[curve, knot], in_parts)
