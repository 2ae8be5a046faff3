# mypy: disable-error-code="empty-body"
"""The hook of forecaster plugins."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from erpplan.plugin_api.hookspecs import hookspec

if TYPE_CHECKING:
    from erpplan.plugin_api.forecaster import Forecaster


@hookspec
def erpplan_register_forecasters() -> Iterable[Forecaster]:
    """The plugin's forecasters. Keep this cheap: import heavy libraries inside `Forecaster.prepare`."""
