"""Orders on their way into a real Tryton, and back."""

import json
from datetime import timedelta
from decimal import Decimal

import pytest

from erpplan.orders import decisions
from erpplan.remote import RefusedError
from erpplan.remote import link as shared_link
from erpplan_tryton import documents, link
from tests.support.command import erpplan
from tests.support.nightly import runs, statuses, with_status
from tests.support.relay import relay
from tests.support.tryton.company import PASSWORD, PRODUCTS, USER, rows, warned
from tests.support.tryton.gateway import slow_gateway
from tests.support.tryton.nights import Nights
from tests.support.tryton.server import NEWEST, VERSIONS

pytestmark = pytest.mark.erp


@pytest.fixture
def nights(erp, tmp_path, solving_in_process, monkeypatch):
    monkeypatch.setattr(shared_link, "_PAUSES", (0, 0))
    nights = Nights(erp, tmp_path)
    assert nights.run() == 0
    return nights


def once(text, verdict):
    """Breaks the first request that holds `text`."""
    verdicts = [verdict]
    return lambda data: verdicts.pop() if text in data and verdicts else None


@pytest.mark.on_both
def test_approved_orders_become_drafts_with_the_right_units_prices_and_dates(nights, erp):
    assert erp.purchases() == []
    approved = nights.approve()
    planned = nights.lines("approved")
    assert set(planned["item"]) == set(PRODUCTS)
    assert set(planned["currency"]) == {"USD", "EUR"}
    assert nights.run() == 0
    assert nights.references() == approved == with_status(nights.book, "released")
    for draft in erp.purchases():
        lines = list(planned[planned["order_id"] == draft["reference"]].itertuples())
        head = (draft["state"], draft["party."]["code"], draft["currency."]["code"], draft["purchase_date"])
        assert head == ("draft", lines[0].supplier, lines[0].currency, lines[0].order_date.date())
        assert draft["warehouse."]["code"] == "WH"
        assert draft["invoice_address"]
        assert float(draft["untaxed_amount"]) == pytest.approx(sum(line.amount for line in lines), abs=0.02)
        assert float(draft["tax_amount"]) == pytest.approx(float(draft["untaxed_amount"]) / 10, abs=0.02)
        for theirs, ours in zip(draft["lines."], lines, strict=True):
            assert (theirs["product."]["code"], theirs["unit."]["name"]) == (ours.item, PRODUCTS[ours.item][1])
            assert (theirs["quantity"], theirs["delivery_date"]) == (ours.quantity, ours.delivery_date.date())
            assert theirs["unit_price"] == Decimal(str(ours.unit_price)) == trytons_own_price(erp, theirs)
    assert nights.run() == 0
    assert nights.references() == approved
    assert nights.proposed_quantities() == {}


def trytons_own_price(erp, line):
    return erp.call("purchase.line.on_change", {"id": line["id"], "unit_price": None}, ["quantity"])["unit_price"]


def test_an_order_counts_as_supply_once_at_every_step(nights, erp):
    (order,) = nights.approve(1)
    assert nights.run() == 0
    rest = nights.proposed_quantities()
    (purchase,) = erp.purchases()
    # The buyer notes the supplier's own number where ours stood.
    erp.write("purchase.purchase", purchase["id"], reference="their number")
    for step in (lambda _: None, erp.confirm, erp.receive):
        step(purchase["id"])
        assert nights.run() == 0
        assert nights.proposed_quantities() == rest
        assert with_status(nights.book, "released") == [order]
        assert len(erp.purchases()) == 1


def test_an_order_received_before_the_next_run_is_not_counted_beside_its_stock(nights, erp, capsys):
    nights.approve(1)
    assert nights.run() == 0
    rest = nights.proposed_quantities()
    (purchase,) = erp.purchases()
    erp.confirm(purchase["id"])
    erp.receive(purchase["id"])
    erp.press("purchase.purchase", purchase["id"], "process")
    assert nights.run() == 0
    assert nights.proposed_quantities() == rest
    assert "unconfirmed_order" not in nights.exceptions()
    assert "warning" not in capsys.readouterr().err.lower()
    assert nights.decide(decisions.history)["action"].tolist().count("receive") == 1


