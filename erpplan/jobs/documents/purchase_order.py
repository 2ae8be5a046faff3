"""What a supplier is told of an order. Reasons, funds, requisitions and handling costs stay in the house."""

from dataclasses import dataclass
from datetime import UTC, date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import pandas as pd

from erpplan.core.errors import InputError
from erpplan.core.wording import money_text
from erpplan.orders import ORDER_KINDS, OrderBook, Selection
from erpplan.orders.document_notes import document_note
from erpplan.orders.records import DECISIONS, read_records
from erpplan.orders.status import COMMITTED, PROPOSED


@dataclass(frozen=True)
class Party:
    name: str = ""
    address: str = ""
    email: str = ""
    phone: str = ""
    tax_id: str = ""


@dataclass(frozen=True)
class PurchaseOrder:
    """Money is in the supplier's currency. Amounts are rounded to two decimals, so that they add up as printed."""

    order_id: str
    mark: str
    """DRAFT, SUPERSEDED or CANCELLED; empty for an order that may be placed."""
    order_date: date
    delivery_date: date
    buyer: Party
    supplier: Party
    deliver_to: Party
    lines: pd.DataFrame
    """item, name, quantity, unit, unit_price and amount."""
    charge: str
    """The supplier's own charge for a small order, in words; empty if none can apply."""
    currency: str
    approval: str
    """Who approved it and when, if the book says."""
    is_noted: bool

    @property
    def total(self) -> float:
        return round(float(self.lines["amount"].sum()), 2)

    def warnings(self) -> list[str]:
        if not self.is_noted:
            return ["the book has no names or addresses for this order; a run that plans its site adds them"]
        return [] if self.deliver_to.address else ["there is no delivery address; add one to the table addresses"]


def read_purchase_order(book: OrderBook, order: str) -> PurchaseOrder:
    with book.storage.reading():
        headers = book.orders(ids=[order], kinds=ORDER_KINDS)
        if headers.empty:
            raise InputError(f"there is no order {order!r}")
        header = headers.iloc[0]
        if not header["supplier"]:
            raise InputError(f"order {order} buys nothing from a supplier, so it has no purchase order")
        lines, note = book.storage.lines(Selection(ids=[order])), document_note(book.storage, header)
        approvals = read_records(book.storage, DECISIONS, order_id=[order], action=["approve"])
    status, names = header["status"], note.get("names", {})
    shown = lines.assign(name=[names.get(item, "") for item in lines["item"]], amount=lines["amount"].map(_rounded))
    return PurchaseOrder(
        order_id=order,
        mark="" if status in COMMITTED else "DRAFT" if status == PROPOSED else status.upper(),
        order_date=header["order_date"].date(),
        delivery_date=header["delivery_date"].date(),
        buyer=Party(**note.get("buyer", {})),
        supplier=Party(**note.get("supplier", {"name": header["supplier"]})),
        deliver_to=Party(**note.get("delivery", {"name": header["site"]})),
        lines=shown[["item", "name", "quantity", "unit", "unit_price", "amount"]].reset_index(drop=True),
        charge=_charge(note, header["total"], header["currency"]),
        currency=header["currency"],
        approval=_approval(approvals) if status in COMMITTED else "",
        is_noted=bool(note),
    )


def _charge(note: dict[str, Any], total: float, currency: str) -> str:
    """Only `free_from` shows that an order cost is the supplier's. Orders of one delivery reach it together."""
    cost, free_from = note.get("order_cost"), note.get("free_from")
    if not (cost and free_from and total < free_from):
        return ""
    cost, free_from = money_text(cost, currency), money_text(free_from, currency)
    return f"The total does not include your charge of {cost} for a delivery under {free_from}."


def _approval(approvals: pd.DataFrame) -> str:
    if approvals.empty:
        return ""
    last = approvals.sort_values("decided_at").iloc[-1]
    moment = last["decided_at"].to_pydatetime().replace(tzinfo=UTC)
    return f"Approved by {last['decided_by']} on {moment.astimezone():%Y-%m-%d}"


def _rounded(amount: float) -> float:
    """A half goes up, as on an invoice."""
    return float((Decimal(f"{amount:.8f}") * 100).to_integral_value(ROUND_HALF_UP) / 100)
