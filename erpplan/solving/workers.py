"""Where errands run: an executor, and how many it takes at once."""

from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager

from erpplan.solving.errand import Ending, Errand, Listener, attend


class Workers:
    """This machine's cores. A cluster overrides what differs."""

    share_memory = True
    """Whether one solver can use several seats, as threads. If not, only parts and seeds can."""

    def __init__(self, executor: Executor, seats: int) -> None:
        self.executor, self._seats = executor, seats

    @property
    def seats(self) -> int:
        return self._seats

    def send(self, errand: Errand, listener: Listener) -> Ending:
        return self.submit(errand, listener).result()

    def submit(self, errand: Errand, listener: Listener) -> Future[Ending]:
        return self.executor.submit(attend, errand, listener)


@contextmanager
def local_workers(cores: int) -> Iterator[Workers]:
    """Each thread only attends a solver's process, which does the work."""
    with ThreadPoolExecutor(cores, "erpplan worker") as executor:
        yield Workers(executor, cores)
