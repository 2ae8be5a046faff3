"""From a validated case to a checked result. No source or target is touched here."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from erpplan.errors import InputError
from erpplan.orders.rows import COMMITTED_COLUMNS, empty_rows
from erpplan.planning.assembling import assemble
from erpplan.planning.failures import Failures, as_one_error
from erpplan.planning.history import History
from erpplan.planning.reading import Case
from erpplan.planning.request import Request
from erpplan.planning.result import Result, SitePlan
from erpplan.planning.side_by_side import SideBySide
from erpplan.planning.site_run import Allowance, Brief, SiteRun
from erpplan.planning.warnings import Warnings
from erpplan.problems.base import Problem
from erpplan.problems.kinds import Kind, kind_of
from erpplan.registry import Registry
from erpplan.solving.clock import Clock
from erpplan.solving.pool import start_early
from erpplan.solving.progress import Progress
from erpplan.solving.solver import Solver, parse_options, unhandled_terms
from erpplan.solving.spreading import Spread
from erpplan.solving.workers import Workers, local_workers
from erpplan.tables.sites import BySite, at_each


def build_sites(case: Case, committed: pd.DataFrame | None = None) -> dict[str, Kind[Any, Any]]:
    """Each site's problem, by site. Raises the faults of them all."""
    failures = Failures(case.failed_sites, of_group=False)
    kinds = _built(case, case.sites, committed, failures)
    if failures.by_site:
        raise as_one_error(failures.by_site)
    return kinds


def _built(
    case: Case, sites: Sequence[str], committed: pd.DataFrame | None, failures: Failures
) -> dict[str, Kind[Any, Any]]:
    lines = BySite(empty_rows(COMMITTED_COLUMNS) if committed is None else committed)
    kinds = {}
    for site, tables in at_each(case.tables, [site for site in sites if site not in case.failed_sites]):
        with failures.of(site):
            kinds[site] = kind_of(case.problem)(tables, lines.own(site))
    return kinds


class Planner:
    def __init__(self, registry: Registry, request: Request, progress: Progress) -> None:
        solver = registry.solver(request.solver)
        self._brief = Brief(registry, request, solver, parse_options(solver, request.options))
        self._request, self._progress = request, progress
        if request.cluster is None:
            start_early()

    def plan(self, case: Case, history: History | None = None, settled: Sequence[SitePlan] = ()) -> Result:
        """`settled` are plans from an earlier try that still hold. Raises only if no site has a plan."""
        if self._request.frontier and case.problem != "budget":
            raise InputError(f"--frontier is for the budget problem, not {case.problem}")
        warnings = Warnings(self._progress)
        with self._workers(warnings) as workers:
            planning = _Planning(self._brief, case, history or History(), workers, self._progress, warnings)
            result = planning.result(settled)
        return replace(result, _earlier=history.proposed if history else None)

    def _workers(self, warnings: Warnings) -> AbstractContextManager[Workers]:
        request = self._request
        if request.cluster is None:
            return local_workers(request.cores)
        from erpplan.cluster import cluster_workers

        self._progress.stage("connecting to the cluster")
        return cluster_workers(request.cluster, request.cores, self._brief.registry, warnings.add)


class _Planning:
    def __init__(
        self, brief: Brief, case: Case, history: History, workers: Workers, progress: Progress, warnings: Warnings
    ) -> None:
        self._brief, self._case, self._history, self._workers = brief, case, history, workers
        self._progress, self._warnings, self._clock = progress, warnings, Clock()
        self._is_group = len(case.sites) > 1
        self._failures = Failures(case.failed_sites, of_group=self._is_group)
        self._proposed = BySite(history.proposed)

    def result(self, settled: Sequence[SitePlan]) -> Result:
        clock, request = self._clock, self._brief.request
        compiling = clock.pausing_for_compilation(self._progress.compiling)
        with compiling, clock.catching_interrupts(), clock.abandoning_on_exit():
            kinds = self._kinds(settled)
            sizes = {site: 1 + sum(map(len, kind.tables.given.values())) for site, kind in kinds.items()}
            group = SideBySide(request, self._workers, clock, self._progress, self._failures)
            deadline = request.seconds / (2 if request.frontier else 1)
            plans = [*settled, *group.plan(sizes, lambda site: self._run(site, kinds[site]), deadline)]
            if not plans:
                raise as_one_error(self._failures.by_site)
            extra = {}
            if request.frontier:
                allowance = Allowance(Spread(self._workers, 1), group.threads(request.cores), clock, request.seconds)
                extra["frontier"] = self._run(plans[0].site, plans[0].kind).frontier(plans[0], allowance)
            seconds, texts, failed = clock.elapsed, self._warnings.texts(), self._failures.by_site
            self._progress.stage("explaining the plan")
            result = assemble(self._case, request, self._history, plans, failed, seconds=seconds, warnings=texts)
            return replace(result, _extra_tables={**result._extra_tables, **extra})

    def _kinds(self, settled: Sequence[SitePlan]) -> dict[str, Kind[Any, Any]]:
        """Of the sites that are still to be solved, and that the solver can take."""
        case, done = self._case, {plan.site for plan in settled}
        self._progress.stage(f"building the {case.problem} problem")
        with self._clock.paused():
            kind_of(case.problem).prepare()
        kinds = _built(case, [site for site in case.sites if site not in done], self._history.committed, self._failures)
        built = [text for kind in (*kinds.values(), *(plan.kind for plan in settled)) for text in kind.warnings]
        for text in (*case.tables.warnings, *self._history.warnings, *built):
            self._warnings.add(text)
        for plan in settled:
            for text in plan.warnings:
                self._warn(plan.site, text)
        for site, kind in kinds.items():
            with self._failures.of(site):
                _require_support(self._brief.registry, self._brief.solver, kind.problem)
        failed = self._failures.by_site
        return {site: kind for site, kind in kinds.items() if site not in failed}

    def _run(self, site: str, kind: Kind[Any, Any]) -> SiteRun:
        progress = self._progress.beside_others() if self._is_group else self._progress
        earlier = self._proposed.own(site), self._history.schedule
        return SiteRun(self._brief, site, kind, earlier, progress, partial(self._warn, site))

    def _warn(self, site: str, text: str) -> None:
        self._warnings.add(text, site if self._is_group else None)


def _require_support(registry: Registry, solver: Solver, problem: Problem[Any]) -> None:
    lacking = unhandled_terms(solver, problem)
    if lacking != frozenset():
        what = f"the {problem.name} problem" if lacking is None else f"this case's {', '.join(sorted(lacking))}"
        able = [name for name, other in registry.solvers.items() if unhandled_terms(other, problem) == frozenset()]
        raise InputError(f"{solver.name} does not handle {what}; these solvers do: {', '.join(able)}")
