"""Tabu search over machine orders (section 2.3)."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel, lean_kernel
from erpplan_tabu_integrated.compiled import EPSILON, Dice, below, copy_into, dice_from, signed
from erpplan_tabu_integrated.sequencing.flow import REACH, Flow, Moves, flow_for, list_moves, moves_for, send_flow
from erpplan_tabu_integrated.sequencing.graph import Graph
from erpplan_tabu_integrated.sequencing.sequence import Sequence, adopt_trial, relink, sequence_of, tardiness, try_move

_PAIRS = 2**14
_STEP, _LAST_GAIN = 0, 1


class Tactics(NamedTuple):
    patience: int
    """Steps without a better plan, after which a run ends."""
    tenure: int = 4
    """A reversed pair stays so for this many steps, up to twice as many."""
    breadth: int = 10
    """Moves timed in a step, the most promising first."""
    reach: int = REACH
    factor: float = 0.0


class Run(NamedTuple):
    sequence: Sequence
    flow: Flow
    moves: Moves
    fixed_until: Ints
    """By hash of two operations: the step until which the first stays ahead of the second."""
    counters: Ints
    best_order: Ints
    best_cost: Floats
    dice: Dice


def run_from(graph: Graph, order: Ints, rng: np.random.Generator) -> Run:
    sequence, count = sequence_of(graph, order), len(order)
    memory, cost = np.zeros(_PAIRS, np.int64), np.array([graph.targets.cost(sequence.finish)])
    best = sequence.order.astype(np.int64)
    return Run(sequence, flow_for(count), moves_for(count), memory, np.zeros(2, np.int64), best, cost, dice_from(rng))


@lean_kernel
def advance(graph: Graph, run: Run, tactics: Tactics, steps: int) -> int:
    """Take up to `steps` steps, and return how many. Fewer mean that the run has ended."""
    sequence = run.sequence
    cost = tardiness(graph, sequence.finish)
    for taken in range(steps):
        if run.counters[_STEP] - run.counters[_LAST_GAIN] >= tactics.patience:
            return taken
        run.counters[_STEP] += 1
        count, factor = 0, tactics.factor
        for _ in range(2):
            if count == 0:
                send_flow(graph, sequence, run.flow, factor)
                count, factor = list_moves(graph, sequence, run.flow, run.moves, tactics.reach), 0.0
        if count == 0:
            return taken
        _make(graph, run, tactics, _choose(graph, run, tactics, count, cost))
        cost = tardiness(graph, sequence.finish)
        if cost < run.best_cost[0] * (1 - 1e-12) - EPSILON:
            run.best_cost[0], run.counters[_LAST_GAIN] = cost, run.counters[_STEP]
            copy_into(run.best_order, sequence.order)
    return steps


@inner_kernel
def _choose(graph: Graph, run: Run, tactics: Tactics, count: int, cost: float) -> int:
    """The first allowed move that gains, else the one that loses least, else any."""
    sequence, moves = run.sequence, run.moves
    chosen, lowest, timed = below(run.dice, count), np.inf, 0
    while timed < tactics.breadth and lowest >= cost:
        move, promise = 0, np.inf
        for other in range(count):
            if moves.promise[other] < promise:
                move, promise = other, moves.promise[other]
        if cost + promise >= lowest:
            break
        moves.promise[move] = np.inf
        moved, anchor = moves.moved[move], moves.anchor[move]
        limit = run.best_cost[0] - EPSILON if _is_tabu(run, moved, anchor) else lowest
        previous, following = signed(sequence.previous[moved]), signed(sequence.following[moved])
        if cost + promise < limit and try_move(graph, sequence, moved, anchor):
            relink(sequence, moved, previous, following)
            timed += lowest < np.inf
            found = tardiness(graph, sequence.trial_finish)
            if found < limit:
                chosen, lowest = move, found
    return chosen


@inline_kernel
def _make(graph: Graph, run: Run, tactics: Tactics, move: int) -> None:
    sequence, moved, anchor = run.sequence, run.moves.moved[move], run.moves.anchor[move]
    source, goal = sequence.position[moved], sequence.position[anchor]
    passed = sequence.following[moved] if source < goal else sequence.previous[moved]
    if not try_move(graph, sequence, moved, anchor):
        return
    until = run.counters[_STEP] + tactics.tenure + below(run.dice, tactics.tenure + 1)
    while passed != moved:
        run.fixed_until[_pair(passed, moved) if source < goal else _pair(moved, passed)] = until
        passed = sequence.following[passed] if source < goal else sequence.previous[passed]
    adopt_trial(graph, sequence, min(source, goal))


@inline_kernel
def _is_tabu(run: Run, moved: int, anchor: int) -> bool:
    sequence, passed = run.sequence, moved
    later = sequence.position[moved] < sequence.position[anchor]
    while passed != anchor:
        passed = sequence.following[passed] if later else sequence.previous[passed]
        if run.fixed_until[_pair(moved, passed) if later else _pair(passed, moved)] > run.counters[_STEP]:
            return True
    return False


@inline_kernel
def _pair(ahead: int, behind: int) -> int:
    return (ahead * 127 + behind) & (_PAIRS - 1)
