"""A purchase order for its supplier, as PDF, CSV or a mail draft. They are made from the order book alone."""

import re
from dataclasses import dataclass
from importlib.util import find_spec

from erpplan.core.errors import InputError
from erpplan.jobs.documents.mail import mail_draft
from erpplan.jobs.documents.purchase_order import PurchaseOrder, read_purchase_order
from erpplan.orders import OrderBook
from erpplan.tables.csv_text import csv_text

MEDIA_TYPES = {"pdf": "application/pdf", "csv": "text/csv; charset=utf-8", "eml": "message/rfc822"}
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Document:
    content: bytes
    file_name: str
    """Of ASCII letters, digits, `-` and `_`, and the ending: safe in a path and in a header."""
    media_type: str
    warnings: tuple[str, ...]
    """What a buyer should know before sending it."""


def order_document(book: OrderBook, order_id: str, file_format: str) -> Document:
    """`file_format` is a key of `MEDIA_TYPES`. Raises `InputError` for an id that is not a purchase order's."""
    if file_format not in MEDIA_TYPES:
        raise InputError(f"unknown format {file_format!r}; choose among {', '.join(MEDIA_TYPES)}")
    order = read_purchase_order(book, order_id)
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", f"{order.mark} {order.order_id} {order.supplier.name}")
    stem, warnings = stem[:_LONGEST_NAME].strip("-"), order.warnings()
    if file_format == "csv":
        content = _csv(order)
    else:
        if not (find_spec("reportlab") and find_spec("font_roboto")):
            raise InputError("a PDF needs a library and a font: pip install 'erpplan[web]'")
        from erpplan.jobs.documents.pdf import order_pdf

        content = order_pdf(order, warnings.append)
        if file_format == "eml":
            content = mail_draft(order, content, f"{stem}.pdf", warnings.append)
    return Document(content, f"{stem}.{file_format}", MEDIA_TYPES[file_format], tuple(warnings))


def _csv(order: PurchaseOrder) -> bytes:
    shared = {
        "order_id": order.order_id,
        "status": order.mark.lower() or "approved",
        "supplier": order.supplier.name,
        "order_date": order.order_date.isoformat(),
        "delivery_date": order.delivery_date.isoformat(),
    }
    rows = order.lines.assign(**shared, currency=order.currency)[[*shared, *order.lines.columns, "currency"]]
    return csv_text(rows).encode()
