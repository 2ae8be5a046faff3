"""Stops a run whose input looks broken, before it writes anything."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from erpplan.core.errors import Fault, InputError
from erpplan.jobs.nightly.config import Guards
from erpplan.orders import Run
from erpplan.planning.input_values import MADE, SUMMARY_KEY, Values, input_values
from erpplan.tables.case import Case
from erpplan.tables.plan_rows import NO_DATE

RUNS_COMPARED = 7
"""Spend falls to nothing on the night after buyers approve a plan, so one night is no measure of it."""
_VALUED = ("demand", "stock", "offers", "history", "forecast")
_WAY_OUT = "its plan was not written; if this is right, run once with --force"


def check_rows(guards: Guards, case: Case, chosen: Collection[str] | None, earlier: Sequence[Run]) -> Case:
    """The case, in which each site whose tables have shrunk has failed. `earlier` are the good runs, newest first."""
    if not earlier:
        return case
    before, now = _when_last_planned(earlier), case.rows_by_site()
    tonight = _Tonight(guards, case, input_values(case.tables))
    by_site = len({*before, *now}) > 1
    shrunk = {site: tonight.faults(*then, now.get(site, {}), site) for site, then in before.items() if by_site}
    # A table that has shrunk at some sites is still good for the others.
    blamed = {fault.table for faults in shrunk.values() for fault in faults}
    whole = {table: count for table, count in earlier[0].row_counts.items() if table not in blamed}
    if faults := tonight.faults(earlier[0], whole, case.row_counts, None):
        raise InputError(faults)
    watched = shrunk.keys() if chosen is None else shrunk.keys() & chosen
    return case.failing({site: InputError(shrunk[site]) for site in watched if shrunk[site]})


def _when_last_planned(earlier: Sequence[Run]) -> dict[str, tuple[Run, Mapping[str, int]]]:
    """The run and the rows, for the sites of the last run. One that failed there is held to its last good night."""
    sites = {each["site"] for each in earlier[0].summary.get("sites", ())}
    found: dict[str, tuple[Run, Mapping[str, int]]] = {}
    for run in reversed(earlier):
        found |= {each["site"]: (run, each["rows"]) for each in run.summary.get("sites", ()) if "rows" in each}
    return {site: then for site, then in found.items() if site in sites}


@dataclass(frozen=True)
class _Tonight:
    guards: Guards
    case: Case
    values: Values

    def faults(self, run: Run, before: Mapping[str, int], now: Mapping[str, int], site: str | None) -> list[Fault]:
        """Against that run and its rows, at one site or, with None, in the whole source."""
        then, faults = run.summary.get(SUMMARY_KEY, {}), []
        for table, was in before.items():
            if table not in self.guards.ignore_tables and (
                text := self._loss(table, was, now.get(table, 0), then, site)
            ):
                faults.append(Fault(f"{text}; {_WAY_OUT}", table))
        return faults

    def _loss(self, table: str, was: int, count: int, then: Values, site: str | None) -> str:
        guards, today = self.guards, self.case.tables.settings.as_of.isoformat()
        rows, value = _sums(then, table, site)
        due_rows, due_value = _sums(then, table, site, self._rolled_off(then) if table == "history" else today)
        if table == "stock":  # what has gone into made items, or has left with the demand that fell due or was sold
            due_value += max(_sums(self.values, MADE, site)[1] - _sums(then, MADE, site)[1], 0)
            due_value += max(_sums(then, "demand", site, today)[1] - self._overdue(site), self._sold(then, site), 0)
            due_value += self._shipped(then, site)
            due_rows = max(due_rows, rows * min(due_value / value, 1) if value else rows)
        limit = f"since the last good run, past guards.max_shrink of {guards.max_shrink:.0%}"
        if was >= guards.min_rows and was - due_rows - count > guards.max_shrink * was:
            return f"shrunk from {was:,} rows to {count:,} {limit}"
        if table not in _VALUED or guards.max_shrink == 1 or (table == "offers" and site is not None):
            return ""
        expected, left = value - due_value, _sums(self.values, table, site)[1]
        # Rows that are skipped, or that have failed their site, are missing from the values but not from the source.
        is_whole = not self.case.tables.skipped and (site is not None or not self.case.failed_sites)
        if not count and (expected > 1e-6 if then else was) and (is_whole or site is None):
            return f"has emptied: the last good run had {was:,} row{'' if was == 1 else 's'}"
        if is_whole and expected - left > guards.max_shrink * (value if table == "stock" else expected) > 1e-6:
            return f"has shrunk in value from {value:,.2f} to {left:,.2f} {limit}"
        return ""

    def _rolled_off(self, then: Values) -> str:
        """The last day that a rolling window may have dropped: it loses as many days as it has gained."""
        before, now = _history_days(then), _history_days(self.values)
        if not (before and now):
            return ""
        return (min(before) + (max(now) - max(before)) - timedelta(1)).isoformat()

    def _sold(self, then: Values, site: str | None) -> float:
        """The value that history has gained since then, counting from its last day, which may have grown."""
        if not (before := _history_days(then)):
            return 0
        eve = (max(before) - timedelta(1)).isoformat()
        was, now = (
            _sums(each, "history", site)[1] - _sums(each, "history", site, eve)[1] for each in (then, self.values)
        )
        return now - was

    def _shipped(self, then: Values, site: str | None) -> float:
        """What the sites that it supplies have gained in stock and open orders; for the whole source, the latter."""
        lanes, tables = self.case.tables["lanes"], ("open_orders",) if site is None else ("stock", "open_orders")
        supplied = set(lanes["to_site"] if site is None else lanes["to_site"][lanes["from_site"] == site])
        gains = (sum(_sums(self.values, name, to)[1] - _sums(then, name, to)[1] for name in tables) for to in supplied)
        return sum(max(gain, 0) for gain in gains)

    def _overdue(self, site: str | None) -> float:
        return _sums(self.values, "demand", site, self.case.tables.settings.as_of.isoformat())[1]


def _history_days(values: Values) -> list[date]:
    return [date.fromisoformat(day) for own in values.get("history", {}).values() for day in own if day != NO_DATE]


def _sums(values: Values, table: str, site: str | None, due_by: str = NO_DATE) -> tuple[float, float]:
    """The rows and their value; with `due_by`, of those dated up to that day."""
    sites = values.get(table, {})
    dated = [each for name, own in sites.items() if site in (None, name) for day, each in own.items() if day <= due_by]
    return sum(rows for rows, _ in dated), sum(value for _, value in dated)


def check_spend(guards: Guards, run: Run, earlier: Sequence[Run]) -> None:
    """Over the sites that tonight's run and earlier ones have both planned, so that a site's return is no jump."""
    before: dict[str, list[float]] = {}
    for each in earlier:
        for site, amount in _spend_by_site(each).items() if each.problem == run.problem else ():
            before.setdefault(site, []).append(amount)
    tonight = {site: amount for site, amount in _spend_by_site(run).items() if site in before}
    spend, usual = sum(tonight.values()), sum(max(before[site][:RUNS_COMPARED]) for site in tonight)
    if not (usual or guards.min_spend):
        return
    if spend > guards.min_spend and spend > usual * (1 + guards.max_spend_rise):
        raise InputError(
            f"spend has jumped to {spend:,.2f} from at most {usual:,.2f} in recent runs,"
            f" past guards.max_spend_rise of {guards.max_spend_rise:.0%}; {_WAY_OUT}"
        )


def _spend_by_site(run: Run) -> dict[str, float]:
    if "sites" not in run.summary:
        return {"": run.spend or 0.0}
    return {each["site"]: each["spend"] for each in run.summary["sites"] if "spend" in each}
