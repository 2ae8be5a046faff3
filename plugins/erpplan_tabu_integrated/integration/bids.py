"""Buying on bids, each of which is taken whole or not at all."""

import numpy as np

from erpplan.problems.scheduling import ANY_OPERATION, Arrivals, Bidding, BidPlan
from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.integration.estimate import Estimate
from erpplan_tabu_integrated.integration.line_moves import LineState
from erpplan_tabu_integrated.material.model import RESIDUE, receipts_of
from erpplan_tabu_integrated.purchasing.offer_table import Capacities, OfferSlots, OfferTable, Places, TierTable
from erpplan_tabu_integrated.purchasing.plan_state import empty_state, put_lines
from erpplan_tabu_integrated.search_budget import SearchBudget

WORK_PER_USE = 5000
"""The greedy choice runs in Python."""


class BidSourcing:
    """Has the methods of `OfferSourcing`, on the numbers of the bids won. The thesis has no bids."""

    plan = BidPlan

    def __init__(self, problem: Bidding) -> None:
        self.problem, shop, bids = problem, problem.shop, problem.bids
        shared_items = bids.item[bids.operation == ANY_OPERATION]
        shared = (np.searchsorted(shared_items, shop.consumes.item + past) for past in (0, 1))
        self._first, self._end = (np.column_stack(pair) for pair in zip(shared, problem.reserved_bids, strict=True))
        self._carry = problem.carrying_cost
        self._cost = bids.price + self._carry * bids.quantity
        self.soonest = np.where(self._first < self._end, np.append(bids.delivery, 0)[self._first], np.inf).min(axis=1)
        self._table = self._as_table()

    def earliest(self, quantity: Floats) -> Ints:
        """The earliest bids that bring these quantities."""
        return self._cheapest_in_time(quantity, np.zeros(len(quantity)))

    def purchase(
        self,
        quantity: Floats,
        time: Floats,
        start: Ints | None,
        rounds: int,
        budget: SearchBudget,
        rng: np.random.Generator,
    ) -> tuple[Ints, str]:
        """Stands in for PURCHASE (section 5.1.3)."""
        budget.charge(WORK_PER_USE * len(time))
        return self._cheapest_in_time(quantity, time), "greedy bid selection"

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

    def lines(self, bought: Ints) -> LineState:
        """These bids, ready for annealing."""
        bids, state = self.problem.bids, empty_state(self._table)
        put_lines(self._table, state, bought, bought, bids.quantity[bought])
        receipts = receipts_of(self.problem.shop, Arrivals(bids.item, bids.delivery, state.quantity, bids.operation))
        return LineState(self._table, state, receipts, self._first, self._end)

    def bought_at(self, lines: LineState, place: Ints, slot: Ints, quantity: Floats) -> Ints:
        """The bids that annealing has ended on."""
        return np.sort(place)

    def _options(self, use: int) -> Ints:
        return np.concatenate([np.arange(*run) for run in zip(self._first[use], self._end[use], strict=True)])

    def _cheapest_in_time(self, quantity: Floats, time: Floats) -> Ints:
        """For each use in turn, the bids that cost least for a useful unit; where none is in time, the earliest."""
        bids, items = self.problem.bids, self.problem.shop.consumes.item
        taken, count = np.zeros(len(bids.item), bool), len(self.problem.shop.item_names)
        spare, to_come = np.zeros(count), sum_by(items, quantity, count)
        for use in np.argsort(time, kind="stable").tolist():
            item, options = items[use], self._options(use)
            short = quantity[use] - spare[item]
            while short > RESIDUE and len(options := options[~taken[options]]):
                timely = options[bids.delivery[options] <= max(time[use] + 1e-9, bids.delivery[options].min())]
                later = (to_come[item] - quantity[use]) * (bids.operation[timely] == ANY_OPERATION)
                bid = timely[np.argmin(self._cost[timely] / np.minimum(bids.quantity[timely], short + later))]
                taken[bid] = True
                reserved = bids.operation[bid] != ANY_OPERATION
                short -= min(short, bids.quantity[bid]) if reserved else bids.quantity[bid]
            spare[item], to_come[item] = max(0.0, -short), to_come[item] - quantity[use]
        return np.flatnonzero(taken)

    def _as_table(self) -> OfferTable:
        """Each bid is a place with one slot, and a period of its own."""
        bids = self.problem.bids
        each, items = np.arange(len(bids.item) + 1), len(self.problem.shop.item_names)
        free, zero, size = np.zeros(len(bids.item)), np.zeros(len(bids.item), np.int64), np.array(bids.quantity)
        reals, wholes, no_rows = np.zeros(0), np.zeros(0, np.int64), np.zeros(2, np.int64)
        return OfferTable(
            slots=OfferSlots(free, np.array(bids.price), size, size, size, free, zero),
            places=Places(each, np.array(bids.item), zero, zero, zero, each[:-1], size, self._carry, zero),
            period_start=each,
            item_start=wholes,
            order_cost=np.zeros(1),
            tiers=TierTable(no_rows, reals, reals, reals),
            caps=Capacities(no_rows, wholes, reals, reals, no_rows, reals, wholes, wholes, np.zeros(items)),
        )
