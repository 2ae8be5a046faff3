"""Expected shortage in one review period, as hinges in the stock that is expected at its end."""

from functools import cache
from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.core.compilation import inner_kernel, kernel
from erpplan.demand.forecasting.model import LEVELS
from erpplan.demand.uncertain.spread import PROBABILITY, Spread, fill_quantiles, quantiles

SMOOTHING = 0.3
"""Of a deviation. Where a period's demand is less than this, two windows so alike differ mostly by noise."""
PATHS, MOST_PIECES = 512, 8


class Shape(NamedTuple):
    """By item and knot: each unit by which stock is under the knot adds `rate` units of shortage."""

    knot: Floats
    rate: Floats
    trusted_days: float
    """`Spread`'s."""

    def discounted(self, days: Ints) -> "Shape":
        """For a period of so many days. Stock cannot be sent back if the forecast falls, so slow units count less."""
        slope = np.cumsum(self.rate[:, ::-1], axis=1)[:, ::-1]
        wait = np.cumsum(PROBABILITY) * days[:, None] / np.maximum(slope, 1e-300)
        return self._replace(rate=-np.diff(slope / (1 + wait / self.trusted_days), axis=1, append=0))


def waiting_shape(spread: Spread, days: Floats, mean: Floats, length: Floats, own: Floats, firm: Floats) -> Shape:
    """For the last `length` of so many days, on which `own` of the `mean` falls, and `firm` demand beside it.

    A unit of stock saves a shortage in this period if demand passes it now and not before. Far under the forecast
    that chance falls again; the slope is kept at its highest, so that the cost is convex and waiting never pays.
    """
    item = np.arange(len(days))
    total = quantiles(spread, item, days, mean)
    deviation = np.sqrt((total - mean[:, None]) ** 2 @ PROBABILITY)
    by_day = own / length
    extra = np.clip(SMOOTHING * deviation / np.maximum(by_day, 1e-12) - length / 2, 0, (days - length) / 3)
    extra *= firm <= 0
    before = quantiles(spread, item, days - length - extra, np.maximum(mean - own - by_day * extra, 0))
    after = quantiles(spread, item, days + extra, mean + by_day * extra)
    between = (total + np.column_stack([total[:, 0] - own - firm, total[:, :-1]])) / 2
    slope = _chance_above(after, between, LEVELS) - _chance_above(before - firm[:, None], between, LEVELS)
    slope = np.maximum(slope, 0) * (length / (length + 2 * extra))[:, None]
    slope = np.maximum.accumulate(slope[:, ::-1], axis=1)[:, ::-1]
    return Shape(total - mean[:, None], -np.diff(slope, axis=1, append=0), spread.trusted_days)


@kernel
def _chance_above(rows: Floats, points: Floats, levels: Floats) -> Floats:
    """By row of quantiles, at each of that row's ascending points."""
    chance = np.empty(points.shape)
    for row in range(len(rows)):
        under = 0
        for column in range(points.shape[1]):
            point = points[row, column]
            while under < len(levels) and rows[row, under] <= point:
                under += 1
            if under == 0 or under == len(levels):
                chance[row, column] = under == 0
            else:
                share = (point - rows[row, under - 1]) / (rows[row, under] - rows[row, under - 1])
                chance[row, column] = 1 - levels[under - 1] - share * (levels[under] - levels[under - 1])
    return chance


def lost_sales_needs(spread: Spread, items: Ints, known: Floats, so_far: Floats, first: Ints, after: Ints) -> Floats:
    """Quantiles of the demand from day `first` up to `after`, less the stock that is left for it once sales are lost.

    By item and day: `known` is the stock with no forecast demand, and `so_far` the forecast before that day.
    """
    return _simulated_needs(spread, items, known, so_far, first, after, _draws(), LEVELS)


@cache
def _draws() -> Floats:
    """By piece and path: a position among the levels. Stratified, and fixed so that a plan can be repeated."""
    rng, even = np.random.default_rng(0), (np.arange(PATHS) + 0.5) / PATHS
    positions = np.interp(even, LEVELS, np.arange(len(LEVELS)))
    return np.array([positions, *(rng.permutation(positions) for _ in range(MOST_PIECES))])


@kernel
def _simulated_needs(
    spread: Spread, items: Ints, known: Floats, so_far: Floats, first: Ints, after: Ints, draws: Floats, levels: Floats
) -> Floats:
    """Demand is drawn for each run of days between two deliveries, then scaled to the whole window's quantiles."""
    out, paths = np.empty((len(items), len(levels))), draws.shape[1]
    edges, own, demand = np.empty(len(draws), np.int64), np.empty(len(levels)), np.empty((len(draws), paths))
    total, needs = np.empty(paths), np.empty(paths)
    for row, item in enumerate(items):
        edges[0], edges[1], pieces = after[item], first[item], 1
        for day in range(first[item] - 1, -1, -1):
            if day == 0 or (known[item, day] > known[item, day - 1] and pieces < len(draws) - 2):
                pieces += 1
                edges[pieces] = day
        total[:], whole = 0.0, so_far[item, after[item]]
        for piece in range(pieces):
            mean = so_far[item, edges[piece]] - so_far[item, edges[piece + 1]]
            fill_quantiles(spread, item, float(edges[piece] - edges[piece + 1]), mean, own)
            for path in range(paths):
                demand[piece, path] = _at(own, draws[piece + 1, path]) + 1e-6 * mean
                total[path] += demand[piece, path]
        fill_quantiles(spread, item, float(after[item]), whole, own)
        for rank, path in enumerate(np.argsort(total)):
            factor, stock = _at(own, draws[0, rank]) / max(total[path], 1e-300), 0.0
            for piece in range(pieces - 1, 0, -1):
                start = edges[piece + 1]
                stock += known[item, edges[piece] - 1] - (known[item, start - 1] if start else 0.0)
                stock = max(stock - factor * demand[piece, path], min(stock, 0.0))
            needs[path] = factor * demand[0, path] - stock
        order = np.argsort(needs)
        for level in range(len(levels)):
            out[row, level] = needs[order[min(paths - 1, int(levels[level] * paths))]]
    return out


@inner_kernel
def _at(values: Floats, position: float) -> float:
    low = min(int(position), len(values) - 2)
    return values[low] + (position - low) * (values[low + 1] - values[low])
