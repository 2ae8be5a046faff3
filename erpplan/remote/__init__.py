"""What adapters for a live ERP share: its URL, steady reading, and handing over each order once."""

from erpplan.remote.address import ErpAddress
from erpplan.remote.drafts import ErpDrafts, ErpOrder, NoReplyError, RefusedError
from erpplan.remote.link import linked_order_book
from erpplan.remote.reading import answer_requests, read_steadily, with_warnings

__all__ = [
    "ErpAddress",
    "ErpDrafts",
    "ErpOrder",
    "NoReplyError",
    "RefusedError",
    "answer_requests",
    "linked_order_book",
    "read_steadily",
    "with_warnings",
]
