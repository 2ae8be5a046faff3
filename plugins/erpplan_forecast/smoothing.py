"""Exponential smoothing of one series at a time: its *state* at each origin, from the buckets before it alone."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erpplan.toolkit import Floats, Ints, inner_kernel, lean_kernel
from erpplan_forecast.buckets import Buckets, Singles

HALF_LIVES = np.array([1.0, 3.0, 8.0, 20.0, 60.0])
"""In buckets."""
FAST, MIDDLE, SLOW, SLOWEST, TREND = range(1, 6)
"""Places among the *rates*: an average for each half-life, and last the trend."""
KEPT = 0.5 ** (1 / HALF_LIVES)
PRIOR = np.array([0.06, 0.17, 0.3, 0.27, 0.17, 0.03])
"""The weight of each rate before any has shown itself the better."""
ERRORS_KEPT, SIZES_KEPT = 0.5 ** (1 / 26), 0.96
"""From one bucket to the next, and from one sale to the next."""
OLD_ODDS = 300
"""Of an item being older than the history, against its launch in one given bucket."""

LEVEL, GROWTH, DISPERSION, LEVEL_VARIANCE, SALES, SILENCE, MISSED, FEATURES = range(8)
"""A state's columns. Those from FEATURES on describe the series to the network."""
COLUMNS = FEATURES + TREND + 19

Running = Any
"""A record of `_RUNNING`."""
_BY_RATE = [
    *("rate", "error", "weight"),
    *("sold", "exposed", "hits", "trials"),  # discounted sums of sales, season, buckets with a sale, and buckets
    *("before", "often", "lag"),  # the discounted gap, the chance of a sale, and the mean age of what is averaged
]
_SINGLE = [
    *("level", "slope", "last", "before_last"),
    *("count", "age", "waited", "gap"),  # buckets: with a sale, since the first, before it, and on offer before it
    *("silence", "missed", "frequency"),  # since the last sale: buckets, and the sales due at the frequency until then
    *("squares", "predicted", "compared"),  # discounted squared errors, and the quantity and the sales they are of
    *("sizes", "log_sum", "log_squares", "largest", "cut", "was_capped"),
    "absent",  # the recent share of unknown periods
]
_RUNNING = np.dtype([*((name, float, TREND + 1) for name in _BY_RATE), *((name, float) for name in _SINGLE)])


def states_of(buckets: Buckets, season: Floats, series: Ints, origins: int) -> Singles:
    """By series, origin and column; all 0 before a first sale. The last origin follows the last bucket."""
    states, running = np.zeros((len(series), origins, COLUMNS), np.float32), np.zeros(len(series), _RUNNING)
    running["waited"] = buckets.waited[series]
    _smooth(buckets.sales[series], buckets.known[series], season[series], running, states)
    return states


@lean_kernel
def _smooth(sales: Floats, known: Floats, season: Floats, running: NDArray[np.void], states: Singles) -> None:
    skipped = sales.shape[1] - states.shape[1]
    for series in range(len(sales)):
        run: Running = running[series]
        for bucket in range(sales.shape[1]):
            if run.count > 0 or sales[series, bucket] > 0:
                share = known[series, bucket]
                run.absent = 0.7 * run.absent + 0.3 * (1 - share)
                if share > 0:
                    _observe(run, sales[series, bucket], share, share * season[series, bucket])
                if bucket >= skipped:
                    _describe(run, states[series, bucket - skipped])


@inner_kernel
def _observe(run: Running, sold: float, share: float, exposure: float) -> None:
    """`share` of the bucket is known, and `exposure` is that times the season."""
    quantity = _counted(run, sold, exposure) if sold > 0 else 0.0
    if run.age > 0:
        scale = 1 / max(exposure, 0.5)
        for k in range(TREND + 1):
            run.error[k] = ERRORS_KEPT * run.error[k] + (quantity - run.rate[k] * exposure) ** 2 * scale
        run.squares = ERRORS_KEPT * run.squares + (quantity - run.level * exposure) ** 2 * scale
        run.predicted = ERRORS_KEPT * run.predicted + 0.5 * (run.level * min(exposure, 1.0) + quantity * scale)
        run.compared = ERRORS_KEPT * run.compared + (sold > 0)
    run.age += 1
    _average(run, quantity, share, exposure)
    _blend(run)
    if sold > 0:
        run.silence = run.missed = 0.0
        run.frequency = min(run.hits[SLOW] / (run.trials[SLOW] + run.before[SLOW] + 2), 1.0)
    else:
        run.silence += share
        run.missed += run.frequency * min(exposure, 1.0)
    run.cut, run.largest = KEPT[SLOW] * run.cut + sold - quantity, max(0.99 * run.largest, sold)
    run.last, run.before_last = sold / max(exposure, 0.3), run.last


@inner_kernel
def _counted(run: Running, sold: float, exposure: float) -> float:
    """What counts of a sale. One far above the usual sizes is cut down, unless the one before it was too."""
    quantity = sold
    if run.count >= 3 and not run.was_capped:
        mean = run.log_sum / run.sizes
        deviation = math.sqrt(max(run.log_squares - run.sizes * mean * mean + 0.5, 0.0) / run.sizes)
        quantity = min(sold, math.exp(mean + 3 * deviation) * max(exposure, 1.0))
    size = math.log(quantity / max(exposure, 0.5))
    run.count, run.was_capped, run.sizes = run.count + 1, quantity < sold, SIZES_KEPT * run.sizes + 1
    run.log_sum, run.log_squares = SIZES_KEPT * run.log_sum + size, SIZES_KEPT * run.log_squares + size * size
    return quantity


