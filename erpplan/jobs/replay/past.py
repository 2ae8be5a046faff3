"""One site's past: what was sold, and on what terms it could have been bought."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, sum_by
from erpplan.jobs.replay.timeline import Timeline
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.problems.market.model import lowest_price
from erpplan.problems.purchasing.build import build_catalogue, holding_cost
from erpplan.tables import Tables
from erpplan.tables.plan_rows import COMMITTED_COLUMNS, empty_rows

DAYS_PAST_LEAD_TIME = 28
"""The least that the horizon reaches past the longest lead time and a review period."""


class Past:
    """Arrays are by item, in the market's order. Day 0 of the market is the replay's first."""

    def __init__(self, site: str, tables: Tables, timeline: Timeline) -> None:
        """`tables` are those that `selected` gives."""
        self.site, self.timeline = site, timeline
        # The simulation chases no order, so the plan must not count on that.
        fixed = {"history_period": timeline.period, "review_days": round(timeline.review_days), "expedite_days": 0}
        self.tables = _with_settings(tables, as_of=timeline.starts[0].item(), **fixed)
        lead = _catalogue(self.tables).market.offers.lead_days
        needed = int(lead[lead < NEVER].max(initial=0) + timeline.review_days) + DAYS_PAST_LEAD_TIME
        self.tables = _with_settings(self.tables, horizon_days=max(tables.settings.horizon_days, needed))
        self._catalogue = _catalogue(self.tables)
        self.market, self.count = self._catalogue.market, len(self._catalogue.items)
        self.soonest = int(lead.min())
        """No order comes in fewer days."""
        self.receipt_days: Ints = self.column("receipt_days").astype(np.int64)
        self.holding = holding_cost(self._catalogue, tables.settings.holding_rate)
        self.price: Floats = np.nan_to_num(lowest_price(self.market), posinf=0)

    @property
    def names(self) -> pd.DataFrame:
        return self._catalogue.items[["item", "name"]].reset_index(drop=True)

    def column(self, name: str) -> Floats:
        """Of `items`; NaN is empty."""
        return floats(self._catalogue.items[name])

    @cached_property
    def demand(self) -> Floats:
        """By period and item. A return counts only against its own period, so that it changes no earlier one."""
        rows, count = self.tables["history"], self.timeline.count
        period = np.searchsorted(self.timeline.starts, rows["date"].to_numpy("datetime64[D]"), "right") - 1
        inside = (period >= 0) & (period < count)
        cell = period[inside] * self.count + numbers_of(rows["item"][inside], self.market.item_names)
        return sum_by(cell, floats(rows["quantity"])[inside], count * self.count).reshape(count, -1).round(9).clip(0)

    @cached_property
    def is_first_choice(self) -> Bools:
        """By offer: it is preferred, or its item has no preferred offer."""
        item, preferred = self.market.offers.item, (self._catalogue.offers["preferred"] == "yes").to_numpy()
        return preferred | ~np.isin(item, item[preferred])

    @cached_property
    def reach(self) -> Ints:
        """The first day on which an order could be used."""
        first = np.full(self.count, NEVER)
        np.minimum.at(first, self.market.offers.item, self.waits(0))
        return first

    def waits(self, review: int) -> Ints:
        """By offer: the days from a review until what is ordered then could be used, or NEVER."""
        market = _catalogue(self._dated(review)).market if review else self.market
        return np.where(market.first_delivery < market.calendar.days, market.first_delivery, NEVER)

    def on(self, review: int) -> Tables:
        """With nothing that happened from that morning on, and with no stock or open orders."""
        tables = self._dated(review)
        today, history, out = pd.Timestamp(tables.settings.as_of), tables["history"], tables["stockouts"]
        yesterday, out = today - pd.Timedelta(days=1), out[~(out["valid_from"] >= today)]
        frames = {name: rows for name, rows in tables.given.items() if name not in ("stock", "open_orders")}
        frames["history"] = history[history["date"] < today]
        frames["stockouts"] = out.assign(valid_to=out["valid_to"].where(out["valid_to"] < today, yesterday))
        return replace(tables, given=frames)

    def _dated(self, review: int) -> Tables:
        return _with_settings(self.tables, as_of=self.timeline.starts[self.timeline.reviews[review]].item())


def _with_settings(tables: Tables, **settings: object) -> Tables:
    return replace(tables, settings=tables.settings.model_copy(update=settings))


def _catalogue(tables: Tables) -> SiteCatalogue:
    return build_catalogue("replenishment", tables, empty_rows(COMMITTED_COLUMNS))
