"""The three kinds of workbook that are written: a plan, tables, and a template."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from erpplan import Result
from erpplan.orders import SHOWN_LINE_COLUMNS
from erpplan.tables import TABLES, Tables
from erpplan_excel.writing import Book

_LINE_STYLES = {
    "quantity": "editable number",
    "delivery_date": "editable date",
    "unit_price": "money",
    "amount": "money",
}
_SITE_COLUMNS = [
    "site", "status", "cost.total", "baseline.cost.total", "gap", "shortage", "below_safety", "orders", "error",
]  # fmt: skip
_EDITING = (
    "You may change this, or set a quantity to 0. `erpplan verify SOURCE THIS_FILE` then checks and prices the plan."
)


def write_plan(path: Path, result: Result) -> None:
    book = Book("a plan")
    notes = dict.fromkeys(("quantity", "delivery_date"), _EDITING)
    book.add("order_lines", result.lines[list(SHOWN_LINE_COLUMNS)], _LINE_STYLES, notes)
    book.add("exceptions", result.exceptions, {})
    if not result.schedule.empty:
        book.add("schedule", result.schedule, {"start": "timestamp", "end": "timestamp"})
    if not result.make_orders.empty:
        book.add("make_orders", result.make_orders, {})
    facts = {**result.summary(), "as_of": result.as_of}
    sites = facts.pop("sites")
    if [each["site"] for each in sites] != [""]:
        book.add("sites", pd.json_normalize(sites).reindex(columns=_SITE_COLUMNS), {})
    book.add("summary", pd.DataFrame(_flattened(facts), columns=["name", "value"], dtype=object), {"value": "any"})
    book.save(path)


def write_tables(path: Path, tables: Tables) -> None:
    book = Book("tables")
    for name, frame in tables.given.items():
        _add_table(book, name, frame)
    book.save(path)


def write_template(path: Path, tables: Tables, notes: pd.DataFrame) -> None:
    book = Book(None)
    book.add("notes", notes, {})
    for name, frame in tables.given.items():
        _add_table(book, name, frame)
    book.save(path)


def _add_table(book: Book, name: str, frame: pd.DataFrame) -> None:
    columns = TABLES[name].columns
    styles = {column.name: "number" if column.is_number else str(column.type) for column in columns}
    notes = {column.name: column.note for column in columns}
    book.add(name, frame, styles, notes, required=[column.name for column in columns if column.required])


def _flattened(facts: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in facts.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, list):
            yield from ((f"{prefix}{name}", str(each)) for each in value)
        elif value is not None:
            yield f"{prefix}{name}", value if isinstance(value, int | float | date) else str(value)
