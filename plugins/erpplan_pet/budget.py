"""A stage's share of the run: of the time, or under an iteration limit that many steps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from erpplan import SolveContext


@dataclass(frozen=True)
class Budget:
    context: SolveContext
    leave: float = 0.0
    """The seconds that belong to later stages."""

    @property
    def is_counted(self) -> bool:
        return self.context.iterations is not None

    @property
    def seconds(self) -> float:
        return 0.0 if self.context.should_stop() else max(0.0, self.context.time_left - self.leave)

    def share(self, part: float, most: float = float("inf")) -> "Budget":
        """That part of what is left, and no more than `most` seconds."""
        if self.is_counted:
            return self
        return replace(self, leave=max(self.leave, self.context.time_left - min(most, part * self.seconds)))

    def steps(self, most: int | None = None) -> Iterator[float]:
        """Before each step, how far the stage has got, from 0 to 1."""
        limits = [limit for limit in (most, self.context.iterations) if limit is not None]
        total, seconds = min(limits, default=float("inf")), self.seconds
        for done in count():
            left = self.seconds
            if done >= total or left <= 0:
                return
            yield max((done + 1) / total, 0.0 if self.is_counted else 1 - left / seconds)
