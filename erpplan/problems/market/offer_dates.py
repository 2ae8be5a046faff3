"""Between the day on which a line is ordered, the day on which it arrives, and the day from which it can be used."""

from functools import cached_property

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Ints
from erpplan.problems.market.calendar import NEVER, Calendar
from erpplan.problems.market.supplier_calendars import SupplierCalendars


class OfferDates:
    """Arrays are by offer."""

    def __init__(self, rows: pd.DataFrame, supplier: Ints, calendar: Calendar, calendars: SupplierCalendars) -> None:
        """`rows` are the offers, each with its item's `receipt_days`."""
        self.supplier, self.calendars = supplier, calendars
        self.valid_from, self.valid_to = calendar.window_of(rows)
        self.receipt_days = rows["receipt_days"].clip(upper=NEVER).to_numpy(np.int64)
        self._keeps_day = np.broadcast_to(rows.get("is_subcontracted", False), len(rows))
        working_days = rows["lead_working_days"].astype("float64").clip(upper=NEVER)
        self._counts_working = working_days.notna().to_numpy() & (working_days > 0).to_numpy()
        self._lead = working_days.fillna(rows["lead_days"].astype("float64")).to_numpy().astype(np.int64)

    @cached_property
    def window(self) -> tuple[Ints, Ints, Ints]:
        """`Offers.lead_days`, `first_day` and `last_day`.

        A later delivery is never ordered sooner, so the deliveries that are ordered while an offer is valid are one
        run of days.
        """
        soonest, first = self._ready(np.zeros_like(self.valid_from)), self._ready(self.valid_from)
        by_order_days = self.calendars.has_order_days[self.supplier] | self._counts_working
        after = self._ready(np.maximum(self.valid_to + 1, 0))
        last = np.where(by_order_days & (self.valid_to >= 0), after - 1, self.valid_to + self._lead)
        # An offer that ends before the first order day is of no use, but has not expired: it still prices its item.
        missed = (self.valid_to >= 0) & (last < soonest)
        first, last = np.where(missed, np.maximum(first, soonest + 1), first), np.where(missed, soonest, last)
        first = np.where(self.calendars.next_delivery(self.supplier, soonest) == NEVER, first + NEVER, first)
        return soonest + self.receipt_days, first + self.receipt_days, last + self.receipt_days

    def delivers_within(self, days: int | None) -> Bools:
        """Whether a line can be used within that many days; with None, whether one can be ordered at once."""
        soonest, first, last = self.window
        if days is None:
            return (first == soonest) & (last >= soonest)
        usable = self.calendars.next_delivery(self.supplier, first - self.receipt_days) + self.receipt_days
        return (usable <= last) & (usable < days)

    def order_day(self, offer: Ints, arrival: Ints) -> Ints:
        """By line: the last day on which its supplier takes orders and that leaves the lead time."""
        supplier, lead, counted = self.supplier[offer], self._lead[offer], self._counts_working[offer]
        latest = arrival - lead
        latest[counted] = self.calendars.working_days_on(supplier[counted], arrival[counted], 1 - lead[counted]) - 1
        return self.calendars.last_order(supplier, latest)

    def purchase_orders(self, offer: Ints, arrival: Ints, delivery: Ints) -> tuple[Ints, Ints]:
        """By line: a number for its purchase order, and that order's day. `delivery` numbers the lines from 0.

        An order takes the earliest day of the delivery's lines, and every line whose offer is valid by then. That
        makes the fewest orders. A subcontracted line keeps its own day, as its components are not there sooner.
        """
        latest, count = self.order_day(offer, arrival), int(delivery.max(initial=0)) + 1
        number, placed, left = delivery.copy(), latest.copy(), np.arange(len(offer))
        while len(left):
            earliest = np.full(count, np.iinfo(np.int64).max)
            np.minimum.at(earliest, delivery[left], latest[left])
            placed[left] = earliest[delivery[left]]
            cannot = (self.valid_from[offer[left]] > placed[left]) | self._keeps_day[offer[left]]
            left = left[cannot & (latest[left] > placed[left])]
            number[left] += count
        return number, placed

    def _ready(self, day: Ints) -> Ints:
        """The end of the lead time of an order that is placed as soon as it can be from this day."""
        placed, counted = self.calendars.next_order(self.supplier, day), self._counts_working
        ready = placed + self._lead
        ready[counted] = self.calendars.working_days_on(self.supplier[counted], placed[counted], self._lead[counted])
        return ready
