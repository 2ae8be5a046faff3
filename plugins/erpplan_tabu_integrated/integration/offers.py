"""Buying on offers: the schedule's needs are a replenishment problem."""

from dataclasses import replace

import numpy as np

from erpplan.problems.replenishment import Replenishment
from erpplan.problems.scheduling import Arrivals, Production, ProductionPlan, Purchases
from erpplan.toolkit import Deliveries, Floats, Ints
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.buyer import Buyer, Demand
from erpplan_tabu_integrated.integration.counter import Counter
from erpplan_tabu_integrated.integration.curves import estimate_for
from erpplan_tabu_integrated.integration.estimate import Estimate
from erpplan_tabu_integrated.material.model import receipts_of
from erpplan_tabu_integrated.purchasing.depth import LocalSearch
from erpplan_tabu_integrated.purchasing.purchase import Purchaser, Variant

FEW_SLOTS = 1500
"""With no more than this, PURCHASE looks at every day, not only the period's and those of a need."""
MOST_SLOTS = 1_500_000
"""With more than this on every day, deliveries keep to the period's days."""


class OfferBuyer(Buyer[Purchases]):
    problem: Production

    def __init__(self, problem: Production, variant: Variant, *, any_day: bool) -> None:
        self.problem, self._variant = problem, variant
        shop, market, offers = problem.shop, problem.market, problem.market.offers
        used = np.isin(offers.item, shop.consumes.item)
        open_days = np.minimum(offers.last_day + 1, market.calendar.days) - market.first_delivery
        offer, day = market.deliveries(used & (any_day and np.maximum(open_days, 0)[used].sum() <= MOST_SLOTS))
        offer, day = offer[used[offer]], day[used[offer]]
        working = market.calendar.working if any_day else np.isin(np.arange(market.calendar.days), day)
        self._market = replace(market, calendar=replace(market.calendar, working=working))
        nothing = Demand(*np.zeros((2, len(shop.consumes.item))))
        self._slots = Deliveries.from_slots(self._replenishment(nothing), offer, day)
        self._is_period_day = market.is_period_day(self._slots.offer, self._slots.day)
        self._search = LocalSearch(self._slots, focused=True)
        first_day = np.full(len(shop.item_names), np.inf)
        np.minimum.at(first_day, self._slots.item, self._slots.day)
        self.soonest = first_day[shop.consumes.item] * shop.units_per_day

    def plan(self, start: Floats, bought: Purchases) -> ProductionPlan:
        return ProductionPlan(start, bought)

    def arrivals(self, bought: Purchases) -> Arrivals:
        return self.problem.arrivals(bought)

    def earliest(self, quantity: Floats) -> Purchases:
        return self._replenishment(Demand(quantity, np.zeros(len(quantity)))).plain_rule()

    def purchase(
        self, demand: Demand, start: Purchases | None, rounds: int, effort: Effort, rng: np.random.Generator
    ) -> Purchases:
        problem, slots = self._replenishment(demand), self._slots
        first = problem.repair(Purchases.of([]) if start is None else start)
        needed = problem.items.demand > 0
        days = np.zeros_like(needed)
        item, day = np.nonzero(needed | (needed.any(axis=0) & ("order_cost" in problem.terms)))
        days[item, problem.market.calendar.last_working[day]] = True
        kept = self._is_period_day | days[slots.item, slots.day] | (len(slots.offer) <= FEW_SLOTS)
        kept &= problem.requirement[slots.item, -1] > 0
        offer, day = np.append(slots.offer[kept], first.offer), np.append(slots.day[kept], first.day)
        purchaser = Purchaser(Deliveries.from_slots(problem, offer, day), first, self._variant, rng)
        effort.charge(300_000 + 30 * len(offer))
        if start is None:
            purchaser.search_from_relaxation(rounds, effort.share(0.5))
        else:
            purchaser.search_from(first, rounds, effort.share(0.5))
        if rounds > 1:
            purchaser.search_tiers(effort)
        return purchaser.best

    def estimate(self, quantity: Floats, like: Purchases) -> Estimate:
        market, book = self.problem.market, self._search.book
        lines_in_an_order = max(1, len(like.offer)) / max(1, len(market.orders_of(like)[0]))
        shared = book._replace(order_cost=book.order_cost / lines_in_an_order)
        return estimate_for(self.problem.shop, shared, quantity, market.rebate_volume(like))

    def counter(self, bought: Purchases) -> Counter:
        shop, search = self.problem.shop, self._search
        if (self._slots.slots_of(bought) < 0).any():
            offer, day = np.append(self._slots.offer, bought.offer), np.append(self._slots.day, bought.day)
            search = LocalSearch(Deliveries.from_slots(self._slots.problem, offer, day), focused=True)
        ledger, places = search.ledger_of(bought), search.book.places
        receipts = receipts_of(
            shop, Arrivals.shared(places.item, places.day * np.float64(shop.units_per_day), ledger.quantity)
        )
        first, end = np.zeros((2, len(shop.consumes.item), 2), np.int64)
        first[:, 0], end[:, 0] = (np.searchsorted(places.item, shop.consumes.item + past) for past in (0, 1))
        return Counter(search.book, ledger, receipts, first, end)

    def bought_at(self, counter: Counter, place: Ints, slot: Ints, quantity: Floats) -> Purchases:
        return Purchases(counter.book.slots.offer[slot], counter.book.places.day[place], quantity)

    def _replenishment(self, demand: Demand) -> Replenishment:
        day = (demand.time + 1e-9) // self.problem.shop.units_per_day
        return replace(self.problem.buying(day, demand.quantity), market=self._market)
