"""Leaves out each item that a bad row affects, whole: half of an item's rows would give a wrong order."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.codes import folded
from erpplan.tables.findings import Findings
from erpplan.tables.tables import Tables

_OF_SUPPLIERS = ("suppliers", "rebates", "rates")
_STANDING_ALONE = ("limits", "storage", "holidays", "settings")
"""A bad row here concerns every item. Nothing refers to it, so the rest can still be examined without it."""


def can_skip(fault: Fault, tables: Tables, findings: Findings) -> bool:
    if findings.is_whole(fault) or fault.table is None or fault.table not in tables.given:
        return False
    if fault.table in ("units", "lanes"):  # a row without an item concerns every item
        return bool(tables.given[fault.table]["item"].get(fault.row))
    return fault.table in (*_OF_SUPPLIERS, "bom") or "item" in tables.given[fault.table]


def untraceable_components(tables: Tables, findings: Findings) -> set[Fault]:
    """Bad components that lead to no item. Some item lacks their demand, and would lose its orders unnoticed."""
    faults = [fault for fault in findings.faults if (fault.table, fault.column) == ("bom", "component")]
    if not faults:
        return set()
    rows, known = tables["bom"], set(map(folded, tables["items"]["item"].tolist()))
    current = rows["component"][~(rows["valid_to"] < pd.Timestamp(tables.settings.as_of))].to_dict()
    return {fault for fault in faults if fault.row in current and folded(current[fault.row]) not in known}


def can_examine_rest(tables: Tables, findings: Findings) -> bool:
    """Whether what `without_bad_rows` leaves is sound enough to build a problem from."""
    return all(
        can_skip(fault, tables, findings) or (fault.table in _STANDING_ALONE and not findings.is_whole(fault))
        for fault in findings.faults
    )


def without_bad_rows(tables: Tables, findings: Findings) -> Tables:
    """`skipped` gives each item its faults; those that lead to no item are under ""."""
    by_item: dict[str, list[Fault]] = defaultdict(list)
    by_supplier: dict[str, list[Fault]] = defaultdict(list)
    rows: dict[str, list[int]] = defaultdict(list)
    for fault in findings.faults:
        table, row = str(fault.table), fault.row or 0
        rows[table].append(row)
        frame = tables.given[table]
        if row not in frame.index:  # a mapping's filter has dropped it
            by_item[""].append(fault)
        elif "item" in frame:
            by_item[str(frame.at[row, "item"])].append(fault)
        elif table == "bom":
            by_item[str(frame.at[row, "component"])].append(fault)
        elif table in _OF_SUPPLIERS:
            for supplier in _suppliers_of(tables, table, row) or [""]:
                by_supplier[supplier].append(fault)
    known = set(tables["items"]["item"].tolist())
    if mistyped := {folded(item): item for item in by_item if item and item not in known}:
        for item in known:  # the row was probably meant for this one, which would be planned without it
            if meant := mistyped.get(folded(item)):
                by_item[item] += by_item[meant]
    for supplier, items in _items_of(tables, by_supplier).items():
        for item in items or [""]:
            by_item[item] += by_supplier[supplier]
    _follow_needs(tables, by_item, findings)
    frames = {}
    for name, frame in tables.given.items():
        dropped = frame.index.isin(rows[name])
        if "item" in frame:
            dropped |= frame["item"].isin(by_item.keys() - {""}).to_numpy()
        elif name == "bom":  # a skipped component's sound rows stay, so that its parent still counts as made
            dropped |= frame["parent"].isin(list(by_item)).to_numpy()
        elif "supplier" in frame:
            dropped |= frame["supplier"].isin(by_supplier.keys() - {""}).to_numpy()
        frames[name] = frame[~dropped] if dropped.any() else frame
    skipped = {item: tuple(findings.located(dict.fromkeys(faults))) for item, faults in sorted(by_item.items())}
    return replace(tables, given=frames, skipped=skipped)


def _follow_needs(tables: Tables, by_item: dict[str, list[Fault]], findings: Findings) -> None:
    """Without an item, its components and successor lack demand, and the items that it replaces lack a successor."""
    along = _components(tables, by_item, findings) if tables.has_rows("bom") else defaultdict(list)
    items = tables["items"]
    for old, new in items.loc[items["replaced_by"].isin(items["item"]), ["item", "replaced_by"]].to_numpy():
        along[old].append((new, f"replaces {old}"))
        along[new].append((old, f"is replaced by {new}"))
    queue = [(item, item) for item in sorted(by_item.keys() - {""})]
    for item, cause in queue:
        for other, relation in along[item]:
            if other not in by_item:
                fault, why = by_item[cause][0], relation or f"goes into {cause}"
                by_item[other].append(replace(fault, message=f"{fault.message}; this item {why}"))
                queue.append((other, other if relation else cause))


def _components(
    tables: Tables, by_item: dict[str, list[Fault]], findings: Findings
) -> defaultdict[str, list[tuple[str, str]]]:
    """By item that may be made or subcontracted. One that has only bad rows is left out."""
    offers, bom, items = tables["offers"], tables["bom"], tables["items"]
    today = pd.Timestamp(tables.settings.as_of)
    is_later = (offers["valid_from"] - today).dt.days >= tables.settings.horizon_days
    bought = offers["item"][(offers["site"] == "") & ~(offers["valid_to"] < today) & ~is_later]
    bought = bought[~bought.isin(items["item"][items["supply"].isin(["make", "subcontract"])])]
    bom = bom[~bom["parent"].isin(bought)]
    bad = {fault.row: fault for fault in findings.faults if fault.table == "bom"}
    is_bad = bom.index.isin(list(bad))
    bare = bom["parent"][bom["parent"].isin(tables["items"]["item"]) & ~bom["parent"].isin(bom["parent"][~is_bad])]
    for row, parent in bare.items():  # it would pass for an item that lacks an offer
        by_item[parent].append(bad[cast(int, row)])
    components = defaultdict(list)
    for parent, component in bom.loc[~is_bad & ~(bom["valid_to"] < today), ["parent", "component"]].to_numpy():
        components[parent].append((component, ""))
    return components


def _suppliers_of(tables: Tables, table: str, row: int) -> list[str]:
    if table != "rates":
        return [str(tables.given[table].at[row, "supplier"])]
    suppliers, currency = tables["suppliers"], tables.given[table].at[row, "currency"]
    foreign = currency not in ("", tables.settings.currency)
    return suppliers["supplier"][suppliers["currency"] == currency].tolist() if foreign else []


def _items_of(tables: Tables, suppliers: Iterable[str]) -> dict[str, set[str]]:
    items: dict[str, set[str]] = {supplier: set() for supplier in suppliers}
    for name in ("offers", "bids") if items else ():
        frame = tables[name]
        for supplier, item in frame.loc[frame["supplier"].isin(list(items)), ["supplier", "item"]].to_numpy():
            items[supplier].add(item)
    return items
