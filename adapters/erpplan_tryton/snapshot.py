"""One reading of Tryton, made as far as it is asked for."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from erpplan import Fault, InputError
from erpplan.tables import TableRequest
from erpplan_tryton.history import read_history
from erpplan_tryton.inventory import read_inventory
from erpplan_tryton.master_data import read_master_data
from erpplan_tryton.session import Session
from erpplan_tryton.sources import Source, read_sources
from erpplan_tryton.suppliers import read_suppliers

_READERS = {
    **dict.fromkeys(("items", "stock", "demand", "open_orders"), read_inventory),
    **dict.fromkeys(("suppliers", "offers", "rates"), read_suppliers),
}


class TrytonSnapshot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._master = master = read_master_data(session)
        settings = [("as_of", master.today.isoformat()), ("currency", master.currency)]
        self._frames = {"settings": pd.DataFrame(settings, columns=["name", "value"])}

    def answer(self, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
        if queried := [request.table for request in requests if request.query]:
            raise InputError(Fault("Tryton runs no SQL query; use `columns` and `constants`", name) for name in queried)
        for name in (request.source for request in requests):
            self._read(name)
        return {request.table: self._frames[request.source] for request in requests if request.source in self._frames}

    def _read(self, name: str) -> None:
        if name in self._frames:
            return
        if name in _READERS:
            self._frames |= _READERS[name](self._session, self._master, self._sources)
        elif name == "history" and (days := self._session.address.history_days):
            self._read("items")
            self._frames[name] = read_history(self._session, self._master, days, self._frames["items"])

    @cached_property
    def _sources(self) -> list[Source]:
        return read_sources(self._session, self._master)
