"""What the desk shows and decides, through its API."""

import html
import io
import re
from datetime import date
from importlib import import_module

import numpy as np
import pandas as pd
import pypdf
import pytest

from erpplan.jobs.nightly.supervision import locked
from erpplan.jobs.orders import Filters, decide
from erpplan.orders import open_order_book
from erpplan.reporting.html import overview
from erpplan.web import views
from erpplan.web.accounts import User
from erpplan.web.asides import with_asides
from tests.support.cases import write_folder
from tests.support.desk import TABLES, USERS, Company
from tests.support.nightly import statuses


def ids(page):
    return [order["order_id"] for order in page["results"]]


def actions(company, order):
    return [(each["action"], each["decided_by"]) for each in company.ask("vera", f"orders/{order}")["decisions"]]


def test_today_has_orders_and_advice_with_their_money(unchanged):
    work = unchanged.ask("vera", "today")["work"]
    assert (work["approve"], work["cancel"]) == ({"orders": 3, "value": 257}, {"orders": 1, "value": 45})
    (advice,) = unchanged.ask("vera", "exceptions?action=cancel")["results"]
    assert (advice["order_id"], advice["item_name"], advice["amount"]) == ("PO-7", "Disc", 45)


def test_search_filters_and_pages(unchanged):
    every = ids(unchanged.ask("vera", "orders"))
    assert ids(unchanged.ask("vera", "orders?limit=3")) + ids(unchanged.ask("vera", "orders?offset=3")) == every
    assert (
        ids(unchanged.ask("vera", "orders?q=COG"))
        == ids(unchanged.ask("vera", "orders?q=union"))
        == [unchanged.order("U")]
    )
    assert ids(unchanged.ask("vera", "orders?q=axle+smith&placed_by=2027-01-04")) == [unchanged.order("S")]
    assert not ids(unchanged.ask("vera", "orders?q=axle+union"))


def test_an_orders_life_with_every_decision_repeated(company):
    order = company.order("S")
    company.ask("bea", f"orders/{order}/release", {}, 409)
    for verb, seen in (("approve", "proposed"), ("release", "approved"), ("receive", "released")):
        changed = [company.ask("bea", f"orders/{order}/{verb}", {"if_status": seen})["changed"] for _ in range(2)]
        assert changed == [[order], []]
    assert actions(company, order) == [("approve", "bea"), ("release", "bea"), ("receive", "bea")]
    assert ids(company.ask("vera", "decisions")) == [order]


def test_a_commands_decision_shows_at_once(company):
    order = company.order("S")
    decide(company.target, "approve", [order], Filters(), every=False)
    assert ids(company.ask("vera", "orders?status=approved")) == [order]
    assert company.ask("vera", "today")["work"]["place"] == {"orders": 1, "value": 100}


def test_a_change_is_shown_before_it_is_saved(company):
    order, change = company.order("S"), {"lines": {"A": 1, "B": 0}}
    preview = company.ask("bea", f"orders/{order}/preview", change)
    assert (preview["old_total"], preview["total"], preview["runs_out"]["A"]) == (100, 10, "2027-01-11")
    assert preview["broken"] == ["1 of A is under the minimum of 2"]
    assert any("loses its price" in text for text in preview["consequences"])
    company.ask("bea", f"orders/{order}/edit", change, 422)
    assert statuses(company.target)[order] == "proposed"
    changed = [company.ask("bea", f"orders/{order}/edit", change | {"force": True})["changed"] for _ in range(2)]
    assert changed == [[order], []]
    assert [line["quantity"] for line in company.ask("vera", "item?item=A&site=N")["planned"]] == [1, 4]


def test_a_decision_on_an_order_that_another_has_changed_is_refused(company):
    order = company.order("S")
    company.ask("bea", f"orders/{order}/edit", {"lines": {"A": 12}})
    for verb, body in (("approve", {}), ("edit", {"lines": {"A": 11}}), ("reject", {"if_status": "proposed"})):
        refusal = company.ask("bob", f"orders/{order}/{verb}", body, 409)
        assert "changed by bea: A 10 to 12" in refusal["detail"] and refusal["orders"][0]["total"] == 116
    assert actions(company, order) == [("edit", "bea"), ("approve", "bea")]


