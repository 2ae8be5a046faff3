"""Lot sizing for goods that expire: one program finds a plan, and another bounds it.

Both follow an item's *level*: what new lines have added to its stock, net of what they have added to its waste. A
line raises the level by its quantity, but once it has expired, to no more than the `room` of any morning since.
"""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.core.compilation import inline_kernel, inner_kernel, kernel
from erpplan.problems.market.model import TOLERANCE
from erpplan.problems.terms.shelf_life import perishables
from erpplan.toolkit.deliveries import Deliveries
from erpplan.toolkit.lot_sizing.arrays import OpenSlots, Prices, Schedules, SlotOffers, Stocks
from erpplan.toolkit.lot_sizing.fitting import _allowed
from erpplan.toolkit.lot_sizing.item import _open_choices

KEEPS = -1
MOST_CELLS = 8192
MISSING_PRICE = 1e9
"""For a unit-day under the level that ideal service needs, so that the program misses it only where it must."""


class Perishables(NamedTuple):
    """`row` is by item, and KEEPS if it does; the rest is by row."""

    row: Ints
    life: Ints
    room: Floats
    """By day, as is the next: `Shelves.room`."""
    needed: Floats
    """The level under which service is worse than it could be."""
    cell: Floats
    """The bound counts levels in these, rounded up."""
    slack: Floats
    """How far a level can lie under its cell's."""

    @classmethod
    def of(cls, deliveries: Deliveries, *, may_fall_short: bool) -> "Perishables":
        problem, offers = deliveries.problem, deliveries.problem.market.offers
        row = np.full(len(problem.items.weight), KEEPS)
        if not (shelves := perishables(problem.market)):
            return cls(row, row[:0], np.zeros((0, 0)), np.zeros((0, 0)), np.zeros(0), np.zeros(0))
        item, room = shelves.item, shelves.room()
        row[item] = np.arange(len(item))
        needed = np.maximum(0, (problem.safety - problem.items.projected if may_fall_short else deliveries.level)[item])
        is_whole = ~np.isin(item, offers.item[offers.step % 1 > 0]) & ~((room % 1 > 0) | (needed % 1 > 0)).any(axis=1)
        cell = np.maximum(needed.max(axis=1), TOLERANCE) / MOST_CELLS
        cell = np.where(is_whole, np.ceil(cell), cell)
        return cls(row, shelves.life, room, needed, cell, cell - is_whole)


@kernel
def solve_perishables(
    slots: SlotOffers, stocks: Stocks, goods: Perishables, prices: Prices, items: Ints, out: Schedules
) -> None:
    """Write a good plan for each item, and a bound on its best, into `out`."""
    for item in items:
        choices = _open_choices(slots, stocks, prices, item)
        bought = np.zeros(len(choices.day))
        plan_fresh(choices, stocks, goods, prices, item, bought)
        out.quantity[slots.place_start[slots.item_start[item]] : slots.place_start[slots.item_start[item + 1]]] = 0.0
        record_fresh(slots, stocks, goods, prices, choices, item, bought, out)
        out.bound[item] = _lowest_value(choices, stocks, goods, prices, item)


