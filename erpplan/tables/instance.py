"""The instance file: all the tables as one JSON document, a row to a line, in a fixed order."""

import json
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from erpplan.core.decimals import exact_text
from erpplan.core.errors import AccessError, Fault, InputError
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import suggestion
from erpplan.tables.schema import ORDER_MATTERS, Column, Table
from erpplan.tables.settings import Settings
from erpplan.tables.tables import Tables

FORMAT, VERSION = "erpplan-instance", 1
MOST_BYTES = 256 * 2**20  # it is parsed whole in memory, and may come from a stranger's bug report
MOST_ROWS = 3_000_000
MOST_DEPTH = 16  # a valid file needs four levels; far more would exhaust the parser's stack
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_MOST_COLUMNS = max(len(table.columns) for table in TABLES.values())


def instance_text(tables: Tables, *, pinned: bool = False) -> str:
    """The same rows give the same text, in whatever order they came.

    `pinned` writes every setting in force, defaults and `as_of` included, in place of the source's own.
    """
    frames = {**tables.given, "settings": _settings_rows(tables.settings)} if pinned else tables.given
    if (count := sum(map(len, frames.values()))) > MOST_ROWS:
        remedy = "; a folder or a database holds a longer history" if tables.has_rows("history") else ""
        raise InputError(f"an instance file holds at most {MOST_ROWS:,} rows, and these tables have {count:,}{remedy}")
    body = ",\n".join(_table_text(TABLES[name], frames[name]) for name in sorted(frames))
    text = f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "tables": {{\n{body}\n  }}\n}}\n'
    if len(text.encode()) > MOST_BYTES:
        raise InputError(f"an instance file holds at most {MOST_BYTES // 2**20} MiB, and these tables need more")
    return text


def _settings_rows(settings: Settings) -> pd.DataFrame:
    values = {name: str(value) for name, value in settings.model_dump(mode="json").items() if value not in (None, "")}
    return pd.DataFrame({"name": list(values), "value": list(values.values())}, dtype="str")


def _table_text(table: Table, frame: pd.DataFrame) -> str:
    if frame.empty:
        return f'    "{table.name}": []'
    frame = frame.sort_values(["item"] if table.name in ORDER_MATTERS else table.column_names, kind="stable")
    cells = zip(*(_members(column, frame[column.name]) for column in table.columns), strict=True)
    rows = ",\n".join(f"      {{{', '.join(filter(None, row))}}}" for row in cells)
    return f'    "{table.name}": [\n{rows}\n    ]'


def _members(column: Column, cells: pd.Series) -> list[str]:
    """`"name": value` for each cell, and "" for an empty one."""
    codes, distinct = pd.factorize(cells)
    texts = ["" if value == "" else f'"{column.name}": {_literal(column, value)}' for value in distinct.tolist()]
    return pd.Index([*texts, ""], dtype=object).take(codes).tolist()


def _literal(column: Column, value: Any) -> str:
    if isinstance(value, datetime):
        return f'"{(value.date() if column.type == "date" else value).isoformat()}"'
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return exact_text(value)


