"""Chapter 4 from start to end: a relaxation, the local search, then other rebate tiers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Literal

import numpy as np

from erpplan import InfeasiblePlanError
from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Deliveries
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.purchasing.depth import LocalSearch
from erpplan_tabu_integrated.purchasing.relaxations import relaxed_start
from erpplan_tabu_integrated.purchasing.tiers import TierSearch

Variant = Literal["ls1", "ls2", "ls3"]
ROUNDS = 10


class Purchaser:
    """Keeps the best plan that it has seen, at first the feasible `start`."""

    def __init__(
        self,
        deliveries: Deliveries,
        start: Purchases,
        variant: Variant,
        rng: np.random.Generator,
        on_better: Callable[[Purchases], object] = lambda _: None,
    ) -> None:
        self._deliveries, self._problem, self._variant, self._rng = deliveries, deliveries.problem, variant, rng
        self._search, self._on_better = LocalSearch(deliveries, focused=variant == "ls3"), on_better
        self.best, self.evaluation = start, self._problem.evaluate(start)

    def search_from(self, plan: Purchases, rounds: int, effort: Effort) -> None:
        """The local search, from a feasible plan."""
        search = self._search
        if (self._deliveries.slots_of(plan) < 0).any():
            offer, day = np.append(self._deliveries.offer, plan.offer), np.append(self._deliveries.day, plan.day)
            search = LocalSearch(Deliveries.from_slots(self._problem, offer, day), focused=self._variant == "ls3")
        self._consider(search.improve(plan, rounds, effort, self._rng))

    def search_from_relaxation(self, rounds: int, effort: Effort) -> None:
        wanted = relaxed_start(self._deliveries, effort.share(0.5), strong=self._variant == "ls2")
        self.search_from(self.best if wanted is None else self._problem.repair(wanted), rounds, effort)

    def search_tiers(self, effort: Effort) -> None:
        """Until every choice of tiers is tried or the effort is spent, nearest to the best plan's first."""
        if effort.spent or not len(self._deliveries.offer):
            return
        tiers, gained = TierSearch(self._deliveries), True
        while gained:
            gained, before = False, self.evaluation
            for rates in tiers.around(tiers.rates_of(self.best), self._rng):
                plan = self._problem.repair(tiers.plan_at(rates, effort, self._rng))
                # The exact programs know nothing of limits and storage, so what is left of their plan needs work.
                if self._consider(plan) or self._problem.terms & {"limits", "storage"}:
                    self.search_from(plan, 1, effort)
                if effort.spent:
                    return
                if gained := self.evaluation is not before:
                    break

    def _consider(self, plan: Purchases) -> bool:
        # A long run of changes can leave a limit's balance a rounding error off.
        with suppress(InfeasiblePlanError):
            evaluation = self._problem.evaluate(plan)
            if evaluation.better_than(self.evaluation):
                self.best, self.evaluation = plan, evaluation
                self._on_better(plan)
                return True
        return False
