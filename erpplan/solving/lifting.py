"""The terms that a buyer could negotiate, and a site without one of them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from erpplan.problems.choice import PROBLEMS
from erpplan.problems.site import Site
from erpplan.tables.yes_no import is_yes

_COLUMNS: dict[str, tuple[str, str, Any]] = {
    "min_order_value": ("suppliers", "min_order_value", np.nan),
    "free_from": ("suppliers", "free_from", np.nan),
    "delivery_days": ("suppliers", "delivery_days", ""),
    "order_days": ("suppliers", "order_days", ""),
    "closures": ("holidays", "supplier", ""),
    "total_qty": ("offers", "total_qty", np.nan),
    "preferred": ("offers", "preferred", ""),
    "shelf_life": ("items", "shelf_life_days", np.nan),
}
"""Each term's table and column, and the cell that says nothing."""
_OF_NO_SUPPLIER = ("preferred", "shelf_life")


class Lift(NamedTuple):
    """One term to do without."""

    term: str
    supplier: str
    rows: pd.Index
    """Those that state it."""
    items: pd.Series
    """Those that it concerns."""


def lifts_of(site: Site[Any, Any]) -> list[Lift]:
    """Every term that the site's problem reads, once for each supplier that sets it and has an offer."""
    kind, given, found = PROBLEMS[site.problem.name], site.tables.given, []
    if "offers" not in kind.tables or "offers" not in given:
        return []
    offers = given["offers"]
    for term, (table, column, empty) in _COLUMNS.items():
        if table not in given or table not in kind.tables or f"{table}.{column}" in kind.unread_columns:
            continue
        cells = given[table][column]
        rows = given[table][cells != "" if empty == "" else cells.notna()]
        if term == "preferred":
            rows = rows[is_yes(table, rows[column])]
        elif term == "min_order_value":
            rows = rows[rows[column] > 0]
        elif term == "free_from":
            rows = rows[(rows[column] > 0) & (rows["order_cost"] > 0)]
        if rows.empty:
            continue
        if term in _OF_NO_SUPPLIER:
            found.append(Lift(term, "", rows.index, rows["item"]))
            continue
        for supplier, own in rows.groupby("supplier"):
            items = (own if table == "offers" else offers[offers["supplier"] == supplier])["item"]
            if len(items):
                found.append(Lift(term, str(supplier), own.index, items))
    return found


def lifted(site: Site[Any, Any], lift: Lift) -> Site[Any, Any]:
    """Its offers keep their ids, and so their numbers: a plan of one site can be checked by the other."""
    frames, (table, column, empty) = dict(site.tables.given), _COLUMNS[lift.term]
    ids = site.catalogue.offers["offer"].reindex(frames["offers"].index).fillna(frames["offers"]["offer"])
    frames["offers"] = frames["offers"].assign(offer=ids.astype("str"))
    rows = frames[table].copy()
    if lift.term == "closures":
        rows = rows.drop(lift.rows)
    else:
        rows.loc[lift.rows, column] = empty
    if lift.term == "free_from":  # with no threshold to reach, every order is free
        rows.loc[lift.rows, "order_cost"] = 0.0
    return site.rebuilt(replace(site.tables, given={**frames, table: rows}))
