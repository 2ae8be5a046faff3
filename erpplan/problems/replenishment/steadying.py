"""Keeps the later lines of a plan for a forecast as they were proposed, unless changing them saves enough."""

from collections.abc import Callable

import numpy as np

from erpplan.core.arrays import Bools, Floats, Ints, ranges, sum_by, take
from erpplan.core.errors import InfeasiblePlanError
from erpplan.problems.market.model import TOLERANCE, Market, Purchases
from erpplan.problems.market.risk import UNCERTAIN_DEMAND, Risk
from erpplan.problems.replenishment.model import Replenishment
from erpplan.problems.replenishment.steady_lots import FOR_THE_DAY, Slots, cheapest_lots

BONUS = 0.2
"""Of an item's holding and shortage cost: what repeating all its earlier lines is worth. They share it equally."""
MOST_CHECKS = 50
"""Of the whole plan, one for each supplier, where their changes do not pass together."""

IsDue = Callable[[Ints, Ints], Bools]
"""By offer and day of arrival: whether it must be ordered before the next review."""


def steadied(problem: Replenishment, fresh: Purchases, earlier: Purchases, is_due: IsDue) -> Purchases:
    """`fresh`, with the same orders that are due and the same ranked service, and later lines more like `earlier`."""
    search = _Search(problem, fresh, earlier, is_due)
    quantity, suppliers = search.slots.fresh, search.suppliers()
    for supplier in suppliers:
        search.improve(supplier)
    if search.passes(search.quantity):
        return search.plan(search.quantity)
    # The program sees no limit, storage or term that ties items together.
    search = _Search(problem, fresh, earlier, is_due)
    for supplier in suppliers[:MOST_CHECKS]:
        if search.improve(supplier, checked=True):
            quantity = search.quantity
    return search.plan(quantity)


