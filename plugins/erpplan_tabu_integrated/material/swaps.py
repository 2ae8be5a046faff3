"""The neighbours of an activity list: machine swaps and assignment swaps on the critical graph (section 3.2)."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Bools, Floats, Ints, inline_kernel, inner_kernel
from erpplan_tabu_integrated.compiled import EPSILON, copy_into
from erpplan_tabu_integrated.material.listing import MACHINE, Schedule
from erpplan_tabu_integrated.material.model import Works
from erpplan_tabu_integrated.sequencing.graph import Graph

NOBODY = -1


class Activities(NamedTuple):
    order: Ints
    position: Ints
    start: Floats
    """By operation, in the schedule of `order`."""
    trial: Ints
    marked: Bools
    """Scratch, all False between calls."""
    behind: Ints


class Swaps(NamedTuple):
    first: Ints
    second: Ints
    threshold: Floats


def activities_of(order: Ints) -> Activities:
    count = len(order)
    return Activities(
        order.copy(), np.argsort(order), np.zeros(count), order.copy(), np.zeros(count + 1, bool), order.copy()
    )


def swaps_for(count: int) -> Swaps:
    return Swaps(np.zeros(2 * count, np.int64), np.zeros(2 * count, np.int64), np.zeros(2 * count))


@inner_kernel
def adopt(graph: Graph, activities: Activities, schedule: Schedule) -> None:
    """Make the trial list, which `schedule` was built from, the current one."""
    for position in range(len(activities.order)):
        operation = activities.order[position] = activities.trial[position]
        activities.position[operation] = position
        activities.start[operation] = schedule.finish[operation] - graph.duration[operation]


@inner_kernel
def swap(graph: Graph, activities: Activities, first: int, second: int, threshold: float) -> bool:
    """Fill the trial with `second` just ahead of `first`, and ahead of both all between that start before `threshold`.

    Nothing passes an operation that it must follow. False if that holds `second` back.
    """
    order, marked = activities.order, activities.marked
    copy_into(activities.trial, order)
    place, count = activities.position[first], 0
    for position in range(place, activities.position[second] + 1):
        operation = order[position]
        stays = operation == first or (operation != second and activities.start[operation] >= threshold)
        for arc in range(graph.arc_start[operation], graph.arc_start[operation + 1]):
            stays |= marked[graph.arc_before[arc]]
        if stays:
            activities.behind[count], marked[operation] = operation, True
            count += 1
        else:
            activities.trial[place] = operation
            place += 1
    passed = not marked[second]
    for index in range(count):
        activities.trial[place + index], marked[activities.behind[index]] = activities.behind[index], False
    return passed


@inner_kernel
def list_swaps(works: Works, activities: Activities, schedule: Schedule, swaps: Swaps) -> int:
    """Along the paths to late targets in the schedule of the current list. Returns their number."""
    targets, start, critical, count = works.graph.targets, activities.start, activities.marked, 0
    for target in range(len(targets.due)):
        critical[targets.operation[target]] |= (
            schedule.finish[targets.operation[target]] > targets.due[target] + EPSILON
        )
    for position in range(len(start) - 1, -1, -1):
        operation = activities.order[position]
        if not critical[operation]:
            continue
        critical[operation], critical[schedule.cause[operation]] = False, True
        kind = schedule.kind[operation]
        if kind == MACHINE:
            count = _add(swaps, count, schedule.cause[operation], operation, start[operation])
        elif kind >= 0:
            count = _add(swaps, count, _rival(works, activities, operation, kind), operation, start[operation])
            maker = _maker(works, activities, operation, kind)
            count = _add(swaps, count, operation, maker, max(start[operation], start[maker]))
    critical[len(start)] = False
    return count


@inline_kernel
def _add(swaps: Swaps, count: int, first: int, second: int, threshold: float) -> int:
    swaps.first[count], swaps.second[count], swaps.threshold[count] = first, second, threshold
    return count + (first != NOBODY and second != NOBODY)


@inline_kernel
def _rival(works: Works, activities: Activities, waiting: int, item: int) -> int:
    """The earlier user to take the item from: the first that starts no sooner, else one that overlaps, else any."""
    uses, start, count = works.uses, activities.start, len(activities.start)
    chosen, best = NOBODY, -1
    for index in range(uses.item_start[item], uses.item_start[item + 1]):
        user = uses.operation[uses.by_item[index]]
        rank = activities.position[user]
        if start[user] >= start[waiting]:
            rank = 3 * count - rank
        elif start[user] + works.graph.duration[user] > start[waiting]:
            rank += count
        if activities.position[user] < activities.position[waiting] and rank > best:
            chosen, best = user, rank
    return chosen


@inline_kernel
def _maker(works: Works, activities: Activities, waiting: int, item: int) -> int:
    """The later maker to get the item from: the last that starts no later, else one that overlaps, else any."""
    outputs, start, count = works.outputs, activities.start, len(activities.start)
    chosen, best = NOBODY, -1
    for index in range(outputs.item_start[item], outputs.item_start[item + 1]):
        maker = outputs.operation[outputs.by_item[index]]
        rank = count - activities.position[maker]
        if start[maker] <= start[waiting]:
            rank = 3 * count - rank
        elif start[maker] < start[waiting] + works.graph.duration[waiting]:
            rank += count
        if activities.position[maker] > activities.position[waiting] and rank > best:
            chosen, best = maker, rank
    return chosen
