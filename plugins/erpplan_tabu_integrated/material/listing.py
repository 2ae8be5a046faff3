"""From an activity list to a schedule (section 3.1), with the cause of each start (section 3.2.1)."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel, lean_kernel
from erpplan_tabu_integrated.compiled import copy_into
from erpplan_tabu_integrated.material.model import NO_USE, RESIDUE, Receipts, Works

PRECEDENCE, MACHINE = -2, -1
"""Kinds of cause. Any other is the number of the item that was waited for."""


class Shelves(NamedTuple):
    """Each item's unused lots by time, from `head` up to `tail`."""

    first: Ints
    head: Ints
    tail: Ints
    time: Floats
    left: Floats
    source: Ints
    """An output's number, or the complement (~) of a receipt's."""
    debt: Floats
    clear_at: Floats
    """By item: when its debt is paid."""
    need: Floats
    """By use: what its reserved receipts leave."""
    reserved_at: Floats


class Pegs(NamedTuple):
    """Which use takes how much of which lot."""

    use: Ints
    source: Ints
    quantity: Floats
    filled: Ints


class Schedule(NamedTuple):
    finish: Floats
    cause: Ints
    """By operation: the one that it waited for, or none."""
    kind: Ints
    last_on_machine: Ints
    shelves: Shelves
    pegs: Pegs


def schedule_for(works: Works, receipts: Receipts) -> Schedule:
    count, items, uses = len(works.graph.machine), len(works.debt), len(works.uses.item)
    room = np.bincount(np.concatenate([receipts.item, works.outputs.item]), minlength=items)
    lots = int(room.sum())
    shelves = Shelves(
        first=np.cumsum(room) - room,
        head=np.zeros(items, np.int64),
        tail=np.zeros(items, np.int64),
        time=np.zeros(lots),
        left=np.zeros(lots),
        source=np.zeros(lots, np.int64),
        debt=np.zeros(items),
        clear_at=np.zeros(items),
        need=np.zeros(uses),
        reserved_at=np.zeros(uses),
    )
    most = lots + uses + items
    pegs = Pegs(np.zeros(most, np.int64), np.zeros(most, np.int64), np.zeros(most), np.zeros(1, np.int64))
    machines = np.zeros(works.graph.machine.max(initial=0) + 1, np.int64)
    return Schedule(np.zeros(count + 1), np.zeros(count, np.int64), np.zeros(count, np.int64), machines, shelves, pegs)


@lean_kernel
def build_schedule(works: Works, receipts: Receipts, order: Ints, schedule: Schedule) -> bool:
    """Start each operation in turn as soon as it can, on the earliest material. False if some is missing."""
    graph, outputs = works.graph, works.outputs
    _stock_shelves(works, receipts, schedule)
    for machine in range(len(schedule.last_on_machine)):
        schedule.last_on_machine[machine] = len(order)
    for operation in order:
        start = _start_of(works, schedule, operation)
        if start == np.inf:
            return False
        finish = schedule.finish[operation] = start + graph.duration[operation]
        schedule.last_on_machine[graph.machine[operation]] = operation
        for row in range(outputs.start[operation], outputs.start[operation + 1]):
            _shelve(schedule.shelves, outputs.item[row], finish + outputs.delay[row], outputs.quantity[row], row)
    return True


@inline_kernel
def _start_of(works: Works, schedule: Schedule, operation: int) -> float:
    """Among equal causes: a precedence, output of the machine's last operation, the machine, other material."""
    graph, finish, none = works.graph, schedule.finish, len(schedule.cause)
    start, cause, kind = graph.release[operation], none, PRECEDENCE
    for arc in range(graph.arc_start[operation], graph.arc_start[operation + 1]):
        if finish[graph.arc_before[arc]] + graph.arc_lag[arc] >= start:
            start, cause = finish[graph.arc_before[arc]] + graph.arc_lag[arc], graph.arc_before[arc]
    previous = schedule.last_on_machine[graph.machine[operation]]
    if finish[previous] > start:
        start, cause, kind = finish[previous], previous, MACHINE
    for use in range(works.uses.start[operation], works.uses.start[operation + 1]):
        item, shelves = works.uses.item[use], schedule.shelves
        if shelves.reserved_at[use] > start:
            start, cause, kind = shelves.reserved_at[use], none, PRECEDENCE
        if shelves.need[use] > RESIDUE:
            if shelves.debt[item] > 0:
                shelves.clear_at[item], shelves.debt[item] = _take(schedule, use, item, shelves.debt[item])[0], 0.0
            time, source = _take(schedule, use, item, shelves.need[use])
            time, maker = max(time, shelves.clear_at[item]), works.outputs.operation[source] if source >= 0 else none
            if time > start or (time == start and kind == MACHINE and maker == previous):
                start, cause, kind = time, maker, item
    schedule.cause[operation], schedule.kind[operation] = cause, kind
    return start


@inline_kernel
def _take(schedule: Schedule, use: int, item: int, quantity: float) -> tuple[float, int]:
    """When the last of it is there, and where that comes from."""
    shelves, pegs, time, source = schedule.shelves, schedule.pegs, 0.0, -1
    residue = RESIDUE + 1e-15 * quantity
    while quantity > residue:
        lot, peg = shelves.head[item], pegs.filled[0]
        if lot == shelves.tail[item]:
            return np.inf, -1
        time, source, taken = shelves.time[lot], shelves.source[lot], min(quantity, shelves.left[lot])
        pegs.use[peg], pegs.source[peg], pegs.quantity[peg], pegs.filled[0] = use, source, taken, peg + 1
        quantity -= taken
        shelves.left[lot] -= taken
        shelves.head[item] += shelves.left[lot] <= 0
    return time, source


@inner_kernel
def _stock_shelves(works: Works, receipts: Receipts, schedule: Schedule) -> None:
    shelves, schedule.pegs.filled[0] = schedule.shelves, 0
    copy_into(shelves.head, shelves.first)
    copy_into(shelves.tail, shelves.first)
    copy_into(shelves.debt, works.debt)
    for use in range(len(shelves.need)):
        shelves.need[use], shelves.reserved_at[use] = works.uses.quantity[use], 0.0
    for index in range(receipts.live_count[0]):
        receipt = receipts.live[index]
        use, time, quantity = receipts.use[receipt], receipts.time[receipt], receipts.quantity[receipt]
        if use == NO_USE:
            _shelve(shelves, receipts.item[receipt], time, quantity, ~receipt)
        else:
            shelves.need[use] -= quantity
            shelves.reserved_at[use] = max(shelves.reserved_at[use], time)


@inline_kernel
def _shelve(shelves: Shelves, item: int, time: float, quantity: float, source: int) -> None:
    """Of lots that come together, what the shop has already goes before what is bought."""
    lot = shelves.tail[item]
    shelves.tail[item] += 1
    while lot > shelves.head[item] and (
        shelves.time[lot - 1] > time or (shelves.time[lot - 1] == time and source < shelves.source[lot - 1] < 0)
    ):
        shelves.time[lot], shelves.left[lot] = shelves.time[lot - 1], shelves.left[lot - 1]
        shelves.source[lot] = shelves.source[lot - 1]
        lot -= 1
    shelves.time[lot], shelves.left[lot], shelves.source[lot] = time, quantity, source
