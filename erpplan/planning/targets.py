"""Where a run's plan goes: nowhere, to an adapter that stores it whole, or into an order book."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from datetime import datetime

import pandas as pd

from erpplan.core.errors import InputError
from erpplan.core.request import Request
from erpplan.core.site_log import failure_lines, sites_label
from erpplan.orders import OrderBook, Run
from erpplan.orders.book import RUN_USER
from erpplan.orders.earlier import NO_ORDERS, EarlierOrders, read_earlier_orders
from erpplan.orders.internal import internal_lines
from erpplan.orders.kinds import as_purchases
from erpplan.orders.runs import now
from erpplan.orders.state import BookState
from erpplan.orders.status import LIVE
from erpplan.orders.storing import Changes, overtaken_sites, store_plan
from erpplan.planning.handover import handover_lines, sent_references
from erpplan.planning.input_values import SUMMARY_KEY, input_values
from erpplan.planning.job import Completed, Job
from erpplan.planning.notes import notes_of
from erpplan.plugin_api.registry import Registry
from erpplan.problems.site import SitePlan
from erpplan.reporting.html.overview import overview_notes
from erpplan.reporting.result import ExplainedResult
from erpplan.solving.progress import Progress
from erpplan.tables.case import Case
from erpplan.tables.plan_rows import BOOK_LINE_COLUMNS, ORDER_KINDS, joined

REPLAN_SHARES = (1 / 2, 1 / 4, 1 / 8)
"""Of the time limit, for each attempt after a buyer has overtaken the plan: together less than one more limit."""
LAST_ATTEMPT_SECONDS = 2.0
"""Short, because buyers' commands wait for it."""

Attempt = tuple[Request, AbstractContextManager[object]]
"""What to solve for, and the transaction to do it in."""


class Target:
    """Remembers no orders. `write` is the adapter's hook, if the job has a target."""

    def __init__(
        self, job: Job, progress: Progress, started: datetime, write: Callable[..., object] | None = None
    ) -> None:
        self._job, self._progress, self._write, self._started = job, progress, write, started

    def attempts(self) -> Iterator[Attempt]:
        """The next is taken only if a buyer overtakes the plan of the one before."""
        yield self._job.request, nullcontext()

    def earlier_orders(self, case: Case) -> EarlierOrders:
        return NO_ORDERS

    def settled_plans(self, earlier: EarlierOrders) -> list[SitePlan]:
        """The last attempt's plans of the sites at which no buyer has decided anything since."""
        return []

    def completed(self, case: Case, earlier: EarlierOrders, result: ExplainedResult) -> Completed:
        """The run as it will be recorded."""
        summary = result.summary()
        if self._job.name:
            summary[SUMMARY_KEY] = input_values(case.tables)
        run = Run(
            status="done",
            started_at=self._started,
            job=self._job.name,
            problem=result.problem,
            solver=result.solver,
            source=str(self._job.source),
            as_of=result.as_of,
            cost=result.cost.total,
            spend=float(result.lines["spend"].sum()),
            currency=result.currency,
            orders=summary["orders"],
            row_counts=case.row_counts,
            summary=summary,
            error="\n".join(failure_lines(result.failed_sites)),
        )
        return Completed(result, run)

    def write(self, case: Case, earlier: EarlierOrders, done: Completed) -> Completed:
        """Store the plan, all or none."""
        job = self._job
        if self._write:
            self._progress.stage(f"writing to {job.target}")
            self._write(location=job.target, mapping=job.mapping, result=done.result, raw_csv=job.raw_csv)
            if absent := sorted({*done.result.failed_sites, *case.other_sites}):
                self._progress.warn(f"{job.target} holds one run's plan, so it now lacks {sites_label(absent)}")
        return done

    def hand_over(self, done: Completed) -> None:
        """Tell the ERP of the stored plan, and send it the approved orders."""


