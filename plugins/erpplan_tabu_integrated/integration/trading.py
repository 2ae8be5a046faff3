"""Anneals the activity list and the single lines together, on the plan's exact cost.

It honours every term, and can buy what the shop also makes, so it finds what the estimates cannot see.
"""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import Shop
from erpplan.toolkit import Floats, Ints, inline_kernel, inner_kernel, lean_kernel
from erpplan_tabu_integrated.compiled import Dice, below, copy_into, uniform
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.cooling import Cooling, Judge, accepts, cool, judge_from, tolerated_loss
from erpplan_tabu_integrated.integration.counter import NO_PLACE, Counter, receive, trade
from erpplan_tabu_integrated.material.listing import Schedule, build_schedule, schedule_for
from erpplan_tabu_integrated.material.model import Works
from erpplan_tabu_integrated.material.swaps import Activities, activities_of, adopt, swap
from erpplan_tabu_integrated.purchasing.ledger import settle, take_back, within_caps

_CURRENT, _BEST = 0, 1


class Charges(NamedTuple):
    """The shop's side of the cost, under the shop's names."""

    due: Floats
    late_cost: Floats
    held_until: Floats
    holding_cost: Floats
    to_buy: Floats
    until: Floats
    """Scratch, by use."""
    latest_first: Ints
    """The uses, arranged like `Uses.by_item`."""


class Best(NamedTuple):
    costs: Floats
    order: Ints
    place: Ints
    slot: Ints
    quantity: Floats
    lines: Ints
    """How many entries of the three before it count."""


def haggle(
    shop: Shop, works: Works, counter: Counter, order: Ints, cooling: Cooling, effort: Effort, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints, Floats]:
    """The best list met, and the places, slots and quantities of its lines."""
    columns = (shop.operations.due, shop.operations.late_cost, shop.held_until, shop.holding_cost, shop.to_buy)
    charges = Charges._make([*map(np.array, columns), np.zeros(len(works.uses.item)), works.uses.by_item.copy()])
    place, slot = np.zeros((2, len(counter.ledger.slot)), np.int64)
    best = Best(np.full(2, np.inf), order.copy(), place, slot, np.zeros(len(place)), np.zeros(1, np.int64))
    activities, schedule, judge = activities_of(order), schedule_for(works, counter.receipts), judge_from(rng)

    def walk(temperature: float, steps: int) -> None:
        _walk(works, charges, counter, activities, schedule, best, judge, temperature, steps)

    cool(walk, judge, cooling, 4 * (len(order) + len(works.uses.item)), effort)
    return best.order, place[: best.lines[0]], slot[: best.lines[0]], best.quantity[: best.lines[0]]


@lean_kernel
def _walk(
    works: Works,
    charges: Charges,
    counter: Counter,
    activities: Activities,
    schedule: Schedule,
    best: Best,
    judge: Judge,
    temperature: float,
    steps: int,
) -> None:
    ledger = counter.ledger
    for _ in range(steps):
        # The very first step changes nothing, and so prices the start.
        chance, bought = uniform(judge.dice) if best.costs[_CURRENT] < np.inf else np.nan, ledger.cost[0]
        if not (chance < 0.5 and _reorder(works, activities, judge.dice)):
            copy_into(activities.trial, activities.order)
        places = NO_PLACE, NO_PLACE
        if chance > 0.4:
            use = below(judge.dice, len(charges.until))
            places = trade(counter, works.uses, use, activities.start[works.uses.operation[use]], judge.dice)
        for place in places:
            receive(counter, place)
        cost = np.inf
        if within_caps(ledger) and build_schedule(works, counter.receipts, activities.trial, schedule):
            cost = ledger.cost[0] + _shop_cost(works, charges, schedule.finish)
        if not accepts(judge, cost - best.costs[_CURRENT], tolerated_loss(judge, temperature)):
            take_back(counter.book, ledger)
            ledger.cost[0] = bought
            for place in places:
                receive(counter, place)
            continue
        settle(ledger)
        adopt(works.graph, activities, schedule)
        best.costs[_CURRENT] = cost
        if cost < best.costs[_BEST]:
            _remember(counter, activities, best)


@inline_kernel
def _reorder(works: Works, activities: Activities, dice: Dice) -> bool:
    """Swap an operation with a later one: mostly the next on its machine, else any nearby."""
    order, machine = activities.order, works.graph.machine
    position = below(dice, len(order))
    other = position + 1
    if uniform(dice) < 0.6:
        while other < len(order) and (machine[order[other]] != machine[order[position]] or uniform(dice) < 0.2):
            other += 1
    else:
        other += int(uniform(dice) ** 2 * min(len(order) - other, 200))
    if other >= len(order):
        return False
    threshold = (-np.inf, activities.start[order[other]], activities.start[order[other]], np.inf)[below(dice, 4)]
    return swap(works.graph, activities, order[position], order[other], threshold)


@inner_kernel
def _shop_cost(works: Works, charges: Charges, finish: Floats) -> float:
    """Lateness and, up to a constant, holding: what must be bought is matched to the latest uses first."""
    uses, until, ranked, cost = works.uses, charges.until, charges.latest_first, 0.0
    for operation in range(len(charges.due)):
        cost += charges.late_cost[operation] * max(0.0, finish[operation] - charges.due[operation])
    for item in range(len(charges.to_buy)):
        for index in range(uses.item_start[item], uses.item_start[item + 1]):
            use, place, user = ranked[index], index, uses.operation[ranked[index]]
            until[use] = max(charges.held_until[user], finish[user] - works.graph.duration[user])
            while place > uses.item_start[item] and until[ranked[place - 1]] < until[use]:
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = use
        left = charges.to_buy[item]
        for index in range(uses.item_start[item], uses.item_start[item + 1]):
            matched = min(left, uses.quantity[ranked[index]])
            cost, left = cost + charges.holding_cost[item] * matched * until[ranked[index]], left - matched
    return cost


@inline_kernel
def _remember(counter: Counter, activities: Activities, best: Best) -> None:
    ledger, count = counter.ledger, 0
    for index in range(counter.receipts.live_count[0]):
        place = counter.receipts.live[index]
        if place < len(ledger.slot):
            best.place[count], best.slot[count], best.quantity[count] = (
                place,
                ledger.slot[place],
                ledger.quantity[place],
            )
            count += 1
    best.costs[_BEST], best.lines[0] = best.costs[_CURRENT], count
    copy_into(best.order, activities.order)
