"""Writes a demo company into a folder, and says what to try next."""

import json
from datetime import date
from importlib import import_module
from pathlib import Path

from erpplan.core.errors import AccessError, InputError, writing_to
from erpplan.core.location import Location
from erpplan.core.request import Request
from erpplan.planning.job import Job
from erpplan.problems.choice import PROBLEMS
from erpplan.tables import SourceMapping

MARKER = ".erpplan-demo"
JOB_NAME = "demo"
DEMOS = {**{name: name for name in PROBLEMS}, "history": "replenishment", "network": "replenishment"}
"""Each with the problem that it poses."""


def set_up(problem: str, solver: str, time_limit: float | None, folder: Path) -> tuple[Location, Job]:
    """Write the company as CSV files. Returns them, and the job on the database that they are to be copied into."""
    if time_limit is None:
        # That run ends sooner, on proving its gap; the others may prove none, and would take all their time.
        time_limit = 10 if problem in ("replenishment", "network") and solver == "auto" else 2
    if problem not in DEMOS:
        raise InputError(f"there is no demo {problem!r}; choose one of {', '.join(DEMOS)}")
    request = Request(DEMOS[problem], solver, time_limit=time_limit, frontier=problem == "budget")
    if folder.is_dir() and any(folder.iterdir()) and not (folder / MARKER).exists():
        raise InputError(f"{folder} holds other files; choose an empty folder with --dir")
    try:
        (folder / "tables").mkdir(parents=True, exist_ok=True)
        (folder / MARKER).touch()
        for name, frame in import_module(f"erpplan.devkit.demo.{problem}").tables(date.today()).items():
            frame.to_csv(folder / "tables" / f"{name}.csv", index=False)
    except OSError as error:
        raise AccessError(f"cannot write to {folder}: {error.strerror}; choose a folder with --dir") from error
    database = Location(f"sqlite:///{(folder / 'erp.db').as_posix()}")
    return Location(str(folder / "tables")), Job(database, request, SourceMapping(), folder / "plan", database)


def write_config(job: Job) -> Path:
    """The same job for `erpplan run` and `erpplan serve`, beside its database. One that is there is the user's."""
    assert job.out is not None
    path, request, database = job.out.parent / f"{JOB_NAME}.toml", job.request, "sqlite:///erp.db"
    keys = {"source": database, "target": database, "out": job.out.name, "problem": request.problem}
    given = keys | {"solver": request.solver, "time_limit": request.time_limit}
    if not path.exists():
        with writing_to(path):
            path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in given.items()))
    return path


def next_steps(job: Job) -> str:
    assert job.out is not None
    return (
        f"Next:\n  open {job.out / 'report.html'}\n"
        "  erpplan demo --serve, to approve and send the orders in a browser\n"
        f"  erpplan orders approve {job.target} ORDER_ID\n"
        f"  erpplan plan {job.source} --write {job.target}\n"
        f"  edit the files in {job.out.parent / 'tables'}, then: erpplan plan {job.out.parent / 'tables'}"
    )
