"""Depth-first branch and bound over which suppliers a fund orders from."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.budget import UNFILLED, Fund
from erpplan.toolkit import Floats, Ints, kernel
from erpplan_mip.budget_knapsack import MOST_CHANGES, Changes, Goal, beyond, pack
from erpplan_mip.budget_relaxation import (
    CLOSED,
    OPEN,
    UNDECIDED,
    Relaxation,
    bound,
    decide,
    losses,
    paid_outright,
    share_out,
)

NO_SUPPLIER = -1
MOST_SWEEPS = 40
LEAST_PROGRESS = 0.03
"""Sweeps go on while each closes this share of what keeps a node alive."""


class Tree(NamedTuple):
    """The stack of nodes still to visit, so that a search can pause. A node decides one supplier."""

    supplier: Ints
    status: Ints
    depth: Ints
    bound: Floats
    size: Ints
    """One number: how many nodes are on the stack."""
    abandoned: Floats
    """One number: the highest bound of a knapsack that was too large to finish."""
    decided_at: Ints
    """By supplier: the depth of the node that decided it."""

    @classmethod
    def of(cls, fund: Fund) -> "Tree":
        count = len(fund.order_cost)
        supplier, status, depth = np.full(count + 2, NO_SUPPLIER), *np.zeros((2, count + 2), np.int64)
        bounds, size = np.full(count + 2, np.inf), np.ones(1, np.int64)
        return cls(supplier, status, depth, bounds, size, np.full(1, -np.inf), np.full(count, -1))


@kernel
def explore(fund: Fund, relaxation: Relaxation, tree: Tree, goal: Goal, best: Ints, effort: int) -> Goal:
    """Visit nodes for about `effort` steps, writing each plan that meets the rising goal to `best`."""
    changes = Changes(np.empty(MOST_CHANGES, np.int64), np.empty(MOST_CHANGES, np.int64))
    while tree.size[0] and effort > 0:
        tree.size[0] -= 1
        depth, inherited = tree.depth[tree.size[0]], tree.bound[tree.size[0]]
        if inherited < goal.value:
            continue
        _enter(fund, relaxation, tree)
        lagrangian, rate, reachable, sweeps = _tighten(fund, relaxation, goal)
        ceiling = min(inherited, lagrangian, reachable)
        effort -= (sweeps + 1) * (4 * len(fund.cost) + len(fund.priority) + 50)
        if ceiling < goal.value:
            continue
        supplier, status = _branching(fund, relaxation, tree, depth, rate, lagrangian - goal.value)
        if supplier != NO_SUPPLIER:
            _push(tree, supplier, OPEN + CLOSED - status, depth + 1, ceiling)
            _push(tree, supplier, status, depth + 1, ceiling)
            continue
        goal, exact, work = _fill(fund, relaxation, goal, changes, best)
        effort -= work
        if not exact:
            tree.abandoned[0] = max(tree.abandoned[0], ceiling)
    return goal


@kernel
def _push(tree: Tree, supplier: int, status: int, depth: int, ceiling: float) -> None:
    node = tree.size[0]
    tree.supplier[node], tree.status[node], tree.depth[node], tree.bound[node] = supplier, status, depth, ceiling
    tree.size[0] += 1


@kernel
def _enter(fund: Fund, relaxation: Relaxation, tree: Tree) -> None:
    """Move to the node just taken off the stack."""
    node = tree.size[0]
    for supplier in range(len(fund.order_cost)):
        own = supplier == tree.supplier[node]
        if own or tree.decided_at[supplier] >= tree.depth[node]:
            decide(fund, relaxation, supplier, tree.status[node] if own else UNDECIDED)
            tree.decided_at[supplier] = tree.depth[node] if own else -1


@kernel
def _tighten(fund: Fund, relaxation: Relaxation, goal: Goal) -> tuple[float, float, float, int]:
    """What `bound` gives once better shares stop paying, and the number of sweeps that it took."""
    value, rate, reachable = bound(fund, relaxation, goal.spend)
    sweeps = 0
    while sweeps < MOST_SWEEPS and min(value, reachable) >= goal.value:
        for supplier in range(len(fund.order_cost)):
            if relaxation.status[supplier] == UNDECIDED:
                share_out(fund, relaxation, supplier, rate)
        before, sweeps = value, sweeps + 1
        value, rate, reachable = bound(fund, relaxation, goal.spend)
        if sweeps > 1 and before - value <= LEAST_PROGRESS * (value - goal.value):
            break
    return value, rate, reachable, sweeps


@kernel
def _branching(
    fund: Fund, relaxation: Relaxation, tree: Tree, depth: int, rate: float, slack: float
) -> tuple[int, int]:
    """Decide the suppliers that can go only one way. Of the rest: the most doubtful, and its likelier status."""
    chosen, likelier, doubt = NO_SUPPLIER, OPEN, -np.inf
    forced = np.full(len(fund.order_cost), UNDECIDED)
    for supplier in range(len(fund.order_cost)):
        if relaxation.status[supplier] == UNDECIDED:
            if_open, if_closed = losses(fund, relaxation, supplier, rate)
            status = OPEN if if_open <= if_closed else CLOSED
            stake = rate * fund.order_cost[supplier]
            score = stake * stake / (stake + 10 * abs(if_open - if_closed))
            if max(if_open, if_closed) > slack:
                forced[supplier] = status
            elif score > doubt:
                chosen, likelier, doubt = supplier, status, score
    # Only now, because all the losses must be those of the same shares.
    for supplier in range(len(fund.order_cost)):
        if forced[supplier] != UNDECIDED:
            decide(fund, relaxation, supplier, forced[supplier])
            tree.decided_at[supplier] = depth
    return chosen, likelier


@kernel
def _fill(fund: Fund, relaxation: Relaxation, goal: Goal, changes: Changes, best: Ints) -> tuple[Goal, bool, int]:
    """Solve the knapsack of the open suppliers. Returns the new goal, whether that was exact, and the work."""
    paid = paid_outright(fund, relaxation)
    if paid > goal.spend:
        return goal, True, 0
    ways, value, weight = _items(fund, relaxation)
    taken = np.empty(len(ways), np.bool_)
    net = Goal(goal.value + fund.money_weight * paid, goal.spend - paid, goal.value_step, goal.spend_step)
    found, exact, work = pack(value, weight, net, changes, taken)
    if found:
        best[:] = UNFILLED
        unpaid, priority, spend = fund.order_cost.copy(), 0.0, 0.0
        for item, way in enumerate(ways):
            if taken[item]:
                best[fund.requisition[way]] = way
                priority += fund.priority[fund.requisition[way]]
                spend += fund.cost[way] + unpaid[fund.supplier[way]]
                unpaid[fund.supplier[way]] = 0.0
        goal = beyond(goal, priority - fund.money_weight * spend, spend)
    return goal, exact, work + 20 * len(ways)


@kernel
def _items(fund: Fund, relaxation: Relaxation) -> tuple[Ints, Floats, Floats]:
    """Each requisition's cheapest open way, if it is worth its cost, with value and weight, best ratio first."""
    ways, key, count = relaxation.candidates, relaxation.scratch, 0
    for requisition in range(len(fund.priority)):
        for way in range(fund.way_start[requisition], fund.way_start[requisition + 1]):
            if relaxation.status[fund.supplier[way]] == OPEN:
                ways[count], key[count] = way, fund.cost[way] / fund.priority[requisition]
                count += fund.money_weight * key[count] < 1
                break
    ordered, value, weight = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for item, place in enumerate(np.argsort(key[:count])):
        ordered[item], weight[item] = ways[place], fund.cost[ways[place]]
        value[item] = fund.priority[fund.requisition[ways[place]]] - fund.money_weight * weight[item]
    return ordered, value, weight