def test_a_second_change_from_an_old_page_is_refused_and_a_repeat_is_not(company):
    address = f"/orders/{company.order('S')}"
    with company.client("bea") as client:
        pages = [client.post(f"{address}/preview", data=data).text for data in ({"drop-0": "on"}, {"quantity-1": 25})]
        first, second = ({"change": html.unescape(re.search(r'"change" value="(.*?)"', page)[1])} for page in pages)
        said = [client.post(f"{address}/edit", data=first).headers["location"] for _ in range(2)]
        assert said == ["/?did=approve&count=1", "/?did=approve&count=0"]
        for verb, data in (("edit", second), ("preview", {"quantity-0": 30})):
            answer = client.post(f"{address}/{verb}", data=data)
            assert answer.status_code == 409 and "as changed by bea: A 10 to 0" in answer.text


def test_a_link_does_not_replace_one_that_was_made_meanwhile(company):
    order = company.order("S")
    company.ask("bea", f"orders/{order}/approve", {})
    for name, reference, status in (("bea", "PO-1", 200), ("bea", "PO-1", 200), ("bob", "PO-2", 409)):
        answer = company.ask(name, f"orders/{order}/link", {"reference": reference, "if_status": "approved"}, status)
        assert answer["orders"][0]["erp_reference"] == "PO-1"
    assert company.ask("bob", f"orders/{order}/link", {"reference": "PO-2", "if_status": "released"})["changed"]


def test_a_decision_on_a_superseded_order_shows_what_replaced_it(company):
    old, kept = company.order("S"), company.order("U")
    company.plan(demand=TABLES["demand"].replace("B,2027-01-11,20", "B,2027-01-11,21"))
    new = company.order("S")
    for verb in ("approve", "edit", "preview", "reject", "cancel"):
        assert [each["order_id"] for each in company.ask("bea", f"orders/{old}/{verb}", {}, 409)["replaced_by"]] == [
            new
        ]
    company.ask("bea", "approvals", {"order_ids": [kept, old]}, 409)
    assert statuses(company.target)[kept] == "proposed"
    with company.client("bea") as client:
        assert new in client.post(f"/orders/{old}/approve").text and new in client.get(f"/orders/{old}").text


def test_a_rejection_holds_until_it_is_lifted(company):
    order, asked = company.order("S"), {"items": ["B"], "until": "2027-01-20", "reason": "rust"}
    assert [company.ask("bea", f"orders/{order}/reject", asked)["changed"] for _ in range(2)] == [[order], []]
    (hold,) = company.ask("vera", "holds")["results"]
    assert (hold["item"], hold["until"], hold["held_by"]) == ("B", "2027-01-20", "bea")
    for _ in range(2):
        company.ask("bea", f"holds/{hold['hold_id']}/lift", {}, 204)
    assert not company.ask("vera", "holds")["total"]


def test_an_exception_that_is_put_aside_returns_if_it_gets_worse(company):
    def returns(each, days, more):
        day = pd.Timestamp(each["date"]) + pd.Timedelta(days=days)
        moved = pd.DataFrame([each | {"date": day, "quantity": each["quantity"] + more}])
        return with_asides(company.desk.store, moved)["put_aside_by"].item() == ""

    found = company.ask("vera", "exceptions?q=unsold")["results"]
    for each in found:
        company.ask("bea", f"exceptions/{each['exception_id']}/put-aside", {}, 204)
    assert company.ask("vera", "exceptions?aside=true")["total"] == len(found) > 0
    assert [returns(found[0], *move) for move in ((0, 0), (1, -1), (-1, 0), (0, 1))] == [False, False, True, True]
    company.plan(demand=TABLES["demand"].replace("2027-01-20,5", "2027-01-21,6"))
    assert [each["is_worse"] for each in company.ask("vera", "exceptions?q=unsold")["results"]] == [True] * len(found)


def test_each_item_has_its_own_flows_and_an_approved_order_is_in_them_once(company, monkeypatch):
    def chart(item):
        found = company.ask("vera", f"item?item={item}&site=N")
        flows = [np.sum(found["stock"][name]["quantity"]) for name in ("demand", "supply")]
        return [*flows, sum(line["quantity"] for line in found["planned"])]

    company.ask("bea", f"orders/{company.order('U')}/approve", {})
    assert chart("C") == [3, 0, 3]
    for module in (overview, views):
        monkeypatch.setattr(module, "ITEMS_IN_A_NOTE", 2)
    company.plan()
    assert list(map(chart, "ABCDX")) == [[14, 0, 14], [20, 0, 20], [3, 3, 0], [0, 9, 0], [5, 0, 0]]


