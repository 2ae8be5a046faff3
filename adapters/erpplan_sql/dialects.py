"""Any other database that has a SQLAlchemy dialect, as a source only.

A plugin of its own, so that it is asked last, and has no hook that writes.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import entry_points
from typing import TYPE_CHECKING

from erpplan import InputError, Location, hookimpl
from erpplan_sql import erpplan_describe_tables, erpplan_list_tables, erpplan_read_batches, erpplan_read_tables

if TYPE_CHECKING:
    from erpplan_sql.snapshot import SqlSnapshot

__all__ = ["erpplan_describe_tables", "erpplan_list_tables", "erpplan_read_batches", "erpplan_read_tables"]

ERPPLAN_API = 1
_PACKAGES = {
    "mssql": "pyodbc",
    "mssql+pymssql": "pymssql",
    "mssql+mssqlpython": "mssql-python",
    "oracle": "oracledb",
    "oracle+cx_oracle": "cx_Oracle",
    "bigquery": "sqlalchemy-bigquery",
    "cockroachdb": "sqlalchemy-cockroachdb",
    "databricks": "databricks-sqlalchemy",
    "db2": "ibm-db-sa",
    "duckdb": "duckdb-engine",
    "firebird": "sqlalchemy-firebird",
    "hana": "sqlalchemy-hana hdbcli",
    "ibm_db_sa": "ibm-db-sa",
    "redshift": "sqlalchemy-redshift",
    "snowflake": "snowflake-sqlalchemy",
    "trino": "trino",
}
"""What to install, by a URL's scheme or by its first part."""


@hookimpl(trylast=True)
def erpplan_claims(location: Location) -> bool:
    name = location.scheme.partition("+")[0]
    return bool(name) and (name in _PACKAGES or name in _installed_dialects())


def _installed_dialects() -> set[str]:
    """Without importing any. A program may also register one with SQLAlchemy itself."""
    loaded = sys.modules.get("sqlalchemy.dialects")
    names = {*entry_points(group="sqlalchemy.dialects").names, *(loaded.registry.impls if loaded else ())}
    return {name.partition(".")[0] for name in names}


@hookimpl
@contextmanager
def erpplan_open_snapshot(location: Location) -> Iterator[SqlSnapshot]:
    from sqlalchemy.exc import NoSuchModuleError

    from erpplan.databases import Database
    from erpplan_sql.snapshot import SqlSnapshot

    with Database(location, any_dialect=True) as database, ExitStack() as stack:
        try:
            stack.enter_context(database.reading())
        except (ImportError, NoSuchModuleError) as error:
            raise InputError(f"cannot read {location}: {_remedy(location.scheme, error)}") from None
        yield SqlSnapshot(database)


@hookimpl
def erpplan_list_warnings(snapshot: SqlSnapshot) -> tuple[str, ...]:
    return snapshot.warnings


def _remedy(scheme: str, error: Exception) -> str:
    name, _, driver = scheme.partition("+")
    package = _PACKAGES.get(scheme) or _PACKAGES.get(name)
    if isinstance(error, ModuleNotFoundError):
        module = (error.name or "").partition(".")[0]
        if not package or (driver == module and scheme not in _PACKAGES):
            package = module
        return f"its driver {module} is not installed: pip install {package}"
    if isinstance(error, ImportError):  # as when pyodbc lacks the system's ODBC library
        return f"its driver is installed, but does not load: {error}"
    if name in ("mssql", "oracle") or not package:
        return f"SQLAlchemy knows no driver {driver!r} for {name}; check its spelling, or install its dialect"
    return f"the dialect {scheme} is not installed: pip install {package}"
