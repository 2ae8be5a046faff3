"""The order book's tables, which `versions/` leads to, and the input tables as `sync` creates them."""

from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import mysql

from erpplan.databases import Migrations, sql_type
from erpplan.tables import TABLES

MIGRATIONS = Migrations(Path(__file__).with_name("versions"), "erpplan_version", "the order book")
METADATA = sa.MetaData()
# MariaDB would otherwise hold that `a` and `A` are the same id.
TABLE_OPTIONS: dict[str, Any] = {
    f"{product}_{option}": value
    for product in ("mysql", "mariadb")
    for option, value in (("engine", "InnoDB"), ("charset", "utf8mb4"), ("collate", "utf8mb4_bin"))
}

_ID, _TEXT, _NUMBER = sql_type("text", indexed=True), sql_type("text"), sql_type("number")
_DATE, _MOMENT = sql_type("date"), sql_type("timestamp")
_LONG_TEXT = sa.Text().with_variant(mysql.LONGTEXT(), "mysql", "mariadb")
_KNOWN_STATUS = "status in ('proposed', 'superseded', 'approved', 'released', 'cancelled')"


def _required(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


RUNS = sa.Table(
    "erpplan_runs",
    METADATA,
    sa.Column("run_id", _ID, primary_key=True),
    *_required(_TEXT, "status", "job", "problem", "solver", "source"),
    *_required(_MOMENT, "started_at", "finished_at"),
    *_optional(_DATE, "as_of"),
    *_optional(_NUMBER, "cost", "spend"),
    *_required(_TEXT, "currency"),
    *_optional(sa.Integer(), "orders"),
    *_required(_LONG_TEXT, "row_counts", "summary", "error"),
    **TABLE_OPTIONS,
)
ORDERS = sa.Table(
    "erpplan_orders",
    METADATA,
    sa.Column("order_id", _ID, primary_key=True),
    *_required(_ID, "run_id"),
    *_required(_TEXT, "supplier"),
    *_required(_DATE, "order_date", "delivery_date"),
    *_required(_ID, "status"),
    *_required(_TEXT, "problem", "site"),
    *_optional(_TEXT, "fund", "currency"),
    *_required(_NUMBER, "total"),
    *_required(_MOMENT, "changed_at"),
    *_optional(_MOMENT, "sent_at"),
    *_optional(_TEXT, "erp_reference"),
    *_optional(_MOMENT, "seen_at"),
    sa.CheckConstraint(_KNOWN_STATUS, name="erpplan_orders_known_status"),
    sa.Index("erpplan_orders_by_status", "status", "delivery_date"),
    **TABLE_OPTIONS,
)
LINES = sa.Table(
    "erpplan_order_lines",
    METADATA,
    sa.Column("order_id", _ID, primary_key=True),
    sa.Column("line", sa.Integer(), primary_key=True, autoincrement=False),
    *_required(_TEXT, "item"),
    *_required(_NUMBER, "quantity"),
    *_optional(_TEXT, "unit"),
    *_required(_NUMBER, "stock_quantity", "unit_price", "amount"),
    *_required(_MOMENT, "arrival"),
    *_optional(_TEXT, "offer", "requisition", "operation"),
    *_optional(_NUMBER, "spend", "rebate_volume"),
    *_optional(_LONG_TEXT, "reason"),
    **TABLE_OPTIONS,
)
INTERNAL_ORDERS = sa.Table(
    "erpplan_internal_orders",
    METADATA,
    sa.Column("order_id", _ID, primary_key=True),
    *_required(_ID, "run_id", "status"),
    *_required(_TEXT, "kind", "problem", "site"),
    *_optional(_TEXT, "from_site"),
    *_required(_DATE, "order_date", "delivery_date"),
    *_required(_MOMENT, "changed_at"),
    *_optional(_MOMENT, "sent_at", "seen_at"),
    *_optional(_TEXT, "erp_reference"),
    sa.CheckConstraint(_KNOWN_STATUS, name="erpplan_internal_orders_known_status"),
    sa.Index("erpplan_internal_orders_by_status", "status", "delivery_date"),
    **TABLE_OPTIONS,
)
"""Transfers and make orders. They stand apart, since programs take every row of `ORDERS` for a purchase."""
INTERNAL_LINES = sa.Table(
    "erpplan_internal_order_lines",
    METADATA,
    sa.Column("order_id", _ID, primary_key=True),
    sa.Column("line", sa.Integer(), primary_key=True, autoincrement=False),
    *_required(_TEXT, "item"),
    *_required(_NUMBER, "quantity"),
    *_optional(_TEXT, "unit"),
    *_optional(_LONG_TEXT, "reason"),
    **TABLE_OPTIONS,
)
SCHEDULE = sa.Table(
    "erpplan_schedule",
    METADATA,
    *_required(_TEXT, "run_id", "problem", "site", "operation", "machine"),
    *_required(_MOMENT, "start", "end"),
    **TABLE_OPTIONS,
)
EXCEPTIONS = sa.Table(
    "erpplan_exceptions",
    METADATA,
    *_required(_TEXT, "run_id", "problem", "site", "kind"),
    *_optional(_TEXT, "item"),
    *_optional(_DATE, "date"),
    *_optional(_NUMBER, "quantity"),
    *_required(_LONG_TEXT, "message"),
    **TABLE_OPTIONS,
)
DECISIONS = sa.Table(
    "erpplan_decisions",
    METADATA,
    sa.Column("decision_id", _ID, primary_key=True),
    *_required(_ID, "order_id"),
    *_required(_TEXT, "action", "decided_by"),
    *_required(_MOMENT, "decided_at"),
    *_optional(_LONG_TEXT, "detail"),
    sa.Index("erpplan_decisions_by_order", "order_id"),
    **TABLE_OPTIONS,
)
HOLDS = sa.Table(
    "erpplan_holds",
    METADATA,
    sa.Column("hold_id", _ID, primary_key=True),
    *_required(_ID, "order_id"),
    *_required(_TEXT, "site", "supplier", "item"),
    *_required(_DATE, "until"),
    *_optional(_LONG_TEXT, "reason"),
    *_required(_TEXT, "held_by"),
    *_required(_MOMENT, "held_at"),
    *_optional(_TEXT, "lifted_by"),
    *_optional(_MOMENT, "lifted_at"),
    **TABLE_OPTIONS,
)
NOTES = sa.Table(
    "erpplan_notes",
    METADATA,
    sa.Column("note_id", _ID, primary_key=True),
    *_required(_TEXT, "kind", "problem", "site", "name"),
    *_required(_LONG_TEXT, "content"),
    *_required(_MOMENT, "noted_at"),
    **TABLE_OPTIONS,
)
RECORDS = {"decisions": DECISIONS, "holds": HOLDS, "notes": NOTES}

ROW = "erpplan_row"
"""Keeps the rows' order, and marks a table as one that erpplan made."""

INPUT_METADATA = sa.MetaData()

for _table in TABLES.values():
    sa.Table(
        _table.name,
        INPUT_METADATA,
        *(
            # A setting's value must be there as a column, but may be empty.
            sa.Column(column.name, sql_type(column.type), nullable=not column.required or _table.name == "settings")
            for column in _table.columns
        ),
        sa.Column(ROW, sa.BigInteger().with_variant(sa.Integer(), "sqlite"), sa.Identity(), primary_key=True),
        **TABLE_OPTIONS,
    )
