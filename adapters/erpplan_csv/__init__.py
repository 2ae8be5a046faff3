"""A folder of CSV files, one for each table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from erpplan import AccessError, Location, hookimpl
from erpplan.tables import TableRequest

ERPPLAN_API = 1


@hookimpl
def erpplan_claims(location: Location) -> bool:
    path = location.path
    return path is not None and (path.is_dir() or path.suffix.lower() not in (".xlsx", ".json"))


@hookimpl
@contextmanager
def erpplan_open_snapshot(location: Location) -> Iterator[Path]:
    if location.path is None or not location.path.is_dir():
        raise AccessError(f"{location} is not a folder")
    yield location.path


@hookimpl
def erpplan_read_tables(snapshot: Path, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
    frames = {}
    for request in requests:
        if (path := snapshot / f"{request.source}.csv").exists():
            frame = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
            frames[request.table] = frame.set_axis(frame.index + 2)
    return frames
