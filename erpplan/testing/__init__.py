"""Conformance suites for plugins, each used by subclassing it in a pytest module."""

import pytest

pytest.register_assert_rewrite(*(f"{__name__}.{name}" for name in ("solver_suite", "table_suites", "order_suite")))

from erpplan.testing.order_suite import AdapterSuite, OrderTargetSuite  # noqa: E402
from erpplan.testing.samples import sample_case  # noqa: E402
from erpplan.testing.solver_suite import SolverSuite  # noqa: E402
from erpplan.testing.table_suites import SourceSuite, TableTargetSuite  # noqa: E402

__all__ = ["AdapterSuite", "OrderTargetSuite", "SolverSuite", "SourceSuite", "TableTargetSuite", "sample_case"]
