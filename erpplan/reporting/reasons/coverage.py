"""Which demand each line of a replenishment plan covers."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints, Texts, ranges, running_sum
from erpplan.demand.site import ReplenishmentSite
from erpplan.problems.market.model import Purchases
from erpplan.problems.terms.shelf_life import spoilt
from erpplan.reporting.reasons.pegging import Cover, NeedQueue

BACKLOG = "negative stock"


class Coverage(NamedTuple):
    needs: NeedQueue
    reference: Texts
    """By need."""
    node: Ints
    """By need, where there is a network: its node in the explosion."""
    cover: Cover
    """By line, as are the rest. The demand covered, `safety` and `spare` add up to what does not expire."""
    safety: Floats
    spare: Floats

    def parts(self, lines: Ints) -> tuple[Ints, Ints, Floats]:
        """Each pair of one of these lines and a need that it covers, with the quantity."""
        place, need = ranges(self.cover.first[lines], self.cover.rows[lines])
        line = lines[place]
        return line, need, self.needs.share(need, self.cover.start[line], self.cover.end[line])


def find_coverage(site: ReplenishmentSite, lines: Purchases) -> Coverage:
    """Supplies serve demand in the order of their arrival.

    Each holds back the safety stock or the buffer, unless demand needs that before the next one comes.
    """
    problem, opening = site.problem, np.maximum(site.flows.opening, 0)
    needs, reference, node = _needs(site)
    coming = site.flows.supply[site.flows.supply["day"] < problem.days]
    item = np.concatenate([coming["number"], problem.market.offers.item[lines.offer]])
    day, quantity = np.concatenate([coming["day"], lines.day]), np.concatenate([coming["quantity"], lines.quantity])
    share, dated, lost = spoilt(problem.market, lines)
    opening = np.maximum(0, opening - lost - share[:, 0] * np.maximum(0, opening - dated))
    quantity = quantity * (1 - share[item, day])
    usable = quantity[len(coming) :]
    order = np.argsort(item * problem.days + day, kind="stable")
    item, day, quantity = item[order], day[order], quantity[order]
    next_day = np.where(np.append(item[1:], -1) == item, np.roll(day, -1), problem.days)
    received, safety = opening[item] + running_sum(item, quantity), problem.items.safety_stock[item]
    if site.uncertain:
        safety = site.uncertain.buffer[item, next_day - 1].round()
    start = np.clip(needs.before(item, day), received - quantity - safety, received - quantity)
    end = np.clip(needs.before(item, next_day), received - safety, received)
    own = np.argsort(order)[len(coming) :]
    cover = needs.cover(item[own], start[own], np.minimum(end, start + quantity)[own])
    rest = np.maximum(usable - cover.quantity, 0)
    kept = np.clip(usable - (end - start)[own], 0, rest)
    return Coverage(needs, reference, node, cover, kept, rest - kept)


def _needs(site: ReplenishmentSite) -> tuple[NeedQueue, Texts, Ints]:
    """Negative stock waits ahead of all demand. Overdue demand is due on day 0."""
    demand, opening, network = site.flows.demand, site.flows.opening, site.flows.network
    demand = demand[~network.has_lots[demand["number"]]] if network else demand
    demand, owed = demand[demand["day"] < site.problem.days], np.flatnonzero(opening < 0)
    place = np.searchsorted(demand["number"], owed)
    item = np.insert(demand["number"].to_numpy(np.int64), place, owed)
    day = np.insert(demand["day"].to_numpy(np.int64), place, 0)
    quantity = np.insert(demand["quantity"].to_numpy(np.float64), place, -opening[owed])
    node = np.insert(demand["node"].to_numpy(np.int64), place, network.backlog_node(owed)) if network else item[:0]
    return NeedQueue(item, day, quantity), np.insert(demand["reference"].to_numpy(object), place, BACKLOG), node
