"""Exceptions that a buyer has put aside. One returns when it grows or comes sooner."""

from datetime import timedelta

import pandas as pd
import sqlalchemy as sa

from erpplan.web.models import PlanException
from erpplan.web.store import ASIDES, Store, utc_now

LONGEST = timedelta(days=14)  # an overdue order gets worse though neither its quantity nor its date changes
_RESIDUE = 1e-6


def put_aside(store: Store, exception: PlanException, name: str) -> None:
    row = exception.model_dump(include={"exception_id", "quantity", "date"}) | {"put_by": name, "put_at": utc_now()}
    with store.writing() as connection:
        outdated = (ASIDES.c.exception_id == exception.exception_id) | (ASIDES.c.put_at <= utc_now() - LONGEST)
        connection.execute(ASIDES.delete().where(outdated))
        connection.execute(ASIDES.insert(), row)


def bring_back(store: Store, exception_id: str) -> None:
    with store.writing() as connection:
        connection.execute(ASIDES.delete().filter_by(exception_id=exception_id))


def with_asides(store: Store, exceptions: pd.DataFrame) -> pd.DataFrame:
    """Adds `put_aside_by`, which is empty for those that are to be shown, and `is_worse`."""
    with store.reading() as connection:
        rows = connection.execute(sa.select(ASIDES).where(ASIDES.c.put_at > utc_now() - LONGEST)).all()
    asides = pd.DataFrame(rows, columns=ASIDES.c.keys()).set_index("exception_id")
    then = asides.astype({"quantity": "float64", "date": "datetime64[us]"}).reindex(exceptions["exception_id"])
    then = then.set_axis(exceptions.index)
    has_grown = exceptions["quantity"].abs() > then["quantity"].abs() + _RESIDUE
    is_worse = has_grown | (exceptions["date"].dt.normalize() < then["date"])
    return exceptions.assign(put_aside_by=then["put_by"].mask(is_worse).fillna(""), is_worse=is_worse)
