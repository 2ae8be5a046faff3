"""An order book tied to Odoo. Its orders are fixed, so that no change to a solver outdates a recording."""

import pandas as pd

from erpplan.orders import ORDER_COLUMNS, ORDER_KINDS, open_order_book
from erpplan.orders.kinds import AllOrders
from erpplan.tables.plan_rows import BOOK_LINE_COLUMNS, KIND_COLUMNS, rows


class Book:
    def __init__(self, erp, path):
        self.erp, self.url, self._count = erp, f"{erp.url}?book=sqlite:///{path}", 0

    def approve(self, *lines, kind="purchase", site="MAIN", **head):
        """Each line is a dict. Gives the order's id."""
        order = f"E{kind[0].upper()}{self.erp.day(14):%y%m%d}-AAAAAAAAA{chr(ord('A') + self._count)}"
        self._count += 1
        days = {"order_date": pd.Timestamp(self.erp.day(2)), "delivery_date": pd.Timestamp(self.erp.day(14))}
        head = {"order_id": [order], "kind": kind, "site": site, **days, **head}
        facts = {"run_id": "run", "status": "approved", "problem": "replenishment", "changed_at": days["order_date"]}
        orders = rows({**ORDER_COLUMNS, **KIND_COLUMNS}, **head, **facts, total=0.0)
        free = dict.fromkeys(("unit_price", "amount", "spend", "rebate_volume"), 0.0)
        frames = [
            rows(BOOK_LINE_COLUMNS, **head, **free | {"stock_quantity": each["quantity"]} | each) for each in lines
        ]
        with open_order_book(self.url) as book, book.storage.writing():
            AllOrders(book.storage).add_orders(orders, pd.concat(frames, ignore_index=True))
        return order

    def bolts(self, dozens=10, offer="bolts", price=6.0, **more):
        line = {"item": "BOLT", "offer": f"{self.erp[offer]}-{self.erp['BOLT']}", "unit_price": price}
        return self.approve(line | {"quantity": dozens, "stock_quantity": 12 * dozens} | more, supplier="ACME")

    def night(self, url=None):
        """What a run does before and after it plans. Gives each order's status."""
        with open_order_book(url or self.url) as book:
            book.erp.follow(book)
            book.erp.hand_over(book)
        return self.statuses()

    def statuses(self):
        with open_order_book(self.url) as book:
            return dict(book.orders(kinds=ORDER_KINDS)[["order_id", "status"]].itertuples(index=False))

    def received(self):
        with open_order_book(self.url) as book, book.storage.reading():
            return sorted(book.storage.records("decisions", {"action": ["receive"]})["order_id"])
