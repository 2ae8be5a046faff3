"""Reads a plan back from its folder or workbook, whoever made or edited it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from erpplan.errors import AccessError, Fault, InputError
from erpplan.location import Location
from erpplan.orders.rows import EXCEPTION_COLUMNS, LINE_COLUMNS, SCHEDULE_COLUMNS, empty_rows, rows
from erpplan.planning.reading import read_frames
from erpplan.planning.result import PLAN_FORMAT
from erpplan.registry import installed
from erpplan.tables import Column, Settings, Table, TableRequest
from erpplan.tables.findings import Findings
from erpplan.tables.schema import ColumnType
from erpplan.tables.validation import parse_table


@dataclass(frozen=True)
class StoredPlan:
    """Frames as in `erpplan.orders.rows`, indexed by the file's row numbers; what it leaves out is empty."""

    summary: Mapping[str, Any]
    """What plan.json claims; empty if there is none."""
    lines: pd.DataFrame
    """Without those of quantity 0: that is how a buyer strikes one out."""
    schedule: pd.DataFrame
    exceptions: pd.DataFrame

    @property
    def problem(self) -> str | None:
        return None if self.summary.get("problem") is None else str(self.summary["problem"])


def _table(name: str, dtypes: Mapping[str, str], *required: str, time: ColumnType = "date") -> Table:
    types: dict[str, ColumnType] = {"str": "text", "float64": "number", "datetime64[us]": time}
    columns = (Column(column, types[dtype], "", column in required, sign="any") for column, dtype in dtypes.items())
    return Table(name, "settings", "", tuple(columns))


_LINES = _table("order_lines", LINE_COLUMNS, "offer", "quantity", "delivery_date")
_SCHEDULE = _table("schedule", SCHEDULE_COLUMNS, "operation", "start", time="timestamp")
_EXCEPTIONS = _table("exceptions", EXCEPTION_COLUMNS)
_TABLES = ((_LINES, LINE_COLUMNS), (_SCHEDULE, SCHEDULE_COLUMNS), (_EXCEPTIONS, EXCEPTION_COLUMNS))


def read_plan(place: Path, settings: Settings | None = None) -> StoredPlan:
    """`settings` settle the formats that an edited file leaves open."""
    if not place.exists():
        raise AccessError(f"there is no plan at {place}")
    summary = _summary(place / "plan.json")
    raw = read_frames(installed(), Location.of(place), [TableRequest(t.name, t.name) for t, _ in _TABLES])
    if _LINES.name not in raw:
        raise InputError([Fault(f"{place} holds no such table, so it is not a plan", _LINES.name)])
    findings, frames = Findings(), []
    for table, dtypes in _TABLES:
        if table.name in raw:
            typed = parse_table(table, raw[table.name], settings or Settings(), findings)
            frames.append(rows(dtypes, **{name: typed[name] for name in dtypes}).set_axis(typed.index))
        else:
            frames.append(empty_rows(dtypes))
    findings.raise_faults()
    lines, schedule, exceptions = frames
    return StoredPlan(summary, lines[lines["quantity"] != 0], schedule, exceptions)


def _summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        summary = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}") from None
    if not isinstance(summary, dict) or summary.get("format", PLAN_FORMAT) != PLAN_FORMAT:
        raise InputError(f"{path} is not a plan of format {PLAN_FORMAT}")
    return summary
