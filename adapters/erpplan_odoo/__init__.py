"""Odoo, over its external API."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from erpplan import Location, hookimpl

if TYPE_CHECKING:
    from pandas import DataFrame

    from erpplan.orders import OrderBook
    from erpplan.tables import TableRequest
    from erpplan_odoo.snapshot import OdooSnapshot

ERPPLAN_API = 1


@hookimpl
def erpplan_claims(location: Location) -> bool:
    return location.scheme in ("odoo+http", "odoo+https")


@hookimpl
@contextmanager
def erpplan_open_snapshot(location: Location) -> Iterator[OdooSnapshot]:
    from erpplan_odoo.session import Session
    from erpplan_odoo.snapshot import OdooSnapshot

    yield OdooSnapshot(Session(location))


@hookimpl
def erpplan_read_tables(snapshot: OdooSnapshot, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    from erpplan.remote import answer_requests

    return answer_requests(requests, snapshot.table)


@hookimpl
def erpplan_open_order_book(location: Location) -> AbstractContextManager[OrderBook]:
    from erpplan.remote import linked_order_book
    from erpplan_odoo.link import OdooDrafts
    from erpplan_odoo.protocol import parse_address

    return linked_order_book(parse_address(location), OdooDrafts)
