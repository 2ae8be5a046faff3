"""The commands that make a plan and examine it: `plan`, `explain`, `compare` and `verify`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erpplan.cli.parameters import (
    MOST_FAULTS_SHOWN,
    CommittedIn,
    MappingFile,
    PlanPath,
    ProblemName,
    SettingPairs,
    SkipBadRows,
    SolverName,
    Source,
    Workers,
    parse_pairs,
)
from erpplan.cli.progress import shown_progress
from erpplan.core.errors import SolverError
from erpplan.core.evaluation import figures_of
from erpplan.core.location import Location
from erpplan.core.request import Request
from erpplan.core.site_log import sites_label

if TYPE_CHECKING:
    from erpplan.jobs.verify import Verification
    from erpplan.tables.case import Case

MOST_CHANGES = 50


def plan(
    source: Source,
    problem: ProblemName = None,
    solver: SolverName = "auto",
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the solver. May be repeated.")
    ] = None,
    settings: SettingPairs = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For building and solving.  [default: 60]")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="In place of a time limit: the same seed then gives the same plan.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the solver's random choices.")] = 0,
    workers: Workers = None,
    site: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this site. May be repeated.")] = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", help="Try this many seeds, and keep the best.")] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on the workers of this Dask scheduler, or `local`.")
    ] = None,
    mapping: MappingFile = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the plan's files and report here.")] = None,
    write: Annotated[str | None, typer.Option(metavar="TARGET", help="Write the purchase orders here.")] = None,
    frontier: Annotated[bool, typer.Option("--frontier", help="Budget: also write fill against spend.")] = False,
    skip_bad_rows: SkipBadRows = False,
    raw_csv: Annotated[
        bool, typer.Option("--raw-csv", help="Put no quote before text that a spreadsheet would run.")
    ] = False,
) -> None:
    """Plan purchases. Ctrl-C keeps the best checked plan so far."""
    from erpplan.solving.process_pool import start_early

    if cluster is None:
        start_early()
    from erpplan.cli.summary import summary_text
    from erpplan.planning.job import Job
    from erpplan.planning.pipeline import run_job
    from erpplan.plugin_api.registry import installed
    from erpplan.tables.mapping import load_mapping

    request = Request(
        problem=problem,
        solver=solver,
        options=parse_pairs("--option", option),
        settings=parse_pairs("--set", settings),
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        skip_bad_rows=skip_bad_rows,
        frontier=frontier,
        sites=site or None,
        seeds=seeds,
        cluster=cluster,
    )
    target = None if write is None else Location(write)
    job = Job(Location(source), request, load_mapping(mapping), out, target, raw_csv)
    with shown_progress() as progress:
        done = run_job(installed(), job, progress)
    print(summary_text(done, job))
    if done.exit_status:
        print("\n".join(f"error: {text}" for text in done.run.error.splitlines()), file=sys.stderr)
        raise typer.Exit(done.exit_status)


def explain(
    source: Source,
    plan: PlanPath,
    item: Annotated[str, typer.Argument(metavar="ITEM", help="The item's id.", show_default=False)],
    problem: ProblemName = None,
    settings: SettingPairs = None,
    mapping: MappingFile = None,
    skip_bad_rows: SkipBadRows = False,
    target: CommittedIn = None,
) -> None:
    """Say why a plan buys what it does of one item."""
    from erpplan.jobs.explain import explain_item
    from erpplan.jobs.verify import as_planned
    from erpplan.orders.earlier import committed_lines, held_items
    from erpplan.planning.reading import read_case
    from erpplan.plugin_api.registry import installed
    from erpplan.plugin_api.stored_plans import read_plan
    from erpplan.tables.mapping import load_mapping

    stored, rules = read_plan(plan), load_mapping(mapping)
    request = Request(problem or stored.problem, settings=parse_pairs("--set", settings), skip_bad_rows=skip_bad_rows)
    case = _forecast(as_planned(read_case(installed(), Location(source), rules, request), stored))
    committed = None if target is None else committed_lines(Location(target), rules, case)
    holds = None if target is None else held_items(Location(target), rules, case)
    print(explain_item(case, stored, item, committed, holds))


def compare(
    before: Annotated[Path, typer.Argument(metavar="PLAN_DIR", help="The plan as it was.", show_default=False)],
    after: Annotated[Path, typer.Argument(metavar="OTHER_PLAN_DIR", help="The what-if.", show_default=False)],
    every: Annotated[bool, typer.Option("--all", help=f"List every change, not the first {MOST_CHANGES}.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures and every change as JSON.")] = False,
) -> None:
    """Show what a what-if changes in orders and cost."""
    from erpplan.plugin_api.stored_plans import read_plan
    from erpplan.reporting.comparison import Comparison

    comparison = Comparison(read_plan(before), read_plan(after))
    most = None if every else MOST_CHANGES
    print(json.dumps(comparison.facts(), indent=2) if as_json else comparison.text(most))


def verify(
    source: Source,
    plan: PlanPath,
    problem: ProblemName = None,
    settings: SettingPairs = None,
    mapping: MappingFile = None,
    target: CommittedIn = None,
    skip_bad_rows: SkipBadRows = False,
    strict: Annotated[bool, typer.Option("--strict", help="Also fail if a figure in the plan's files is off.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
) -> None:
    """Recompute a plan's feasibility and cost, whoever made it."""
    from erpplan.jobs.verify import as_planned, verify_plan
    from erpplan.orders.earlier import committed_lines
    from erpplan.planning.reading import read_case
    from erpplan.plugin_api.registry import installed
    from erpplan.plugin_api.stored_plans import planned_problem, read_plan
    from erpplan.tables.mapping import load_mapping

    request = Request(
        problem or planned_problem(plan), settings=parse_pairs("--set", settings), skip_bad_rows=skip_bad_rows
    )
    rules = load_mapping(mapping)
    case = read_case(installed(), Location(source), rules, request)
    stored = read_plan(plan, case.tables.settings)
    case = _forecast(as_planned(case, stored))
    verdict = verify_plan(case, stored, None if target is None else committed_lines(Location(target), rules, case))
    if as_json:
        figures = figures_of(verdict.evaluation) if verdict.evaluation else {}
        figures = {"cost": figures["cost"]} if figures and verdict.violations else figures
        found = {"violations": verdict.violations, "differences": verdict.differences, "other_sites": case.other_sites}
        print(json.dumps({"format": 1, "feasible": not verdict.violations, **figures, **found}, indent=2))
    else:
        print(_verdict_text(verdict, case.tables.settings.currency))
        if case.other_sites:
            print(f"The plan does not cover {sites_label(case.other_sites)}.")
        if target is None and any("claims shortage" in text for text in verdict.differences):
            print("If it was made with approved or released orders in a target, name that with --target.")
    if verdict.violations:
        raise SolverError(_listed("the plan breaks these rules:", verdict.violations))
    if strict and verdict.differences:
        raise SolverError("the plan's files differ from what its lines give")


