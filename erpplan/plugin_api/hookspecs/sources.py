# mypy: disable-error-code="empty-body"
"""The hooks that read a source.

Only the plugin that claims a location is called for it. Each read hook returns frames by table name, with
cells of any type; an integer index that starts above 0 gives the row numbers that errors will name.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from erpplan.plugin_api.hookspecs import hookspec

if TYPE_CHECKING:
    from pandas import DataFrame

    from erpplan.core.location import Location
    from erpplan.tables import TableRequest, Tables


@hookspec
def erpplan_claims(location: Location) -> bool:
    """Whether this adapter handles the location, judged without connecting to it."""


@hookspec(firstresult=True)
def erpplan_open_snapshot(location: Location) -> AbstractContextManager[Any]:
    """One consistent, read-only view of the source. What it yields is the read hooks' `snapshot`."""


@hookspec(firstresult=True)
def erpplan_read_settings(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """settings."""


@hookspec(firstresult=True)
def erpplan_read_inventory(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """items, stock, demand, open_orders, history, stockouts, forecast, holding_costs, bom, lanes and units."""


@hookspec(firstresult=True)
def erpplan_read_suppliers(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """suppliers, addresses, offers, rebates, rates and holidays."""


@hookspec(firstresult=True)
def erpplan_read_bids(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """bids."""


@hookspec(firstresult=True)
def erpplan_read_limits(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """limits, resource_usage and storage."""


@hookspec(firstresult=True)
def erpplan_read_budget(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """funds and requisitions."""


@hookspec(firstresult=True)
def erpplan_read_production(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """operations, shifts, precedences, consumes and produces."""


@hookspec(firstresult=True)
def erpplan_read_tables(snapshot: Any, requests: Sequence[TableRequest]) -> Mapping[str, DataFrame]:
    """Any group whose own hook the adapter leaves out: for sources in which all tables are read alike."""


@hookspec(firstresult=True)
def erpplan_list_tables(snapshot: Any) -> Sequence[str]:
    """The source's own names for all that it holds, so that the host can name those that it does not read."""


@hookspec(firstresult=True)
def erpplan_list_warnings(snapshot: Any) -> Sequence[str]:
    """What the user should know of the source as a whole. Asked after its tables are read."""


@hookspec(firstresult=True)
def erpplan_describe_tables(snapshot: Any) -> DataFrame:
    """For `erpplan init`: a row for each column of each table, in their order.

    The columns are table, column, type (text, number or date), is_key (whether it is in the primary key), and
    a foreign key's refers_to and refers_to_column. Text is empty where it is unknown.
    """


@hookspec
def erpplan_write_template(location: Location, tables: Tables, notes: DataFrame) -> None:
    """Create a source for a user to fill in, replacing nothing. `notes` has the columns table, column and note."""
