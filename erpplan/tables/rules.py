"""The checks on typed tables: signs, keys, references, and rules that span columns."""

import pandas as pd

from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import Findings
from erpplan.tables.schema import Column, Table
from erpplan.tables.tables import Tables

LARGEST_NUMBER = 1e15
_ORDERED_PAIRS = (("min_qty", "max_qty"), ("valid_from", "valid_to"))


def check_rules(tables: Tables, findings: Findings) -> None:
    for name, frame in tables.given.items():
        table = TABLES[name]
        for column in table.columns:
            if column.type in ("number", "integer"):
                _check_number(name, column, frame[column.name], findings)
            elif column.refers_to:
                _check_reference(name, column.refers_to, frame[column.name], tables, findings)
        _check_key(table, frame, findings)
        for low, high in _ORDERED_PAIRS:
            if low in frame:
                findings.reject(name, frame[low][frame[low] > frame[high]], f"is above this row's {high}")
    _check_currencies(tables, findings)
    _check_sites(tables, findings)
    _check_late_costs(tables, findings)


def _check_number(table: str, column: Column, cells: pd.Series, findings: Findings) -> None:
    if column.sign == "positive":
        findings.reject(table, cells[cells <= 0], "must be above 0")
    elif column.sign == "not negative":
        findings.reject(table, cells[cells < 0], "must not be negative")
    if column.type == "integer":
        findings.reject(table, cells[cells % 1 > 0], "must be a whole number")
    findings.reject(table, cells[cells.abs() > LARGEST_NUMBER], "is too large; leave a cell empty for no limit")


def _check_reference(table: str, target: str, cells: pd.Series, tables: Tables, findings: Findings) -> None:
    # A missing table or id column is a fault of its own; one more for each row here would bury it.
    if any(fault.table == target and fault.row is None for fault in findings.faults):
        return
    key = TABLES[target].key[0]
    findings.reject(table, cells[(cells != "") & ~cells.isin(tables[target][key])], f"unknown {key}: not in {target}")


def _check_key(table: Table, frame: pd.DataFrame, findings: Findings) -> None:
    if not table.key:
        return
    key = list(table.key)
    named = frame[frame[key[0]] != ""].dropna(subset=key)
    repeated = named[named.duplicated(key, keep=False)]
    for _, rows in repeated.groupby(key, sort=False):
        column = key[0] if key[-1] == "site" else key[-1]
        findings.reject(table.name, rows[column].iloc[1:], f"duplicate of row {rows.index[0]}")


def _check_currencies(tables: Tables, findings: Findings) -> None:
    used = tables["suppliers"]["currency"]
    known = ["", tables.settings.currency, *tables["rates"]["currency"]]
    message = "unknown currency: neither the `currency` setting nor in rates"
    findings.reject("suppliers", used[~used.isin(known)], message)


def _check_sites(tables: Tables, findings: Findings) -> None:
    sites = tables.sites
    if len(sites) > 1:
        for name in ("limits", "storage"):
            cells = tables[name]["site"]
            findings.reject(name, cells[cells == ""], "is required when there are several sites")
    items = tables["items"]
    local = items[~items["item"].isin(items["item"][items["site"] == ""])]
    if local.empty:
        return
    stocked = pd.MultiIndex.from_frame(local[["item", "site"]])
    for name in ("stock", "demand", "open_orders"):
        rows = tables[name]
        elsewhere = rows["item"].isin(local["item"]) & ~pd.MultiIndex.from_frame(rows[["item", "site"]]).isin(stocked)
        findings.reject(name, rows["item"][elsewhere], "unknown item: not in items for this row's site")


def _check_late_costs(tables: Tables, findings: Findings) -> None:
    if tables.settings.late_cost is None:
        operations = tables["operations"]
        lacking = operations["late_cost"][operations["due"].notna() & operations["late_cost"].isna()]
        message = "is required with a due time, unless the `late_cost` setting is given"
        findings.reject("operations", pd.Series("", index=lacking.index, name="late_cost"), message)
