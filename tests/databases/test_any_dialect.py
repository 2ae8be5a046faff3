"""DuckDB stands for any dialect. SQL Server and Oracle meet only their SQLAlchemy dialects and a stand-in driver."""

import json
import sqlite3
import sys
import types
from unittest.mock import MagicMock, Mock
from urllib.parse import quote, quote_plus

import pytest
import sqlalchemy as sa
from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy.dialects import mssql, oracle, sqlite

from erpplan import AccessError, InputError, Location, hookimpl
from erpplan.databases import Database
from erpplan.databases.database import dialect_for
from erpplan.databases.dialect import Cause
from erpplan.jobs.init import write_config
from erpplan.jobs.sync.extract import extract, open_spool
from erpplan.orders import open_order_book
from erpplan.plugin_api.registry import Registry, installed, register
from erpplan.plugin_api.sources import read_source
from erpplan.tables import SourceMapping, validate
from erpplan.tables.mapping import load_mapping
from erpplan_sql import catalog
from tests.support.cases import frames, write_folder
from tests.support.command import erpplan
from tests.support.sql import execute, query, table_names

ERP = (
    "create schema buy",
    """create table "Part List" ("ITEM" char(8), "HOLDING_COST" real, "ACTIVE" boolean)""",
    """insert into "Part List" values ('007     ', 0.1, true), ('B       ', 18.4, false)""",
    "create table buy.vendor as select 12345678901234567890::hugeint as id",
    "create table buy.prices as select '007' as item, id as supplier, 1.10::decimal(9, 2) as price from buy.vendor",
    "create view demand as select '007' as item, timestamp '2027-01-11' as due_date, 4 as quantity",
)
MAPPING = """
tables.items.source = "part list"
tables.suppliers = { source = "BUY.Vendor", columns.supplier = "id" }
tables.offers.query = "select * from buy.prices where item like '0%' and ':x' <> 'delete; it' -- or update"
tables.demand = {}
"""


@pytest.fixture
def erp(tmp_path):
    execute(url := f"duckdb:///{tmp_path}/erp.duckdb", *ERP)
    return url


def read(url, tmp_path, mapping=MAPPING):
    (tmp_path / "mapping.toml").write_text(mapping)
    return validate(read_source(installed(), Location(url), load_mapping(tmp_path / "mapping.toml")))


def test_duckdb_gives_the_plan_of_the_csv_files(tmp_path):
    tables = frames(
        items="item,holding_cost,safety_stock\nA,0.01,2\nBø,0.3,",
        suppliers="supplier,order_cost\nS,25\nT,",
        offers="offer,item,supplier,unit_price,multiple,lead_days\n1,A,S,10.15,5,2\n2,Bø,T,0.07,,\n3,Bø,S,0.09,,1",
        stock="item,quantity\nA,1.5",
        demand="item,due_date,quantity\nA,2027-01-11,4\nA,2027-01-20,13\nBø,2027-01-15,2.25",
    )
    folder, url = write_folder(tmp_path / "csv", tables), f"duckdb:///{tmp_path}/erp.duckdb"
    execute(url, *(f"create table {name} as from read_csv('{folder / name}.csv', header = true)" for name in tables))
    for source, out in ((folder, "a"), (f"{url}?access_mode=read_only", "b")):
        erpplan("plan", source, "--solver", "mrp", "--out", tmp_path / out)
    files, database = (json.loads((tmp_path / out / "plan.json").read_text()) for out in "ab")
    assert files["orders"] >= 2
    assert (database["orders"], database["cost"]) == (files["orders"], files["cost"])
    assert (tmp_path / "a/order_lines.csv").read_text() == (tmp_path / "b/order_lines.csv").read_text()
    (warning,) = set(database["warnings"]) - set(files["warnings"])
    assert "the duckdb dialect does not promise a snapshot" in warning


def test_a_mapping_reads_schemas_odd_names_and_types(erp, tmp_path):
    tables = read(f"{erp}?snapshot=assume", tmp_path)
    assert tables["items"][["item", "holding_cost"]].values.tolist() == [["007", 0.1], ["B", 18.4]]
    assert tables["items"]["active"].iloc[1] == "no"
    assert tables["offers"][["supplier", "unit_price"]].values.tolist() == [["12345678901234567890", 1.1]]
    assert not [warning for warning in tables.warnings if "snapshot" in warning]


def test_a_sync_warns_too(erp, tmp_path):
    (tmp_path / "mapping.toml").write_text(MAPPING)
    with open_spool() as spool:
        copied = extract(
            installed().adapter(Location(erp)), Location(erp), load_mapping(tmp_path / "mapping.toml"), spool
        )
    assert copied.row_counts["demand"] == 1
    assert "snapshot=assume" in copied.whole.warnings[0]


