"""Runs a configuration's jobs in turn, each from its lock to its last report."""

import traceback
from collections.abc import Collection, Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import fields, replace
from datetime import timedelta
from pathlib import Path

import pandas as pd

from erpplan.core.decimals import decimal_text
from erpplan.core.errors import ErpplanError, LockedError
from erpplan.core.location import Location, redact
from erpplan.core.request import Request
from erpplan.jobs.nightly import history
from erpplan.jobs.nightly.config import Config, load_config
from erpplan.jobs.nightly.guards import check_rows, check_spend
from erpplan.jobs.nightly.monitoring import post_summary, write_metrics
from erpplan.jobs.nightly.outcome import JobLog, JobOutcome, fallback_of
from erpplan.jobs.nightly.records import RunRecords
from erpplan.jobs.nightly.supervision import Terminated, locked, raising_on_sigterm, retried
from erpplan.orders.internal import internal_lines
from erpplan.orders.runs import Run, now
from erpplan.planning.job import Completed, Job
from erpplan.planning.pipeline import run_job
from erpplan.plugin_api.registry import Registry, allowing
from erpplan.tables import SourceMapping
from erpplan.tables.mapping import load_mapping
from erpplan.tables.plan_rows import MAKE

_OF_REQUEST = {field.name for field in fields(Request)} - {"solver", "options"}
_MOST_ERROR_LINES = 50
_WEBHOOK_RETRIES = 2  # a dead webhook must not hold up the next job


def run_jobs(
    path: Path, only: Collection[str] = (), *, dry_run: bool = False, force: bool = False, debug: bool = False
) -> int:
    """A failed job does not stop the next. Returns the exit status of the first that failed."""
    config = load_config(path, only)
    status = 0
    # Changing folder also anchors the paths that only an adapter can find, inside URLs.
    with allowing(config.plugins) as registry, chdir(config.folder), raising_on_sigterm():
        try:
            for name in config.jobs:
                job = NightlyJob(registry, config, name, force=force, debug=debug)
                outcome = job.dry_run() if dry_run else job.run()
                if outcome.exit_status == Terminated.exit_status:
                    return outcome.exit_status
                status = status or outcome.exit_status
        except Terminated as stop:
            return stop.exit_status
    return status


