"""A validated set of tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from erpplan.errors import Fault
from erpplan.tables.definitions import TABLES
from erpplan.tables.schema import ColumnType
from erpplan.tables.settings import Settings

DTYPES: Mapping[ColumnType, str] = {
    "text": "str",
    "number": "float64",
    "integer": "float64",
    "date": "datetime64[us]",
    "timestamp": "datetime64[us]",
}
_DEFAULT_SITE_TABLES = ("stock", "demand", "open_orders")


@dataclass(frozen=True)
class Tables:
    """Each frame has all its table's columns and is indexed by the source's row numbers.

    Empty cells are "" in text, NaN in numbers and NaT in dates. Times are local and carry no zone.
    """

    given: Mapping[str, pd.DataFrame]
    """The tables that the source holds, with empty cells left empty."""
    settings: Settings
    warnings: tuple[str, ...] = ()
    skipped: Mapping[str, tuple[Fault, ...]] = field(default_factory=dict)
    """Host only. The items left out because of bad rows, each with its faults."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        """The table with defaults filled in; with no rows if the source lacks it."""
        table = TABLES[name]
        if name not in self.given:
            return pd.DataFrame({column.name: pd.Series(dtype=DTYPES[column.type]) for column in table.columns})
        defaults = {column.name: column.default for column in table.columns if column.default is not None}
        return self.given[name].fillna(defaults)

    def has_rows(self, name: str) -> bool:
        return name in self.given and not self.given[name].empty

    @property
    def sites(self) -> list[str]:
        """The sites to plan; "" is the default site."""
        named: set[str] = set()
        for name, frame in self.given.items():
            if "site" in frame:
                found = set(frame["site"].unique())
                named |= found if name in _DEFAULT_SITE_TABLES else found - {""}
        return sorted(named) or [""]

    def for_site(self, site: str) -> "Tables":
        """Host only. The rows that hold at one site. Its own item or offer replaces the general one of the same id."""
        frames = dict(self.given)
        for name, frame in self.given.items():
            if "site" in frame:
                own = frame["site"] == site
                rows = own if name in _DEFAULT_SITE_TABLES else own | (frame["site"] == "")
                if site and TABLES[name].key:
                    ids = frame[TABLES[name].key[0]]
                    rows &= own | (ids == "") | ~ids.isin(ids[own])
                frames[name] = frame if rows.all() else frame[rows]
        if "items" in frames and len(frames["items"]) < len(self.given["items"]):
            known = frames["items"]["item"]
            frames = {name: rows[rows["item"].isin(known)] if "item" in rows else rows for name, rows in frames.items()}
        return replace(self, given=frames)
