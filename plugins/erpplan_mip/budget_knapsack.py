"""The exact 0-1 knapsack that is left once every supplier is decided.

A dynamic program over an expanding core, after Pisinger, "A Minimal Algorithm for the 0-1 Knapsack Problem": start
from the greedy packing, let ever more items around its edge change sides, and keep the undominated packings.
"""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Bools, Floats, Ints, kernel

MOST_PACKINGS = 20_000
MOST_CHANGES = 400_000


class Goal(NamedTuple):
    """A plan is wanted if it is worth `value` or more and spends `spend` or less.

    Each one found raises the value by `value_step`, or else lowers the spend by `spend_step`.
    """

    value: float
    spend: float
    value_step: float
    spend_step: float


class Packings(NamedTuple):
    """Ascending in weight and in value."""

    weight: Floats
    value: Floats
    last_change: Ints


class Changes(NamedTuple):
    """A tree of the items in which packings differ from the greedy one."""

    item: Ints
    earlier: Ints


@kernel
def beyond(goal: Goal, value: float, spend: float) -> Goal:
    if goal.value_step > 0:
        return Goal(value + goal.value_step, goal.spend, goal.value_step, goal.spend_step)
    return Goal(goal.value, spend - goal.spend_step, goal.value_step, goal.spend_step)


@kernel
def pack(value: Floats, weight: Floats, goal: Goal, changes: Changes, taken: Bools) -> tuple[bool, bool, int]:
    """Items come by falling value per weight. Fills `taken`. Returns: goal met, search complete, work done."""
    edge, packings = _greedy(value, weight, goal.spend)
    to_add, to_remove, used, work, best, found = edge, edge - 1, 0, 0, -1, False
    while True:
        for number in range(len(packings.weight)):
            if packings.weight[number] <= goal.spend and packings.value[number] >= goal.value:
                goal = beyond(goal, packings.value[number], packings.weight[number])
                best, found = packings.last_change[number], True
        gain = value[to_add] / weight[to_add] if to_add < len(value) else 0.0
        loss = value[to_remove] / weight[to_remove] if to_remove >= 0 else np.inf
        packings = _promising(packings, goal, gain, loss)
        count = len(packings.weight)
        exact = count == 0 or (to_add == len(value) and to_remove < 0)
        if exact or count > MOST_PACKINGS or used + count > len(changes.item) or work > 50 * MOST_CHANGES:
            break
        if to_remove < 0 or (to_add < len(value) and to_add - edge < edge - to_remove):
            item, sign, to_add = to_add, 1.0, to_add + 1
        else:
            item, sign, to_remove = to_remove, -1.0, to_remove - 1
        packings, used = _merged(packings, item, sign * weight[item], sign * value[item], changes, used)
        work += 4 * count + 50
    for item in range(len(taken)):
        taken[item] = item < edge
    while best >= 0:
        taken[changes.item[best]] = changes.item[best] >= edge
        best = changes.earlier[best]
    return found, exact, work


@kernel
def _greedy(value: Floats, weight: Floats, room: float) -> tuple[int, Packings]:
    """How many items fit in a row, and their packing."""
    edge, packing = 0, Packings(np.zeros(1), np.zeros(1), np.full(1, -1))
    while edge < len(value) and packing.weight[0] + weight[edge] <= room:
        packing.weight[0] += weight[edge]
        packing.value[0] += value[edge]
        edge += 1
    return edge, packing


@kernel
def _promising(packings: Packings, goal: Goal, gain: float, loss: float) -> Packings:
    """Those that could reach the goal, when room fills at `gain` per weight at best and excess sheds at `loss`."""
    weight, value, last_change = packings
    kept = 0
    for number in range(len(weight)):
        room = goal.spend - weight[number]
        if value[number] + room * (gain if room >= 0 else loss) >= goal.value:
            weight[kept], value[kept], last_change[kept] = weight[number], value[number], last_change[number]
            kept += 1
    return Packings(weight[:kept], value[:kept], last_change[:kept])


@kernel
def _merged(old: Packings, item: int, weight: float, value: float, changes: Changes, used: int) -> tuple[Packings, int]:
    """The undominated packings among `old` with and without a change of `item`."""
    count = len(old.weight)
    new = Packings(np.empty(2 * count), np.empty(2 * count), np.empty(2 * count, np.int64))
    same, changed, kept = 0, 0, 0
    while same < count or changed < count:
        is_change = same == count or (changed < count and old.weight[changed] + weight < old.weight[same])
        source = changed if is_change else same
        changed, same = changed + is_change, same + (not is_change)
        new.weight[kept] = old.weight[source] + weight * is_change
        new.value[kept] = old.value[source] + value * is_change
        if kept == 0 or new.value[kept] > new.value[kept - 1]:
            new.last_change[kept] = old.last_change[source]
            if is_change:
                changes.item[used], changes.earlier[used] = item, old.last_change[source]
                new.last_change[kept], used = used, used + 1
            kept += 1
    return Packings(new.weight[:kept], new.value[:kept], new.last_change[:kept]), used
