"""The local search's moves on single lines: add, drop, swap, and change of supplier."""

import numpy as np

from erpplan.problems.budget import UNFILLED, Fund
from erpplan.toolkit import Ints, kernel
from erpplan_acs_psp.basket import SPEND, Basket, cheapest_way, improves, put, saving, take_out

NO_SUPPLIER = -1
NEAR_MARGIN = 24
"""A swap looks at this many of the worst lines, and as many of the best requisitions left out."""


@kernel
def change(fund: Fund, basket: Basket) -> None:
    """Move each line to the supplier where it costs least."""
    for requisition, way in enumerate(basket.choice):
        if way != UNFILLED and (way > fund.way_start[requisition] or basket.lines[fund.supplier[way]] == 1):
            take_out(fund, basket, way)
            put(fund, basket, cheapest_way(fund, basket, requisition, NO_SUPPLIER)[0])


@kernel
def drop(fund: Fund, basket: Basket, kept: int) -> None:
    """Take out the worst lines but `kept`, while the fund is overspent or one is not worth its cost."""
    while basket.totals[SPEND] > fund.amount or fund.money_weight > 0:
        worst, dearest = UNFILLED, -1.0
        for requisition, way in enumerate(basket.choice):
            if way != UNFILLED and way != kept:
                price = saving(fund, basket, way) / fund.priority[requisition]
                worst, dearest = way if price > dearest else worst, max(price, dearest)
        if worst == UNFILLED or (basket.totals[SPEND] <= fund.amount and fund.money_weight * dearest < 1):
            return
        take_out(fund, basket, worst)


@kernel
def add(fund: Fund, basket: Basket, ranking: Ints, barred: int) -> None:
    """Put in whatever fits and is worth its cost."""
    for requisition in ranking:
        left = fund.amount - basket.totals[SPEND]
        if basket.choice[requisition] == UNFILLED and fund.cost[fund.way_start[requisition]] <= left:
            way, extra = cheapest_way(fund, basket, requisition, barred)
            if extra <= left and fund.priority[requisition] > fund.money_weight * extra:
                put(fund, basket, way)


@kernel
def swap(fund: Fund, basket: Basket, ranking: Ints) -> bool:
    """Make the best exchange of a line for a requisition that is left out. Returns whether there was one."""
    lines, count = np.empty(NEAR_MARGIN, np.int64), 0
    for requisition in ranking[::-1]:
        if basket.choice[requisition] != UNFILLED and count < NEAR_MARGIN:
            lines[count], count = basket.choice[requisition], count + 1
    left, tried = fund.amount - basket.totals[SPEND], 0
    best_out, best_in, best_priority, best_spend = UNFILLED, UNFILLED, 0.0, 0.0
    for requisition in ranking:
        if basket.choice[requisition] != UNFILLED or tried == NEAR_MARGIN:
            continue
        (way, extra), tried = cheapest_way(fund, basket, requisition, NO_SUPPLIER), tried + 1
        for out in lines[:count]:
            closes = basket.lines[fund.supplier[out]] == 1 and fund.supplier[out] != fund.supplier[way]
            spend = extra - fund.cost[out] - closes * fund.order_cost[fund.supplier[out]]
            wanted = fund.priority[requisition]
            priority = wanted - fund.priority[fund.requisition[out]]
            if spend <= left and improves(fund.money_weight, priority - best_priority, spend - best_spend, wanted):
                best_out, best_in, best_priority, best_spend = out, way, priority, spend
    if best_in != UNFILLED:
        take_out(fund, basket, best_out)
        put(fund, basket, best_in)
    return best_in != UNFILLED
