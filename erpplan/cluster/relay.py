"""The listener on a worker. It keeps what the solver says, for the host to check once the errand has ended."""

import math
import time
from collections import deque
from contextlib import suppress
from typing import Any

from distributed import Event, get_worker

from erpplan.processes.channel import Message
from erpplan.solving.audit import MOST_WAITING
from erpplan.solving.errand import Wish

SECONDS_BETWEEN_QUESTIONS = 0.5


class Relay:
    def __init__(self, signal: str) -> None:
        """`signal` names the scheduler's event by which the host asks the solver to stop."""
        self._signal = signal
        self._plans = deque[Message](maxlen=MOST_WAITING)
        self._others: list[Message] = []
        self._wish, self._asked_at = Wish.GO_ON, math.inf

    def hear(self, kind: str, content: Any) -> None:
        if kind == "plan":
            self._plans.append((kind, content))
        elif kind in ("witness", "bound", "warning", "note"):
            self._others.append((kind, content))

    def wish(self) -> Wish:
        self._asked_at = min(self._asked_at, now := time.monotonic())
        if now - self._asked_at >= SECONDS_BETWEEN_QUESTIONS:
            self._asked_at, worker = now, get_worker()
            # Dask cannot end a running task. It only marks one whose host has given it up, or is dead.
            task = worker.state.tasks.get(worker.get_current_task())
            if task is None or task.state == "cancelled":
                return Wish.KILL
            with suppress(OSError):
                self._wish = Wish.STOP if Event(self._signal).is_set() else self._wish
        return self._wish

    def unheard(self) -> tuple[Message, ...]:
        return (*self._others, *self._plans)
