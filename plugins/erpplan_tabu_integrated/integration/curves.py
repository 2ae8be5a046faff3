"""What a lot of each size costs, from the knapsack, for the estimate of buying on offers."""

import numpy as np

from erpplan.problems.scheduling import Shop
from erpplan.toolkit import Floats, Ints, lean_kernel, ranges, sum_by
from erpplan_tabu_integrated.integration.estimate import Estimate
from erpplan_tabu_integrated.purchasing.book import Book
from erpplan_tabu_integrated.purchasing.knapsack import Knapsack, knapsack_for, pack
from erpplan_tabu_integrated.purchasing.ledger import Ledger, empty_ledger

MOST_KNOTS, ALL_KNOTS = 200, 50_000
BEYOND_REACH = 1.1
"""What a period cannot deliver is charged this many times the rest's price, since it must come earlier."""


def estimate_for(shop: Shop, book: Book, quantity: Floats, volume: Floats) -> Estimate:
    """Each item is a group, and each of its periods a point. `volume` is each supplier's, towards its rebate."""
    uses = np.flatnonzero((quantity > 0) & (np.diff(book.item_start) > 0)[shop.consumes.item])
    uses = uses[np.argsort(shop.consumes.item[uses], kind="stable")]
    items, group = np.unique(shop.consumes.item[uses], return_inverse=True)
    total, sizes = sum_by(group, quantity[uses], len(items)), np.diff(book.item_start)[items]
    owner, period = ranges(book.item_start[items], sizes)
    is_first = period == book.item_start[items][owner]
    _, sample, curve = np.unique(_fingerprints(book)[period] + is_first, return_index=True, return_inverse=True)
    knots = int(np.clip(ALL_KNOTS // max(1, len(sample)), 4, MOST_KNOTS))
    curves, ledger, spacing = np.zeros((len(sample), knots + 2)), empty_ledger(book), total[owner[sample]] / knots
    # A lot's own volume is already among the plan's, so its rebate is reckoned from a little lower.
    ledger.volume[:] = 0.9 * volume
    _fill(book, ledger, knapsack_for(book), period[sample], spacing, curves)
    place = book.period_start[period]
    carry = book.places.carry[place]
    _spread(
        curves,
        np.where(is_first[sample], np.inf, (carry[sample - 1] - carry[sample]) * spacing),
        curves[:1].ravel().copy(),
    )
    return Estimate(
        use_start=np.searchsorted(group, np.arange(len(items) + 1)),
        operation=shop.consumes.operation[uses],
        quantity=quantity[uses],
        point_start=np.append(0, np.cumsum(sizes)),
        time=book.places.day[place] * np.float64(shop.units_per_day),
        unit_cost=carry,
        curve=curve,
        curves=np.minimum(curves, 1e18),
        knots_per_unit=knots / total,
    )


def _fingerprints(book: Book) -> Ints:
    """By period: a number that is the same where the offers are."""
    marks = np.random.default_rng(0).integers(2**48, size=len(book.caps.usage_start))
    return np.diff(np.append(0, np.cumsum(marks[book.slots.offer]))[book.places.slot_start[book.period_start]])


@lean_kernel
def _fill(book: Book, ledger: Ledger, knapsack: Knapsack, periods: Ints, spacing: Floats, curves: Floats) -> None:
    for curve in range(len(periods)):
        first, reach = book.period_start[periods[curve]], 0.0
        for place in range(first, book.period_start[periods[curve] + 1]):
            reach += book.places.most[place]
        for knot in range(curves.shape[1]):
            wanted = max(knot * spacing[curve], 1e-6)
            possible = min(wanted, reach)
            cost = pack(book, ledger, knapsack, periods[curve], possible) - book.places.carry[first] * possible
            curves[curve, knot] = cost * (1 + BEYOND_REACH * (wanted - possible) / possible)


@lean_kernel
def _spread(curves: Floats, earlier: Floats, at_once: Floats) -> None:
    """Let a lot come in parts over the periods before, as pays where a cheap supplier has a maximum.

    `earlier` is, by curve, the cost of a knot's quantity coming one period sooner.
    """
    for curve in range(len(curves)):
        for knot in range(len(at_once)):
            at_once[knot] = curves[curve, knot]
            for part in range(1, knot):
                in_parts = at_once[knot - part] + curves[curve, part] + earlier[curve] * part
                curves[curve, knot] = min(curves[curve, knot], in_parts)
