"""How soon the desk answers on a large company's order book, through the installed command.

The peer is the same first page of orders without the desk's index: the whole book read, and 50 rows shown by pandas.

    python -m benchmarks.desk [--items 20000] [--folder DIR]
"""

import argparse
import random
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measuring import write_case
from erpplan.orders import open_order_book
from erpplan.problems import generators
from erpplan.web.accounts import User
from erpplan.web.desk import Desk
from tests.support.command import erpplan
from tests.support.desk import Company

APPROVED_FIRST = 1000  # a book in use has orders under way, which every page reads


def measure(company, items, rounds):
    with open_order_book(company.target) as book:
        started = time.perf_counter()
        orders, lines = book.orders(), book.lines()
        orders.head(50).merge(lines, on="order_id").to_html()
        peer = time.perf_counter() - started
        proposed = orders[orders["status"] == "proposed"].sort_values("order_date")["order_id"].tolist()
        if len(proposed) == len(orders):
            book.approve([proposed.pop() for _ in range(min(APPROVED_FIRST, len(orders) // 4))])
    print(f"{items:,} items, {len(orders):,} orders, {len(lines):,} lines. The peer takes {peer * 1000:,.0f} ms.")
    pick = random.Random(0)
    requests = {
        "Today": lambda: ("GET", "/"),
        "Today, searched": lambda: ("GET", f"/?q=I{pick.randrange(items // 10)}"),
        "Orders, any page": lambda: ("GET", f"/orders?offset={pick.randrange(len(orders))}"),
        "Orders, searched": lambda: ("GET", f"/orders?q=I{pick.randrange(items)}"),
        "An order": lambda: ("GET", f"/orders/{pick.choice(proposed)}"),
        "An item's chart": lambda: ("GET", f"/item?item=I{pick.randrange(items)}"),
        "Exceptions": lambda: ("GET", "/exceptions"),
        "Decisions": lambda: ("GET", "/decisions"),
        "Runs": lambda: ("GET", "/runs"),
        "A change's preview": lambda: ("POST", f"/orders/{pick.choice(proposed)}/preview"),
        "An approval": lambda: ("POST", f"/orders/{proposed.pop()}/approve"),
    }
    times = {name: [] for name in requests}
    with company.command() as process, company.client("bench") as client:
        server = psutil.Process(process.pid)
        print(f"Starting, with the index, takes {sum(server.cpu_times()[:2]):.1f} s of CPU.")
        for _ in range(rounds):
            for name, request in requests.items():
                cpu, started = sum(server.cpu_times()[:2]), time.perf_counter()
                answer = client.request(*request())
                assert answer.status_code in (200, 303), answer.text
                times[name].append((time.perf_counter() - started, sum(server.cpu_times()[:2]) - cpu))
        print(f"The server holds {server.memory_info().rss / 2**20:,.0f} MB.")
    print("| Request | Median ms | 95th percentile ms | Median CPU ms | 95th percentile CPU ms |")
    for name, own in {**times, "All": np.concatenate(list(times.values()))}.items():
        print(f"| {name} | {' | '.join(f'{ms:.0f}' for ms in 1000 * np.percentile(own, [50, 95], axis=0).T.ravel())} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=20_000)
    parser.add_argument("--rounds", type=int, default=40)
    parser.add_argument("--folder", type=Path, help="keeps the planned book, for the next measurement")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (asked.folder or Path(scratch)).absolute()
        folder.mkdir(exist_ok=True)
        company = Company(folder)
        if not (folder / "orders.db").exists():
            write_case(generators.company(asked.items, 1), folder / "tables")
            erpplan("run", company.config)
            company.add(User("bench", "buyer"))
        company.tokens["bench"] = Desk(company.config).accounts.new_token("bench")[0]
        measure(company, asked.items, asked.rounds)


if __name__ == "__main__":
    main()
