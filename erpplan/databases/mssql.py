"""SQL Server, for reading only."""

import math
from typing import Any

import sqlalchemy as sa

from erpplan.databases.dialect import LONGEST_CONNECT
from erpplan.databases.generic import Generic

# Where snapshots are not allowed, asking for one succeeds, and the first read of a table fails.
_SNAPSHOT_STATE = "SELECT snapshot_isolation_state FROM sys.databases WHERE name = DB_NAME()"
_ON = 1


class Mssql(Generic):
    def connect_options(self, driver: str) -> dict[str, Any]:
        login = math.ceil(min(self.timeout, LONGEST_CONNECT))
        if driver == "pymssql":
            return {"login_timeout": login, "timeout": math.ceil(self.timeout)}
        return {"timeout": login} if driver == "pyodbc" else {}

    def prepare(self, connection: sa.Connection) -> str | None:
        if connection.dialect.driver == "pyodbc":
            driver: Any = connection.connection.driver_connection
            driver.timeout = math.ceil(self.timeout)
        if str(self.url.query.get("autocommit", "")).lower() in ("true", "yes", "on", "y", "t", "1"):
            return "with autocommit, each query is a transaction of its own"
        state = connection.exec_driver_sql(_SNAPSHOT_STATE).scalar()
        connection.rollback()  # a transaction that has begun cannot become a snapshot
        if state != _ON:
            # SERIALIZABLE would do, but its locks would stop the ERP's users.
            return "the database allows no snapshots until ALTER DATABASE ... SET ALLOW_SNAPSHOT_ISOLATION ON"
        connection.execution_options(isolation_level="SNAPSHOT")
        return None
