"""Transfers and make orders in the order book. 10 of B are needed on 15 January, and each takes 2 of A."""

from datetime import date

import pandas as pd
import pytest
from typer.testing import CliRunner

from erpplan import InputError
from erpplan.cli.app import build_app
from erpplan.orders import ORDER_COLUMNS, ORDER_KINDS, OrderStorage, decisions, open_order_book
from erpplan.tables.mapping import load_mapping
from erpplan_sql.storage import SqlStorage
from tests.support.orders import copy, run
from tests.support.sql import execute, query

OFFERS = "item,supplier,unit_price,lead_days\nA,S,10,2"
MAKING = {
    "items": "item,make_days,unit\nA,0,kg\nB,3,box",
    "bom": "parent,component,quantity\nB,A,2",
    "demand": "item,due_date,quantity\nB,2027-01-15,10",
    "offers": OFFERS,
}
SHIPPING = {
    "items": "item,unit\nA,kg\nB,box",
    "lanes": "from_site,to_site,days\nHUB,SHOP,3",
    "stock": "item,quantity,site\nB,0,HUB",
    "demand": "item,due_date,quantity,site\nB,2027-01-15,10,SHOP",
    "offers": "item,supplier,unit_price,lead_days\nB,S,10,2",
}


class Story:
    """One order of the kind, which brings 10 of B and takes what one purchase buys."""

    def __init__(self, nights, kind):
        self.nights, self.kind, self.is_make = nights, kind, kind == "make"
        self.tables = dict(MAKING if self.is_make else SHIPPING)
        self.site, self.source = ("", "") if self.is_make else ("SHOP", "HUB")
        self.night(4)
        (self.order,) = self.planned["order_id"]

    def night(self, day, job=None, **tables):
        """What is proposed of B, and for how much of B something is bought."""
        self.tables |= tables
        self.done = self.nights.plan({"as_of": f"2027-01-{day:02}"}, job=job, **self.tables)
        result = self.done.result
        self.planned = result.make_orders if self.is_make else result.transfer_orders
        self.raised = set(result.exceptions["kind"])
        return self.planned["quantity"].sum(), result.lines["quantity"].sum() / (2 if self.is_make else 1)

    def command(self, verb, *arguments):
        return CliRunner().invoke(build_app(), ["orders", verb, self.nights.url, *arguments], catch_exceptions=False)

    def statuses(self, url=None):
        return dict(query(url or self.nights.url, "select order_id, status from erpplan_internal_orders"))

    def shown(self, reference, quantity=10):
        """As an ERP has it: its arrival, and what it takes."""
        taken = f"A,2027-01-12,{2 * quantity}" if self.is_make else f"B,2027-01-12,{quantity}"
        return {
            "open_orders": f"item,due_date,quantity,site,reference\nB,2027-01-15,{quantity},{self.site},{reference}",
            "demand": f"item,due_date,quantity,site\nB,2027-01-15,10,{self.site}\n{taken},{self.source}",
        }


@pytest.fixture(params=["make", "transfer"])
def story(nights, request):
    return Story(nights, request.param)


def only(kind):
    """For what both kinds go through alike."""
    return pytest.mark.parametrize("story", [kind], indirect=True)


def test_from_proposal_to_the_erp_on_each_database(nights_anywhere):
    story = Story(nights_anywhere, "transfer")
    assert story.night(5) == (10, 10)
    assert story.statuses() == {story.order: "proposed"}
    assert str(story.done.changes).endswith("transfers and make orders: 0 new orders, 1 unchanged, 0 superseded")
    story.command("approve", story.order)
    assert story.night(7, **story.shown(f"to 7/{story.order.lower()}")) == (0, 10)
    assert story.statuses() == {story.order: "released"}
    assert not story.raised


