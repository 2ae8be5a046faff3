"""Keeps each plan beside the snapshot that it was made from."""

import json
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import NamedTuple

import sqlalchemy as sa

from erpplan import Result
from erpplan.databases import Database
from erpplan.orders import ErpLink, Run
from erpplan_modeldb.address import ModelUrl
from erpplan_modeldb.schema import (
    MIGRATIONS,
    PLAN_EXCEPTIONS,
    PLAN_LINES,
    PLAN_MAKE_ORDERS,
    PLAN_SCHEDULE,
    PLAN_TRANSFERS,
    PLANS,
    SNAPSHOTS,
)
from erpplan_modeldb.store import connect


class SnapshotId(NamedTuple):
    source: str
    name: str
    taken_at: datetime
    """With the name, this tells a snapshot from one of another store."""


LAST_READ: ContextVar[SnapshotId | None] = ContextVar("last_read", default=None)
"""A sync may add a snapshot while a run is solving, so "the latest" has to be noted when it is read."""


class PlanArchive(ErpLink):
    """The order book holds only the current proposals. This keeps every plan whole."""

    sent_kinds = ()

    def __init__(self, address: ModelUrl) -> None:
        self._address = address

    def plan_stored(self, result: Result, run: Run) -> None:
        origin = LAST_READ.get()
        if origin is None or origin.source != run.source:
            return
        with connect(self._address) as database, database.writing():
            if MIGRATIONS.is_current(database):
                database.hold(SNAPSHOTS)
                own = (SNAPSHOTS.c.name == origin.name) & (SNAPSHOTS.c.taken_at == origin.taken_at)
                snapshot = database.connection.scalar(sa.select(SNAPSHOTS.c.snapshot_id).where(own))
                if snapshot is not None:
                    _add_plan(database, snapshot, result, run)


def _add_plan(database: Database, snapshot: int, result: Result, run: Run) -> None:
    heading = PLANS.insert().values(
        run_id=run.run_id,
        snapshot_id=snapshot,
        made_at=run.finished_at.astimezone(UTC).replace(tzinfo=None),
        as_of=result.as_of,
        problem=result.problem,
        solver=result.solver,
        status=result.status,
        objective=result.objective,
        cost=result.cost.total,
        bound=result.bound,
        summary=json.dumps(result.summary(), ensure_ascii=False),
    )
    database.connection.execute(heading)
    parts = {PLAN_LINES: result.lines, PLAN_SCHEDULE: result.schedule, PLAN_EXCEPTIONS: result.exceptions}
    parts |= {PLAN_TRANSFERS: result.transfer_orders, PLAN_MAKE_ORDERS: result.make_orders}
    for table, rows in parts.items():
        numbered = rows.assign(run_id=run.run_id, row_number=range(1, len(rows) + 1))
        database.insert_frame(table, numbered[table.c.keys()])
