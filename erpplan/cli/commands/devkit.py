"""The commands for trying solvers and writing plugins: `demo`, `bench`, `plugins` and `new-plugin`."""

import json
import shlex
from dataclasses import replace
from datetime import date, timedelta
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erpplan.cli.commands import web
from erpplan.cli.commands.replay import replayed
from erpplan.cli.parameters import MappingFile, ProblemName, SettingPairs, SolverName, Workers, parse_pairs
from erpplan.cli.progress import shown_progress
from erpplan.core.errors import InputError, SolverError
from erpplan.core.request import Request

if TYPE_CHECKING:
    from erpplan.planning.job import Job

_CASES = "company, steel, storage, discounts, budget, bids, job-shop or integrated"


class PluginKind(StrEnum):
    SOLVER = "solver"
    ADAPTER = "adapter"
    FORECASTER = "forecaster"


def demo(
    problem: Annotated[
        str, typer.Argument(metavar="[PROBLEM]", help="replenishment, history, network, budget, bids or production.")
    ] = "replenishment",
    solver: SolverName = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For building and solving.")] = None,
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="Where its files go.  [default: erpplan-demo/PROBLEM]")
    ] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Then open the buyer's desk on it.")] = False,
    port: web.Port = web.PORT,
) -> None:
    """Plan a small company in SQLite, write its orders back, and show them."""
    from erpplan.solving.process_pool import start_early

    if serve:
        web.require_extra()
    start_early()
    from erpplan.cli.summary import summary_text
    from erpplan.devkit.demo.setup import JOB_NAME, next_steps, set_up, write_config
    from erpplan.jobs.orders import Filters, listing
    from erpplan.jobs.sync.sync import sync
    from erpplan.planning.pipeline import run_job
    from erpplan.plugin_api.registry import installed

    tables, job = set_up(problem, solver, time_limit, folder or Path("erpplan-demo", problem))
    sync(installed(), tables, job.source, only="tables")  # orders from an earlier demo stay
    with shown_progress() as progress:
        done = run_job(installed(), replace(job, name=JOB_NAME) if serve else job, progress)
    orders = listing(job.source.text, [], [], Filters(), lines=False, csv=False)
    print(orders, summary_text(done, job) + "\n", sep="\n", flush=True)
    if problem == "history":
        print(_demo_replay(job, done.result.as_of))
    if serve:
        web.serve(write_config(job), port=port)
    else:
        print(next_steps(job))


def _demo_replay(job: "Job", today: date) -> str:
    from erpplan.devkit.demo.history import REPLAYED_WEEKS, SECONDS_FOR_A_PLAN
    from erpplan.jobs.replay.run import Scope

    assert job.out is not None
    start, request = today - timedelta(weeks=REPLAYED_WEEKS), replace(job.request, time_limit=SECONDS_FOR_A_PLAN)
    print(f"What would it have saved?  erpplan replay {job.source} --from {start}", flush=True)
    return replayed(job.source, None, request, Scope(start), job.out.parent / "replay") + "\n"


def bench(
    solver: Annotated[list[str], typer.Option(metavar="NAME", help="Repeat it for each solver.", show_default=False)],
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SOURCE]...", help="By default, the generated cases that all the solvers handle."),
    ] = None,
    case: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"A generated case: {_CASES}. May be repeated.")
    ] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="SOLVER.KEY=VALUE", help="An option of one solver. May be repeated.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, help="Runs of each solver on each case.")] = 3,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")] = 5,
    workers: Workers = None,
    problem: ProblemName = None,
    settings: SettingPairs = None,
    mapping: MappingFile = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For bench.html and bench.csv.")] = Path("erpplan-bench"),
) -> None:
    """Run solvers side by side: cost, gap and time, as a table and a plot."""
    from erpplan.devkit.bench.report import make_folder, table_text, write_files
    from erpplan.devkit.bench.runs import gather_cases, run_all
    from erpplan.plugin_api.registry import installed
    from erpplan.plugin_api.solver import parse_options
    from erpplan.tables.mapping import load_mapping

    registry, options = installed(), _options_by_solver(solver, option)
    solvers = [registry.solver(name) for name in options]
    for each in solvers:
        parse_options(each, options[each.name])
    shared = Request(problem, settings=parse_pairs("--set", settings), time_limit=time_limit, workers=workers)
    requests = [replace(shared, solver=name, options=own) for name, own in options.items()]
    with shown_progress() as progress:
        cases = gather_cases(registry, solvers, sources or (), case or (), load_mapping(mapping), shared)
        make_folder(out)
        runs = list(run_all(registry, cases, requests, seeds, progress))
    if not any(run.evaluation for run in runs):
        raise SolverError("no run gave a plan")
    print(table_text(runs))
    write_files(runs, out)
    print(f"\nCost against time: {out / 'bench.html'}\nEvery run: {out / 'bench.csv'}")


def _options_by_solver(solvers: list[str], pairs: list[str] | None) -> dict[str, dict[str, str]]:
    options: dict[str, dict[str, str]] = {name: {} for name in solvers}
    for key, value in parse_pairs("--option", pairs).items():
        solver, _, name = key.rpartition(".")
        if solver not in options:
            raise InputError(f"--option takes SOLVER.KEY=VALUE for one of {', '.join(options)}, not {key!r}")
        options[solver][name] = value
    return options


def plugins(
    as_json: Annotated[bool, typer.Option("--json", help="Print a list for programs to read.")] = False,
    compile_all: Annotated[
        bool, typer.Option("--compile", help="First fill the compile cache, so that no run has to.")
    ] = False,
) -> None:
    """List the installed solvers, forecasters and adapters, and why any is not loaded."""
    from erpplan.cli.plugin_list import describe, listing_text
    from erpplan.plugin_api.registry import installed

    registry, failures = installed(), []
    if compile_all:
        from erpplan.devkit.precompiling import compile_everything

        with shown_progress() as progress:
            failures = compile_everything(registry, progress)
    described = describe(registry)
    print(json.dumps(described, indent=2, ensure_ascii=False) if as_json else listing_text(described))
    if failures:
        raise SolverError("\n".join(failures))


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as silver-meal.", show_default=False)],
    kind: Annotated[PluginKind, typer.Option(help="What it adds.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder erpplan-NAME is made in here.")] = Path(),
) -> None:
    """Write an installable plugin package that works and passes its tests."""
    from erpplan.devkit.scaffold import write_plugin
    from erpplan.plugin_api.registry import installed

    folder = write_plugin(installed(), name, kind.value, out)
    print(f"Wrote {folder}. Next:\n  cd {shlex.quote(str(folder))}\n  pip install --editable '.[test]'\n  pytest")
