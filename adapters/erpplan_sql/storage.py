"""The order book in SQL tables."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, fields
from datetime import UTC
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

from erpplan import AccessError, InputError
from erpplan.databases import Database
from erpplan.orders import (
    EXCEPTION_COLUMNS,
    INTERNAL_LINE_COLUMNS,
    INTERNAL_ORDER_COLUMNS,
    LINE_COLUMNS,
    ORDER_COLUMNS,
    RECORD_COLUMNS,
    SCHEDULE_COLUMNS,
    InternalOrderStorage,
    OrderStorage,
    Run,
    Selection,
)
from erpplan_sql.schema import (
    EXCEPTIONS,
    INTERNAL_LINES,
    INTERNAL_ORDERS,
    LINES,
    METADATA,
    MIGRATIONS,
    ORDERS,
    RECORDS,
    RUNS,
    SCHEDULE,
)

_IDS_AT_ONCE = 5_000
_NO_PRIVILEGE = "42501"
_WITHOUT_RECORDS = "0001"
"""A book of this version is read as it is, and upgraded by the first write."""
_ADDED = (*RECORDS.values(), INTERNAL_ORDERS, INTERNAL_LINES)
_JSON, _MOMENTS = ("row_counts", "summary"), ("started_at", "finished_at")


class SqlStorage(OrderStorage):
    def __init__(self, database: Database) -> None:
        self._database = database
        self._version: str | None = None
        self._held = False

    @property
    def _created(self) -> bool:
        return self._held or self._version is not None

    @property
    def _is_current(self) -> bool:
        return self._held or self._version != _WITHOUT_RECORDS

    @property
    def internal_orders(self) -> InternalOrderStorage:
        return _InternalTables(self._database, self._internal_frame)

    def require_reachable(self) -> None:
        with self._database.reading():
            pass

    def lock(self) -> AbstractContextManager[object]:
        return self._database.lock("orders")

    @contextmanager
    def reading(self) -> Iterator[None]:
        if not self._database.exists:
            yield
            return
        with self._database.reading():
            if not self._held:
                self._version = self._stored_version()
            yield

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self._database.writing():
            if self._held:
                yield
                return
            self._upgrade()
            self._database.hold(ORDERS)
            self._database.hold(INTERNAL_ORDERS)
            self._held = True
            try:
                yield
            finally:
                self._held = False

    def orders(self, selection: Selection) -> pd.DataFrame:
        query = sa.select(*(ORDERS.c[name] for name in ORDER_COLUMNS)).order_by(ORDERS.c.order_id)
        return self._frame(_narrowed(query, selection), ORDER_COLUMNS)

    def lines(self, selection: Selection) -> pd.DataFrame:
        # What an order's lines share is fetched once for the order, and not joined to each of them.
        own = [column for column in LINES.c if column.name != "line"]
        query = sa.select(*map(self._fetched, own)).join_from(LINES, ORDERS, ORDERS.c.order_id == LINES.c.order_id)
        types = {column.name: LINE_COLUMNS.get(column.name, LINE_COLUMNS["delivery_date"]) for column in own}
        lines = self._frame(_narrowed(query.order_by(LINES.c.order_id, LINES.c.line), selection), types)
        shared = self.orders(selection)[["order_id", "supplier", "currency", "order_date", "site", "fund"]]
        return lines.rename(columns={"arrival": "delivery_date"}).merge(shared, on="order_id")[list(LINE_COLUMNS)]

    def schedule(self, problem: str) -> pd.DataFrame:
        return self._outlook(SCHEDULE, problem, {**SCHEDULE_COLUMNS, "site": "str", "run_id": "str"})

    def exceptions(self, problem: str) -> pd.DataFrame:
        return self._outlook(EXCEPTIONS, problem, {**EXCEPTION_COLUMNS, "run_id": "str"})

    def runs(self, limit: int | None, having: Mapping[str, str]) -> list[Run]:
        if not self._created:
            return []
        query = sa.select(RUNS).filter_by(**having).order_by(RUNS.c.finished_at.desc(), RUNS.c.run_id.desc())
        return [_run_from(dict(row)) for row in self._database.connection.execute(query.limit(limit)).mappings()]

    def add_runs(self, runs: Collection[Run]) -> None:
        if runs:
            self._database.connection.execute(RUNS.insert(), [_row_from(run) for run in runs])

    def add_orders(self, orders: pd.DataFrame, lines: pd.DataFrame) -> None:
        self._database.insert_frame(ORDERS, orders[list(ORDER_COLUMNS)])
        self._add_lines(lines)

    def update_orders(self, orders: pd.DataFrame) -> None:
        self._database.update_frame(ORDERS, "order_id", orders)

    def replace_lines(self, lines: pd.DataFrame) -> None:
        self._database.delete_where(LINES.c.order_id, lines["order_id"].unique().tolist())
        self._add_lines(lines)

    def remove_orders(self, ids: Collection[str]) -> None:
        for table in (LINES, ORDERS):
            self._database.delete_where(table.c.order_id, ids)

    def replace_outlook(
        self, problem: str, sites: Collection[str], schedule: pd.DataFrame, exceptions: pd.DataFrame
    ) -> None:
        for table, frame in ((SCHEDULE, schedule), (EXCEPTIONS, exceptions)):
            own: sa.ColumnElement[bool] = table.c.site.in_(sites)
            if table is EXCEPTIONS:
                # A bad row may name no site, and would then stay for ever.
                own |= (table.c.kind == "bad_row") & (table.c.site == "")
            self._database.connection.execute(table.delete().where(table.c.problem == problem, own))
            self._database.insert_frame(table, frame.assign(problem=problem)[table.c.keys()])

    def records(self, kind: str, having: Mapping[str, Collection[str]]) -> pd.DataFrame:
        table = RECORDS[kind]
        queries = [sa.select(table).where(*conditions) for conditions in _conditions(table, having) if self._is_current]
        return self._frame(queries, RECORD_COLUMNS[kind])

    def put_records(self, kind: str, records: pd.DataFrame) -> None:
        table = RECORDS[kind]
        key = table.c[0]
        keys = records[key.name].tolist()
        if kind == "decisions":  # the log only grows, so its writers need no right to delete
            keys = self.records(kind, {key.name: keys})[key.name].tolist()
        if keys:
            self._database.delete_where(key, keys)
        self._database.insert_frame(table, records[table.c.keys()])

    def remove_records(self, kind: str, having: Mapping[str, Collection[str]]) -> None:
        for conditions in _conditions(RECORDS[kind], having):
            self._database.connection.execute(RECORDS[kind].delete().where(*conditions))

    def _upgrade(self) -> None:
        version = self._stored_version()
        try:
            MIGRATIONS.upgrade(self._database)
        except sa.exc.DBAPIError as error:
            if version is None and getattr(error.orig, "sqlstate", None) == _NO_PRIVILEGE:
                raise AccessError(
                    f"the order book in {self._database.location} could not be created: "
                    f"{str(error.orig).splitlines()[0]}. Run `erpplan orders prepare` once as a user who may create "
                    "tables, and grant this one their use"
                ) from None
            if version is None or error.connection_invalidated:
                raise
            raise AccessError(
                f"the order book in {self._database.location} has schema version {version} and could not be upgraded: "
                f"{str(error.orig).splitlines()[0]}. Its orders are as they were. Run `erpplan orders prepare` once as "
                f"a user who may create tables, and grant this one the use of {', '.join(map(str, _ADDED))}"
            ) from None

    def _stored_version(self) -> str | None:
        if (version := MIGRATIONS.version(self._database)) is not None:
            return version
        names = sa.inspect(self._database.connection).get_table_names()
        if MIGRATIONS.version_table not in names and (taken := sorted(set(names) & set(METADATA.tables))):
            raise InputError(f"{self._database.location} holds {', '.join(taken)}, which erpplan did not make")
        return None

    def _fetched(self, column: sa.ColumnElement[Any]) -> sa.ColumnElement[Any]:
        """PostgreSQL's decimals would each become a Python `Decimal` on their way to a float."""
        slow = (
            self._created
            and isinstance(column.type, sa.Double)
            and self._database.connection.dialect.name == "postgresql"
        )
        return sa.cast(column, sa.Double) if slow else column

    def _add_lines(self, lines: pd.DataFrame) -> None:
        self._database.insert_frame(LINES, numbered(lines).assign(arrival=lines["delivery_date"])[LINES.c.keys()])

    def _internal_frame(self, queries: list[sa.Select[Any]], types: Mapping[str, str]) -> pd.DataFrame:
        return self._frame(queries if self._is_current else [], types)

    def _outlook(self, table: sa.Table, problem: str, types: Mapping[str, str]) -> pd.DataFrame:
        columns = [table.c[name] for name in types]
        return self._frame([sa.select(*columns).where(table.c.problem == problem).order_by(*columns[:3])], types)

    def _frame(self, queries: list[sa.Select[Any]], types: Mapping[str, str]) -> pd.DataFrame:
        found = [self._database.read_frame(query) for query in queries] if self._created else []
        parts = {name: [frame[name].to_numpy(object) for frame in found] for name in types}
        return pd.DataFrame({name: _typed(parts[name], kind) for name, kind in types.items()}, copy=False)