@kernel
def plan_fresh(
    choices: OpenSlots, stocks: Stocks, goods: Perishables, prices: Prices, item: int, bought: Floats
) -> None:
    """Fills `bought`. A beam search over the places, in which a line covers a run of needs.

    Of the plans that next must buy at the same place, two go on: the best with its stock valued low, and high.
    """
    row, count, days = goods.row[item], len(choices.day), len(prices.storage)
    needed, room, life = goods.needed[row], goods.room[row], goods.life[row]
    first, stages, cheapest, dearest = np.empty(count + 1, np.int64), 0, np.inf, 0.0
    for choice in range(count):
        cheapest, dearest = min(cheapest, choices.unit_price[choice]), max(dearest, choices.unit_price[choice])
        if choice == 0 or choices.place[choice] != choices.place[choice - 1]:
            first[stages] = choice
            stages += 1
    first[stages] = count
    last_chance, carry, ceiling = np.zeros(days + 1, np.int64), np.zeros(days + 1), np.empty(days)
    for stage in range(stages):
        last_chance[choices.day[first[stage]]] = stage
    top = 0.0
    for day in range(days):
        last_chance[day + 1], top = max(last_chance[day + 1], last_chance[day]), max(top, needed[day])
        back = days - 1 - day
        carry[back] = carry[back + 1] + stocks.holding_cost[item, back] + stocks.volume[item] * prices.storage[back]
    last_chance[days], width = stages, 2 * stages + 2
    levels, costs, scores = np.empty((2, width, days)), np.full((2, width), np.inf), np.empty(width)
    links, sizes = np.empty((stages, width, 2), np.int64), np.empty((stages, width))
    gaps, ends = np.empty(days + 1), np.empty(days + 1, np.int64)
    levels[0, 0], costs[0, 0] = 0.0, 0.0
    for stage in range(stages):
        now, today = stage % 2, choices.day[first[stage]]
        until, gone = choices.day[first[stage + 1]] if stage + 1 < stages else days, min(days, today + life + 1)
        reach, least = days, np.inf
        for day in range(today, days):
            least = min(least, room[day]) if day >= gone else least
            ceiling[day] = least
            reach = day if reach == days and needed[day] > least + TOLERANCE else reach
        scores[:], costs[1 - now] = np.inf, np.inf
        for label in range(width):
            if costs[now, label] == np.inf:
                continue
            level, runs, gap = levels[now, label], 0, 0.0
            for day in range(today, reach):
                if needed[day] - level[day] > gap + TOLERANCE / 2:
                    if runs == 0 or last_chance[day] > last_chance[ends[runs - 1]]:
                        gaps[runs], ends[runs] = gap, day
                        runs += 1
                    gap = needed[day] - level[day]
            end = reach
            while gap == 0 and end < days and needed[end] - level[end] <= TOLERANCE / 2:
                end += 1
            gaps[runs], ends[runs] = gap, end
            for choice in range(first[stage] - 1, first[stage + 1]):
                buys, covered, quantity = choice >= first[stage], 0, 0.0
                while covered < runs or not buys:
                    cost, left = costs[now, label], level[days - 1]
                    if buys:
                        before, quantity = quantity, _allowed(choices, choice, gaps[covered + 1])
                        if quantity <= before:
                            break
                        while covered < runs and gaps[covered + 1] <= quantity + TOLERANCE / 2:
                            covered += 1
                        left = min(level[days - 1] + quantity, ceiling[days - 1])
                        cost += choices.fixed[choice] + (choices.unit_price[choice] + choices.carry[choice]) * quantity
                        cost -= carry[gone] * (level[days - 1] + quantity - left)
                    for day in range(ends[covered], until):
                        cost += _penalty(
                            stocks, prices, item, day, needed[day], min(level[day] + quantity, ceiling[day])
                        )
                    for kind in range(2):
                        into = 2 * max(stage + 1, last_chance[ends[covered]]) + kind
                        worth = (2 * dearest if kind else cheapest) + carry[ends[covered]]
                        score = cost - worth * min(left, top) * (stage + 1 < stages)
                        if score < scores[into] - 1e-9:
                            scores[into], costs[1 - now, into], sizes[stage, into] = score, cost, quantity
                            links[stage, into, 0], links[stage, into, 1] = label, choice
                    if not buys:
                        break
        for label in range(width):
            if label % 2 and costs[1 - now, label] == costs[1 - now, label - 1]:
                costs[1 - now, label] = np.inf
            if costs[1 - now, label] < np.inf:
                old, new, quantity = levels[now, links[stage, label, 0]], levels[1 - now, label], sizes[stage, label]
                for day in range(today, days):
                    new[day] = min(old[day] + quantity, ceiling[day]) if quantity > 0 else old[day]
    label = 2 * stages
    for stage in range(stages - 1, -1, -1):
        if sizes[stage, label] > 0:
            bought[links[stage, label, 1]] = sizes[stage, label]
        label = links[stage, label, 0]


@kernel
def record_fresh(
    slots: SlotOffers,
    stocks: Stocks,
    goods: Perishables,
    prices: Prices,
    choices: OpenSlots,
    item: int,
    bought: Floats,
    out: Schedules,
) -> bool:
    """Write the plan and its figures into `out`. Returns whether it keeps the level that is required."""
    row, choice, oldest, keeps_level = goods.row[item], 0, 0, True
    total = expired = lost = value = cost = shortage = deficit = 0.0
    for day in range(len(prices.storage)):
        while choice < len(bought) and choices.day[choice] == day:
            if bought[choice] > 0:
                offer = slots.offer[choices.slot[choice]]
                out.quantity[choices.slot[choice]] = bought[choice]
                total += bought[choice]
                value += choices.fixed[choice] + choices.unit_price[choice] * bought[choice]
                cost += slots.line_cost[offer] + slots.price[offer] * bought[choice]
            choice += 1
        while oldest < choice and choices.day[oldest] + goods.life[row] < day:
            expired += bought[oldest]
            oldest += 1
        lost = max(lost, expired - goods.room[row, day])
        stock = total - lost + stocks.projected[item, day]
        cost += stocks.holding_cost[item, day] * max(0.0, stock)
        value += _keeping(stocks, prices, item, day, total - lost)
        keeps_level &= goods.needed[row, day] - total + lost <= TOLERANCE
        if stocks.safety[item, day] - stock > TOLERANCE:
            shortage += stocks.weight[item] * max(0.0, -(total - lost + stocks.ranked[item, day]))
            deficit += stocks.weight[item] * (stocks.safety[item, day] - stock)
    if stocks.may_fall_short:
        value += prices.shortage * shortage + prices.deficit * deficit
    out.value[item], out.cost[item], out.shortage[item], out.deficit[item] = value, cost, shortage, deficit
    return keeps_level or stocks.may_fall_short


