"""Reads, adds, lists and removes snapshots, each in one transaction."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from itertools import count

import numpy as np
import pandas as pd
import sqlalchemy as sa

from erpplan import Fault, InputError
from erpplan.databases import Database
from erpplan.tables import TABLES, TableRequest, Tables
from erpplan_modeldb.address import ModelUrl
from erpplan_modeldb.schema import CONTENTS, INPUTS, ITEM_IDS, METADATA, MIGRATIONS, PLANS, SNAPSHOTS

MOST_NAMED = 5


class StoredSnapshot:
    """The named snapshot, or else the latest. Use it inside the database's `reading()`."""

    def __init__(self, database: Database, name: str | None) -> None:
        self._database, self._is_replay = database, name is not None
        known = database.connection.execute(sa.select(SNAPSHOTS).order_by(SNAPSHOTS.c.snapshot_id.desc())).all()
        if not known:
            raise InputError(f"{database.location} holds no snapshot; `erpplan sync SOURCE URL` adds one")
        row = next((row for row in known if name in (None, row.name)), None)
        if row is None:
            latest = ", ".join(row.name for row in known[:MOST_NAMED])
            raise InputError(f"there is no snapshot {name!r} in {database.location}; the latest are {latest}")
        self.name: str = row.name
        self.taken_at: datetime = row.taken_at
        self._key: int = row.snapshot_id
        self._as_of: date = row.as_of
        sizes = sa.select(CONTENTS.c.table_name, CONTENTS.c.row_count).where(CONTENTS.c.snapshot_id == self._key)
        self._sizes: dict[str, int] = dict(database.connection.execute(sizes).all())

    def read(self, request: TableRequest) -> pd.DataFrame | None:
        if request.query is not None:
            raise InputError(f"the mapping gives a query for {request.table}, which a snapshot cannot run")
        rows = self._rows(request.source) if request.source in self._sizes else None
        return self._dated(rows) if self._is_replay and request.source == "settings" else rows

    def _rows(self, name: str) -> pd.DataFrame:
        table = INPUTS[name]
        query = sa.select(*(table.c[column] for column in TABLES[name].column_names))
        rows = self._database.read_frame(query.where(table.c.snapshot_id == self._key).order_by(table.c.row_number))
        if len(rows) != self._sizes[name]:
            message = f"snapshot {self.name!r} is damaged: it has {len(rows)} rows here, and had {self._sizes[name]}"
            raise InputError([Fault(message, name)])
        # As text, which the host takes digit for digit; it would round a float to 15 of them.
        numbers = [column.name for column in TABLES[name].columns if column.type == "number"]
        return rows.assign(**{column: _as_text(rows[column]) for column in numbers})

    def _dated(self, settings: pd.DataFrame | None) -> pd.DataFrame:
        """A source without `as_of` meant the day on which it was read, and so must a replay."""
        rows = [] if settings is None else list(zip(settings["name"], settings["value"], strict=True))
        rows = [(name, value) for name, value in rows if name != "as_of" or value]
        if "as_of" not in dict(rows):
            rows.append(("as_of", self._as_of.isoformat()))
        return pd.DataFrame(rows, columns=["name", "value"])


def _as_text(numbers: pd.Series) -> pd.Series:
    places, distinct = pd.factorize(numbers)
    return pd.Series(np.array([*map(repr, distinct.tolist()), None], object)[places], numbers.index, object)


def connect(address: ModelUrl) -> Database:
    return Database(address.location, url=address.database.text)


@contextmanager
def opened(address: ModelUrl) -> Iterator[Database]:
    """A store that exists, brought up to date if an older erpplan wrote it."""
    with connect(address) as database:
        with database.reading():
            if MIGRATIONS.version(database) is None:
                raise InputError(f"{address.location} holds no snapshot; `erpplan sync SOURCE URL` adds one")
        if not MIGRATIONS.is_current(database):
            MIGRATIONS.upgrade(database)
        yield database


def refuse_newer(address: ModelUrl) -> None:
    with connect(address) as database:
        MIGRATIONS.version(database)


def add_snapshot(database: Database, tables: Tables, name: str | None) -> None:
    with database.writing() as connection:
        _make_ready(database)
        database.hold(SNAPSHOTS)
        taken_at = datetime.now(UTC).replace(tzinfo=None)
        names = set(connection.scalars(sa.select(SNAPSHOTS.c.name)))
        if name in names:
            raise InputError(f"there is a snapshot {name!r} already, and none is ever replaced; choose another name")
        row = {"name": name or _free_name(taken_at, names), "taken_at": taken_at, "as_of": tables.settings.as_of}
        key = connection.scalar(SNAPSHOTS.insert().values(row).returning(SNAPSHOTS.c.snapshot_id))
        frames = {
            INPUTS[table]: rows.assign(row_number=range(1, len(rows) + 1)) for table, rows in tables.given.items()
        }
        # History and stock-outs may name items that are gone.
        ids = [tables[table][["item"]].drop_duplicates() for table in ("items", "history", "stockouts")]
        frames[ITEM_IDS] = pd.concat(ids).drop_duplicates()
        sizes = [len(rows) for rows in tables.given.values()]
        frames[CONTENTS] = pd.DataFrame({"table_name": list(tables.given), "row_count": sizes})
        for table in METADATA.sorted_tables:
            if table in frames:
                database.insert_frame(table, frames[table].assign(snapshot_id=key))


def list_snapshots(database: Database) -> pd.DataFrame:
    key = SNAPSHOTS.c.snapshot_id
    rows = sa.select(sa.func.coalesce(sa.func.sum(CONTENTS.c.row_count), 0)).where(CONTENTS.c.snapshot_id == key)
    plans = sa.select(sa.func.count()).where(PLANS.c.snapshot_id == key)
    query = sa.select(*SNAPSHOTS.c["name", "taken_at", "as_of"], rows.label("rows"), plans.label("plans")).order_by(key)
    with database.reading():
        return database.read_frame(query)


def remove_snapshots(database: Database, names: Collection[str]) -> None:
    with database.writing() as connection:
        database.hold(SNAPSHOTS)
        for name, key in connection.execute(sa.select(SNAPSHOTS.c.name, SNAPSHOTS.c.snapshot_id)).all():
            if name in names:
                runs = sa.select(PLANS.c.run_id).where(PLANS.c.snapshot_id == key)
                for table in reversed(METADATA.sorted_tables):
                    own = table.c.snapshot_id == key if "snapshot_id" in table.c else table.c.run_id.in_(runs)
                    connection.execute(table.delete().where(own))


def _make_ready(database: Database) -> None:
    # The names first: another sync may be making the store, and its version appears together with its tables.
    taken = sorted(set(sa.inspect(database.connection).get_table_names()) & set(METADATA.tables))
    if taken and MIGRATIONS.version(database) is None:
        raise InputError(f"{database.location} has a table {taken[0]} that erpplan did not make")
    MIGRATIONS.upgrade(database)


def _free_name(taken_at: datetime, names: Collection[str]) -> str:
    stamp = f"{taken_at:%Y%m%dT%H%M%SZ}"
    candidates = (stamp if number == 1 else f"{stamp}-{number}" for number in count(1))
    return next(name for name in candidates if name not in names)
