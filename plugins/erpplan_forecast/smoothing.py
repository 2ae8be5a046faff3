"""Exponential smoothing of one series at a time: its *state* at each origin, from the buckets before it alone."""

import math

import numpy as np

from erpplan.toolkit import Floats, inner_kernel, kernel
from erpplan_forecast.buckets import Singles

HALF_LIVES = np.array([1.0, 3.0, 8.0, 20.0, 60.0])
"""In buckets."""
KEPT = 0.5 ** (1 / HALF_LIVES)
PRIOR = np.array([0.06, 0.17, 0.3, 0.27, 0.17, 0.03])
"""The weight of each average, and of the trend, before any has shown itself the better."""
AVERAGES = len(HALF_LIVES)
MEMORY = 0.5 ** (1 / 26)
"""What is kept of errors and sizes from one bucket to the next."""

OLD_ODDS = 300
"""Of an item being older than the history, against its launch in one given bucket."""

LEVEL, GROWTH, DISPERSION, LEVEL_VARIANCE, SALES, SILENCE, MISSED, FEATURES = range(8)
"""A state's columns. From FEATURES on they describe the series to the network, and have no unit."""
COLUMNS = FEATURES + 24


@inner_kernel
def _gap(waited: float, count: float, age: float) -> float:
    """How many of the buckets before the first sale were on offer: few if it was a launch, all if sales are rare."""
    zeros = age - count + 1.5
    usual = min(waited, (age - count) / count)
    likelihood = math.lgamma(zeros + waited) - math.lgamma(zeros + waited + count + 0.5)
    likelihood -= math.lgamma(zeros + usual) - math.lgamma(zeros + usual + count + 0.5)
    odds = OLD_ODDS / (1 + usual) * math.exp(likelihood)
    return (1 + odds) / (odds / (age + waited) + 1 / (age + usual)) - age


