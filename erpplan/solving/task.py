"""One solver's run on one problem, as the host sees it."""

from __future__ import annotations

import threading
from collections.abc import Callable, MutableMapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from erpplan.problems.base import Problem
    from erpplan.problems.kinds import Kind
    from erpplan.registry import Registry
    from erpplan.solving.clock import Clock
    from erpplan.solving.incumbent import Incumbent
    from erpplan.solving.progress import Progress
    from erpplan.solving.solver import Solver, SolverOptions

SEEDS = 2**31
"""Every seed is below this."""


@dataclass(frozen=True)
class Task:
    solver: Solver
    options: SolverOptions
    problem: Problem[Any]
    incumbent: Incumbent
    registry: Registry
    clock: Clock
    deadline: float
    iterations: int | None
    seed: int
    workers: int
    gap: float
    progress: Progress
    warn: Callable[[str], None]
    kind: Kind[Any, Any] | None = None
    """The tables behind `problem`; a part of a problem has none."""
    fall_back: bool = False
    """Whether another solver takes over if this one fails."""
    details: MutableMapping[str, Any] = field(default_factory=dict)
    caller: Task | None = None
    """The task that started this one on the same problem, and hears all that it reports."""
    watched: bool = True
    """False on a part of the problem, whose figures would mean nothing to the user."""
    prepared: set[tuple[str, str]] = field(default_factory=set)
    """The solvers and problems for which `prepare` has run; shared with the tasks that this one starts."""
    outdone: threading.Event = field(default_factory=threading.Event)
    """Set once another seed has proven its plan."""

    @property
    def root(self) -> Task:
        """The outermost task on the same problem."""
        return self if self.caller is None else self.caller.root

    def tell(self, add: Callable[[Incumbent], bool]) -> None:
        """Give news to this task's incumbent and to those of its callers."""
        task, changed = self, add(self.incumbent)
        while task.caller is not None:
            task = task.caller
            changed = add(task.incumbent)
        if changed and task.watched:
            task.progress.improved(*task.incumbent.standing())
