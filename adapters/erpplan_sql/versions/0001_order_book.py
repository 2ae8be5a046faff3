"""Create the order book. Like every revision, this stands alone and never changes."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import mysql

revision = "0001"
down_revision = None

ID = sa.Text().with_variant(sa.String(191), "mysql", "mariadb")
TEXT = sa.Text()
LONG_TEXT = sa.Text().with_variant(mysql.LONGTEXT(), "mysql", "mariadb")
NUMBER: sa.types.TypeEngine[Any] = sa.Double().with_variant(sa.Numeric(), "postgresql")
DATE = sa.Date()
MOMENT = sa.DateTime().with_variant(mysql.DATETIME(fsp=6), "mysql", "mariadb")
OPTIONS: dict[str, Any] = {
    f"{product}_{option}": value
    for product in ("mysql", "mariadb")
    for option, value in (("engine", "InnoDB"), ("charset", "utf8mb4"), ("collate", "utf8mb4_bin"))
}


def required(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def optional(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def create(name: str, *parts: sa.schema.SchemaItem) -> None:
    # MariaDB commits each table, so an interrupted upgrade may have made some.
    op.create_table(name, *parts, if_not_exists=True, **OPTIONS)


def upgrade() -> None:
    create(
        "erpplan_runs",
        sa.Column("run_id", ID, primary_key=True),
        *required(TEXT, "status", "job", "problem", "solver", "source"),
        *required(MOMENT, "started_at", "finished_at"),
        *optional(DATE, "as_of"),
        *optional(NUMBER, "cost", "spend"),
        *required(TEXT, "currency"),
        *optional(sa.Integer(), "orders"),
        *required(LONG_TEXT, "row_counts", "summary", "error"),
    )
    create(
        "erpplan_orders",
        sa.Column("order_id", ID, primary_key=True),
        *required(ID, "run_id"),
        *required(TEXT, "supplier"),
        *required(DATE, "order_date", "delivery_date"),
        *required(ID, "status"),
        *required(TEXT, "problem", "site"),
        *optional(TEXT, "fund", "currency"),
        *required(NUMBER, "total"),
        *required(MOMENT, "changed_at"),
        *optional(MOMENT, "sent_at"),
        *optional(TEXT, "erp_reference"),
        *optional(MOMENT, "seen_at"),
        sa.CheckConstraint(
            "status in ('proposed', 'superseded', 'approved', 'released', 'cancelled')",
            name="erpplan_orders_known_status",
        ),
    )
    create(
        "erpplan_order_lines",
        sa.Column("order_id", ID, primary_key=True),
        sa.Column("line", sa.Integer(), primary_key=True, autoincrement=False),
        *required(TEXT, "item"),
        *required(NUMBER, "quantity"),
        *optional(TEXT, "unit"),
        *required(NUMBER, "stock_quantity", "unit_price", "amount"),
        *required(MOMENT, "arrival"),
        *optional(TEXT, "offer", "requisition", "operation"),
        *optional(NUMBER, "spend", "rebate_volume"),
        *optional(LONG_TEXT, "reason"),
    )
    create(
        "erpplan_schedule",
        *required(TEXT, "run_id", "problem", "site", "operation", "machine"),
        *required(MOMENT, "start", "end"),
    )
    create(
        "erpplan_exceptions",
        *required(TEXT, "run_id", "problem", "site", "kind"),
        *optional(TEXT, "item"),
        *optional(DATE, "date"),
        *optional(NUMBER, "quantity"),
        *required(LONG_TEXT, "message"),
    )
    op.create_index("erpplan_orders_by_status", "erpplan_orders", ["status", "delivery_date"], if_not_exists=True)