def test_init_needs_no_reflection_of_columns(erp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = write_config(Location("duckdb:///erp.duckdb?snapshot=assume"), tmp_path / "job")
    assert "offers          from buy.prices" in said
    assert '"duckdb:///../erp.duckdb?snapshot=assume"' in (tmp_path / "job/erpplan.toml").read_text()


def test_the_mistakes_of_all_queries_are_reported(erp, tmp_path):
    mapping = """tables.items.query = "select 'x'::int"\ntables.demand.query = "select * from nowhere" """
    with pytest.raises(InputError, match=r"items: the query failed: Conversion.*\ndemand: the query failed.*nowhere"):
        read(erp, tmp_path, mapping)


@pytest.mark.parametrize(
    "statement", ["delete from buy.prices returning *", "select 1; commit; drop table buy.prices", "select 1 commit"]
)
def test_a_query_cannot_write(erp, tmp_path, statement):
    with pytest.raises(InputError, match="offers: the query must be one SELECT"):
        read(erp, tmp_path, f'tables.offers.query = "{statement}"')
    assert query(erp, "select count(*) from buy.prices") == [(1,)]


def test_it_is_no_target(erp, tmp_path):
    before, source = table_names(erp), write_folder(tmp_path / "csv", frames())
    done = erpplan("plan", source, "--write", erp, "--out", tmp_path / "out", status=2)
    assert "cannot write purchase orders to duckdb" in done.stderr
    with pytest.raises(InputError, match="keeps no order book"), open_order_book(erp):
        pass
    with pytest.raises(InputError, match="can only be read"):
        Database(Location(erp), any_dialect=True).writing()
    assert table_names(erp) == before


def test_a_misspelt_file_is_not_created(tmp_path):
    with pytest.raises(AccessError, match="no such file"):
        read_source(installed(), Location(f"duckdb:///{tmp_path}/typo.duckdb"), SourceMapping())
    assert list(tmp_path.iterdir()) == []


def test_a_dialect_that_we_never_heard_of_is_read(sqlite_url, monkeypatch):
    execute(sqlite_url, "create table items as select 'A' as item")
    monkeypatch.setitem(sa.dialects.registry.impls, "pebble", lambda: sqlite.dialect)
    read = read_source(installed(), Location(sqlite_url.replace("sqlite", "pebble", 1)), SourceMapping())
    assert read["items"]["item"].tolist() == ["A"]


def test_another_adapter_goes_first_and_unknown_schemes_are_left():
    registry = Registry()
    plugin = types.ModuleType("zoo")
    plugin.ERPPLAN_API, plugin.erpplan_claims = 1, hookimpl(lambda location: location.scheme == "duckdb")
    registry._adapters.append(register("zoo", plugin))
    assert registry.adapter(Location("duckdb:///x.duckdb")).name == "zoo"
    assert registry.adapter(Location("modeldb+duckdb:///x.duckdb")).name == "modeldb"
    with pytest.raises(InputError, match="no adapter handles"):
        registry.adapter(Location("gopher://localhost/x"))


@pytest.mark.parametrize(
    ("scheme", "remedy"),
    [
        ("mssql+pyodbc", "pip install pyodbc"),
        ("mssql+pymssql", "pip install pymssql"),
        ("mssql+typo", "knows no driver 'typo'"),
        ("oracle+oracledb", "pip install oracledb"),
        ("db2+ibm_db", "pip install ibm-db-sa"),
        ("hana", "pip install sqlalchemy-hana hdbcli"),
        ("firebird+firebird", "pip install sqlalchemy-firebird"),
        ("snowflake", "pip install snowflake-sqlalchemy"),
        ("duckdb", "pip install duckdb-engine"),
    ],
)
def test_a_missing_package_is_named(scheme, remedy, monkeypatch):
    for driver in ("pyodbc", "pymssql", "oracledb"):
        monkeypatch.setitem(sys.modules, driver, None)
    monkeypatch.setattr(sa.dialects.registry, "impls", {})
    monkeypatch.setattr(sa.util.compat, "importlib_metadata_get", lambda group: ())
    with pytest.raises(InputError, match=remedy) as raised:
        read_source(installed(), Location(f"{scheme}://me:s3cret@localhost/erp"), SourceMapping())
    assert "s3cret" not in str(raised.value)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.text("§;{}=@&%+ :/", max_size=6),
    st.sampled_from([quote, quote_plus, str]),
    st.sampled_from(["PWD", "Password "]),
)
def test_no_password_shows_from_an_odbc_string(middle, encoded, name):
    password = "§" + middle.replace("}", "}}") + "§"
    shown = str(Location("mssql+pyodbc:///?odbc_connect=" + encoded(f"Server=tcp:db;{name}={{{password}}};UID=me")))
    assert "§" not in shown and quote("§") not in shown
    assert shown.endswith(encoded(";UID=me"))


def test_no_password_shows_from_a_url_in_oracles_own_style():
    with pytest.raises(InputError, match="service_name") as raised:
        Database(location := Location("oracle://scott/tiger@localhost"), any_dialect=True)
    assert "tiger" not in f"{location} {raised.value}"


