"""The lots in which a subcontracted item is ordered. They are fixed before solving, as its components follow them."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints, sum_by
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.problems.market.model import TOLERANCE
from erpplan.problems.purchasing.build import holding_cost
from erpplan.problems.terms.order_values import minimums
from erpplan.tables.yes_no import is_yes


class _Line(NamedTuple):
    offer: int
    day: int
    quantity: float


class Subcontractor:
    """A lot takes in later needs while holding them costs less than another order: part-period balancing."""

    def __init__(self, catalogue: SiteCatalogue, lead: Ints) -> None:
        """`lead` is by item: how soon more of it can be had."""
        self._market, self._dates, offers = catalogue.market, catalogue.dates, catalogue.market.offers
        holding, bill = holding_cost(catalogue, catalogue.tables.settings.holding_rate), catalogue.tables["bom"]
        parent, part = (numbers_of(bill[name], self._market.item_names) for name in ("parent", "component"))
        is_known = (parent >= 0) & (part >= 0)
        parent, part, each = parent[is_known], part[is_known], floats(bill["quantity"])[is_known]
        # The subcontractor's price is for the work alone, but the components are held inside the item.
        self._holding = np.maximum(holding, sum_by(parent, each * holding[part], len(holding)))
        self._components_day = np.zeros(len(holding), np.int64)
        np.maximum.at(self._components_day, parent, lead[part])
        self._fixed = offers.line_cost + self._market.suppliers.order_cost[offers.supplier]
        for_value = minimums(self._market)[offers.supplier] / np.where(offers.price > 0, offers.price, np.inf)
        self._least = np.maximum(offers.minimum, np.minimum(for_value, offers.maximum))
        self._is_other = ~is_yes("offers", catalogue.offers["preferred"])
        life = catalogue.items["shelf_life_days"]
        self._keeps = life.fillna(np.inf).to_numpy(np.float64)

    def lots(self, item: int, day: Ints, needs: Floats) -> tuple[Ints, Floats, Ints]:
        """The day on which each can be used, its quantity and its order day; none if no offer delivers."""
        market, lines, left, place = self._market, dict[int, _Line](), 0.0, 0
        own = np.arange(market.offer_start[item], market.offer_start[item + 1])
        own = own[market.first_delivery[own] < market.calendar.days]
        while len(own) and place < len(day):
            if (need := needs[place] - left) <= TOLERANCE:
                left, place = -need, place + 1
                continue
            after = place + self._gathered(item, self._cheapest(own, day[place], need), day[place:], needs[place:])
            need += needs[place + 1 : after].sum()
            added = self._add(lines, self._cheapest(own, day[place], need))
            left, place = max(added - need, 0), after
        offer, usable, quantity = (np.array([lines[key][n] for key in sorted(lines)]) for n in range(3))
        offer, usable = offer.astype(np.int64), usable.astype(np.int64)
        return usable, quantity, np.maximum(self._dates.order_day(offer, market.arrival(offer, usable)), 0)

    def _cheapest(self, own: Ints, due: int, need: float) -> _Line:
        """Of those that come in time, or else soonest.

        Like a solver's line it comes on its period's first day, unless components could not be had by then.
        """
        market, offers, patterns = self._market, self._market.offers, self._market.day_patterns
        latest = np.minimum(due, offers.last_day[own])
        last = market.last_delivery(own, latest)
        on_period = patterns.period_day[patterns.pattern[own], last]
        is_early = self._dates.order_day(own, market.arrival(own, on_period)) < self._components_day[offers.item[own]]
        on_period = np.where(is_early, last, on_period)
        day = np.where(latest >= market.calendar.days, latest, np.maximum(market.first_delivery[own], on_period))
        quantity = np.ceil(np.maximum(need, self._least[own]) / offers.step[own] - 1e-9) * offers.step[own]
        cost = (
            quantity * offers.price[own] + self._fixed[own] + quantity * self._holding[offers.item[own]] * (due - day)
        )
        best = np.lexsort((cost, quantity > offers.maximum[own], self._is_other[own], np.maximum(day - due, 0)))[0]
        return _Line(own[best], day[best], quantity[best])

    def _gathered(self, item: int, line: _Line, day: Ints, needs: Floats) -> int:
        """How many of the needs the line is for."""
        calendar = self._market.calendar
        held = np.cumsum(needs[1:] * np.maximum(day[1:] - line.day, 0)) * self._holding[item]
        period = np.append(calendar.period, -1)[np.minimum([line.day, *day[1:]], calendar.days)]
        pays = (held < self._fixed[line.offer]) & (day[1:] - line.day <= self._keeps[item])
        joins = (day[1:] <= line.day) | ((pays | (period[1:] == period[0])) & (day[1:] < calendar.days))
        return 1 + int(np.argmin(np.append(joins, False)))

    def _add(self, lines: dict[int, _Line], line: _Line) -> float:
        """What is over the offer's largest line comes on the nearest free days, earlier ones first. Returns the sum."""
        market, (offer, day, wanted), added = self._market, line, 0.0
        if day >= market.calendar.days:
            lines[day] = line._replace(quantity=wanted + (lines[day].quantity if day in lines else 0))
            return wanted
        days = np.arange(market.calendar.days)
        days = days[market.can_deliver(np.full(len(days), offer), days)]
        for free in (each for each in (*days[days <= day][::-1], *days[days > day]) if each not in lines):
            size = np.clip(wanted - added, market.offers.minimum[offer], market.offers.maximum[offer])
            lines[free], added = _Line(offer, free, size), added + size
            if added >= wanted - TOLERANCE:
                break
        return added
