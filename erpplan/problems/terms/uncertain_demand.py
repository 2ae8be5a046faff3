"""Expected shortage as a cost of the quantity delivered so far. Kernels read it as `Curves`.

`erpplan.demand.uncertain` builds its data, once every other term has been read.
"""

from collections.abc import Iterator

import numpy as np

from erpplan.core.arrays import Floats, Ints, sum_by, take
from erpplan.problems.market.inventory import Inventory
from erpplan.problems.market.model import TOLERANCE, Market
from erpplan.problems.market.risk import UNCERTAIN_DEMAND, Risk
from erpplan.problems.terms.base import Term
from erpplan.problems.terms.views import ExactModel

_DIGITS = 7
"""Knots that agree this far are one. The same knot, reached by two sums, differs by a float's residue."""


class UncertainDemand(Term[Inventory]):
    """The tables `history` and `forecast`, and `items.shortage_cost`."""

    name = UNCERTAIN_DEMAND

    def used(self, problem: Inventory) -> list[str]:
        return [self.name] if problem.risk and problem.risk.is_uncertain.any() else []

    def worth_buying(self, market: Market) -> Floats:
        return market.term_data[self.name].most[market.offers.item]

    def subset(self, whole: Market, part: Market, items: Ints, offers: Ints) -> Market:
        *arrays, curves = whole.term_data[self.name]
        return self.with_data(part, Risk._make([*(array[items] for array in arrays), take(curves, items)]))

    def with_buffers_kept(self, problem: Inventory) -> Market:
        """The market in which the plain rule covers the forecast and its buffer."""
        risk: Risk = problem.market.term_data[self.name]
        return self.with_data(problem.market, risk._replace(floor=np.maximum(risk.floor, risk.buffer)))

    def constrain(self, exact: ExactModel) -> None:
        """Between two deliveries the total stays the same, so those days' hinges are one piecewise linear cost."""
        model, problem = exact.model, exact.slots.problem
        curves = problem.market.term_data[self.name].curves
        model.offset += float((curves.unreachable - curves.end_value)[curves.is_priced].sum())
        if not curves.is_priced.any():
            return
        item, day, level, rate = map(np.concatenate, zip(*_hinges(problem), strict=True))
        total, most = exact.delivered(item, day)
        model.offset += float(rate @ level)
        # rate * max(0, level - total) is rate * level, less rate * min(total, level).
        is_open = (total >= 0) & (rate != 0)
        keys, key = np.unique(total[is_open] + 1j * level[is_open].round(_DIGITS), return_inverse=True)
        rate, largest = sum_by(key, rate[is_open], len(keys)), np.zeros(len(keys))
        largest[key] = most[is_open]
        total, level, noise = keys.real.astype(np.int64), keys.imag, 1e-12 * np.abs(rate).max(initial=0)
        _add_convex(exact, *(each[rate > noise] for each in (total, level, rate)))
        _add_concave(exact, *(each[rate < -noise] for each in (total, level, rate, largest)))


def _hinges(problem: Inventory) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
    """Item, day, level and rate: that much is paid for each unit by which new lines are under the level."""
    curves, items = problem.market.term_data[UNCERTAIN_DEMAND].curves, problem.items
    item, day = np.nonzero(np.repeat(curves.is_priced[:, None], problem.days, axis=1))
    shape, is_early = (day >= curves.later_day[item]).astype(np.int64), day < curves.first_day[item]
    holding, projected = items.holding_cost[item, day], items.projected[item, day]
    level = (curves.shift[item, day] - projected)[:, None] + curves.scale[item, day, None] * curves.knot[item, shape]
    rate = (
        curves.weight[item, day, None] * curves.rate[item, shape] + holding[:, None] * curves.held[item]
    ) * ~is_early[:, None]
    own = np.flatnonzero(curves.is_priced)
    for owner, when, levels, rates in (
        (item, day, level, rate),
        (item, day, -projected[:, None], (holding * is_early)[:, None]),
        (own, 0 * own + problem.days - 1, curves.end_level[own] - items.projected[own, -1:], curves.end_rate[own]),
    ):
        row, column = np.nonzero((levels > TOLERANCE**2) & (rates != 0))
        yield owner[row], when[row], levels[row, column], rates[row, column]


def _add_convex(exact: ExactModel, total: Ints, level: Floats, rate: Floats) -> None:
    """Sorted by total and level. A total fills the segments between its levels, and the first ones save most."""
    totals, first, owner = np.unique(total, return_index=True, return_inverse=True)
    width = np.diff(level, prepend=0)
    width[first] = level[first]
    above = np.append(np.cumsum(rate[::-1])[::-1], 0)
    saving = above[:-1] - above[np.append(first[1:], len(rate))][owner]
    segments = exact.model.add_variables(len(rate), cost=-saving, upper=width)
    rows = exact.model.add_rows(len(totals), upper=0)
    exact.model.add_terms(rows[owner], segments)
    exact.model.add_terms(rows, totals, -1)


def _add_concave(exact: ExactModel, total: Ints, level: Floats, rate: Floats, most: Floats) -> None:
    """Late firm demand pays once, however long it waits. A switch says whether the total has passed the level."""
    model, count = exact.model, len(total)
    smaller, passed = model.add_variables(count, cost=-rate), model.add_variables(count, upper=1, whole=1)
    at_level, at_total = model.add_rows(count, lower=0), model.add_rows(count, lower=0)
    model.add_terms(at_level, smaller)
    model.add_terms(at_level, passed, -level)
    model.add_terms(at_total, smaller)
    model.add_terms(at_total, total, -1)
    model.add_terms(at_total, passed, np.maximum(most - level, 0))
