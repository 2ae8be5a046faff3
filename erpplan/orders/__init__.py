"""Orders and their life cycle, and what an adapter implements to keep them."""

from erpplan.orders.book import ErpLink, OrderBook, open_order_book
from erpplan.orders.runs import Run
from erpplan.orders.storage import InternalOrderStorage, OrderStorage, Selection
from erpplan.orders.table_writer import TableWriter
from erpplan.tables.plan_rows import (
    EXCEPTION_COLUMNS,
    INTERNAL_LINE_COLUMNS,
    INTERNAL_ORDER_COLUMNS,
    LINE_COLUMNS,
    ORDER_COLUMNS,
    ORDER_KINDS,
    RECORD_COLUMNS,
    SCHEDULE_COLUMNS,
    SHOWN_LINE_COLUMNS,
)

__all__ = [
    "EXCEPTION_COLUMNS",
    "INTERNAL_LINE_COLUMNS",
    "INTERNAL_ORDER_COLUMNS",
    "LINE_COLUMNS",
    "ORDER_COLUMNS",
    "ORDER_KINDS",
    "RECORD_COLUMNS",
    "SCHEDULE_COLUMNS",
    "SHOWN_LINE_COLUMNS",
    "ErpLink",
    "InternalOrderStorage",
    "OrderBook",
    "OrderStorage",
    "Run",
    "Selection",
    "TableWriter",
    "open_order_book",
]
