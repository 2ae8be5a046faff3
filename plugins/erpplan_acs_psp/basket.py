"""A fund's plan while it is being built or changed, with its totals kept up to date."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.budget import UNFILLED, Fund
from erpplan.toolkit import Floats, Ints, kernel

PRIORITY, SPEND = 0, 1


class Basket(NamedTuple):
    choice: Ints
    lines: Ints
    """By supplier: how many of its ways are chosen."""
    totals: Floats

    @classmethod
    def empty(cls, fund: Fund) -> "Basket":
        return cls(np.full(len(fund.priority), UNFILLED), np.zeros(len(fund.order_cost), np.int64), np.zeros(2))


@kernel
def clear(basket: Basket) -> None:
    basket.choice[:] = UNFILLED
    basket.lines[:] = 0
    basket.totals[:] = 0.0


@kernel
def copy_to(target: Basket, source: Basket) -> None:
    for requisition in range(len(source.choice)):
        target.choice[requisition] = source.choice[requisition]
    for supplier in range(len(source.lines)):
        target.lines[supplier] = source.lines[supplier]
    target.totals[PRIORITY], target.totals[SPEND] = source.totals[PRIORITY], source.totals[SPEND]


@kernel
def extra_cost(fund: Fund, basket: Basket, way: int) -> float:
    """What putting the way in would add."""
    return fund.cost[way] + fund.order_cost[fund.supplier[way]] * (basket.lines[fund.supplier[way]] == 0)


@kernel
def saving(fund: Fund, basket: Basket, way: int) -> float:
    """What taking the way out would save."""
    return fund.cost[way] + fund.order_cost[fund.supplier[way]] * (basket.lines[fund.supplier[way]] == 1)


@kernel
def put(fund: Fund, basket: Basket, way: int) -> None:
    basket.totals[SPEND] += extra_cost(fund, basket, way)
    basket.totals[PRIORITY] += fund.priority[fund.requisition[way]]
    basket.lines[fund.supplier[way]] += 1
    basket.choice[fund.requisition[way]] = way


@kernel
def take_out(fund: Fund, basket: Basket, way: int) -> None:
    basket.totals[SPEND] -= saving(fund, basket, way)
    basket.totals[PRIORITY] -= fund.priority[fund.requisition[way]]
    basket.lines[fund.supplier[way]] -= 1
    basket.choice[fund.requisition[way]] = UNFILLED


@kernel
def cheapest_way(fund: Fund, basket: Basket, requisition: int, barred: int) -> tuple[int, float]:
    """The way that adds least, not from the `barred` supplier, and what it adds: infinite if there is none."""
    best, least = UNFILLED, np.inf
    for way in range(fund.way_start[requisition], fund.way_start[requisition + 1]):
        extra = extra_cost(fund, basket, way) if fund.supplier[way] != barred else np.inf
        best, least = way if extra < least else best, min(extra, least)
    return best, least


@kernel
def improves(money_weight: float, priority: float, spend: float, scale: float) -> bool:
    """Whether these changes of the totals are for the better; `scale` is the size of the priorities behind them."""
    gain = priority - money_weight * spend
    return (gain > 1e-10 * scale) | ((gain >= -1e-13 * scale) & (spend < -1e-4))


@kernel
def is_better(fund: Fund, one: Basket, other: Basket) -> bool:
    priority, spend = one.totals[PRIORITY] - other.totals[PRIORITY], one.totals[SPEND] - other.totals[SPEND]
    return improves(fund.money_weight, priority, spend, abs(one.totals[PRIORITY]) + abs(other.totals[PRIORITY]))
