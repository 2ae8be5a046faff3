"""Annealing over the order of work and the lots taken, together. Each trial is timed and priced in full."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Bools, Floats, Ints, kernel
from erpplan_pet.curves import RESIDUE, Curves, cost_at
from erpplan_pet.pooled.lots import COMMON, ON_HAND, Lots

NONE = -1
MOST_FLIPS = 6


class Setting(NamedTuple):
    curves: Curves
    """Of lateness and the items that are not pooled."""
    machine: Ints
    lots: Lots
    first_common: Ints
    by_item: Ints
    """The lots, by item."""
    first_by_item: Ints
    first_need: Ints
    """By operation, into the next three, which hold the needs for pooled items. Lots name these places."""
    item: Ints
    quantity: Floats
    operation: Ints
    held_until: Floats
    holding_cost: Floats
    to_buy: Floats
    horizon: float


class Trial(NamedTuple):
    sequence: Ints
    """All the machines' operations, in the order in which they draw on stock."""
    step: Ints
    """By operation: the step of its curve that it waits for."""
    taken: Bools


class Timing(NamedTuple):
    start: Floats
    ready: Floats
    """By operation: when its pooled material is there."""
    machine_free: Floats
    drawn: Floats
    """By need: from common stock."""
    level: Floats
    coming: Ints
    latest_first: Ints
    """The needs that bear holding cost, by falling time of use; kept, as it changes little between trials."""


@kernel
def time_and_price(setting: Setting, trial: Trial, timing: Timing) -> float:
    """Start everything as early as the trial allows. Infinite if material runs out."""
    lots, (orders, steps), taken = setting.lots, setting.curves, trial.taken
    start, ready, machine_free, drawn, level, coming = timing[:6]
    total = 0.0
    for cleared in (ready, machine_free, level):
        cleared.fill(0.0)
    for need in range(len(drawn)):
        drawn[need] = setting.quantity[need]
    for item in range(len(coming)):
        coming[item] = setting.first_common[item]
    for lot in range(len(taken)):
        if taken[lot]:
            total += lots.price[lot]
            need = lots.need[lot]
            if need != COMMON:
                drawn[need] -= lots.quantity[lot]
                ready[setting.operation[need]] = max(ready[setting.operation[need]], lots.time[lot])
    for operation in trial.sequence:
        for need in range(setting.first_need[operation], setting.first_need[operation + 1]):
            item = setting.item[need]
            if drawn[need] > RESIDUE:
                level[item] -= drawn[need]
                while level[item] < -RESIDUE:
                    if coming[item] == setting.first_common[item + 1]:
                        return np.inf
                    lot = coming[item]
                    level[item], coming[item] = level[item] + lots.quantity[lot] * taken[lot], lot + 1
                ready[operation] = max(ready[operation], lots.time[coming[item] - 1])
        machine = setting.machine[operation]
        start[operation] = max(ready[operation], machine_free[machine], steps[trial.step[operation]].time)
        machine_free[machine] = start[operation] + orders[operation].duration
        total += cost_at(steps, orders[operation], start[operation])
    return total - _unheld(setting, timing)


@kernel
def _unheld(setting: Setting, timing: Timing) -> float:
    """The holding cost from use to the horizon, which the lots' prices include and which is not due."""
    needs, until, left = timing.latest_first, timing.drawn, timing.level
    for place in range(len(needs)):
        need, operation = needs[place], setting.operation[needs[place]]
        until[need], left[setting.item[need]] = max(timing.start[operation], setting.held_until[operation]), 0.0
        while place > 0 and until[needs[place - 1]] < until[need]:
            needs[place], place = needs[place - 1], place - 1
        needs[place] = need
    total = 0.0
    for need in needs:
        item = setting.item[need]
        matched = min(setting.quantity[need], setting.to_buy[item] - left[item])
        left[item] += matched
        total += setting.holding_cost[item] * matched * (setting.horizon - until[need])
    return total


@kernel
def anneal_jointly(
    setting: Setting, trial: Trial, best: Trial, timing: Timing, temperature: float, moves: int, seed: int
) -> None:
    """Changes `trial`, and `best` whenever it is beaten."""
    np.random.seed(seed)
    lowest, cost = time_and_price(setting, best, timing), time_and_price(setting, trial, timing)
    size, flipped = len(trial.sequence), np.empty(MOST_FLIPS, np.int64)
    for _ in range(moves):
        kind, source = np.random.random(), _below(size)
        operation, target = trial.sequence[source], source
        waited = trial.step[operation]
        if kind < 0.5:
            distance = int(np.exp(np.random.random() * np.log(size)))
            target = min(size - 1, max(0, source + (distance if np.random.random() < 0.5 else -distance)))
        swaps = np.random.random() < 0.4
        _reorder(trial.sequence, source, target, swaps)
        if np.random.random() < 0.2:
            order = setting.curves.orders[operation]
            trial.step[operation] = order.first_step + _below(order.last_step - order.first_step + 1)
        flips = _flip_lots(setting, trial.taken, operation, flipped) if kind > 0.3 else 0
        changed = time_and_price(setting, trial, timing)
        if changed <= cost + temperature * np.random.exponential():
            cost = changed
            if cost < lowest - RESIDUE:
                lowest = cost
                _copy(trial, best)
            continue
        _reorder(trial.sequence, target, source, swaps)
        trial.step[operation] = waited
        for lot in flipped[:flips]:
            trial.taken[lot] = not trial.taken[lot]


@kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@kernel
def _reorder(sequence: Ints, source: int, target: int, swaps: bool) -> None:
    moved, direction = sequence[source], 1 if target > source else -1
    if swaps:
        sequence[source] = sequence[target]
    else:
        for place in range(source, target, direction):
            sequence[place] = sequence[place + direction]
    sequence[target] = moved


@kernel
def _flip_lots(setting: Setting, taken: Bools, operation: int, flipped: Ints) -> int:
    """For an item of the operation: give up some lots and take others, mostly until the quantities match."""
    lots, first, end = setting.lots, setting.first_need[operation], setting.first_need[operation + 1]
    if first == end:
        return 0
    item = setting.item[first + _below(end - first)]
    among = setting.by_item[setting.first_by_item[item] : setting.first_by_item[item + 1]]
    count, gained, takes, lot = 0, 0.0, np.random.random() < 0.5, NONE
    while count < MOST_FLIPS:
        lot = _some_lot(lots, taken, among, takes, lot)
        if lot == NONE:
            break
        taken[lot], flipped[count] = takes, lot
        count, gained = count + 1, gained + (lots.quantity[lot] if takes else -lots.quantity[lot])
        if np.random.random() < (0.15 if count == 1 else 0.85 if abs(gained) <= RESIDUE else 0.5):
            break
        takes = (gained < 0) == (np.random.random() < 0.85)
    return count


@kernel
def _some_lot(lots: Lots, taken: Bools, among: Ints, is_open: bool, near: int) -> int:
    """A random open or taken lot; half the time one close to `near`, which is for the same need or about as early."""
    middle = np.searchsorted(among, near) if near != NONE and np.random.random() < 0.5 else NONE
    for attempt in range(40):
        place = _below(len(among)) if middle == NONE else middle + _below(2 * attempt + 7) - attempt - 3
        if 0 <= place < len(among) and taken[among[place]] != is_open and lots.bid[among[place]] != ON_HAND:
            return among[place]
    return NONE


@kernel
def _copy(source: Trial, target: Trial) -> None:
    for place in range(len(source.sequence)):
        target.sequence[place], target.step[place] = source.sequence[place], source.step[place]
    for lot in range(len(source.taken)):
        target.taken[lot] = source.taken[lot]
