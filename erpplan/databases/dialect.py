"""What differs between database products."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from enum import Enum, auto

import pandas as pd
import sqlalchemy as sa

from erpplan.databases.cells import driver_rows

LONGEST_CONNECT = 10.0  # a server that is up answers at once, however long its queries take
LOCK_PATIENCE = 1.0
"""Seconds. A server needs a moment to notice that the process which held a lock has died."""


class Cause(Enum):
    PASSING = auto()
    """Trying again may help."""
    STATEMENT = auto()
    """The SQL itself is wrong."""
    LASTING = auto()


class Dialect(ABC):
    placeholder = "%s"
    read_only = False
    warnings: tuple[str, ...] = ()

    def __init__(self, url: sa.URL, timeout: float) -> None:
        self.url, self.timeout = url, timeout

    @property
    def exists(self) -> bool:
        return True

    @abstractmethod
    def connect(self, *, create: bool) -> sa.Connection: ...

    @abstractmethod
    def begin(self, connection: sa.Connection, *, write: bool) -> None: ...

    @abstractmethod
    def cause(self, error: BaseException) -> Cause:
        """Of an error from the driver."""

    @abstractmethod
    def hold(self, connection: sa.Connection, table: sa.Table) -> None:
        """Make the table's other writers wait until the transaction ends. Readers go on."""

    def hold_schema(self, connection: sa.Connection, version_table: str) -> None:
        """Likewise for whoever else is migrating."""
        return

    def check_query(self, query: str, table: str | None) -> None:
        """Refuse a user's query that may write, where the transaction would not."""
        return

    def recover(self, connection: sa.Connection) -> None:
        """After a user's query has failed, so that the mistakes in the others can be found too."""
        return

    def lenient(self, connection: sa.Connection) -> AbstractContextManager[None]:
        """Cursors opened inside give times as text: one that Python cannot hold then does not fail the query."""
        return nullcontext()

    def message(self, error: BaseException) -> str:
        return str(error)

    def insert(self, connection: sa.Connection, table: sa.Table, frame: pd.DataFrame) -> None:
        names = self.quoted(connection, table, list(frame))
        placeholders = ", ".join([self.placeholder] * len(frame.columns))
        statement = f"INSERT INTO {names[0]} ({', '.join(names[1:])}) VALUES ({placeholders})"
        connection.exec_driver_sql(statement, self.rows(table, frame))

    def update(self, connection: sa.Connection, table: sa.Table, key: str, frame: pd.DataFrame) -> None:
        columns = [*(name for name in frame.columns if name != key), key]
        name, *quoted = self.quoted(connection, table, columns)
        *changes, match = (f"{column} = {self.placeholder}" for column in quoted)
        statement = f"UPDATE {name} SET {', '.join(changes)} WHERE {match}"
        connection.exec_driver_sql(statement, self.rows(table, frame[columns]))

    def rows(self, table: sa.Table, frame: pd.DataFrame) -> list[tuple[object, ...]]:
        return driver_rows(table, frame)

    @staticmethod
    def quoted(connection: sa.Connection, table: sa.Table, columns: list[object] | list[str]) -> list[str]:
        """The table's name, then the columns'."""
        preparer = connection.dialect.identifier_preparer
        return [preparer.format_table(table), *(preparer.quote(str(column)) for column in columns)]


class ServerDialect(Dialect):
    """Its locks belong to the connection that writes, so a run that has lost its lock cannot write."""

    @abstractmethod
    def try_lock(self, connection: sa.Connection, name: str) -> bool: ...

    @abstractmethod
    def unlock(self, connection: sa.Connection, name: str) -> None: ...


class FileDialect(Dialect):
    @abstractmethod
    def lock(self, name: str) -> AbstractContextManager[bool]:
        """Yields whether the lock was had."""
