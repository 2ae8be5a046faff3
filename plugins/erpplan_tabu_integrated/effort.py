"""How long a search may go on: a share of the time limit or, for repeatable runs, of the iterations."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from erpplan import SolveContext

WORK_PER_ITERATION = 1_000_000
"""Work is counted in operations timed or lines priced; this much takes a few milliseconds."""
SLICE = 4_000_000
"""The work of one call to a kernel, between two looks at the clock."""


@dataclass
class Effort:
    """Belongs to one thread. It is spent when either `seconds` or `work` is."""

    seconds: float
    work: float
    interrupted: Callable[[], bool]
    whole: "Effort | None" = None

    def __post_init__(self) -> None:
        self._began = time.monotonic()
        self._done = 0.0

    @classmethod
    def of(cls, context: SolveContext) -> "Effort":
        if context.iterations is None:
            return cls(context.time_left, math.inf, context.should_stop)
        return cls(math.inf, context.iterations * WORK_PER_ITERATION, context.should_stop)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.seconds - (time.monotonic() - self._began))

    @property
    def used(self) -> float:
        """From 0 to 1."""
        if self.seconds <= 0 or self.work <= 0 or self.interrupted():
            return 1.0
        return min(1.0, max((time.monotonic() - self._began) / self.seconds, self._done / self.work))

    @property
    def spent(self) -> bool:
        return self.used >= 1

    def share(self, part: float) -> "Effort":
        """That part of what is left. Work charged to it is charged here too."""
        return Effort(part * self.seconds_left, part * (self.work - self._done), self.interrupted, self)

    def at_most(self, work: float) -> "Effort":
        """What is left, but no more work than this."""
        return Effort(self.seconds_left, min(work, self.work - self._done), self.interrupted, self)

    def steps(self, work_each: float) -> int:
        """How many steps to take before looking at the clock again."""
        return max(1, int(min(SLICE, self.work / 20, self.seconds * 5e6) / work_each))

    def charge(self, work: float) -> None:
        self._done += work
        if self.whole:
            self.whole.charge(work)


def on_each_worker(context: SolveContext, work: Callable[[int, Effort, np.random.Generator], None]) -> None:
    """Independent searches side by side; under an iteration limit one after another, so that ties fall alike."""

    def run(worker: int) -> None:
        work(worker, Effort.of(context), np.random.default_rng([context.seed, worker]))

    with ThreadPoolExecutor(context.workers if context.iterations is None else 1) as pool:
        list(pool.map(run, range(context.workers)))
