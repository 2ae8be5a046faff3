"""The variable depth search of section 4.3, one item at a time."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Deliveries, Floats, Ints, inline_kernel, inner_kernel, lean_kernel
from erpplan_tabu_integrated.compiled import EPSILON, Dice, below, dice_from, uniform
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.purchasing.book import Book, book_of
from erpplan_tabu_integrated.purchasing.knapsack import Knapsack, knapsack_for
from erpplan_tabu_integrated.purchasing.ledger import (
    NO_SLOT,
    Ledger,
    empty_ledger,
    enter_lines,
    put_line,
    settle,
    take_back,
)
from erpplan_tabu_integrated.purchasing.shifts import Shifts, list_shifts, make_shift, shifts_for_one_period

LOSSES = 12
"""An item's turn ends after this many steps that gain nothing."""
LONGEST_TURN = 400
TOLERATED = 2e-3
"""The loss, as a share of an item's purchases, that a sequence's second step accepts about one time in three."""
WORK_PER_SHIFT = 300
_NEVER = -(10**9)


class Search(NamedTuple):
    knapsack: Knapsack
    shifts: Shifts
    cover: Floats
    """By period: what must have been bought by then."""
    gave: Ints
    """By period: the last step that took from it."""
    got: Ints
    best_slot: Ints
    best_quantity: Floats
    tried: Ints
    dice: Dice
    focused: bool
    """LS3: after a loss, look only at the periods that the sequence has changed."""


class LocalSearch:
    """Lowers the cost of feasible plans on some deliveries, and never worsens their service."""

    def __init__(self, deliveries: Deliveries, *, focused: bool) -> None:
        self.deliveries, self.book, self._focused = deliveries, book_of(deliveries), focused

    def improve(self, start: Purchases, rounds: int, effort: Effort, rng: np.random.Generator) -> Purchases:
        """Every line of `start` must have a slot."""
        book, ledger, problem = self.book, self.ledger_of(start), self.deliveries.problem
        places, periods = len(ledger.slot), len(ledger.total)
        first = book.period_start[:-1]
        item, day = book.places.item[first], book.places.day[first]
        last_day = np.where(np.diff(item, append=-1) == 0, np.roll(day, -1), problem.days) - 1
        delivered = problem.stock(start) - problem.items.projected
        search = Search(
            knapsack=knapsack_for(book),
            shifts=shifts_for_one_period(),
            cover=np.minimum(problem.requirement, delivered)[item, last_day],
            gave=np.zeros(periods, np.int64),
            got=np.zeros(periods, np.int64),
            best_slot=np.zeros(places, np.int64),
            best_quantity=np.zeros(places),
            tried=np.zeros(1, np.int64),
            dice=dice_from(rng),
            focused=self._focused,
        )
        for _ in range(rounds):
            before = ledger.cost[0]
            for each in rng.permutation(np.unique(item)):
                if effort.spent:
                    break
                _search_item(book, ledger, search, each)
                effort.charge(WORK_PER_SHIFT * search.tried[0])
            if ledger.cost[0] >= before - 1e-9 * abs(before):
                break
        return self.purchases_in(ledger)

    def ledger_of(self, purchases: Purchases) -> Ledger:
        problem, slots = self.deliveries.problem, self.deliveries.slots_of(purchases)
        projected = problem.items.projected
        ledger = empty_ledger(
            self.book, projected + problem.items.demand, problem.storage - problem.storage_use(projected)
        )
        enter_lines(self.book, ledger, self.deliveries.place[slots], slots, np.array(purchases.quantity))
        return ledger

    def purchases_in(self, ledger: Ledger) -> Purchases:
        used = ledger.slot != NO_SLOT
        return Purchases(self.book.slots.offer[ledger.slot[used]], self.book.places.day[used], ledger.quantity[used])


