"""The steps that chapter 5 combines, for one worker."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration import backward
from erpplan_tabu_integrated.integration.buyer import Buyer, Demand
from erpplan_tabu_integrated.material.model import Works, receipts_of
from erpplan_tabu_integrated.material.pegging import Pegging, peg
from erpplan_tabu_integrated.material.tabu import PATIENCE, ListSearch
from erpplan_tabu_integrated.sequencing.elite import least_tardiness
from erpplan_tabu_integrated.sequencing.graph import Graph


class Draft(NamedTuple):
    """A feasible plan."""

    bought: Any
    pegging: Pegging
    cost: float


class Needs(NamedTuple):
    """An activity list, and what must be bought for it."""

    order: Ints
    demand: Demand


class Steps:
    """`best` is the cheapest draft that any step has made; `report` hears of each such."""

    def __init__(
        self, buyer: Buyer[Any], works: Works, start: Draft, report: Callable[[Any], object], rng: np.random.Generator
    ) -> None:
        self.buyer, self.works, self.shop, self.rng, self._report = buyer, works, buyer.problem.shop, rng, report
        self.best = start

    def draft(self, order: Ints, bought: Any) -> Draft | None:
        """None if the list runs out of material."""
        pegging = peg(self.shop, self.works, order, self.buyer.arrivals(bought))
        if pegging is None:
            return None
        plan = self.buyer.plan(pegging.start, bought)
        draft = Draft(bought, pegging, self.buyer.problem.evaluate(plan).objective)
        if draft.cost < self.best.cost - 1e-11 * abs(draft.cost):
            self.best = draft
            self._report(plan)
        return draft

    def bought_early(self) -> Draft:
        """The best draft's list, with all that it buys delivered as soon as can be."""
        pegging = self.best.pegging
        return self.draft(pegging.order, self.buyer.earliest(pegging.bought)) or self.best

    def mintar(self, draft: Draft, effort: Effort) -> Draft:
        """MINTAR: the least lateness with the draft's purchases.

        Chapter 3's search decides who gets which material; chapter 2's, much the faster, then works on the machine
        orders. Where all material comes at one time, only the second has anything to decide.
        """
        receipts, uses = receipts_of(self.shop, self.buyer.arrivals(draft.bought)), self.works.uses
        live = receipts.live[: receipts.live_count[0]]
        moments = np.unique(np.column_stack([receipts.item[live], receipts.time[live]])[receipts.use[live] < 0], axis=0)
        contested = len(moments) > len(np.unique(moments[:, 0])) or np.isin(self.works.outputs.item, uses.item).any()
        for turns_left in range(4, 0, -2) if contested else (1,):
            if contested:
                search = ListSearch(self.works, receipts, draft.pegging.order, self.rng)
                draft = self.draft(search.best_within(effort.share(1 / turns_left)), draft.bought) or draft
            draft = self._sequenced(draft, effort.share(1 / max(1, turns_left - 1)))
        return draft

    def demand(self, pegging: Pegging, graph: Graph | None = None) -> Needs:
        """DEMAND: each purchase is needed at its operation's latest start."""
        graph = graph or pegging.waiting_for(pegging.delivered)
        return self.needs(pegging, *backward.latest_starts(graph, pegging.order))

    def maxstart(self, pegging: Pegging, effort: Effort) -> Needs:
        """MAXSTART: other machine orders, no later, on which the material is needed later."""
        uses = self.works.uses
        weight = sum_by(uses.operation, self.shop.holding_cost[uses.item] * pegging.bought, self.shop.size)
        graph = pegging.waiting_for(pegging.delivered)
        free = self.unhindered(pegging)
        return self.needs(pegging, *backward.max_start(graph, free.release, pegging.order, weight, effort, self.rng))

    def purchase(self, needs: Needs, start: Draft | None, rounds: int, effort: Effort) -> Draft:
        """PURCHASE; the best draft so far if limits keep it from buying enough."""
        bought = self.buyer.purchase(needs.demand, start.bought if start else None, rounds, effort, self.rng)
        return self.draft(needs.order, bought) or self.best

    def mintar_plus(self, effort: Effort) -> None:
        """MINTAR+: chapter 3's search, which buys anew for each schedule that is nearly its best."""
        targets = self.works.graph.targets
        scale = float(targets.weight @ np.abs(targets.due))
        while not effort.spent:
            start = self.best
            receipts = receipts_of(self.shop, self.buyer.arrivals(start.bought))
            search, stalled = ListSearch(self.works, receipts, start.pegging.order, self.rng), 0
            while self.best is start and stalled < PATIENCE and not effort.spent:
                # The margin shrinks to nothing within 50 steps of a gain.
                if not search.advance(1 if stalled < 50 else min(50, effort.steps(search.step_work)), effort):
                    return
                stalled = search.steps_since_gain
                margin = (1 + 0.1 * self.rng.random()) * np.exp(-stalled / 500)
                near = search.cost + scale <= margin * (search.best_cost + scale)
                if near and (draft := self.draft(search.order, start.bought)):
                    self.purchase(self.demand(draft.pegging), draft, 1, effort)

    def unhindered(self, pegging: Pegging) -> Graph:
        """The pegging's graph if all that is bought came as soon as it can."""
        bought, soonest = pegging.bought > 0, np.zeros(self.shop.size)
        np.maximum.at(soonest, self.works.uses.operation[bought], self.buyer.soonest[bought])
        return pegging.waiting_for(np.minimum(soonest, pegging.delivered))

    def needs(self, pegging: Pegging, order: Ints, latest: Floats) -> Needs:
        return Needs(order, Demand(pegging.bought, latest[self.works.uses.operation]))

    def _sequenced(self, draft: Draft, effort: Effort) -> Draft:
        graph, found = draft.pegging.waiting_for(draft.pegging.delivered), [draft]
        least_tardiness(
            graph,
            draft.pegging.order,
            effort,
            self.rng,
            lambda order: found.append(self.draft(order, draft.bought) or draft),
        )
        return min(found, key=lambda each: each.cost)
