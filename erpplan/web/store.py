"""The desk's own tables, in the job's state folder: so no password hash is kept in the ERP's database."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from erpplan.core.errors import writing_to
from erpplan.core.location import Location
from erpplan.databases import Database, Migrations
from erpplan.orders.runs import now

MIGRATIONS = Migrations(Path(__file__).with_name("versions"), "desk_version", "the desk's accounts")
METADATA = sa.MetaData()
USERS = sa.Table(
    "desk_users",
    METADATA,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("password_hash", sa.Text),
    sa.Column("approval_limit", sa.Double),
    sa.Column("sites", sa.JSON, nullable=False),
)
CREDENTIALS = sa.Table(
    "desk_credentials",
    METADATA,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.Text, sa.ForeignKey("desk_users.name", ondelete="CASCADE"), nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sa.Column("expires_at", sa.DateTime),
)
ASIDES = sa.Table(
    "desk_asides",
    METADATA,
    sa.Column("exception_id", sa.Text, primary_key=True),
    sa.Column("quantity", sa.Double),
    sa.Column("date", sa.Date),
    sa.Column("put_by", sa.Text, nullable=False),
    sa.Column("put_at", sa.DateTime, nullable=False),
)


def utc_now() -> datetime:
    """As the tables hold it: with no zone."""
    return now().replace(tzinfo=None)


class Store:
    def __init__(self, state: Path) -> None:
        path = state.absolute() / "desk.db"
        with writing_to(path):
            state.mkdir(parents=True, exist_ok=True)
            path.touch(mode=0o600)
        self._location = Location(f"sqlite:///{quote(path.as_posix(), safe='/: ')}")
        with Database(self._location) as database:
            MIGRATIONS.upgrade(database)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with Database(self._location) as database, database.reading() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with Database(self._location) as database, database.writing() as connection:
            yield connection
