"""Preferred offers in a shop, where material is short if work would be late for want of it."""

from dataclasses import replace

import numpy as np

from erpplan.core.arrays import Floats, running_sum
from erpplan.problems.market.model import Market
from erpplan.problems.replenishment.model import Replenishment
from erpplan.problems.scheduling.production import Production
from erpplan.problems.scheduling.shop import TOLERANCE, Shop
from erpplan.problems.terms.preference import PREFERRED, Preferences, with_others_held_back


def market_by_preference(problem: Production) -> Market:
    """Other offers may buy what the preferred cannot deliver in time for the plain rule's schedule at its latest."""
    shop, market = problem.shop, problem.market
    if PREFERRED not in market.term_data:
        return market
    needs = needs_of(problem, _latest_starts(shop, problem.plain_rule().start))
    # Where only an exact search finds enough material, the plain rule cannot tell what may be forbidden.
    is_scarce = (needs.stock(needs.plain_rule())[:, -1] < -TOLERANCE)[market.offers.item]
    data: Preferences = market.term_data[PREFERRED]
    data = data._replace(is_preferred=data.is_preferred & ~is_scarce, is_other=data.is_other & ~is_scarce)
    return with_others_held_back(
        replace(needs, market=replace(market, term_data={**market.term_data, PREFERRED: data}))
    )


def needs_of(problem: Production, start: Floats) -> Replenishment:
    """The problem of buying for this schedule."""
    shop = problem.shop
    return problem.buying(shop.day_at(start[shop.consumes.operation]), _bought(shop, start))


def _latest_starts(shop: Shop, start: Floats) -> Floats:
    """In the same sequence, with no operation any later past its due time, or past the horizon if it has none."""
    operations, (before, after, lag), uses, made = shop.operations, shop.precedences, shop.consumes, shop.produces
    end, rank = start + operations.duration, np.argsort(shop.topological_order)
    latest = np.maximum(end, np.where(np.isfinite(operations.due), operations.due, shop.horizon)) - operations.duration
    busy_from, used_from = np.full(len(shop.machine_names), np.inf), np.full(len(shop.item_names), np.inf)
    for each in np.lexsort((rank, end, start))[::-1].tolist():
        arcs, output, used = (slice(*np.searchsorted(rows, [each, each + 1])) for rows in (before, made[0], uses[0]))
        waiting = np.append(latest[after[arcs]] - lag[arcs], used_from[made.item[output]] - made.delay[output])
        until = waiting.min(initial=busy_from[operations.machine[each]])
        latest[each] = max(start[each], min(latest[each], until - operations.duration[each]))
        busy_from[operations.machine[each]] = latest[each]
        np.minimum.at(used_from, uses.item[used], latest[each])
    return latest


def _bought(shop: Shop, start: Floats) -> Floats:
    """By row of `shop.consumes`: what stock, open orders and output leave to be bought for it."""
    uses, made, supply = shop.consumes, shop.produces, shop.supply
    item = np.concatenate([uses.item, made.item, supply.item])
    time = np.concatenate([start[uses.operation] + TOLERANCE, shop.output_ready(start), supply.time])
    order = np.lexsort((time, item))
    owed = running_sum(item[order], np.concatenate([uses.quantity, -made.quantity, -supply.quantity])[order])
    bought, total = np.zeros(len(uses.item)), np.zeros(len(shop.item_names))
    for row, level in zip(order.tolist(), owed.tolist(), strict=True):
        if row < len(bought) and level > total[item[row]]:
            bought[row], total[item[row]] = level - total[item[row]], level
    return bought
