"""The methods where orders compete for material. The paper's dispatch on bundles; the default then goes on."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from erpplan.toolkit import Floats, take
from erpplan_pet.budget import Budget
from erpplan_pet.curves import Curves
from erpplan_pet.machine import Machine, machines_of, starts_of
from erpplan_pet.methods import EARLY_TARDY, METHODS, PROVE, SEARCH, Stage, run_stages
from erpplan_pet.pooled.covering import unit_prices
from erpplan_pet.pooled.joint_search import work_order
from erpplan_pet.pooled.material_prices import price_edges, priced_choices, useful
from erpplan_pet.pooled.pool import Draft, Pool
from erpplan_pet.pruning import note_counts, pruned_curves

NEEDS_IN_ALL_BATCHES = 10_000
MOST_BATCHES = 30
PRICING_ROUNDS = 8
MOST_NEEDS_TO_ANNEAL = 4000
IDLE_CYCLES = 12


class PooledRun:
    def __init__(self, pool: Pool, random: np.random.Generator) -> None:
        self.pool, self.shop, self.context, self.random = pool, pool.shop, pool.context, random

    def solve(self) -> None:
        budget, method = Budget(self.context), self.context.options.method
        if method in ("default", "exact"):
            is_large = len(self.pool.needs) > MOST_NEEDS_TO_ANNEAL
            self.dispatch_bundles((EARLY_TARDY,), budget.share(0.05, most=self.shop.size / 50))
            self.price_material(budget.share(0.9 if is_large else 0.5))
            if is_large:
                self.improve(self.pool.best, budget)
            else:
                self.anneal(budget)
        else:
            self.dispatch_bundles(METHODS[method], budget.share(0.8))
            self.pool.report(self.pool.rebought(self.pool.best, budget))

    def dispatch_bundles(self, stages: tuple[Stage, ...], budget: Budget) -> None:
        """Appendix A: schedule on the bundles' prices, serve the first orders, and price the bundles afresh."""
        pool, shop, store = self.pool, self.shop, self.pool.store()
        batch = math.ceil(shop.size / min(MOST_BATCHES, max(1, NEEDS_IN_ALL_BATCHES // len(pool.needs))))
        start, waiting, free = self.context.best.start, np.arange(shop.size), np.zeros(len(shop.machine_names))
        while len(waiting) and self.context.time_left:
            release = np.maximum(shop.operations.release, free[shop.operations.machine])
            curves, counts = pruned_curves(
                shop, pool.reserved.choices.plus(store.choices()), release, pool.reserved.held
            )
            if len(waiting) == shop.size:
                note_counts(counts, self.context)
            curves = Curves(curves.orders[waiting], curves.steps)
            machines = machines_of(curves, shop.operations.machine[waiting], start[waiting])
            start[waiting] = self._schedule(machines, stages, budget.share(min(1, 2 * batch / (len(waiting) + batch))))
            order = work_order(shop, start)
            order = order[np.isin(order, waiting)]
            served = batch if budget.seconds else len(order)
            store.serve(order[:served], start, free)
            waiting = np.sort(order[served:])
        if not len(waiting):
            pool.report(Draft(start, store.taken))

    def price_material(self, budget: Budget) -> None:
        """Schedule at prices for common stock, which follow the schedules by a running mean. Proves the bound."""
        pool, shop = self.pool, self.shop
        lots = [useful(take(pool.lots, numbers), shop.consumes.quantity[needs].sum()) for numbers, needs in pool.items]
        edges = [price_edges(some) for some in lots]
        prices = [np.zeros(len(times)) for times in edges]
        start, taken = pool.best
        rounds = PRICING_ROUNDS if len(pool.needs) <= MOST_NEEDS_TO_ANNEAL else 3
        for number, _ in enumerate(budget.steps(rounds)):
            allowed = budget.share(1 / (rounds - number))
            for item, (numbers, needs) in enumerate(pool.items):
                if not budget.seconds:
                    return
                found = unit_prices(lots[item], pool.uses(needs, start), taken[numbers], edges[item], budget)
                if found is not None:
                    prices[item] += (found - prices[item]) * 2 / (number + 2)
            priced = [
                priced_choices(shop, lots[item], needs, edges[item], prices[item])
                for item, (_, needs) in enumerate(pool.items)
            ]
            choices, offset = pool.reserved.choices.plus(*(part for part, _ in priced)), sum(gain for _, gain in priced)
            curves = pruned_curves(shop, choices, shop.operations.release, pool.reserved.held)[0]
            machines = machines_of(curves, shop.operations.machine, start)
            start = self._schedule(machines, (PROVE._replace(share=0.7), SEARCH), allowed.share(0.6))
            self.context.report_bound(offset + sum(machine.bound for machine in machines))
            if budget.seconds:
                self.improve(pool.bundled(start), allowed)
            taken = pool.best.taken

    def improve(self, draft: Draft, budget: Budget) -> None:
        """Buy anew for the schedule, then schedule anew for what is bought."""
        pool = self.pool
        draft = pool.rebought(draft, budget.share(0.7))
        ready = pool.joint_search(draft, np.flatnonzero(draft.taken)).timing.ready
        machines = machines_of(pool.curves_from(ready), self.shop.operations.machine, draft.start)
        pool.report(draft._replace(start=self._schedule(machines, (PROVE._replace(share=0.2), SEARCH), budget)))

    def anneal(self, budget: Budget) -> None:
        pool, context, idle = self.pool, self.context, 0
        with ThreadPoolExecutor(context.workers) as threads:
            for cycle in count():
                if idle == IDLE_CYCLES or not budget.seconds or (budget.is_counted and cycle == 4):
                    return
                context.progress("annealing bids and sequence together")
                draft, before = pool.best, context.best_evaluation
                lots = pool.worth_trying(draft)
                heat = (0.3, 1.0, 0.1, 3.0)[cycle % 4] * self._typical_change()
                searches = [pool.joint_search(draft, lots) for _ in range(context.workers)]
                allowed, streams = budget.share(0.6 if cycle < 3 else 0.9), self.random.spawn(len(searches))
                for done in [
                    threads.submit(each.cycle, heat, allowed, stream)
                    for each, stream in zip(searches, streams, strict=True)
                ]:
                    done.result()
                best = min(searches, key=lambda each: each.cost)
                found = Draft(best.timing.start, np.isin(np.arange(len(draft.taken)), lots[best.best.taken]))
                pool.report(found)
                idle = 0 if context.best_evaluation.better_than(before) else idle + 1
                if not idle and budget.seconds:
                    self.improve(found, budget.share(0.3))

    def _typical_change(self) -> float:
        """What each order leaves to be gained, as far as the bound can tell."""
        return (self.context.best_evaluation.objective - (self.context.bound or 0.0)) / self.shop.size

    def _schedule(self, machines: list[Machine], stages: tuple[Stage, ...], budget: Budget) -> Floats:
        for _ in run_stages(stages, machines, self.context.options, budget, self.random):
            pass
        return starts_of(machines)
