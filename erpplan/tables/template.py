"""Tables to fill in: a note on each column, and example rows that plan as they are."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta

import pandas as pd

from erpplan.tables.definitions import TABLES
from erpplan.tables.settings import Settings
from erpplan.tables.tables import Tables
from erpplan.tables.validation import validate

_ITEM, _SUPPLIER, _CUT, _FIT = "EXAMPLE-BOLT", "EXAMPLE-SUPPLIER", "EXAMPLE-CUT", "EXAMPLE-FIT"
NOTE_COLUMNS = ["table", "column", "note"]
_EXAMPLES_IN = {
    "replenishment": ("items", "suppliers", "offers", "demand"),
    "budget": ("items", "suppliers", "offers", "funds", "requisitions"),
    "bids": ("items", "suppliers", "operations", "consumes", "bids"),
    "production": ("items", "suppliers", "offers", "operations", "consumes"),
}
"""Only tables that must be filled in have example rows: in a sheet that nobody opens they would be faults."""
_USUAL = {
    "replenishment": ("stock", "open_orders", "history"),
    "bids": ("precedences",),
    "production": ("stock", "precedences"),
}


def first_tables(problem: str) -> list[str]:
    """The few with which to start."""
    return ["settings", *_EXAMPLES_IN[problem], *_USUAL.get(problem, ())]


def template_tables(names: Collection[str], problem: str | None, today: date) -> Tables:
    """With the example rows of `problem`, or with none."""
    examples = _examples(today)
    raw = {name: pd.DataFrame(columns=TABLES[name].column_names) for name in TABLES if name in names}
    filled = () if problem is None else ("settings", *_EXAMPLES_IN[problem])
    return validate(raw | {name: pd.DataFrame(examples[name]) for name in filled})


def template_notes(names: Collection[str]) -> pd.DataFrame:
    """A row for each table, column and setting."""
    rows = [("", "", "Replace the example rows with your own. A table that you do not need may stay empty.")]
    rows.append(("", "", "For further tables, such as bom or rebates, see `erpplan template --all`."))
    for table in (TABLES[name] for name in TABLES if name in names):
        rows += [(table.name, "", table.meaning), *((table.name, each.name, each.note) for each in table.columns)]
    for name, field in Settings.model_fields.items():
        default = "" if field.default_factory or field.default in ("", None) else f" Default: {field.default}."
        rows.append(("settings", f"name = {name}", f"{field.description}{default}"))
    return pd.DataFrame(rows, columns=NOTE_COLUMNS, dtype="str")


def _examples(today: date) -> Mapping[str, list[dict[str, object]]]:
    """A row that is left in by mistake concerns only the example items."""

    def day(number: int) -> date:
        return today + timedelta(number)

    offer = {"item": _ITEM, "supplier": _SUPPLIER, "multiple": 50, "lead_days": 7}
    bid = {"supplier": _SUPPLIER, "item": _ITEM, "quantity": 400}
    return {
        "settings": [{"name": "horizon_days", "value": 180}, {"name": "period", "value": "week"}],
        "items": [{"item": _ITEM, "name": "Bolt M8 x 40", "unit": "piece"}],
        "demand": [
            {"item": _ITEM, "due_date": day(21), "quantity": 400, "reference": "SO-1001"},
            {"item": _ITEM, "due_date": day(42), "quantity": 350, "reference": "SO-1002"},
        ],
        "suppliers": [{"supplier": _SUPPLIER, "name": "Fasteners Ltd"}],
        "offers": [{**offer, "unit_price": 0.45}, {**offer, "unit_price": 0.39, "min_qty": 500}],
        "funds": [{"fund": "EXAMPLE-FUND", "amount": 500}],
        "requisitions": [{"requisition": "EXAMPLE-1", "fund": "EXAMPLE-FUND", "item": _ITEM, "quantity": 400}],
        "operations": [
            {"operation": _CUT, "machine": "saw", "duration": 4},
            {"operation": _FIT, "machine": "bench", "duration": 6, "due": day(21), "late_cost": 5},
        ],
        "consumes": [{"operation": _FIT, "item": _ITEM, "quantity": 400}],
        "bids": [
            {"bid": "EXAMPLE-1", **bid, "price": 180, "delivery": day(10)},
            {"bid": "EXAMPLE-2", **bid, "price": 150, "delivery": day(25)},
        ],
    }
