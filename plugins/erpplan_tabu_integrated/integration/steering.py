"""Anneals the machine orders on lateness plus the estimated cost of material, with both computed at every move.

This is MINTAR+ taken to its end. Besides changing an order, a move can hold an operation back until a later
delivery, which pays where a lot saved is worth more than the lateness.
"""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel, lean_kernel
from erpplan_tabu_integrated.compiled import below, copy_into, signed, uniform, unsigned
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.cooling import Cooling, Judge, accepts, cool, judge_from, tolerated_loss
from erpplan_tabu_integrated.integration.estimate import Estimate, Lots, group_cost, lots_for, point_by
from erpplan_tabu_integrated.sequencing.graph import Graph
from erpplan_tabu_integrated.sequencing.sequence import (
    Sequence,
    adopt_trial,
    relink,
    sequence_of,
    tardiness,
    time_from,
    try_move,
)

HOLDS = 0.15
"""The share of moves that set or lift a hold."""
_CURRENT, _BEST, _LATENESS, _TRIAL_LATENESS = range(4)


class Needs(NamedTuple):
    point: Ints
    """By use: the last point at which its material may come."""
    cost: Floats
    """By group."""


class Course(NamedTuple):
    sequence: Sequence
    earliest: Floats
    """By operation: its release time without a hold. The graph's includes the hold."""
    latest: Floats
    needs: Needs
    trial_needs: Needs
    by_point: Ints
    lots: Lots
    costs: Floats
    best_order: Ints
    best_release: Floats


def steer(
    graph: Graph, estimate: Estimate, order: Ints, cooling: Cooling, effort: Effort, rng: np.random.Generator
) -> tuple[float, Ints, Floats]:
    """The lowest estimate met, with its order and release times."""
    held, judge, sizes = graph._replace(release=graph.release.copy()), judge_from(rng), np.diff(estimate.use_start)
    needs, trial = (Needs(np.repeat(estimate.point_start[:-1], sizes), np.full(len(sizes), np.inf)) for _ in range(2))
    course = Course(
        sequence=sequence_of(held, order),
        earliest=graph.release,
        latest=np.zeros(len(order) + 1),
        needs=needs,
        trial_needs=trial,
        by_point=np.arange(len(estimate.operation)),
        lots=lots_for(estimate),
        costs=np.full(4, np.inf),
        best_order=order.copy(),
        best_release=graph.release.copy(),
    )
    step_work = 3 * (len(order) + len(estimate.operation))
    cool(lambda heat, steps: _walk(held, estimate, course, judge, heat, steps), judge, cooling, step_work, effort)
    return float(course.costs[_BEST]), course.best_order, course.best_release


@lean_kernel
def _walk(graph: Graph, estimate: Estimate, course: Course, judge: Judge, temperature: float, steps: int) -> None:
    sequence = course.sequence
    for _ in range(steps):
        # The very first step changes nothing, and so prices the start.
        is_hold = uniform(judge.dice) < HOLDS or course.costs[_CURRENT] == np.inf
        operation, release, anchor = (
            _draw_hold(graph, estimate, course, judge) if is_hold else _draw_move(graph, course, judge)
        )
        previous, following = signed(sequence.previous[operation]), signed(sequence.following[operation])
        former = graph.release[operation]
        if is_hold and (release != former or course.costs[_CURRENT] == np.inf):
            graph.release[operation] = release
            copy_into(sequence.trial_order, sequence.order)
            time_from(graph, sequence, sequence.position[operation])
        elif anchor == operation or not try_move(graph, sequence, operation, anchor):
            continue
        tolerated = tolerated_loss(judge, temperature)
        cost = _trial_cost(graph, estimate, course, tolerated, temperature)
        if not accepts(judge, cost - course.costs[_CURRENT], tolerated):
            graph.release[operation] = former
            relink(sequence, operation, previous, following)
            continue
        adopt_trial(graph, sequence, min(sequence.position[operation], sequence.position[anchor]))
        copy_into(course.needs.point, course.trial_needs.point)
        copy_into(course.needs.cost, course.trial_needs.cost)
        course.costs[_CURRENT], course.costs[_LATENESS] = cost, course.costs[_TRIAL_LATENESS]
        if cost < course.costs[_BEST]:
            course.costs[_BEST] = cost
            copy_into(course.best_order, sequence.order)
            copy_into(course.best_release, graph.release)


