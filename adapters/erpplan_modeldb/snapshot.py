"""Reads one snapshot."""

from datetime import date, datetime

import pandas as pd
import sqlalchemy as sa

from erpplan import Fault, InputError
from erpplan.databases import Database
from erpplan.tables import TABLES, TableRequest
from erpplan_modeldb.schema import CONTENTS, INPUTS, SNAPSHOTS

MOST_NAMED = 5


class Snapshot:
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
        return rows.assign(**{column: rows[column].map(repr, na_action="ignore") for column in numbers})

    def _dated(self, settings: pd.DataFrame | None) -> pd.DataFrame:
        """A source without `as_of` meant the day on which it was read, and so must a replay."""
        rows = [] if settings is None else list(zip(settings["name"], settings["value"], strict=True))
        rows = [(name, value) for name, value in rows if name != "as_of" or value]
        if "as_of" not in dict(rows):
            rows.append(("as_of", self._as_of.isoformat()))
        return pd.DataFrame(rows, columns=["name", "value"])
