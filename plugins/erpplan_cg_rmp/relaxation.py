"""The Lagrangian relaxation: with every coupling priced, items separate and any prices prove a bound."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from erpplan import Evaluation, SolveContext
from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Deliveries, Floats, LotSizer, Prices, Schedules, sum_by
from erpplan_cg_rmp.couplings import Couplings
from erpplan_cg_rmp.pool import Pool

GUIDE_SPREAD = (0.03, 0.3)


class Duals(NamedTuple):
    rows: Floats
    """By row of `Couplings`."""
    places: Floats
    """By place: its item's share of the order's cost."""
    shortage: float = 0.0
    deficit: float = 0.0

    def towards(self, other: "Duals", share: float) -> "Duals":
        rows, places = (ours + share * (theirs - ours) for ours, theirs in zip(self[:2], other[:2], strict=True))
        return self._replace(rows=np.asarray(rows), places=np.asarray(places))


class Priced(NamedTuple):
    duals: Duals
    value: float
    """The relaxation's least value: cost plus the service prices."""

    def bound_on(self, like: Evaluation) -> float:
        """On the cost of plans that serve like this one."""
        service = self.duals.shortage * like.shortage + self.duals.deficit * (like.shortage + like.below_safety)
        # The difference of two large sums is only good to their own rounding.
        return self.value - service * (1 + 1e-11)


class Relaxation:
    def __init__(
        self, deliveries: Deliveries, context: SolveContext, *, may_fall_short: bool = False, proves: bool = True
    ) -> None:
        """Unless it `proves`, `deliveries` are only some of the slots, and no bound is reported."""
        self.deliveries, self.context, self._proves = deliveries, context, proves
        self.sizer = LotSizer(deliveries, may_fall_short=may_fall_short)
        self.couplings = Couplings(deliveries)
        self.pool = Pool(deliveries, self.couplings)
        self.has_orders = bool(deliveries.order_cost.any())
        self.best: Priced | None = None
        """The highest value so far at the current service prices."""

    def prices(self, duals: Duals) -> Prices:
        return Prices(duals.places, *self.couplings.prices(duals.rows), duals.shortage, duals.deficit)

    def order_prices(self, rows: Floats) -> Floats:
        return self.deliveries.order_cost * (1 + self.couplings.spend_prices(rows)[self.deliveries.order_day])

    def price(self, duals: Duals) -> tuple[Schedules, int]:
        """Solve every item, report the bound, and pool the plans. Returns them, and how many the pool lacked."""
        schedules = self.sizer.solve(self.prices(duals), workers=self.context.workers)
        order_prices = self.order_prices(duals.rows)
        overpaid = sum_by(self.deliveries.place_order, duals.places, len(order_prices)) - order_prices
        value = schedules.bound.sum() - np.maximum(0, overpaid).sum() + self.couplings.best_claims(duals.rows)[1]
        priced = Priced(duals, float(value))
        if self.best is None or self.best.duals[2:] != duals[2:] or priced.value > self.best.value:
            self.best = priced
            self.report_bound()
        return schedules, self.pool.add(schedules, self.column_values(duals))

    def guide(self) -> Callable[[np.random.Generator], Purchases] | None:
        """Draws the items' best plans at prices near the best duals."""
        if self.best is None:
            return None
        duals, deliveries = self.best.duals, self.deliveries
        first = deliveries.place_start[:-1]
        fixed = deliveries.problem.market.offers.line_cost[deliveries.offer[first]] + duals.places

        def draw(rng: np.random.Generator) -> Purchases:
            spread = rng.uniform(*GUIDE_SPREAD)
            rows = np.minimum(duals.rows * rng.lognormal(0, spread, len(duals.rows)), self.couplings.highest_dual)
            places = duals.places + fixed * rng.uniform(-spread, spread, len(fixed))
            return deliveries.purchases(
                self.sizer.solve(self.prices(duals._replace(rows=rows, places=places))).quantity
            )

        return draw

    def column_values(self, duals: Duals) -> Floats:
        return self.pool.values(duals.rows, duals.shortage, duals.deficit) + self.pool.places @ duals.places

    def report_bound(self) -> None:
        """Also worth calling when the best plan's service has changed."""
        like = self.context.best_evaluation
        if self._proves and self.best and (self.sizer.may_fall_short or self.deliveries.serves_ideally(like)):
            self.context.report_bound(self.best.bound_on(like), like=like)
