"""Purchase orders for suppliers, made from the order book alone."""

import csv
import io
import re
from dataclasses import replace
from email import message_from_bytes, policy

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pypdf import PdfReader
from typer.testing import CliRunner

from erpplan import InputError
from erpplan.cli.app import build_app
from erpplan.jobs.documents import order_document
from erpplan.jobs.documents.mail import mail_draft
from erpplan.jobs.documents.pdf import order_pdf
from erpplan.jobs.documents.purchase_order import Party, PurchaseOrder
from erpplan.orders import decisions, open_order_book

TABLES = {
    "items": "item,name,unit\nA,=Śruba <b>Βίδα</b> & Болт,pc",
    "suppliers": "supplier,name,order_cost,currency,address,email\nS,../Żółć S.A.,30,USD,Polna 1,sales@example.com",
    "rates": "currency,rate\nUSD,0.9",
    "offers": "item,supplier,unit_price,lead_days\nA,S,12.5,7",
    "demand": "item,due_date,quantity\nA,2027-01-15,100",
    "addresses": "name,address,email,tax_id\nWorks,Dock Road 2,buying@example.com,XX123",
}
ORDER = PurchaseOrder(
    "EP1",
    "",
    pd.Timestamp("2027-01-08").date(),
    pd.Timestamp("2027-01-15").date(),
    Party("Works"),
    Party("Seller", email="sales@example.com"),
    Party(),
    pd.DataFrame([{"item": "A", "name": "Bolt", "quantity": 2.0, "unit": "pc", "unit_price": 1.5, "amount": 3.0}]),
    "",
    "EUR",
    "",
    True,
)


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def document(nights, order, file_format="pdf"):
    with open_order_book(nights.url) as book:
        return order_document(book, order, file_format)


@pytest.fixture
def order(nights):
    nights.plan(**TABLES)
    return nights.ids()[0]


def test_a_pdf_is_a_draft_until_approved_and_then_outlasts_changes_in_the_source(nights, order):
    draft = document(nights, order)
    assert (draft.file_name, draft.warnings) == (f"DRAFT-{order}-S-A.pdf", ())
    assert "DRAFT: not approved" in pages(draft.content)[0]
    with open_order_book(nights.url) as book:
        decisions.edit(replace(book, user="kim"), order, {"A": 120})
        reason = book.lines(ids=[order])["reason"].item()
    (text,) = pages(document(nights, order).content)
    for fact in (
        *(order, "2027-01-08", "2027-01-15", "../Żółć S.A. Polna 1", "Deliver to Works Dock Road 2", "Tax ID XX123"),
        "A =Śruba <b>Βίδα</b> & Болт 120 pc 12.50 1,500.00",
        *("1,500.00 Total 1,500.00 USD Approved by kim", "Page 1 of 1"),
    ):
        assert fact in text
    assert "DRAFT" not in text and reason[:18] not in text
    gone = {"suppliers": "supplier\nT", "offers": "item,supplier,unit_price\nA,T,1"}
    for change in ({"rates": "currency,rate\nUSD,0.8"}, gone, gone):
        nights.plan(**TABLES | change)
        assert pages(document(nights, order).content) == [text]
    nights.decide("cancel", order)
    assert "CANCELLED: do not deliver" in pages(document(nights, order).content)[0]


def test_only_a_suppliers_own_charge_is_named_and_none_is_in_the_total(nights):
    terms = {"own": ("", False), "small": (1300, True), "free": (1250, False)}
    lines = nights.plan(
        items="item,holding_cost\n" + "\n".join(f"{name},1" for name in terms),
        suppliers="supplier,order_cost,free_from\n" + "\n".join(f"{name},7,{own[0]}" for name, own in terms.items()),
        offers="item,supplier,unit_price,line_cost\n" + "\n".join(f"{name},{name},12.5,3" for name in terms),
        demand="item,due_date,quantity\n" + "\n".join(f"{name},2027-01-15,100" for name in terms),
    ).result.lines
    assert len(lines) == len(terms)
    for order, supplier in lines[["order_id", "supplier"]].to_numpy():
        mail = message_from_bytes(document(nights, order, "eml").content, policy=policy.default)
        for text in (mail.get_body().get_content(), *pages(next(mail.iter_attachments()).get_content())):
            amounts = set(re.findall(r"[\d,]+\.\d\d", text)) - {"12.50"}
            assert amounts == ({"1,250.00", "7.00", "1,300.00"} if terms[supplier][1] else {"1,250.00"})
        assert len(document(nights, order, "csv").content.splitlines()) == 2


