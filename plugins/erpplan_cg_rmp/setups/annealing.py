"""The annealing loop: propose new set-ups for one item or two, and keep them if the LP's value allows."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Bools, Floats, Ints, inner_kernel, kernel
from erpplan_cg_rmp.setups.arrays import AT_UPPER, BASIC, Basis, Plant, Scratch, Setups
from erpplan_cg_rmp.setups.changes import replace_setups, value_at
from erpplan_cg_rmp.setups.simplex import reoptimise

GUIDED_SHARE, PAIRED_SHARE = 0.25, 0.5


class Record(NamedTuple):
    """The cheapest plan seen that overruns no limit."""

    cost: Floats
    quantity: Floats


@kernel
def anneal(
    plant: Plant, setups: Setups, guides: Bools, record: Record, temperature: float, moves: int, seed: int
) -> float:
    """Changes `setups` in place. Returns the share of the moves after which a limit was overrun."""
    np.random.seed(seed)
    size, limits, items = len(plant.fixed), len(plant.room), len(plant.total)
    lengths = size + 2 * limits
    scratch = Scratch(
        np.empty(limits),
        np.empty(limits),
        np.empty(limits),
        np.empty(lengths, np.int64),
        np.empty(lengths),
        np.empty(lengths),
    )
    basis, saved = _slack_basis(plant), _slack_basis(plant)
    before = Setups(setups.lines.copy(), setups.slots.copy())
    setups.lines[:] = 0
    cost = 0.0
    for item in range(items):
        replace_setups(plant, setups, basis, item, before.slots[plant.item_start[item] :], before.lines[item])
        cost += value_at(plant, basis.duals, item, setups.slots, plant.item_start[item], setups.lines[item])
    cost += reoptimise(plant, setups, basis, scratch, np.inf)
    if cost == np.inf:
        return 1.0
    _copy_basis(basis, saved)
    for item in range(items):
        _copy_item(plant, item, basis, setups, saved, before)
    is_over, overruns = _note(plant, setups, basis, scratch.values, cost, record), 0
    proposed, chosen, counts = np.empty((2, size + 1), np.int64), np.zeros(2, np.int64), np.zeros(2, np.int64)
    for _ in range(moves):
        overruns += is_over
        allowance, change = -temperature * np.log(np.random.random() + 1e-300), 0.0
        changed, where = 2 if items > 1 and np.random.random() < PAIRED_SHARE else 1, np.random.random()
        item = int(np.random.random() * items)
        for turn in range(changed):
            first, count = plant.item_start[item], _propose(plant, setups, guides, item, where, proposed[turn])
            if count == 0:
                change = np.inf
                break
            chosen[turn], counts[turn] = item, count
            change += value_at(plant, basis.duals, item, proposed[turn], 0, count)
            change -= value_at(plant, basis.duals, item, setups.slots, first, setups.lines[item])
            item = (item + 1 + int(np.random.random() * (items - 1))) % items
        if change > allowance:
            continue
        for turn in range(changed):
            replace_setups(plant, setups, basis, chosen[turn], proposed[turn], counts[turn])
        change += reoptimise(plant, setups, basis, scratch, allowance - change)
        if change == np.inf:
            _copy_basis(saved, basis)
            for turn in range(changed):
                _copy_item(plant, chosen[turn], saved, before, basis, setups)
        else:
            cost += change
            _copy_basis(basis, saved)
            for turn in range(changed):
                _copy_item(plant, chosen[turn], basis, setups, saved, before)
            is_over = _note(plant, setups, basis, scratch.values, cost, record)
    return overruns / moves


@inner_kernel
def _propose(plant: Plant, setups: Setups, guides: Bools, item: int, where: float, out: Ints) -> int:
    """Redraw a short stretch of the item's slots, or copy a long one from a guide. 0 if that is no valid change."""
    first, size = plant.item_start[item], plant.item_start[item + 1] - plant.item_start[item]
    is_guided, guide = np.random.random() < GUIDED_SHARE, int(np.random.random() * len(guides))
    length = min(size, 2 + int(np.random.random() * (size if is_guided else 3)))
    start = first + min(size - length, max(0, int(where * size - np.random.random() * length + 0.5)))
    flips = 1 + int(np.random.random() * ((1 << min(length, 4)) - 1))
    line, last, count, differs = first, first + setups.lines[item], 0, False
    while line < last and setups.slots[line] < start:
        out[count] = setups.slots[line]
        line, count = line + 1, count + 1
    for slot in range(start, start + length):
        has = line < last and setups.slots[line] == slot
        wants = guides[guide, slot] if is_guided else has != bool(flips >> (slot - start) & 1)
        out[count] = slot
        line, count, differs = line + has, count + wants, differs or has != wants
    while line < last:
        out[count] = setups.slots[line]
        line, count = line + 1, count + 1
    return count if differs and count and plant.needed_before[out[0]] == 0 else 0


@inner_kernel
def _note(plant: Plant, setups: Setups, basis: Basis, values: Floats, cost: float, record: Record) -> bool:
    """Keep the plan if it is a record. Returns whether it overruns a limit."""
    size, limits = len(plant.fixed), len(values)
    for position in range(limits):
        if basis.basic[position] >= size + limits and values[position] > 1e-6:
            return True
    if cost < record.cost[0] - 1e-9 * abs(cost):
        record.cost[0], record.quantity[:] = cost, 0.0
        for item in range(len(setups.lines)):
            last = plant.item_start[item] + setups.lines[item] - 1
            for line in range(plant.item_start[item], last + 1):
                slot = setups.slots[line]
                advance = basis.upper[slot] if basis.status[slot] == AT_UPPER else 0.0
                for position in range(limits):
                    advance += values[position] if basis.basic[position] == slot else 0.0
                reach = plant.needed_before[setups.slots[line + 1]] if line < last else plant.total[item]
                record.quantity[slot] += reach - plant.needed_before[slot] + advance
                record.quantity[setups.slots[min(line + 1, last)]] -= advance
    return False


@kernel
def _slack_basis(plant: Plant) -> Basis:
    size, limits = len(plant.fixed), len(plant.room)
    inverse, basic, status = (
        np.zeros((limits, limits)),
        np.empty(limits, np.int64),
        np.zeros(size + 2 * limits, np.int64),
    )
    for limit in range(limits):
        inverse[limit, limit], basic[limit], status[size + limit] = 1.0, size + limit, BASIC
    upper = np.full(len(status), np.inf)
    return Basis(inverse, basic, status, np.zeros(size, np.int64), upper, np.zeros(limits), plant.room.copy())


@inner_kernel
def _copy_basis(basis: Basis, into: Basis) -> None:
    """All that a pivot changes."""
    for limit in range(len(basis.basic)):
        into.basic[limit], into.duals[limit], into.left[limit] = (
            basis.basic[limit],
            basis.duals[limit],
            basis.left[limit],
        )
        for position in range(len(basis.basic)):
            into.inverse[limit, position] = basis.inverse[limit, position]
    for variable in range(len(basis.status)):
        into.status[variable] = basis.status[variable]


@inner_kernel
def _copy_item(plant: Plant, item: int, basis: Basis, setups: Setups, into: Basis, into_setups: Setups) -> None:
    """All else that a change of its set-ups changes."""
    into_setups.lines[item] = setups.lines[item]
    for slot in range(plant.item_start[item], plant.item_start[item + 1]):
        into.following[slot], into.upper[slot] = basis.following[slot], basis.upper[slot]
        into_setups.slots[slot] = setups.slots[slot]
