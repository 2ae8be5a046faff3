"""What a run leaves in the order book for those without a source: edits, documents, and the next run."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from erpplan.orders.document_notes import DOCUMENT, FORMAT
from erpplan.orders.editing import NotedOffer
from erpplan.orders.records import Notes, Subject, packed
from erpplan.orders.sightings import open_rows
from erpplan.problems.market.catalogue import floats, numbers_of
from erpplan.problems.site import Site, SitePlan
from erpplan.reporting.result import ExplainedResult
from erpplan.tables.weekdays import weekmask

_OWN_ADDRESS = ["for_site", "name", "address", "email", "phone", "tax_id"]


def notes_of(result: ExplainedResult, lines: pd.DataFrame) -> Notes:
    """Of the items and suppliers that have proposed `lines`, or lines that the ERP is yet to show."""
    notes: dict[Subject, dict[str, Any]] = {}
    rows = lines.groupby("site").indices
    for plan in result.site_plans:
        site, own = plan.site, lines.iloc[rows.get(plan.site.name, [])]
        items = {*own["item"].unique(), *site.committed["item"][site.committed["is_supply"]]}
        for kind, found in (("item", _items(plan, items, own)), ("supplier", _suppliers(site, own))):
            notes |= {Subject(kind, result.problem, site.name, name): note for name, note in found}
        notes |= {Subject(DOCUMENT, result.problem, site.name, name): note for name, note in _documents(site, own)}
    return notes


def _items(plan: SitePlan, wanted: set[str], lines: pd.DataFrame) -> Iterator[tuple[str, dict[str, Any]]]:
    site, tables = plan.site, plan.site.tables
    names = site.catalogue.market.item_names
    offers, coming = _offers(site, lines), open_rows(tables, wanted)
    stock = tables["stock"].groupby("item")["quantity"].sum().to_dict()
    demand, levels = site.demand_by_day(), site.stock_by_day(plan.decisions)
    receipt_days = floats(site.catalogue.items["receipt_days"])
    lot_sizes = _cells(site.catalogue.items[["make_min", "make_multiple"]])
    for number, item in enumerate(names.tolist()):
        if item in wanted:
            note = {
                "as_of": tables.settings.as_of.isoformat(),
                "stock": stock.get(item, 0),
                "coming": coming.get((site.name, item), []),
                "demand": packed(np.zeros(0) if demand is None else demand[number]),
                "offers": offers.get(item, []),
                "receipt_days": int(receipt_days[number]),
            }
            if any(lot_sizes[number]):
                note["lot_sizes"] = lot_sizes[number]
            yield item, note if levels is None else note | {"levels": packed(levels[number])}


def _offers(site: Site[Any, Any], lines: pd.DataFrame) -> dict[str, list[tuple[Any, ...]]]:
    """By item: those of the suppliers that it is to be bought from."""
    catalogue, found = site.catalogue, defaultdict(list)
    rows, offers = catalogue.offers, catalogue.market.offers
    net_price = offers.price * floats(rows["unit_size"]) / floats(catalogue.suppliers["rate"])[offers.supplier]
    rows = rows.assign(net_price=net_price)[offers.unexpired].merge(lines[["item", "supplier"]].drop_duplicates())
    rows = rows.assign(**{name: rows[name].dt.strftime("%Y-%m-%d") for name in ("valid_from", "valid_to")})
    for item, cells in zip(rows["item"].tolist(), _cells(rows[list(NotedOffer._fields)]), strict=True):
        found[item].append(cells)
    return found


def _suppliers(site: Site[Any, Any], lines: pd.DataFrame) -> Iterator[tuple[str, dict[str, Any]]]:
    rows, holidays, working = site.catalogue.suppliers, site.tables["holidays"], site.tables.settings.weekmask
    rows = rows.iloc[np.setdiff1d(numbers_of(lines["supplier"], site.catalogue.market.suppliers.name), [-1])]
    closed, closures = defaultdict(list), defaultdict(list)
    for supplier, first, last in zip(holidays["supplier"], holidays["holiday"], holidays["until"], strict=True):
        span = [f"{first:%Y-%m-%d}", f"{first if pd.isna(last) else last:%Y-%m-%d}"]
        closed[supplier].append(span)
        if supplier or span[0] != span[1]:
            closures[supplier].append(span)
    terms = ["rate", "order_cost", "min_order_value", "free_from"]
    for supplier, delivers, orders, *cells in _cells(rows[["supplier", "delivery_days", "order_days", *terms]]):
        takes = np.logical_and(working, weekmask(orders or "all")).tolist()
        days = {
            "working_days": working,
            "delivery_days": np.logical_and(working, weekmask(delivers or "all")).tolist(),
            "order_days": takes if any(takes) else weekmask(orders),
            "closed": closed[""] + closed[supplier],
            # Today may be a day off: only the supplier's own order days, or a closure, forbid an order then.
            "closed_today": None if orders else closures[""] + closures[supplier],
        }
        yield supplier, dict(zip(terms, cells, strict=True)) | days


def _documents(site: Site[Any, Any], lines: pd.DataFrame) -> Iterator[tuple[str, dict[str, Any]]]:
    """For the suppliers of proposed, approved and released lines."""
    items, rows, addresses = site.catalogue.items, site.catalogue.suppliers, site.tables["addresses"]
    names = dict(zip(items["item"].tolist(), items["name"].tolist(), strict=True))
    bought: dict[str, dict[str, str]] = defaultdict(dict)
    for frame in (lines, site.committed):
        for supplier, item in frame[["supplier", "item"]].drop_duplicates().to_numpy().tolist():
            bought[supplier][item] = names.get(item, "")
    own = {row.pop("for_site"): row for row in addresses[_OWN_ADDRESS].to_dict("records")}
    # Goods for a site that has no address of its own must not go to the head office.
    shared = {"format": FORMAT, "buyer": own.get("", {}), "delivery": own.get(site.name, {"name": site.name})}
    columns = ["supplier", "name", "address", "email", "order_cost", "free_from"]
    for supplier, name, address, email, order_cost, free_from in _cells(rows[columns]):
        if supplier in bought:
            party = {"name": name or supplier, "address": address, "email": email}
            charge = {"order_cost": order_cost, "free_from": free_from}
            yield supplier, shared | charge | {"supplier": party, "names": bought[supplier]}


def _cells(rows: pd.DataFrame) -> list[tuple[Any, ...]]:
    """With None for what is empty."""
    return list(map(tuple, rows.astype(object).where(rows.notna(), None).to_numpy().tolist()))
