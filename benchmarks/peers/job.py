"""What a peer is given, and how it hands in what it finds."""

import math
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

PROVEN, UNPROVEN = 0, 10
"""A peer's exit statuses."""
OVERRUN_SECONDS = 2
"""How long after its limit a peer is killed: HiGHS does not look at the clock while it presolves."""


@dataclass(frozen=True)
class Job:
    problem: Any
    start: Any
    """The plain rule's plan."""
    limit: float
    gap: float
    cores: int
    spent: float = 0.0
    """Seconds of the limit that went into making `problem` and `start`."""


class Entry(NamedTuple):
    seconds: float
    plan: Any = None
    bound: float | None = None


class Log:
    """The peer's clock. Findings leave the process at once, so that they count even if it is killed."""

    def __init__(self, job: Job, write: Callable[[Entry], object]) -> None:
        self._limit, self._write, self._bound = job.limit, write, -math.inf
        self._zero = time.monotonic() - job.spent

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._zero

    @property
    def time_left(self) -> float:
        return max(0.0, self._limit - self.elapsed)

    def plan(self, plan: Any) -> None:
        self._write(Entry(self.elapsed, plan=plan))

    def bound(self, bound: float) -> None:
        """A peer's last bound counts. One that maximises hands in only one."""
        if self._bound < bound < math.inf:
            self._bound = bound
            self._write(Entry(self.elapsed, bound=bound))

    def withdraw_bounds(self) -> None:
        self._bound = -math.inf
        self.bound(0)

    def end(self) -> None:
        self._write(Entry(self.elapsed))


def entries_in(path: Path) -> Iterator[Entry]:
    """The last entry of a killed peer may be cut short."""
    with suppress(FileNotFoundError, EOFError, pickle.UnpicklingError), path.open("rb") as file:
        while True:
            yield pickle.load(file)
