"""Sets a demo company up in SQLite, plans it, and shows the orders."""

from datetime import date
from importlib import import_module
from pathlib import Path

from erpplan.errors import AccessError, InputError
from erpplan.location import Location
from erpplan.planning.job import Job
from erpplan.planning.request import Request
from erpplan.problems.kinds import PROBLEMS
from erpplan.registry import Registry
from erpplan.syncing.sync import sync
from erpplan.tables import SourceMapping

MARKER = ".erpplan-demo"


def set_up(registry: Registry, request: Request, folder: Path) -> Job:
    """Write the company as CSV files and copy them into a database. Orders from an earlier demo stay."""
    if request.problem not in PROBLEMS:
        raise InputError(f"there is no demo {request.problem!r}; choose one of {', '.join(PROBLEMS)}")
    if folder.is_dir() and any(folder.iterdir()) and not (folder / MARKER).exists():
        raise InputError(f"{folder} holds other files; choose an empty folder with --dir")
    try:
        (folder / "tables").mkdir(parents=True, exist_ok=True)
        (folder / MARKER).touch()
        for name, frame in import_module(f"erpplan.demo.{request.problem}").tables(date.today()).items():
            frame.to_csv(folder / "tables" / f"{name}.csv", index=False)
    except OSError as error:
        raise AccessError(f"cannot write to {folder}: {error.strerror}; choose a folder with --dir") from error
    database = Location(f"sqlite:///{(folder / 'erp.db').as_posix()}")
    sync(registry, Location(str(folder / "tables")), database, only="tables")
    return Job(database, request, SourceMapping(), out=folder / "plan", target=database)


def next_steps(job: Job) -> str:
    assert job.out is not None
    return "\n".join(
        [
            "Next:",
            f"  open {job.out / 'report.html'}",
            f"  erpplan orders approve {job.target} ORDER_ID",
            f"  erpplan plan {job.source} --write {job.target}",
            f"  edit the files in {job.out.parent / 'tables'}, then: erpplan plan {job.out.parent / 'tables'}",
        ]
    )
