"""From a validated case to a checked result. No I/O happens here."""

from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, cast

import pandas as pd

from erpplan.errors import InfeasiblePlanError, InputError
from erpplan.explaining import explain_lines
from erpplan.orders.ids import with_order_ids
from erpplan.orders.rows import (
    COMMITTED_COLUMNS,
    EXCEPTION_COLUMNS,
    LINE_COLUMNS,
    SCHEDULE_COLUMNS,
    empty_rows,
    joined,
)
from erpplan.planning.bad_rows import bad_row_exceptions
from erpplan.planning.reading import Case
from erpplan.planning.request import Request
from erpplan.planning.result import Result, SitePlan, total_of
from erpplan.problems.base import Problem
from erpplan.problems.kinds import Kind, kind_of
from erpplan.registry import Registry
from erpplan.solving.clock import Clock
from erpplan.solving.incumbent import CheckedPlan, Incumbent
from erpplan.solving.pool import start_early
from erpplan.solving.progress import Progress
from erpplan.solving.solver import Solver, parse_options, unhandled_terms
from erpplan.solving.supervisor import supervise
from erpplan.solving.task import Task

PLAIN_RULE, EARLIER_PROPOSALS = "mrp", "earlier proposals"


@dataclass(frozen=True)
class History:
    """What a target knows from earlier runs of the same problem."""

    committed: pd.DataFrame = field(default_factory=lambda: empty_rows(COMMITTED_COLUMNS))
    proposed: pd.DataFrame = field(default_factory=lambda: empty_rows(LINE_COLUMNS))
    schedule: pd.DataFrame = field(default_factory=lambda: empty_rows(SCHEDULE_COLUMNS))
    exceptions: pd.DataFrame = field(default_factory=lambda: empty_rows(EXCEPTION_COLUMNS))
    """Raised by the orders' life cycle."""
    taken_ids: Container[str] = ()
    warnings: tuple[str, ...] = ()


def build_sites(case: Case, committed: pd.DataFrame | None = None) -> dict[str, Kind[Any, Any]]:
    """Each site's problem, by site."""
    kind = kind_of(case.problem)
    lines = empty_rows(COMMITTED_COLUMNS) if committed is None else committed
    return {site: kind(case.tables.for_site(site), lines[lines["site"] == site]) for site in kind.sites(case.tables)}


