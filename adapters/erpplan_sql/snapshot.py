"""Reads a source's tables, or a mapping's queries, from one transaction."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property

import numpy as np
import pandas as pd
import sqlalchemy as sa

from erpplan import Fault, InputError
from erpplan.databases import Database
from erpplan.tables import TableRequest
from erpplan_sql import catalog
from erpplan_sql.floats import in_full, widened_singles
from erpplan_sql.schema import ROW

_NUMERIC = ("floating", "integer", "decimal", "mixed-integer-float")
_LONGEST_EXACT = 1e15  # a float holds 15 digits for certain


class SqlSnapshot:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.warnings = database.warnings

    def tables(self, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
        """Raises the mistakes of all the queries together."""
        frames, faults = {}, list[Fault]()
        connection = self._database.connection
        # After a failed statement, PostgreSQL goes on only from a savepoint.
        needs_savepoint = connection.dialect.name == "postgresql"
        for request in requests:
            try:
                with connection.begin_nested() if needs_savepoint and request.query else nullcontext():
                    frames[request.table] = self.whole(request)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)
        return {name: frame for name, frame in frames.items() if frame is not None}

    def whole(self, request: TableRequest) -> pd.DataFrame | None:
        statement = self._statement(request)
        if statement is None:
            return None
        return _typed(pd.concat(self._frames(statement, request.table), ignore_index=True), 0)

    def batches(self, request: TableRequest) -> Iterator[pd.DataFrame]:
        statement, rows_before = self._statement(request), 0
        if statement is not None:
            for frame in self._frames(statement, request.table):
                yield _typed(frame, rows_before)
                rows_before += len(frame)

    def _frames(self, statement: sa.Executable | str, table: str) -> Iterator[pd.DataFrame]:
        statement, singles = in_full(self._database.connection, statement)
        for frame in self._database.read_batches(statement, table=table):
            for name in singles if self._is_own else widened_singles(frame):  # the shortest decimal that is this float
                cells = [cell if cell is None else float(str(np.float32(cell))) for cell in frame[name]]
                frame[name] = pd.Series(cells, frame.index, object)
            yield frame

    def table_names(self) -> list[str]:
        return catalog.table_names(self._inspector)

    def describe(self) -> pd.DataFrame:
        return catalog.describe(self._database.connection, self._inspector)

    @property
    def _is_own(self) -> bool:
        return self._database.connection.dialect.name in catalog.OWN_DIALECTS

    @cached_property
    def _inspector(self) -> sa.Inspector:
        return sa.inspect(self._database.connection)

    def _statement(self, request: TableRequest) -> sa.Executable | str | None:
        if request.query is not None:
            return request.query.strip().rstrip(";")
        table = catalog.find_table(self._inspector, request.source)
        if table is None:
            return None
        ordered = ROW in catalog.headers(self._database.connection, table)
        return catalog.every_row(table).order_by(sa.column(ROW)) if ordered else catalog.every_row(table)


def _typed(frame: pd.DataFrame, rows_before: int) -> pd.DataFrame:
    columns = [_typed_column(cells) for name, cells in frame.items() if name != ROW]
    typed = pd.concat(columns, axis=1) if columns else frame.iloc[:, :0]
    return typed.set_axis(pd.RangeIndex(rows_before + 1, rows_before + 1 + len(frame)))


def _typed_column(cells: pd.Series) -> pd.Series:
    """Text and numbers in their fast types, where that loses nothing."""
    values = cells.to_numpy()
    missing = np.flatnonzero(pd.isna(values))
    # Unlike NULL, a stored NaN is a fault, and must not pass for an empty cell.
    if len(not_null := missing[np.not_equal(values[missing], np.array(None))]):
        values = values.copy()
        values[not_null] = "NaN"
        return pd.Series(values, cells.index, object, cells.name)
    kind = pd.api.types.infer_dtype(values, skipna=True)
    if kind in _NUMERIC:
        numbers = cells.astype("float64")
        # A longer number may be an id, and must keep its digits.
        return cells if (numbers.abs() >= _LONGEST_EXACT).any() else numbers
    return cells.astype("str") if kind in ("string", "empty") else cells
