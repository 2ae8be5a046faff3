"""Every built-in adapter that can be written to passes the suites that outside adapters use."""

import pytest

from erpplan.testing import AdapterSuite, OrderTargetSuite, TableTargetSuite

pytestmark = pytest.mark.usefixtures("solving_in_process")


class TestCsv(AdapterSuite):
    adapter = "csv"

    @pytest.fixture
    def location(self, tmp_path):
        return str(tmp_path / "tables")


class TestExcel(AdapterSuite):
    adapter = "excel"

    @pytest.fixture
    def location(self, tmp_path):
        return str(tmp_path / "tables.xlsx")


class TestInstance(TableTargetSuite):
    adapter = "instance"

    @pytest.fixture
    def location(self, tmp_path):
        return str(tmp_path / "case.json")


class TestModelDatabase(AdapterSuite):
    adapter = "modeldb"

    @pytest.fixture
    def location(self, sqlite_url):
        return f"modeldb+{sqlite_url}"


class TestSqlite(AdapterSuite):
    adapter = "sql"

    @pytest.fixture
    def location(self, sqlite_url):
        return sqlite_url


class TestPostgres(AdapterSuite):
    adapter = "sql"

    @pytest.fixture
    def location(self, postgres_url):
        return postgres_url


@pytest.mark.erp
class TestTryton(OrderTargetSuite):
    """It takes no tables. tests/tryton has what it reads, and what becomes of approved orders."""

    adapter = "tryton"

    @pytest.fixture
    def location(self, erp, sqlite_url):
        from tests.support.tryton.company import PASSWORD, USER

        return f"{erp.server.url(USER, PASSWORD)}?book={sqlite_url}"