@only("transfer")
def test_only_who_asks_sees_them(story):
    with open_order_book(story.nights.url) as book:
        assert book.orders()["supplier"].tolist() == book.lines()["supplier"].tolist() == ["S"]
        assert list(book.orders()) == list(ORDER_COLUMNS)
        (line,) = book.lines(kinds=[story.kind]).to_dict("records")
    facts = [line[name] for name in ("kind", "from_site", "site", "item", "quantity", "unit", "supplier")]
    assert facts == [story.kind, story.source, story.site, "B", 10, "box", ""]
    assert (line["order_date"].day, line["delivery_date"].day) == (12, 15)
    for words in (["list"], ["approve", "--all"]):
        said = story.command(*words)
        assert story.order not in said.stdout
        assert "also holds 1 " in said.stderr
    assert story.order in story.command("list", "--kind", "all", "--lines").stdout
    assert story.order in story.command("list", story.order, "--csv").stdout
    assert story.command("approve", "--all", "--kind", story.kind).stdout == f"{story.order} approved\n"
    with pytest.raises(InputError, match="unknown kind of order 'made'"):
        story.command("list", "--kind", "made")


@only("make")
def test_one_is_recognised_by_its_likeness_or_asked_about(story):
    story.command("approve", story.order)
    story.night(5, **story.shown("4711", 9))
    assert "possible_duplicate" in story.raised
    assert story.night(6, **story.shown("4712")) == (0, 10)
    assert story.statuses() == {story.order: "released"}
    assert not story.raised


@only("make")
def test_one_that_the_erp_never_shows_is_not_lost(story):
    story.command("approve", story.order)
    story.night(13)
    assert "unplaced_order" in story.raised
    assert story.night(18)[0] == 10
    assert "unconfirmed_order" in story.raised
    story.command("receive", story.order)
    assert story.night(19, stock=f"item,quantity,site\nB,10,{story.site}") == (0, 0)
    assert not story.raised


def test_what_a_released_one_has_taken_is_not_bought_again(story):
    story.command("approve", story.order)
    assert story.night(13) == (0, 10)
    story.command("release", story.order)
    assert story.night(13) == (0, 0)


@only("make")
def test_an_edit_leaves_the_rest_to_the_next_run(story):
    with pytest.raises(InputError, match="inside its lead time"):
        story.command("edit", story.order, "--delivery", "2027-01-06")
    said = story.command("edit", story.order, "--line", "B=6", "--delivery", "2027-01-14").stdout
    assert "B runs out on 2027-01-15" in said
    assert "total" not in said
    assert story.night(5) == (4, 10)
    with open_order_book(story.nights.url) as book:
        (line,) = book.lines(ids=[story.order], kinds=ORDER_KINDS).to_dict("records")
    assert (line["quantity"], line["order_date"].day, line["delivery_date"].day) == (6, 11, 14)


def test_a_lot_keeps_to_its_sizes(nights):
    story = Story(nights, "make")
    story.night(4, items="item,make_days,make_min,make_multiple\nA,0,,\nB,3,10,5", stock="item,quantity\nB,3")
    with pytest.raises(InputError, match=r"(?s)under the minimum of 10.*not a multiple of 5"):
        story.command("edit", story.planned["order_id"].item(), "--line", "B=6")
    story.command("approve", "--all", "--kind", "make")
    assert story.night(5) == (0, 10)
    assert "cancel_order" not in story.raised


@only("transfer")
def test_a_rejected_one_waits_for_the_end_of_its_hold(story):
    story.command("reject", story.order, "--until", "2027-01-19", "--reason", "no van")
    assert story.night(5) == (10, 10)
    due = 23 if story.is_make else 25  # no transfer arrives on a Saturday
    assert story.planned.select_dtypes("datetime").iloc[0].dt.day.tolist() == [20, due]
    (message,) = story.done.result.exceptions.query("kind == 'on_hold'")["message"]
    assert "(no van)" in message
    story.command("lift", "--all")
    story.night(6)
    assert story.planned.select_dtypes("datetime").iloc[0].dt.day.tolist() == [12, 15]
    assert sorted(story.statuses().values()) == ["cancelled", "proposed", "superseded"]


@only("transfer")
def test_a_decision_during_a_run_is_neither_lost_nor_planned_again(story):
    def decide(_):
        with open_order_book(story.nights.url) as book:
            decisions.edit(book, story.order, {"B": 14}, date(2027, 1, 15))

    assert story.night(5, {"review_plan": decide}) == (0, 14)
    assert story.statuses() == {story.order: "approved"}


