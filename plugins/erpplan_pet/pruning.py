"""The three pruning rules (section 4): from each component's bids to each order's staircase."""

from typing import NamedTuple

import numpy as np

from erpplan import SolveContext
from erpplan.problems.scheduling import Shop
from erpplan.toolkit import Bools, Floats, Ints, kernel, sum_by, take
from erpplan_pet.curves import NEVER, ORDER, STEP, Curves


class Choices(NamedTuple):
    """Ways to meet one row of `consumes` in full: a bid, or a bundle of bids."""

    need: Ints
    time: Floats
    price: Floats

    def plus(self, *others: "Choices") -> "Choices":
        return Choices(*map(np.concatenate, zip(self, *others, strict=True)))


class Counts(NamedTuple):
    bids: int
    bids_after_rule_1: int
    bids_after_rule_2: int
    combinations: float
    combinations_after_rule_3: int


def note_counts(counts: Counts, context: SolveContext) -> None:
    for name, count in counts._asdict().items():
        context.note(name, count)


def pruned_curves(shop: Shop, choices: Choices, release: Floats, held: Floats) -> tuple[Curves, Counts]:
    """`held` is, by item, the share of each use on which holding is charged."""
    operation = shop.consumes.operation
    combinations = np.ones(shop.size)
    with np.errstate(over="ignore"):
        np.multiply.at(combinations, operation, np.maximum(1, np.bincount(choices.need, minlength=len(operation))))
        before = float(min(combinations.sum(), 1e300))
    first = without_late_and_dear(choices)
    earliest = release.copy()
    is_first = np.diff(first.need, prepend=-1) > 0
    np.maximum.at(earliest, operation[first.need[is_first]], first.time[is_first])
    second = _without_needlessly_early(first, earliest[operation[first.need]])
    curves = _combinations(shop, second, earliest, held)
    return curves, Counts(len(choices.need), len(first.need), len(second.need), before, len(curves.steps))


def without_late_and_dear(choices: Choices) -> Choices:
    """Rule 1: drop a bid if another comes no later and costs no more."""
    ordered = take(choices, np.lexsort((choices.price, choices.time, choices.need)))
    return take(ordered, _is_new_low(ordered.need, ordered.price))


def _without_needlessly_early(choices: Choices, earliest: Floats) -> Choices:
    """Rule 2: drop a bid if a cheaper one is there by the time at which the order can start at all."""
    kept = np.ones(len(earliest), bool)
    kept[:-1] = (choices.need[1:] != choices.need[:-1]) | (choices.time[1:] > earliest[1:])
    return take(choices._replace(time=np.maximum(choices.time, earliest)), kept)


def _combinations(shop: Shop, choices: Choices, earliest: Floats, held: Floats) -> Curves:
    """Rule 3: for each delivery time, keep only the combination of each component's latest bid up to then."""
    orders = _orders(shop, held)
    is_first = np.diff(choices.need, prepend=-1) > 0
    change = np.where(is_first, choices.price, np.diff(choices.price, prepend=0.0))
    # A bid's price includes holding to the horizon; this gives back the time after its use.
    change = np.concatenate([orders["holding_cost"] * (orders["held_from"] - shop.horizon), change])
    order = np.concatenate([np.arange(shop.size), shop.consumes.operation[choices.need]])
    time = np.concatenate([earliest, choices.time])
    events = np.lexsort((time, order))
    order, time = order[events], time[events]
    is_last = (np.diff(order, append=-1) != 0) | (np.diff(time, append=-1) != 0)
    steps = np.zeros(is_last.sum(), STEP)
    steps["time"], steps["price"] = time[is_last], _running_sum(order, change[events])[is_last]
    edges = np.searchsorted(order[is_last], np.arange(shop.size + 1))
    orders["first_step"], orders["last_step"] = edges[:-1], edges[1:] - 1
    return Curves(orders, steps)


def _orders(shop: Shop, held: Floats) -> np.ndarray:
    operations, (operation, item, quantity) = shop.operations, shop.consumes
    orders = np.zeros(shop.size, ORDER)
    orders["duration"], orders["late_cost"] = operations.duration, operations.late_cost
    orders["late_from"] = np.where(operations.late_cost > 0, operations.due - operations.duration, NEVER)
    orders["holding_cost"] = sum_by(operation, (shop.holding_cost * held)[item] * quantity, shop.size)
    orders["held_from"] = np.where(orders["holding_cost"] > 0, np.maximum(0, shop.held_until), NEVER)
    return orders


@kernel
def _is_new_low(group: Ints, price: Floats) -> Bools:
    is_low, lowest = np.zeros(len(group), np.bool_), np.inf
    for row in range(len(group)):
        if row > 0 and group[row] != group[row - 1]:
            lowest = np.inf
        is_low[row] = price[row] < lowest
        lowest = min(lowest, price[row])
    return is_low


@kernel
def _running_sum(group: Ints, values: Floats) -> Floats:
    for row in range(1, len(group)):
        if group[row] == group[row - 1]:
            values[row] += values[row - 1]
    return values
