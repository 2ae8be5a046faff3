"""That the packages install and pass their tests is shown in test_installation.py."""

import tomllib

import pytest


def test_names_follow_from_the_plugins(run_command, tmp_path):
    run_command("new-plugin", "erpplan-least-cost", "--kind", "solver", "--out", tmp_path)
    project = tomllib.loads((tmp_path / "erpplan-least-cost/pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"erpplan": {"least-cost": "erpplan_least_cost"}}
    assert "class LeastCostSolver" in (tmp_path / "erpplan-least-cost/erpplan_least_cost/__init__.py").read_text()


@pytest.mark.parametrize(
    ("name", "kind", "said"),
    [
        ("../up", "solver", "cannot name a plugin"),
        ("My Solver", "solver", "cannot name a plugin"),
        ("lagrange", "solver", "already in use"),
        ("postgresql", "adapter", "already in use"),
    ],
)
def test_a_name_that_would_not_work_is_refused(name, kind, said, run_command, tmp_path):
    assert said in run_command("new-plugin", name, "--kind", kind, "--out", tmp_path / "new", status=2)
    assert list(tmp_path.iterdir()) == []


def test_an_existing_folder_is_left_alone(run_command, tmp_path):
    (tmp_path / "erpplan-mine").mkdir()
    assert "already exists" in run_command("new-plugin", "mine", "--kind", "adapter", "--out", tmp_path, status=2)
    assert list((tmp_path / "erpplan-mine").iterdir()) == []