def test_a_buyers_edit_reaches_tryton_and_a_received_order_is_neither_sent_nor_cancelled(nights, erp):
    lines = nights.lines("proposed")
    line = lines[lines["item"] == "SEAL"].iloc[0]
    order, day = line["order_id"], line["delivery_date"].date() + timedelta(7)
    nights.decide(decisions.edit, order, {"SEAL": 1000}, day)
    nights.decide(decisions.receive, nights.approve(1))
    assert nights.run() == 0
    (draft,) = erp.purchases()
    (seals,) = [each for each in draft["lines."] if each["product."]["code"] == "SEAL"]
    assert (seals["quantity"], seals["unit_price"], seals["delivery_date"]) == (1000, Decimal("0.65"), day)
    erp.call("purchase.purchase.copy", [draft["id"]])
    assert nights.run() == 0
    assert "possible_duplicate" not in nights.exceptions()
    nights.decide(decisions.receive, [order])
    erp.call("purchase.purchase.delete", [each["id"] for each in erp.purchases()])
    assert nights.run() == 0
    assert statuses(nights.book)[order] == "released"


@pytest.mark.parametrize(("tryton_version", "action"), [(NEWEST, "cancel"), *((each, "delete") for each in VERSIONS)])
def test_a_draft_that_is_given_up_is_cancelled_and_planned_again(nights, erp, action):
    needed = nights.proposed_quantities()
    (order,) = nights.approve(1)
    assert nights.run() == 0
    assert nights.proposed_quantities() != needed
    erp.press("purchase.purchase", erp.purchases()[0]["id"], action)
    assert nights.run() == 0
    assert statuses(nights.book)[order] == "cancelled"
    assert nights.proposed_quantities() == needed


def test_a_lost_reply_to_create_doubles_nothing(nights):
    approved = nights.approve(2)
    broken = once(b"purchase.purchase.create", "lose reply")
    with relay(nights.erp.server.port, broken) as port:
        assert nights.run(port) == 0
    assert broken(b"purchase.purchase.create") is None
    assert nights.run() == 0
    assert nights.references() == approved == with_status(nights.book, "released")


def test_a_create_of_unknown_fate_is_sent_again_only_after_an_hour(nights, monkeypatch):
    approved = nights.approve(1)
    with relay(nights.erp.server.port, once(b"purchase.purchase.create", "drop")) as port:
        assert nights.run(port) == 4
    assert "the next run will look" in runs(nights.book)[0].error
    assert nights.run() == 4
    assert "may still be creating it" in runs(nights.book)[0].error
    assert nights.references() == []
    monkeypatch.setattr(shared_link, "_LONGEST_CREATE", timedelta(minutes=-1))
    assert nights.run() == 0
    assert nights.references() == approved == with_status(nights.book, "released")


def test_a_run_that_dies_during_create_is_not_overtaken_but_a_refused_order_need_not_wait(nights, monkeypatch):
    def refuse(*_):
        raise RefusedError("not today")

    nights.approve(1)
    for create, status in ((refuse, 4), (lambda *_: 1 / 0, 1)):
        with monkeypatch.context() as patch:
            patch.setattr(link, "create_once", create)
            assert nights.run() == status
    assert nights.run() == 4
    assert "may still be creating it" in runs(nights.book)[0].error
    assert nights.references() == []


def test_a_create_that_outlives_a_gateways_time_out_is_not_doubled_by_a_retry(nights, erp):
    approved = nights.approve(1)
    with slow_gateway(erp.server.port, b"purchase.purchase.create") as (port, finish):
        assert [nights.run(port), nights.run(port)] == [4, 4]
        assert any("HTTP status 504" in each.error for each in runs(nights.book))
        finish()
        assert nights.run(port) == 0
    assert nights.references() == approved == with_status(nights.book, "released")


def test_an_order_with_its_input_location_outside_the_warehouse_is_bought_once(nights, erp):
    erp.write("stock.location", erp.place("IN"), parent=None)
    approved = nights.approve()
    assert nights.run() == 0
    for purchase in erp.purchases():
        erp.confirm(purchase["id"])
    assert nights.run(send="all") == 0
    assert nights.references() == approved


@pytest.mark.parametrize(("tryton_version", "received"), [(NEWEST, True), *((each, False) for each in VERSIONS)])
def test_a_duplicate_is_named_and_is_no_supply_until_it_is_confirmed(nights, erp, received):
    (order,) = nights.approve(1)
    assert nights.run() == 0
    (purchase,) = erp.purchases()
    if received:
        erp.confirm(purchase["id"])
        erp.receive(purchase["id"])
    before = rows(erp.tables()["open_orders"], "item", "quantity", "reference")
    (copy,) = erp.call("purchase.purchase.copy", [purchase["id"]])
    tables = erp.tables()
    assert rows(tables["open_orders"], "item", "quantity", "reference") == before
    assert warned(tables, "cancel any duplicate", f"purchase.purchase,{copy} ({order}")
    erp.confirm(copy)
    assert set(erp.tables()["open_orders"]["reference"]) == ({"2"} if received else {order, f"1 {order}"})


