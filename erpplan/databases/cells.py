"""Between the columns of frames and those of SQL tables."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects import mysql

from erpplan.core.arrays import ColumnType


def sql_type(kind: ColumnType, *, indexed: bool = False) -> sa.types.TypeEngine[Any]:
    """The type that holds every value of such a column exactly. MariaDB indexes only text of bounded length."""
    # 191 characters of four bytes fit the 767 bytes that older InnoDB formats allow a key.
    types: dict[str, sa.types.TypeEngine[Any]] = {
        "text": sa.Text().with_variant(sa.String(191) if indexed else sa.Text(), "mysql", "mariadb"),
        "number": sa.Double().with_variant(sa.Numeric(asdecimal=False), "postgresql"),
        "integer": sa.BigInteger(),
        "date": sa.Date(),
        "timestamp": sa.DateTime().with_variant(mysql.DATETIME(fsp=6), "mysql", "mariadb"),
    }
    return types[kind]


def driver_column(
    column: sa.Column[Any], cells: pd.Series, finish: Callable[[object], object] | None = None
) -> npt.NDArray[np.object_]:
    """Values that any driver takes, each passed through `finish`. Empty text is NULL where that is allowed."""
    codes, distinct = pd.factorize(cells)
    values: list[object]
    if isinstance(distinct, pd.DatetimeIndex):
        timed = isinstance(column.type, sa.DateTime) or not (isinstance(column.type, sa.Date) or distinct.is_normalized)
        moments = distinct.to_numpy().astype("datetime64[us]" if timed else "datetime64[D]")
        values = [text.replace("T", " ") for text in moments.astype(str).tolist()]
    elif isinstance(column.type, sa.Integer) and distinct.dtype == np.float64:
        values = [int(number) if number.is_integer() else number for number in distinct.tolist()]
    else:
        values = distinct.tolist()
        if column.nullable and "" in values:
            values[values.index("")] = None
    values.append(None)  # the code of a missing cell is -1
    return np.array(values if finish is None else [finish(value) for value in values], object)[codes]


def driver_rows(
    table: sa.Table, frame: pd.DataFrame, finish: Callable[[object], object] | None = None
) -> list[tuple[object, ...]]:
    columns = (driver_column(table.c[name], frame[name], finish).tolist() for name in frame.columns)
    return list(zip(*columns, strict=True))


def next_batch(result: sa.CursorResult[Any], size: int) -> pd.DataFrame:
    """Up to `size` more rows, as the driver's own values."""
    names = list(result.keys())
    with _collector_paused():
        cells = _cells(result.fetchmany(size), len(names))
    for column in cells.T if len(cells) == size else ():
        _share_equal_cells(column)
    return pd.DataFrame(cells, columns=names, dtype=object)


def _share_equal_cells(column: npt.NDArray[np.object_]) -> None:
    """A driver makes a new object for every cell, which in a long table takes ten times the memory."""
    if pd.api.types.infer_dtype(column, skipna=True) in ("string", "date", "integer", "floating", "decimal"):
        places, distinct = pd.factorize(column)
        column[places >= 0] = distinct[places[places >= 0]]


def _cells(rows: Sequence[Sequence[object]], width: int) -> npt.NDArray[np.object_]:
    return np.fromiter(chain.from_iterable(rows), object, len(rows) * width).reshape(len(rows), width)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, but making so many sets off collection after collection, which would double the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()
