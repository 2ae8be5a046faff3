"""Settles what an export leaves to its reader, so that planning sees only open quantities in stock units.

Settling twice changes nothing: each column that has been worked into another is emptied.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from erpplan.tables.case import PARTLY_RECEIVED
from erpplan.tables.cells import distinct_rows
from erpplan.tables.findings import Findings
from erpplan.tables.names import listed
from erpplan.tables.number_text import rounded_to_15_digits
from erpplan.tables.statuses import COUNTS, QUOTATION, UNKNOWN, meaning_of
from erpplan.tables.tables import Tables
from erpplan.tables.units import is_piece, meaning, size_of
from erpplan.tables.unread import row_ranges

_WITH_UNITS = {
    "stock": "item",
    "demand": "item",
    "open_orders": "item",
    "history": "item",
    "bom": "component",
    "offers": "item",
}
_OWN_ORDER = re.compile(r"\bEP\d{6}-\w", re.IGNORECASE)


def without_idle_rows(tables: Tables, findings: Findings) -> tuple[Tables, dict[str, pd.DataFrame]]:
    """Takes out the rows that do not count, and returns them with a `reason`. Their faults no longer matter.

    Under `PARTLY_RECEIVED` it also returns the open orders of which only a part counts; those stay.
    """
    frames, left_out = dict(tables.given), {}
    for name, frame in tables.given.items():
        reasons = _reasons(name, frame, tables, findings)
        if not reasons:
            continue
        reason = pd.Series(np.select(list(reasons.values()), list(reasons), ""), frame.index, dtype="str")
        # A row whose cells have slid may only seem not to count.
        slid = [fault.row for fault in findings.faults if fault.table == name and fault.column is None]
        is_idle = (reason != "") & ~frame.index.isin(slid)
        frames[name], left_out[name] = frame[~is_idle], frame[is_idle].assign(reason=reason[is_idle])
        findings.forget(name, frame.index[is_idle])
    if (orders := frames.get("open_orders")) is not None and (orders["done"] > 0).any():
        left_out[PARTLY_RECEIVED] = orders[orders["done"] > 0]
    return replace(tables, given=frames), left_out


def without_bad_idle_rows(tables: Tables, findings: Findings) -> Tables:
    """For a copy, which keeps the rows that do not count, but cannot hold a faulty one."""
    frames = dict(tables.given)
    for name, idle in without_idle_rows(tables, Findings(list(findings.faults)))[1].items():
        if len(bad := idle.index.intersection([fault.row for fault in findings.faults if fault.table == name])):
            frames[name] = frames[name].drop(index=bad)
            findings.forget(name, bad)
            findings.warnings.append(f"{name}: faulty rows that do not count are not copied: {row_ranges(bad)}")
    return replace(tables, given=frames)


def on_day(tables: Tables, left_out: Mapping[str, pd.DataFrame], day: date) -> Tables:
    """Settled tables with another `as_of`, on which other stock has expired."""
    tables = replace(tables, settings=tables.settings.model_copy(update={"as_of": day}))
    if "stock" not in tables.given:
        return tables
    stock, findings = tables.given["stock"], Findings()
    if (idle := left_out.get("stock")) is not None:
        expired = idle[(idle["reason"] == "expired") & ~idle["item"].isin(tables.skipped.keys())]
        stock = pd.concat([stock, expired.drop(columns="reason")]).sort_index()
    stock = stock[~(stock["expires"] < pd.Timestamp(day))]
    findings.reject("stock", stock["item"][~stock["item"].isin(tables["items"]["item"])], "unknown item: not in items")
    findings.reject("stock", stock["quantity"][stock["quantity"].isna()], "must be a number")
    tables = settled(replace(tables, given={**tables.given, "stock": stock}), findings)
    findings.raise_faults()
    return tables


def _reasons(name: str, frame: pd.DataFrame, tables: Tables, findings: Findings) -> dict[str, pd.Series]:
    """The rows that each reason rules out, the first reason first."""
    reasons: dict[str, pd.Series] = {}
    if "status" in frame and _is_given(frame["status"]):
        meanings = {status: meaning_of(name, status) for status in frame["status"].unique()}
        said = frame["status"].map(meanings)
        reasons |= {each: said == each for each in sorted(set(meanings.values()) - {COUNTS, UNKNOWN})}
        if name == "open_orders" and QUOTATION in reasons:  # erpplan's own drafts would be bought again every night
            reasons[QUOTATION] &= ~frame["reference"].str.contains(_OWN_ORDER)
        if unknown := sorted(repr(status[:40]) for status, each in meanings.items() if each == UNKNOWN):
            findings.warnings.append(
                f"{name}: rows with the unknown status {listed(unknown)} count; "
                "a mapping can translate it with `values`, or pick rows with `where`"
            )
    if name == "demand":
        reasons["fully shipped"] = (frame["done"] > 0) & (frame["done"] >= frame["quantity"].abs())
    elif name == "open_orders":
        reasons["fully received"] = frame["done"].fillna(0) >= frame["quantity"].abs()
    elif name == "stock":
        reasons["expired"] = frame["expires"] < pd.Timestamp(tables.settings.as_of)
    if name in ("offers", "bom") and _is_given(frame["active"]):
        reasons["inactive"] = frame["active"] == "no"
    if name in ("offers", "bids") and tables.has_rows("suppliers"):
        suppliers = tables.given["suppliers"]
        if len(inactive := suppliers["supplier"][suppliers["active"] == "no"]):
            reasons["of an inactive supplier"] = frame["supplier"].isin(inactive)
    return {reason: rows for reason, rows in reasons.items() if rows.any()}


def _is_given(texts: pd.Series) -> bool:
    return bool(np.asarray(texts.array, object).any())


def settled(tables: Tables, findings: Findings) -> Tables:
    """A unit of unknown size is a fault."""
    frames, sizes = dict(tables.given), _unit_sizes(tables, findings)
    for name in frames.keys() & _WITH_UNITS.keys() - {"offers"}:
        frames[name] = _in_stock_units(frames[name], sizes.get(name))
    remedy = "if the source writes what is needed with a minus, turn it round with times = -1 in a mapping"
    if "demand" in frames and len(wanted := frames["demand"]["quantity"]) > 1 and (wanted < 0).all():
        findings.warnings.append(f"demand: every quantity is negative, and so a return; {remedy}")
    if "history" in frames and ((sold := frames["history"]["quantity"]) < 0).sum() > max((sold > 0).sum(), 1):
        findings.warnings.append(f"history: most quantities are negative, and so returns; {remedy}")
    if "offers" in frames:
        offers = frames["offers"]
        size = offers["unit_size"].fillna(_tidy(sizes["offers"]) if "offers" in sizes else 1.0).fillna(1.0)
        frames["offers"] = offers.assign(
            unit_price=net_prices(offers), unit_size=size, price_per=np.nan, discount=np.nan
        )
    if "items" in frames and _is_given((items := frames["items"])["active"]):
        frames["items"] = items.assign(safety_stock=items["safety_stock"].mask(items["active"] == "no"))
    return replace(tables, given=frames)


def net_prices(offers: pd.DataFrame) -> pd.Series:
    """For one purchase unit."""
    per, discount = offers["price_per"], offers["discount"]
    if not (per.count() or discount.count()):
        return offers["unit_price"]
    return _tidy(offers["unit_price"] / per.where(per > 0, 1) * _tidy(1 - discount.fillna(0).clip(0, 1)))


def _tidy(numbers: pd.Series) -> pd.Series:
    return pd.Series(rounded_to_15_digits(numbers.to_numpy(np.float64)), numbers.index)


def _in_stock_units(frame: pd.DataFrame, sizes: pd.Series | None) -> pd.DataFrame:
    quantity, changes = frame["quantity"], dict[str, object]()
    if "done" in frame and frame["done"].count():
        # A difference keeps the residue of its larger terms, which rounding to 15 digits of its own would not hide.
        rest = (quantity - np.sign(quantity) * frame["done"].fillna(0)).round(9)
        quantity, changes["done"] = rest.where(frame["done"] > 0, quantity), np.nan
    if "base_quantity" in frame and frame["base_quantity"].count():
        base = frame["base_quantity"]
        quantity, changes["base_quantity"] = quantity / base.where(base > 0, 1), np.nan
    if sizes is not None:
        quantity, changes["unit"] = quantity * sizes.reindex(frame.index).fillna(1), ""
    if changes:
        changes["quantity"] = _tidy(quantity)
    if "confirmed_date" in frame and frame["confirmed_date"].count():
        confirmed = frame["confirmed_date"]
        changes |= {
            "due_date": confirmed.fillna(frame["due_date"]),
            "confirmed_date": confirmed.where(confirmed.isna()),
        }
    if "status" in frame and _is_given(frame["status"]):
        changes["status"] = ""
    return frame.assign(**changes) if changes else frame  # type: ignore[arg-type]


def as_ordered(tables: Tables, orders: pd.DataFrame) -> pd.DataFrame:
    """Unsettled rows of open_orders, with their whole `quantity` and `done` in stock units, but for unreadable ones."""
    size = pd.Series(1.0, orders.index)
    if len(named := orders.loc[orders["unit"] != "", ["item", "site", "unit"]]):
        sizer = _Sizer(tables)
        found = [sizer.size(item, site, unit, is_offer=False) for item, site, unit in named.to_numpy()]
        size.loc[named.index] = np.array([np.nan if fault else each for each, fault in found])
    due = orders["confirmed_date"].fillna(orders["due_date"])
    orders = orders.assign(quantity=orders["quantity"] * size, done=orders["done"] * size, due_date=due, unit="")
    return orders[(orders["quantity"] > 0) & due.notna()]


def _unit_sizes(tables: Tables, findings: Findings) -> dict[str, pd.Series]:
    """Stock units in the unit of each row that names one."""
    rows = {}
    for name, column in _WITH_UNITS.items():
        if tables.has_rows(name) and _is_given((frame := tables.given[name])["unit"]):
            frame = frame[(frame["unit"] != "") & (frame["unit_size"].isna() if name == "offers" else True)]
            rows[name] = pd.DataFrame({"item": frame[column], "site": frame.get("site", ""), "unit": frame["unit"]})
    if not any(map(len, rows.values())):
        return {}
    sizer, sizes = _Sizer(tables), {}
    for name, cells in rows.items():
        codes, distinct = distinct_rows(cells)
        found = [sizer.size(item, site, unit, is_offer=name == "offers") for item, site, unit in distinct]
        sizes[name] = pd.Series(np.array([size for size, _ in found], np.float64)[codes], cells.index)
        messages = np.array([message for _, message in found], object)
        for message in sorted({message for _, message in found} - {""}):
            findings.reject(name, cells["unit"][(messages == message)[codes]], message)
    if assumed := {item: unit for item, unit in sizer.assumed.items() if not is_piece(unit)}:
        examples = listed((f"{item} in {unit}" for item, unit in sorted(assumed.items())), 3)
        findings.warnings.append(f"items: no unit is given, so the rows' own is taken as the stock unit: {examples}")
    return sizes


class _Sizer:
    def __init__(self, tables: Tables) -> None:
        items = tables["items"].sort_values("site", ascending=False)
        names, sites, units = (items[column].tolist() for column in ("item", "site", "unit"))
        self._at_site = dict(zip(zip(names, sites, strict=True), units, strict=True))
        self._anywhere = dict.fromkeys(names, "") | {n: unit for n, unit in zip(names, units, strict=True) if unit}
        self._listed: dict[str, dict[str, float]] = defaultdict(dict)
        for unit, size, item in tables["units"][["unit", "size", "item"]].itertuples(index=False):
            self._listed[item][unit] = size
        self.assumed: dict[str, str] = {}
        """For items without a stock unit, the one that their rows are in."""

    def size(self, item: str, site: str, unit: str, *, is_offer: bool) -> tuple[float, str]:
        """Or what is wrong."""
        if item not in self._anywhere:
            return 1.0, ""  # a fault of its own
        own = self._at_site.get((item, site)) or self._anywhere[item]
        if (size := size_of(unit, own, self._listed.get(item, {}), self._listed[""])) is not None:
            return size, ""
        if own:
            remedy = (
                "give its unit_size, or a row in the table units" if is_offer else "give its size in the table units"
            )
            return 1.0, f"is not the item's unit {own!r}, and its size is unknown; {remedy}"
        first = self.assumed.get(item, unit) if is_offer else self.assumed.setdefault(item, unit)
        if meaning(first) == meaning(unit):
            return 1.0, ""
        return 1.0, f"differs from {first!r} in the item's other rows; give the item its stock unit in items"


def with_returns_netted(tables: Tables) -> Tables:
    """For a schedule, which knows only arrivals. A return comes out of the last orders before it, or else of stock."""
    orders = tables.given.get("open_orders")
    if orders is None or not (orders["quantity"] < 0).any():
        return tables
    orders, stock = orders.sort_values("due_date", kind="stable"), tables["stock"]
    left: dict[object, float] = dict(zip(orders.index, orders["quantity"], strict=True))
    on_hand = defaultdict(float, stock.groupby(["item", "site"])["quantity"].sum().to_dict())
    from_stock: list[Mapping[str, object]] = []
    for row, item, site, due, quantity in orders.loc[
        orders["quantity"] < 0, ["item", "site", "due_date", "quantity"]
    ].itertuples():
        own = orders[(orders["item"] == item) & (orders["site"] == site) & (orders["quantity"] > 0)]
        rest = _take(left, own.index[own["due_date"] <= due][::-1], -quantity)
        taken = min(rest, max(on_hand[item, site], 0))
        taken += _take(left, own.index[own["due_date"] > due], rest - taken)
        on_hand[item, site], left[row] = on_hand[item, site] - taken, 0
        if taken:
            from_stock.append({"item": item, "quantity": -taken, "site": site, "status": "", "unit": ""})
    orders = orders.assign(quantity=_tidy(pd.Series(left))).sort_index()
    frames = {**tables.given, "open_orders": orders[orders["quantity"] > 0]}
    if from_stock:
        first = int(np.max(stock.index.to_numpy(np.int64), initial=0)) + 1
        added = pd.DataFrame(from_stock, range(first, first + len(from_stock)), stock.columns)
        frames["stock"] = pd.concat([stock, added.astype(stock.dtypes)])
    return replace(tables, given=frames)


def _take(left: dict[object, float], rows: pd.Index, quantity: float) -> float:
    """Takes it off the rows in turn, and returns what they could not give."""
    for row in rows:
        taken = min(left[row], quantity)
        left[row], quantity = left[row] - taken, quantity - taken
    return quantity
