"""On PostgreSQL, through the installed command: no decision is lost or applied twice."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import httpx

from erpplan.orders import decisions, open_order_book
from erpplan.web.accounts import User
from tests.support.cases import BASE
from tests.support.desk import Company

CLIENTS, ITEMS = 20, 24
NAMES = [f"buyer{number}" for number in range(CLIENTS)]


def tables(quantity):
    """An order for each item. Every second item needs `quantity`, and the others 5."""

    def rows(head, row):
        return "\n".join([head, *(row.format(number, quantity if number % 2 else 5) for number in range(ITEMS))])

    return {
        "items": rows("item,holding_cost", "I{0},0.01"),
        "suppliers": rows("supplier", "S{0}"),
        "offers": rows("item,supplier,unit_price", "I{0},S{0},10"),
        "demand": rows("item,due_date,quantity", "I{0},2027-01-11,{1}"),
    }


def decide_all(company, name, orders, answers, after=lambda: None):
    """Three clients try each order, each in its own way. Stops when the server is gone."""
    number = NAMES.index(name)
    own = [(order, (number - at) % CLIENTS) for at, order in enumerate(orders) if (number - at) % CLIENTS < 3]
    with company.client(name) as client:
        for order, turn in random.Random(number).sample(own, len(own)):
            verb, body = ("approve", "approve", "cancel")[turn], {"if_status": "proposed"}
            try:
                answer = client.post(f"/api/v1/orders/{order}/{verb}", json=body)
            except httpx.TransportError:
                return
            assert answer.status_code in (200, 409), answer.text
            answers.append((order, verb, name, answer.json().get("changed")))
            after()


def recorded(target):
    with open_order_book(target) as book:
        log = decisions.history(book)[["order_id", "action", "decided_by"]]
        return list(log.itertuples(index=False, name=None)), book.orders().set_index("order_id")["status"], book.lines()


def test_twenty_clients_while_a_run_writes_and_then_a_kill(tmp_path, postgres_url):
    company = Company(tmp_path, postgres_url, solver="mrp").plan(BASE, **tables(5))
    company.add(*(User(name, "buyer") for name in NAMES))
    answers, has_begun = [], Event()

    def proposed():
        return [each["order_id"] for each in company.ask(NAMES[0], "orders?status=proposed&limit=200")["results"]]

    with company.command() as server, ThreadPoolExecutor(CLIENTS) as pool:
        orders = proposed()
        clients = [pool.submit(decide_all, company, name, orders, answers, has_begun.set) for name in NAMES]
        assert has_begun.wait(60)
        before = len(answers)
        company.plan(BASE, **tables(6))
        assert len(answers) > before, "the run did not overlap the decisions"
        for client in clients:
            client.result()
        log, status, lines = recorded(postgres_url)
        assert len(answers) == 3 * ITEMS
        assert sorted(log) == sorted(answer[:3] for answer in answers if answer[3])
        assert max(Counter(order for order, _, _ in log).values()) == 1
        assert all(status[order] == {"approve": "approved", "cancel": "cancelled"}[verb] for order, verb, _ in log)
        live = lines[lines["order_id"].map(status).isin(["proposed", "approved"])]
        assert all(total <= 5 + int(item[1:]) % 2 for item, total in live.groupby("item")["quantity"].sum().items())

        company.plan(BASE, **tables(9))
        orders, later = proposed(), []

        def kill_midway():
            if sum(bool(answer[3]) for answer in later) >= 5:
                server.kill()

        list(pool.map(lambda name: decide_all(company, name, orders, later, kill_midway), NAMES))
        assert server.wait() < 0 and len(later) < 3 * len(orders)
    log, status, _ = recorded(postgres_url)
    assert {answer[:3] for answer in later if answer[3]} <= set(log)
    assert sorted(order for order, _, _ in log) == sorted(status.index[status.isin(["approved", "cancelled"])])