class _Search:
    """Tries a few sets of order days for one supplier at a time, and sizes its items' lots on them."""

    def __init__(self, problem: Replenishment, fresh: Purchases, earlier: Purchases, is_due: IsDue) -> None:
        market, days = problem.market, problem.days
        risk: Risk = market.term_data[UNCERTAIN_DEMAND]
        self.problem, self.curves, self.fresh, self.target = problem, risk.curves, fresh, problem.evaluate(fresh)
        orders, item_of = _orders(market, fresh), market.offers.item
        due = orders[is_due(fresh.offer, orders % days)]
        is_fixed = np.isin(orders, due) | ~risk.curves.is_priced[item_of[fresh.offer]]
        self.fixed, free = take(fresh, is_fixed), take(fresh, ~is_fixed)
        stock, self.stock = problem.stock(fresh), problem.stock(self.fixed)
        needed = np.minimum(problem.safety, stock) - self.stock
        self.floor = np.maximum.accumulate(np.maximum(needed, 0), axis=1)

        is_open = np.zeros((2, len(market.suppliers.name) * days), bool)
        is_open[0, orders], is_open[1, _orders(market, earlier)], is_open[:, due] = True, True, False
        supplier, arrival = np.divmod(np.flatnonzero(is_open.any(axis=0)), days)
        start = np.searchsorted(supplier, np.arange(len(market.suppliers.name) + 1))
        offer, position = ranges(start[market.offers.supplier], np.diff(start)[market.offers.supplier])
        arrival = arrival[position]
        day = arrival + market.day_patterns.receipt_days[offer]
        fits = np.flatnonzero(market.can_deliver(offer, day) & risk.curves.is_priced[item_of[offer]])
        fits = fits[~is_due(offer[fits], arrival[fits])]
        fits = fits[np.lexsort((day[fits], item_of[offer[fits]]))]
        offer, day, offers, count = offer[fits], day[fits], market.offers, len(stock)
        self.item, before, now = item_of[offer], *(_at(plan, offer, day, days) for plan in (earlier, free))

        holding, short, ending = problem.stock_costs(stock)
        worth = BONUS * np.maximum(holding + short - risk.curves.unreachable, 0) * (risk.forecast[:, -1] > 0)
        lines = np.bincount(item_of[earlier.offer], minlength=count)
        bonus = (worth / np.maximum(lines, 1))[self.item] * (before > 0)
        terms = (each[offer] for each in (offers.price, offers.line_cost, offers.minimum, offers.maximum, offers.step))
        self.slots = Slots._make([offer, day, _orders(market, Purchases(offer, day, now)), *terms, before, now, bonus])
        self.start = np.searchsorted(self.item, np.arange(count + 1))
        self.top = 1.5 * np.maximum(sum_by(self.item, before, count), sum_by(self.item, now, count)) + 1
        self.quantity, self.is_open = now, is_open[0]
        self.is_paid = np.isin(np.arange(len(self.is_open)), orders[is_fixed])
        paid = self.slots.price * now + self.slots.line_cost * (now > 0) - self._earned(now)
        self.cost = sum_by(self.item, paid, count) + holding + short - ending

    def suppliers(self) -> list[int]:
        """Those with earlier lines to keep, the one with most first."""
        found, lines = np.unique(self.slots.order[self.slots.bonus > 0] // self.problem.days, return_counts=True)
        return [int(supplier) for supplier in found[np.argsort(-lines, kind="stable")]]

    def improve(self, supplier: int, *, checked: bool = False) -> bool:
        slots, days = self.slots, self.problem.days
        own = np.flatnonzero(slots.order // days == supplier)
        items = np.unique(self.item[own])
        rows = ranges(self.start[items], np.diff(self.start)[items])[1]
        old, new = (np.unique(slots.order[own][each[own] > 0]).tolist() for each in (slots.earlier, self.quantity))
        last = [order for order in new if order > old[-1]]
        choices = (new, old, old + last, old + last + new[:1], old[1:] + last, old[:-1] + new[-1:])
        others = self.is_paid.copy()
        others[np.delete(slots.order, rows)[np.delete(self.quantity, rows) > 0]] = True

        def order_costs(quantities: Floats) -> float:
            used = np.unique(slots.order[rows][quantities > 0])
            return float(self.problem.market.suppliers.order_cost[used[~others[used]] // days].sum())

        lowest, best = self.cost[items].sum() + order_costs(self.quantity[rows]) - TOLERANCE, None
        for orders in dict.fromkeys(tuple(sorted(set(each))) for each in choices):
            is_open = self.is_open.copy()
            is_open[supplier * days : (supplier + 1) * days] = False
            is_open[list(orders)] = True
            costs, parts = zip(*(self._sized(item, is_open) for item in items.tolist()), strict=True)
            quantities = np.concatenate(parts)
            if (cost := sum(costs) + order_costs(quantities)) < lowest:
                lowest, best = cost, (costs, quantities, is_open)
        if best is None:
            return False
        quantity = self.quantity.copy()
        quantity[rows] = best[1]
        if checked and not self.passes(quantity):
            return False
        self.cost[items], self.quantity, self.is_open = best[0], quantity, best[2]
        return True

    def passes(self, quantity: Floats) -> bool:
        """Whether the checker finds it feasible, as good in service, and dearer by less than the bonuses gained."""
        try:
            found = self.problem.evaluate(self.plan(quantity))
        except InfeasiblePlanError:
            return False
        gained = float((self._earned(quantity) - self._earned(self.slots.fresh)).sum())
        return found.serves_like(self.target) and found.objective <= self.target.objective + gained

    def plan(self, quantity: Floats) -> Purchases:
        if quantity is self.slots.fresh:
            return self.fresh
        return Purchases.joined([self.fixed, take(Purchases(self.slots.offer, self.slots.day, quantity), quantity > 0)])

    def _sized(self, item: int, is_open: Bools) -> tuple[float, Floats]:
        first, after = self.start[item : item + 2]
        usable, quantities = np.flatnonzero(is_open[self.slots.order[first:after]]), np.zeros(after - first)
        by_day = self.problem.items.holding_cost[item], self.stock[item], self.floor[item]
        cost, quantities[usable] = cheapest_lots(self.curves, item, *by_day, self.top[item], self.slots, usable + first)
        return cost, quantities

    def _earned(self, quantity: Floats) -> Floats:
        share = np.where(np.abs(quantity - self.slots.earlier) < TOLERANCE, 1, FOR_THE_DAY)
        return self.slots.bonus * share * (quantity > 0)


def _orders(market: Market, plan: Purchases) -> Ints:
    """By line: a number for its supplier and day of arrival."""
    return market.offers.supplier[plan.offer] * market.calendar.days + market.arrival(plan.offer, plan.day)


def _at(plan: Purchases, offer: Ints, day: Ints, days: int) -> Floats:
    """The plan's quantity on each offer and day."""
    keys, key = np.unique(np.concatenate([offer * days + day, plan.offer * days + plan.day]), return_inverse=True)
    return sum_by(key[len(offer) :], plan.quantity, len(keys))[key[: len(offer)]]
