"""A target that takes input tables row by row, and can store orders in the same transaction."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager

import pandas as pd

from erpplan.orders.book import OrderBook


class TableWriter(ABC):
    """The host finds the rows that differ. Frames are typed like those of `Tables.given`."""

    book: OrderBook | None = None
    """The target's orders, if writing them joins the writer's transaction."""

    @abstractmethod
    def lock(self) -> AbstractContextManager[object]:
        """Keep other syncs out, or raise `LockedError`."""

    @abstractmethod
    def transaction(
        self, tables: Collection[str], *, with_orders: bool, dry_run: bool
    ) -> AbstractContextManager[Collection[str]]:
        """All or none. Creates the missing `tables` unless in a dry run, and yields the names of all its own.

        Raises `InputError` if one of `tables` is someone else's.
        """

    @abstractmethod
    def stored(self, table: str) -> Iterator[pd.DataFrame]:
        """The table's rows in batches and in order, indexed by whole numbers that name them."""

    @abstractmethod
    def add(self, table: str, rows: pd.DataFrame) -> None:
        """After the rows that are there."""

    @abstractmethod
    def change(self, table: str, rows: pd.DataFrame) -> None:
        """Overwrite the rows that the index names."""

    @abstractmethod
    def remove(self, table: str, rows: Collection[int]) -> None: ...
