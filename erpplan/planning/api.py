"""Planning from a program."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from erpplan.core.errors import InputError
from erpplan.core.location import Location
from erpplan.core.request import Request
from erpplan.core.result import Result
from erpplan.planning.pipeline import plan_case
from erpplan.planning.reading import case_from, read_case
from erpplan.plugin_api.forecaster import Forecaster
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.solver import Solver
from erpplan.plugin_api.sources import read_given
from erpplan.solving.progress import Progress
from erpplan.solving.setup import choose_solver
from erpplan.tables.mapping import load_mapping


def plan(
    source: str | os.PathLike[str] | Mapping[str, pd.DataFrame],
    *,
    problem: str | None = None,
    solver: str | Solver = "auto",
    options: Mapping[str, object] | None = None,
    settings: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    mapping: str | os.PathLike[str] | None = None,
    sites: Sequence[str] | None = None,
    seeds: int | None = None,
    cluster: str | None = None,
    forecaster: str | Forecaster | None = None,
) -> Result:
    """Plan from DataFrames by table name, or from any source that the command reads. Nothing is written or printed.

    `solver` is an installed solver's name, or a `Solver` that need not be installed. So is `forecaster`, which
    overrides the setting.
    Where some of several sites fail, the result is that of the others, and `failed_sites` says why.
    """
    registry = installed() if isinstance(solver, str) else installed().with_solver(solver)
    name = solver if isinstance(solver, str) else solver.name
    if forecaster is not None:
        registry = registry if isinstance(forecaster, str) else registry.with_forecaster(forecaster)
        settings = {**(settings or {}), "forecaster": forecaster if isinstance(forecaster, str) else forecaster.name}
    request = Request(problem, name, options or {}, settings or {}, time_limit, iterations, seed, workers)
    request = replace(request, sites=sites, seeds=seeds, cluster=cluster)
    if isinstance(source, Mapping):
        _check_frames(source)
    chosen, _ = choose_solver(registry, request)
    rules = load_mapping(None if mapping is None else Path(mapping))
    if isinstance(source, Mapping):
        rules = rules.overridden(request.settings)
        case = case_from(read_given(source, rules), replace(request, settings=rules.settings), chosen.handles)
    else:
        case = read_case(registry, Location.of(source), rules, request)
    return plan_case(registry, request, case, Progress())


def _check_frames(tables: Mapping[str, object]) -> None:
    for name, frame in tables.items():
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"the table {name} must be a DataFrame, not {type(frame).__name__}")
