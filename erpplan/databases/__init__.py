"""SQL for adapters: connections with time-outs and safe errors, locks, bulk reading and writing, and migrations."""

from erpplan.databases.cells import sql_type
from erpplan.databases.database import Database
from erpplan.databases.migrations import Migrations

__all__ = ["Database", "Migrations", "sql_type"]
