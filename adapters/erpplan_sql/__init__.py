"""PostgreSQL, SQLite and MariaDB as source, target and order book."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from erpplan import Location, hookimpl

if TYPE_CHECKING:
    from pandas import DataFrame

    from erpplan.orders import OrderBook, TableWriter
    from erpplan.tables import SourceMapping, TableRequest
    from erpplan_sql.snapshot import SqlSnapshot

ERPPLAN_API = 1


@hookimpl
def erpplan_claims(location: Location) -> bool:
    return location.scheme.partition("+")[0] in ("sqlite", "postgresql", "postgres", "mariadb", "mysql")


@hookimpl
@contextmanager
def erpplan_open_snapshot(location: Location) -> Iterator[SqlSnapshot]:
    from erpplan.databases import Database
    from erpplan_sql.snapshot import SqlSnapshot

    with Database(location) as database, database.reading():
        yield SqlSnapshot(database)


@hookimpl
def erpplan_read_tables(snapshot: SqlSnapshot, requests: Sequence[TableRequest]) -> dict[str, DataFrame]:
    return snapshot.tables(requests)


@hookimpl
def erpplan_list_tables(snapshot: SqlSnapshot) -> list[str]:
    return snapshot.table_names()


@hookimpl
def erpplan_describe_tables(snapshot: SqlSnapshot) -> DataFrame:
    return snapshot.describe()


@hookimpl
def erpplan_read_batches(snapshot: SqlSnapshot, request: TableRequest) -> Iterator[DataFrame]:
    return snapshot.batches(request)


@hookimpl
@contextmanager
def erpplan_open_order_book(location: Location, mapping: SourceMapping) -> Iterator[OrderBook]:
    from erpplan.databases import Database
    from erpplan_sql.staging import order_book

    with Database(location) as database:
        yield order_book(database, mapping)


@hookimpl
@contextmanager
def erpplan_open_table_writer(location: Location, mapping: SourceMapping) -> Iterator[TableWriter]:
    from erpplan.databases import Database
    from erpplan_sql.staging import order_book
    from erpplan_sql.table_writer import SqlTableWriter

    with Database(location) as database:
        yield SqlTableWriter(database, order_book(database, mapping))
