"""Builds each item's expected cost of shortage and holding, and its ending stock's worth, from its requirements."""

import numpy as np

from erpplan.core.arrays import Bools, Floats
from erpplan.demand.uncertain.ending import ending_hinges
from erpplan.demand.uncertain.requirements import Requirements, at_day_start
from erpplan.demand.uncertain.service_price import reorder_levels
from erpplan.demand.uncertain.shapes import Shape, lost_sales_needs, waiting_shape
from erpplan.demand.uncertain.spread import PROBABILITY, scale_for
from erpplan.problems.market.risk import Curves
from erpplan.problems.replenishment.model import Replenishment

LEAST_WEIGHT = 0.25
"""Of a period's shortage, against the mean period's. Demand that waits must be served in a quiet time too."""


def cost_curves(
    required: Requirements, problem: Replenishment, is_priced: Bools, forecast: Floats
) -> tuple[Curves, Floats]:
    """With the reorder level by item and day. `forecast` is each day's own."""
    cycles, (first_day, later_day, after), so_far = required.cycles, required.reviews, required.forecast_before
    projected, item, day = problem.items.projected, np.arange(len(required.rate))[:, None], np.arange(problem.days)
    after = np.minimum(after, so_far.shape[1] - 1)
    shift, rate = so_far[item, after] - so_far[:, 1 : problem.days + 1], np.maximum(required.rate, 1e-12)
    window = np.minimum(after, np.rint(cycles.exposure).astype(np.int64)[:, None])
    in_window = (so_far[item, after] - so_far[item, after - window]) / window
    scale = scale_for(in_window / rate[:, None]) * np.sqrt(window / cycles.exposure[:, None])
    reorder_level = reorder_levels(cycles, required.usual_shape, required.rate, required.shortage_price)[0]
    buffer = scale * reorder_level[:, None]

    later = (so_far[:, -1] - so_far[:, problem.days]) / (so_far.shape[1] - 1 - problem.days)
    last_scale = scale_for(later / rate)
    lowest = shift[:, -1] + last_scale * reorder_level
    top = shift[:, -1] + last_scale * required.usual_shape.knot[:, -1]
    end_level, end_rate = ending_hinges(cycles, later, lowest, top)
    end_value = (end_rate * np.maximum(end_level - np.maximum(projected[:, -1:], 0), 0)).sum(axis=1)

    lengths = np.column_stack([np.maximum(later_day - first_day, 1), cycles.review])
    shapes = _first_shape(required).discounted(lengths[:, 0]), required.usual_shape.discounted(lengths[:, 1])
    knot, share = np.stack([each.knot for each in shapes], axis=1), np.stack([each.rate for each in shapes], axis=1)
    share *= (required.shortage_price[:, None] / lengths)[:, :, None]
    # The more demand a period has for its spread, the likelier a unit is needed in it: at most for certain.
    review = cycles.review[:, None]
    own = (so_far[item, after] - so_far[item, np.maximum(after - review, 0)]) / (review * rate[:, None])
    likeliest = np.maximum(required.usual_shape.rate.sum(axis=1, keepdims=True), 1e-9)
    weight = np.clip(own / np.maximum(scale, 1e-9), LEAST_WEIGHT, 1 / likeliest)
    is_first = (day < later_day[:, None]) | ~required.has_forecast[:, None]
    scale[is_first] = weight[is_first] = 1
    held, firm = np.tile(PROBABILITY, (len(rate), 1)), np.diff(at_day_start(required.priced_firm), axis=1)
    late = np.minimum(np.maximum(forecast, 0) + firm, np.maximum(-projected, 0)) + required.lost
    unreachable = required.shortage_price * (late * (day < first_day[:, None])).sum(axis=1) * required.has_forecast
    # With no forecast the cost is known exactly: what is missing of each day's demand, once.
    known = ~required.has_forecast
    knot[known], share[known], held[known], scale[known] = 0, 0, 0, problem.items.demand[known]
    knot[known, :, 0], held[known, 1] = -1, 1
    share[known, :, 0], share[known, :, 1] = -required.shortage_price[known, None], required.shortage_price[known, None]
    curves = Curves(
        is_priced, first_day * ~known, later_day, shift, scale, weight, knot, share, held,
        unreachable, end_level, end_rate, end_value,
    )  # fmt: skip
    return curves, buffer


def _first_shape(required: Requirements) -> Shape:
    """Tonight's order is for the first review period, so that gets a shape of its own."""
    net, so_far = required.netted, required.forecast_before
    item, days = np.arange(len(so_far)), required.lost.shape[1]
    first, after = required.reviews.first_day, np.minimum(required.reviews.later_day, so_far.shape[1] - 1)
    first = np.minimum(first, after - 1)
    mean, own, firm = so_far[item, after], so_far[item, after] - so_far[item, first], at_day_start(required.priced_firm)
    firm = firm[item, np.minimum(after, days)] - firm[item, first]
    shape = waiting_shape(net.spread, after.astype(np.float64), mean, (after - first).astype(np.float64), own, firm)
    if required.loses_sales:
        chosen = np.flatnonzero(required.has_forecast & ~net.dependent.any(axis=1) & (first < days))
        needs = lost_sales_needs(net.spread, chosen, net.projected, so_far, first, after)
        shape.knot[chosen] = needs + (at_day_start(required.projected)[item, first] - own)[chosen, None]
        shape.rate[chosen] = PROBABILITY
    return shape
