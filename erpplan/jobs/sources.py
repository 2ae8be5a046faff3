"""For whoever prepares a source: a template to fill in, and a check that finds all that would stop a run."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from erpplan.core.errors import Fault, InputError
from erpplan.core.location import Location
from erpplan.core.request import Request
from erpplan.planning.building import build_sites
from erpplan.planning.forecasting import without_forecasts
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import Registry
from erpplan.plugin_api.sources import read_source
from erpplan.problems.choice import PROBLEMS, known_problem, problems_in
from erpplan.tables import TABLES, SourceMapping
from erpplan.tables.case import Case
from erpplan.tables.template import first_tables, template_notes, template_tables
from erpplan.tables.unread import understanding


def check_source(
    registry: Registry, location: Location, mapping: SourceMapping, request: Request, show: Callable[[str], None]
) -> tuple[list[Case], list[str]]:
    """A case for the problem asked for, or for each that the tables pose, and the warnings.

    First `show` is told how each table was understood, which may be the cause of the faults.
    """
    mapping = mapping.overridden(request.settings)
    request = replace(request, settings=mapping.settings)
    raw = read_source(registry, location, mapping, request.settings)
    for name, frame in raw.items():
        for line in understanding(name, frame):
            show(line)
    cases: list[Case] = []
    faults: list[Fault] = []
    warnings: list[str] = []
    for problem in [request.problem] if request.problem else problems_in(raw):
        try:
            case = without_forecasts(registry, case_from(raw, replace(request, problem=problem)))
            sites = build_sites(case).values()
            for site in sites:
                site.problem.plain_rule()  # material that only the limits put out of reach shows here
        except InputError as error:
            faults += error.faults
        else:
            cases.append(case)
            warnings += [*case.tables.warnings, *(text for site in sites for text in site.warnings)]
    if faults:
        raise InputError(dict.fromkeys(faults))
    return cases, list(dict.fromkeys(warnings))


def write_template(
    registry: Registry, location: Location, problem: str | None, *, with_examples: bool, every_table: bool
) -> int:
    """The few tables with which a problem starts, or all that it reads. Returns how many there are."""
    chosen = known_problem(problem or "replenishment")
    names = first_tables(chosen) if not every_table else PROBLEMS[chosen].tables if problem else tuple(TABLES)
    write = registry.adapter(location).hook("erpplan_write_template")
    if write is None:
        raise InputError(f"cannot write a template to {location}; name an .xlsx file or a folder")
    tables = template_tables(names, chosen if with_examples else None, date.today())
    write(location=location, tables=tables, notes=template_notes(names))
    return len(names)
