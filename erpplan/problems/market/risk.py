"""Demand that is weighed against cost: what solvers know of it. Stock is *expected* stock throughout."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Bools, Floats, Ints

UNCERTAIN_DEMAND = "uncertain_demand"
"""The key of `Risk` in `Market.term_data`."""


class Curves(NamedTuple):
    """By item: the cost of ending a day with some stock, as a sum of hinges. It never rises with the stock.

    Each knot lies at `shift + scale * knot`. A unit under it costs `weight * rate`, and `held` times the holding cost.
    An item that `is_priced` pays that, and holding on its stock even where that is negative.
    """

    is_priced: Bools
    first_day: Ints
    """Before it nothing is worth delivering, and only positive stock costs anything."""
    later_day: Ints
    """From it on the second of the two shapes holds."""
    shift: Floats
    """By item and day, as are the next two."""
    scale: Floats
    weight: Floats
    knot: Floats
    """By item, shape and knot, as is the next."""
    rate: Floats
    held: Floats
    """By item and knot: the knot's probability."""
    unreachable: Floats
    """The cost of the demand that is not served before `first_day`."""
    end_level: Floats
    """By item and step, as is the next: each unit by which the last day's stock is under it loses `end_rate`."""
    end_rate: Floats
    end_value: Floats
    """Of the ending stock, if it is above every level."""

    @classmethod
    def none(cls) -> "Curves":
        """For kernels, where no item is priced."""
        whole, flat, square, cube = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0, 0))
        return cls(whole > 0, whole, whole, square, square, square, cube, cube, square, flat, square, square, flat)


class Risk(NamedTuple):
    """By item; `forecast` to `buffer` also by day."""

    is_uncertain: Bools
    forecast: Floats
    """The forecast demand so far."""
    unranked: Floats
    """The demand so far that does not rank: the forecast, and firm demand that has a shortage_cost."""
    floor: Floats
    """A level that ranks as safety stock; -inf where there is none."""
    buffer: Floats
    """The level at which a delivery should come. The plain rule keeps it; -inf where there is none."""
    most: Floats
    """More than this is never worth buying for its own sake."""
    curves: Curves