class Pyodbc(types.ModuleType):
    """Answers what SQLAlchemy and erpplan ask of a SQL Server, and keeps the calls."""

    version, paramstyle = "5.2.0", "qmark"
    Cursor = type("Cursor", (), {"nextset": None})
    Error, ProgrammingError, DatabaseError = sqlite3.Error, sqlite3.ProgrammingError, sqlite3.DatabaseError

    def __init__(self, snapshot_state=1):
        super().__init__("pyodbc")
        self.calls, self.state, self.connection = [], snapshot_state, Mock(cursor=self.cursor)
        self.connection.commit = lambda: self.calls.append("COMMIT")
        self.connection.rollback = lambda: self.calls.append("ROLLBACK")
        self.connect = Mock(return_value=self.connection)

    def cursor(self):
        def run(statement, *_):
            self.calls.append(statement)
            answers = {"ProductVersion": "16.0.1", "snapshot_isolation_state": self.state, "CASE": "READ COMMITTED"}
            row = (next((answer for word, answer in answers.items() if word in statement), "dbo"),)
            cursor.fetchone, cursor.fetchmany = Mock(side_effect=[row, None]), Mock(side_effect=[[row], []])

        cursor = Mock(execute=run, description=[("x", str, None, None, None, None, None)])
        return cursor


@pytest.mark.parametrize("is_allowed", [True, False])
def test_sql_server_is_asked_for_a_snapshot_only_where_it_allows_one(monkeypatch, is_allowed):
    monkeypatch.setitem(sys.modules, "pyodbc", driver := Pyodbc(int(is_allowed)))
    with Database(Location("mssql+pyodbc://me:pw@dsn", 30), any_dialect=True) as database, database.reading():
        database.read_frame("select 1")
    calls = driver.calls[[("sys.databases" in call) for call in driver.calls].index(True) + 1 :]
    asked = ["SET TRANSACTION ISOLATION LEVEL SNAPSHOT", "COMMIT"] * is_allowed
    assert calls[: len(asked) + 3] == ["ROLLBACK", *asked, "select 1", "ROLLBACK"]
    assert ["ALLOW_SNAPSHOT_ISOLATION ON" in each for each in database.warnings] == [True] * (not is_allowed)
    assert (driver.connect.call_args.kwargs, driver.connection.timeout) == ({"timeout": 10}, 30)


@pytest.mark.parametrize("error", [sqlite3.OperationalError, ValueError])
def test_a_driver_that_repeats_the_password_shows_none(monkeypatch, error):
    monkeypatch.setitem(sys.modules, "pyodbc", driver := Pyodbc())
    driver.connect.side_effect = error("Login failed with 's3;cret'")
    location = Location("mssql+pyodbc:///?odbc_connect=" + quote_plus("DSN=erp;PWD={s3;cret}"))
    with pytest.raises(AccessError, match="Login failed") as raised:
        read_source(installed(), location, SourceMapping())
    assert "cret" not in str(raised.value) and not raised.value.passing


def test_oracle_reads_in_a_read_only_transaction():
    connection, url = Mock(), "oracle+oracledb://me:pw@localhost/?service_name=erp"
    dialect = dialect_for(Location(url, 30), url, any_dialect=True)
    assert dialect.prepare(connection) is None
    dialect.begin(connection, write=False)
    connection.exec_driver_sql.assert_called_once_with("SET TRANSACTION READ ONLY")
    assert connection.connection.driver_connection.call_timeout == 30_000
    causes = [dialect.cause(Exception(f"{code}: ...")) for code in ("ORA-00942", "ORA-01017", "DPY-4024")]
    assert causes == [Cause.STATEMENT, Cause.LASTING, Cause.PASSING]


@pytest.mark.parametrize(
    ("dialect", "stored", "written"),
    [
        (mssql.dialect(), ("Sales", "Order Details"), "[Sales].[Order Details]"),
        (oracle.dialect(), ("ERP", "ITEMS"), "erp.items"),
        (oracle.dialect(), ("ERP", "items"), 'erp."items"'),
        (oracle.dialect(), ("ERP", "ORDER"), 'erp."ORDER"'),
    ],
)
def test_our_statements_compile(dialect, stored, written):
    schema, name = map(dialect.normalize_name, stored) if dialect.requires_name_normalize else stored
    inspector, connection = Mock(dialect=dialect, default_schema_name="me"), MagicMock()
    inspector.get_schema_names.return_value = [schema]
    inspector.get_table_names = lambda place: [name] * (place == schema)
    inspector.get_view_names = inspector.get_materialized_view_names = lambda _: []
    catalog.headers(connection, catalog.find_table(inspector, ".".join(stored).lower()))
    (probe,) = connection.execute.call_args.args
    assert " ".join(str(probe.compile(dialect=dialect)).split()) == f"SELECT * FROM {written} WHERE 1 = 0"
