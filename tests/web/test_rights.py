"""Roles, approval limits and sites."""

import re

from erpplan.web.accounts import ROLES, User
from tests.support.nightly import statuses

PUBLIC = {"/sign-in", "/desk.css", "/desk.js", "/api/v1/openapi.json"}


def routes_of(routes):
    for route in routes:
        if included := getattr(route, "original_router", None):
            yield from routes_of(included.routes)
        else:
            yield from ((method, route.path) for method in route.methods - {"HEAD"})


def least_role(method, path):
    if "/users" in path:
        return "admin"
    return "viewer" if method == "GET" or path == "/sign-out" else "buyer"


def test_every_route_with_every_role_and_with_none(company, monkeypatch):
    monkeypatch.setattr(company.desk.replanner, "start", lambda name, force: None)
    routes, order = sorted(routes_of(company.app.routes)), company.order("S")
    documented = company.ask(None, "openapi.json")["paths"]
    assert {*documented, *PUBLIC, "/", "/users"} <= {path for _, path in routes}
    before, fill = statuses(company.target), {"order_id": order, "form": "csv", "name": "bob"}
    for name, role in ((None, None), ("vera", "viewer"), ("bea", "buyer"), ("ada", "admin")):
        if role == "buyer":
            assert statuses(company.target) == before
        with company.client(name) as client:
            for method, path in routes:
                if (method, path) == ("POST", "/sign-in"):
                    continue
                address = re.sub(r"{(\w+)}", lambda found: fill.get(found[1], "unknown"), path)
                query = {"item": "A", "site": "N"} if path.endswith("/item") else None
                body = {} if method == "POST" and path.startswith("/api") else None
                answer = client.request(method, address, params=query, json=body)
                if path in PUBLIC:
                    expected = {200}
                elif role is None:
                    expected = {401}
                elif ROLES.index(role) < ROLES.index(least_role(method, path)):
                    expected = {403}
                else:
                    expected = {200} if method == "GET" else {200, 202, 204, 303, 404, 409, 422}
                assert answer.status_code in expected, (role, method, path, answer.text)
                assert "default-src 'none'" in answer.headers["content-security-policy"]


def test_only_an_admin_overrules_a_guard(company):
    company.ask("bea", "plan", {"force": True}, 403)
    assert company.ask("bea", "plan")["state"] == "idle"


def test_a_limit_is_in_the_companys_currency_and_holds_for_edits_and_for_many(company):
    company.add(User("low", "buyer", 149.99), User("high", "buyer", 150))
    euros, dollars, before = company.order("S"), company.order("U"), statuses(company.target)
    assert "150.00 EUR" in company.ask("low", f"orders/{dollars}/approve", {}, 403)["detail"]
    company.ask("low", "approvals", {"order_ids": [euros, dollars]}, 403)
    more = {"lines": {"A": 20}, "force": True}
    assert company.ask("low", f"orders/{euros}/preview", more)["is_over_limit"]
    company.ask("low", f"orders/{euros}/edit", more, 403)
    company.ask("low", f"orders/{dollars}/edit", {}, 403)
    assert statuses(company.target) == before
    assert company.ask("high", f"orders/{dollars}/approve", {})["changed"] == [dollars]
    assert company.ask("low", f"orders/{euros}/edit", {"lines": {"A": 12}})["changed"] == [euros]


def test_sites_limit_what_is_seen_and_decided(company):
    company.add(User("west", "buyer", sites=("W",)))
    north, west, rejected = company.order("S"), company.order("S", "W"), company.order("U")
    company.ask("bea", f"orders/{rejected}/reject", {})
    (hold,), exception = company.ask("bea", "holds")["results"], company.ask("bea", "exceptions")["results"][0]
    assert [order["order_id"] for order in company.ask("west", "orders")["results"]] == [west]
    assert company.ask("west", "today")["work"]["approve"] == {"orders": 1, "value": 7}
    assert [company.ask("west", path)["total"] for path in ("holds", "exceptions", "decisions", "orders?site=N")] == [
        0
    ] * 4
    assert company.ask("west", "runs")["runs"][0]["cost"] is None
    for path in (f"orders/{north}", f"orders/{north}/pdf", "item?item=A&site=N"):
        company.ask("west", path, status=403)
    for verb in ("approve", "cancel", "release", "receive", "reject", "edit", "preview"):
        company.ask("west", f"orders/{north}/{verb}", {}, 403)
    company.ask("west", "approvals", {"order_ids": [west, north]}, 403)
    company.ask("west", f"holds/{hold['hold_id']}/lift", {}, 403)
    company.ask("west", f"exceptions/{exception['exception_id']}/put-aside", {}, 404)
    with company.client("west") as client:
        for page in ("/", "/orders", "/exceptions", "/holds", "/decisions"):
            assert not re.search(f"{north}|{rejected}|Union|PO-7", client.get(page).text)
    assert company.ask("west", f"orders/{west}/approve", {})["changed"] == [west]