class Planner:
    """Makes one plan."""

    def __init__(self, registry: Registry, request: Request, progress: Progress) -> None:
        self._registry, self._request, self._progress = registry, request, progress
        self._solver = registry.solver(request.solver)
        self._options = parse_options(self._solver, request.options)
        self._warnings: list[str] = []
        start_early()

    def plan(self, case: Case, history: History | None = None) -> Result:
        if self._request.frontier and case.problem != "budget":
            raise InputError(f"--frontier is for the budget problem, not {case.problem}")
        earlier, history = history.proposed if history else None, history or History()
        seconds = self._request.seconds / (2 if self._request.frontier else 1)
        clock = Clock()
        self._warnings = []
        self._progress.stage(f"building the {case.problem} problem")
        with clock.pausing_for_compilation(self._progress.compiling), clock.catching_interrupts():
            with clock.paused():
                kind_of(case.problem).prepare()
            kinds = build_sites(case, history.committed)
            built = [text for kind in kinds.values() for text in kind.warnings]
            for text in (*case.tables.warnings, *history.warnings, *built):
                self._warn(text)
            for kind in kinds.values():
                _require_support(self._registry, self._solver, kind.problem)
            sizes = {site: 1 + sum(map(len, kind.tables.given.values())) for site, kind in kinds.items()}
            sites = []
            # Small sites first: the time that they leave goes to the large ones.
            for site in sorted(kinds, key=sizes.__getitem__):
                share = sizes[site] / sum(sizes.values())
                del sizes[site]
                deadline = clock.elapsed + share * max(0.0, seconds - clock.elapsed)
                sites.append(self._plan_site(site, kinds[site], history, clock, deadline))
            extra = {"frontier": self._frontier(sites[0], clock)} if self._request.frontier else {}
            extra |= _extra_tables(sites)
            return replace(self._result(case, sites, history, clock), _earlier=earlier, _extra_tables=extra)

    def _task(self, problem: Problem[Any], start: CheckedPlan, clock: Clock, deadline: float, gap: float) -> Task:
        return Task(
            solver=self._solver,
            options=self._options,
            problem=problem,
            incumbent=Incumbent(start, self._warn),
            registry=self._registry,
            clock=clock,
            deadline=deadline,
            iterations=self._request.iterations,
            seed=self._request.seed,
            workers=self._request.worker_count,
            gap=gap,
            progress=self._progress,
            warn=self._warn,
            fall_back=self._request.fall_back,
        )

    def _frontier(self, plan: SitePlan, clock: Clock) -> pd.DataFrame:
        """Solved by `auto` whatever the run's solver, because the frontier belongs to the case."""
        from erpplan.problems.budget.frontier import frontier

        auto, gap = self._registry.solver("auto"), plan.kind.tables.settings.gap

        def solve(problem: Problem[Any], start: Any, share: float) -> tuple[Any, bool]:
            deadline = clock.elapsed + share * max(0.0, self._request.seconds - clock.elapsed)
            task = self._task(problem, CheckedPlan(start, problem.evaluate(start), PLAIN_RULE), clock, deadline, gap)
            supervise(replace(task, solver=auto, options=parse_options(auto, {}), watched=False))
            best = task.incumbent.best
            bound = task.incumbent.bound_for(best.evaluation)
            return best.decisions, best.evaluation.proven_within(gap, bound.value if bound else None)

        self._progress.stage("tracing the frontier")
        return frontier(cast(Any, plan.kind), plan.decisions, solve)

    def _plan_site(self, site: str, kind: Kind[Any, Any], history: History, clock: Clock, deadline: float) -> SitePlan:
        problem = kind.problem
        plain = problem.plain_rule()
        baseline = CheckedPlan(plain, problem.evaluate(plain), PLAIN_RULE)
        earlier = _earlier_plan(kind, history.proposed[history.proposed["site"] == site], history.schedule)
        start = earlier if earlier and not baseline.evaluation.better_than(earlier.evaluation) else baseline
        self._progress.stage(f"solving {f'site {site} ' if site else ''}with {self._solver.name}")
        task = replace(self._task(problem, start, clock, deadline, kind.tables.settings.gap), kind=kind)
        plan = _polished(problem, supervise(task))
        if baseline.evaluation.better_than(plan.evaluation):
            self._warn(f"the plan from {self._solver.name} is worse than the plain rule's")
        elif earlier and plan.solver != PLAIN_RULE:
            kept = kind.steady(plan.decisions, earlier.decisions)
            steadied = earlier if kept is earlier.decisions else CheckedPlan(kept, problem.evaluate(kept), plan.solver)
            plan = plan if baseline.evaluation.better_than(steadied.evaluation) else steadied
        bound = task.incumbent.bound_for(plan.evaluation)
        value, prover = (bound.value, bound.solver) if bound else (None, None)
        if (
            not value
            and plan.evaluation.objective
            and plan.solver == PLAIN_RULE != self._solver.name
            and clock.elapsed >= deadline
        ):
            self._warn(f"{self._solver.name} found nothing better than the plain rule's plan within the time limit")
        if value is not None and plan.evaluation.on_period_days and plan.evaluation.gap(value) == 0:
            value = plan.evaluation.objective  # past it only by rounding, or the bound would have been dropped
        return SitePlan(
            site, kind, plan.decisions, plan.evaluation, baseline.evaluation, value, plan.solver, prover, task.details
        )

    def _result(self, case: Case, sites: list[SitePlan], history: History, clock: Clock) -> Result:
        seconds = clock.elapsed
        self._progress.stage("explaining the plan")
        sites = sorted(sites, key=lambda plan: plan.site)
        lines, exceptions = [], [history.exceptions, bad_row_exceptions(case.tables)]
        for number, plan in enumerate(sites):
            own = plan.kind.lines(plan.decisions)
            lines.append(own.assign(site=plan.site, order_id=f"{number} " + own["order_id"]))
            exceptions.append(plan.kind.exceptions(plan.decisions).assign(site=plan.site))
        settings, evaluation = case.tables.settings, total_of([plan.evaluation for plan in sites])
        bounds = [plan.bound for plan in sites if plan.bound is not None]
        bound = sum(bounds) if len(bounds) == len(sites) else None
        named = with_order_ids(joined(LINE_COLUMNS, lines), case.problem, history.taken_ids)
        schedule = joined(SCHEDULE_COLUMNS, (plan.kind.schedule(plan.decisions) for plan in sites))
        reasons = explain_lines({plan.site: plan.kind for plan in sites}, named, schedule)
        return Result(
            problem=case.problem,
            solver=self._solver.name,
            status="optimal" if evaluation.proven_within(settings.gap, bound) else "feasible",
            evaluation=evaluation,
            baseline=total_of([plan.baseline for plan in sites]),
            bound=bound,
            as_of=settings.as_of,
            currency=settings.currency,
            seed=self._request.seed,
            seconds=seconds,
            lines=named.assign(reason=pd.Series(reasons.texts(), dtype="str")),
            schedule=schedule,
            exceptions=joined(EXCEPTION_COLUMNS, exceptions).sort_values(["date", "kind", "item"], ignore_index=True),
            warnings=tuple(self._warnings),
            _sites=sites,
            _reasons=reasons,
        )

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.append(text)
            self._progress.warn(text)


def _extra_tables(sites: list[SitePlan]) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for plan in sorted(sites, key=lambda plan: plan.site):
        for name, rows in plan.kind.extra_tables().items():
            parts.setdefault(name, []).append(rows.assign(site=plan.site))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def _earlier_plan(kind: Kind[Any, Any], lines: pd.DataFrame, schedule: pd.DataFrame) -> CheckedPlan | None:
    if not (lines.empty and schedule.empty):
        with suppress(InfeasiblePlanError):
            decisions = kind.resume(lines, schedule)
            return _polished(kind.problem, CheckedPlan(decisions, kind.problem.evaluate(decisions), EARLIER_PROPOSALS))
    return None


def _polished(problem: Problem[Any], plan: CheckedPlan) -> CheckedPlan:
    tidy = problem.polished(plan.decisions)
    return plan if tidy is plan.decisions else CheckedPlan(tidy, problem.evaluate(tidy), plan.solver)


def _require_support(registry: Registry, solver: Solver, problem: Problem[Any]) -> None:
    lacking = unhandled_terms(solver, problem)
    if lacking != frozenset():
        what = f"the {problem.name} problem" if lacking is None else f"this case's {', '.join(sorted(lacking))}"
        able = [name for name, other in registry.solvers.items() if unhandled_terms(other, problem) == frozenset()]
        raise InputError(f"{solver.name} does not handle {what}; these solvers do: {', '.join(able)}")
