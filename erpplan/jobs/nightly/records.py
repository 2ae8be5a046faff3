"""Where a job's runs are recorded: in its target, or in the state folder if the target cannot take them."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import date
from pathlib import Path

from erpplan.core.errors import AccessError, ErpplanError
from erpplan.core.location import Location
from erpplan.orders import OrderBook, Run
from erpplan.plugin_api.registry import Registry
from erpplan.tables import SourceMapping

_RUNS_SEARCHED = 400  # over a year of nights, so that a long run of failures does not switch the guards off


class RunRecords:
    def __init__(self, registry: Registry, job: str, target: Location | None, state: Path) -> None:
        self._registry, self._job, self._target = registry, job, target
        self._file = state / f"{job}.runs.db"

    def recent(self, limit: int) -> list[Run]:
        """Newest first."""
        runs = {run.run_id: run for run in self._local_runs(limit)}
        if book := self._target_book():
            with book as opened:
                runs |= {run.run_id: run for run in opened.runs(limit, self._job)}
        return sorted(runs.values(), key=lambda run: run.run_id, reverse=True)[:limit]

    def good_runs(self) -> list[Run]:
        return [run for run in self.recent(_RUNS_SEARCHED) if run.status == "done"]

    def unsent(self, mapping: SourceMapping) -> list[str]:
        """The approved orders that a run would hand to the ERP."""
        if book := self._target_book(mapping):
            with book as opened:
                return opened.unsent(kinds=opened.erp.sent_kinds)["order_id"].tolist() if opened.erp else []
        return []

    def note_done(self, run: Run) -> None:
        """A target with an order book has stored the run with its plan. It now gets the runs that it missed."""
        book = self._target_book()
        if book is None:
            self._note_locally(run)
        elif self._file.exists():
            with book as opened, opened.storage.writing():
                known = {each.run_id for each in opened.runs(job=self._job)}
                opened.storage.add_runs([each for each in self._local_runs(None) if each.run_id not in known])
            self._file.unlink()

    def prune(self, before: date) -> None:
        """Superseded orders, which would otherwise pile up night after night."""
        if book := self._target_book():
            with book as opened:
                opened.prune(before)

    def note_failed(self, run: Run, warn: Callable[[str], None]) -> None:
        try:
            if book := self._target_book():
                with book as opened:
                    # A mistyped SQLite path that is both source and target must not become a database.
                    if run.source != str(self._target) or opened.runs(1):
                        return opened.record(run)
        except ErpplanError:
            warn(f"the target cannot take the record of this run now, so it waits in {self._file}")
        return self._note_locally(run)

    def _local_runs(self, limit: int | None) -> list[Run]:
        if not self._file.exists():
            return []
        with self._local_book() as book:
            return book.runs(limit)

    def _note_locally(self, run: Run) -> None:
        with self._local_book() as book:
            book.record(run)

    def _target_book(self, mapping: SourceMapping | None = None) -> AbstractContextManager[OrderBook] | None:
        return None if self._target is None else self._book(self._target, mapping)

    def _local_book(self) -> AbstractContextManager[OrderBook]:
        book = self._book(Location(f"sqlite:///{self._file}"))
        if book is None:
            raise AccessError(f"no plugin can keep the record of runs in {self._file}")
        return book

    def _book(
        self, location: Location, mapping: SourceMapping | None = None
    ) -> AbstractContextManager[OrderBook] | None:
        opener = self._registry.adapter(location).hook("erpplan_open_order_book")
        return opener(location=location, mapping=mapping or SourceMapping()) if opener else None