@pytest.mark.on_both
@pytest.mark.parametrize("sees", ["one", "all"])
def test_no_order_is_cancelled_when_the_user_switches_company(nights, erp, sees):
    (order,) = nights.approve(1)
    assert nights.run() == 0
    before, user, first = statuses(nights.book), erp.id("res.user", login=USER), erp.session.context["company"]
    money = erp.id("currency.currency", code="USD")
    other = erp.create("company.company", party=erp.create("party.party", name="Other"), currency=money)
    try:
        erp.write("res.user", user, companies=[["add", [other]]], company=other, company_filter=sees)
        assert nights.run(force=True) == 4
    finally:
        # The server remembers a user's companies beyond the restoring of its database.
        erp.write("res.user", user, company=first, company_filter="one")
    assert f"of order {order}" in runs(nights.book)[0].error
    assert statuses(nights.book) == before
    assert nights.run() == 0
    assert statuses(nights.book) == before


def test_warnings_reach_the_plan_and_an_undated_purchase_stops_no_run(nights, erp):
    erp.confirm(erp.buy("BOLT", 6, days=None))
    assert nights.run(out="out") == 0
    assert "without a delivery date" in (nights.folder / "out/report.html").read_text()


def test_an_id_in_lower_case_among_other_words_is_still_the_orders(nights, erp):
    (order,) = nights.approve(1)
    assert nights.run() == 0
    erp.write("purchase.purchase", erp.purchases()[0]["id"], reference=f"4711 / {order.lower()}", description="urgent")
    assert set(erp.tables()["open_orders"]["reference"]) == {order}


def test_a_run_that_dies_between_the_two_commits_doubles_nothing(nights, monkeypatch):
    approved = nights.approve(1)
    with monkeypatch.context() as patch:
        patch.setattr(shared_link, "_note_sent", lambda _, sent: sent and 1 / 0)
        assert nights.run() == 1
    assert nights.references() == approved == with_status(nights.book, "approved")
    assert nights.run() == 0
    assert nights.references() == approved == with_status(nights.book, "released")


def test_the_later_of_two_copies_is_taken_back(erp):
    values = {"party": erp.id("party.party", code="ACME"), "reference": "EP270104-AAAAAAAAAA"}
    first, second = (documents.create_once(erp.session, values["reference"], values) for _ in range(2))
    assert [purchase["id"] for purchase in erp.purchases()] == [first] == [second]


def test_an_order_that_no_longer_fits_holds_back_no_other(nights, erp):
    approved = nights.approve()
    lines = nights.lines("approved")
    stuck = sorted(set(lines["order_id"][lines["item"] == "WIRE"]))
    erp.write(
        "purchase.product_supplier", erp.id("purchase.product_supplier", **{"template.code": "WIRE"}), active=False
    )
    assert nights.run() == 4
    assert "does not list COIL as a supplier of WIRE" in runs(nights.book)[0].error
    assert with_status(nights.book, "approved") == stuck
    assert nights.references() == sorted(set(approved) - set(stuck))


def test_send_all_needs_no_approval_but_a_dry_run_sends_nothing(nights, capsys):
    proposed = with_status(nights.book, "proposed")
    (approved,) = nights.approve(1)
    assert nights.run(send="all", dry_run=True) == 0
    assert f"send       {approved}" in capsys.readouterr().out
    assert nights.references() == []
    for _ in range(2):
        assert nights.run(send="all") == 0
        assert nights.references() == proposed


def test_the_commands_work_on_tryton_and_show_no_password(erp, tmp_path, monkeypatch):
    monkeypatch.setenv("ERPPLAN_PASSWORD", PASSWORD)
    target = f"{erp.url}?book=sqlite:///{tmp_path}/orders.db"
    said, config = [erpplan("init", erp.url, cwd=tmp_path)], tmp_path / "erpplan.toml"
    config.write_text(config.read_text().replace('"auto"', '"mrp"'))
    said += [erpplan("run", config)]
    (order, *_) = with_status(target, "proposed")
    said += [erpplan("orders", "approve", target, order), erpplan("orders", "send", target)]
    said += [erpplan("status", target)]
    assert [purchase["reference"] for purchase in erp.purchases()] == [order]
    assert json.loads((tmp_path / "out/plan.json").read_text())["as_of"] == erp.today.isoformat()
    assert not any(PASSWORD in done.stdout + done.stderr for done in said)
    assert not any(PASSWORD.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
