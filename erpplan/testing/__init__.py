"""Conformance suites for plugins, each used by subclassing it in a pytest module."""

import pytest

pytest.register_assert_rewrite(f"{__name__}.solver_suite", f"{__name__}.adapter_suites", f"{__name__}.forecaster_suite")

from erpplan.testing.adapter_suites import AdapterSuite, OrderTargetSuite, SourceSuite, TableTargetSuite  # noqa: E402
from erpplan.testing.forecaster_suite import ForecasterSuite  # noqa: E402
from erpplan.testing.histories import sample_history  # noqa: E402
from erpplan.testing.samples import sample_case  # noqa: E402
from erpplan.testing.solver_suite import SolverSuite  # noqa: E402

__all__ = [
    "AdapterSuite",
    "ForecasterSuite",
    "OrderTargetSuite",
    "SolverSuite",
    "SourceSuite",
    "TableTargetSuite",
    "sample_case",
    "sample_history",
]
