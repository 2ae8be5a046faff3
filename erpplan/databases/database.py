"""One connection to a database, opened on first use."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module
from typing import Any, Self

import pandas as pd
import sqlalchemy as sa

from erpplan.core.errors import AccessError, Fault, InputError, LockedError
from erpplan.core.location import Location, redact
from erpplan.databases.cells import next_batch
from erpplan.databases.dialect import Cause, Dialect, FileDialect, ServerDialect

BATCH_ROWS = 50_000
_MOST_PARAMETERS = 5_000  # well under what any of the databases allows in one statement
DEFAULT_TIMEOUT = 600.0  # long enough for a query on a large ERP table, and still ends a run that hangs
_DIALECTS = {
    "sqlite": "Sqlite",
    "postgresql": "Postgres",
    "postgres": "Postgres",
    "mariadb": "Mariadb",
    "mysql": "Mariadb",
}
_READ_ONLY_DIALECTS = {"mssql": "Mssql", "oracle": "Oracle"}


class Database:
    """One connection. Every failure becomes an `AccessError`."""

    def __init__(self, location: Location, *, url: str | None = None, any_dialect: bool = False) -> None:
        """`url` is what to connect to, if the location says more.

        `any_dialect` admits every database that SQLAlchemy has a dialect for, for reading only. If its dialect or
        driver is missing, the first use raises `NoSuchModuleError` or `ImportError`.
        """
        self.location = location
        self._dialect = dialect_for(location, url or location.text, any_dialect=any_dialect)
        self._connection: sa.Connection | None = None
        self._writing: bool | None = None
        """None outside a transaction."""
        self._locks = 0

    def __enter__(self) -> Self:
        """Connects only on first use, and closes on leaving."""
        return self

    def __exit__(self, *_: object) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(sa.exc.SQLAlchemyError):
                connection.close()

    @property
    def exists(self) -> bool:
        """False for a SQLite file that is not there. Only `writing` creates one."""
        return self._dialect.exists

    @property
    def warnings(self) -> tuple[str, ...]:
        """Once connected: why `reading` may not be one snapshot."""
        return self._dialect.warnings

    @property
    def connection(self) -> sa.Connection:
        """That of the open transaction."""
        if self._connection is None or self._writing is None:
            raise RuntimeError("use the database inside reading() or writing()")
        return self._connection

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """One read-only snapshot. Inside another transaction, it is that one."""
        return self._transaction(write=False)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """All or none; but MariaDB commits at each DDL statement, so create tables first."""
        self._require_writable()
        return self._transaction(write=True)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Raises `LockedError` if another holds it. It dies with the process. Take it outside any transaction."""
        self._require_writable()
        dialect = self._dialect
        with (
            self._translating("lock"),
            dialect.lock(name) if isinstance(dialect, FileDialect) else self._server_lock(name) as held,
        ):
            if not held:
                raise LockedError(f"another run is writing to {self.location}; try again when it has ended")
            yield

    def hold(self, table: sa.Table) -> None:
        """Make the table's other writers wait until this transaction ends."""
        self._dialect.hold(self.connection, table)

    def read_frame(self, statement: sa.Executable | str, *, table: str | None = None) -> pd.DataFrame:
        """All of `read_batches` as one frame."""
        return pd.concat(self.read_batches(statement, table=table), ignore_index=True)

    def read_batches(self, statement: sa.Executable | str, *, table: str | None = None) -> Iterator[pd.DataFrame]:
        """At least one frame of the driver's own values, with None for NULL.

        With `table`, the statement or its rows are a user's: a mistake in it is an `InputError` that names the
        table, and times may come as ISO text.
        """
        options = {"stream_results": True, "no_parameters": isinstance(statement, str)}
        with self._translating("read", table):
            with nullcontext() if table is None else self._dialect.lenient(self.connection):
                if isinstance(statement, str):
                    self._dialect.check_query(statement, table)
                    result = self.connection.exec_driver_sql(statement, execution_options=options)
                else:
                    result = self.connection.execute(statement, execution_options=options)
            with result:
                if not result.returns_rows:
                    raise InputError([Fault("the mapping's query is not one that returns rows", table)])
                yield next_batch(result, BATCH_ROWS)
                while len(batch := next_batch(result, BATCH_ROWS)):
                    yield batch

    def insert_frame(self, table: sa.Table, frame: pd.DataFrame) -> None:
        """In bulk, with COPY on PostgreSQL. Empty text becomes NULL where the column allows it."""
        for start in range(0, len(frame), BATCH_ROWS):
            self._dialect.insert(self.connection, table, frame.iloc[start : start + BATCH_ROWS])

    def update_frame(self, table: sa.Table, key: str, frame: pd.DataFrame) -> None:
        """Set the frame's other columns in the rows that match its `key`."""
        if not frame.empty:
            self._dialect.update(self.connection, table, key, frame)

    def delete_where(self, column: sa.Column[Any], values: Collection[object]) -> None:
        """Delete the rows whose `column` holds one of `values`, however many those are."""
        listed = list(values)
        for start in range(0, len(listed), _MOST_PARAMETERS):
            self.connection.execute(column.table.delete().where(column.in_(listed[start : start + _MOST_PARAMETERS])))

    def _require_writable(self) -> None:
        if self._dialect.read_only:
            raise InputError(f"{self.location} can only be read; erpplan writes to SQLite, PostgreSQL and MariaDB")

    @contextmanager
    def _transaction(self, *, write: bool) -> Iterator[sa.Connection]:
        if self._writing is not None:
            if write and not self._writing:
                raise RuntimeError("cannot write inside reading()")
            yield self.connection
            return
        connection = self._connected(create=write)
        with self._translating("write to" if write else "read"):
            try:
                self._writing = write
                self._dialect.begin(connection, write=write)
                yield connection
                if self._dialect.read_only:
                    connection.rollback()
                else:
                    connection.commit()
            except BaseException:
                with suppress(sa.exc.SQLAlchemyError):
                    connection.rollback()
                raise
            finally:
                self._writing = None

    def _connected(self, *, create: bool = False) -> sa.Connection:
        if self._connection is not None and self._connection.invalidated:
            # A new connection would not hold the lock.
            if self._locks:
                raise AccessError(f"lost the connection to {self.location}", passing=True)
            self.__exit__()
        if self._connection is None:
            if not (create or self.exists):
                raise AccessError(f"cannot reach {self.location}: there is no such file")
            with self._translating("reach"):
                self._connection = self._dialect.connect(create=create)
        return self._connection

    @contextmanager
    def _server_lock(self, name: str) -> Iterator[bool]:
        dialect, connection = self._dialect, self._connected()
        assert isinstance(dialect, ServerDialect)
        held = dialect.try_lock(connection, name)
        connection.rollback()
        self._locks += 1
        try:
            yield held
        finally:
            self._locks -= 1
            if held and not connection.invalidated:
                with suppress(sa.exc.SQLAlchemyError):
                    dialect.unlock(connection, name)
                    connection.rollback()

    @contextmanager
    def _translating(self, doing: str, table: str | None = None) -> Iterator[None]:
        try:
            yield
        except (sa.exc.DBAPIError, sqlite3.Error) as error:
            original = getattr(error, "orig", None) or error
            cause, reason = self._dialect.cause(original), redact(self._dialect.message(original))
            if cause is Cause.STATEMENT and table is not None:
                with suppress(sa.exc.SQLAlchemyError):
                    self._dialect.recover(self.connection)
                raise InputError([Fault(f"the query failed: {reason}", table)]) from None
            raise AccessError(f"cannot {doing} {self.location}: {reason}", passing=cause is Cause.PASSING) from None


def dialect_for(location: Location, text: str, *, any_dialect: bool = False) -> Dialect:
    """Only the driver that is needed gets imported."""
    url = _parsed(location, text)
    backend = url.get_backend_name()
    if backend not in _DIALECTS and not any_dialect:
        raise InputError(f"{location} is none of SQLite, PostgreSQL and MariaDB")
    name = _DIALECTS.get(backend) or _READ_ONLY_DIALECTS.get(backend, "Generic")
    dialect = getattr(import_module(f"erpplan.databases.{name.lower()}"), name)
    return dialect(url, location.timeout or DEFAULT_TIMEOUT)


def _parsed(location: Location, text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
        # People paste passwords that hold "@". Read as part of the host, they would show in errors.
        while "@" in (url.host or "") + (url.database or "") and url.password is not None:
            text = text.replace("@", "%40", 1)
            url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(f"{location} is not a database URL such as postgresql://user@host:5432/name") from None
    return url.set(drivername=url.drivername.lower())
