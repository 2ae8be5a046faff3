"""Dual ascent by first-order steps.

Pricing every item is the dear step, so between two pricings the duals take many cheap steps against the pool.
An order's cost is shared among its places by multiplicative weights: whoever uses the order pays more of it.
That needs no step size in money, so it suits items whose values differ a thousandfold.
"""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, Ints, kernel, sum_by
from erpplan_cg_rmp.relaxation import Duals, LagrangianRelaxation

FIRST_STEP, LAST_STEP, STEP_DECAY = 0.4, 0.003, 0.88  # relative: long to find the duals' size, short to settle them
TRAVEL, FEWEST_STEPS, MOST_STEPS = 1.5, 6, 120  # shorter steps are more, so that a round can move about as far
MOST_BATCHES, BATCHES_WITHOUT_ROWS = 24, 3  # rows move once in a batch of steps, as that takes sparse products
COLUMNS_FOR_AN_ITEM, SPARE_COLUMNS, WEIGHT_IN_USE = 16, 4000, 0.02  # every step reads the whole pool, so it is pruned
LEAST_SHARE, LEAST_COST_DIVISOR = 1e-5, 100  # floors under the shares, since one of 0 could never grow
GROUP_SCALE, LEAST_SCALE = 0.3, 1e-3  # of its group's mean and of `dual_scale`: they let a row's dual leave 0
MOST_FALL, MOST_RISE, NEAR_ZERO = 3, 2, 30  # the trust region: the pool models items only near where they were priced
WEIGHT_UPDATE, SQUARE_UPDATE = 0.5, 0.2  # the latest value's share in running means, which damp the steps' zigzag
DIVERGED = 30  # times `dual_scale`: duals grow without end when no plan serves ideally
FARKAS_SCALE, FARKAS_MARGIN = 1e8, 100  # duals so high that costs vanish beside them, and room for what is left


class PoolIndex(NamedTuple):
    """The pool for the kernel: each item's run of columns, each column's run of lines, each line's place and order."""

    item_start: Ints
    line_start: Ints
    place: Ints
    order: Ints


