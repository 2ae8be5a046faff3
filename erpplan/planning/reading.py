"""Reads a source through its adapter, and validates what a problem needs of it."""

from collections.abc import Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace

import pandas as pd

from erpplan.errors import Fault, InputError
from erpplan.location import Location
from erpplan.planning.request import Request
from erpplan.problems.kinds import PROBLEMS, choose_problem
from erpplan.registry import Registry
from erpplan.tables import TABLES, SourceMapping, Tables, validate


@dataclass(frozen=True)
class Case:
    """A problem's name with its validated tables."""

    problem: str
    tables: Tables


def read_source(registry: Registry, location: Location, mapping: SourceMapping) -> dict[str, pd.DataFrame]:
    """The source's tables under the product's names, from one snapshot, not yet validated."""
    adapter = registry.adapter(location)
    opener = adapter.hook("erpplan_open_snapshot")
    requests = mapping.requests()
    raw: dict[str, pd.DataFrame] = {}
    with opener(location=location) if opener else nullcontext(location) as snapshot:
        for group in dict.fromkeys(TABLES[request.table].group for request in requests):
            wanted = [request for request in requests if TABLES[request.table].group == group]
            if read := adapter.hook(f"erpplan_read_{group}") or adapter.hook("erpplan_read_tables"):
                raw |= read(snapshot=snapshot, requests=wanted) or {}
    return mapping.apply(raw)


def read_case(registry: Registry, location: Location, mapping: SourceMapping, request: Request) -> Case:
    request = replace(request, settings={**mapping.settings, **request.settings})
    solvable = registry.solver(request.solver).handles
    return case_from(read_source(registry, location, mapping), request, solvable)


def case_from(raw: Mapping[str, pd.DataFrame], request: Request, solvable: Collection[str] = PROBLEMS) -> Case:
    problem = choose_problem(raw, request.problem, solvable)
    reading = PROBLEMS[problem]
    tables = validate(
        {name: frame for name, frame in raw.items() if name in reading.tables or name not in TABLES},
        settings=request.settings,
        required=reading.required,
        skip_bad_rows=request.skip_bad_rows,
    )
    # Demand may run out on a quiet night, but a source with nothing to plan for is a failed export.
    essential = "items" if problem == "replenishment" else reading.subject
    if not tables.has_rows(essential):
        raise InputError([Fault("the table has no rows, so there is nothing to plan", essential)])
    unread = [f"table {name}" for name, frame in raw.items() if name not in reading.tables and not frame.empty]
    for table, column in (name.split(".") for name in reading.unread_columns):
        if tables.has_rows(table) and tables.given[table][column].notna().any():
            unread.append(f"column {table}.{column}")
    warnings = [f"the {problem} problem does not read the {what}" for what in unread]
    return Case(problem, replace(tables, warnings=(*tables.warnings, *warnings)))
