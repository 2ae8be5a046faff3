import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from typer.testing import CliRunner

from erpplan import AccessError, InputError, Location
from erpplan.cli.app import build_app
from erpplan.core.request import Request
from erpplan.planning.job import Job
from erpplan.planning.pipeline import run_job
from erpplan.plugin_api.registry import installed
from erpplan.solving.progress import Progress
from erpplan.tables import SourceMapping, validate
from erpplan_modeldb.address import ModelUrl
from erpplan_modeldb.schema import METADATA, MIGRATIONS
from tests.support.budgets import office
from tests.support.cases import frames
from tests.support.snapshots import cells, every_table, read, version_1_tables, write
from tests.support.sql import connected, execute, query, table_names

pytestmark = pytest.mark.usefixtures("solving_in_process")


@pytest.fixture(params=["sqlite", "postgres"])
def url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def store(url):
    return f"modeldb+{url}"


def add(store, name, **tables):
    write(f"{store}?snapshot={name}", validate(office(**tables)))


def snapshots(*arguments):
    return CliRunner().invoke(build_app(), ["snapshots", *arguments], catch_exceptions=False).output


def listed(store, column="name"):
    return [row[column] for row in json.loads(snapshots("list", store, "--json"))]


def planned(source, target, **more):
    job = Job(Location(source), Request(solver="mrp"), SourceMapping(), target=Location(target), **more)
    return run_job(installed(), job, Progress()).result


def test_every_table_survives(store):
    write(store, every_table())
    assert cells(read(store)) == cells(every_table())


def test_the_migrations_lead_to_the_schema(url, store):
    write(store, every_table())
    with connected(url) as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "modeldb_version"})
        assert compare_metadata(context, METADATA) == []
        for name, table in METADATA.tables.items():
            checks = {each.name for each in table.constraints if isinstance(each, sa.CheckConstraint)}
            assert {each["name"] for each in sa.inspect(connection).get_check_constraints(name)} == checks


def test_a_version_1_store_is_still_read_and_added_to(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(Path(__file__).with_name("version_1.sql").read_text(encoding="utf-8"))
    store = f"modeldb+sqlite:///{tmp_path / 'old.db'}"
    write(f"{store}?snapshot=new", every_table())
    assert cells(read(f"{store}?snapshot=everything")) == cells(version_1_tables())
    assert cells(read(store)) == cells(every_table())
    assert list(zip(listed(store), listed(store, "plans"), strict=True)) == [
        ("everything", 0),
        ("office", 1),
        ("new", 0),
    ]


def test_reading_a_version_1_store_brings_it_up_to_date_and_keeps_its_rows(url, store):
    script = MIGRATIONS.folder / f"0001_first.{url.partition(':')[0]}.sql"
    execute(
        url,
        *script.read_text(encoding="utf-8").strip().removesuffix(";").split(";\n\n"),
        "create table modeldb_version (version_num varchar(32) primary key)",
        "insert into modeldb_version values ('0001')",
        "insert into modeldb_snapshots (name, taken_at, as_of) values ('old', '2027-01-04 00:00:00', '2027-01-04')",
        "insert into modeldb_contents values (1, 'items', 1)",
        "insert into modeldb_item_ids values (1, 'A')",
        "insert into modeldb_items (snapshot_id, row_number, item, volume, site) values (1, 1, 'A', 2.5, '')",
    )
    assert cells(read(store)) == cells(validate(frames({"items": "item,volume\nA,2.5"})))
    assert query(url, "select version_num from modeldb_version") == [("0003",)]
    write(store, every_table())
    with pytest.raises(sa.exc.DBAPIError, match="never changed"):
        execute(url, "update modeldb_bom set quantity = 1")


def test_the_latest_is_read_unless_one_is_named_and_none_is_replaced(store):
    add(store, "z%C3%BCrich%201")
    add(store, "a", funds="fund,amount\nF,7")
    with pytest.raises(InputError, match="'a' already"):
        add(store, "a")
    assert read(store)["funds"]["amount"].tolist() == [7]
    assert read(f"{store}?snapshot=zürich 1")["funds"]["amount"].tolist() == [100]
    with pytest.raises(InputError, match=r"no snapshot 'b'.*the latest are a, zürich 1"):
        read(f"{store}?snapshot=b")


def test_a_replay_plans_as_of_the_day_of_its_snapshot(sqlite_url):
    store = f"modeldb+{sqlite_url}"
    write(f"{store}?snapshot=then", validate(office(settings=None), settings={"as_of": "2020-02-03"}))
    assert read(f"{store}?snapshot=then").settings.as_of == date(2020, 2, 3)
    assert read(store).settings.as_of.year > 2020


def test_syncs_at_the_same_moment_each_add_a_whole_snapshot(store):
    tables = every_table()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: write(store, tables), range(3)))
    assert len(set(listed(store))) == 3
    assert cells(read(store)) == cells(tables)