def test_each_site_has_its_own_delivery_address(nights):
    demand = "item,due_date,quantity,site\nA,2027-01-15,1,north\nA,2027-01-15,1,south"
    addresses = "name,address,for_site\nWorks,Head Street 1,\nNorth Shed,Dock Road 2,north"
    lines = nights.plan(**TABLES | {"demand": demand, "addresses": addresses}).result.lines
    north, south = (document(nights, order) for order in lines.sort_values("site")["order_id"])
    assert "Buyer Works Head Street 1 Deliver to North Shed Dock Road 2" in pages(north.content)[0]
    assert "Deliver to south No." in pages(south.content)[0]
    assert not north.warnings and "no delivery address" in south.warnings[0]


def test_the_command_writes_a_guarded_csv_and_an_unsent_mail(nights, order, tmp_path):
    def export(file_format, order=order):
        words = ["orders", "export", nights.url, order, "--format", file_format, "--out", str(tmp_path / "out")]
        return tmp_path / CliRunner().invoke(build_app(), words, catch_exceptions=False).stdout.strip()

    nights.decide("approve", order)
    rows = csv.DictReader(export("csv").read_text("utf-8").splitlines())
    assert [(row["name"], row["amount"], row["currency"]) for row in rows] == [
        ("'=Śruba <b>Βίδα</b> & Болт", "1250", "USD"),
    ]
    mail = message_from_bytes(export("eml").read_bytes(), policy=policy.default)
    assert [mail["To"], mail["Reply-To"], mail["X-Unsent"]] == ["sales@example.com", "buying@example.com", "1"]
    (attached,) = mail.iter_attachments()
    assert attached.get_filename() == f"{order}-S-A.pdf"
    assert pages(attached.get_content()) == pages(export("pdf").read_bytes())
    with pytest.raises(InputError, match="unknown format 'doc'"):
        export("doc")
    with pytest.raises(InputError, match="there is no order 'EP0'"):
        export("pdf", "EP0")


def test_long_orders_and_names_lose_nothing():
    names = [f"Part {number} " + "long name " * (number % 20) for number in range(120)] + ["q" * 6000, "螺 bolt"]
    warnings = []
    lines = ORDER.lines.loc[[0] * len(names)].assign(name=names)
    texts = pages(order_pdf(replace(ORDER, lines=lines, mark="DRAFT"), warnings.append))
    assert len(texts) > 4
    for number, text in enumerate(texts, 1):
        assert f"Page {number} of {len(texts)}" in text and "DRAFT" in text
        assert "No. Item Name Quantity" in text or number == len(texts)
    whole = " ".join(texts)
    assert re.findall(r"Part (\d+)", whole) == list(map(str, range(120)))
    assert whole.count("q") == 6000 and "Total 366.00 EUR" in whole
    assert "[U+87BA] bolt" in whole and "U+87BA" in warnings[0]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.text())
@example("a@example.com\r\nBcc: b@example.com")
@example("a@example.com, b@example.com")
@example("=?utf-8?q?a=0D=0ABcc:_b@example.com?=")
@example('<img src="missing.png"/> &nbsp; </para>')
def test_any_text_stays_text(text):
    party, warnings = Party(text, text, text, text, text), []
    lines = ORDER.lines.assign(item=text, name=text, unit=text)
    order = replace(ORDER, buyer=party, supplier=party, lines=lines, approval=text)
    pdf = order_pdf(order, warnings.append)
    assert not text.isascii() or not text.isprintable() or " ".join(text.split()) in " ".join(pages(pdf))
    mail = message_from_bytes(mail_draft(order, pdf, "a.pdf", warnings.append), policy=policy.default)
    assert mail.keys() == ["X-Unsent", "Subject", "MIME-Version", "Content-Type"]
    assert mail["Subject"].isprintable() and any("the mail has no" in each for each in warnings)
