"""One solver's run on one problem, in a process of its own, on whichever machine the errand is sent to."""

import math
import time
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Protocol

from erpplan.errors import InputError
from erpplan.processes.channel import Message
from erpplan.processes.child import ENDED, Child
from erpplan.processes.memory import MEGABYTE, MemoryWatch
from erpplan.solving import pool
from erpplan.solving.clock import LOADING, Clock
from erpplan.solving.parcel import surroundings

TICK = 0.05
LARGE_PARCEL = 64 * MEGABYTE
"""After such a task the process is ended, so that all its memory is free for the rest of the run."""


@dataclass(frozen=True)
class Errand:
    """All that a worker is told. Its process takes the environment of the machine that it runs on."""

    solver: str
    is_built_in: bool
    parcel: list[bytes]
    """One item, which is taken out once it is sent, since it can be large."""
    seconds: float
    grace: float
    """Seconds past the deadline in which a solver may still hand in its last plan."""


@dataclass(frozen=True)
class Ending:
    failure: str | InputError | None
    seconds_still: float = 0.0
    """Spent loading and compiling, which the time limit does not cover."""
    unheard: tuple[Message, ...] = ()
    """What the solver said that has not reached the host yet."""


class Wish(Enum):
    GO_ON = auto()
    STOP = auto()
    """Hand in the best plan, within the grace."""
    KILL = auto()


class Listener(Protocol):
    def hear(self, kind: str, content: Any) -> None: ...

    def wish(self) -> Wish:
        """Asked after every message, and every tick."""

    def unheard(self) -> tuple[Message, ...]: ...


def attend(errand: Errand, listener: Listener) -> Ending:
    """What every executor runs. It ends the solver's process if the solver does not end by itself."""
    tenant, is_small = "" if errand.is_built_in else errand.solver, len(errand.parcel[0]) < LARGE_PARCEL
    watch = _Watch(errand, pool.acquire(tenant), listener)
    try:
        failure = watch.until_the_end()
    finally:
        watch.hear("hold", 0)
        if watch.reusable and is_small:
            pool.release(watch.child, tenant)
        else:
            watch.child.kill()
    # What the process sent before its end still counts.
    while not watch.reusable and (message := watch.child.receive(0)):
        if message[0] in ("plan", "witness"):
            listener.hear(*message)
    return Ending(failure, watch.clock.still, listener.unheard())


class _Watch:
    def __init__(self, errand: Errand, child: Child, listener: Listener) -> None:
        self._errand, self._listener = errand, listener
        self._kill_at = math.inf
        self.child, self.clock, self.reusable = child, Clock(), False

    def until_the_end(self) -> str | InputError | None:
        name, child, memory = self._errand.solver, self.child, MemoryWatch(self.child.pid)
        self.hear("hold", 2 * LOADING)
        child.send("solve", [surroundings(), self._errand.parcel.pop()])
        while (wish := self._listener.wish()) is not Wish.KILL:
            if self._is_overdue(wish):
                return f"{name} did not stop in time, and was ended {self._errand.grace:g} s later"
            # Helpers that a dead solver has forked may keep its channel open.
            silence: Message = ("quiet" if child.alive else ENDED, None)
            kind, content = child.receive(TICK) or silence
            if kind == ENDED:
                return f"{name} crashed ({child.cause_of_death()})"
            self.hear(kind, content)
            if kind == "done":
                failure, tidy = content
                self.reusable = tidy and self._listener.wish() is not Wish.KILL
                return failure
            if memory.exceeded():
                return f"{name} was stopped for taking more than {memory.limit / MEGABYTE:,.0f} MB of memory"
        return f"{name} was ended"

    def hear(self, kind: str, content: Any) -> None:
        if kind == "hold":
            self.clock.hold(self, content)
        self._listener.hear(kind, content)

    def _is_overdue(self, wish: Wish) -> bool:
        """The grace runs on the clock, so that late compilation is not cut short; after Ctrl-C, on the wall."""
        errand = self._errand
        if wish is Wish.STOP and self._kill_at == math.inf:
            self.child.send("stop")
            self._kill_at = time.monotonic() + errand.grace
        return time.monotonic() > self._kill_at or self.clock.elapsed > max(errand.seconds, 0) + errand.grace