@lean_kernel
def _search_item(book: Book, ledger: Ledger, search: Search, item: int) -> None:
    """Sequences of steps from the best plan, each ended by a loss that chance refuses."""
    scale, search.tried[0] = EPSILON, 0
    for place in _places(book, item):
        scale += TOLERATED * ledger.quantity[place] * book.slots.price[ledger.slot[place]]
    for period in range(book.item_start[item], book.item_start[item + 1]):
        search.gave[period] = search.got[period] = _NEVER
    lowest, losses, depth, began = ledger.cost[0], 0, 0, 0
    _remember(book, ledger, search, item)
    for step in range(LONGEST_TURN):
        before = ledger.cost[0]
        loss, period, goal, amount = _choose(book, ledger, search, item, step - depth, began)
        losses += loss >= 0
        if loss == np.inf and depth == 0:
            break
        if loss == np.inf or (loss > 0 and uniform(search.dice) > np.exp(-depth * loss / scale)):
            _restore(book, ledger, search, item)
            depth = 0
        else:
            make_shift(book, ledger, search.knapsack, search.cover, item, period, goal, amount)
            settle(ledger)
            search.gave[period], search.got[goal], depth = step, step, depth + 1
            if ledger.cost[0] < lowest - _noise(before):
                lowest, depth, began = ledger.cost[0], 0, step + 1
                _remember(book, ledger, search, item)
        if losses > LOSSES:
            break
    _restore(book, ledger, search, item)


@inner_kernel
def _choose(
    book: Book, ledger: Ledger, search: Search, item: int, sequence_from: int, best_from: int
) -> tuple[float, int, int, float]:
    """The first shift that gains, else the one that loses least: its loss, period, goal and amount.

    A shift is tabu if it takes back a step of this sequence. It may lose only if no sequence since the last gain has
    taken from its period, so that each restart goes another way.
    """
    first, periods = book.item_start[item], book.item_start[item + 1] - book.item_start[item]
    cost, offset, touched = ledger.cost[0], below(search.dice, periods), False
    for period in range(first, first + periods):
        touched |= search.gave[period] >= sequence_from
    best = np.inf, first, first, 0.0
    for turn in range(periods):
        period = first + (offset + turn) % periods
        if ledger.total[period] <= EPSILON:
            continue
        for shift in range(list_shifts(book, ledger, search.cover, item, period, search.shifts)):
            goal, amount = search.shifts.goal[shift], search.shifts.amount[shift]
            changed = max(search.gave[period], search.got[period], search.gave[goal], search.got[goal])
            if search.got[period] == search.gave[goal] >= sequence_from:
                continue
            if search.focused and touched and changed < sequence_from:
                continue
            feasible = make_shift(book, ledger, search.knapsack, search.cover, item, period, goal, amount)
            loss = ledger.cost[0] - cost
            take_back(book, ledger)
            ledger.cost[0] = cost
            search.tried[0] += 1
            if feasible and loss < -_noise(cost):
                return loss, period, goal, amount
            if feasible and _noise(cost) < loss < best[0] and search.gave[period] < best_from:
                best = loss, period, goal, amount
    return best


@inline_kernel
def _noise(cost: float) -> float:
    return EPSILON + 1e-12 * abs(cost)


@inline_kernel
def _places(book: Book, item: int) -> range:
    return range(book.period_start[book.item_start[item]], book.period_start[book.item_start[item + 1]])


@inline_kernel
def _remember(book: Book, ledger: Ledger, search: Search, item: int) -> None:
    for place in _places(book, item):
        search.best_slot[place], search.best_quantity[place] = ledger.slot[place], ledger.quantity[place]


@inline_kernel
def _restore(book: Book, ledger: Ledger, search: Search, item: int) -> None:
    for place in _places(book, item):
        if ledger.slot[place] != search.best_slot[place] or ledger.quantity[place] != search.best_quantity[place]:
            put_line(book, ledger, place, search.best_slot[place], search.best_quantity[place])
