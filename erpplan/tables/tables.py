"""A validated set of tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from erpplan.core.arrays import ColumnType
from erpplan.core.errors import Fault
from erpplan.tables.cells import distinct_of
from erpplan.tables.definitions import TABLES
from erpplan.tables.plan_rows import empty_rows
from erpplan.tables.settings import Settings

DTYPES: Mapping[ColumnType, str] = {
    "text": "str",
    "number": "float64",
    "integer": "float64",
    "date": "datetime64[us]",
    "timestamp": "datetime64[us]",
}
DEFAULT_SITE_TABLES = ("stock", "demand", "open_orders", "history", "stockouts", "forecast")
"""Here a row without a site belongs to the default site. In the other tables it holds for every site."""


@dataclass(frozen=True)
class Tables:
    """Each frame has all its table's columns and is indexed by the source's row numbers.

    Empty cells are "" in text, NaN in numbers and NaT in dates. Times are local and carry no zone.
    """

    given: Mapping[str, pd.DataFrame]
    """The tables that the source holds, with empty cells left empty."""
    settings: Settings
    """In force for this run, defaults and overrides included."""
    warnings: tuple[str, ...] = ()
    """What is valid, but worth telling the user."""
    skipped: Mapping[str, tuple[Fault, ...]] = field(default_factory=dict)
    """Host only. The items left out because of bad rows, each with its faults."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        """The table with defaults filled in; with no rows if the source lacks it."""
        table = TABLES[name]
        if name not in self.given:
            return empty_rows({column.name: DTYPES[column.type] for column in table.columns})
        defaults = {column.name: column.default for column in table.columns if column.default is not None}
        return self.given[name].fillna(defaults) if defaults else self.given[name].copy(deep=False)

    def has_rows(self, name: str) -> bool:
        """Whether the source holds that table, with at least one row."""
        return name in self.given and not self.given[name].empty

    @property
    def sites(self) -> list[str]:
        """The sites to plan; "" is the default site."""
        return list(self._sites)

    @cached_property
    def _sites(self) -> list[str]:
        return sorted(self.sites_with_rows | self.sites_with_lanes) or [""]

    @property
    def sites_with_lanes(self) -> set[str]:
        """Host only."""
        lanes = self["lanes"]
        return {*lanes["from_site"], *lanes["to_site"]} - {""}

    @property
    def sites_with_rows(self) -> set[str]:
        """Host only. Those that a `site` column names."""
        named: set[str] = set()
        for name, frame in self.given.items():
            if "site" in frame and name != "stockouts":
                found = distinct_of(frame["site"])
                named |= found if name in DEFAULT_SITE_TABLES else found - {""}
        return named
