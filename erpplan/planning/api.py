"""Planning from a program."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from erpplan.location import Location
from erpplan.planning.planner import Planner
from erpplan.planning.reading import case_from, read_case
from erpplan.planning.request import Request
from erpplan.planning.result import Result
from erpplan.registry import installed
from erpplan.solving.progress import Progress
from erpplan.tables.mapping import load_mapping


def plan(
    source: str | os.PathLike[str] | Mapping[str, pd.DataFrame],
    *,
    problem: str | None = None,
    solver: str = "auto",
    options: Mapping[str, object] | None = None,
    settings: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    mapping: str | os.PathLike[str] | None = None,
) -> Result:
    """Plan from DataFrames by table name, or from any source that the command reads. Nothing is written."""
    registry = installed()
    request = Request(problem, solver, options or {}, settings or {}, time_limit, iterations, seed, workers)
    planner = Planner(registry, request, Progress())
    if isinstance(source, Mapping):
        return planner.plan(case_from(source, request, registry.solver(solver).handles))
    rules = load_mapping(None if mapping is None else Path(mapping))
    return planner.plan(read_case(registry, Location.of(source), rules, request))