@dataclass
class _InternalTables(InternalOrderStorage):
    database: Database
    frame: Callable[[list[sa.Select[Any]], Mapping[str, str]], pd.DataFrame]

    def orders(self, selection: Selection) -> pd.DataFrame:
        query = sa.select(INTERNAL_ORDERS).order_by(INTERNAL_ORDERS.c.order_id)
        return self.frame(_narrowed(query, selection, INTERNAL_ORDERS), INTERNAL_ORDER_COLUMNS)

    def lines(self, selection: Selection) -> pd.DataFrame:
        line = INTERNAL_LINES.c
        query = sa.select(INTERNAL_LINES).join(INTERNAL_ORDERS, INTERNAL_ORDERS.c.order_id == line.order_id)
        query = query.order_by(line.order_id, line.line)
        return self.frame(_narrowed(query, selection, INTERNAL_ORDERS), INTERNAL_LINE_COLUMNS)

    def add_orders(self, orders: pd.DataFrame, lines: pd.DataFrame) -> None:
        self.database.insert_frame(INTERNAL_ORDERS, orders)
        self.database.insert_frame(INTERNAL_LINES, numbered(lines))

    def update_orders(self, orders: pd.DataFrame) -> None:
        self.database.update_frame(INTERNAL_ORDERS, "order_id", orders)

    def replace_lines(self, lines: pd.DataFrame) -> None:
        self.database.delete_where(INTERNAL_LINES.c.order_id, lines["order_id"].unique().tolist())
        self.database.insert_frame(INTERNAL_LINES, numbered(lines))

    def remove_orders(self, ids: Collection[str]) -> None:
        for table in (INTERNAL_LINES, INTERNAL_ORDERS):
            self.database.delete_where(table.c.order_id, ids)


