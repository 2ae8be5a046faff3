"""Turns one raw column into its type."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd

from erpplan.decimals import decimal_text
from erpplan.tables.findings import Findings
from erpplan.tables.schema import Column
from erpplan.tables.settings import Settings


def as_text(cells: pd.Series) -> pd.Series:
    """Any column as trimmed text, with "" for what is missing."""
    if not isinstance(cells.dtype, pd.StringDtype):
        cells = pd.Series([_text(value) for value in cells.tolist()], index=cells.index, name=cells.name, dtype="str")
    return cells.fillna("").astype("str").str.strip()


def parse_column(table: str, column: Column, cells: pd.Series, settings: Settings, findings: Findings) -> pd.Series:
    """The typed column. A cell that does not parse is a fault, and comes back empty."""
    codes, distinct = pd.factorize(as_text(cells))
    text = pd.Series(distinct)
    empty = (text == "").to_numpy()
    if column.required and (table, column.name) != ("settings", "value"):
        findings.reject(table, as_text(cells[empty[codes]]), "is required")
    if column.type == "text":
        values, bad, expected = text, np.zeros(len(text), bool), ""
    elif column.type in ("number", "integer"):
        values = pd.Series([_number(cell) for cell in text.tolist()], dtype="float64")
        bad, expected = ~np.isfinite(values.to_numpy()) & ~empty, "is not a finite number"
    else:
        values = pd.Series([_moment(cell, settings) for cell in text.tolist()], dtype="datetime64[us]")
        values = values.dt.normalize() if column.type == "date" else values
        bad, expected = values.isna().to_numpy() & ~empty, "is not a date such as 2027-01-31"
    findings.reject(table, as_text(cells[bad[codes]]), expected)
    return values.mask(bad).take(codes).set_axis(cells.index).rename(column.name)


def _text(value: object) -> str:
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, float):
        return decimal_text(value)
    if isinstance(value, Decimal):
        return format(value, "f")
    return value.isoformat() if isinstance(value, date) else str(value)


def _number(text: str) -> float:
    try:
        return float(text.replace("_", "?"))
    except ValueError:
        return np.nan


def _moment(text: str, settings: Settings) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone(settings.zone).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None
