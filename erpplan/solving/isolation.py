"""The host's side of an errand: sends a task away, and checks what comes back."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from erpplan.errors import InputError
from erpplan.processes.channel import Message
from erpplan.solving.audit import Audit
from erpplan.solving.errand import Ending, Errand, Listener, Wish, attend
from erpplan.solving.parcel import pack
from erpplan.solving.task import Task

GRACE, GRACE_OF_GUESTS = 2.0, 1.0


def run_isolated(task: Task, grace: float = GRACE, send: Callable[[Errand, Listener], Ending] = attend) -> str | None:
    """Returns why the solver failed, if it did. Its checked plans and bounds are in the task's incumbent."""
    solver, clock = task.solver, task.clock
    try:
        with clock.paused():
            parcel = [pack(task)]
    except Exception as error:
        return f"{solver.name} cannot be sent to a process of its own: {type(error).__name__}: {error}"
    errand = Errand(solver.name, task.registry.is_built_in(solver), parcel, task.deadline - clock.elapsed, grace)
    hearing, still = _Hearing(task), clock.still
    ending = send(errand, hearing)
    clock.stood_still(still + ending.seconds_still)
    return hearing.verdict(ending)


class _Hearing:
    def __init__(self, task: Task) -> None:
        self._task, self._audit = task, Audit(task)
        self._provers: set[str] = set()

    def hear(self, kind: str, content: Any) -> None:
        task = self._task
        match kind:
            case "plan":
                self._audit.submit(content)
            case "done":
                self._audit.settle()
            case "witness":
                task.tell(lambda incumbent: incumbent.add_witness(content))
            case "bound":
                self._provers.add(content.solver)
                bound = content if task.caller is None else replace(content, from_guest=True)
                task.tell(lambda incumbent: incumbent.add_bound(bound))
            case "hold":
                task.clock.hold(self, content)
            case "compiling":
                task.progress.compiling()
            case "stage" if task.watched:
                task.progress.stage(content)
            case "warning":
                task.warn(content)
            case "note":
                task.details[content[0]] = content[1]

    def wish(self) -> Wish:
        task = self._task
        self._audit.keep_up()
        if self._audit.fault or task.clock.abandoned.is_set():
            return Wish.KILL
        return Wish.STOP if task.clock.interrupted.is_set() or task.outdone.is_set() else Wish.GO_ON

    def unheard(self) -> tuple[Message, ...]:
        return ()

    def verdict(self, ending: Ending) -> str | None:
        for message in ending.unheard:
            self.hear(*message)
        self._audit.settle()
        if self._audit.fault:
            self._task.tell(lambda incumbent: incumbent.drop_bounds(self._provers))
            return f"{self._task.solver.name} {self._audit.fault}"
        if isinstance(ending.failure, InputError):
            raise ending.failure
        return ending.failure