def _forecast(case: "Case") -> "Case":
    """With its warnings shown, since a forecaster that fails now would change every figure."""
    from erpplan.planning.forecasting import with_forecasts
    from erpplan.plugin_api.registry import installed

    with shown_progress() as progress:
        forecast = with_forecasts(installed(), case, Request().cores, progress)
        for text in forecast.tables.warnings[len(case.tables.warnings) :]:
            progress.warn(text)
    return forecast


def _verdict_text(verdict: "Verification", currency: str) -> str:
    from erpplan.cli.summary import cost_parts_text

    rows = {"Plan": "not feasible" if verdict.violations else "feasible"}
    if found := verdict.evaluation:
        parts = cost_parts_text(found.cost)
        rows["Cost"] = f"{found.cost.total:,.2f} {currency}".rstrip() + (f" ({parts})" if parts else "")
        if found.maximise and not verdict.violations:
            rows["Objective"] = f"{found.objective:.6f}"
        if not verdict.violations:
            figures = {"shortage": found.shortage, "below_safety": found.below_safety, **found.figures}
            rows |= {name.replace("_", " ").capitalize(): f"{round(value, 6):,}" for name, value in figures.items()}
    text = "\n".join(f"{name:<14}{value}" for name, value in rows.items())
    return _listed(f"{text}\nThe plan's files differ from this:", verdict.differences) if verdict.differences else text


def _listed(heading: str, texts: tuple[str, ...]) -> str:
    rest = texts[MOST_FAULTS_SHOWN:]
    more = [f"and {len(rest)} more; --json lists them all"] if rest else []
    return "\n  ".join([heading, *texts[:MOST_FAULTS_SHOWN], *more])
