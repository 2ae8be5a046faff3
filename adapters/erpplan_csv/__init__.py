"""A folder of CSV files, one for each table."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from erpplan import InputError, Location, hookimpl

if TYPE_CHECKING:
    from pandas import DataFrame

    from erpplan import Result
    from erpplan.tables import FolderView, TableRequest, Tables

ERPPLAN_API = 1

_PLAN_FILES = ("order_lines.csv", "schedule.csv", "exceptions.csv", "report.html")


@hookimpl(trylast=True)
def erpplan_claims(location: Location) -> bool:
    """Any path that no other adapter wants."""
    return location.path is not None


@hookimpl
def erpplan_open_snapshot(location: Location) -> AbstractContextManager[FolderView]:
    from erpplan.tables import folder_view
    from erpplan_csv.folder import OTHER_SUFFIXES, TEXT_SUFFIXES, WORKBOOK_SUFFIXES

    return folder_view(_folder(location), (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *OTHER_SUFFIXES))


@hookimpl
def erpplan_list_tables(snapshot: FolderView) -> list[str]:
    from erpplan_csv.folder import OTHER_SUFFIXES

    return [path.stem for path in map(Path, snapshot.names) if path.suffix.lower() not in OTHER_SUFFIXES]


@hookimpl
def erpplan_read_tables(snapshot: FolderView, requests: Sequence[TableRequest]) -> dict[str, DataFrame]:
    from erpplan_csv.folder import read_tables

    return read_tables(snapshot, requests)


@hookimpl
def erpplan_write_tables(location: Location, tables: Tables) -> None:
    from erpplan_csv.folder import write_tables

    write_tables(_folder(location), tables)


@hookimpl
def erpplan_write_template(location: Location, tables: Tables, notes: DataFrame) -> None:
    from erpplan_csv.folder import write_template

    write_template(_folder(location), tables, notes)


@hookimpl
def erpplan_write_purchase_orders(location: Location, result: Result, raw_csv: bool) -> None:
    folder = _folder(location)
    taken = [name for name in _PLAN_FILES if (folder / name).exists()]
    if taken and not (folder / "plan.json").exists():
        raise InputError(f"{folder / taken[0]} is not part of an earlier plan, so it stays; choose another target")
    result.save(folder, raw_csv=raw_csv)


def _folder(location: Location) -> Path:
    path = Path(location.text).expanduser()
    if not path.is_dir() and path.suffix.lower() in (".db", ".sqlite", ".sqlite3"):
        raise InputError(f"a SQLite database is named by a URL: sqlite:///{path}")
    if path.is_file():
        raise InputError(
            f"{location} is a file; name a folder of CSV files, an .xlsx workbook or a .json instance,"
            " or give a database's URL, such as sqlite:///FILE or duckdb:///FILE"
        )
    return path