class DualAscent:
    """Moves the duals of a relaxation towards its highest bound."""

    def __init__(self, relaxation: LagrangianRelaxation, start: Duals | None = None, step: float = FIRST_STEP) -> None:
        self.relaxation, self.step = relaxation, step
        deliveries, couplings = relaxation.deliveries, relaxation.couplings
        self._rows = couplings.lowest_dual.astype(float) if start is None else start.rows.copy()
        self.service = (0.0, 0.0) if start is None else (start.shortage, start.deficit)
        free = relaxation.sizer.solve(relaxation.sizer.no_prices(), workers=relaxation.context.workers)
        size = np.abs(free.cost)  # the credit for ending stock can outweigh an item's own costs
        self.free_cost = float(size.sum() + 1e-9)  # with nothing coupling the items
        item = deliveries.item[deliveries.place_start[:-1]]
        self._shares = np.sqrt(size + size.mean() / LEAST_COST_DIVISOR + 1e-9)[item]
        if start is not None and len(start.places) == len(item):
            self._shares = start.places + 1e-12
        sizes = sum_by(couplings.group, np.maximum(couplings.room, 0), couplings.count)[couplings.group]
        # By row: the dual at which its resource would cost as much as everything else.
        highest = couplings.highest_dual
        self.dual_scale = np.where(np.isfinite(highest), highest, self.free_cost / np.maximum(sizes, 1))
        self.dual_scale = np.where(np.isnan(couplings.dual_scale), self.dual_scale, couplings.dual_scale)
        self._is_cap = (np.arange(couplings.count) < couplings.hard_count) & np.isinf(highest)
        self._mean_square = np.zeros((2, couplings.count))
        self._order_accounts = relaxation.order_accounts.T.tocsr()
        self.duals = self._current()
        self.order_weight = np.zeros(len(deliveries.order_cost))  # how far recent steps have had each order open

    @property
    def falls_short(self) -> bool:
        """Whether the recent steps' plans serve worse than the ideal."""
        pool, ideal = self.relaxation.pool, sum(self.relaxation.deliveries.ideal_service)
        return bool(pool.weight @ pool.deficit > pool.weight.sum() / pool.item_count * ideal * (1 + 1e-6) + 1e-6)

    def rescale(self, service: float, rows: float) -> None:
        """Multiply the service prices and the caps' duals."""
        self.service = (self.service[0] * service, self.service[1] * service)
        self._rows[self._is_cap] *= rows
        self.duals = self._current()

    def run(self, *, until_step: float, seconds: float) -> bool:
        """Iterate at least once. False if ideal service is required and looks out of reach."""
        relaxation, context = self.relaxation, self.relaxation.context
        context.progress("dual ascent")
        deadline, is_coupled = context.elapsed + seconds, relaxation.has_orders or relaxation.couplings.count
        while True:
            self.iterate()
            if not (relaxation.sizer.may_fall_short or relaxation.best_serves_ideally) and self._looks_infeasible():
                return False
            if not is_coupled or self.step <= until_step or context.elapsed >= deadline or context.should_stop():
                return True

    def iterate(self) -> None:
        """Price every item at `duals`, then move them."""
        relaxation, pool, order = self.relaxation, self.relaxation.pool, self.relaxation.deliveries.place_order
        relaxation.price(self.duals)
        ranks = pool.ranks(relaxation.column_values(self.duals))
        pool.keep((ranks < COLUMNS_FOR_AN_ITEM + SPARE_COLUMNS // pool.item_count) | (pool.weight > WEIGHT_IN_USE))
        weight, rows, shares = self._steps_on_pool()
        self.duals = Duals(rows, shares * relaxation.order_prices(rows)[order], *self.service)
        pool.weight = (1 - WEIGHT_UPDATE) * pool.weight + WEIGHT_UPDATE * weight
        self.order_weight[:] = 0
        np.maximum.at(self.order_weight, order, pool.weight @ pool.places)
        self.step = max(LAST_STEP, self.step * STEP_DECAY)

    def _looks_infeasible(self) -> bool:
        """Whether even the plans that use least of the rows, weighed by their duals, overrun them (Farkas)."""
        rows, couplings, pool = self.duals.rows, self.relaxation.couplings, self.relaxation.pool
        if (rows > DIVERGED * self.dual_scale).any():
            return True
        ray = np.where(self._is_cap, rows * FARKAS_SCALE, 0)
        room = ray @ couplings.room + self.free_cost * FARKAS_MARGIN
        if pool.lowest(pool.values(ray, 0, 0)).sum() <= room:
            return False
        return bool(self.relaxation.solve_items(self.duals._replace(rows=ray)).bound.sum() > room)

    def _steps_on_pool(self) -> list[Floats]:
        """The means over the steps of the columns' weights, the rows' duals and the shares."""
        relaxation, pool, order = self.relaxation, self.relaxation.pool, self.relaxation.deliveries.place_order
        place = pool.places.indices.astype(np.int64)
        item_start = np.searchsorted(pool.item, np.arange(pool.item_count + 1))
        columns = PoolIndex(item_start, pool.places.indptr.astype(np.int64), place, order[place])
        has_rows = relaxation.couplings.count > 0
        steps = int(np.clip(TRAVEL / self.step, FEWEST_STEPS, MOST_STEPS))
        batches = min(MOST_BATCHES, steps // (2 if relaxation.has_orders else 1)) if has_rows else BATCHES_WITHOUT_ROWS
        reach = self._row_scale()
        lowest = np.maximum(self._rows / MOST_FALL * (self._rows > reach / NEAR_ZERO), relaxation.couplings.lowest_dual)
        highest = np.minimum(self._rows + MOST_RISE * reach, relaxation.couplings.highest_dual)
        by_account, by_place = pool.accounts.T.tocsr(), pool.places.T
        means = [np.zeros(len(array)) for array in (pool.item, self._rows, self._shares)]
        for _ in range(batches):
            values, order_prices = pool.values(self._rows, *self.service), relaxation.order_prices(self._rows)
            chosen = _update_shares(columns, values, self._shares, order, order_prices, self.step, steps // batches)
            if has_rows:
                excess = self._excess(by_account @ chosen, by_place @ chosen)
                self._rows = np.clip(self._rows + self._row_step(excess), lowest, highest)
            for mean, latest in zip(means, (chosen, self._rows, self._shares), strict=True):
                mean += latest / batches
        return means

    def _current(self) -> Duals:
        order, prices = self.relaxation.deliveries.place_order, self.relaxation.order_prices(self._rows)
        self._shares /= sum_by(order, self._shares, len(prices))[order]
        return Duals(self._rows.copy(), self._shares * prices[order], *self.service)

    def _row_scale(self) -> Floats:
        group = self.relaxation.couplings.group
        mean = (sum_by(group, self._rows, len(group)) / np.maximum(1, np.bincount(group, minlength=len(group))))[group]
        return self._rows + GROUP_SCALE * mean + LEAST_SCALE * self.dual_scale

    def _excess(self, used: Floats, places: Floats) -> Floats:
        """By row, from the use of each account and of each place."""
        couplings, order = self.relaxation.couplings, self.relaxation.deliveries.place_order
        if self.relaxation.has_orders:
            placed = sum_by(order, self._shares * places, len(self.order_weight))
            if couplings.can_waive.any():
                waived = placed * self.relaxation.ways_to_order(self._rows)[1]
                used, placed = used + waived @ self.relaxation.waiver_accounts, placed - waived
            used = used + self._order_accounts @ placed
        return couplings.rows @ used + couplings.best_claims(self._rows)[0]

    def _row_step(self, excess: Floats) -> Floats:
        """In proportion to the dual's own size, in the direction of the row's excess.

        Limits on successive months pass purchases to and fro, which hides that they are too tight together. So the
        binding rows of a group also take one step in common, by their total excess.
        """
        group, binds = self.relaxation.couplings.group, 1.0 * (self._rows > 0)
        count, dual, total = (sum_by(group, binds * each, len(group))[group] for each in (binds, self._rows, excess))
        pulls = np.array([excess, total])
        self._mean_square += np.where(self._mean_square > 0, SQUARE_UPDATE, 1) * (pulls**2 - self._mean_square)
        own, common = pulls / (np.sqrt(self._mean_square) + 1e-300)
        return self.step * (self._row_scale() * own + binds * (count > 1) * dual / np.maximum(count, 1) * common)


@kernel
def _update_shares(
    columns: PoolIndex, values: Floats, shares: Floats, place_order: Ints, order_prices: Floats, step: float, steps: int
) -> Floats:
    """Update `shares`, which add up to 1 in each order. Returns how often each column was its item's cheapest."""
    chosen, cheapest = np.zeros(len(values)), np.zeros(len(columns.item_start) - 1, np.int64)
    total, per_share = np.ones(len(order_prices)), order_prices.copy()
    growth = np.exp(step) - 1
    for _ in range(steps):
        for item in range(len(cheapest)):
            lowest = np.inf
            for column in range(columns.item_start[item], columns.item_start[item + 1]):
                value = values[column]
                for line in range(columns.line_start[column], columns.line_start[column + 1]):
                    value += shares[columns.place[line]] * per_share[columns.order[line]]
                if value < lowest:
                    lowest, cheapest[item] = value, column
        for item in range(len(cheapest)):
            column = cheapest[item]
            chosen[column] += 1 / steps
            for line in range(columns.line_start[column], columns.line_start[column + 1]):
                rise = growth * (shares[columns.place[line]] + LEAST_SHARE * total[columns.order[line]])
                shares[columns.place[line]] += rise
                total[columns.order[line]] += rise
        for order in range(len(total)):
            per_share[order] = order_prices[order] / total[order]
    for place in range(len(shares)):
        shares[place] /= total[place_order[place]]
    return chosen


def compile_ascent() -> None:
    """Compile the kernel on a trivial input."""
    whole, real = np.zeros(1, np.int64), np.ones(1)
    _update_shares(PoolIndex(whole, whole, whole, whole), real, real, whole, real, 0.1, 1)
