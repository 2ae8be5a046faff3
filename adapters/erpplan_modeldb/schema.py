"""The store's tables as they are now. `versions/` leads to them, and a test keeps the two alike."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from erpplan.databases import Migrations, sql_type
from erpplan.tables import TABLES, Table

MIGRATIONS = Migrations(Path(__file__).with_name("versions"), "modeldb_version", "the model database")
METADATA = sa.MetaData()

_TEXT, _NUMBER, _DATE, _MOMENT = sql_type("text"), sql_type("number"), sql_type("date"), sql_type("timestamp")
_SIGNS = {"positive": "> 0", "not negative": ">= 0"}
_RANGE_CHECKS = (("min_qty", "max_qty"), ("valid_from", "valid_to"), ("holiday", "until"))
"""Part of the stored schema, so they change by a migration and not with the host's own checks."""


def _part_of(key: sa.Column[Any]) -> sa.Column[Any]:
    return sa.Column(key.name, key.type, sa.ForeignKey(key), primary_key=True)


def _row_number() -> sa.Column[int]:
    return sa.Column("row_number", sa.Integer(), primary_key=True)


def _columns(kind: sa.types.TypeEngine[Any], *names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names]


SNAPSHOTS = sa.Table(
    "modeldb_snapshots",
    METADATA,
    sa.Column("snapshot_id", sa.Integer(), primary_key=True),
    sa.Column("name", _TEXT, nullable=False, unique=True),
    *_columns(_MOMENT, "taken_at"),
    *_columns(_DATE, "as_of"),
)
CONTENTS = sa.Table(
    "modeldb_contents",
    METADATA,
    _part_of(SNAPSHOTS.c.snapshot_id),
    sa.Column("table_name", _TEXT, primary_key=True),
    *_columns(sa.Integer(), "row_count"),
)
ITEM_IDS = sa.Table(
    "modeldb_item_ids", METADATA, _part_of(SNAPSHOTS.c.snapshot_id), sa.Column("item", _TEXT, primary_key=True)
)
"""What other tables refer to, since `items` may hold an item once for each site."""


def _input_table(table: Table) -> sa.Table:
    columns = [
        # An empty site is "" and not NULL, or it would escape the unique key.
        sa.Column(each.name, sql_type(each.type), nullable=not (each.required or each.name == "site"))
        for each in table.columns
    ]
    if table.name == "settings":
        columns[-1].nullable = True
    keys = _part_of(SNAPSHOTS.c.snapshot_id), _row_number()
    return sa.Table(f"modeldb_{table.name}", METADATA, *keys, *columns, *_constraints(table))


def _constraints(table: Table) -> Iterator[sa.Constraint | sa.Index]:
    if table.key:
        yield sa.UniqueConstraint("snapshot_id", *table.key)
    for column in table.columns:
        name = f"modeldb_{table.name}_{column.name}"
        if column.is_number and column.sign in _SIGNS:
            yield sa.CheckConstraint(f"{column.name} {_SIGNS[column.sign]}", name=f"{name}_sign")
        if column.name == "item" or column.refers_to:
            target = column.refers_to or "items"
            parent, key = ITEM_IDS.name if target == "items" else f"modeldb_{target}", TABLES[target].key[0]
            yield sa.ForeignKeyConstraint(["snapshot_id", column.name], [f"{parent}.snapshot_id", f"{parent}.{key}"])
            # Pruning looks here once for each row of the parent.
            if table.key[:1] != (column.name,):
                yield sa.Index(f"{name}_index", "snapshot_id", column.name)
    for low, high in _RANGE_CHECKS:
        if low in table.column_names:
            yield sa.CheckConstraint(f"{low} <= {high}", name=f"modeldb_{table.name}_{low}_order")


INPUTS = {name: _input_table(table) for name, table in TABLES.items()}

PLANS = sa.Table(
    "modeldb_plans",
    METADATA,
    sa.Column("run_id", _TEXT, primary_key=True),
    sa.Column("snapshot_id", sa.Integer(), sa.ForeignKey(SNAPSHOTS.c.snapshot_id), nullable=False, index=True),
    *_columns(_MOMENT, "made_at"),
    *_columns(_DATE, "as_of"),
    *_columns(_TEXT, "problem", "solver", "status"),
    *_columns(_NUMBER, "objective", "cost"),
    *_columns(_NUMBER, "bound", nullable=True),
    *_columns(_TEXT, "summary"),
)
PLAN_LINES = sa.Table(
    "modeldb_plan_lines",
    METADATA,
    _part_of(PLANS.c.run_id),
    _row_number(),
    *_columns(_TEXT, "order_id", "supplier", "item", "offer"),
    *_columns(_NUMBER, "quantity", "stock_quantity", "unit_price", "amount"),
    *_columns(_MOMENT, "order_date", "delivery_date"),
    *_columns(_TEXT, "unit", "currency", "requisition", "fund", "site", "reason", nullable=True),
)
PLAN_TRANSFERS = sa.Table(
    "modeldb_plan_transfer_orders",
    METADATA,
    _part_of(PLANS.c.run_id),
    _row_number(),
    *_columns(_TEXT, "order_id", "item", "from_site", "to_site"),
    *_columns(_NUMBER, "quantity"),
    *_columns(_DATE, "ship_date", "arrival_date"),
    *_columns(_TEXT, "reason", nullable=True),
)
PLAN_MAKE_ORDERS = sa.Table(
    "modeldb_plan_make_orders",
    METADATA,
    _part_of(PLANS.c.run_id),
    _row_number(),
    *_columns(_TEXT, "order_id", "item"),
    *_columns(_NUMBER, "quantity"),
    *_columns(_DATE, "start_date", "due_date"),
    *_columns(_TEXT, "site", "reason", nullable=True),
)
PLAN_SCHEDULE = sa.Table(
    "modeldb_plan_schedule",
    METADATA,
    _part_of(PLANS.c.run_id),
    _row_number(),
    *_columns(_TEXT, "operation", "machine"),
    *_columns(_MOMENT, "start", "end"),
)
PLAN_EXCEPTIONS = sa.Table(
    "modeldb_plan_exceptions",
    METADATA,
    _part_of(PLANS.c.run_id),
    _row_number(),
    *_columns(_TEXT, "kind", "message"),
    *_columns(_TEXT, "item", "site", nullable=True),
    *_columns(_MOMENT, "date", nullable=True),
    *_columns(_NUMBER, "quantity", nullable=True),
)


def guards(dialect: str) -> list[str]:
    """Triggers that refuse to change any stored row. Rows that are added or removed show against `CONTENTS`."""
    refusal = "'what a model database holds is never changed; sync a new snapshot'"
    if dialect == "sqlite":
        setup, action = [], f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
    else:
        body = f"$$ BEGIN RAISE EXCEPTION {refusal}; END $$"
        setup = [f"CREATE FUNCTION modeldb_refuse() RETURNS trigger LANGUAGE plpgsql AS {body}"]
        action = "EXECUTE FUNCTION modeldb_refuse()"
    return setup + [f"CREATE TRIGGER {name}_fixed BEFORE UPDATE ON {name} {action}" for name in sorted(METADATA.tables)]
