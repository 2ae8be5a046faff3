"""A target that takes input tables in batches, and can store orders in the same transaction."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass

import pandas as pd

from erpplan.orders.book import OrderBook


@dataclass(frozen=True)
class RowCounts:
    """What `sync` did to a table. Only a row with a key can be `changed`; any other is removed and added."""

    added: int = 0
    changed: int = 0
    removed: int = 0
    unchanged: int = 0


class TableWriter(ABC):
    book: OrderBook | None = None
    """The target's orders, if writing them joins the writer's transaction."""

    @abstractmethod
    def transaction(
        self, tables: Collection[str], *, with_orders: bool, dry_run: bool
    ) -> AbstractContextManager[object]:
        """All or none, for the input tables of these names. In a dry run nothing is created or changed."""

    @abstractmethod
    def held(self) -> Collection[str]:
        """The input tables that earlier syncs made."""

    @abstractmethod
    def replace(self, table: str, batches: Iterable[pd.DataFrame]) -> RowCounts:
        """Make these validated rows the table's content."""
