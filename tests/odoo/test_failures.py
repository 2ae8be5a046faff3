"""Each failure has its own message and exit status, and none shows the key."""

import os
import threading

import pytest

from erpplan import ErpplanError, Location
from erpplan_odoo import protocol
from erpplan_odoo.session import Session
from erpplan_odoo.snapshot import OdooSnapshot
from tests.support.odoo.company import SERVER, found_company, with_user
from tests.support.odoo.gateway import LOSE_REPLY, once
from tests.support.odoo.recordings import KEY, live, played


def failure(url, timeout=None):
    with pytest.raises(ErpplanError) as caught:
        OdooSnapshot(Session(Location(url, timeout)))
    assert KEY not in str(caught.value)
    return caught.value


def result(value):
    return 200, {}, {"result": value}


def error(name, message):
    return (
        200,
        {},
        {"error": {"message": "Odoo Server Error", "data": {"name": name, "message": message, "debug": KEY}}},
    )


@pytest.fixture
def workshop():
    with played("workshop") as erp:
        yield erp


@pytest.mark.parametrize(
    ("call", "reply", "words", "status", "passing"),
    [
        ("authenticate", result(False), "refused the login or the API key", 4, False),
        (
            "stock.move.search_read",
            error("odoo.exceptions.AccessDenied", "Access Denied"),
            "may have expired",
            4,
            False,
        ),
        (
            "stock.quant.search_read",
            error("odoo.exceptions.AccessError", "No."),
            "lacks a right for stock.quant",
            4,
            False,
        ),
        ("res.partner.fields_get", result({}), "lacks a module: install Inventory (stock)", 2, False),
        ("stock.move.search_read", (429, {"Retry-After": "3600"}, ""), "limits the rate of calls", 4, True),
        ("stock.move.search_read", LOSE_REPLY, "no reply from", 4, True),
        ("stock.move.search_read", (504, {}, "<html>"), "HTTP status 504", 4, True),
        ("authenticate", error("psycopg2.OperationalError", 'database "test" does not exist'), "no database", 4, False),
        ("authenticate", error("psycopg2.OperationalError", "connection refused"), "refused signing in", 4, True),
        ("stock.move.search_read", error("builtins.TypeError", f"bad call {KEY}"), "bad call ***", 4, False),
        ("version_info", result({"server_serie": "saas~16.4"}), "is Odoo 16, and the adapter needs 17", 2, False),
        ("version_info", (404, {}, "<html>"), "is no Odoo server", 4, False),
        ("version_info", (200, {}, "<html>"), "as Odoo does", 4, False),
        ("version_info", (301, {"Location": "/elsewhere"}, ""), "redirects", 4, False),
    ],
)
def test_a_failure_is_named(workshop, call, reply, words, status, passing):
    workshop.gateway.meddle = once(call, reply)
    caught = failure(workshop.url)
    assert words in str(caught)
    assert (caught.exit_status, getattr(caught, "passing", False)) == (status, passing)


def test_a_time_out_may_pass(workshop):
    over = threading.Event()
    workshop.gateway.meddle = once("version_info", lambda: over.wait(5) and LOSE_REPLY)
    caught = failure(workshop.url, timeout=0.05)
    over.set()
    assert "timed out: no reply in 0.05 seconds" in str(caught) and caught.passing


def test_a_rate_limit_is_waited_out_but_not_for_ever(workshop, monkeypatch):
    pauses = []
    monkeypatch.setattr(protocol.time, "sleep", pauses.append)
    workshop.gateway.meddle = once("authenticate", (429, {"Retry-After": "7"}, ""))
    assert Session(Location(workshop.url)).company == workshop["company"]
    workshop.gateway.meddle = lambda _: (429, {}, "")
    assert "limits the rate" in str(failure(workshop.url))
    assert pauses == [7, 1, 2, 4, 8]


@pytest.mark.parametrize("key", [KEY, f"{KEY}%0A"])
def test_json_2_refuses_a_wrong_key(workshop, key):
    workshop.gateway.json_2 = ["test", 1, "another"]
    assert "refused the login or the API key" in str(failure(with_user(workshop.url, "me", key)))


@pytest.mark.parametrize("rest", [f"{KEY}@odoo/db", f"me:{KEY}@odoo", f"odoo/db?key={KEY}", f"me:{KEY}@odoo/db?firm=1"])
def test_a_malformed_url_is_refused_without_its_key(rest):
    assert "odoo+https://LOGIN:KEY@HOST/DATABASE" in str(failure(f"odoo+https://{rest}"))
    assert KEY not in str(Location(f"odoo+https://{rest}"))


def test_the_url_fixes_the_company(workshop):
    own = workshop["company"]
    assert f"has no company 'Mill'; give company=ID in the URL's query: {own}" in str(
        failure(f"{workshop.url}?company=Mill")
    )
    both = result([{"id": own + 1, "name": "Mill"}, {"id": own, "name": "Shop & Co"}])
    workshop.gateway.meddle = lambda name: both if name == "res.company.search_read" else None
    assert "has several companies" in str(failure(workshop.url))
    assert [Session(Location(f"{workshop.url}?company={name}")).company for name in (own, "Shop+%26+Co")] == [own, own]


@pytest.mark.odoo
def test_a_real_odoo_fails_as_the_gateway_does():
    with live(found_company) as erp:
        assert "refused the login or the API key" in str(failure(with_user(erp.url, erp["login"], KEY)))
        assert "has no database 'erpplan_absent'" in str(failure(f"{erp.url.rpartition('/')[0]}/erpplan_absent"))
        erp.admin_url = os.environ[SERVER]  # the gateway passes no web session on
        assert "lacks a right for " in str(failure(with_user(erp.url, *erp.new_user([]))))
