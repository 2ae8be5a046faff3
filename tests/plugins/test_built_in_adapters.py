"""Every built-in adapter that can be written to passes the suites that outside adapters use."""

import pytest

from erpplan.testing import AdapterSuite, TableTargetSuite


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
