"""Checks again, on the host's own copy of the problem, the plans that come from a solver's process."""

import math
import pickle
import time
from dataclasses import replace

from erpplan.problems.base import Evaluation
from erpplan.solving.incumbent import CheckedPlan
from erpplan.solving.task import Task

SHARE_OF_TIME = 0.02
MOST_WAITING = 8


class Audit:
    """Each plan to arrive claims to beat those before it, so only the latest is checked while the claims hold."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._waiting: list[CheckedPlan] = []
        self._next_at = 0.0
        self.fault: str | None = None
        """Set once a claim has proved false, as when a solver has changed its copy of the problem."""

    def submit(self, plan: CheckedPlan) -> None:
        """Its decisions are still pickled."""
        self._waiting.append(plan)
        del self._waiting[:-MOST_WAITING]

    def keep_up(self) -> None:
        started = time.monotonic()
        if self._waiting and started >= self._next_at:
            self.settle()
            self._next_at = started + (time.monotonic() - started) / SHARE_OF_TIME

    def settle(self) -> None:
        while self._waiting:
            if self._holds(self._waiting.pop()):
                self._waiting.clear()

    def _holds(self, claim: CheckedPlan) -> bool:
        try:
            decisions = pickle.loads(claim.decisions)
            plan = replace(claim, decisions=decisions, evaluation=self._task.problem.evaluate(decisions))
        except Exception as error:
            self.fault = f"gave an infeasible plan, which had passed on its own copy of the problem: {error}"
            return False
        self._task.tell(lambda incumbent: incumbent.add_plan(plan))
        if not _agree(claim.evaluation, plan.evaluation):
            self.fault = "changed its copy of the problem, on which its plan has another price"
            return False
        return True


def _agree(claimed: Evaluation, found: Evaluation) -> bool:
    return all(
        math.isclose(getattr(claimed, figure), getattr(found, figure), rel_tol=1e-8, abs_tol=1e-5)
        for figure in ("objective", "shortage", "below_safety")
    )
