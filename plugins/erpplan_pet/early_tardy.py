"""The pseudo-early/tardy search (section 6): dispatching that treats dear early bids as an earliness cost."""

from itertools import cycle, product
from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, kernel, ranges, sum_by
from erpplan_pet.budget import Budget
from erpplan_pet.curves import Curves, Record, Records, step_at
from erpplan_pet.dispatching import dispatched, next_start
from erpplan_pet.machine import Machine
from erpplan_pet.options import PetOptions
from erpplan_pet.right_shift import shift_right

LOOK_AHEADS = (2.0, 4.0, 1.0, 6.0, 3.0, 0.5, 5.0, 1.5, 2.5, 3.5, 4.5, 5.5)
"""In mean durations; spread out first, for a short budget."""
PASSES = 2400
"""As many schedules as the shortest run of the paper's annealing tries bid combinations."""
SHORTEST = 1e-9


class Rule(NamedTuple):
    reach: float
    """The look-ahead, in time units."""
    global_weight: Floats
    local_priority: bool
    local_release: bool
    intrinsic: bool
    deviation: float


def early_tardy_search(machine: Machine, options: PetOptions, budget: Budget, random: np.random.Generator) -> None:
    curves, weight = machine.curves, global_weights(machine.curves)
    mean = max(float(curves.orders["duration"].mean()), SHORTEST)
    policies = {"both": (True, False), "immediate": (False,), "intrinsic": (True,)}[options.release]
    settings = list(product(LOOK_AHEADS, policies))
    local = options.priority_weight == "local", options.release_weight == "local"
    last_bid = float(machine.own_steps["time"].max())
    passes = budget.steps(PASSES if options.deviation else len(settings))
    for number, (_, (look_ahead, intrinsic)) in enumerate(zip(passes, cycle(settings))):
        deviation = options.deviation if number >= len(settings) else 0.0
        sequence, start = _dispatch(
            curves, Rule(look_ahead * mean, weight, *local, intrinsic, deviation), int(random.integers(2**31))
        )
        if options.right_shift:
            shift_right(curves, sequence, start, max(last_bid, start.max()))
        machine.offer(start, sequence)


def global_weights(curves: Curves) -> Floats:
    """By order: how fast its price falls with time, by least squares over its combinations."""
    first, size = curves.orders["first_step"], len(curves.orders)
    count = curves.orders["last_step"] - first + 1
    order, step = ranges(first, count)
    time, price = curves.steps["time"][step], curves.steps["price"][step]
    time = time - (sum_by(order, time, size) / count)[order]
    return np.abs(sum_by(order, time * price, size)) / np.maximum(sum_by(order, time * time, size), SHORTEST)


@kernel
def _local_weight(steps: Records, order: Record, time: float, reach: float, near: int) -> float:
    now = step_at(steps, order, time, near)
    return (steps[now].price - steps[step_at(steps, order, time + reach, now)].price) / reach


@kernel
def _release(steps: Records, order: Record, rule: Rule, number: int) -> float:
    """Under the intrinsic policy, the time at which the order's priority turns positive."""
    earliest = steps[order.first_step].time
    if not rule.intrinsic:
        return earliest
    if order.late_cost == 0:
        return earliest if order.holding_cost > 0 else steps[order.last_step].time
    early = at_due = rule.global_weight[number]
    if rule.local_release:
        early = _local_weight(steps, order, earliest, rule.reach, order.first_step)
        at_due = _local_weight(steps, order, order.late_from, rule.reach, order.first_step)
    if early <= 0:
        return earliest
    turning = order.late_from + rule.reach * np.log(early / max(early, order.late_cost + early - at_due))
    return max(earliest, turning * (1 + np.random.uniform(-rule.deviation, rule.deviation)))


@kernel
def _dispatch(curves: Curves, rule: Rule, seed: int) -> tuple[Ints, Floats]:
    np.random.seed(seed)
    orders, steps = curves
    size = len(orders)
    sequence, start, release, at_due = np.arange(size), np.zeros(size), np.zeros(size), rule.global_weight.copy()
    near = np.zeros(size, np.int64)
    for number in range(size):
        order = orders[number]
        release[number], near[number] = _release(steps, order, rule, number), order.first_step
        if rule.local_priority:
            at_due[number] = _local_weight(steps, order, order.late_from, rule.reach, order.first_step)
    now = 0.0
    for place in range(size):
        now, highest, chosen = next_start(sequence, place, release, now), -np.inf, place
        for other in range(place, size):
            number = sequence[other]
            if release[number] > now:
                continue
            order, early = orders[number], rule.global_weight[number]
            if rule.local_priority:
                near[number] = step_at(steps, order, now, near[number])
                early = _local_weight(steps, order, now, rule.reach, near[number])
            urgency = np.exp(-min(600.0, max(0.0, order.late_from - now) / rule.reach))
            priority = ((order.late_cost + early - at_due[number]) * urgency - early) / max(order.duration, SHORTEST)
            if rule.deviation > 0:
                priority *= 1 + np.random.uniform(-rule.deviation, rule.deviation)
            if priority > highest:
                highest, chosen = priority, other
        now = dispatched(orders, sequence, start, place, chosen, now)
    return sequence, start
