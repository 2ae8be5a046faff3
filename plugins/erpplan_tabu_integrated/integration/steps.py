"""The steps that chapter 5 combines, for one worker."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from erpplan import InfeasiblePlanError
from erpplan.problems.scheduling import Bidding, Production
from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.integration import backward
from erpplan_tabu_integrated.integration.bids import BidSourcing
from erpplan_tabu_integrated.integration.offers import OfferSourcing
from erpplan_tabu_integrated.material.model import ShopModel, receipts_of
from erpplan_tabu_integrated.material.pegging import PeggedList, peg
from erpplan_tabu_integrated.material.tabu import PATIENCE, ListSearch
from erpplan_tabu_integrated.search_budget import SearchBudget
from erpplan_tabu_integrated.sequencing.graph import ShopGraph
from erpplan_tabu_integrated.sequencing.path_relinking import least_tardiness

MARGIN, DECAY = 0.1, 500
"""MINTAR+ buys for a schedule within a random margin of its best, which shrinks with each step (section 5.2.1)."""
NEAR_STEPS = 50
"""The margin is gone this many steps after a gain."""


class Candidate(NamedTuple):
    """A feasible plan."""

    bought: Any
    pegging: PeggedList
    cost: float


class Demand(NamedTuple):
    """An activity list and, by use, how much must be bought for it by when."""

    order: Ints
    quantity: Floats
    time: Floats


def true_starts(problem: Bidding | Production, pegging: PeggedList, bought: Any) -> Floats:
    """The list's schedule, less the waiting for lags and delays that pass while the machines rest."""
    shop = problem.shop
    return shop.left_shifted(pegging.start, problem.arrivals(bought)) if shop.overstates_waits else pegging.start


