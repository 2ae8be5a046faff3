"""Starts every operation as soon as it can without moving another. With the purchases fixed, that never costs more."""

from typing import NamedTuple

import numpy as np

from erpplan.arrays import Floats, Ints, take
from erpplan.compiling import kernel
from erpplan.problems.scheduling.check import machine_order, shared_use
from erpplan.problems.scheduling.shop import ANY_OPERATION, TOLERANCE, Arrivals, Consumes, Precedences, Produces, Shop

RESIDUE = TOLERANCE / 10


class Timelines(NamedTuple):
    """Events in groups, each group in order of time."""

    first: Ints
    """By group: its first place."""
    event: Ints
    """By place."""
    place: Ints
    """By event."""
    time: Floats
    """By event."""


class Work(NamedTuple):
    machine: Ints
    duration: Floats
    release: Floats
    precedences: Precedences
    """By successor."""
    first_precedence: Ints
    consumes: Consumes
    first_use: Ints
    produces: Produces
    first_output: Ints
    reserved: Arrivals
    """By operation, the latest first, with each one's row of `consumes` in place of its item."""
    first_reserved: Ints


class Stock(NamedTuple):
    """The events are the rows of `consumes`, those of `produces`, then what comes from outside."""

    line: Timelines
    change: Floats
    """By event."""
    level: Floats
    """By place: after the event."""


def left_shifted(shop: Shop, start: Floats, bought: Arrivals) -> Floats:
    """`start` must be feasible."""
    machines = _timelines(shop.operations.machine, len(shop.machine_names), machine_order(shop, start), start.copy())
    work, stock = _work(shop, start, bought), _stock(shop, start, bought)
    ranked = shop.topological_order
    while _shift_all(work, machines, stock, ranked[np.argsort(machines.time[ranked], kind="stable")]):
        pass
    return machines.time


def _timelines(group: Ints, count: int, order: Ints, time: Floats) -> Timelines:
    return Timelines(np.searchsorted(group[order], np.arange(count + 1)), order, np.argsort(order), time)


def _work(shop: Shop, start: Floats, bought: Arrivals) -> Work:
    operations, everyone = shop.operations, np.arange(shop.size + 1)
    arcs = take(shop.precedences, np.argsort(shop.precedences.successor, kind="stable"))
    own = take(bought, bought.operation != ANY_OPERATION)
    own = own._replace(item=shop.consumes_row(own.operation, own.item))
    own = take(own, (own.item >= 0) & (own.time <= start[own.operation] + TOLERANCE))
    own = take(own, np.lexsort((-own.time, own.operation)))
    return Work(
        *(operations.machine, operations.duration, operations.release, arcs, np.searchsorted(arcs.successor, everyone)),
        *(shop.consumes, shop.consumes_start, shop.produces, shop.produces_start),
        *(own, np.searchsorted(own.operation, everyone)),
    )


def _stock(shop: Shop, start: Floats, bought: Arrivals) -> Stock:
    uses, made = shop.consumes, shop.produces
    common = shop.supply.plus(take(bought, bought.operation == ANY_OPERATION))
    item = np.concatenate([uses.item, made.item, common.item])
    made_at = (start + shop.operations.duration)[made.operation] + made.delay
    time = np.concatenate([start[uses.operation] + TOLERANCE, made_at, common.time])
    change = np.concatenate([-shared_use(shop, start, bought), made.quantity, common.quantity])
    line = _timelines(item, len(shop.item_names), np.lexsort((time, item)), time)
    return Stock(
        line, change, np.concatenate([np.cumsum(part) for part in np.split(change[line.event], line.first[1:-1])])
    )


@kernel
def _shift_all(work: Work, machines: Timelines, stock: Stock, order: Ints) -> bool:
    moved = False
    for operation in order:
        ready = work.release[operation]
        for row in range(work.first_precedence[operation], work.first_precedence[operation + 1]):
            before = work.precedences.predecessor[row]
            ready = max(ready, machines.time[before] + work.duration[before] + work.precedences.lag[row])
        ready = _reserved_ready(work, stock, operation, ready)
        for row in range(work.first_use[operation], work.first_use[operation + 1]):
            if stock.change[row] < 0:
                ready = _in_stock_from(stock, work.consumes.item[row], row, ready)
        place, start = _first_gap(work, machines, operation, ready)
        if start < machines.time[operation] - RESIDUE:
            _move(machines, operation, place, start)
            _move_material(work, stock, operation, start)
            moved = True
    return moved


@kernel
def _reserved_ready(work: Work, stock: Stock, operation: int, ready: float) -> float:
    """When its reserved bids have brought all that it does not take from common stock."""
    first, end = work.first_reserved[operation], work.first_reserved[operation + 1]
    for row in range(work.first_use[operation], work.first_use[operation + 1]):
        left = work.consumes.quantity[row] + stock.change[row]
        for bid in range(end - 1, first - 1, -1):
            if left > RESIDUE and work.reserved.item[bid] == row:
                left -= work.reserved.quantity[bid]
                ready = max(ready, work.reserved.time[bid])
    return ready


@kernel
def _in_stock_from(stock: Stock, item: int, use: int, ready: float) -> float:
    """The earliest time, from `ready` on, to which the use can be advanced with no other going short."""
    line = stock.line
    for place in range(line.place[use] - 1, line.first[item] - 1, -1):
        event = line.event[place]
        if line.time[event] <= ready:
            break
        before = stock.level[place] - stock.change[event]
        if stock.change[event] > 0 and before + stock.change[use] < -RESIDUE:
            return line.time[event]
    return ready


@kernel
def _first_gap(work: Work, machines: Timelines, operation: int, ready: float) -> tuple[int, float]:
    """The place on its machine and the time of the first free stretch that holds it."""
    best = machines.place[operation], machines.time[operation]
    first = machines.first[work.machine[operation]]
    for place in range(machines.place[operation], first - 1, -1):
        before = machines.event[max(first, place - 1)]
        free = machines.time[before] + work.duration[before] if place > first else 0.0
        start, after = max(ready, free), machines.event[place]
        if after == operation or start + work.duration[operation] <= machines.time[after] + 1e-9:
            best = place, start
        if free <= ready:
            break
    return best


@kernel
def _move(line: Timelines, event: int, place: int, time: float) -> None:
    for later in range(line.place[event], place, -1):
        line.event[later] = line.event[later - 1]
        line.place[line.event[later]] = later
    line.event[place], line.place[event], line.time[event] = event, place, time


@kernel
def _move_material(work: Work, stock: Stock, operation: int, start: float) -> None:
    for row in range(work.first_use[operation], work.first_use[operation + 1]):
        _advance(stock, work.consumes.item[row], row, start + TOLERANCE)
    for row in range(work.first_output[operation], work.first_output[operation + 1]):
        made_at = start + work.duration[operation] + work.produces.delay[row]
        _advance(stock, work.produces.item[row], len(work.consumes.item) + row, made_at)


@kernel
def _advance(stock: Stock, item: int, event: int, time: float) -> None:
    line, first = stock.line, stock.line.first[item]
    place = line.place[event]
    while place > first and line.time[line.event[place - 1]] > time:
        stock.level[place] = stock.level[place - 1] + stock.change[event]
        place -= 1
    stock.level[place] = stock.change[event] + (stock.level[place - 1] if place > first else 0.0)
    _move(line, event, place, time)
