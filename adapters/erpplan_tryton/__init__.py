"""Tryton, over its JSON-RPC interface."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from erpplan import Location, hookimpl

if TYPE_CHECKING:
    from pandas import DataFrame

    from erpplan.orders import OrderBook
    from erpplan.tables import TableRequest
    from erpplan_tryton.snapshot import TrytonSnapshot

ERPPLAN_API = 1


@hookimpl
def erpplan_claims(location: Location) -> bool:
    return location.scheme in ("tryton+http", "tryton+https")


@hookimpl
@contextmanager
def erpplan_open_snapshot(location: Location) -> Iterator[TrytonSnapshot]:
    from erpplan_tryton.session import logged_in
    from erpplan_tryton.snapshot import TrytonSnapshot

    with logged_in(location) as session:
        yield TrytonSnapshot(session)


@hookimpl
def erpplan_list_warnings(snapshot: TrytonSnapshot) -> Sequence[str]:
    return snapshot.warnings()


@hookimpl
def erpplan_read_settings(snapshot: TrytonSnapshot, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    return snapshot.answer(requests)


@hookimpl
def erpplan_read_inventory(snapshot: TrytonSnapshot, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    return snapshot.answer(requests)


@hookimpl
def erpplan_read_suppliers(snapshot: TrytonSnapshot, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    return snapshot.answer(requests)


@hookimpl
def erpplan_open_order_book(location: Location) -> AbstractContextManager[OrderBook]:
    from erpplan.remote import linked_order_book
    from erpplan_tryton.link import TrytonDrafts
    from erpplan_tryton.session import parse_address

    return linked_order_book(parse_address(location), TrytonDrafts)
