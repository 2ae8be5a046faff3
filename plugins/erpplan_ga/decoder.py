"""From a genome to a checked plan: lot sizing, local search, then repair."""

from dataclasses import dataclass

import numpy as np

from erpplan import Evaluation, SolveContext
from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Bools, Deliveries, Floats, LotSizer, OrderSearch, Prices, take
from erpplan_ga.genome import Genome

OPENINGS_TRIED = 300
PRICE_STEPS = 6
SHORTAGE_OVER_DEFICIT = 50


@dataclass(frozen=True)
class Individual:
    genome: Genome
    plan: Purchases
    evaluation: Evaluation
    wish: Purchases | None = None
    """The lines before repair, if they broke a limit or the storage."""

    @property
    def rank(self) -> tuple[float, float, float]:
        verdict = self.evaluation
        return round(verdict.shortage, 6), round(verdict.below_safety, 6), round(verdict.objective, 6)


class Decoder:
    """May be used from several threads."""

    def __init__(self, deliveries: Deliveries, context: SolveContext, *, may_fall_short: bool) -> None:
        self.deliveries, self._context, problem = deliveries, context, deliveries.problem
        self._sizer = LotSizer(deliveries, may_fall_short=may_fall_short)
        self._room = np.append(problem.market.limits.amount, problem.storage)
        self._has_caps = bool(np.isfinite(self._room).any())
        cost = abs(context.best_evaluation.objective) + 1
        kind = np.append(problem.market.limits.resource + 1, np.zeros(problem.days, np.int64))
        finite = np.where(np.isfinite(self._room), self._room, 0)
        self._least_price = 2e-3 * cost / np.maximum(1, np.bincount(kind, finite)[kind])
        self._deficit_price = 5 * cost / max(1e-9, float(problem.requirement[:, -1] @ problem.items.weight))

    def decode(self, genome: Genome, worth_opening: Bools, rng: np.random.Generator) -> Individual:
        """The genome that comes back holds what the search has learnt."""
        context, problem = self._context, self.deliveries.problem
        search = self._fitted(genome)
        if context.options.local_search:
            search.improve(rng, candidates=worth_opening, most_openings=OPENINGS_TRIED, should_stop=context.should_stop)
        genome = genome._replace(orders=search.used)
        wish = self.deliveries.purchases(search.schedules.quantity)
        for attempt in range(PRICE_STEPS if self._has_caps else 0):
            excess = self._excess(wish)
            genome = genome._replace(cap_prices=self._adjusted(genome.cap_prices, excess, rng, relax=not attempt))
            if (excess <= 1e-7).all() or context.should_stop():
                break
            search = self._fitted(genome)
            wish = self.deliveries.purchases(search.schedules.quantity)
        fits = not self._has_caps or bool((self._excess(wish) <= 1e-7).all())
        plan = wish if fits else problem.repair(self._urgent_first(wish, rng))
        return Individual(self.genome_of(plan, genome), plan, context.report(plan), None if fits else wish)

    def genome_of(self, plan: Purchases, like: Genome) -> Genome:
        deliveries = self.deliveries
        orders = np.zeros(len(deliveries.order_cost), bool)
        orders[deliveries.order[deliveries.quantities(plan) > 0]] = True
        return Genome(orders, like.cap_prices, deliveries.problem.market.rebate_rates(plan))

    def _fitted(self, genome: Genome) -> OrderSearch:
        search = OrderSearch(self._sizer, self._prices(genome))
        search.start(genome.orders)
        return search

    def _prices(self, genome: Genome) -> Prices:
        market, prices = self.deliveries.problem.market, self._sizer.no_prices()
        limits = market.limits
        for row in np.flatnonzero(genome.cap_prices[: len(limits.amount)]):
            prices.resource[limits.resource[row], limits.first_day[row] : limits.last_day[row] + 1] += (
                genome.cap_prices[row]
            )
        return prices._replace(
            discount=genome.rebate_rates[market.offers.supplier] * market.offers.rebate_weight,
            storage=genome.cap_prices[len(limits.amount) :].copy(),
            shortage=SHORTAGE_OVER_DEFICIT * self._deficit_price,
            deficit=self._deficit_price,
        )

    def _excess(self, plan: Purchases) -> Floats:
        problem = self.deliveries.problem
        stored = problem.storage_use(problem.stock(plan)) if "storage" in problem.terms else np.zeros(problem.days)
        return np.append(problem.market.limit_use(plan), stored) - self._room

    def _adjusted(self, prices: Floats, excess: Floats, rng: np.random.Generator, *, relax: bool) -> Floats:
        """A broken cap gets dearer. Once for each child the others get cheaper, or prices could only rise."""
        dearer = (prices + self._least_price) * rng.uniform(1.1, 1.8, len(prices))
        cheaper = prices * rng.uniform(0.7, 1, len(prices)) if relax else prices
        return np.where(excess > 1e-7, dearer, cheaper)

    def _urgent_first(self, wish: Purchases, rng: np.random.Generator) -> Purchases:
        """Repair cuts the last lines: so by day, and on one day those that leave least in stock go first."""
        problem, item = self.deliveries.problem, self.deliveries.problem.market.offers.item[wish.offer]
        left_over = (problem.stock(wish) - problem.safety)[item, wish.day] / wish.quantity
        return take(wish, np.lexsort((left_over + 0.1 * rng.random(len(item)), wish.day)))
