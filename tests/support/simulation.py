"""A small company that is planned every night, with its own account of what it has ordered.

Demand changes only further ahead than the slowest delivery takes, so every shortage would have been avoidable.
"""

import random
from collections import Counter
from datetime import date, timedelta

import sqlalchemy as sa

from erpplan.orders import open_order_book
from tests.support.nightly import run, statuses
from tests.support.sql import connected

START = date(2027, 1, 4)
ITEMS = [f"part{number}" for number in range(6)]
NOTICE, OUTLOOK, SAFETY, MIN_QTY, MULTIPLE = 12, 35, 5, 20, 5
TABLES = {
    "items": "item text, safety_stock int, holding_cost real",
    "suppliers": "supplier text, order_cost int",
    "offers": "item text, supplier text, unit_price int, min_qty int, multiple int, lead_days int",
    "stock": "item text, quantity int",
    "demand": "item text, due_date date, quantity int",
    "open_orders": "item text, due_date date, quantity int, reference text",
}


class Company:
    def __init__(self, seed):
        self.random, self.today, self.counts = random.Random(seed), START, Counter()
        self.offers = [
            (item, supplier, self.random.randint(5, 9), MIN_QTY, MULTIPLE, self.random.randint(3, 7))
            for item in ITEMS
            for supplier in self.random.sample("RST", 2)
        ]
        self.demand = [self._new_demand(0) for _ in range(50)]
        soon = START + timedelta(NOTICE)
        self.stock = {item: SAFETY + sum(q for i, due, q in self.demand if i == item and due < soon) for item in ITEMS}
        self.placed = {}
        """The lines of every order that was ever approved: item, delivery date and quantity."""
        self.shown_from = {}
        """The day from which the ERP shows each order that is still on its way."""

    def store(self, url):
        shown = [order for order, day in self.shown_from.items() if day <= self.today]
        rows = {
            "items": [(item, SAFETY, 0.02) for item in ITEMS],
            "suppliers": [(supplier, 15) for supplier in "RST"],
            "offers": self.offers,
            "stock": list(self.stock.items()),
            "demand": self.demand,
            "open_orders": [(*line, order) for order in shown for line in self.placed[order]],
        }
        with connected(url) as connection:
            for name, columns in TABLES.items():
                connection.exec_driver_sql(f"CREATE TABLE IF NOT EXISTS {name} ({columns})")
                connection.exec_driver_sql(f"DELETE FROM {name}")
                table = sa.table(name, *(sa.column(column.split()[0]) for column in columns.split(", ")))
                if rows[name]:
                    connection.execute(table.insert().values(rows[name]))

    def buy(self, book):
        """Approves what must be ordered today. The ERP shows it up to two days late, released by command or not."""
        proposed = book.lines(["proposed"])
        due = sorted(set(proposed["order_id"][proposed["order_date"].dt.date <= self.today]))
        book.approve(due)
        for order, lines in lines_by_order(book, ids=due).items():
            assert order not in self.placed, f"{order} was proposed again"
            self.placed[order], self.shown_from[order] = lines, self.today + timedelta(self.random.randint(1, 3))
            self.counts["orders approved"] += 1
            if self.random.random() < 0.3:
                self.counts["released by command"] += len(book.release([order]))
        return due

    def pass_day(self):
        for order in [order for order in self.shown_from if self.placed[order][0][1] == self.today]:
            del self.shown_from[order]
            self.counts["orders received"] += 1
            for item, _, quantity in self.placed[order]:
                self.stock[item] += quantity
        for item, due, quantity in self.demand:
            self.stock[item] -= quantity * (due == self.today)
        assert min(self.stock.values()) >= SAFETY, f"stock fell short on {self.today}: {self.stock}"
        self.today += timedelta(1)
        self.demand = [row for row in self.demand if row[1] >= self.today]

    def change_demand(self):
        far = [row for row in self.demand if row[1] >= self.today + timedelta(NOTICE)]
        self.demand.remove(self.random.choice(far))
        self.demand += [self._new_demand(NOTICE) for _ in range(3)]

    def check(self, book):
        assert lines_by_order(book, ["approved", "released"]) == self.placed, "an approved order was lost or changed"
        shown = {order for order, day in self.shown_from.items() if day <= self.today}
        assert shown <= set(book.orders(["released"])["order_id"]), "an order that the ERP shows was not released"
        proposed = [line for lines in lines_by_order(book, ["proposed"]).values() for line in lines]
        coming = [line for order in self.shown_from for line in self.placed[order]]
        for item in ITEMS:
            new, old, wanted = (sum(q for i, _, q in rows if i == item) for rows in (proposed, coming, self.demand))
            surplus = self.stock[item] + old + new - wanted - SAFETY
            assert surplus >= 0, f"{item} is not covered on {self.today}"
            assert not new or surplus < MIN_QTY, f"{item} is ordered twice on {self.today}"

    def _new_demand(self, soonest):
        due = self.today + timedelta(self.random.randint(soonest, OUTLOOK))
        return self.random.choice(ITEMS), due, self.random.randint(3, 30)


def lines_by_order(book, wanted=None, ids=None):
    orders = {}
    for line in book.lines(wanted, ids).itertuples():
        orders.setdefault(line.order_id, []).append((line.item, line.delivery_date.date(), int(line.stock_quantity)))
    return orders


def simulate(url, folder, nights, seed=0, **keys):
    """Raises at the first broken promise; otherwise counts what happened."""
    company, left_proposed = Company(seed), None
    for night in range(nights):
        company.store(url)
        job = {"source": url, "target": url, "settings": {"as_of": company.today, "horizon_days": 60}, **keys}
        assert run(folder, **job) == 0
        with open_order_book(url) as book:
            company.check(book)
            proposed = set(book.orders(["proposed"])["order_id"])
            if left_proposed is not None:
                assert proposed == left_proposed, f"a quiet night changed the orders on {company.today}"
                company.counts["quiet nights"] += 1
            if night % 5 == 2:
                before = statuses(url)
                assert (run(folder, **job), statuses(url)) == (0, before), f"a second run changed {company.today}"
                company.counts["nights run twice"] += 1
            left_proposed = proposed - set(company.buy(book))
        company.pass_day()
        if company.random.random() < 0.7:
            company.change_demand()
            left_proposed = None
    return company.counts
