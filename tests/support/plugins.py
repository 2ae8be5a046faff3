"""The source of small plugins, and watching the processes that they leave."""

import textwrap
import time

import psutil

import erpplan
from tests.support.cases import frames

# The plain rule orders twice, for 280. One order of both costs 180.28.
TWO_ORDERS = frames(
    suppliers="supplier,order_cost\nS,100",
    demand="item,due_date,quantity\nA,2027-01-11,4\nA,2027-01-18,4",
)
PLAIN_COST, BEST_COST = 280.0, 180.28

_SOLVER = """
import ctypes, os, subprocess, sys, time
from pathlib import Path

import erpplan

ERPPLAN_API = 1


def order(quantity, day=7):
    from erpplan.problems.replenishment import Purchases

    return Purchases.of([(0, day, quantity)])


class Rogue(erpplan.Solver):
    name = {name!r}
    handles = {{"replenishment": erpplan.ALL_TERMS}}

    def solve(self, problem, context):
{body}


@erpplan.hookimpl
def erpplan_register_solvers():
    return [Rogue()]
"""


def solver_source(*parts, name="rogue"):
    body = "\n".join(textwrap.dedent(part) for part in parts)
    return _SOLVER.format(name=name, body=textwrap.indent(body, " " * 8))


def own_solver(body, **declared):
    """A solver that is not installed. It travels by value, as does a `body(problem, context)` made inside a test."""
    members = {"name": "own", "handles": {"replenishment": erpplan.ALL_TERMS}, **declared}
    return type("Own", (erpplan.Solver,), {**members, "solve": lambda _, problem, context: body(problem, context)})()


def leaving_pids(path):
    """Solver code that starts a helper, and notes both process ids."""
    return f"""
        helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
        Path({str(path)!r} + ".part").write_text(f"{{os.getpid()}} {{helper.pid}}")
        os.replace({str(path)!r} + ".part", {str(path)!r})
    """


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_all_gone(path):
    pids = [int(word) for word in path.read_text().split()]
    assert pids
    wait_until(lambda: all(map(is_gone, pids)), 10)
