"""The production problem on CP-SAT: the schedule and its purchases in one model."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from benchmarks.peers.buying import largest_lines, slots_of, tiers_of
from benchmarks.peers.job import Job, Log
from benchmarks.peers.schedule_model import ScheduleModel, Values, whole
from erpplan.problems.scheduling import ProductionPlan, Purchases

CENTS = 100


def cp_sat(job: Job, log: Log) -> bool:
    if job.problem.terms & {"limits", "order_cost", "multiple"}:
        raise ValueError("the CP-SAT peer knows no limits, order costs or multiples")
    model = ProductionModel(job)
    return model.solve(log.time_left, lambda values: log.plan(model.plan(values)), log.bound)


class ProductionModel(ScheduleModel):
    def __init__(self, job: Job) -> None:
        self.shop, self.market = job.problem.shop, job.problem.market
        self.slots = slots_of(self.market, job.start.purchases)
        self.arrival = self.slots.day * self.shop.units_per_day
        super().__init__(job, self.arrival.max(initial=0))
        self.item = self.market.offers.item[self.slots.offer]
        self._add_lines()
        self._add_rebates()
        # What is used is not held to the horizon's end after all.
        self.charge_holding()
        self.charge(-self.shop.horizon * (self.shop.holding_cost @ self.shop.to_buy), 1)
        for item in np.unique(self.shop.consumes.item):
            self._add_cover(item)

    def plan(self, values: Values) -> ProductionPlan:
        quantity = values(self.quantities)
        lines = Purchases(self.slots.offer[quantity > 0], self.slots.day[quantity > 0], quantity[quantity > 0])
        return ProductionPlan(values(self.starts), lines)

    def _add_lines(self) -> None:
        """Each unit is charged for holding from its arrival to the horizon's end."""
        offers, shop, rivals = self.market.offers, self.shop, defaultdict(list)
        largest = whole(largest_lines(self.market, self.slots, shop.to_buy[self.item]))
        self.quantities = []
        for offer, day, hint, most, arrival in zip(*self.slots, largest, self.arrival, strict=True):
            quantity, line, item = self.integer(0, most, round(hint)), self.boolean(hint), offers.item[offer]
            self.model.add(quantity <= most * line)
            self.model.add(quantity >= round(offers.minimum[offer]) * line)
            self.charge(offers.price[offer] + shop.holding_cost[item] * (shop.horizon - arrival), quantity)
            self.charge(offers.line_cost[offer], line)
            self.quantities.append(quantity)
            rivals[item, offers.supplier[offer], day].append(line)
        for lines in rivals.values():
            self.model.add_at_most_one(lines)

    def _add_rebates(self) -> None:
        offers, tiers = self.market.offers, tiers_of(self.market, self.shop.to_buy)
        for supplier in np.unique(tiers.supplier):
            weights = whole(CENTS * (offers.rebate_weight * (offers.supplier == supplier))[self.slots.offer])
            hint, choice, volumes = round(self.slots.start @ weights), [], []
            for tier in np.flatnonzero(tiers.supplier == supplier):
                low, high = round(CENTS * tiers.low[tier]), round(CENTS * tiers.high[tier])
                choice.append(self.boolean(low <= hint < high))
                volumes.append(self.integer(0, high, hint * (low <= hint < high)))
                self.model.add(volumes[-1] >= low * choice[-1])
                self.model.add(volumes[-1] <= high * choice[-1])
                self.charge(-tiers.fixed[tier], choice[-1])
                self.charge(-tiers.rate[tier] / CENTS, volumes[-1])
            self.model.add_at_most_one(choice)
            self.model.add(sum(volumes) <= LinearExpr.weighted_sum(self.quantities, weights))

    def _add_cover(self, item: int) -> None:
        """What has arrived before each delivery time covers the operations that start before it."""
        rows = self.shop.consumes.item == item
        users, needs = self.shop.consumes.operation[rows], whole(self.shop.consumes.quantity[rows])
        for time in [*np.unique(self.arrival[self.item == item]).tolist(), self.latest + 1]:
            started = [self.starts_before(user, time) for user in users]
            arrived = [self.quantities[slot] for slot in np.flatnonzero((self.item == item) & (self.arrival < time))]
            self.model.add(LinearExpr.weighted_sum(started, needs) <= LinearExpr.sum(arrived))