@only("make")
def test_they_use_no_limit(story):
    story.command("approve", story.order)
    limits = "resource,amount\nlines,1"
    assert story.night(5, limits=limits, resource_usage="resource,item,per_line\nlines,A,1\nlines,B,1") == (0, 10)


@only("transfer")
def test_a_skipped_item_keeps_its_proposal(story):
    broken = f"item,due_date,quantity,site\nB,2027-01-15,ten,{story.site}\nC,2027-01-22,1,{story.site}"
    story.tables["items"] += "\nC"
    story.nights.plan({"as_of": "2027-01-05"}, skip_bad_rows=True, **story.tables | {"demand": broken})
    assert story.statuses()[story.order] == "proposed"


def test_they_are_synced_and_staged_once_and_apart(story, tmp_path):
    other, path = f"sqlite:///{tmp_path}/erp.db", tmp_path / "mapping.toml"
    story.command("approve", "--all", "--kind", "all")
    execute(other, "create table bought (ref text)", "create table own (ref text, qty real, day date)")
    path.write_text('[write.lines]\ntable = "bought"\ncolumns = { order_id = "ref" }\n')
    assert copy(story.nights.url, other, load_mapping(path), only="orders").sent == 1
    assert story.statuses(other) == {story.order: "approved"}
    part, day = ("make_orders", "start_date") if story.is_make else ("transfers", "ship_date")
    more = f'[write.{part}]\ntable = "own"\ncolumns = {{ order_id = "ref", quantity = "qty", {day} = "day" }}'
    path.write_text(path.read_text() + more)
    assert [copy(story.nights.url, other, load_mapping(path), only="orders").sent for _ in range(2)] == [1, 0]
    assert query(other, "select ref from bought") == [tuple(story.nights.ids("approved"))]
    assert query(other, "select * from own") == [(story.order, 10, "2027-01-12")]


@only("make")
def test_a_storage_that_knows_only_purchases_gets_no_others(story, tmp_path, monkeypatch):
    other = f"sqlite:///{tmp_path}/other.db"
    monkeypatch.setattr(SqlStorage, "internal_orders", OrderStorage.internal_orders)
    run(story.nights.source(**story.tables), other)
    assert story.statuses(other) == {}
    assert query(other, "select supplier from erpplan_orders") == [("S",)]


def test_files_and_the_model_database_have_them_under_the_same_id(story, tmp_path):
    source, name = story.nights.source(**story.tables), "make_orders" if story.is_make else "transfer_orders"
    store = f"sqlite:///{tmp_path}/model.db"
    copy(source, f"modeldb+{store}")
    run(f"modeldb+{store}", f"modeldb+{store}")
    run(source, tmp_path / "plan.xlsx", out=tmp_path / "out")
    written = pd.read_csv(tmp_path / "out" / f"{name}.csv")
    sheet = pd.read_excel(tmp_path / "plan.xlsx", name, engine="calamine")
    assert written.iloc[:, -1].tolist() == sheet["order_id"].tolist() == list(story.statuses(store)) == [story.order]
    assert query(store, f"select order_id, quantity from modeldb_plan_{name}") == [(story.order, 10)]


def test_a_transfer_is_one_order_for_its_lane_and_day(nights):
    story = Story(nights, "transfer")
    rows = "\nA,2027-01-15,1,SHOP\nA,2027-01-22,2,SHOP"
    story.night(4, demand=SHIPPING["demand"] + rows, offers=SHIPPING["offers"] + "\nA,S,10,2")
    assert sorted(map(sorted, story.planned.groupby("order_id")["item"].agg(list))) == [["A"], ["A", "B"]]
    assert story.command("approve", "--all", "--from-site", "HUB").stdout.count("approved") == 2


def test_a_transfer_that_is_shown_at_one_end_only_is_warned_of(nights):
    story = Story(nights, "transfer")
    story.command("approve", story.order)
    leaving = f"item,due_date,quantity,site,reference\nB,2027-01-15,10,SHOP,\nB,2027-01-12,10,HUB,{story.order}"
    story.night(5, demand=leaving)
    assert any("leaves twice" in text for text in story.done.result.warnings)
    story.night(6, demand=SHIPPING["demand"], open_orders=story.shown(story.order)["open_orders"])
    assert any("no demand keeps stock" in text for text in story.done.result.warnings)
