"""Buying on offers: the schedule's needs are a replenishment problem."""

from dataclasses import replace

import numpy as np

from erpplan.problems.replenishment import Replenishment
from erpplan.problems.scheduling import Arrivals, Production, ProductionPlan, Purchases
from erpplan.toolkit import Deliveries, Floats, Ints
from erpplan_tabu_integrated.integration.estimate import Estimate, estimate_for
from erpplan_tabu_integrated.integration.line_moves import LineState
from erpplan_tabu_integrated.material.model import receipts_of
from erpplan_tabu_integrated.purchasing.search import PurchaseSearch, Variant
from erpplan_tabu_integrated.purchasing.variable_depth import DepthSearch
from erpplan_tabu_integrated.search_budget import SearchBudget

FEW_SLOTS = 1500
"""With no more than this, PURCHASE looks at every day, not only the period's and those of a need."""
MOST_SLOTS = 1_500_000
"""With more than this on every day, deliveries keep to the period's days, which bounds the memory."""
WORK_PER_PURCHASE, WORK_PER_SLOT = 300_000, 30
"""Stands for setting up a replenishment problem."""
UNSEEN_TERMS = frozenset({"min_order_value", "free_from", "total_qty", "retroactive_rebates"})
"""The purchasing searches work without these, and what they find is mended."""


class OfferSourcing:
    """Shared between threads, so its methods change nothing in it. Quantities and times are by use."""

    plan = ProductionPlan

    def __init__(self, problem: Production, variant: Variant, *, any_day: bool, search: type[DepthSearch]) -> None:
        self.problem, self._variant, self._search_type = problem, variant, search
        shop, market, offers = problem.shop, problem.market, problem.market.offers
        used = np.isin(offers.item, shop.consumes.item)
        open_days = np.minimum(offers.last_day + 1, market.calendar.days) - market.first_delivery
        offer, day = market.deliveries(used & (any_day and np.maximum(open_days, 0)[used].sum() <= MOST_SLOTS))
        offer, day = offer[used[offer]], day[used[offer]]
        working = (
            market.calendar.working if any_day else np.isin(np.arange(market.calendar.days), market.arrival(offer, day))
        )
        self.needs_mending = bool(UNSEEN_TERMS & problem.terms)
        self._true_market = replace(market, calendar=replace(market.calendar, working=working))
        seen = {name: data for name, data in market.term_data.items() if name not in UNSEEN_TERMS}
        self._market = replace(self._true_market, term_data=seen)
        nothing = np.zeros(len(shop.consumes.item))
        self._slots = Deliveries.from_slots(self._replenishment(nothing, nothing), offer, day)
        self._is_period_day = market.is_period_day(self._slots.offer, self._slots.day)
        self._search = DepthSearch(self._slots, focused=True)
        first_day = np.full(len(shop.item_names), np.inf)
        np.minimum.at(first_day, self._slots.item, self._slots.day)
        self.soonest = shop.time_of_day(first_day[shop.consumes.item])
        """When anything bought can first be there."""

    def earliest(self, quantity: Floats) -> Purchases:
        """These quantities as soon as they can be had (section 5.1.1). Like `purchase`, it may fall short."""
        return self._replenishment(quantity, np.zeros(len(quantity))).plain_rule()

    def purchase(
        self,
        quantity: Floats,
        time: Floats,
        start: Purchases | None,
        rounds: int,
        budget: SearchBudget,
        rng: np.random.Generator,
    ) -> tuple[Purchases, str]:
        """PURCHASE of section 5.1.3, and the stage that found the result. A single round is a quick update."""
        problem, slots = self._replenishment(quantity, time), self._slots
        first = problem.repair(Purchases.of([]) if start is None else start)
        needed = problem.items.demand > 0
        needed |= needed.any(axis=0) & ("order_cost" in problem.terms)
        needs_before = np.pad(np.cumsum(needed, axis=1), ((0, 0), (1, 0)))
        following = problem.market.next_delivery(slots.offer, slots.day + 1)
        is_last_chance = needs_before[slots.item, following] > needs_before[slots.item, slots.day]
        kept = self._is_period_day | is_last_chance | (len(slots.offer) <= FEW_SLOTS)
        kept &= problem.requirement[slots.item, -1] > 0
        offer, day = np.append(slots.offer[kept], first.offer), np.append(slots.day[kept], first.day)
        search = self._search_type(Deliveries.from_slots(problem, offer, day), focused=self._variant == "ls3")
        purchasing = PurchaseSearch(search, first, rng)
        budget.charge(WORK_PER_PURCHASE + WORK_PER_SLOT * len(offer))
        share = budget.share(0.5) if search.with_tiers else budget
        if start is None:
            purchasing.search_from_relaxation(rounds, share, self._variant)
        else:
            purchasing.search_from(first, rounds, share)
        if rounds > 1 and search.with_tiers:
            purchasing.search_tiers(budget)
        return purchasing.best, purchasing.stage

    def under_every_term(self, quantity: Floats, time: Floats) -> Replenishment:
        """The problem of buying these needs."""
        return replace(self._replenishment(quantity, time), market=self._true_market)

    def mended(self, bought: Purchases, quantity: Floats, time: Floats) -> list[Purchases]:
        """`bought` repaired to keep every term, and the plain rule's lines for these needs. Both may fall short."""
        problem = self.under_every_term(quantity, time)
        return [problem.repair(bought), problem.plain_rule()]

    def estimate(self, quantity: Floats, like: Purchases) -> Estimate:
        """For these quantities, with the rebates and the sharing of orders that `like` has."""
        market, table = self.problem.market, self._search.table
        lines_in_an_order = max(1, len(like.offer)) / max(1, len(market.orders_of(like)[0]))
        shared = table._replace(order_cost=table.order_cost / lines_in_an_order)
        return estimate_for(self.problem.shop, shared, quantity, market.rebate_volume(like))

    def lines(self, bought: Purchases) -> LineState:
        """These purchases, ready for annealing."""
        shop, search = self.problem.shop, self._search.including(bought)
        state, places = search.state_of(bought), search.table.places
        receipts = receipts_of(shop, Arrivals.shared(places.item, shop.time_of_day(places.day), state.quantity))
        first, end = np.zeros((2, len(shop.consumes.item), 2), np.int64)
        first[:, 0], end[:, 0] = (np.searchsorted(places.item, shop.consumes.item + past) for past in (0, 1))
        return LineState(search.table, state, receipts, first, end)

    def bought_at(self, lines: LineState, place: Ints, slot: Ints, quantity: Floats) -> Purchases:
        """The purchases that annealing has ended on."""
        return Purchases(lines.table.slots.offer[slot], lines.table.places.day[place], quantity)

    def _replenishment(self, quantity: Floats, time: Floats) -> Replenishment:
        return replace(self.problem.buying(self.problem.shop.day_at(time), quantity), market=self._market)
