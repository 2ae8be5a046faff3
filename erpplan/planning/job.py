"""A whole run with its I/O: what `erpplan plan` and `erpplan run` do."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from erpplan.errors import InputError
from erpplan.location import Location
from erpplan.orders import OrderBook, Run
from erpplan.orders.changes import Changes, store_changes
from erpplan.orders.runs import now
from erpplan.orders.skipped import with_kept_lines
from erpplan.orders.standing import Standing
from erpplan.orders.status import COMMITTED
from erpplan.planning.failures import failure_lines
from erpplan.planning.history import History, read_history, read_standing
from erpplan.planning.outputs import staged_outputs
from erpplan.planning.planner import Planner
from erpplan.planning.reading import Case, read_case
from erpplan.planning.request import Request
from erpplan.planning.result import Result, SitePlan
from erpplan.planning.strays import orphan_warnings, with_misplaced_orders
from erpplan.planning.warnings import sites_label
from erpplan.registry import Registry
from erpplan.solving.progress import Progress
from erpplan.tables import SourceMapping

REPLAN_SHARES = (1 / 2, 1 / 4, 1 / 8)
"""Of the time limit, for each new try after a buyer's decision has overtaken the plan."""
LAST_TRY_SECONDS = 2.0


@dataclass(frozen=True)
class Completed:
    result: Result
    run: Run
    previous: Run | None = None
    """The last successful run of this job and problem."""
    changes: Changes | None = None
    """None unless the target keeps an order book."""

    @property
    def exit_status(self) -> int:
        """That of the first site that failed."""
        return next((error.exit_status for error in self.result.failed_sites.values()), 0)


@dataclass(frozen=True)
class Job:
    source: Location
    request: Request
    mapping: SourceMapping
    out: Path | None = None
    target: Location | None = None
    raw_csv: bool = False
    name: str = ""
    dry_run: bool = False
    """Takes no lock, and writes nothing anywhere."""
    review_input: Callable[[Case], Case] | None = None
    """Returns the case to plan, in which more sites may have failed. It may raise, to stop the run before the solve."""
    review_plan: Callable[[Completed], object] | None = None
    """May raise, to stop the run before anything is written."""


def perform(registry: Registry, job: Job, progress: Progress) -> Completed:
    performance = _Performance(registry, job, progress)
    if job.target is None:
        return performance.without_book(None)
    adapter = registry.adapter(job.target)
    if opener := adapter.hook("erpplan_open_order_book"):
        # The lock comes before the source is read: an older snapshot would miss what the last run released.
        with (
            opener(location=job.target, mapping=job.mapping) as book,
            nullcontext() if job.dry_run else book.storage.lock(),
        ):
            return performance.with_book(book)
    if write := adapter.hook("erpplan_write_purchase_orders"):
        return performance.without_book(write)
    raise InputError(f"the {adapter.name} adapter cannot write purchase orders to {job.target}")


class _OvertakenError(Exception):
    """A buyer approved or cancelled an order while the plan was being made."""