class Steps:
    """`best` is the cheapest candidate that any step has made; `report` hears of each such.

    These are the default's steps. They run until their budget is spent, and ignore the thesis's `iterations`.
    """

    def __init__(
        self,
        sourcing: OfferSourcing | BidSourcing,
        model: ShopModel,
        start: Candidate,
        report: Callable[..., object],
        rng: np.random.Generator,
    ) -> None:
        self.sourcing: Any = sourcing
        self.model, self.shop, self.rng, self._report, self.best = model, sourcing.problem.shop, rng, report, start

    def candidate(self, order: Ints, bought: Any, stage: str) -> Candidate | None:
        """Schedule and price a list that `stage` has found. None if it runs out of material."""
        if not (isinstance(self.sourcing, OfferSourcing) and self.sourcing.needs_mending) or bought is self.best.bought:
            return self._priced(order, bought, stage)
        pegging = peg(self.shop, self.model, order, self.sourcing.problem.arrivals(bought))
        if pegging is None:
            return None
        found = []
        with suppress(InfeasiblePlanError):
            found.append(self._priced(order, bought, stage))
        mended = self.sourcing.mended(bought, pegging.bought, pegging.start[self.model.uses.operation])
        found += [self._priced(order, each, stage) for each in mended]
        return min(filter(None, found), key=lambda each: each.cost, default=None)

    def _priced(self, order: Ints, bought: Any, stage: str) -> Candidate | None:
        pegging = peg(self.shop, self.model, order, self.sourcing.problem.arrivals(bought))
        if pegging is None:
            return None
        plan = self.sourcing.plan(true_starts(self.sourcing.problem, pegging, bought), bought)
        candidate = Candidate(bought, pegging, self.sourcing.problem.evaluate(plan).objective)
        if candidate.cost < self.best.cost - 1e-11 * abs(candidate.cost):
            self.best = candidate
            self._report(plan, stage=stage)
        return candidate

    def bought_early(self) -> Candidate:
        """The best candidate's list, with all that it buys delivered as soon as can be."""
        pegging = self.best.pegging
        return self.candidate(pegging.order, self.sourcing.earliest(pegging.bought), "list scheduling") or self.best

    def mintar(self, candidate: Candidate, iterations: int, budget: SearchBudget) -> Candidate:
        """MINTAR (section 5.1.1): the least lateness with the candidate's purchases.

        Chapter 3's search decides who gets which material; chapter 2's, much the faster, then works on the machine
        orders. Where all material comes at one time, only the second has anything to decide.
        """
        receipts, uses = receipts_of(self.shop, self.sourcing.problem.arrivals(candidate.bought)), self.model.uses
        live = receipts.live[: receipts.live_count[0]]
        moments = np.unique(np.column_stack([receipts.item[live], receipts.time[live]])[receipts.use[live] < 0], axis=0)
        contested = len(moments) > len(np.unique(moments[:, 0])) or np.isin(self.model.outputs.item, uses.item).any()
        for turns_left in range(4, 0, -2) if contested else (1,):
            if contested:
                search = ListSearch(self.model, receipts, candidate.pegging.order, self.rng)
                order = search.best_within(budget.share(1 / turns_left))
                candidate = self.candidate(order, candidate.bought, "tabu search") or candidate
            candidate = self._sequenced(candidate, budget.share(1 / max(1, turns_left - 1)))
        return candidate

    def demand(self, pegging: PeggedList, graph: ShopGraph | None = None) -> Demand:
        """DEMAND (section 5.1.2): each purchase is needed at its operation's latest start."""
        graph = graph or pegging.waiting_for(pegging.delivered)
        order, latest = backward.latest_starts(graph, pegging.order)
        return Demand(order, pegging.bought, latest[self.model.uses.operation])

    def maxstart(self, pegging: PeggedList, iterations: int, budget: SearchBudget) -> Demand:
        """MAXSTART (section 5.2.2): other machine orders, no later, on which the material is needed later."""
        uses = self.model.uses
        weight = sum_by(uses.operation, self.shop.holding_cost[uses.item] * pegging.bought, self.shop.size)
        graph, earliest = pegging.waiting_for(pegging.delivered), self.unhindered(pegging).release
        search = partial(self._search_backwards, iterations, budget)
        order, latest = backward.max_start(graph, earliest, pegging.order, weight, search)
        return Demand(order, pegging.bought, latest[uses.operation])

    def purchase(self, demand: Demand, start: Candidate | None, rounds: int, budget: SearchBudget) -> Candidate:
        """PURCHASE (section 5.1.3); the best candidate so far if limits keep it from buying enough."""
        before = start.bought if start else None
        bought, stage = self.sourcing.purchase(demand.quantity, demand.time, before, rounds, budget, self.rng)
        return self.candidate(demand.order, bought, stage) or self.best

    def mintar_plus(self, iterations: int, budget: SearchBudget) -> None:
        """MINTAR+ (section 5.2.1): chapter 3's search, which buys anew for each schedule that is nearly its best."""
        while not budget.spent:
            start = self.best
            receipts = receipts_of(self.shop, self.sourcing.problem.arrivals(start.bought))
            search, stalled = ListSearch(self.model, receipts, start.pegging.order, self.rng), 0
            while self.best is start and stalled < PATIENCE and not budget.spent:
                steps = 1 if stalled < NEAR_STEPS else min(NEAR_STEPS, budget.steps(search.step_work))
                if not search.advance(steps, budget):
                    return
                stalled, (cost, lowest) = search.steps_since_gain, search.costs
                near = self._is_near(cost, lowest, stalled)
                if near and (candidate := self.candidate(search.order.copy(), start.bought, "tabu search")):
                    self.purchase(self.demand(candidate.pegging), candidate, 1, budget)

    def unhindered(self, pegging: PeggedList) -> ShopGraph:
        """The pegging's graph if all that is bought came as soon as it can."""
        bought, soonest = pegging.bought > 0, np.zeros(self.shop.size)
        np.maximum.at(soonest, self.model.uses.operation[bought], self.sourcing.soonest[bought])
        return pegging.waiting_for(np.minimum(soonest, pegging.delivered))

    def _is_near(self, cost: float, lowest: float, stalled: int) -> bool:
        targets = self.model.graph.targets
        scale = float(targets.weight @ np.abs(targets.due))
        return cost + scale <= (1 + MARGIN * self.rng.random()) * np.exp(-stalled / DECAY) * (lowest + scale)

    def _search_backwards(self, iterations: int, budget: SearchBudget, mirror: ShopGraph, order: Ints) -> Ints:
        return least_tardiness(mirror, order, budget, self.rng)

    def _sequenced(self, candidate: Candidate, budget: SearchBudget) -> Candidate:
        def keep(order: Ints) -> None:
            found.append(self.candidate(order, candidate.bought, "tabu search") or candidate)

        graph, found = candidate.pegging.waiting_for(candidate.pegging.delivered), [candidate]
        least_tardiness(graph, candidate.pegging.order, budget, self.rng, keep)
        return min(found, key=lambda each: each.cost)
