"""Runs a solver in a process of its own, and ends that process if the solver does not end by itself."""

import math
import time
from dataclasses import replace
from typing import Any

from erpplan.errors import InputError
from erpplan.processes.channel import Message
from erpplan.processes.child import ENDED, Child
from erpplan.processes.memory import MEGABYTE, MemoryWatch
from erpplan.solving import pool
from erpplan.solving.audit import Audit
from erpplan.solving.clock import LOADING
from erpplan.solving.parcel import pack, surroundings
from erpplan.solving.task import Task

GRACE, GRACE_OF_GUESTS = 2.0, 1.0
"""Seconds past the deadline in which a solver may still hand in its last plan."""
TICK = 0.05
LARGE_PARCEL = 64 * MEGABYTE
"""After such a task the process is ended, so that all its memory is free for the rest of the run."""


def run_isolated(task: Task, grace: float = GRACE) -> str | None:
    """Returns why the solver failed, if it did. Its checked plans and bounds are in the task's incumbent."""
    try:
        with task.clock.paused():
            parcel = pack(task)
    except Exception as error:
        return f"{task.solver.name} cannot be sent to a process of its own: {type(error).__name__}: {error}"
    tenant, small = "" if task.registry.is_built_in(task.solver) else task.solver.name, len(parcel) < LARGE_PARCEL
    child, watch = pool.acquire(tenant), None
    try:
        task.clock.hold(child, 2 * LOADING)
        child.send("solve", [surroundings(), parcel])
        del parcel
        watch = _Watch(task, child, grace)
        failure = watch.until_the_end()
    finally:
        task.clock.hold(child, 0)
        if watch and watch.reusable and small:
            pool.release(child, tenant)
        else:
            child.kill()
    return watch.verdict(failure)


class _Watch:
    def __init__(self, task: Task, child: Child, grace: float) -> None:
        self._task, self._child, self._grace = task, child, grace
        self._audit = Audit(task)
        self._memory = MemoryWatch(child.pid)
        self._begun, self._kill_at = task.clock.elapsed, math.inf
        self._provers: set[str] = set()
        self.reusable = False

    def until_the_end(self) -> str | InputError | None:
        name = self._task.solver.name
        while not self._audit.fault:
            # Helpers that a dead solver has forked may keep its channel open.
            silence: Message = ("quiet" if self._child.alive else ENDED, None)
            kind, content = self._child.receive(TICK) or silence
            if kind == "done":
                failure, tidy = content
                self._audit.settle()
                self.reusable = tidy and not self._audit.fault
                return failure
            if kind == ENDED:
                return f"{name} crashed ({self._child.cause_of_death()})"
            self._hear(kind, content)
            self._audit.keep_up()
            if self._memory.exceeded():
                return f"{name} was stopped for taking more than {self._memory.limit / MEGABYTE:,.0f} MB of memory"
            if self._is_overdue():
                return f"{name} did not stop in time, and was ended {self._grace:g} s later"
        return None

    def verdict(self, failure: str | InputError | None) -> str | None:
        """What the process sent before its end still counts."""
        while not self.reusable and (message := self._child.receive(0)):
            if message[0] in ("plan", "witness"):
                self._hear(*message)
        self._audit.settle()
        if self._audit.fault:
            self._task.tell(lambda incumbent: incumbent.drop_bounds(self._provers))
            return f"{self._task.solver.name} {self._audit.fault}"
        if isinstance(failure, InputError):
            raise failure
        return failure

    def _hear(self, kind: str, content: Any) -> None:
        task = self._task
        match kind:
            case "plan":
                self._audit.submit(content)
            case "witness":
                task.tell(lambda incumbent: incumbent.add_witness(content))
            case "bound":
                self._provers.add(content.solver)
                bound = content if task.caller is None else replace(content, from_guest=True)
                task.tell(lambda incumbent: incumbent.add_bound(bound))
            case "hold":
                task.clock.hold(self._child, content)
            case "compiling":
                task.progress.compiling()
            case "stage" if task.watched:
                task.progress.stage(content)
            case "warning":
                task.warn(content)
            case "note":
                task.details[content[0]] = content[1]

    def _is_overdue(self) -> bool:
        """The grace runs on the clock, so that late compilation is not cut short; after Ctrl-C, on the wall."""
        clock = self._task.clock
        if clock.interrupted.is_set() and self._kill_at == math.inf:
            self._child.send("stop")
            self._kill_at = time.monotonic() + self._grace
        return time.monotonic() > self._kill_at or clock.elapsed > max(self._task.deadline, self._begun) + self._grace
