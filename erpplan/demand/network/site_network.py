"""One site's part of the netted network. Its items are numbered as in its market, and its nodes as in the whole."""

from functools import cached_property

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Ints, joined, take
from erpplan.demand.network.dated import Dated, dated, in_order, net_change
from erpplan.demand.network.pegging import DemandPegging
from erpplan.demand.network.structure import MAKE, SUBCONTRACT, TRANSFER
from erpplan.demand.network.whole import Network


class SiteNetwork:
    def __init__(self, whole: Network, site: int, demand: pd.DataFrame, days: int) -> None:
        """`demand` are the site's own rows, each with its `node`."""
        structure, explosion, self._days = whole.structure, whole.explosion, days
        self.whole, self.site, self.first = whole, site, int(structure.first[site])
        self.items = take(structure.items, np.arange(self.first, structure.first[site + 1]))
        self.way = self.items.way
        self.has_lots = self.way > SUBCONTRACT
        """By item: whether lots meet its needs, and not a solver's lines."""
        self._demand, lots, moves = demand, self._own(explosion.lots), explosion.moves
        self.lots = take(lots, self.has_lots[lots.item])
        self.subcontracted = take(lots, ~self.has_lots[lots.item])
        leaving = take(moves.leaving, structure.items.site[moves.source] == site).shifted(-self.first)
        self.dependent = in_order(joined([self._own(explosion.dependent), leaving]))
        """The demand of lots, here or at other sites, and of what is moved away."""
        self.moves = take(moves._replace(item=moves.item - self.first), structure.items.site[moves.item] == site)
        """Those that arrive. Their sources keep the network's numbers."""

    def _own(self, rows: Dated) -> Dated:
        return rows.of_site(self.first, self.first + len(self.way))

    @property
    def pegging(self) -> DemandPegging:
        return self.whole.pegging

    def backlog_node(self, item: Ints) -> Ints:
        return self.whole.row_count + self.first + item

    def name_of(self, item: int) -> str:
        """Of an item by the network's number: `BIKE`, or `BIKE at shop` if it is not this site's."""
        structure = self.whole.structure
        name, site = structure.items.name[item], structure.items.site[item]
        return name if site == self.site else f"{name} at {structure.sites[site]}"

    @cached_property
    def orders(self) -> Dated:
        """The make orders: the lots that start inside the horizon, soonest first."""
        return self._starting(MAKE)

    @cached_property
    def transfers(self) -> Dated:
        """Likewise the lots that come over supply lanes."""
        return self._starting(TRANSFER)

    def _starting(self, way: int) -> Dated:
        lots = take(self.lots, (self.way[self.lots.item] == way) & (self.start_day(self.lots) < self._days))
        return take(lots, np.argsort(self.planned_start(lots), kind="stable"))

    def start_day(self, lots: Dated) -> Ints:
        """Negative where a lot should have started already."""
        return self.whole.explosion.start[lots.node]

    def planned_start(self, lots: Dated) -> Ints:
        return self.whole.structure.possible_start(self.first + lots.item, self.start_day(lots))

    def is_late(self, lots: Dated) -> Bools:
        """Refilling a safety stock is always due at once, and keeps nobody waiting."""
        is_late = (self.start_day(lots) < 0) & (self.whole.most_late[self.first + lots.item] > 0)
        return is_late & self.pegging.is_waited_for(lots.node)

    def given(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows of demand or supply, without the demand that lots have added."""
        return rows[rows["node"] < self.whole.row_count] if "node" in rows else rows

    def first_days(self, rows: pd.DataFrame) -> Ints:
        """For the source's own rows of demand or supply: the day from which each bears on the plan."""
        item, day, *_ = dated(self.given(rows))
        return day - (self.items.lead * self.has_lots)[item]

    def all_demand(self) -> pd.DataFrame:
        """By item and day, each row with its `node`."""
        own, added = self._demand, self.dependent
        both = joined([dated(own)._replace(node=own["node"].to_numpy(np.int64)), added])
        order = np.argsort(both.key, kind="stable")
        number, day, quantity, node = take(both, order)
        reference = np.append(own["reference"].to_numpy(object), np.full(len(added.day), "", object))[order]
        is_committed = np.append(own["is_committed"].to_numpy(bool), np.zeros(len(added.day), bool))[order]
        due = np.append(own["due"], added.day)[order]
        columns = {"quantity": quantity, "number": number, "due": due, "day": day, "node": node}
        cells = {"is_committed": is_committed, "reference": pd.Series(reference, dtype=object)}
        return pd.DataFrame({**columns, **cells}, copy=False)

    @cached_property
    def net_change(self) -> Dated:
        """By item with lots, and day: its lot less its demand. What comes for the day's demand is never stored."""
        demand = joined([dated(self._demand), self.dependent])
        changes = net_change(self.lots, take(demand, self.has_lots[demand.item]))
        return take(changes, changes.quantity != 0)
