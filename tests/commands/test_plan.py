"""`erpplan plan` and `erpplan demo`, as a person at a shell meets them."""

import json
import os
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support.cases import frames, write_folder
from tests.support.command import ERPPLAN, erpplan


def test_a_piped_run_prints_plain_lines_and_writes_exact_files(tmp_path):
    offers = "offer,item,supplier,unit_price,multiple\n1,A,S,0.7,0.1"
    case = write_folder(tmp_path / "case", frames(offers=offers, demand="item,due_date,quantity\nA,2027-01-11,5.1"))
    printed = erpplan("plan", case, "--out", tmp_path / "out")
    assert "\x1b" not in printed.stdout + printed.stderr
    assert "Proven gap  0.0000% (optimal)" in printed.stdout
    assert ",S,A,1,5.1,,5.1,0.7,,3.57,2027-01-11,2027-01-11," in (tmp_path / "out/order_lines.csv").read_text()
    plan = json.loads((tmp_path / "out/plan.json").read_text())
    assert (plan["format"], plan["objective"], plan["bound"]) == pytest.approx((1, 3.57, 3.57))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_cost_while_solving(tmp_path):
    """The run lasts until the screen has shown it, however slow the machine is."""
    reader, terminal = os.openpty()
    command = [ERPPLAN, "plan", write_folder(tmp_path, frames()), "--solver", "ga", "--time-limit", "100"]
    environment, shown = {**os.environ, "TERM": "xterm"}, b""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment) as run:
        os.close(terminal)
        with os.fdopen(reader, "rb", buffering=0) as screen, suppress(OSError):  # how Linux ends a terminal
            while not (b"ga: genetic algorithm" in shown and b"cost 40.00" in shown) and (chunk := screen.read(4096)):
                shown += chunk
        run.kill()
    assert b"ga: genetic algorithm" in shown
    assert b"cost 40.00" in shown


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--solver", "simplex"], "unknown solver 'simplex'"),
        (["--solver", "ga", "--option", "population=1"], "option population of ga"),
        (["--set", "horizon_day=9"], "did you mean horizon_days?"),
        (["--set", "period"], "--set takes NAME=VALUE"),
        (["--time-limit", "-1"], "the time limit must be 0 seconds or more"),
        (["--solver", "pet"], "pet does not handle the replenishment problem"),
        (["--frontier"], "--frontier is for the budget problem"),
    ],
)
def test_bad_usage_is_status_2_and_writes_nothing(run_command, tmp_path, flags, message):
    case = write_folder(tmp_path / "case", frames())
    assert message in run_command("plan", case, "--out", tmp_path / "out", *flags, status=2)
    assert not (tmp_path / "out").exists()


def test_what_would_change_the_plan_is_not_left_out_in_silence(run_command, tmp_path):
    offers = "item,supplier,unit_price,currency,Delivery Days,Surcharge,colour\nA,S,5,USD,9,0.1,red"
    case = write_folder(tmp_path / "case", frames(offers=offers, stock="item,quantity\nA,3"))
    mapped = ("settings", "items", "suppliers", "offers", "demand")
    (tmp_path / "map.toml").write_text("".join(f"[tables.{name}]\n" for name in mapped))
    said = run_command("plan", case, "--solver", "mrp", "--mapping", tmp_path / "map.toml")
    assert [f"'{name}'" in said for name in ("currency", "Delivery Days", "Surcharge", "colour")] == [0, 1, 1, 1]
    assert "the mapping gives no stock table" in said


def test_a_usage_error_shows_no_password():
    said = erpplan("plan", "case", "postgresql://buyer:Zq9-secret@127.0.0.1/erp", status=2).stderr
    assert "postgresql://buyer:***@127.0.0.1/erp" in said
    assert "secret" not in said


def test_help_loads_no_heavy_library():
    script = "import sys; from erpplan.cli.app import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "numpy", "numba", "highspy", "sqlalchemy", "pydantic"} & set(loaded)


def test_the_demo_saves_money_and_keeps_an_approved_order(tmp_path):
    first = erpplan("demo", "--time-limit", "60", cwd=tmp_path).stdout
    plan = json.loads((tmp_path / "erpplan-demo/replenishment/plan/plan.json").read_text())
    assert plan["status"] == "optimal"
    assert plan["objective"] < 0.95 * plan["baseline"]["objective"]
    order = first.splitlines()[1].split()[0]
    erpplan("orders", "approve", "sqlite:///erpplan-demo/replenishment/erp.db", order, cwd=tmp_path)
    assert f"{order}  approved" in erpplan("demo", "--solver", "mrp", cwd=tmp_path).stdout


@pytest.mark.parametrize("problem", ["budget", "bids", "production"])
def test_each_problem_has_a_demo(run_command, tmp_path, problem):
    assert "proposed" in run_command("demo", problem, "--dir", tmp_path, "--time-limit", "1")
    assert json.loads((tmp_path / "plan/plan.json").read_text())["problem"] == problem


def test_the_demo_leaves_a_folder_of_other_files_alone(run_command, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "holds other files" in run_command("demo", "--dir", tmp_path, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize(("flags", "written"), [([], "'=A"), (["--raw-csv"], "=A")])
@pytest.mark.parametrize("place", ["--out", "--write"])
def test_formulas_are_guarded_in_any_folder_unless_raw(place, flags, written, run_command, tmp_path):
    case = {name: rows.replace({"item": {"A": "=A"}}) for name, rows in frames().items()}
    run_command("plan", write_folder(tmp_path / "case", case), "--solver", "mrp", place, tmp_path / "plan", *flags)
    assert f",{written}," in (tmp_path / "plan/order_lines.csv").read_text()
