"""What the user asks of a run."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from erpplan.errors import InputError

DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Request:
    problem: str | None = None
    solver: str = "auto"
    options: Mapping[str, object] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    skip_bad_rows: bool = False
    frontier: bool = False
    fall_back: bool = False
    """If the solver fails with no plan, let another take over."""

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise InputError(f"the time limit must be 0 seconds or more, not {self.time_limit}")
        for name, value, least in (("iterations", self.iterations, 1), ("workers", self.workers, 1)):
            if value is not None and value < least:
                raise InputError(f"{name} must be at least {least}, not {value}")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"the seed must be from 0 to {2**31 - 1}, not {self.seed}")

    @property
    def seconds(self) -> float:
        """An iteration limit replaces the default time limit."""
        if self.time_limit is not None:
            return self.time_limit
        return math.inf if self.iterations else DEFAULT_TIME_LIMIT

    @property
    def worker_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or cores or 1
