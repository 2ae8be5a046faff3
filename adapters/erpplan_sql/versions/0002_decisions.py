"""Add decisions, holds, notes, transfers and make orders. The tables of 0001 stay as they are."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import mysql

revision = "0002"
down_revision = "0001"

ID = sa.Text().with_variant(sa.String(191), "mysql", "mariadb")
TEXT = sa.Text()
LONG_TEXT = sa.Text().with_variant(mysql.LONGTEXT(), "mysql", "mariadb")
NUMBER: sa.types.TypeEngine[Any] = sa.Double().with_variant(sa.Numeric(), "postgresql")
MOMENT = sa.DateTime().with_variant(mysql.DATETIME(fsp=6), "mysql", "mariadb")
OPTIONS: dict[str, Any] = {
    f"{product}_{option}": value
    for product in ("mysql", "mariadb")
    for option, value in (("engine", "InnoDB"), ("charset", "utf8mb4"), ("collate", "utf8mb4_bin"))
}


def required(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def create(name: str, key: str, *parts: sa.schema.SchemaItem) -> None:
    # MariaDB commits each table, so an interrupted upgrade may have made some.
    op.create_table(name, sa.Column(key, ID, primary_key=True), *parts, if_not_exists=True, **OPTIONS)


def upgrade() -> None:
    create(
        "erpplan_decisions",
        "decision_id",
        *required(ID, "order_id"),
        *required(TEXT, "action", "decided_by"),
        *required(MOMENT, "decided_at"),
        sa.Column("detail", LONG_TEXT),
    )
    create(
        "erpplan_holds",
        "hold_id",
        *required(ID, "order_id"),
        *required(TEXT, "site", "supplier", "item"),
        *required(sa.Date(), "until"),
        sa.Column("reason", LONG_TEXT),
        *required(TEXT, "held_by"),
        *required(MOMENT, "held_at"),
        sa.Column("lifted_by", TEXT),
        sa.Column("lifted_at", MOMENT),
    )
    create(
        "erpplan_notes",
        "note_id",
        *required(TEXT, "kind", "problem", "site", "name"),
        *required(LONG_TEXT, "content"),
        *required(MOMENT, "noted_at"),
    )
    create(
        "erpplan_internal_orders",
        "order_id",
        *required(ID, "run_id", "status"),
        *required(TEXT, "kind", "problem", "site"),
        sa.Column("from_site", TEXT),
        *required(sa.Date(), "order_date", "delivery_date"),
        *required(MOMENT, "changed_at"),
        sa.Column("sent_at", MOMENT),
        sa.Column("seen_at", MOMENT),
        sa.Column("erp_reference", TEXT),
        sa.CheckConstraint(
            "status in ('proposed', 'superseded', 'approved', 'released', 'cancelled')",
            name="erpplan_internal_orders_known_status",
        ),
    )
    create(
        "erpplan_internal_order_lines",
        "order_id",
        sa.Column("line", sa.Integer(), primary_key=True, autoincrement=False),
        *required(TEXT, "item"),
        *required(NUMBER, "quantity"),
        sa.Column("unit", TEXT),
        sa.Column("reason", LONG_TEXT),
    )
    op.create_index("erpplan_decisions_by_order", "erpplan_decisions", ["order_id"], if_not_exists=True)
    op.create_index(
        "erpplan_internal_orders_by_status", "erpplan_internal_orders", ["status", "delivery_date"], if_not_exists=True
    )
