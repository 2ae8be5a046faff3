"""A mail that a buyer opens, reads and sends from their own program."""

import re
from collections.abc import Callable
from email.message import EmailMessage
from email.policy import SMTP

from erpplan.core.wording import counted, money_text
from erpplan.jobs.documents.purchase_order import PurchaseOrder

_ATOM = r"[A-Za-z0-9#$&'*+/=^_`{|}~-]+"
_ONE_ADDRESS = re.compile(rf"{_ATOM}(\.{_ATOM})*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+")


def mail_draft(order: PurchaseOrder, pdf: bytes, pdf_name: str, warn: Callable[[str], None]) -> bytes:
    mail = EmailMessage(SMTP.clone(cte_type="7bit"))
    mail["X-Unsent"] = "1"  # opens it for editing; the mail program adds the sender and the date
    if not order.supplier.email:
        warn(f"the mail has no recipient: suppliers.email is empty for {order.supplier.name!r}")
    for header, table, party in (("To", "suppliers", order.supplier), ("Reply-To", "addresses", order.buyer)):
        if address := _address(party.email):
            mail[header] = address
        elif party.email:
            warn(f"the mail has no {header}: {table}.email of {party.name!r} is {party.email!r}, not one plain address")
    subject = f"{order.mark}: " if order.mark else ""
    subject += f"Purchase order {order.order_id}" + (f" from {order.buyer.name}" if order.buyer.name else "")
    # `=?` would begin an encoded word, which may hold a line break.
    mail["Subject"] = _one_line(subject).replace("=?", "= ?")
    mail.set_content(_body(order))
    mail.add_attachment(pdf, maintype="application", subtype="pdf", filename=pdf_name)
    return mail.as_bytes()


def _address(text: str) -> str:
    """Empty unless it is exactly one address."""
    local, _, domain = text.strip().rpartition("@")
    try:
        address = f"{local}@{domain.encode('idna').decode()}"
    except UnicodeError:
        return ""
    return address if _ONE_ADDRESS.fullmatch(address) else ""


def _one_line(text: str) -> str:
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _body(order: PurchaseOrder) -> str:
    facts = f"{counted(len(order.lines), 'line')}, {money_text(order.total, order.currency)}"
    wish = f"Please confirm it, with delivery on {order.delivery_date}."
    if order.mark:
        wish = f"It is marked {order.mark}, and is not an order to deliver."
    charge = order.charge and f"{_one_line(order.charge)}\n"
    signature = "".join(f"\n{_one_line(text)}" for text in (order.buyer.name, order.buyer.phone) if text)
    return (
        f"Dear {_one_line(order.supplier.name)},\n\n"
        f"Our purchase order {order.order_id} is attached: {facts}.\n{charge}{wish}\n\nKind regards{signature}\n"
    )
