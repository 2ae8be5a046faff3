import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from erpplan.core.processes.garbage import collect_less_often

collect_less_often()
# The matrices are tiny, and the idle threads of OpenBLAS spin in each interpreter that a test starts.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# Every module in tests/fixtures is loaded, so each fixture lives beside its own helpers.
pytest_plugins = [f"tests.fixtures.{path.stem}" for path in sorted(Path(__file__).parent.glob("fixtures/[a-z]*.py"))]


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and acceptance tools beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the public data in ../shared")
    return folder


def pytest_collection_modifyitems(items):
    """The longest test goes first: at the end, it would leave the other worker idle for a minute."""
    items.sort(key=lambda item: item.path.name != "test_installation.py")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("ERPPLAN_ALLOW_SKIPS") == "no" and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nskipped tests count as failures here")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
