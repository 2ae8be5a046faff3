"""Oracle, for reading only."""

import math
import re
from typing import Any

import sqlalchemy as sa

from erpplan.core.errors import InputError
from erpplan.databases.dialect import LONGEST_CONNECT, Cause
from erpplan.databases.generic import Generic

# The drivers raise DatabaseError for nearly everything, so only the code tells.
# Deadlock, start-up and shutdown, a snapshot too old or older than its table, lost connections, and time-outs.
_PASSING = re.compile(r"ORA-(00060|0103[34]|01089|01466|01555|0311[34]|03135|12170|12541)|DPY-(4011|4024|6005)")
# Syntax and unknown names, a division by zero, a subquery of several rows, and bad numbers and dates.
_STATEMENT = re.compile(r"ORA-(009\d\d|01476|01427|017\d\d|018\d\d)")


class Oracle(Generic):
    def __init__(self, url: sa.URL, timeout: float) -> None:
        if "@" in (url.database or ""):
            raise InputError("an Oracle URL reads oracle+oracledb://user:password@host:1521/?service_name=name")
        super().__init__(url, timeout)

    def connect_options(self, driver: str) -> dict[str, Any]:
        return {"tcp_connect_timeout": min(self.timeout, LONGEST_CONNECT)} if driver == "oracledb" else {}

    def prepare(self, connection: sa.Connection) -> str | None:
        driver: Any = connection.connection.driver_connection
        driver.call_timeout = math.ceil(self.timeout * 1000)
        is_sys = (self.url.username or "").lower() == "sys"
        return "Oracle gives the user SYS no read-only transaction" if is_sys else None

    def begin(self, connection: sa.Connection, *, write: bool) -> None:
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")

    def cause(self, error: BaseException) -> Cause:
        if _PASSING.search(str(error)):
            return Cause.PASSING
        return Cause.STATEMENT if _STATEMENT.search(str(error)) else Cause.LASTING