@pytest.mark.parametrize("earlier", [[], ["first"]])
def test_a_sync_that_fails_leaves_nothing(url, store, earlier):
    for name in earlier:
        add(store, name)
    tables = every_table()
    tables.given["requisitions"]["fund"] = "not validated"
    with pytest.raises(AccessError, match=r"(?i)foreign key"):
        write(store, tables)
    if earlier:
        assert (listed(store), query(url, "select count(*) from modeldb_funds")) == (earlier, [(1,)])
    else:
        assert table_names(url) == []


def test_a_snapshot_cannot_be_changed_unnoticed(url, store):
    add(store, "a")
    with pytest.raises(sa.exc.DBAPIError, match="never changed"):
        execute(url, "update modeldb_funds set amount = 1")
    execute(url, "delete from modeldb_requisitions where requisition = 'R1'")
    with pytest.raises(InputError, match="requisitions: snapshot 'a' is damaged"):
        read(store)


def test_a_newer_store_is_refused(url, store):
    add(store, "a")
    execute(url, "update modeldb_version set version_num = '0999'")
    for use in (read, listed, lambda place: add(place, "b"), lambda place: planned("nowhere", place)):
        with pytest.raises(InputError, match="0999, from a newer erpplan"):
            use(store)


def test_someone_elses_table_is_left_alone(url, store):
    execute(url, "create table modeldb_items (theirs text)")
    with pytest.raises(InputError, match="modeldb_items that erpplan did not make"):
        add(store, "a")
    with pytest.raises(InputError, match="holds no snapshot"):
        read(store)
    assert table_names(url) == ["modeldb_items"]


def test_reading_creates_no_file(tmp_path):
    with pytest.raises(AccessError, match="no such file"):
        listed(f"modeldb+sqlite:///{tmp_path}/typo.db")
    assert not list(tmp_path.iterdir())


def test_a_plan_is_kept_with_the_snapshot_that_was_read_although_a_newer_one_arrives(url, store):
    add(store, "a")
    result = planned(store, store, review_input=lambda case: (add(store, "b"), case)[1])
    assert listed(store, "plans") == [1, 0]
    kept = query(url, "select order_id, requisition from modeldb_plan_lines")
    assert kept == [(result.lines["order_id"][0], "R1")]
    assert query(url, "select order_id from erpplan_orders") == [kept[0][:1]]
    snapshots("prune", store, "--keep", "1")
    left = [len(query(url, f"select * from {name}")) for name in ("modeldb_plans", "erpplan_orders", "modeldb_funds")]
    assert left == [0, 1, 1]


def test_a_plan_from_another_store_is_not_taken_for_one_from_this(tmp_path):
    ours, theirs = (f"modeldb+sqlite:///{tmp_path}/{name}.db" for name in ("ours", "theirs"))
    for store in (ours, theirs):
        add(store, "a")
    planned(theirs, ours)
    assert listed(ours, "plans") == [0]


def test_compare_shows_added_removed_and_changed_rows(sqlite_url):
    store = f"modeldb+{sqlite_url}"
    add(store, "a", holidays="holiday\n2027-05-01")
    add(store, "b", funds="fund,amount\nG,5\nF,100.5", items="item\nC\nB\nA")
    assert snapshots("compare", store).splitlines() == [
        "From a to b",
        "holidays: 0 added, 1 removed, 0 changed",
        "  - holiday '2027-05-01'",
        "funds: 1 added, 0 removed, 1 changed",
        "  + fund 'G', amount 5",
        "  ~ fund 'F': amount 100 -> 100.5",
    ]
    assert json.loads(snapshots("compare", store, "b", "a", "--json"))["tables"][1]["removed"] == [
        {"fund": "G", "amount": 5}
    ]
    assert "no differences" in snapshots("compare", store, "b")


def test_prune_removes_only_what_it_is_told_to(sqlite_url):
    store = f"modeldb+{sqlite_url}"
    for name in "abcde":
        add(store, name)
    for arguments in ([], ["--keep", "0"], ["a", "--keep", "1"], ["a", "unknown"]):
        with pytest.raises(InputError):
            snapshots("prune", store, *arguments)
    assert "Would remove 4 of 5" in snapshots("prune", store, "--keep", "1", "--dry-run")
    for arguments, left in (
        (["--before", "2001-01-01"], "abcde"),
        (["b"], "acde"),
        (["--before", "2999-01-01", "--keep", "3"], "cde"),
        (["--before", "2999-01-01"], "e"),
    ):
        snapshots("prune", store, *arguments)
        assert listed(store) == list(left)


def test_the_snapshots_name_is_taken_out_of_the_url_and_the_rest_stays():
    address = ModelUrl.of(Location("modeldb+postgresql://u:p?snapshot=x&y@h/d?snapshot=a%26b&sslmode=require"))
    assert (address.database.text, address.snapshot) == ("postgresql://u:p?snapshot=x&y@h/d?sslmode=require", "a&b")
    assert ModelUrl.of(Location("modeldb+sqlite:///m.db?snapshot=a@b")).snapshot == "a@b"


@pytest.mark.parametrize(
    "text",
    ["modeldb://m.db", "modeldb+mysql://h/d", "modeldb+sqlite:///m.db?snapshop=a", "modeldb+sqlite:///m?snapshot="],
)
def test_a_bad_url_is_refused(text):
    with pytest.raises(InputError):
        ModelUrl.of(Location(text))
