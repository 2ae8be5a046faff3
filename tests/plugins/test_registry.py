import copy
import json
import subprocess
import sys

import pytest

import erpplan
from erpplan.cli.plugin_list import RELEASED_TERMS_OF, describe, listing_text
from erpplan.core.location import Location
from erpplan.core.processes import trial_import
from erpplan.plugin_api.registry import NOT_ALLOWED, allowing, installed
from erpplan.plugin_api.solver import RELEASED_TERMS
from erpplan.testing.trial import Sample, built
from tests.support.command import erpplan as command
from tests.support.plugins import PLAIN_COST, TWO_ORDERS, solver_source

HEADER = "from erpplan import hookimpl\nERPPLAN_API = 1\n"
SEER = """
import erpplan
ERPPLAN_API = 1
class Seer(erpplan.Forecaster):
    name = "rogue"
    def forecast(self, history, workers): ...
@erpplan.hookimpl
def erpplan_register_forecasters(): return [Seer()]
"""
BROKEN = {
    "nameless": (SEER.replace('"rogue"', "None"), "Seer needs text as its `name`"),
    "missing": ("import absent_library", "No module named 'absent_library'"),
    "exiting": ("print('bye'); raise SystemExit(1)", "SystemExit"),
    "crashing": ("import os; os._exit(7)", "importing it crashes the interpreter (exit status 7)"),
    "newer": ("ERPPLAN_API = 2", "it declares ERPPLAN_API = 2, but this erpplan has API version 1"),
    "undeclared": ("", "it declares no ERPPLAN_API"),
    "csv": (HEADER, "the plugin name 'csv' is already in use by erpplan"),
    "a-thief": (solver_source("pass", name="mrp"), "the solver name 'mrp' is already in use by the plugin mrp"),
    "misspelt": (HEADER + "@hookimpl\ndef erpplan_claim(location): ...", "erpplan_claim"),
    "arguing": (HEADER + "@hookimpl\ndef erpplan_claims(place): ...", "place"),
    "classy": (solver_source("pass").replace("[Rogue()]", "[Rogue]"), "is not an instance"),
    "termless": (solver_source("pass").replace("erpplan.ALL_TERMS", "None"), "collection of terms"),
    "leaking": ("raise OSError('postgresql://me:secret@erp/db')", "me:***@erp"),
}


def test_broken_plugins_are_reported_with_their_reasons_and_the_rest_keep_working(install_plugin):
    packages = {name: install_plugin(name, source) for name, (source, _) in BROKEN.items()}
    listed = {plugin["package"]: plugin for plugin in json.loads(command("plugins", "--json").stdout)}
    for name, (_, reason) in BROKEN.items():
        assert listed[packages[name]]["status"] == "broken"
        assert reason in listed[packages[name]]["error"]
    assert erpplan.plan(TWO_ORDERS, solver="mrp").objective == PLAIN_COST
    assert installed().adapter(Location("folder")).name == "csv"
    with pytest.raises(erpplan.InputError, match="the plugin missing is not loaded: ModuleNotFoundError"):
        erpplan.plan(TWO_ORDERS, solver="missing")


def test_the_listing_shows_solvers_adapters_and_reasons(install_plugin):
    install_plugin("rogue", solver_source("pass"))
    install_plugin("newer", "ERPPLAN_API = 2")
    install_plugin("seer", SEER)
    solvers, forecasters, adapters, absent = command("plugins").stdout.split("\n\n")
    assert ("rogue" in forecasters, "seer" in adapters) == (True, False)
    assert "rogue" in solvers
    assert "options: command (required)" in solvers
    assert "reads tables, writes tables, writes plans, follows orders" in adapters
    assert "ERPPLAN_API = 2" in absent


def test_a_plugin_that_hangs_on_import_is_set_aside(install_plugin, monkeypatch):
    monkeypatch.setattr(trial_import, "PATIENCE", 0.3)
    install_plugin("sleepy", "import time; time.sleep(300)")
    assert installed().plugins[-1].error == "importing it took more than 0.3 s"


def test_a_plugin_that_is_not_allowed_is_never_imported(install_plugin, tmp_path):
    install_plugin("stranger", f"open({str(tmp_path / 'imported')!r}, 'w').close()")
    install_plugin("rogue", solver_source("pass"))
    with allowing(["mrp", "rogue"]) as registry:
        assert installed() is registry
        assert sorted(registry.solvers) == ["mrp", "rogue"]
    with allowing(["erpplan"]) as registry:
        assert [plugin.name for plugin in registry.plugins if plugin.error == NOT_ALLOWED] == ["rogue", "stranger"]
    with allowing([]) as registry:
        assert not registry.solvers
    assert not (tmp_path / "imported").exists()


def test_outside_adapters_come_after_the_built_in_ones_but_before_the_catch_all(install_plugin):
    install_plugin("a-clumsy", HEADER + "@hookimpl\ndef erpplan_claims(location): return location.path.nothing")
    install_plugin("a-greedy", HEADER + "@hookimpl\ndef erpplan_claims(location): return True")
    owners = [installed().adapter(Location(text)).name for text in ("sqlite:///erp.db", "case.json", "case.parquet")]
    assert owners == ["sql", "instance", "a-greedy"]


def test_every_built_in_loads_without_a_heavy_library():
    script = (
        "import sys; from erpplan.plugin_api.registry import Registry; "
        "print([p.name for p in Registry(['erpplan']).plugins if p.broken], {'numba', 'highspy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[] set()"


@pytest.mark.parametrize("problem", RELEASED_TERMS_OF)
def test_the_listing_knows_each_problems_released_terms(problem):
    site, _ = built(Sample(problem, frozenset()))
    assert RELEASED_TERMS_OF[problem] == site.problem.known_terms & RELEASED_TERMS


@pytest.mark.parametrize(
    ("terms", "shown"),
    [
        ({"*"}, "bids"),
        (RELEASED_TERMS_OF["bids"], "bids"),
        ({*RELEASED_TERMS_OF["bids"], "setups"}, "bids (also setups)"),
        ({"supply", "setups"}, "bids (terms: setups, supply)"),
    ],
)
def test_the_listing_names_terms_only_where_they_are_news(terms, shown):
    solver = copy.copy(installed().solver("mrp"))
    solver.handles = {"bids": terms}
    rows = listing_text(describe(installed().with_solver(solver))).partition("\n  mrp ")[2].splitlines()
    assert rows[1].strip() == f"solves: {shown}"