@inner_kernel
def _average(run: Running, quantity: float, share: float, exposure: float) -> None:
    run.gap = _gap(run.waited, run.count, run.age)
    for k in range(TREND):
        run.before[k] = KEPT[k] ** run.age * (1 - KEPT[k] ** run.gap) / (1 - KEPT[k])
        # A bucket out of season tells little, so little is forgotten for it.
        kept = 1 - (1 - KEPT[k]) * min(exposure, 1.0)
        run.sold[k], run.exposed[k] = kept * run.sold[k] + quantity, kept * run.exposed[k] + exposure
        run.hits[k], run.trials[k] = kept * run.hits[k] + (quantity > 0), kept * run.trials[k] + share
        run.often[k] = min(run.hits[k] / (run.trials[k] + run.before[k]), 1.0)
        run.rate[k] = run.sold[k] / (run.exposed[k] + run.before[k])
        run.lag[k] = 1 + run.lag[k] * (1 - exposure / run.exposed[k])
    # The trend is the line through two averages, each at the mean age of its sales.
    run.slope = (run.rate[FAST] - run.rate[MIDDLE]) / max(run.lag[MIDDLE] - run.lag[FAST], 1.0)
    run.rate[TREND] = max(run.rate[FAST] + run.slope * run.lag[FAST], 0.0)


@inner_kernel
def _gap(waited: float, count: float, age: float) -> float:
    """How many of the buckets before the first sale were on offer: few if it was a launch, all if sales are rare."""
    zeros = age - count + 1.5
    usual = min(waited, (age - count) / count)
    likelihood = math.lgamma(zeros + waited) - math.lgamma(zeros + waited + count + 0.5)
    likelihood -= math.lgamma(zeros + usual) - math.lgamma(zeros + usual + count + 0.5)
    odds = OLD_ODDS / (1 + usual) * math.exp(likelihood)
    return (1 + odds) / (odds / (age + waited) + 1 / (age + usual)) - age


@inner_kernel
def _blend(run: Running) -> None:
    """A rate counts by how well it has predicted, and only if its half-life spans several sales."""
    least, total, level, often = np.inf, 0.0, 0.0, run.often[SLOWEST]
    for k in range(TREND + 1):
        least = min(least, run.error[k])
    for k in range(TREND + 1):
        fit = ((least + 1e-300) / (run.error[k] + 1e-300)) ** min(1 + 0.4 * run.compared, 8.0)
        spanned = often * HALF_LIVES[0 if k == TREND else k]
        run.weight[k] = PRIOR[k] * fit * spanned**2 / (spanned**2 + 16 * (1.02 - often))
        total += run.weight[k]
    for k in range(TREND + 1):
        run.weight[k] /= total
        level += run.weight[k] * run.rate[k]
    run.level = max(level, 0.02 * run.rate[SLOWEST])


@inner_kernel
def _describe(run: Running, state: Singles) -> None:
    # Dispersion is variance over mean. Its prior, worth a sale and a half, is that of sales that come at random.
    size = run.sold[SLOWEST] / run.hits[SLOWEST]
    prior = size * (0.05 + 1.4 * (1 - run.often[SLOW]) + 0.5 / run.count**2)
    dispersion = (run.squares + 1.5 * size * prior) / (run.predicted + 1.5 * size)
    averaged = run.weight[TREND] * run.exposed[FAST]
    for k in range(TREND):
        averaged += 1.5 * run.weight[k] * (run.exposed[k] + run.before[k])
    level = run.level / (1 + (run.missed / 10) ** 2)
    state[LEVEL], state[GROWTH] = level, run.weight[TREND] * run.slope / run.level
    state[DISPERSION], state[LEVEL_VARIANCE] = dispersion, dispersion / (run.level * averaged + 0.5 * dispersion)
    state[SALES], state[SILENCE], state[MISSED] = run.count, run.silence, run.missed

    usual, log_size = 0.5 * (run.level + run.rate[SLOW]), run.log_sum / run.sizes
    noise = math.sqrt(dispersion / usual + 0.02)
    for k in range(TREND):
        state[FEATURES + k] = math.log((run.rate[k] / usual + 0.1) / 1.1) / min(noise, 1.0)
    features = (
        math.log(level / usual + 0.02),
        (math.sqrt(min(run.last / usual, 25.0)) - 1) / noise,
        (math.sqrt(min(run.before_last / usual, 25.0)) - 1) / noise,
        run.often[FAST],
        math.log(run.often[SLOW] + 0.02),
        math.log(run.often[SLOWEST] + 0.02),
        math.log(size),
        log_size - math.log(size),
        math.sqrt(max(run.log_squares / run.sizes - log_size**2, 0.0)),
        math.log(dispersion / size + 0.01),
        math.log(run.largest / size + 0.1),
        math.sqrt(run.cut / (run.cut + run.sold[SLOW] + 1e-300)),
        math.log1p(run.silence),
        math.log1p(run.missed),
        1 / math.sqrt(run.count),
        1 / math.sqrt(run.age + run.gap),
        min((run.waited - run.gap) / 8, 1.0) / math.sqrt(run.age),  # a recent launch
        math.log(run.exposed[FAST] / run.trials[FAST]),  # the recent season
        run.absent,
    )
    for k in range(len(features)):
        state[FEATURES + TREND + k] = features[k]
