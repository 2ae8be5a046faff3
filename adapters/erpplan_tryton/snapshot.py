"""One reading of Tryton, made as far as it is asked for."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from erpplan.remote import answer_requests
from erpplan.tables import TableRequest
from erpplan_tryton.addresses import read_addresses
from erpplan_tryton.history import read_history
from erpplan_tryton.inventory import read_inventory
from erpplan_tryton.master_data import read_master_data
from erpplan_tryton.session import Session
from erpplan_tryton.sources import Source, read_sources
from erpplan_tryton.suppliers import read_suppliers

_READERS = {
    **dict.fromkeys(("items", "stock", "demand", "open_orders"), read_inventory),
    **dict.fromkeys(("suppliers", "offers", "rates"), read_suppliers),
    "addresses": read_addresses,
}


class TrytonSnapshot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._master = master = read_master_data(session)
        settings = [("as_of", master.today.isoformat()), ("currency", master.currency)]
        self._frames = {"settings": pd.DataFrame(settings, columns=["name", "value"])}

    def answer(self, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
        return answer_requests(requests, self._read)

    def _read(self, name: str) -> pd.DataFrame | None:
        if name in self._frames:
            return self._frames[name]
        if name in _READERS:
            self._frames |= _READERS[name](self._session, self._master, self._sources)
        elif name == "history" and (days := self._session.address.history_days):
            self._read("items")
            self._frames[name] = read_history(self._session, self._master, days, self._frames["items"])
        return self._frames.get(name)

    @cached_property
    def _sources(self) -> list[Source]:
        return read_sources(self._session, self._master)
