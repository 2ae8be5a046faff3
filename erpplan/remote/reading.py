"""Reading an ERP that has no transaction which spans calls."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from erpplan.core.errors import AccessError, Fault, InputError
from erpplan.tables.names import listed
from erpplan.tables.origin import marked, origin_of
from erpplan.tables.request import TableRequest

_Key = TypeVar("_Key")
_Stock = TypeVar("_Stock")
_Flows = TypeVar("_Flows")

_MOST_READINGS = 5  # a product that moves during each of them is too busy to read now, and the job tries again later
_MOST_NAMED = 5


def answer_requests(
    requests: Sequence[TableRequest], read: Callable[[str], pd.DataFrame | None]
) -> dict[str, pd.DataFrame]:
    """The answer to a read hook. `read` gives a table by its name, or None if the ERP has no such."""
    if queried := [request.table for request in requests if request.query]:
        raise InputError(Fault("an ERP runs no SQL query; use `columns` and `constants`", name) for name in queried)
    return {request.table: frame for request in requests if (frame := read(request.source)) is not None}


def read_steadily(
    products: Sequence[_Key],
    read_stock: Callable[[list[_Key]], Mapping[_Key, _Stock]],
    read_flows: Callable[[list[_Key]], Mapping[_Key, _Flows]],
    name: Callable[[_Key], str],
) -> Iterator[tuple[_Key, _Stock, _Flows]]:
    """Each product's stock, and what is to come and to go, at one moment.

    A receipt between two calls would count twice or not at all. The flows are therefore read before and after the
    stock, and a product whose flows moved is read again.
    """
    moving = list(products)
    before = read_flows(moving)
    for _ in range(_MOST_READINGS):
        stock, after = read_stock(moving), read_flows(moving)
        yield from ((each, stock[each], after[each]) for each in moving if before[each] == after[each])
        moving, before = [each for each in moving if before[each] != after[each]], after
        if not moving:
            return
    raise AccessError(f"the stock of {name(moving[0])} kept moving while the ERP was read", passing=True)


def with_warnings(frame: pd.DataFrame, notes: Iterable[tuple[str, str]]) -> pd.DataFrame:
    """Each note is a reason and its subject. The user gets one warning for a reason, which names five subjects."""
    subjects = defaultdict(list)
    for reason, subject in dict.fromkeys(notes):
        subjects[reason].append(subject)
    warnings = (f"{reason}: {listed(each, _MOST_NAMED)}" for reason, each in subjects.items())
    return marked(frame, origin_of(frame), notes=(*origin_of(frame).notes, *warnings))
