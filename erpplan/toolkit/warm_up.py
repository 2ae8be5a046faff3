"""Compiles the toolkit's kernels, or loads them from the cache, by running them on a tiny case."""

from functools import cache

import numpy as np

from erpplan.problems.replenishment import (
    Calendar,
    Items,
    Limits,
    Market,
    Offers,
    RebateTiers,
    Replenishment,
    Suppliers,
    Usage,
)
from erpplan.toolkit.deliveries import Deliveries
from erpplan.toolkit.lot_sizing.order_search import OrderSearch
from erpplan.toolkit.lot_sizing.sizer import LotSizer


@cache
def compile_lot_sizing() -> Replenishment:
    """Call this in `Solver.prepare`. Returns the tiny case, on which a solver can run its own kernels."""
    name, whole, real, by_day = np.array(["A"], object), np.zeros(1, np.int64), np.ones(1), np.ones((1, 2))
    market = Market(
        Calendar(np.datetime64("2027-01-04"), np.ones(2, bool), np.arange(2)),
        name,
        Suppliers(name, real),
        Offers(name, whole, whole, real, real, real, real * np.inf, real, whole, whole, whole + 1, real),
        Limits(name[:0], whole[:0], real[:0], whole[:0], whole[:0]),
        Usage(whole[:0], whole[:0], real[:0], real[:0]),
        RebateTiers(whole[:0], real[:0], real[:0], real[:0]),
    )
    items = Items(-by_day.cumsum(axis=1), by_day, by_day, real, whole, real, real)
    problem = Replenishment(market, items, np.full(2, np.inf))
    problem.plain_rule()
    search = OrderSearch(LotSizer(Deliveries.of(problem)))
    search.start(np.ones(2, bool))
    search.improve(np.random.default_rng(0))
    return problem