def read_instance(path: Path) -> dict[str, pd.DataFrame]:
    """The file's tables as text, not yet validated. Rows count from 1 within each table."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise AccessError(f"cannot read {path}: {error.strerror}") from error
    try:
        tables = _tables_of(_parsed_json(content))
    except ValueError as error:
        raise InputError(f"{path} {error}") from None
    faults: list[Fault] = []
    frames = {name: _frame(name, tables.pop(name), faults) for name in list(tables)}
    if faults:
        raise InputError(faults)
    return frames


def _parsed_json(content: bytes) -> Any:
    if len(content) > MOST_BYTES:
        raise ValueError(f"is larger than the {MOST_BYTES // 2**20} MiB that an instance file may be")
    unclosed = _check_structure(content)
    try:
        text = content.decode("utf-8-sig")
        # Numbers stay text, so that no digit is lost before the validator sees it.
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
    except UnicodeDecodeError as error:
        reason = f"is not UTF-8 text (byte {error.start})"
        cut = error.end == len(error.object)
    except json.JSONDecodeError as error:
        reason = f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        cut = "\n" not in error.doc[error.pos :].strip()
    if not content.strip():
        reason = "is empty"
    elif unclosed and cut:
        lines = content.rstrip().count(b"\n") + 1
        reason = f"is truncated: it ends on line {lines}, in the middle of the document"
    raise ValueError(reason)


def _check_structure(content: bytes) -> bool:
    """Refuse what would exhaust the parser's stack or memory. Returns whether a bracket is left open."""
    symbols = np.frombuffer(
        content.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE), np.uint8
    )
    symbols = symbols[~np.logical_xor.accumulate(symbols == ord('"'))]
    opens, closes = (symbols == ord("[")) | (symbols == ord("{")), (symbols == ord("]")) | (symbols == ord("}"))
    most = MOST_ROWS + len(TABLES) + 2
    depth = np.cumsum(np.where(opens[opens | closes][: 2 * most], 1, -1))
    if depth.max(initial=0) > MOST_DEPTH:
        raise ValueError(f"is nested deeper than the {MOST_DEPTH} levels that an instance file may be")
    if opens.sum() > most or (symbols == ord(",")).sum() > most * _MOST_COLUMNS:
        raise ValueError(f"holds more than the {MOST_ROWS:,} rows that an instance file may")
    return bool(len(depth) and depth[-1] > 0)


def _unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(members)
    if len(found) < len(members):
        ((name, _),) = Counter(name for name, _ in members).most_common(1)
        raise ValueError(f"gives {name[:80]!r} twice in one object")
    return found


def _tables_of(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'is not an instance file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if not (isinstance(version, str) and version.isdecimal() and len(version) < 10 and int(version)):
        raise ValueError('has no "version" that is a whole number from 1 up')
    if int(version) > VERSION:
        raise ValueError(f"is of version {version}, from a newer erpplan; this one reads up to version {VERSION}")
    if not isinstance(document.get("tables"), dict):
        raise ValueError('has no "tables" object')
    return document["tables"]


def _frame(name: str, rows: Any, faults: list[Fault]) -> pd.DataFrame:
    if name not in TABLES:
        faults.append(Fault(f"unknown table {name[:80]!r}{suggestion(name[:80], TABLES)}"))
    elif not isinstance(rows, list):
        faults.append(Fault("is not an array of rows", name))
    elif odd := next((number for number, row in enumerate(rows, 1) if not isinstance(row, dict)), 0):
        faults.append(Fault("is not an object", name, odd))
    else:
        known, present = TABLES[name].column_names, dict.fromkeys(key for row in rows for key in row)
        # Unknown columns matter only to a mapping or as misspellings, and each costs a cell in every row.
        unknown = [key for key in present if key not in known][:_MOST_COLUMNS]
        wanted = [each.name for each in TABLES[name].columns if each.required or each.name in present]
        columns = {key: _cells(name, key, [row.get(key) for row in rows], faults) for key in wanted}
        columns |= {key: _cells(name, key, [row.get(key) for row in rows], []) for key in unknown}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(rows) + 1), dtype="str")
    return pd.DataFrame()


def _cells(table: str, column: str, values: list[Any], faults: list[Fault]) -> list[str]:
    cells = ["" if value is None else value for value in values]
    if set(map(type, cells)) <= {str} and _is_text("".join(cells)):
        return cells
    for row, cell in enumerate(cells, 1):
        if not _is_text(cell):
            faults.append(Fault("is neither text, a number nor null", table, row, column, json.dumps(cell)))
    return [cell if _is_text(cell) else "" for cell in cells]


def _is_text(cell: Any) -> bool:
    """JSON can spell half of a surrogate pair, which no file or database can hold."""
    return isinstance(cell, str) and cell.encode(errors="ignore").decode() == cell