@kernel
def smooth(sales: Floats, known: Floats, waited: Floats, season: Floats, states: Singles) -> None:
    """Fill `states`, by series, origin and column, for the last origins. The very last follows the last bucket."""
    skipped = sales.shape[1] - states.shape[1]
    for series in range(len(sales)):
        sold, exposed, hits, trials = np.zeros(AVERAGES), np.zeros(AVERAGES), np.zeros(AVERAGES), np.zeros(AVERAGES)
        rates, errors, weights = np.zeros(AVERAGES + 1), np.zeros(AVERAGES + 1), np.zeros(AVERAGES + 1)
        level = squares = predicted = compared = sizes = log_sum = log_squares = largest = cut = 0.0
        count = age = silence = missed = frequency = last = before_last = absent = gap = 0.0
        before, often = np.zeros(AVERAGES), np.zeros(AVERAGES)
        ages, slope, was_capped = np.zeros(AVERAGES), 0.0, False
        for bucket in range(sales.shape[1]):
            share, exposure = known[series, bucket], known[series, bucket] * season[series, bucket]
            if count == 0 and sales[series, bucket] == 0:
                continue
            absent = 0.7 * absent + 0.3 * (1 - share)
            if share > 0:
                quantity = whole = sales[series, bucket]
                age += 1
                if quantity > 0:
                    # A sale far above the usual sizes is cut down, unless the one before it was too.
                    cap = np.inf
                    if count >= 3 and not was_capped:
                        mean = log_sum / sizes
                        deviation = math.sqrt(max(log_squares - sizes * mean * mean + 0.5, 0.0) / sizes)
                        cap = math.exp(mean + 3 * deviation) * max(exposure, 1.0)
                    was_capped, quantity = quantity > cap, min(quantity, cap)
                    size = math.log(quantity / max(exposure, 0.5))
                    sizes, log_sum = 0.96 * sizes + 1, 0.96 * log_sum + size
                    log_squares = 0.96 * log_squares + size * size
                    count, silence, missed = count + 1, 0.0, 0.0
                else:
                    silence, missed = silence + share, missed + frequency * min(exposure, 1.0)
                if age > 1:
                    scale = 1 / max(exposure, 0.5)
                    for k in range(AVERAGES + 1):
                        errors[k] = MEMORY * errors[k] + (quantity - rates[k] * exposure) ** 2 * scale
                    squares = MEMORY * squares + (quantity - level * exposure) ** 2 * scale
                    predicted = MEMORY * predicted + 0.5 * (level * min(exposure, 1.0) + quantity * scale)
                    compared = MEMORY * compared + (quantity > 0)
                gap = _gap(waited[series], count, age)
                for k in range(AVERAGES):
                    before[k] = KEPT[k] ** age * (1 - KEPT[k] ** gap) / (1 - KEPT[k])
                    # A bucket out of season tells little, so it makes little be forgotten.
                    kept = 1 - (1 - KEPT[k]) * min(exposure, 1.0)
                    sold[k], exposed[k] = kept * sold[k] + quantity, kept * exposed[k] + exposure
                    hits[k], trials[k] = kept * hits[k] + (quantity > 0), kept * trials[k] + share
                    often[k] = min(hits[k] / (trials[k] + before[k]), 1.0)
                    rates[k], ages[k] = sold[k] / (exposed[k] + before[k]), 1 + ages[k] * (1 - exposure / exposed[k])
                # The trend is the line through a fast and a slow average, each at the mean age of its sales.
                slope = (rates[1] - rates[2]) / max(ages[2] - ages[1], 1.0)
                rates[AVERAGES] = max(rates[1] + slope * ages[1], 0.0)
                if quantity > 0:
                    frequency = min(hits[3] / (trials[3] + before[3] + 2), 1.0)
                cut, largest = KEPT[3] * cut + whole - quantity, max(0.99 * largest, whole)
                last, before_last = whole / max(exposure, 0.3), last
                least, total, level = np.inf, 0.0, 0.0
                for k in range(AVERAGES + 1):
                    least = min(least, errors[k])
                for k in range(AVERAGES + 1):
                    closeness = (least + 1e-300) / (errors[k] + 1e-300)
                    weights[k] = PRIOR[k] * closeness ** min(1 + 0.4 * compared, 8.0)
                    events = often[4] * HALF_LIVES[k % AVERAGES]
                    weights[k] *= events**2 / (events**2 + 16 * (1.02 - often[4]))
                    total += weights[k]
                for k in range(AVERAGES + 1):
                    weights[k] /= total
                    level += weights[k] * rates[k]
                level = max(level, 0.02 * rates[4])
            if bucket < skipped or age == 0:
                continue

            state = states[series, bucket - skipped]
            size = sold[4] / hits[4]
            prior = size * (0.05 + 1.4 * (1 - often[3]) + 0.5 / count**2)
            dispersion = (squares + 1.5 * size * prior) / (predicted + 1.5 * size)
            effective = 0.0
            for k in range(AVERAGES):
                effective += weights[k] * (exposed[k] + before[k]) * 1.5
            effective += weights[AVERAGES] * exposed[1]
            state[LEVEL] = level / (1 + (missed / 10) ** 2)
            state[GROWTH] = weights[AVERAGES] * slope / level
            state[DISPERSION] = dispersion
            state[LEVEL_VARIANCE] = dispersion / (level * effective + 0.5 * dispersion)
            state[SALES], state[SILENCE], state[MISSED] = count, silence, missed

            usual, mean = 0.5 * (level + rates[3]), log_sum / sizes
            noise = math.sqrt(dispersion / usual + 0.02)
            state[FEATURES] = math.log(size)
            for k in range(AVERAGES):
                state[FEATURES + 1 + k] = math.log((rates[k] / usual + 0.1) / 1.1) / min(noise, 1.0)
            state[FEATURES + 6] = (math.sqrt(min(last / usual, 25.0)) - 1) / noise
            state[FEATURES + 7] = (math.sqrt(min(before_last / usual, 25.0)) - 1) / noise
            state[FEATURES + 8] = often[1]
            state[FEATURES + 9] = math.log(often[3] + 0.02)
            state[FEATURES + 10] = math.log(often[4] + 0.02)
            state[FEATURES + 11] = math.log(dispersion / size + 0.01)
            state[FEATURES + 12] = math.sqrt(max(log_squares / sizes - mean * mean, 0.0))
            state[FEATURES + 13] = math.log(largest / size + 0.1)
            state[FEATURES + 14] = mean - math.log(size)
            state[FEATURES + 15] = math.log1p(silence)
            state[FEATURES + 16] = math.log1p(missed)
            state[FEATURES + 17] = min((waited[series] - gap) / 8, 1.0) / math.sqrt(age)
            state[FEATURES + 18] = 1 / math.sqrt(count)
            state[FEATURES + 19] = math.sqrt(cut / (cut + sold[3] + 1e-300))
            state[FEATURES + 22] = 1 / math.sqrt(age + gap)
            state[FEATURES + 23] = math.log(exposed[1] / trials[1])
            state[FEATURES + 20] = absent
            state[FEATURES + 21] = math.log(state[LEVEL] / usual + 0.02)