@kernel
def _lowest_value(choices: OpenSlots, stocks: Stocks, goods: Perishables, prices: Prices, item: int) -> float:
    """Exact for a relaxation: goods may be thrown away on any day, and must be if they cannot be used in time."""
    row, days = goods.row[item], len(prices.storage)
    needed, life, cell, slack = goods.needed[row], goods.life[row], goods.cell[row], goods.slack[row]
    floor, lowest, peak = np.empty(days, np.int64), np.empty(days, np.int64), np.empty(days, np.int64)
    for day in range(days):
        floor[day] = int(np.ceil(max(0.0, needed[day] - TOLERANCE) / cell))
        peak[day] = max(floor[day], peak[day - 1] if day else 0)
    for day in range(days - 1, -1, -1):
        lowest[day] = 0 if stocks.may_fall_short else min(floor[day], lowest[day + 1] if day + 1 < days else floor[day])
    top = peak[days - 1]
    value, after, run = np.full(top + 1, np.inf), np.empty(top + 1), np.empty(top + 1)
    value[0], low, high, choice = 0.0, 0, 0, 0
    for day in range(days):
        while choice < len(choices.day) and choices.day[choice] == day:
            usable = int(np.ceil(goods.room[row, day + life + 1] / cell)) if day + life + 1 < days else top
            high, place = min(top, max(high, usable, peak[min(days - 1, day + life)])), choices.place[choice]
            for at in range(low, high + 1):
                after[at] = value[at]
            while choice < len(choices.day) and choices.place[choice] == place:
                _add_line(choices, choice, cell, value[low : high + 1], run, after[low : high + 1])
                choice += 1
            for at in range(low, high + 1):
                value[at] = after[at]
        low, best = min(high, lowest[day]), np.inf
        for at in range(high, low - 1, -1):
            best = min(best, value[at])
            value[at] = best + _keeping(stocks, prices, item, day, max(0.0, at * cell - slack))
            if at < floor[day]:
                value[at] += (
                    _penalty(stocks, prices, item, day, needed[day], at * cell) if stocks.may_fall_short else np.inf
                )
    best = np.inf
    for at in range(low, high + 1):
        best = min(best, value[at])
    return best


@inner_kernel
def _add_line(choices: OpenSlots, choice: int, cell: float, before: Floats, run: Floats, after: Floats) -> None:
    """A line that is not whole cells moves by its size rounded up, and pays for one cell less. max_qty is left out."""
    steps, per_cell, top = choices.step[choice] / cell, choices.unit_price[choice] * cell, len(before) - 1
    is_whole = steps > 0.5 and abs(steps - np.rint(steps)) < 1e-9
    stride, fewest = int(np.rint(steps)) if is_whole else 1, max(1, int(np.ceil(choices.minimum[choice] / cell - 1e-9)))
    least = choices.fixed[choice] + per_cell * (fewest - (not is_whole))
    for at in range(top + 1):
        run[at] = min(before[at], run[at - stride] + per_cell * stride) if at >= stride else before[at]
        landing = min(top, at + fewest)
        after[landing] = min(after[landing], run[at] + least)


@inline_kernel
def _keeping(stocks: Stocks, prices: Prices, item: int, day: int, level: float) -> float:
    """A day's holding, and the price of the storage that the level takes."""
    stock, demand = level + stocks.projected[item, day], stocks.demand[item, day]
    stored = level + max(0.0, -stock - demand)
    return stocks.holding_cost[item, day] * max(0.0, stock) + stocks.volume[item] * prices.storage[day] * stored


@inline_kernel
def _penalty(stocks: Stocks, prices: Prices, item: int, day: int, needed: float, level: float) -> float:
    if needed - level <= TOLERANCE:
        return 0.0
    if not stocks.may_fall_short:
        return MISSING_PRICE * (needed - level)
    short = max(0.0, -level - stocks.ranked[item, day])
    return stocks.weight[item] * (prices.shortage * short + prices.deficit * (needed - level))
