# mypy: disable-error-code="empty-body"
"""The hooks that write to a target. Only the plugin that claims a location is called for it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from erpplan.hookspecs import hookspec

if TYPE_CHECKING:
    from erpplan.location import Location
    from erpplan.planning.result import Result
    from erpplan.tables import SourceMapping, Tables


@hookspec
def erpplan_write_tables(location: Location, tables: Tables) -> None:
    """Replace the target's input tables, all or none."""


@hookspec
def erpplan_write_purchase_orders(location: Location, mapping: SourceMapping, result: Result) -> None:
    """Store a checked plan, all or none."""
