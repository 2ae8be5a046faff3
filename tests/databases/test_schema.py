from secrets import token_hex

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from erpplan import AccessError, InputError, Location
from erpplan.databases import Database, Migrations
from erpplan.orders import decisions, open_order_book
from erpplan_sql.schema import METADATA
from tests.support.sql import connected, execute, query, table_names

REVISION = """
import sqlalchemy as sa
from alembic import op
revision, down_revision = {!r}, {!r}
def upgrade():
    op.{}
"""


def test_the_migrations_lead_to_the_declared_schema(database_url):
    with open_order_book(database_url) as book:
        book.prepare()
    with connected(database_url) as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "erpplan_version"})
        assert compare_metadata(context, METADATA) == []


def test_a_newer_schema_is_refused(nights):
    nights.plan()
    execute(nights.url, "update erpplan_version set version_num = '9999'")
    for action in (nights.plan, lambda: nights.decide("approve", *nights.ids())):
        with pytest.raises(InputError, match="version 9999, from a newer erpplan"):
            action()


def test_a_role_that_may_not_upgrade_the_book_is_told_what_to_do(nights_on, postgres_server, postgres_url):
    nights = nights_on(postgres_url)
    nights.plan()
    before, role = nights.everything(), f"buyer_{token_hex(4)}"
    execute(
        postgres_url,
        "drop table erpplan_decisions, erpplan_holds, erpplan_notes",
        "drop table erpplan_internal_orders, erpplan_internal_order_lines",
        "update erpplan_version set version_num = '0001'",
        f"create role {role} login password 'secret-word'",
        "revoke create on schema public from public",
        f"grant select, insert, update, delete on all tables in schema public to {role}",
    )
    with open_order_book(postgres_server.url(postgres_url.rpartition("/")[2], role, "secret-word")) as book:
        assert (len(book.orders()), len(decisions.history(book))) == (2, 0)
        with pytest.raises(
            AccessError, match=r"version 0001 and could not be upgraded.*erpplan orders prepare"
        ) as raised:
            book.approve(nights.ids())
    assert "secret-word" not in str(raised.value)
    assert nights.everything() == before


def test_someone_elses_table_is_left_alone(nights):
    execute(nights.url, "create table erpplan_orders (mine text)")
    with pytest.raises(InputError, match="erpplan_orders, which erpplan did not make"):
        nights.plan()
    assert table_names(nights.url) == ["erpplan_orders"]


def test_an_interrupted_creation_is_finished_on_mariadb(nights_on, mariadb_url):
    with open_order_book(mariadb_url) as book:
        book.prepare()
    execute(mariadb_url, "delete from erpplan_version", "drop table erpplan_exceptions")
    assert len(nights_on(mariadb_url).plan().changes.added) == 2


def test_a_later_revision_upgrades_and_keeps_the_rows(database_url, tmp_path):
    migrations = Migrations(tmp_path, "notes_version", "the notes")
    (tmp_path / "0001_a.py").write_text(REVISION.format("0001", None, "create_table('notes', sa.Column('a', sa.Text))"))
    with Database(Location(database_url)) as database:
        migrations.upgrade(database)
        execute(database_url, "insert into notes values ('kept')")
        (tmp_path / "0002_b.py").write_text(
            REVISION.format("0002", "0001", "add_column('notes', sa.Column('b', sa.Text))")
        )
        assert not migrations.is_current(database)
        migrations.upgrade(database)
        assert migrations.version(database) == "0002"
    assert query(database_url, "select a, b from notes") == [("kept", None)]
