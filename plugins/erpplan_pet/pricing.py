"""Finds prices for a machine's time: they prove a bound, and the starts that they call for are a good schedule.

The smoothed bound is maximised on ever finer stretches and at ever lower temperatures.
"""

import math

import numpy as np

from erpplan.toolkit import Floats
from erpplan_pet.budget import Budget
from erpplan_pet.curves import Curves
from erpplan_pet.descent import descend
from erpplan_pet.machine import Machine
from erpplan_pet.time_prices import Tariff, cheapest_starts, soft_demand
from erpplan_pet.timing import best_timing

FEWEST_STRETCHES, MOST_STRETCHES = 24, 30_000
MOST_CELLS = 40_000_000
"""Orders times stretches."""
STAGES = 13
MOST_TRIALS = 150
CELLS_AT_ONCE = 1_000_000


def price_time(machine: Machine, budget: Budget) -> Tariff:
    """Raises the machine's bound, offers it schedules, and returns the prices with the best bound."""
    orders, origin = machine.curves.orders, float(machine.curves.release.min())
    span = 1.02 * (float((machine.start + orders["duration"]).max()) - origin)
    best, highest = Tariff.of(origin, 1.0, np.zeros(1)), machine.bound
    if span <= 0 or not orders["duration"].any():
        return best
    finest = _finest_width(machine, span)
    width = finest * 2 ** max(0, math.floor(math.log2(span / finest / FEWEST_STRETCHES)))
    prices, temperature = np.zeros(math.ceil(span / width)), (machine.cost - machine.bound) / machine.size / 2
    median = machine.start.copy()
    for stage in range(STAGES):
        if not budget.seconds or machine.is_solved(budget.context.gap):
            break
        allowed = budget.share(1 / min(4, STAGES - stage))
        prices = _improved(machine.curves, Tariff.of(origin, width, prices), temperature, median, allowed)
        sequence = np.argsort(median + orders["duration"] / 2, kind="stable")
        machine.offer(best_timing(machine.curves, sequence), sequence)
        if width > finest:
            prices, width = _halved(prices), width / 2
        tariff = Tariff.of(origin, width, prices)
        if (bound := bound_at(machine.curves, tariff)) > highest:
            best, highest = tariff, bound
            machine.prove(bound)
        temperature /= 2
    return best


def bound_at(curves: Curves, tariff: Tariff) -> float:
    batch, total = max(1, CELLS_AT_ONCE // len(tariff.paid)), -float(tariff.paid[-1])
    for first in range(0, len(curves.orders), batch):
        total += float(priced_costs(Curves(curves.orders[first : first + batch], curves.steps), tariff)[:, 0].sum())
    return total


def priced_costs(curves: Curves, tariff: Tariff) -> Floats:
    lowest = np.empty((len(curves.orders), len(tariff.paid)))
    cheapest_starts(curves, tariff, lowest)
    return lowest


def _finest_width(machine: Machine, span: float) -> float:
    """A power of two times the grain of the data, where it has one, so that orders start and end on edges."""
    duration = machine.curves.orders["duration"]
    wanted = max(float(duration.mean()) / 8, span / min(MOST_STRETCHES, MOST_CELLS / machine.size))
    times = np.concatenate([duration, machine.own_steps["time"] - machine.curves.release.min()])
    grain = float(np.gcd.reduce(times.astype(np.int64))) if not (times % 1).any() else wanted
    return grain * 2.0 ** max(0, math.ceil(math.log2(wanted / grain)))


def _halved(prices: Floats) -> Floats:
    middles = np.arange(len(prices)) + 0.5
    return np.interp((np.arange(2 * len(prices)) + 0.5) / 2, middles, prices) / 2


def _improved(curves: Curves, tariff: Tariff, temperature: float, median: Floats, budget: Budget) -> Floats:
    # A price change of one temperature for a typical order is a step of one, whatever the units.
    scale = temperature * tariff.width / float(curves.orders["duration"].mean())

    def loss(scaled: Floats) -> tuple[float, Floats]:
        value, use = soft_demand(curves, Tariff.of(tariff.origin, tariff.width, scaled * scale), temperature, median)
        return -value / scale, 1 - use

    return descend(loss, np.diff(tariff.paid) / scale, budget.steps(MOST_TRIALS)) * scale