class NightlyJob:
    def __init__(self, registry: Registry, config: Config, name: str, *, force: bool, debug: bool = False) -> None:
        self._registry, self._state, self._name = registry, config.state, name
        self._force, self._debug = force, debug
        self._config = job = config.jobs[name]
        self._log = JobLog(config.log_format, name)
        self._source = Location(job.source, job.timeout)
        self._target = None if job.target is None else Location(job.target, job.timeout)
        self._out = None if job.out is None else Path(job.out).expanduser()
        self._records = RunRecords(registry, name, self._target, config.state)
        self._started, self._attempts = now(), 0

    def dry_run(self) -> JobOutcome:
        """Plans and applies the guards, but takes no lock and writes, records and posts nothing."""
        outcome = self._attempt(dry_run=True)
        if outcome.completed:
            print("\n".join(preview(outcome.completed, self._records.unsent(self._mapping()))))
        return self._logged(outcome)

    def run(self) -> JobOutcome:
        try:
            with locked(self._state / f"{self._name}.lock"):
                before = history.file_stats(self._out) if self._out else {}
                outcome = self._attempt(dry_run=False)
                self._record(outcome)
                if outcome.completed:
                    self._tidy(before, outcome.completed)
        except ErpplanError as error:
            outcome = self._failed(error)
            self._record(outcome)
        self._report(outcome)
        return self._logged(outcome)

    def _attempt(self, *, dry_run: bool) -> JobOutcome:
        try:
            completed = self._with_retries(self._job(dry_run))
        except (Exception, Terminated) as error:
            return self._failed(error)
        result = completed.result
        replaced = result.solver if result.solver != self._config.solver else ""
        fallback = fallback_of(completed.run) or replaced
        return JobOutcome(completed.run, completed.exit_status, completed, self._attempts, fallback)

    def _job(self, dry_run: bool) -> Job:
        config = self._config
        solver = self._working_solver()
        options = config.options if solver == config.solver else {}
        request = Request(**config.model_dump(include=_OF_REQUEST), solver=solver, options=options)
        return Job(self._source, request, self._mapping(), self._out, self._target, config.raw_csv, self._name, dry_run)

    def _mapping(self) -> SourceMapping:
        return load_mapping(None if self._config.mapping is None else Path(self._config.mapping).expanduser())

    def _working_solver(self) -> str:
        """A name that is only misspelt stays, to be refused as such."""
        name = self._config.solver
        broken = [f"{plugin.name} ({plugin.error})" for plugin in self._registry.plugins if plugin.broken]
        if name in self._registry.solvers or not (broken and self._config.fall_back):
            return name
        stand_in = "auto" if "auto" in self._registry.solvers else "mrp"
        self._log.warn(
            f"{name} is not loaded, and these plugins are broken: {', '.join(broken)}; FALLING BACK to {stand_in}"
        )
        return stand_in

    def _with_retries(self, job: Job) -> Completed:
        def attempt() -> Completed:
            self._attempts += 1
            return run_job(self._registry, job if self._force else self._guarded(job), self._log)

        return retried(attempt, self._config.retries, self._config.retry_wait, self._log.warn)

    def _guarded(self, job: Job) -> Job:
        guards, earlier = self._config.guards, self._records.good_runs()
        return replace(
            job,
            review_input=lambda case: check_rows(guards, case, job.request.sites, earlier),
            review_plan=lambda completed: check_spend(guards, completed.run, earlier),
        )

    def _failed(self, error: BaseException) -> JobOutcome:
        if self._debug:
            self._log.write("debug", "".join(traceback.format_exception(error)).rstrip())
        run = Run.failed(self._name, self._started, _message(error), str(self._source))
        status = error.exit_status if isinstance(error, ErpplanError | Terminated) else 1
        return JobOutcome(run, status, None, self._attempts)

    def _record(self, outcome: JobOutcome) -> None:
        with self._tolerating("record the run"):
            if outcome.completed:
                self._records.note_done(outcome.run)
            elif outcome.exit_status != LockedError.exit_status:
                self._records.note_failed(outcome.run, self._log.warn)

    def _tidy(self, before: history.FileStats, completed: Completed) -> None:
        days, run = self._config.keep_days, completed.run
        with self._tolerating("prune superseded orders"):
            self._records.prune(min(completed.result.as_of, run.started_at.date()) - timedelta(days))
        if self._out:
            with self._tolerating(f"keep the history in {self._out}"):
                history.prune(self._out, days)
                if days:
                    history.keep(self._out, before, run)

    def _report(self, outcome: JobOutcome) -> None:
        config = self._config
        # The run that holds the lock speaks for the job.
        if config.metrics and outcome.exit_status != LockedError.exit_status:
            with self._tolerating(f"write {config.metrics}"):
                write_metrics(Path(config.metrics).expanduser(), outcome, self._state)
        if (url := config.webhook) and (outcome.troubled or config.webhook_on == "always"):
            with self._tolerating("post the summary"):
                retries = min(config.retries, _WEBHOOK_RETRIES)
                retried(lambda: post_summary(url, outcome, config.timeout), retries, config.retry_wait, self._log.warn)

    def _logged(self, outcome: JobOutcome) -> JobOutcome:
        level = "error" if outcome.exit_status else "warning" if outcome.troubled else "info"
        self._log.write(level, outcome.text(), **outcome.facts())
        return outcome

    @contextmanager
    def _tolerating(self, what: str) -> Iterator[None]:
        """By now the plan stands or has failed, and no report of it changes that."""
        try:
            yield
        except Exception as error:
            self._log.warn(f"could not {what}: {error}")


def _message(error: BaseException) -> str:
    text = str(error) if isinstance(error, ErpplanError | Terminated) else f"unexpected {type(error).__name__}: {error}"
    lines = redact(text).splitlines()
    more = [f"and {len(lines) - _MOST_ERROR_LINES:,} more lines"] if len(lines) > _MOST_ERROR_LINES else []
    return "\n".join(lines[:_MOST_ERROR_LINES] + more)


def preview(completed: Completed, unsent: Sequence[str]) -> Iterator[str]:
    """What a dry run prints."""
    changes, result = completed.changes, completed.result
    internal = internal_lines(result.extra_tables, result.site_plans[0].site.tables["items"])
    sources = internal["from_site"].mask(internal["kind"] == MAKE, MAKE)
    lines = pd.concat([result.lines, internal.assign(supplier=sources)])
    yield f"{completed.run.job}: dry run, nothing written" + ("" if changes is None else f"; it would make {changes}")
    added = lines if changes is None else lines[lines["order_id"].isin(changes.added)]
    for line in added.to_dict("records"):
        what = f"{decimal_text(line['quantity'])} {line['unit']}".rstrip() + f" x {line['item']}"
        yield f"  add        {line['order_id']}  {line['supplier']}  {line['delivery_date']:%Y-%m-%d}  {what}"
    if changes is not None:
        yield from (f"  supersede  {order}" for order in changes.superseded)
        yield from (f"  release    {order}" for order in changes.released)
        yield from (f"  send       {order}" for order in unsent if order not in changes.released)
