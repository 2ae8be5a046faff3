"""A purchase plan that knows its cost after each change of a line, and can take changes back."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.replenishment import SPEND
from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel, lean_kernel
from erpplan_tabu_integrated.purchasing.book import Book

NO_SLOT = -1
_NOTED, _BROKEN = 0, 1


class Journal(NamedTuple):
    """What the places held before the changes that are not yet settled."""

    place: Ints
    slot: Ints
    quantity: Floats


class Ledger(NamedTuple):
    slot: Ints
    quantity: Floats
    """By place, like `slot`."""
    total: Floats
    """By period."""
    lines: Ints
    """By order."""
    volume: Floats
    """By supplier, towards its rebate."""
    limit_left: Floats
    level: Floats
    """By item and day: stock after deliveries and before demand."""
    space: Floats
    """Free storage by day."""
    cost: Floats
    counters: Ints
    """The entries in the journal, and the limits and days of storage that are exceeded."""
    journal: Journal


def empty_ledger(book: Book, level: Floats | None = None, space: Floats | None = None) -> Ledger:
    places, room = len(book.places.item), 8 * int(np.diff(book.period_start).max(initial=1))
    return Ledger(
        slot=np.full(places, NO_SLOT),
        quantity=np.zeros(places),
        total=np.zeros(len(book.period_start) - 1),
        lines=np.zeros(len(book.order_cost), np.int64),
        volume=np.zeros(len(book.tiers.start) - 1),
        limit_left=book.caps.amount * (1 + 5e-11) + 2e-7,
        level=np.zeros((0, 0)) if level is None else np.array(level, order="C"),
        space=np.zeros(0) if space is None else space + 5e-6,
        cost=np.zeros(1),
        counters=np.zeros(2, np.int64),
        journal=Journal(np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(room)),
    )


@lean_kernel
def enter_lines(book: Book, ledger: Ledger, places: Ints, slots: Ints, quantities: Floats) -> None:
    for line in range(len(places)):
        put_line(book, ledger, places[line], slots[line], quantities[line])


@inline_kernel
def within_caps(ledger: Ledger) -> bool:
    return ledger.counters[_BROKEN] == 0


@inline_kernel
def change_line(book: Book, ledger: Ledger, place: int, slot: int, quantity: float) -> None:
    """Like `put_line`, until `take_back` or `settle`."""
    journal, noted = ledger.journal, ledger.counters[_NOTED]
    journal.place[noted], journal.slot[noted] = place, ledger.slot[place]
    journal.quantity[noted], ledger.counters[_NOTED] = ledger.quantity[place], noted + 1
    put_line(book, ledger, place, slot, quantity)


@inline_kernel
def settle(ledger: Ledger) -> None:
    ledger.counters[_NOTED] = 0


@inline_kernel
def take_back(book: Book, ledger: Ledger) -> None:
    journal = ledger.journal
    for noted in range(ledger.counters[_NOTED] - 1, -1, -1):
        put_line(book, ledger, journal.place[noted], journal.slot[noted], journal.quantity[noted])
    settle(ledger)


@inner_kernel
def put_line(book: Book, ledger: Ledger, place: int, slot: int, quantity: float) -> None:
    for sign, posted, amount in ((-1, ledger.slot[place], ledger.quantity[place]), (1, slot, quantity)):
        if posted != NO_SLOT:
            _post(book, ledger, place, posted, amount, sign)
    ledger.slot[place], ledger.quantity[place] = slot, quantity


@inner_kernel
def cheapest_line(book: Book, ledger: Ledger, place: int, wanted: float) -> tuple[float, int, float]:
    """The added cost, slot and quantity of the best line of at least `wanted` in an empty place."""
    if wanted <= 1e-7:
        return 0.0, NO_SLOT, 0.0
    slots, places = book.slots, book.places
    lowest, chosen, bought = np.inf, NO_SLOT, 0.0
    for slot in range(places.slot_start[place], places.slot_start[place + 1]):
        step = slots.step[slot]
        quantity = max(slots.minimum[slot], np.ceil((wanted - 2e-8) / step * (1 - 1e-15)) * step)
        if quantity <= slots.maximum[slot] + step / 2:
            cost = slots.line_cost[slot] + (slots.price[slot] + places.carry[place]) * quantity
            cost -= _added_rebate(book, ledger, places.supplier[place], slots.rebate_weight[slot] * quantity)
            if cost < lowest:
                lowest, chosen, bought = cost, slot, quantity
    return lowest + book.order_cost[places.order[place]] * (ledger.lines[places.order[place]] == 0), chosen, bought


@inline_kernel
def _added_rebate(book: Book, ledger: Ledger, supplier: int, added: float) -> float:
    tiers, volume, rebate = book.tiers, ledger.volume[supplier], 0.0
    for tier in range(tiers.start[supplier], tiers.start[supplier + 1]):
        low, high = tiers.low[tier], tiers.high[tier]
        rebate += tiers.rate[tier] * (min(max(volume + added, low), high) - min(max(volume, low), high))
    return rebate


@inline_kernel
def _post(book: Book, ledger: Ledger, place: int, slot: int, quantity: float, sign: int) -> None:
    slots, places, caps = book.slots, book.places, book.caps
    order, supplier, volume = places.order[place], places.supplier[place], sign * slots.rebate_weight[slot] * quantity
    order_cost = book.order_cost[order] * (ledger.lines[order] == (sign < 0))
    cost = order_cost + slots.line_cost[slot] + (slots.price[slot] + places.carry[place]) * quantity
    ledger.cost[0] += sign * cost - _added_rebate(book, ledger, supplier, volume)
    ledger.volume[supplier] += volume
    ledger.lines[order] += sign
    ledger.total[places.period[place]] += sign * quantity
    for row in range(caps.usage_start[slots.offer[slot]], caps.usage_start[slots.offer[slot] + 1]):
        used = caps.per_unit[row] * quantity + caps.per_line[row] + order_cost * (caps.resource[row] == SPEND)
        for limit in range(caps.limit_start[caps.resource[row]], caps.limit_start[caps.resource[row] + 1]):
            if caps.first_day[limit] <= places.day[place] <= caps.last_day[limit]:
                _draw(ledger, ledger.limit_left, limit, sign * used)
    item = places.item[place]
    if caps.volume[item] > 0:
        for day in range(places.day[place], len(ledger.space)):
            before = max(0.0, ledger.level[item, day])
            ledger.level[item, day] += sign * quantity
            _draw(ledger, ledger.space, day, caps.volume[item] * (max(0.0, ledger.level[item, day]) - before))


@inline_kernel
def _draw(ledger: Ledger, left: Floats, row: int, amount: float) -> None:
    ledger.counters[_BROKEN] -= left[row] < 0
    left[row] -= amount
    ledger.counters[_BROKEN] += left[row] < 0
