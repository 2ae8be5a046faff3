"""Frames as formatted sheets, in which text stays text."""

import io
from collections.abc import Collection, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from erpplan import AccessError, InputError
from erpplan.tables import LIMITS, replace_file
from erpplan_excel.archive import MARK, Archive

_MOST_ROWS = 1_048_575
_STYLES: Mapping[str, Mapping[str, object]] = {
    "text": {"num_format": "@"},
    "number": {},
    "money": {"num_format": "#,##0.00##"},
    "date": {"num_format": "yyyy-mm-dd"},
    "timestamp": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "editable number": {"bg_color": "#FFF8DC"},
    "editable date": {"num_format": "yyyy-mm-dd", "bg_color": "#FFF8DC"},
    "any": {"align": "left"},
    "header": {"bold": True, "bg_color": "#DDE5EE", "bottom": 1},
    "required": {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"},
}


class Book:
    def __init__(self, mark: str | None) -> None:
        """`mark` says what the workbook holds; a later write of the same may replace it."""
        self._mark, self._buffer = mark, io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._styles = {name: self._book.add_format(style) for name, style in _STYLES.items()}
        # A fixed date, so that the same content gives the same bytes.
        self._book.set_properties({"created": datetime(2000, 1, 1)})
        if mark:
            self._book.set_custom_property(MARK, mark)

    def add(
        self,
        name: str,
        frame: pd.DataFrame,
        styles: Mapping[str, str],
        notes: Mapping[str, str] | None = None,
        required: Collection[str] = (),
    ) -> None:
        """`styles` names the style of each column whose type does not say enough."""
        if len(frame) > _MOST_ROWS:
            raise AccessError(f"{name} has {len(frame):,} rows, more than a sheet holds; write to a folder instead")
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, max(1, len(frame)), len(frame.columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.repeat_rows(0)
        for place, header in enumerate(frame.columns):
            usual = {"f": "number", "i": "number", "M": "date"}.get(frame[header].dtype.kind, "text")
            kind, values = styles.get(header, usual), frame[header].tolist()
            longest = max([len(header) + 2, 10, *(len(_shown(value, kind)) for value in values[:500])])
            sheet.set_column(place, place, min(longest + 2, 80), self._styles[kind])
            sheet.write_string(0, place, header, self._styles["required" if header in required else "header"])
            if notes and header in notes:
                sheet.write_comment(0, place, notes[header], {"x_scale": 2})
            for row, value in enumerate(values, 1):
                self._write(sheet, row, place, value, kind)

    def save(self, path: Path) -> None:
        self._book.close()
        content = self._buffer.getvalue()
        if path.exists():
            old = _content_of(path)
            if old == content and self._mark:
                return
            if self._mark is None or _mark_of(old) != self._mark:
                what = f"is not a workbook of {self._mark} that erpplan wrote" if self._mark else "exists"
                raise InputError(f"{path} {what}, so it stays; choose another name")
        replace_file(path, content)

    def _write(self, sheet: Any, row: int, column: int, value: Any, kind: str) -> None:
        style = self._styles[kind]
        if isinstance(value, str):
            text = value[: LIMITS.cell_characters]
            if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for its own markup
                sheet.write_rich_string(row, column, text[:1], self._styles["number"], text[1:], style)
            elif text:
                sheet.write_string(row, column, text, style)
        elif pd.isna(value):
            return
        elif not isinstance(value, date):
            sheet.write_number(row, column, value, style)
        elif value.year <= 1900 or (isinstance(value, datetime) and value.microsecond):
            # A date cell would not give these back.
            sheet.write_string(row, column, value.isoformat(), style)
        else:
            sheet.write_datetime(row, column, value, self._styles["date"] if kind == "any" else style)


def _shown(value: object, kind: str) -> str:
    return str(value)[:10] if kind.endswith("date") else f"{value:,.2f}" if isinstance(value, float) else str(value)


def _content_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise AccessError(f"cannot read {path}: {error.strerror}") from error


def _mark_of(content: bytes) -> str | None:
    try:
        return Archive(content).mark
    except InputError:
        return None
