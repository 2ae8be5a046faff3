"""From an adapter's raw frames to validated tables."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from erpplan.errors import Fault
from erpplan.tables.cells import as_text, parse_column
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import Findings, suggestion
from erpplan.tables.rules import check_rules
from erpplan.tables.schema import Table
from erpplan.tables.settings import Settings, parse_settings
from erpplan.tables.tables import DTYPES, Tables


def validate(
    raw: Mapping[str, pd.DataFrame],
    *,
    settings: Mapping[str, object] | None = None,
    required: Collection[str] = (),
    skip_bad_rows: bool = False,
) -> Tables:
    """Type and check `raw`, or raise an `InputError` that lists every fault.

    `settings` override the source's. The `required` tables must be there, if only as a header.
    """
    findings = Findings()
    findings.faults += [Fault("the table is missing", name) for name in required if name not in raw]
    findings.faults += [Fault(f"unknown table{suggestion(name, TABLES)}", name) for name in raw if name not in TABLES]
    frames = {}
    rows: dict[str, tuple[int | None, str]] = {}
    if "settings" in raw:
        frames["settings"] = given = parse_table(TABLES["settings"], raw["settings"], Settings(), findings)
        rows = {name: (row, value) for row, name, value in given.itertuples() if name}
    rows |= {name: (None, as_text(pd.Series([value])).iloc[0]) for name, value in (settings or {}).items()}
    chosen = parse_settings(rows, findings)
    for name, table in TABLES.items():
        if name in raw and name not in frames:
            frames[name] = parse_table(table, raw[name], chosen, findings)
    tables = Tables(frames, chosen)
    check_rules(tables, findings)
    findings.raise_faults()
    return replace(tables, warnings=tuple(findings.warnings))


def parse_table(table: Table, raw: pd.DataFrame, settings: Settings, findings: Findings) -> pd.DataFrame:
    if not (pd.api.types.is_integer_dtype(raw.index) and raw.index.is_unique and 0 not in raw.index):
        raw = raw.set_axis(pd.RangeIndex(1, len(raw) + 1))
    absent = [name for name in table.column_names if name not in raw]
    for header in map(str, raw.columns):
        if header not in table.column_names and (hint := suggestion(header, absent)):
            findings.warnings.append(f"{table.name}: unknown column {header!r} is ignored{hint}")
    columns = {}
    for column in table.columns:
        if column.name in raw:
            columns[column.name] = parse_column(table.name, column, raw[column.name], settings, findings)
            continue
        if column.required:
            findings.faults.append(Fault("the column is missing", table.name, column=column.name))
        empty = "" if column.type == "text" else None
        columns[column.name] = pd.Series(empty, index=raw.index, dtype=DTYPES[column.type])
    return pd.DataFrame(columns)
