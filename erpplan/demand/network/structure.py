"""The graph of sites that lanes join: how each item is supplied at each site, and in which order they are netted.

An *item* here is an item at a site. Each site's items are numbered in a row, in its market's order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, Texts, joined, ranges, take
from erpplan.demand.network.edges import ABSENT, BILL, LANE, SUCCESSOR, Edges, levels
from erpplan.demand.network.working_days import WorkingDays
from erpplan.demand.site_input import SiteInput
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import floats, numbers_of, texts
from erpplan.problems.market.model import Market

BUY, SUBCONTRACT, MAKE, TRANSFER, REPLACE = range(5)
"""The ways of supply. A solver plans the first two, and lots meet the others' needs."""


class Supplies(NamedTuple):
    """By item."""

    name: Texts
    site: Ints
    way: Ints
    lead: Ints
    """The first day on which more of it can be used; NEVER if it is bought and no offer delivers."""
    receipt_days: Ints
    from_site: Texts
    """Of its supply lane, as are the next three."""
    source: Ints
    """The same item there; ABSENT if there is no lane, or that site has failed."""
    lane_days: Ints
    lane_cost: Floats


@dataclass(frozen=True, eq=False)
class Structure:
    sites: list[str]
    first: Ints
    """A site's items are `first[site]` up to `first[site + 1]`."""
    items: Supplies
    edges: Edges
    """Sorted by parent."""
    level: Ints
    """The low-level code: deeper than that of every item that draws on it. What is bought has the deepest."""
    working: WorkingDays

    @cached_property
    def is_netted(self) -> Bools:
        """Whether its needs lead to others."""
        return self.items.way != BUY

    @cached_property
    def start(self) -> Ints:
        """An item's edges are `start[item]` up to `start[item + 1]`."""
        return np.searchsorted(self.edges.parent, np.arange(len(self.level) + 1))

    def at(self, site: int) -> slice:
        return slice(self.first[site], self.first[site + 1])

    def latest_start(self, item: Ints, day: Ints) -> Ints:
        """For lots that are to be used on these days. Negative where that is past."""
        items = self.items
        start, is_shipped = day - items.lead[item], items.way[item] == TRANSFER
        item, day = item[is_shipped], day[is_shipped]
        start[is_shipped] = self.working.ship_day(day - items.receipt_days[item], items.lane_days[item])
        return start

    def possible_start(self, item: Ints, start: Ints) -> Ints:
        """A lot that should have started does so today, and such a transfer on the first working day."""
        return np.maximum(start, self.working.first * (self.items.way[item] == TRANSFER))

    def valid_rows(self, item: Ints, day: Ints) -> tuple[Ints, Ints]:
        """The edges of lots that start on these days: pairs of a lot's position and an edge."""
        lot, row = ranges(self.start[item], self.start[item + 1] - self.start[item])
        valid = (self.edges.first_day[row] <= day[lot]) & (day[lot] <= self.edges.last_day[row])
        return lot[valid], row[valid]


def can_be_ordered(market: Market) -> Bools:
    """By offer: on some day of the horizon."""
    offers = market.offers
    return offers.unexpired & (offers.first_day - offers.lead_days < market.calendar.days)


def build_structure(sites: Sequence[SiteInput]) -> Structure:
    """A lane from a site that is not among `sites` leads nowhere."""
    first = np.cumsum([0, *(len(site.opening) for site in sites)])
    numbers = {site.name: (first[place], site.catalogue.market.item_names) for place, site in enumerate(sites)}
    working = WorkingDays.from_tables(sites[0].catalogue.tables)
    items = joined([_supplies(site, place, numbers, working) for place, site in enumerate(sites)])
    edges = joined([part for place, site in enumerate(sites) for part in _edges(site, first[place], items, numbers)])
    # Sorted by quantity too, so that the order of a source's rows cannot change a sum's last digit.
    edges = take(edges, np.lexsort((edges.quantity, edges.item, edges.parent)))
    names = [site.name for site in sites]
    level = levels(take(edges, edges.item != ABSENT), items.name, np.array(names, object)[items.site])
    level[items.way == BUY] = level[items.way != BUY].max(initial=-1) + 1
    return Structure(names, first, items, edges, level, working)