class BookTarget(Target):
    """Keeps orders from run to run, and buyers may decide on them while the plan is being made."""

    _state: BookState
    """As `earlier_orders` found it, with which each attempt begins."""
    _internal: pd.DataFrame
    """The transfers and make orders of the last `completed` plan, if the book can keep them."""

    def __init__(self, job: Job, progress: Progress, started: datetime, book: OrderBook) -> None:
        super().__init__(job, progress, started)
        self._book, self._attempt = book, 0
        live = book.orders(LIVE, kinds=ORDER_KINDS)  # before the source is read
        self._seen = frozenset(live["order_id"][live["seen_at"].notna()])
        self._sent = sent_references(live)
        self._last: tuple[BookState, ExplainedResult] | None = None

    def attempts(self) -> Iterator[Attempt]:
        request = self._job.request
        yield request, nullcontext()
        for share in REPLAN_SHARES:
            self._attempt += 1
            yield request if request.iterations else replace(request, time_limit=request.seconds * share), nullcontext()
        # Buyers keep deciding faster than plans are made. Inside the transaction, none can.
        yield replace(request, time_limit=min(request.seconds, LAST_ATTEMPT_SECONDS)), self._book.storage.writing()

    def earlier_orders(self, case: Case) -> EarlierOrders:
        self._state, earlier = read_earlier_orders(self._book, case, self._job.name, self._seen)
        return earlier

    def settled_plans(self, earlier: EarlierOrders) -> list[SitePlan]:
        if self._last is None:
            return []
        before, result = self._last
        stale = overtaken_sites(self._lines(result), before, self._state).union(earlier.failed_sites)
        return [plan for plan in result.site_plans if plan.site.name not in stale]

    def completed(self, case: Case, earlier: EarlierOrders, result: ExplainedResult) -> Completed:
        self._last = self._state, result
        internal = result.extra_tables if self._book.storage.internal_orders else {}
        self._internal = internal_lines(internal, case.tables["items"])
        changes = Changes.of(self._state, self._lines(result), result.site_names)
        return replace(super().completed(case, earlier, result), changes=changes)

    def write(self, case: Case, earlier: EarlierOrders, done: Completed) -> Completed:
        self._progress.stage(f"writing to {self._job.target}")
        result, lenient = done.result, self._attempt > 0
        lines = self._lines(result)
        notes = {**notes_of(result, lines), **overview_notes(result)} if self._book.storage.keeps_records else {}
        proposed = joined(BOOK_LINE_COLUMNS, [as_purchases(earlier.proposed), earlier.proposed_internal])
        run, changes = store_plan(
            self._book, self._state, proposed, lines, result, result.site_names, done.run, notes, lenient=lenient
        )
        if not self._book.storage.internal_orders and len(result.make_orders) + len(result.transfer_orders):
            self._progress.warn("the target's adapter keeps only purchases; --out writes transfers and make orders")
        return Completed(result, run, changes)

    def _lines(self, result: ExplainedResult) -> pd.DataFrame:
        return joined(BOOK_LINE_COLUMNS, [as_purchases(result.lines), self._internal])

    def hand_over(self, done: Completed) -> None:
        if erp := self._book.erp:
            erp.plan_stored(done.result, done.run)
            erp.hand_over(self._book)
            for line in handover_lines(self._book.orders(LIVE, kinds=erp.sent_kinds), self._sent):
                self._progress.stage(line)


@contextmanager
def open_target(registry: Registry, job: Job, progress: Progress) -> Iterator[Target]:
    """An order book is locked against other runs, and brought up to date with its ERP, except in a dry run."""
    started, adapter = now(), None if job.target is None else registry.adapter(job.target)
    if adapter is None:
        yield Target(job, progress, started)
    elif opener := adapter.hook("erpplan_open_order_book"):
        with (
            opener(location=job.target, mapping=job.mapping) as opened,
            nullcontext() if job.dry_run else opened.storage.lock(),
        ):
            book = replace(opened, user=RUN_USER)
            book.runs(1)  # an unreachable or newer target fails here, before any work
            if book.erp and not job.dry_run:
                book.erp.follow(book)
            yield BookTarget(job, progress, started, book)
    elif write := adapter.hook("erpplan_write_purchase_orders"):
        yield Target(job, progress, started, write)
    else:
        raise InputError(f"the {adapter.name} adapter cannot write purchase orders to {job.target}")
