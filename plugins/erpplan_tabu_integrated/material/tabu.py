"""Tabu search over activity lists, for given receipts (section 3.3)."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, inner_kernel, lean_kernel
from erpplan_tabu_integrated.compiled import EPSILON, Dice, below, copy_into, dice_from
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.material.listing import Schedule, build_schedule, schedule_for
from erpplan_tabu_integrated.material.model import Receipts, Works
from erpplan_tabu_integrated.material.swaps import Activities, Swaps, activities_of, adopt, list_swaps, swap, swaps_for
from erpplan_tabu_integrated.sequencing.sequence import tardiness

TENURE = 8
BREADTH = 40
"""The most neighbours that a step looks at."""
PATIENCE = 2500
JUMPS = 5
"""The search ends after this many fruitless jumps in a row."""
_STEP, _LAST_GAIN = 0, 1
_CURRENT, _BEST = 0, 1


class Memory(NamedTuple):
    stays_ahead: Ints
    """By operation: the step until which it is not swapped back."""
    stays_behind: Ints
    counters: Ints
    costs: Floats
    best_order: Ints
    dice: Dice


class ListSearch:
    """Starts from a feasible list, and keeps to feasible ones."""

    def __init__(self, works: Works, receipts: Receipts, order: Ints, rng: np.random.Generator) -> None:
        count = len(order)
        self._works, self._receipts, self._schedule = works, receipts, schedule_for(works, receipts)
        self._activities, self._swaps = activities_of(order), swaps_for(count)
        ahead, behind = np.zeros((2, count), np.int64)
        self._memory = Memory(ahead, behind, np.zeros(2, np.int64), np.full(2, np.inf), order.copy(), dice_from(rng))
        self.step_work = 20 * (count + len(works.uses.item))

    @property
    def order(self) -> Ints:
        return self._activities.order.copy()

    @property
    def cost(self) -> float:
        return float(self._memory.costs[_CURRENT])

    @property
    def best_cost(self) -> float:
        return float(self._memory.costs[_BEST])

    @property
    def steps_since_gain(self) -> int:
        return int(self._memory.counters[_STEP] - self._memory.counters[_LAST_GAIN])

    def advance(self, steps: int, effort: Effort) -> bool:
        """False if the list has no neighbour."""
        effort.charge(steps * self.step_work + 20_000)
        return _advance(self._works, self._receipts, self._activities, self._schedule, self._swaps, self._memory, steps)

    def best_within(self, effort: Effort) -> Ints:
        """Whenever the search stalls it jumps back to its best list, where chance sends it another way."""
        memory, steps = self._memory, min(PATIENCE, effort.steps(self.step_work))
        jumps, lowest = 0, np.inf
        while self.advance(steps, effort) and not effort.spent and jumps <= JUMPS:
            if self.steps_since_gain >= PATIENCE:
                jumps, lowest = 1 + jumps * (self.best_cost == lowest), self.best_cost
                self._activities.trial[:], memory.counters[_LAST_GAIN] = memory.best_order, memory.counters[_STEP]
        return memory.best_order


@lean_kernel
def _advance(
    works: Works,
    receipts: Receipts,
    activities: Activities,
    schedule: Schedule,
    swaps: Swaps,
    memory: Memory,
    steps: int,
) -> bool:
    """Between calls, the trial holds the list to go on from."""
    graph, counters, costs = works.graph, memory.counters, memory.costs
    for step in range(steps + 1):
        build_schedule(works, receipts, activities.trial, schedule)
        adopt(graph, activities, schedule)
        costs[_CURRENT] = tardiness(graph, schedule.finish)
        if costs[_CURRENT] < costs[_BEST] - EPSILON:
            costs[_BEST], counters[_LAST_GAIN] = costs[_CURRENT], counters[_STEP]
            copy_into(memory.best_order, activities.order)
        if step == steps:
            break
        counters[_STEP] += 1
        if not _choose(works, receipts, activities, schedule, swaps, memory):
            copy_into(activities.trial, activities.order)
            return False
    return True


@inner_kernel
def _choose(
    works: Works, receipts: Receipts, activities: Activities, schedule: Schedule, swaps: Swaps, memory: Memory
) -> bool:
    """Leave in the trial the first allowed neighbour that gains, else any allowed one, else the least tabu."""
    count, now = list_swaps(works, activities, schedule, swaps), memory.counters[_STEP]
    chosen, least_wait, offset = -1, np.inf, below(memory.dice, count)
    for turn in range(min(count, BREADTH)):
        move = (offset + turn * 7919) % count
        first, second = swaps.first[move], swaps.second[move]
        if not swap(works.graph, activities, first, second, swaps.threshold[move]):
            continue
        if not build_schedule(works, receipts, activities.trial, schedule):
            continue
        cost = tardiness(works.graph, schedule.finish)
        wait = max(memory.stays_ahead[first], memory.stays_behind[second], now) - now
        if cost < memory.costs[_BEST if wait else _CURRENT] - EPSILON:
            chosen = move
            break
        if wait < least_wait:
            chosen, least_wait = move, wait
    if chosen < 0:
        return False
    first, second = swaps.first[chosen], swaps.second[chosen]
    memory.stays_behind[first] = memory.stays_ahead[second] = now + TENURE
    return swap(works.graph, activities, first, second, swaps.threshold[chosen])