_Numbers = dict[str, tuple[int, Texts]]
"""By site: the number of its first item, and the names of all."""


def _numbered(cells: pd.Series, first: int, names: Texts) -> Ints:
    number = numbers_of(cells, names)
    return np.where(number < 0, ABSENT, first + number)


def _supplies(site: SiteInput, place: int, numbers: _Numbers, working: WorkingDays) -> Supplies:
    market, items = site.catalogue.market, site.catalogue.items
    count, lanes = len(items), site.routes.reindex(items["item"])
    from_site, stated = texts(lanes["from_site"].fillna("")), texts(items["supply"])
    is_made = items["item"].isin(site.catalogue.tables["bom"]["parent"]).to_numpy() & (stated == "")
    is_made[market.offers.item[can_be_ordered(market)]] = False
    choices = [
        texts(items["replaced_by"]) != "",
        from_site != "",
        is_made | (stated == "make"),
        stated == "subcontract",
    ]
    way = np.select(choices, [REPLACE, TRANSFER, MAKE, SUBCONTRACT], BUY)
    source = np.full(count, ABSENT)
    for name in numbers.keys() & set(site.routes["from_site"]):
        source[from_site == name] = _numbered(items["item"][from_site == name], *numbers[name])
    make_days, receipt_days, lane_days = (
        floats(days.fillna(0).clip(upper=NEVER // 4)).astype(np.int64)
        for days in (items["make_days"], items["receipt_days"], lanes["days"])
    )
    delivery, can = np.full(count, NEVER), market.first_delivery < market.calendar.days
    np.minimum.at(delivery, market.offers.item[can], market.first_delivery[can])
    shipped = working.arrival(0, lane_days) + receipt_days
    lead = np.select([way == MAKE, way == TRANSFER, way == REPLACE], [make_days, shipped, 0], delivery)
    of_lane = from_site, source, lane_days, floats(lanes["unit_cost"].fillna(0))
    return Supplies(market.item_names, np.full(count, place), way, lead, receipt_days, *of_lane)


def _edges(site: SiteInput, first: int, every: Supplies, numbers: _Numbers) -> Iterator[Edges]:
    market, tables, items = site.catalogue.market, site.catalogue.tables, site.catalogue.items
    names, rows, skipped = market.item_names, tables["bom"], list(tables.skipped)
    parent, component = (_numbered(rows[column], first, names) for column in ("parent", "component"))
    bill = Edges(
        parent,
        component,
        texts(rows["component"]),
        floats(rows["quantity"] * (1 + rows["scrap"])),
        *market.calendar.window_of(rows),
        rows["component"].isin(skipped).to_numpy(),
        np.full(len(rows), BILL),
        rows.index.to_numpy(np.int64),
    )
    yield take(bill, (parent != ABSENT) & (bill.last_day >= 0) & (np.append(every.way, BUY)[parent] <= MAKE))

    number = first + np.arange(len(names))
    own, successor = take(every, number), items["replaced_by"]
    lane_row = floats(site.routes["row"].reindex(items["item"]).fillna(0)).astype(np.int64)
    has_failed = ~pd.Series(own.from_site).isin(list(numbers)).to_numpy()
    lanes = Edges.one_for_one(number, own.source, own.name, has_failed, LANE, lane_row)
    yield take(lanes, own.way == TRANSFER)
    # What is left of a replaced item at the supplying site is used up too, so that site's is netted first.
    runs_out = (own.way == REPLACE) & (np.append(every.way, BUY)[own.source] == REPLACE)
    yield take(lanes._replace(parent=own.source, item=number, quantity=np.zeros(len(names))), runs_out)
    is_skipped, row = np.zeros(len(names), bool), items.index.to_numpy(np.int64)
    replacing = Edges.one_for_one(
        number, _numbered(successor, first, names), texts(successor), is_skipped, SUCCESSOR, row
    )
    yield take(replacing, own.way == REPLACE)
