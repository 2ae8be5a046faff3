"""A whole run with its I/O: what `erpplan plan` does."""

from dataclasses import dataclass
from pathlib import Path

from erpplan.location import Location
from erpplan.planning.outputs import write_outputs
from erpplan.planning.planner import Planner
from erpplan.planning.reading import read_case
from erpplan.planning.request import Request
from erpplan.planning.result import Result
from erpplan.registry import Registry
from erpplan.solving.progress import Progress
from erpplan.tables import SourceMapping


@dataclass(frozen=True)
class Job:
    source: Location
    request: Request
    mapping: SourceMapping
    out: Path | None = None
    target: Location | None = None
    raw_csv: bool = False


def run_job(registry: Registry, job: Job, progress: Progress) -> Result:
    planner = Planner(registry, job.request, progress)
    progress.stage(f"reading {job.source}")
    result = planner.plan(read_case(registry, job.source, job.mapping, job.request))
    if job.out is not None:
        write_outputs(result, job.out, raw_csv=job.raw_csv)
    return result
