"""What stock is worth when the horizon ends, so that a plan neither runs it down nor cuts its lots short."""

import numpy as np

from erpplan.core.arrays import Floats
from erpplan.demand.uncertain.cycles import Cycles
from erpplan.demand.uncertain.spread import MOST_RATIO

STEPS = 10


def ending_hinges(cycles: Cycles, later: Floats, reorder_level: Floats, top: Floats) -> tuple[Floats, Floats]:
    """Levels and rates by item and step. `later` is a day's demand after the horizon.

    A unit is worth its price, plus its share of the order that it puts off, less its holding until it is used.
    Those two cancel out one economic lot above the reorder level. Past two lots, or one above `top`, it has no worth.
    """
    ratio = later / np.maximum(cycles.rate, 1e-12)
    economic, lot = cycles.economic_lot * np.sqrt(np.minimum(ratio, MOST_RATIO)), cycles.lot * np.minimum(ratio, 1)
    reach = np.maximum(2 * np.maximum(economic, lot), top - reorder_level + lot)
    # The steps are finest where lots end, since those decide the last order's size.
    near = np.minimum(np.where(economic > 0, 1.5 * economic, reach), reach)
    above = np.column_stack([near[:, None] * np.linspace(0, 1, STEPS - 2), (near + reach) / 2, reach])
    middle = (above + np.column_stack([above[:, 0], above[:, :-1]])) / 2
    holding = cycles.holding_cost[:, None] * (middle - economic[:, None]) / np.maximum(later, 1e-12)[:, None]
    worth = np.maximum(cycles.price[:, None] + np.minimum(-holding, cycles.unit_cost[:, None]), 0)
    return reorder_level[:, None] + above, -np.diff(worth, axis=1, append=0)
