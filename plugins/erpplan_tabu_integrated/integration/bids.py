"""Buying on bids, each of which is taken whole or not at all."""

import numpy as np

from erpplan.problems.scheduling import ANY_OPERATION, Arrivals, Bidding, BidPlan
from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.buyer import Buyer, Demand
from erpplan_tabu_integrated.integration.counter import Counter
from erpplan_tabu_integrated.integration.estimate import Estimate
from erpplan_tabu_integrated.material.model import RESIDUE, receipts_of
from erpplan_tabu_integrated.purchasing.book import Book, Caps, Places, Slots, Tiers
from erpplan_tabu_integrated.purchasing.ledger import empty_ledger, enter_lines


class BidBuyer(Buyer[Ints]):
    problem: Bidding

    def __init__(self, problem: Bidding) -> None:
        self.problem, shop, bids = problem, problem.shop, problem.bids
        shared_items = bids.item[bids.operation == ANY_OPERATION]
        shared = (np.searchsorted(shared_items, shop.consumes.item + past) for past in (0, 1))
        self._first, self._end = (np.column_stack(pair) for pair in zip(shared, problem.reserved_bids, strict=True))
        self._carry = shop.holding_cost[bids.item] * (shop.horizon - bids.delivery)
        self._cost = bids.price + self._carry * bids.quantity
        self.soonest = np.where(self._first < self._end, np.append(bids.delivery, 0)[self._first], np.inf).min(axis=1)
        self._book = self._as_book()

    def plan(self, start: Floats, bought: Ints) -> BidPlan:
        return BidPlan(start, bought)

    def arrivals(self, bought: Ints) -> Arrivals:
        return self.problem.arrivals(bought)

    def earliest(self, quantity: Floats) -> Ints:
        return self._cheapest_in_time(Demand(quantity, np.zeros(len(quantity))))

    def purchase(
        self, demand: Demand, start: Ints | None, rounds: int, effort: Effort, rng: np.random.Generator
    ) -> Ints:
        effort.charge(5000 * len(demand.time))
        return self._cheapest_in_time(demand)

    def estimate(self, quantity: Floats, like: Ints) -> Estimate:
        """Each use is a group of its own. Its points are the bids that are cheaper than all earlier ones."""
        bids, uses = self.problem.bids, np.flatnonzero((quantity > 0) & np.isfinite(self.soonest))
        times, unit_costs = [np.zeros(0)], [np.zeros(0)]
        for use in uses.tolist():
            options = self._options(use)
            options = options[np.argsort(bids.delivery[options], kind="stable")]
            useful = np.where(bids.operation[options] == ANY_OPERATION, np.inf, quantity[use])
            lowest = np.minimum.accumulate(self._cost[options] / np.minimum(bids.quantity[options], useful))
            falls = np.diff(lowest, prepend=np.inf) < 0
            times.append(bids.delivery[options[falls]])
            unit_costs.append(lowest[falls])
        time = np.concatenate(times)
        return Estimate(
            use_start=np.arange(len(uses) + 1),
            operation=self.problem.shop.consumes.operation[uses],
            quantity=quantity[uses],
            point_start=np.cumsum([len(part) for part in times]),
            time=time,
            unit_cost=np.concatenate(unit_costs),
            curve=np.zeros(len(time), np.int64),
            curves=np.zeros((1, 2)),
            knots_per_unit=np.zeros(len(uses)),
        )

    def counter(self, bought: Ints) -> Counter:
        bids, ledger = self.problem.bids, empty_ledger(self._book)
        enter_lines(self._book, ledger, bought, bought, bids.quantity[bought])
        receipts = receipts_of(self.problem.shop, Arrivals(bids.item, bids.delivery, ledger.quantity, bids.operation))
        return Counter(self._book, ledger, receipts, self._first, self._end)

    def bought_at(self, counter: Counter, place: Ints, slot: Ints, quantity: Floats) -> Ints:
        return np.sort(place)

    def _options(self, use: int) -> Ints:
        return np.concatenate([np.arange(*run) for run in zip(self._first[use], self._end[use], strict=True)])

    def _cheapest_in_time(self, demand: Demand) -> Ints:
        """For each use in turn, the bids that cost least for a useful unit; where none is in time, the earliest."""
        bids, items = self.problem.bids, self.problem.shop.consumes.item
        taken, count = np.zeros(len(bids.item), bool), len(self.problem.shop.item_names)
        spare, to_come = np.zeros(count), sum_by(items, demand.quantity, count)
        for use in np.argsort(demand.time, kind="stable").tolist():
            item, options = items[use], self._options(use)
            short = demand.quantity[use] - spare[item]
            while short > RESIDUE and len(options := options[~taken[options]]):
                timely = options[bids.delivery[options] <= max(demand.time[use] + 1e-9, bids.delivery[options].min())]
                later = (to_come[item] - demand.quantity[use]) * (bids.operation[timely] == ANY_OPERATION)
                bid = timely[np.argmin(self._cost[timely] / np.minimum(bids.quantity[timely], short + later))]
                taken[bid] = True
                reserved = bids.operation[bid] != ANY_OPERATION
                short -= min(short, bids.quantity[bid]) if reserved else bids.quantity[bid]
            spare[item], to_come[item] = max(0.0, -short), to_come[item] - demand.quantity[use]
        return np.flatnonzero(taken)

    def _as_book(self) -> Book:
        """Each bid is a place with one slot, and a period of its own."""
        bids = self.problem.bids
        each, items = np.arange(len(bids.item) + 1), len(self.problem.shop.item_names)
        free, zero, size = np.zeros(len(bids.item)), np.zeros(len(bids.item), np.int64), np.array(bids.quantity)
        reals, wholes, no_rows = np.zeros(0), np.zeros(0, np.int64), np.zeros(2, np.int64)
        return Book(
            slots=Slots(free, np.array(bids.price), size, size, size, free, zero),
            places=Places(each, np.array(bids.item), zero, zero, zero, each[:-1], size, self._carry),
            period_start=each,
            item_start=wholes,
            order_cost=np.zeros(1),
            tiers=Tiers(no_rows, reals, reals, reals),
            caps=Caps(no_rows, wholes, reals, reals, no_rows, reals, wholes, wholes, np.zeros(items)),
        )
