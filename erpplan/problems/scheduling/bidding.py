"""The `bids` problem and its checker."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints, Texts, ranges, sum_by
from erpplan.core.errors import InfeasiblePlanError
from erpplan.core.evaluation import Cost, Evaluation
from erpplan.problems.base import Problem
from erpplan.problems.market.model import MOST_NAMED
from erpplan.problems.scheduling.check import checked_starts, priced, violations
from erpplan.problems.scheduling.shop import ANY_OPERATION, SHOP_TERMS, TOLERANCE, Arrivals, Bids, Shop


class BidPlan(NamedTuple):
    """When each operation starts, and which bids supply them."""

    start: Floats
    """By operation."""
    won: Ints
    """The numbers of the bids that are taken."""


@dataclass(frozen=True, eq=False)
class Bidding(Problem[BidPlan]):
    """Minimise purchase + lateness + holding."""

    name = "bids"
    known_terms = SHOP_TERMS | {"shared_bids"}

    shop: Shop
    bids: Bids
    supplier_names: Texts
    clock_delivery: Floats | None = None
    """Host only. By bid, where the shop is in working time."""

    @cached_property
    def terms(self) -> frozenset[str]:
        """The optional rules that this case uses."""
        return self.shop.terms | ({"shared_bids"} if (self.bids.operation == ANY_OPERATION).any() else set())

    @cached_property
    def reserved_bids(self) -> tuple[Ints, Ints]:
        """By row of `shop.consumes`: the first bid that is reserved for it, and one past the last."""
        count, needs = len(self.shop.item_names), self.shop.consumes
        known, wanted = self.bids.operation * count + self.bids.item, needs.operation * count + needs.item
        return np.searchsorted(known, wanted), np.searchsorted(known, wanted, "right")

    @cached_property
    def common_need(self) -> Floats:
        """By row of `shop.consumes`: what even all its reserved bids together leave to come from common stock."""
        first, end = self.reserved_bids
        row, bid = ranges(first, end - first)
        left = self.shop.consumes.quantity - sum_by(row, self.bids.quantity[bid], len(first))
        return np.where(left > TOLERANCE / 10, left, 0.0)

    @cached_property
    def shared_quantity(self) -> Floats:
        """By item: all that its unreserved bids offer."""
        bids = self.bids
        return sum_by(bids.item, bids.quantity * (bids.operation == ANY_OPERATION), len(self.shop.item_names))

    @cached_property
    def carrying_cost(self) -> Floats:
        """By bid: of holding a stock unit from its delivery to the horizon's end. It is exact with shifts too."""
        shop, bids = self.shop.on_the_clock, self.bids_on_the_clock
        return shop.holding_cost[bids.item] * (shop.horizon - bids.delivery)

    @property
    def bids_on_the_clock(self) -> Bids:
        """Host only."""
        return self.bids if self.clock_delivery is None else self.bids._replace(delivery=self.clock_delivery)

    def arrivals(self, won: Ints) -> Arrivals:
        """The material that these bids bring."""
        return self.bids.arriving(won)

    def evaluate(self, decisions: BidPlan) -> Evaluation:
        """Check and price a plan, or raise `InfeasiblePlanError`."""
        start, won = self.checked(decisions)
        if broken := violations(self.shop, start, self.arrivals(won)):
            raise InfeasiblePlanError(broken)
        delivered = self.bids_on_the_clock.arriving(won)
        return priced(self.shop, start, delivered, Cost(purchase=float(self.bids.price[won].sum())))

    def plain_rule(self) -> BidPlan:
        """Choose bids as if capacity were infinite, then sequence."""
        return self.plain_rule_within(math.inf)

    def plain_rule_within(self, seconds: float) -> BidPlan:
        from erpplan.problems.scheduling.bids_rule import choose_then_sequence

        known = self.common_need, self.shared_quantity, self.reserved_bids
        return self.polished(BidPlan(*choose_then_sequence(self.shop, self.bids, *known, seconds)))

    def polished(self, decisions: BidPlan) -> BidPlan:
        """A feasible plan with each operation as early as its bids and the other operations allow; never dearer."""
        start, won = self.checked(decisions)
        return BidPlan(self.shop.left_shifted(start, self.arrivals(won)), won)

    def checked(self, decisions: object) -> BidPlan:
        """Host only. The plan as clean arrays. Raises `InfeasiblePlanError` if it is malformed or takes a bid twice."""
        if not isinstance(decisions, BidPlan):
            raise InfeasiblePlanError([f"the plan is a {type(decisions).__name__}, not a BidPlan"])
        try:
            numbers = np.array(decisions.won, np.float64).reshape(-1)
        except (TypeError, ValueError):
            raise InfeasiblePlanError(["the winning bids are not numbers"]) from None
        if not ((numbers >= 0) & (numbers < len(self.bids.item)) & (numbers == np.floor(numbers))).all():
            raise InfeasiblePlanError(["the plan takes a bid that does not exist"])
        won, times = np.unique(numbers.astype(np.int64), return_counts=True)
        if len(twice := self.bids.name[won[times > 1]]):
            raise InfeasiblePlanError(f"the bid {name} is taken twice" for name in twice[:MOST_NAMED])
        return BidPlan(checked_starts(self.shop, decisions.start), won)
