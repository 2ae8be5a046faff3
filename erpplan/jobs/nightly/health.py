"""Whether a target's runs show a job that is alive and well."""

from collections.abc import Iterator, Sequence
from contextlib import chdir
from datetime import timedelta
from pathlib import Path

from erpplan.core.location import Location
from erpplan.core.site_log import sites_label
from erpplan.jobs.nightly.config import load_config
from erpplan.jobs.nightly.records import RunRecords
from erpplan.orders import Run, open_order_book
from erpplan.orders.runs import now
from erpplan.plugin_api.registry import allowing

MAX_AGE_HOURS = 26  # as `erpplan status` allows by default
_RUNS_JUDGED = 200  # however few are shown, since several jobs may share the target


def check_health(place: str, job: str | None, limit: int, max_age: timedelta) -> tuple[list[Run], list[str]]:
    """The latest runs, newest first, and what is wrong. A configuration names the jobs that must have run."""
    location = Location(place)
    if location.path is not None and location.path.suffix == ".toml":
        by_job = _runs_by_job(location.path, job, limit)
        runs = sorted((run for runs in by_job.values() for run in runs), key=lambda run: run.run_id, reverse=True)
        return runs[:limit], [text for name, own in by_job.items() for text in alerts_of(name, own, max_age)]
    with open_order_book(location) as book:
        book.storage.require_reachable()
        runs = book.runs(max(limit, _RUNS_JUDGED), job)
    # A job that was retired must not alarm for ever, so of the others only those that ran lately are judged.
    lately = dict.fromkeys(run.job for run in runs if run is runs[0] or now() - run.finished_at <= max_age)
    alerts = [
        text for name in lately or [job or ""] for text in alerts_of(name, [r for r in runs if r.job == name], max_age)
    ]
    return runs[:limit], alerts


def _runs_by_job(path: Path, job: str | None, limit: int) -> dict[str, list[Run]]:
    config = load_config(path, [job] if job else [])
    runs = {}
    with allowing(config.plugins) as registry, chdir(config.folder):
        for name, each in config.jobs.items():
            target = None if each.target is None else Location(each.target, each.timeout)
            runs[name] = RunRecords(registry, name, target, config.state).recent(limit)
    return runs


def alerts_of(job: str, runs: Sequence[Run], max_age: timedelta) -> Iterator[str]:
    of_job = f" of {job}" if job else ""
    if not runs:
        yield f"no run{of_job} is recorded"
    elif runs[0].status == "failed":
        yield f"the last run{of_job} failed: {runs[0].error}"
    elif runs[0].error:
        yield f"in the last run{of_job}, {runs[0].error}"
    elif failed := _failed_earlier(runs):
        yield f"{sites_label(failed)} failed in an earlier run{of_job}, and no run since has chosen it"
    elif (age := now() - runs[0].finished_at) > max_age:
        hour = timedelta(hours=1)
        yield f"the last run{of_job} is too old: {age / hour:.1f} hours, where {max_age / hour:g} are allowed"


def _failed_earlier(runs: Sequence[Run]) -> list[str]:
    passed_over, failed = set(runs[0].summary.get("other_sites", ())), set()
    for run in (run for run in runs[1:] if run.status == "done" and run.problem == runs[0].problem):
        failed |= passed_over.intersection(run.summary.get("failed_sites", ()))
        passed_over.intersection_update(run.summary.get("other_sites", ()))
    return sorted(failed)
