"""One reading of Tryton, made as far as it is asked for."""

from collections.abc import Callable, Sequence

import pandas as pd

from erpplan import Fault, InputError
from erpplan.tables import TableRequest
from erpplan_tryton.catalogue import Catalogue, read_catalogue
from erpplan_tryton.inventory import read_inventory
from erpplan_tryton.session import Session
from erpplan_tryton.suppliers import read_suppliers


def _read_settings(session: Session, catalogue: Catalogue) -> dict[str, pd.DataFrame]:
    values = {"as_of": catalogue.today.isoformat(), "currency": catalogue.currency}
    return {"settings": pd.DataFrame(list(values.items()), columns=["name", "value"])}


_READERS: dict[str, Callable[[Session, Catalogue], dict[str, pd.DataFrame]]] = {
    "settings": _read_settings,
    **dict.fromkeys(("items", "stock", "demand", "open_orders"), read_inventory),
    **dict.fromkeys(("suppliers", "offers", "rates"), read_suppliers),
}


class Snapshot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._catalogue = read_catalogue(session)
        self._frames: dict[str, pd.DataFrame] = {}

    def answer(self, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
        if queried := [request.table for request in requests if request.query]:
            raise InputError(Fault("Tryton runs no SQL query; use `columns` and `constants`", name) for name in queried)
        return {request.table: self._table(request.source) for request in requests if request.source in _READERS}

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames |= _READERS[name](self._session, self._catalogue)
        return self._frames[name]