@inline_kernel
def _draw_move(graph: Graph, course: Course, judge: Judge) -> tuple[int, float, int]:
    """An operation, its release time, and the one on its machine to put it past: mostly a neighbour."""
    sequence, none = course.sequence, len(graph.machine)
    operation = anchor = below(judge.dice, none)
    links = sequence.following if uniform(judge.dice) < 0.5 else sequence.previous
    while links[anchor] != none and (anchor == operation or uniform(judge.dice) < 0.3):
        anchor = signed(links[anchor])
    return operation, graph.release[operation], anchor


@inline_kernel
def _draw_hold(graph: Graph, estimate: Estimate, course: Course, judge: Judge) -> tuple[int, float, int]:
    """Like `_draw_move`. The release time is the earliest, a nearby point, or that of the group's next use."""
    if len(estimate.operation) == 0 or course.costs[_CURRENT] == np.inf:
        return 0, graph.release[0], 0
    group = below(judge.dice, len(course.needs.cost))
    first, end = estimate.use_start[group], estimate.use_start[group + 1]
    index, chance = first + below(judge.dice, end - first), uniform(judge.dice)
    operation, point = estimate.operation[course.by_point[index]], course.needs.point[course.by_point[index]]
    if chance < 0.6:
        return operation, course.earliest[operation], operation
    point = (
        course.needs.point[course.by_point[index + 1]]
        if chance < 0.75 and index + 1 < end
        else point + below(judge.dice, 4) - 1
    )
    point = min(max(point, estimate.point_start[group]), estimate.point_start[group + 1] - 1)
    return operation, max(course.earliest[operation], estimate.time[point]), operation


@inner_kernel
def _trial_cost(graph: Graph, estimate: Estimate, course: Course, tolerated: float, temperature: float) -> float:
    """With each use as late as it can be; infinite if lateness, or that and holding, make the move look hopeless.

    Those two tests spare most moves the lot sizing, and only groups in which a use has moved are sized anew.
    """
    needs, trial, costs = course.needs, course.trial_needs, course.costs
    lateness = costs[_TRIAL_LATENESS] = tardiness(graph, course.sequence.trial_finish)
    hopeless = tolerated + temperature / 2 if temperature > 0 else np.inf
    loss = lateness - costs[_LATENESS]
    if loss > 1.5 * hopeless:
        return np.inf
    _time_backwards(graph, course.sequence, course.latest)
    for group in range(len(needs.cost)):
        trial.cost[group] = needs.cost[group]
        for use in range(estimate.use_start[group], estimate.use_start[group + 1]):
            former = needs.point[use]
            point = trial.point[use] = point_by(estimate, group, former, course.latest[estimate.operation[use]])
            if point != former:
                trial.cost[group] = np.inf
                loss += (estimate.unit_cost[point] - estimate.unit_cost[former]) * estimate.quantity[use]
    if loss > hopeless:
        return np.inf
    total = lateness
    for group in range(len(needs.cost)):
        if trial.cost[group] == np.inf:
            trial.cost[group] = group_cost(estimate, course.lots, group, trial.point, course.by_point)
        total += trial.cost[group]
    return total


@inline_kernel
def _time_backwards(graph: Graph, sequence: Sequence, latest: Floats) -> None:
    """The last start of each operation of the trial that makes no target later."""
    targets, none = graph.targets, len(graph.machine)
    for operation in range(none + 1):
        latest[operation] = np.inf
    for target in range(len(targets.due)):
        late = unsigned(targets.operation[target])
        latest[late] = min(latest[late], max(targets.due[target], sequence.trial_finish[late]))
    for position in range(none - 1, -1, -1):
        each = sequence.trial_order[unsigned(position)]
        start = latest[each] = latest[each] - graph.duration[each]
        latest[sequence.previous[each]] = min(latest[sequence.previous[each]], start)
        arc = graph.arc_start[each]
        while arc < graph.arc_start[unsigned(each + 1)]:
            latest[graph.arc_before[arc]] = min(latest[graph.arc_before[arc]], start - graph.arc_lag[arc])
            arc = unsigned(arc + 1)
