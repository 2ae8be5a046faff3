"""Stops a run whose input looks broken, before it writes anything."""

from collections.abc import Mapping, Sequence

from erpplan.errors import Fault, InputError
from erpplan.nightly.config import Guards
from erpplan.orders import Run

RUNS_COMPARED = 7
"""Spend falls to nothing on the night after buyers approve a plan, so one night is no measure of it."""
_WAY_OUT = "nothing was written; if this is right, run once with --force"


def check_rows(guards: Guards, counts: Mapping[str, int], earlier: Sequence[Run]) -> None:
    """`earlier` are the job's good runs, newest first."""
    faults = []
    for table, before in earlier[0].row_counts.items() if earlier else ():
        count = counts.get(table, 0)
        watched = before >= guards.min_rows and table not in guards.ignore_tables
        if watched and before - count > guards.max_shrink * before:
            shrunk = f"shrunk from {before:,} rows to {count:,} since the last good run"
            faults.append(Fault(f"{shrunk}, past guards.max_shrink of {guards.max_shrink:.0%}; {_WAY_OUT}", table))
    if faults:
        raise InputError(faults)


def check_spend(guards: Guards, run: Run, earlier: Sequence[Run]) -> None:
    spends = [each.spend or 0.0 for each in earlier[:RUNS_COMPARED] if each.problem == run.problem]
    if not spends or not (any(spends) or guards.min_spend):
        return
    spend, usual = run.spend or 0.0, max(spends)
    if spend > guards.min_spend and spend > usual * (1 + guards.max_spend_rise):
        raise InputError(
            f"spend has jumped to {spend:,.2f} from at most {usual:,.2f} in recent runs,"
            f" past guards.max_spend_rise of {guards.max_spend_rise:.0%}; {_WAY_OUT}"
        )
