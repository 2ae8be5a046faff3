"""The default approach: ISA1 for a start, then rounds of steering, PURCHASE and trading."""

import numpy as np

from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.approaches import isa1
from erpplan_tabu_integrated.integration.cooling import Cooling
from erpplan_tabu_integrated.integration.steering import steer
from erpplan_tabu_integrated.integration.steps import Draft, Steps
from erpplan_tabu_integrated.integration.trading import haggle
from erpplan_tabu_integrated.purchasing.purchase import ROUNDS
from erpplan_tabu_integrated.sequencing.elite import Elite

ELITE = 8
STEPS_PER_OPERATION = 1000
FRUITLESS_ROUNDS = 24
"""Only a small case gets through this many, and it then has nothing left to find."""
PROMISING = 0.002
"""An order is bought for if its estimate is within this share of the plan's cost from the lowest."""


def joint(steps: Steps, effort: Effort) -> None:
    size, fruitless = steps.shop.size + 10, 0
    isa1(steps, effort.share(0.06).at_most(2e6 * size))
    rounds = effort.share(0.94)
    while rounds.used < 0.95 and fruitless < FRUITLESS_ROUNDS:
        before = steps.best
        draft = steered(steps, steps.shop.size**2 // 50 + 1, rounds)
        # Where steering keeps finding nothing, its estimate may be blind, and trading alone must roam.
        hot = 0.1 * 3.0 ** (fruitless % 4) if fruitless > 1 else 0.01
        traded(steps, draft, Cooling(hot, 0.002, STEPS_PER_OPERATION * size), rounds.share(0.5))
        fruitless = fruitless + 1 if steps.best is before else 0
    if not effort.spent:
        steps.purchase(steps.demand(steps.best.pegging), steps.best, ROUNDS, effort.share(0.5))
    traded(steps, steps.best, Cooling(0.01, 0.001, 10 * STEPS_PER_OPERATION * size), effort)


def steered(steps: Steps, runs: int, effort: Effort) -> Draft:
    """Steer from the best draft, then from between the members of an elite. Returns the best that is bought for."""
    start, size = steps.best, steps.shop.size + 10
    pegging, order = start.pegging, start.pegging.order
    graph, estimate = steps.unhindered(pegging), steps.buyer.estimate(pegging.bought, start.bought)
    elite, cooling = (
        Elite(graph, ELITE, steps.rng),
        Cooling(0.06, 0.01, STEPS_PER_OPERATION * size * max(1, size // 100)),
    )
    drafts, lowest = [], np.inf
    for run in range(runs):
        cost, order, release = steer(graph, estimate, order, cooling, effort.share(0.92), steps.rng)
        elite.admit(cost, order)
        if cost < lowest + PROMISING * abs(start.cost) * (run >= ELITE) and not effort.spent:
            needs = steps.demand(pegging._replace(order=order), graph._replace(release=release))
            drafts.append(steps.purchase(needs, steps.best, 2, effort.at_most(300 * size**2)))
            lowest = min(lowest, cost)
        if effort.used > 0.9 or elite.is_stale:
            break
        order = elite.next_start(order)
    return min(drafts, key=lambda draft: draft.cost, default=start)


def traded(steps: Steps, draft: Draft, cooling: Cooling, effort: Effort) -> Draft:
    if effort.spent:
        return draft
    counter = steps.buyer.counter(draft.bought)
    order, place, slot, quantity = haggle(
        steps.shop, steps.works, counter, draft.pegging.order, cooling, effort, steps.rng
    )
    return steps.draft(order, steps.buyer.bought_at(counter, place, slot, quantity)) or draft
