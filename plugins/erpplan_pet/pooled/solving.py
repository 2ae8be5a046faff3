"""The methods where orders compete for material. The paper's dispatch on bundles; the default then goes on."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import count, repeat

import numpy as np

from erpplan.toolkit import Floats, take
from erpplan_pet.machine import Machine, machines_of, starts_of, work_order
from erpplan_pet.methods import EARLY_TARDY, METHODS, PROVE, SEARCH, MethodStage, run_stages
from erpplan_pet.pooled.annealing import PlanAnnealer
from erpplan_pet.pooled.bundling import GreedyBundler
from erpplan_pet.pooled.covering import unit_prices
from erpplan_pet.pooled.lagrangian import capped, price_edges, relaxed_bundles
from erpplan_pet.pooled.problem import PooledPlan, PooledProblem
from erpplan_pet.pruning import pruned_costs
from erpplan_pet.stage_limit import StageLimit

MOST_BATCHES, NEEDS_IN_ALL_BATCHES = 30, 10_000  # bundling again after every order would take quadratic effort
MOST_NEEDS_TO_ANNEAL = 4000  # a move prices the whole plan, so a larger case would get too few moves
PRICING_ROUNDS, LARGE_PRICING_ROUNDS = 8, 3  # fewer in a large case, where each needs more time
REHEATS = (0.3, 1.0, 0.1, 3.0)  # first temperatures in turn, in gaps per order: a wide range, as the gap may be loose
IDLE_CYCLES = 12  # three rounds of those with no gain, after which the rest of the time is given back
# Shares of the time that is left. They are heuristic choices, and each leaves some for the steps after it.
FIRST_PLAN_SHARE, ORDERS_PER_SECOND = 0.05, 50  # small, as it is only a start
RELAXATION_SHARE, LARGE_RELAXATION_SHARE = 0.5, 0.9  # no annealing follows in a large case
DISPATCH_SHARE, RELAXED_SCHEDULE_SHARE, SUBSTITUTION_SHARE, IMPROVEMENT_SHARE = 0.8, 0.6, 0.7, 0.3
EARLY_CYCLE_SHARE, LATER_CYCLE_SHARE = 0.6, 0.9  # less until every temperature has had its turn
FOR_BOUND = (PROVE._replace(share=0.7), SEARCH)  # at relaxed prices, the bound is what counts
FOR_SCHEDULE = (PROVE._replace(share=0.2), SEARCH)  # with the bids fixed, the schedule is what counts
STAGE_NAMES = {"anneal": "simulated annealing on bundles", "hybrid": "hybrid heuristic on bundles"}


class PooledRun:
    """One run on a case with pooled items."""

    def __init__(self, pooled: PooledProblem, random: np.random.Generator) -> None:
        self.pooled, self.shop, self.context, self.random = pooled, pooled.shop, pooled.context, random

    def solve(self) -> None:
        """Run the chosen method; `exact` has no search of its own here."""
        limit, method = StageLimit(self.context), self.context.options.method
        if method == "paper":
            self.dispatch_bundles(METHODS[method], limit)
        elif method in ("default", "exact"):
            is_large = len(self.pooled.needs) > MOST_NEEDS_TO_ANNEAL
            self.dispatch_bundles((EARLY_TARDY,), limit.share(FIRST_PLAN_SHARE, self.shop.size / ORDERS_PER_SECOND))
            self.relax_material(limit.share(LARGE_RELAXATION_SHARE if is_large else RELAXATION_SHARE))
            if is_large:
                self.improve(self.pooled.best, limit)
            else:
                self.anneal(limit)
        else:
            self.dispatch_bundles(METHODS[method], limit.share(DISPATCH_SHARE))
            self.pooled.report(self.pooled.substitute_bids(self.pooled.best, limit), "bid substitution")

    def dispatch_bundles(self, stages: tuple[MethodStage, ...], limit: StageLimit) -> None:
        """Appendix A: schedule on the bundles' prices, serve the first orders, and price the bundles afresh."""
        pooled, shop, method = self.pooled, self.shop, self.context.options.method
        bundler = GreedyBundler(pooled.problem, pooled.supplies, pooled.reserved.is_pooled)
        batch = math.ceil(shop.size / min(MOST_BATCHES, max(1, NEEDS_IN_ALL_BATCHES // len(pooled.needs))))
        start, waiting, free = self.context.best.start, np.arange(shop.size), np.zeros(len(shop.machine_names))
        while len(waiting) and self.context.time_left:
            release = np.maximum(shop.operations.release, free[shop.operations.machine])
            bundles = pooled.reserved.bundles.plus(bundler.bundles())
            costs, counts = pruned_costs(shop, bundles, release, pooled.reserved.held)
            if len(waiting) == shop.size:
                for name, number in counts.items():
                    self.context.note(name, number)
            costs, known = costs._replace(orders=costs.orders[waiting]), None if method == "paper" else start[waiting]
            machines = machines_of(costs, shop.operations.machine[waiting], known)
            start[waiting] = self._schedule(machines, stages, limit.share(min(1, 2 * batch / (len(waiting) + batch))))
            order = work_order(shop.operations.duration, start)
            order = order[np.isin(order, waiting)]
            served = batch if limit.seconds else len(order)
            bundler.serve(order[:served], start, free)
            waiting = np.sort(order[served:])
        if not len(waiting):
            pooled.report(PooledPlan(start, bundler.taken), STAGE_NAMES.get(method, "PET heuristic on bundles"))

    def relax_material(self, limit: StageLimit) -> None:
        """Schedule at prices for common stock, which follow the schedules by a running mean. Proves the bound."""
        pooled, shop = self.pooled, self.shop
        quantity = shop.consumes.quantity
        supplies = [capped(take(pooled.supplies, rows), quantity[needs].sum()) for rows, needs in pooled.items]
        edges = [price_edges(some) for some in supplies]
        prices = [np.zeros(len(times)) for times in edges]
        start, taken = pooled.best
        rounds = PRICING_ROUNDS if len(pooled.needs) <= MOST_NEEDS_TO_ANNEAL else LARGE_PRICING_ROUNDS
        for number, _ in enumerate(limit.steps(rounds)):
            allowed = limit.share(1 / (rounds - number))
            for item, (rows, needs) in enumerate(pooled.items):
                if not limit.seconds:
                    return
                found = unit_prices(supplies[item], pooled.uses(needs, start), taken[rows], edges[item], limit)
                if found is not None:
                    prices[item] += (found - prices[item]) * 2 / (number + 2)
            priced = [
                relaxed_bundles(shop, supplies[item], needs, edges[item], prices[item])
                for item, (_, needs) in enumerate(pooled.items)
            ]
            bundles = pooled.reserved.bundles.plus(*(part for part, _ in priced))
            costs = pruned_costs(shop, bundles, shop.operations.release, pooled.reserved.held)[0]
            machines = machines_of(costs, shop.operations.machine, start)
            start = self._schedule(machines, FOR_BOUND, allowed.share(RELAXED_SCHEDULE_SHARE))
            bound = sum(gain for _, gain in priced) + sum(machine.bound for machine in machines)
            self.context.report_bound(bound + shop.holding_error)
            if limit.seconds:
                self.improve(pooled.bundled(start), allowed, "Lagrangian heuristic")
            taken = pooled.best.taken

    def improve(self, plan: PooledPlan, limit: StageLimit, stage: str = "local search") -> None:
        """Buy anew for the schedule, then schedule anew for what is bought."""
        pooled = self.pooled
        plan = pooled.substitute_bids(plan, limit.share(SUBSTITUTION_SHARE))
        ready = pooled.annealer(plan, np.flatnonzero(plan.taken)).timing.ready
        machines = machines_of(pooled.costs_from(ready), self.shop.operations.machine, plan.start)
        pooled.report(plan._replace(start=self._schedule(machines, FOR_SCHEDULE, limit)), stage)

    def anneal(self, limit: StageLimit) -> None:
        """Cycles from the best plan, one on each worker, until the limit or `IDLE_CYCLES` with no gain."""
        pooled, context, idle = self.pooled, self.context, 0
        with ThreadPoolExecutor(context.workers) as threads:
            for cycle in count():
                if idle == IDLE_CYCLES or not limit.seconds or (limit.is_counted and cycle == len(REHEATS)):
                    return
                context.progress("simulated annealing")
                plan, before = pooled.best, context.best_evaluation
                supplies = pooled.candidates(plan)
                hottest = REHEATS[cycle % len(REHEATS)] * ((before.objective - (context.bound or 0.0)) / self.shop.size)
                searches = [pooled.annealer(plan, supplies) for _ in range(context.workers)]
                allowed = limit.share(EARLY_CYCLE_SHARE if cycle + 1 < len(REHEATS) else LATER_CYCLE_SHARE)
                streams = self.random.spawn(len(searches))
                list(threads.map(PlanAnnealer.cycle, searches, repeat(hottest), repeat(allowed), streams))
                best = min(searches, key=lambda each: each.cost)
                found = PooledPlan(best.timing.start, np.isin(np.arange(len(plan.taken)), supplies[best.best.taken]))
                pooled.report(found, "simulated annealing")
                idle = 0 if context.best_evaluation.better_than(before) else idle + 1
                if not idle and limit.seconds:
                    self.improve(found, limit.share(IMPROVEMENT_SHARE))

    def _schedule(self, machines: list[Machine], stages: tuple[MethodStage, ...], limit: StageLimit) -> Floats:
        list(run_stages(stages, machines, limit, self.random))
        return starts_of(machines)
