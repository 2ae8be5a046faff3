"""Stock over the horizon, and how order lines change it."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints, sum_by
from erpplan.problems.market.model import TOLERANCE, Market, Purchases
from erpplan.problems.market.risk import UNCERTAIN_DEMAND, Risk


class Items(NamedTuple):
    """By item, in the market's order; the first three also by day."""

    projected: Floats
    """Stock at the end of each day with no new order; negative where demand waits. It counts any forecast."""
    demand: Floats
    holding_cost: Floats
    safety_stock: Floats
    safety_from: Ints
    """The first day on which a dip under safety stock counts."""
    volume: Floats
    weight: Floats
    """Of a unit-day of shortage or below_safety."""


@dataclass(frozen=True, eq=False)
class Inventory:
    """The data of `Replenishment` without its rules, so that terms and kernels can stand below it."""

    name: ClassVar[str] = "replenishment"

    market: Market
    items: Items
    storage: Floats

    @property
    def days(self) -> int:
        """The horizon's length."""
        return self.market.calendar.days

    @cached_property
    def has_storage_cap(self) -> bool:
        """Host only."""
        return bool(np.isfinite(self.storage).any())

    @property
    def risk(self) -> Risk | None:
        """Host only. None where all demand is firm, and ranks before cost."""
        return self.market.term_data.get(UNCERTAIN_DEMAND)

    @cached_property
    def empty_level(self) -> Floats | float:
        """Host only. By item and day: the stock under which a shortage ranks."""
        return -self.risk.unranked if self.risk else 0.0

    @cached_property
    def safety(self) -> Floats:
        """By item and day: the safety stock that counts. None does during a dip that an order will soon mend.

        Under `uncertain_demand` it is negative by as much as demand may go unserved at a price.
        """
        counts = np.arange(self.days) >= self.items.safety_from[:, None]
        if (waits := self.market.term_data.get("safety_stock")) is not None:
            counts &= ~waits
        level = self.items.safety_stock[:, None] * counts
        return np.maximum(level + self.empty_level, self.risk.floor) if self.risk else level

    @cached_property
    def requirement(self) -> Floats:
        """By item and day: how much new lines must have delivered by then for stock never to fall under safety."""
        needed = np.maximum.accumulate(self.safety - self.items.projected, axis=1)
        return np.where(needed > TOLERANCE, needed, 0.0)

    def carry(self) -> Floats:
        """By item and day: the cost of holding a unit from then to the horizon's end.

        With this in each line's price, the cost of a plan without shortage no longer depends on its stock.
        """
        return np.cumsum(self.items.holding_cost[:, ::-1], axis=1)[:, ::-1]

    def stock(self, purchases: Purchases) -> Floats:
        """By item and day: stock at the end of the day."""
        cell = self.market.offers.item[purchases.offer] * self.days + purchases.day
        stock = sum_by(cell, purchases.quantity, self.items.projected.size).reshape(-1, self.days)
        np.cumsum(stock, axis=1, out=stock)
        stock += self.items.projected
        return stock

    def storage_use(self, stock: Floats) -> Floats:
        """By day: the volume after deliveries and before demand."""
        return np.einsum("i,id->d", self.items.volume, np.maximum(stock + self.items.demand, 0))

    def service(self, stock: Floats) -> tuple[float, float]:
        """Host only. The shortage and the below_safety of these stock levels."""
        empty = self.empty_level
        return self._weighted(empty - stock), self._weighted(self.safety - np.maximum(stock, empty))

    def _weighted(self, missing: Floats) -> float:
        item, day = np.nonzero(missing > TOLERANCE)
        return float((self.items.weight[item] * np.round(missing[item, day], 8)).sum())