def test_users_text_stays_text(company):
    markup = "<img src=x onerror=alert(1)>'/../"
    company.plan(
        **{name: TABLES[name].replace(word, markup) for name, word in (("items", "Cog"), ("suppliers", "Union"))}
    )
    order = company.order("U")
    company.ask("bea", f"orders/{order}/approve", {})
    with company.client("ada") as client:
        pdf = client.get(f"/api/v1/orders/{order}/pdf")
        assert re.fullmatch(r'attachment; filename="[\w-]+\.pdf"', pdf.headers["content-disposition"])
        assert "<img src=x" in pypdf.PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
        pages = [client.get(page).text for page in ("/", "/orders", f"/orders/{order}", "/item?item=C&site=N")]
        company.ask("bea", f"orders/{order}/reject", {"reason": markup})
        pages += [client.get(page).text for page in ("/holds", "/decisions", f"/?q={markup}", f"/orders/{markup[:9]}")]
    assert all("&lt;img" in page and "<img" not in page for page in pages)


def test_planning_again_waits_for_no_run_that_holds_the_lock(company):
    with locked(company.folder / ".erpplan" / "plant.lock"):
        company.ask("bea", "plan", {}, 202)
        assert company.planning_ended()["state"] == "locked"
    assert len(company.ask("vera", "runs")["runs"]) == 1


def test_before_the_first_run_every_page_is_empty(tmp_path):
    with Company(tmp_path).add(*USERS).serving() as company, company.client("ada") as client:
        for page in ("/", "/orders?q=a", "/exceptions?q=a", "/holds?q=a", "/decisions?q=a", "/runs"):
            assert client.get(page).status_code == 200
        assert "no plan yet" in client.get("/").text and not company.ask("ada", "runs")["ok"]
        company.ask("ada", "orders/unknown/approve", {}, 503)
    assert not (tmp_path / "orders.db").exists()


@pytest.mark.parametrize("problem", ["budget", "bids", "production"])
def test_the_other_problems_orders_are_shown_and_approved(tmp_path, problem):
    write_folder(tmp_path / "tables", import_module(f"erpplan.devkit.demo.{problem}").tables(date(2027, 1, 4)))
    company = Company(tmp_path, problem=problem, solver="mrp").plan({}).add(*USERS)
    with company.serving(), company.client("bea") as client:
        order = ids(company.ask("bea", "orders"))[0]
        item = company.ask("bea", f"orders/{order}")["lines"][0]["item"]
        assert client.post(f"/orders/{order}/preview").status_code == 200
        assert company.ask("bea", f"orders/{order}/approve", {})["changed"] == [order]
        assert all(order in client.get(page).text for page in ("/", "/orders", f"/item?item={item}", "/decisions"))


def test_a_book_without_notes_is_served_and_its_limits_hold(company):
    """As an earlier release left it."""
    with open_order_book(company.target) as book, book.storage.writing():
        book.storage.remove_records("notes", {})
    with company.add(User("low", "buyer", 149)).serving(), company.client("bea") as client:
        company.ask("low", f"orders/{company.order('U')}/approve", {}, 403)
        assert company.ask("low", f"orders/{company.order('S')}/approve", {})["changed"]
        assert [client.get(page).status_code for page in ("/", "/exceptions", "/item?item=A&site=N")] == [200] * 3


def test_transfers_and_make_orders_are_decided_too(company):
    def arriving():
        item = company.ask("vera", "item?item=B&site=W")
        flows = [*item["stock"]["made"]["quantity"], *item["stock"]["supply"]["quantity"]]
        return sum(flows) + sum(line["stock_quantity"] for line in item["planned"])

    company.plan(lanes="from_site,to_site\nN,W", bom="parent,component,quantity\nX,D,1")
    (order,) = ids(company.ask("vera", "orders?kind=make"))
    assert company.ask("bea", f"orders/{order}/edit", {"lines": {"X": 6}})["changed"] == [order]
    company.ask("vera", f"orders/{order}/pdf", status=422)
    with company.client("bea") as client:
        pages = [client.get(page).text for page in ("/", f"/orders/{order}", "/item?item=X&site=N")]
    assert all("Make in house" in page and "/pdf" not in page for page in pages)

    (order,) = ids(company.ask("vera", "orders?kind=transfer"))
    company.ask("bea", f"orders/{order}/approve", {})
    assert arriving() == 7
    company.plan()
    assert arriving() == 7
    with company.client("bea") as client:
        assert "Transfer from N" in client.get(f"/orders/{order}").text
        assert client.post(f"/orders/{order}/reject").status_code == 303
    assert [hold["supplier"] for hold in company.ask("vera", "holds")["results"]] == ["N"]
