"""PostgreSQL roles that may not create tables."""

import re
from pathlib import Path
from secrets import token_hex

import pytest

from erpplan import AccessError
from erpplan.jobs import orders
from erpplan.orders import open_order_book
from tests.support.sql import execute

RIGHTS = Path(__file__).parents[2] / "deploy/least_rights.sql"


def test_roles_before_and_after_an_upgrade(nights_on, postgres_server, postgres_url):
    reader, writer = (f"role_{token_hex(4)}" for _ in range(2))
    reading, writing = (postgres_server.url(postgres_url.rpartition("/")[2], role, "pw") for role in (reader, writer))
    grants = [f"{text} {writer}" for text in re.findall(r"(GRANT .* ON erpplan_.* TO) erpplan;", RIGHTS.read_text())]
    roles = (f"create role {role} login password 'pw'" for role in (reader, writer))
    execute(postgres_url, *roles, "revoke create on schema public from public")
    owner, job = nights_on(postgres_url), nights_on(writing)
    with pytest.raises(AccessError, match=r"could not be created.*erpplan orders prepare"):
        job.plan()

    owner.plan()
    first, second = owner.ids()
    execute(
        postgres_url,
        *grants,
        "drop table erpplan_decisions, erpplan_holds, erpplan_notes",
        "drop table erpplan_internal_orders, erpplan_internal_order_lines",
        "update erpplan_version set version_num = '0001'",
        f"grant select on all tables in schema public to {reader}",
    )
    listed = orders.listing(reading, [], [], orders.Filters(), lines=True, csv=False)
    assert first in listed
    for action in (job.plan, lambda: job.decide("approve", first)):
        with pytest.raises(AccessError, match=r"could not be upgraded.*erpplan orders prepare"):
            action()

    with open_order_book(postgres_url) as book:
        book.prepare()
    assert orders.listing(reading, [], [], orders.Filters(), lines=True, csv=False) == listed
    execute(postgres_url, *grants)
    job.plan()
    job.decide("approve", first)
    orders.reject_order(writing, second, [], None, "")
    orders.lift_holds(writing, [second], None, None, every=False, user="")
    job.plan()
    assert "lift" in orders.list_decisions(writing, [], csv=False)
    with pytest.raises(Exception, match="permission denied"):
        execute(writing, "delete from erpplan_decisions")