def numbered(lines: pd.DataFrame) -> pd.DataFrame:
    return lines.assign(line=lines.groupby("order_id").cumcount() + 1)


def _typed(parts: list[NDArray[np.object_]], kind: str) -> ExtensionArray | NDArray[np.float64]:
    """Column by column, since a frame's `astype` and `fillna` take most of a decision's time."""
    cells = np.concatenate([np.empty(0, object), *parts])
    if kind == "str":
        return pd.array(np.where(pd.isna(cells), "", cells), dtype="str")
    return cells.astype(np.float64) if kind == "float64" else pd.DatetimeIndex(cells).as_unit("us").array


def _narrowed(query: sa.Select[Any], selection: Selection, table: sa.Table = ORDERS) -> list[sa.Select[Any]]:
    order = table.c
    if selection.statuses is not None:
        query = query.where(order.status.in_(list(selection.statuses)))
    if selection.problem is not None:
        query = query.where(order.problem == selection.problem)
    if selection.due_from is not None:
        query = query.where(order.delivery_date >= selection.due_from)
    if selection.due_before is not None:
        query = query.where(order.delivery_date < selection.due_before)
    if selection.ids is None:
        return [query]
    ids = sorted(set(selection.ids))
    return [query.where(order.order_id.in_(ids[at : at + _IDS_AT_ONCE])) for at in range(0, len(ids), _IDS_AT_ONCE)]


def _conditions(table: sa.Table, having: Mapping[str, Collection[str]]) -> Iterator[tuple[sa.ColumnElement[bool], ...]]:
    """Those of each statement, which can take only so many values."""
    lists = {name: sorted(set(values)) for name, values in having.items()}
    return product(
        *(
            [table.c[name].in_(values[at : at + _IDS_AT_ONCE]) for at in range(0, len(values), _IDS_AT_ONCE)]
            for name, values in lists.items()
        )
    )


def _row_from(run: Run) -> dict[str, Any]:
    row = {field.name: getattr(run, field.name) for field in fields(run)}
    row |= {name: json.dumps(dict(row[name])) for name in _JSON}
    row["error"] = run.error.replace("\0", "")
    return row | {name: row[name].astimezone(UTC).replace(tzinfo=None) for name in _MOMENTS}


def _run_from(row: dict[str, Any]) -> Run:
    row |= {name: json.loads(row[name]) for name in _JSON}
    return Run(**row | {name: row[name].replace(tzinfo=UTC) for name in _MOMENTS})
