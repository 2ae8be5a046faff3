"""The encoding, with its crossover and mutation. The paper gives none.

The main genes are the paper's Y: whether a supplier delivers on a day. Quantities follow from them by lot sizing.
Further genes price the limits and the storage, and guess each supplier's rebate, so that the decoder heeds those.
"""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Bools, Deliveries, Floats


class Genome(NamedTuple):
    orders: Bools
    cap_prices: Floats
    """For each limit, then for each day's storage."""
    rebate_rates: Floats
    """By supplier."""


class Breeder:
    def __init__(self, deliveries: Deliveries) -> None:
        self._deliveries, market = deliveries, deliveries.problem.market
        self._cap_day = np.append(market.limits.first_day, np.arange(deliveries.problem.days))
        self._supplier_count, self._tiers = len(market.suppliers.name), market.rebates

    def random(self, rng: np.random.Generator) -> Genome:
        orders = rng.random(len(self._deliveries.order_cost)) < rng.uniform(0.3, 1.3)
        rates = np.zeros(self._supplier_count)
        hoped = rng.random(len(self._tiers.rate)) < 0.5
        rates[self._tiers.supplier[hoped]] = self._tiers.rate[hoped]
        return Genome(orders, np.zeros(len(self._cap_day)), rates)

    def cross(self, mother: Genome, father: Genome, rng: np.random.Generator) -> Genome:
        """A stretch of days, or some suppliers' whole calendars, come from the father."""
        deliveries, his_suppliers = self._deliveries, rng.random(self._supplier_count) < 0.5
        first, last = np.sort(rng.integers(deliveries.problem.days, size=2))
        if deliveries.problem.days > 1 and rng.random() < 0.6:
            his_orders = (first <= deliveries.order_day) & (deliveries.order_day <= last)
            his_caps = (first <= self._cap_day) & (self._cap_day <= last)
            prices = np.where(his_caps, father.cap_prices, mother.cap_prices)
        else:
            his_orders, prices = his_suppliers[deliveries.order_supplier], (mother.cap_prices + father.cap_prices) / 2
        rates = np.where(his_suppliers, father.rebate_rates, mother.rebate_rates)
        return Genome(np.where(his_orders, father.orders, mother.orders), prices, rates)

    def mutate(self, genome: Genome, mean_changes: float, rng: np.random.Generator) -> Genome:
        """A change flips an order, moves one to its neighbour, or hopes for another rebate tier."""
        orders, rates, tiers = genome.orders.copy(), genome.rebate_rates.copy(), self._tiers
        for _ in range(rng.poisson(mean_changes)):
            kind, placed = rng.random(), np.flatnonzero(orders)
            if len(tiers.rate) and kind < 0.3:
                tier = rng.integers(len(tiers.rate))
                rates[tiers.supplier[tier]] = tiers.rate[tier] * (rng.random() < 0.8)
            elif len(placed) and kind < 0.65:
                order = rng.choice(placed)
                orders[order] = False
                orders[(order + rng.choice([-1, 0, 1])) % len(orders)] ^= rng.random() < 0.8
            else:
                orders[rng.integers(len(orders))] ^= True
        return Genome(orders, genome.cap_prices, rates)
