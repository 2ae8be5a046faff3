"""Hands approved orders to an ERP's own staging tables, exactly once."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, ValidationError

from erpplan import Fault, InputError
from erpplan.databases import Database
from erpplan.orders import INTERNAL_LINE_COLUMNS, LINE_COLUMNS, ErpLink, OrderBook
from erpplan.tables import SourceMapping
from erpplan_sql.catalog import find_table
from erpplan_sql.storage import SqlStorage, numbered

_OFFERED = {
    "orders": ("order_id", "supplier", "order_date", "delivery_date", "site", "fund", "currency", "total"),
    "lines": (*LINE_COLUMNS, "line"),
    "transfers": (*INTERNAL_LINE_COLUMNS, "line", "from_site", "to_site", "ship_date", "arrival_date"),
    "make_orders": (*INTERNAL_LINE_COLUMNS, "site", "start_date", "due_date"),
}
_KINDS = {"orders": "purchase", "lines": "purchase", "transfers": "transfer", "make_orders": "make"}
_ALIASES = {
    "to_site": "site",
    **dict.fromkeys(("ship_date", "start_date"), "order_date"),
    **dict.fromkeys(("arrival_date", "due_date"), "delivery_date"),
}
_EXACT = ("quantity", "stock_quantity", "unit_price")


class _StagingTable(BaseModel):
    model_config = ConfigDict(extra="forbid")

    table: str
    columns: dict[str, str]
    """erpplan's name, then the staging table's."""
    constants: dict[str, str | int | float | bool | date] = {}
    """By the staging table's column."""


class _StagingTables(BaseModel):
    model_config = ConfigDict(extra="forbid")

    orders: _StagingTable | None = None
    lines: _StagingTable | None = None
    transfers: _StagingTable | None = None
    make_orders: _StagingTable | None = None


def order_book(database: Database, mapping: SourceMapping) -> OrderBook:
    if not mapping.write:
        return OrderBook(SqlStorage(database))
    try:
        rules = _StagingTables.model_validate(mapping.write)
    except ValidationError as error:
        details = ((".".join(map(str, detail["loc"])), detail["msg"]) for detail in error.errors())
        raise InputError(Fault(f"the mapping's write.{place}: {message}") for place, message in details) from None
    if rules.orders and not rules.lines:
        raise InputError("the mapping's write.lines: Field required beside write.orders")
    return OrderBook(SqlStorage(database), _StagingLink(database, {part: rule for part, rule in rules if rule}))


@dataclass
class _StagingLink(ErpLink):
    database: Database
    rules: dict[str, _StagingTable]

    def __post_init__(self) -> None:
        self.sent_kinds = {_KINDS[part] for part in self.rules}

    def follow(self, book: OrderBook) -> None:
        with self.database.reading():
            self._tables()

    def hand_over(self, book: OrderBook) -> None:
        """The rows and the note that they were sent are one transaction, so the ERP may empty its tables at will."""
        with book.storage.writing():
            orders = book.unsent(kinds=self.sent_kinds)
            ids = orders["order_id"].tolist()
            lines = numbered(book.lines(ids=ids, kinds=self.sent_kinds))
            for part, table in self._tables().items() if ids else ():
                frame = orders if part == "orders" else lines
                self._insert(table, self.rules[part], frame[frame["kind"] == _KINDS[part]])
            book.mark_sent(dict.fromkeys(ids, ""))

    def _insert(self, table: sa.Table, rule: _StagingTable, frame: pd.DataFrame) -> None:
        # After the book was restored from a backup, the table may already hold an order.
        there = self.database.connection.scalars(sa.select(table.c[rule.columns["order_id"]]).distinct())
        frame = frame[~frame["order_id"].isin([str(order).strip() for order in there])]
        for name in _EXACT:
            if name in rule.columns:
                _require_room(table.c[rule.columns[name]], frame[name])
        rows = pd.DataFrame({theirs: frame[_ALIASES.get(ours, ours)] for ours, theirs in rule.columns.items()})
        constants = {name: str(value) if isinstance(value, date) else value for name, value in rule.constants.items()}
        self.database.insert_frame(table, rows.assign(**constants))

    def _tables(self) -> dict[str, sa.Table]:
        connection, tables, faults = self.database.connection, {}, []
        for part, rule in self.rules.items():
            mistakes = [f"erpplan has no column {name!r}" for name in rule.columns if name not in _OFFERED[part]]
            if "order_id" not in rule.columns:
                mistakes.append("columns must include order_id")
            if (found := find_table(sa.inspect(connection), rule.table)) is None:
                mistakes.append(f"the target has no table {rule.table!r}")
            else:
                tables[part] = sa.Table(
                    found.name, sa.MetaData(), schema=found.schema, autoload_with=connection, resolve_fks=False
                )
                theirs = (*rule.columns.values(), *rule.constants)
                mistakes += [f"{rule.table} has no column {name!r}" for name in theirs if name not in tables[part].c]
            faults += [Fault(f"the mapping's write.{part}: {mistake}") for mistake in mistakes]
        if faults:
            raise InputError(faults)
        return tables


def _require_room(column: sa.Column[object], numbers: pd.Series) -> None:
    """A database rounds without a word, and the ERP would order another quantity, or at another price."""
    places = 0 if isinstance(column.type, sa.Integer) else getattr(column.type, "scale", None)
    if places is not None and (cut := numbers[numbers.round(places) != numbers]).size:
        message = f"holds {places} decimal places, too few for an approved {numbers.name}"
        raise InputError([Fault(message, column.table.name, column=column.name, value=str(cut.iloc[0]))])
