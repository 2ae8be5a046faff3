"""Replays each site in turn, under the rule and under erpplan."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from erpplan.core.errors import Fault, InputError
from erpplan.core.location import Location
from erpplan.core.request import Request
from erpplan.core.site_log import SiteLog, sites_label
from erpplan.core.wording import counted
from erpplan.jobs.replay.accounts import Accounts, mean_premium, priced
from erpplan.jobs.replay.past import Past
from erpplan.jobs.replay.planner import Planner
from erpplan.jobs.replay.result import Replay
from erpplan.jobs.replay.rule import ReorderPoint
from erpplan.jobs.replay.selection import selected
from erpplan.jobs.replay.simulation import Opening, simulate
from erpplan.jobs.replay.timeline import NO_HISTORY, Timeline
from erpplan.planning.reading import read_case
from erpplan.plugin_api.registry import Registry
from erpplan.solving.progress import Progress
from erpplan.tables import SourceMapping
from erpplan.tables.case import Case
from erpplan.tables.sites import at_each
from erpplan.tables.successors import with_history_passed_on

SAFETY_FACTORS = (*(quarters / 4 for quarters in range(-2, 13)), 3.5, 4.0, 5.0, 6.5, 8.0)
"""At which the textbook's rule is played for the curve of stock against service."""
GAP = 0.001
"""Unless --set gives one. Only a plan's first days are carried out, so a closer proof gains little."""
LEAST_SECONDS, SECONDS_FOR_AN_ITEM = 2.0, 0.002
"""The default time limit of one plan."""
_NO_DEMAND = Fault("the table is missing", "demand")


@dataclass(frozen=True)
class Scope:
    """The flags that `erpplan replay` does not share with `erpplan plan`."""

    start: date
    last: date | None = None
    every: int | None = None
    """Days from one review to the next."""
    most_items: int | None = None
    """At each site."""
    levels: Sequence[float] = ()
    """Further service levels at which erpplan is played."""
    use_stock: bool = False
    """The tables' stock and open orders are those of `start`."""

    def __post_init__(self) -> None:
        for level in self.levels:
            if not 0 < level < 1:
                raise InputError(f"--level takes a share between 0 and 1, such as 0.95, not {level:g}")


def read_past(registry: Registry, source: Location, mapping: SourceMapping, request: Request) -> Case:
    """A source with neither history nor demand lacks, for a replay, the history."""
    try:
        return read_case(registry, source, mapping, request)
    except InputError as error:
        raise InputError(NO_HISTORY if fault == _NO_DEMAND else fault for fault in error.faults) from None


def replay(registry: Registry, request: Request, case: Case, scope: Scope, progress: Progress) -> Replay:
    started = time.monotonic()
    if case.failed_sites:
        raise SiteLog(progress.warn, case.sites, case.failed_sites).as_one_error()
    timeline = Timeline.of(case.tables, scope.start, scope.last, scope.every)
    for text in case.tables.warnings:
        progress.warn(text)
    pasts, notes = _pasts(case, request, scope, timeline)
    sides: dict[tuple[str, float | None], list[Accounts]] = defaultdict(list)
    items, warnings = [], dict[str, str]()
    for past in pasts:
        progress.stage("working out the rule")
        rule, own = ReorderPoint(past), _with_time_limit(request, past)
        opening = Opening.from_tables(past) if scope.use_stock else rule.opening()
        planners = {level: Planner(registry, own, past, progress, level) for level in (None, *scope.levels)}
        theirs, ours = simulate(past, opening, rule.present), simulate(past, opening, planners[None])
        premium = mean_premium(past, theirs, ours)
        sides["rule", None].append(priced(past, theirs, premium))
        for level, planner in planners.items():
            sides["erpplan", level].append(priced(past, simulate(past, opening, planner) if level else ours, premium))
            warnings = planner.warnings | warnings
        progress.stage("playing the rule at other levels")
        for factor in SAFETY_FACTORS:
            sides["rule", factor].append(priced(past, simulate(past, opening, rule.textbook(factor)), premium))
        has_cost = ~np.isnan(past.column("shortage_cost"))
        items.append(past.names.assign(site=past.site, own_rule=rule.is_own, has_shortage_cost=has_cost))
    for text in warnings.values():
        progress.warn(text)
    totals = {key: Accounts.of_sites(each) for key, each in sides.items()}
    return Replay(
        timeline=timeline,
        currency=case.tables.settings.currency,
        solver=request.solver,
        items=pd.concat(items, ignore_index=True),
        rule=totals["rule", None],
        erpplan=totals["erpplan", None],
        rule_curve={factor: totals["rule", factor] for factor in SAFETY_FACTORS},
        erpplan_curve={level: totals["erpplan", level] for level in sorted(scope.levels)},
        notes=(*notes, *_doubts(pasts, scope)),
        warnings=(*case.tables.warnings, *warnings.values()),
        seconds=time.monotonic() - started,
    )


def _pasts(case: Case, request: Request, scope: Scope, timeline: Timeline) -> tuple[list[Past], list[str]]:
    """The sites that have something to replay, and what is left out."""
    settings, pasts, said = case.tables.settings, [], defaultdict[str, list[str]](list)
    if "gap" not in request.settings:
        settings = settings.model_copy(update={"gap": max(settings.gap, GAP)})
    if case.tables.has_rows("lanes"):
        said["Lanes are not replayed: each site buys for its own sales, on the offers that hold there."] += case.sites
    for site, whole in at_each(with_history_passed_on(replace(case.tables, settings=settings)), case.sites):
        tables, notes = selected(whole, timeline.starts[0], scope.most_items)
        if tables.has_rows("items"):
            pasts.append(Past(site, tables, timeline))
        for note in notes:
            said[note].append(site)
    notes = [note if len(at) == len(case.sites) else f"At {sites_label(at)}: {note}" for note, at in said.items()]
    if not pasts:
        raise InputError(
            " ".join(["there is nothing to replay: no active item has both a history and an offer.", *notes])
        )
    if all((past.reach >= timeline.days).all() for past in pasts):
        raise InputError(f"no order could arrive within the {counted(timeline.days, 'day')} replayed; start sooner")
    return pasts, notes


def _with_time_limit(request: Request, past: Past) -> Request:
    if request.time_limit is not None or request.iterations:
        return request
    return replace(request, time_limit=max(LEAST_SECONDS, SECONDS_FOR_AN_ITEM * past.count))


def _doubts(pasts: Sequence[Past], scope: Scope) -> list[str]:
    timeline = pasts[0].timeline
    notes = [
        "Both sides start with the tables' stock and open orders."
        if scope.use_stock
        else "Both sides start with the rule's usual stock. Today's stock, demand and open orders are not used."
    ]
    out = pd.concat(past.tables["stockouts"] for past in pasts)
    out = out[~((out["valid_from"] >= timeline.starts[-1]) | (out["valid_to"] < timeline.starts[0]))]
    if unknown := len(out.drop_duplicates(["site", "item"])):
        notes.append(f"For {counted(unknown, 'item')} with a stock-out, what was sold then stands for the demand.")
    if late := sum(int((past.reach >= timeline.days).sum()) for past in pasts):
        notes.append(f"Not scored, since no order could arrive in time: {counted(late, 'item')}.")
    return notes