class _Performance:
    def __init__(self, registry: Registry, job: Job, progress: Progress) -> None:
        self._registry, self._job, self._progress, self._started = registry, job, progress, now()
        # Made at once, so that an unknown solver or option is refused before anything is opened.
        self._planner = Planner(registry, job.request, progress)
        self._last_try: tuple[Standing, Result] | None = None

    def without_book(self, write: Callable[..., object] | None) -> Completed:
        job, case = self._job, self._read()
        result = self._planner.plan(case)
        done = Completed(result, self._run_of(case, result))
        with ExitStack() as outputs:
            if self._stage(done, outputs) and write:
                self._progress.stage(f"writing to {job.target}")
                write(location=job.target, mapping=job.mapping, result=result, raw_csv=job.raw_csv)
                if absent := sorted({*result.failed_sites, *case.other_sites}):
                    self._progress.warn(f"{job.target} holds one run's plan, so it now lacks {sites_label(absent)}")
        return done

    def with_book(self, book: OrderBook) -> Completed:
        job = self._job
        with book.storage.reading():
            book.storage.runs(1, {})  # an unreachable or newer target fails here, before any work
        erp = None if job.dry_run else book.erp
        if erp:
            erp.follow(book)
        case = self._read()
        with book.storage.reading():
            found = book.storage.runs(1, {"job": job.name, "problem": case.problem, "status": "done"})
        previous = found[0] if found else None
        done = self._until_stored(book, case, previous)
        if erp:
            erp.plan_stored(done.result, done.run)
            erp.hand_over(book)
        return done

    def _until_stored(self, book: OrderBook, case: Case, previous: Run | None) -> Completed:
        for number, planner in enumerate(self._planners()):
            try:
                with ExitStack() as outputs:
                    return self._try(planner, book, case, previous, outputs, lenient=number > 0)
            except _OvertakenError:
                self._progress.stage("orders were approved or cancelled meanwhile: planning again")
        # Buyers keep deciding faster than plans are made. For this one short try, their commands wait.
        seconds = min(self._job.request.seconds, LAST_TRY_SECONDS)
        with ExitStack() as outputs, book.storage.writing():
            return self._try(self._planner_for(seconds), book, case, previous, outputs, lenient=True)

    def _planners(self) -> Iterator[Planner]:
        yield self._planner
        request = self._job.request
        for share in REPLAN_SHARES:
            yield self._planner if request.iterations else self._planner_for(request.seconds * share)

    def _planner_for(self, seconds: float) -> Planner:
        return Planner(self._registry, replace(self._job.request, time_limit=seconds), self._progress)

    def _try(
        self, planner: Planner, book: OrderBook, case: Case, previous: Run | None, outputs: ExitStack, *, lenient: bool
    ) -> Completed:
        standing, history = read_history(book, case)
        case, misplaced = with_misplaced_orders(case, standing)
        orphans = orphan_warnings(book, case, standing, self._job.name)
        history = replace(history, warnings=(*history.warnings, *misplaced, *orphans))
        result = _plan(planner, case, history, self._settled(case, standing))
        self._last_try, sites = (standing, result), result._site_names
        done = Completed(result, self._run_of(case, result), previous, Changes.of(standing, result.lines, sites))
        if not self._stage(done, outputs):
            return done
        self._progress.stage(f"writing to {self._job.target}")
        with book.storage.writing():
            current = read_standing(book, case)
            if _overtaken_sites(result.lines, standing, current, lenient=lenient).intersection(sites):
                raise _OvertakenError
            changes, run = Changes.of(current, result.lines, sites), replace(done.run, finished_at=now())
            book.storage.add_runs([run])
            book.mark_seen(current.newly_seen)
            store_changes(book, changes, run, result.lines, history.proposed)
            schedule = result.schedule.assign(site=sites[0], run_id=run.run_id)
            book.storage.replace_outlook(case.problem, sites, schedule, result.exceptions.assign(run_id=run.run_id))
        return replace(done, run=run, changes=changes)

    def _settled(self, case: Case, standing: Standing) -> list[SitePlan]:
        """The last try's plans of the sites at which no buyer has decided anything since."""
        if self._last_try is None:
            return []
        before, result = self._last_try
        stale = _overtaken_sites(result.lines, before, standing, lenient=False).union(case.failed_sites)
        return [plan for plan in result._sites if plan.site not in stale]

    def _read(self) -> Case:
        job = self._job
        self._progress.stage(f"reading {job.source}")
        case = read_case(self._registry, job.source, job.mapping, job.request)
        return job.review_input(case) if job.review_input else case

    def _stage(self, done: Completed, outputs: ExitStack) -> bool:
        """Whether to write. The files are drafted now, and take their places only after the target has the plan."""
        job = self._job
        if job.review_plan:
            job.review_plan(done)
        if job.out is not None and not job.dry_run:
            outputs.enter_context(staged_outputs(done.result, job.out, raw_csv=job.raw_csv))
        return not job.dry_run

    def _run_of(self, case: Case, result: Result) -> Run:
        summary = result.summary()
        return Run(
            status="done",
            started_at=self._started,
            job=self._job.name,
            problem=result.problem,
            solver=result.solver,
            source=str(self._job.source),
            as_of=result.as_of,
            cost=result.cost.total,
            spend=float(result.lines["spend"].sum()),
            currency=result.currency,
            orders=summary["orders"],
            row_counts=case.row_counts,
            summary=summary,
            error="\n".join(failure_lines(result.failed_sites)),
        )


def _plan(planner: Planner, case: Case, history: History, settled: Sequence[SitePlan]) -> Result:
    skipped = history.proposed["item"].isin(list(case.tables.skipped))
    if not skipped.any():
        return planner.plan(case, history, settled)
    kept = history.proposed[skipped]
    committed = pd.concat([history.committed, kept.assign(is_supply=False, is_charged=True)], ignore_index=True)
    result = planner.plan(case, replace(history, committed=committed, proposed=history.proposed[~skipped]), settled)
    kept = kept[kept["site"].isin(result._site_names)]
    lines = with_kept_lines(result.lines, kept, case.problem, result.as_of, history.taken_ids)
    return replace(result, lines=lines, _earlier=history.proposed)


def _overtaken_sites(lines: pd.DataFrame, before: Standing, current: Standing, *, lenient: bool) -> set[str]:
    """`lenient` lets pass the approval of an order that the plan holds unchanged: it might as well have come later."""
    planned = frozenset(lines["order_id"].unique())
    harmless = planned.intersection(current.ids(*COMMITTED)) if lenient else frozenset()
    moved = {order for order, _, _ in before.commitments ^ current.commitments} | (planned & current.taken_ids)
    sites = pd.concat([before.orders["site"], current.orders["site"]])
    return set(sites[sites.index.isin(list(moved - harmless))])
