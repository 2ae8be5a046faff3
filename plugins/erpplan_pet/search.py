"""The search over sequences: cycles of annealing from the best schedule, with optimal timing between the steps."""

import copy
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from erpplan_pet.budget import Budget
from erpplan_pet.curves import settle
from erpplan_pet.machine import Machine
from erpplan_pet.moves import anneal, swap_changes
from erpplan_pet.timing import best_timing

HOTTEST = 0.1
"""The first temperature, in typical costs of exchanging two neighbours."""
COOLING = 0.15
MOVES_PER_PAIR = 400
"""A cycle's length, for each pair of orders."""
IDLE_CYCLES = 20
MOST_MOVES_IN_A_STEP = 300_000


def search(machine: Machine, budget: Budget, random: np.random.Generator) -> None:
    """Until the budget is spent, the bound is reached, or many cycles in a row find nothing."""
    context, idle = budget.context, 0
    machine.offer(best_timing(machine.curves, machine.sequence), machine.sequence)
    with ThreadPoolExecutor(context.workers) as pool:
        for cycle in count():
            if idle == IDLE_CYCLES or not budget.seconds or machine.size < 2 or machine.is_solved(context.gap):
                return
            heat = HOTTEST * _typical_change(machine) * (1, 2.5, 1, 8)[cycle % 4]
            rivals = [copy.copy(machine) for _ in range(context.workers)]
            streams = random.spawn(len(rivals))
            for done in [pool.submit(_cycle, *pair, heat, budget) for pair in zip(rivals, streams, strict=True)]:
                done.result()
            idle = 0 if sum(machine.offer(rival.start, rival.sequence) for rival in rivals) else idle + 1
            if budget.is_counted:
                return


def _typical_change(machine: Machine) -> float:
    changes = swap_changes(machine.curves, machine.sequence, machine.start)
    felt = changes[changes > machine.noise]
    return float(np.median(felt)) if len(felt) else (machine.cost - machine.bound) / machine.size


def _cycle(machine: Machine, random: np.random.Generator, heat: float, budget: Budget) -> None:
    curves, sequence, start = machine.curves, machine.sequence.copy(), machine.start.copy()
    total = MOVES_PER_PAIR * machine.size**2
    moves = int(min(total / 50, MOST_MOVES_IN_A_STEP))
    for progress in budget.steps(int(total / moves)):
        anneal(
            curves, sequence, start, heat * COOLING**progress * (progress < 0.98), moves, int(random.integers(2**31))
        )
        timed = best_timing(curves, sequence)
        if settle(curves, sequence, timed) < settle(curves, sequence, start.copy()) - machine.noise:
            start = timed
        if machine.offer(start, sequence) and machine.is_solved(budget.context.gap):
            return
