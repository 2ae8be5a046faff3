"""Random changes to single order lines or bids, in a ledger whose quantities are also the shop's receipts."""

from typing import NamedTuple

from erpplan.toolkit import Ints, inline_kernel, inner_kernel
from erpplan_tabu_integrated.compiled import Dice, below, signed, uniform
from erpplan_tabu_integrated.material.model import NO_USE, Receipts, Uses
from erpplan_tabu_integrated.purchasing.book import Book
from erpplan_tabu_integrated.purchasing.ledger import NO_SLOT, Ledger, change_line, cheapest_line

NO_PLACE = -1


class Counter(NamedTuple):
    """The first receipts are the book's places."""

    book: Book
    ledger: Ledger
    receipts: Receipts
    first: Ints
    end: Ints
    """By use, and 0 for the places that are open to all or 1 for its own: a run of places in order of time."""


@inner_kernel
def trade(counter: Counter, uses: Uses, use: int, start: float, dice: Dice) -> tuple[int, int]:
    """Take from a line that could serve the use, add to a place that could, or both. Returns the two places."""
    ledger, chance = counter.ledger, uniform(dice)
    source = _some_line(counter, uses, use, dice) if chance > 0.1 else NO_PLACE
    goal = _some_place(counter, uses, use, start, dice) if chance < 0.85 else NO_PLACE
    if goal == source:
        goal = NO_PLACE
    amount = _some_amount(counter, uses.quantity[use], source, goal, dice)
    for place, sign in ((goal, 1.0), (source, -1.0)):
        if place != NO_PLACE:
            before = ledger.quantity[place]
            change_line(counter.book, ledger, place, signed(NO_SLOT), 0.0)
            wanted = min(before + sign * amount, counter.book.places.most[place])
            _, slot, quantity = cheapest_line(counter.book, ledger, place, wanted)
            change_line(counter.book, ledger, place, slot, quantity)
            amount = quantity - before
    return source, goal


@inner_kernel
def receive(counter: Counter, place: int) -> None:
    """Bring the receipts in line with the ledger at this place."""
    receipts = counter.receipts
    if place == NO_PLACE:
        return
    was_live, receipts.quantity[place] = receipts.quantity[place] > 0, counter.ledger.quantity[place]
    count = receipts.live_count[0]
    if receipts.quantity[place] > 0 and not was_live:
        receipts.live[count], receipts.live_count[0] = place, count + 1
    elif was_live and receipts.quantity[place] == 0:
        index = count - 1
        while receipts.live[index] != place:
            index -= 1
        receipts.live[index], receipts.live_count[0] = receipts.live[count - 1], count - 1


@inline_kernel
def _some_line(counter: Counter, uses: Uses, use: int, dice: Dice) -> int:
    receipts, chosen, seen = counter.receipts, NO_PLACE, 0
    for index in range(receipts.live_count[0]):
        place = receipts.live[index]
        serves = receipts.item[place] == uses.item[use] and receipts.use[place] in (NO_USE, use)
        if serves and place < len(counter.ledger.slot):
            seen += 1
            if below(dice, seen) == 0:
                chosen = place
    return chosen


@inline_kernel
def _some_place(counter: Counter, uses: Uses, use: int, start: float, dice: Dice) -> int:
    """One with a line already, any, or one near the use's start or a line's delivery."""
    sizes = counter.end[use, 0] - counter.first[use, 0], counter.end[use, 1] - counter.first[use, 1]
    own = signed(sizes[0] == 0 or (sizes[1] > 0 and uniform(dice) < 0.5))
    first, end, chance = counter.first[use, own], counter.end[use, own], uniform(dice)
    line = _some_line(counter, uses, use, dice)
    if first == end or chance < 0.3:
        return line
    if chance < 0.45:
        return first + below(dice, end - first)
    time = counter.receipts.time[line] if chance < 0.7 and line != NO_PLACE else start
    low, high = first, end
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if counter.receipts.time[middle] <= time else (low, middle)
    period = counter.book.places.period[low]
    width = max(2, counter.book.period_start[period + 1] - counter.book.period_start[period])
    offset = -below(dice, width) if uniform(dice) < 0.5 else below(dice, 4 * width) - 2 * width
    return min(max(low + offset, first), end - 1)


@inline_kernel
def _some_amount(counter: Counter, needed: float, source: int, goal: int, dice: Dice) -> float:
    """The whole line, what the use takes, a step, or a random part."""
    chance, place = uniform(dice), goal if source == NO_PLACE else source
    if place == NO_PLACE:
        return 0.0
    whole = needed if source == NO_PLACE else counter.ledger.quantity[source]
    if chance < 0.35:
        return whole
    if chance < 0.7:
        return min(whole, needed)
    if chance < 0.85:
        return counter.book.slots.step[counter.book.places.slot_start[place]]
    return whole * uniform(dice)
