"""The reasons for the winning bids."""

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, Ints, take
from erpplan.core.reasons import Reasons
from erpplan.core.wording import moments, money, names
from erpplan.problems.market.catalogue import numbers_of
from erpplan.problems.market.offer_lines import CENT, NONE, Score, best_in_ranges, supplier_labels
from erpplan.problems.scheduling.bidding import Bidding, BidPlan
from erpplan.problems.scheduling.shop import ANY_OPERATION, TOLERANCE
from erpplan.problems.site import Site
from erpplan.reporting.reasons.alternatives import say_difference
from erpplan.reporting.reasons.materials import MaterialPegging, say_operations


def explain(site: Site[Bidding, BidPlan], rows: pd.DataFrame, schedule: pd.DataFrame) -> Reasons:
    problem, reasons = site.problem, Reasons(len(rows))
    shop, bids, won = problem.shop, problem.bids, numbers_of(rows["offer"], problem.bids.name)
    pegging = say_operations(reasons, shop, site.decisions(rows, schedule).start, problem.arrivals(won))
    reasons.say(bids.quantity[won] > pegging.cover.quantity + 10 * TOLERANCE, " A bid is taken whole.")
    losers = _Losers(problem, won, pegging)
    other, late = losers.next_best(), losers.cheaper_but_late()
    extra, currency = losers.cost[other] - losers.cost[won], site.tables.settings.currency
    reasons.say(other == NONE, " No other bid brings enough by then.")
    supplier = names(bids.supplier[other], supplier_labels(site.tables, problem.supplier_names))
    template = " Next best: bid {} of {} at {}"
    reasons.say(other != NONE, template, names(other, bids.name), supplier, money(bids.price[other]))
    reasons.say((other != NONE) & (np.abs(extra - bids.price[other] + bids.price[won]) >= CENT), ", with holding,")
    say_difference(reasons, other != NONE, extra, currency)
    reasons.say((other != NONE) & (extra <= -CENT), " for this line alone.")
    arrival = moments(shop.moment_of(bids.delivery[late]), shop.as_of)
    template = " Bid {} asks only {}, but would hold up the work until {}."
    reasons.say(late != NONE, template, names(late, bids.name), money(bids.price[late]), arrival)
    return reasons


class _Losers:
    """The bids that were not taken, as replacements for those that were."""

    def __init__(self, problem: Bidding, won: Ints, pegging: MaterialPegging) -> None:
        shop, bids = problem.shop, problem.bids
        self._won, self._used, self._needed_at = take(bids, won), pegging.cover.quantity, pegging.needed_at
        self._numbers = np.setdiff1d(np.arange(len(bids.item)), won)
        self._bids, self._item_count = take(bids, self._numbers), len(shop.item_names)
        only_user = np.append(pegging.operation, ANY_OPERATION)[pegging.cover.first]
        self._operation = np.where(pegging.cover.rows == 1, only_user, ANY_OPERATION)
        # Held to the horizon's end: what use takes off that is the same whichever bid supplies it.
        self.cost = bids.price + problem.carrying_cost * bids.quantity

    def next_best(self) -> Ints:
        bids, cost = self._bids, self.cost[self._numbers]

        def in_time(line: Ints, bid: Ints) -> Floats:
            return np.where(bids.delivery[bid] <= self._needed_at[line] + TOLERANCE, cost[bid], np.inf)

        return self._best(in_time)

    def cheaper_but_late(self) -> Ints:
        bids = self._bids

        def delivery(line: Ints, bid: Ints) -> Floats:
            late = bids.delivery[bid] > self._needed_at[line] + TOLERANCE
            return np.where(late & (bids.price[bid] < self._won.price[line]), bids.delivery[bid], np.inf)

        return self._best(delivery)

    def _best(self, score: Score) -> Ints:
        """By line: the best large enough bid that is unreserved, or reserved for the one operation that it feeds."""
        pool = self._bids.operation * self._item_count + self._bids.item
        best, least = np.full(len(self._used), NONE), np.full(len(self._used), np.inf)

        def if_enough(line: Ints, bid: Ints) -> Floats:
            return np.where(self._bids.quantity[bid] >= self._used[line] - TOLERANCE, score(line, bid), np.inf)

        for operation in (self._operation, ANY_OPERATION):
            wanted = operation * self._item_count + self._won.item
            found = best_in_ranges(np.searchsorted(pool, wanted), np.searchsorted(pool, wanted, "right"), if_enough)
            line = np.flatnonzero(found != NONE)
            line = line[score(line, found[line]) < least[line]]
            best[line], least[line] = self._numbers[found[line]], score(line, found[line])
        return best
