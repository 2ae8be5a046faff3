"""The input tables: their definitions, and what adapters need to read and write them."""

from erpplan.decimals import decimal_text
from erpplan.tables.definitions import TABLES
from erpplan.tables.instance import instance_text
from erpplan.tables.instance_reading import read_instance
from erpplan.tables.mapping import SourceMapping, TableRequest
from erpplan.tables.schema import Column, Table
from erpplan.tables.settings import Settings
from erpplan.tables.tables import Tables
from erpplan.tables.validation import validate

__all__ = [
    "TABLES",
    "Column",
    "Settings",
    "SourceMapping",
    "Table",
    "TableRequest",
    "Tables",
    "decimal_text",
    "instance_text",
    "read_instance",
    "validate",
]
