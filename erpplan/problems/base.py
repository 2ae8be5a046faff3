"""What all problems share: a frozen model that judges decisions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar, Generic, TypeVar

Decisions = TypeVar("Decisions")


@dataclass(frozen=True)
class Cost:
    """In the company's currency."""

    purchase: float = 0.0
    ordering: float = 0.0
    holding: float = 0.0
    rebate: float = 0.0
    lateness: float = 0.0

    @property
    def total(self) -> float:
        return self.purchase + self.ordering + self.holding + self.lateness - self.rebate


@dataclass(frozen=True)
class Evaluation:
    """The host's verdict on a feasible plan."""

    objective: float
    cost: Cost
    _: KW_ONLY
    shortage: float = 0.0
    below_safety: float = 0.0
    maximise: bool = False
    on_period_days: bool = True
    """Host only. Bounds speak only of such plans."""
    figures: Mapping[str, float] = field(default_factory=dict)
    """The problem's own figures, such as `fill` or `profit`; they add up over sites."""

    def serves_like(self, other: "Evaluation") -> bool:
        """Whether both have the same shortage and below_safety, so that their costs compare."""
        return _same(self.shortage, other.shortage, 1e-6) and _same(self.below_safety, other.below_safety, 1e-6)

    def better_than(self, other: "Evaluation") -> bool:
        sign = -1 if self.maximise else 1
        for ours, theirs, noise in (
            (self.shortage, other.shortage, 1e-6),
            (self.below_safety, other.below_safety, 1e-6),
            (sign * self.objective, sign * other.objective, 1e-11),
            (self.cost.total, other.cost.total, 1e-9),
        ):
            if not _same(ours, theirs, noise):
                return ours < theirs
        return False

    def gap(self, bound: float) -> float:
        """How far the objective may be from the best, as a share of it."""
        distance = bound - self.objective if self.maximise else self.objective - bound
        return max(0.0, distance) / max(abs(self.objective), 1e-9)

    def proven_within(self, gap: float, bound: float | None) -> bool:
        # LP solvers compute a bound to about nine digits, so a gap of 0 can mean no more than that.
        return bound is not None and self.gap(bound) <= gap + 1e-9


def _same(one: float, other: float, noise: float) -> bool:
    return abs(one - other) <= noise + 1e-12 * abs(other)


class Problem(ABC, Generic[Decisions]):
    """One site's validated problem as arrays, with no tie to where the data came from."""

    name: ClassVar[str]
    known_terms: ClassVar[frozenset[str]]
    """Host only. Every term that a problem of this kind can have."""

    @property
    @abstractmethod
    def terms(self) -> frozenset[str]:
        """The optional rules that this case uses. A solver runs only if it declares them all."""

    @abstractmethod
    def evaluate(self, decisions: Decisions) -> Evaluation:
        """Check and price a plan, or raise `InfeasiblePlanError` with every rule that it breaks."""

    @abstractmethod
    def plain_rule(self) -> Decisions:
        """The feasible plan that an ERP's fixed rule gives."""

    def plain_rule_within(self, seconds: float) -> Decisions:
        """Host only. The same, giving up with a `SolverError` after about this long if it has to search for a plan."""
        return self.plain_rule()

    def polished(self, decisions: Decisions) -> Decisions:
        """Host only. A feasible plan in the form in which it is handed out, which is never worse."""
        return decisions

    def parts(self, most: int) -> "Sequence[Part[Decisions]]":
        """From two to `most` problems that can be solved apart, and whose figures add up; none if that gains little."""
        return ()


@dataclass(frozen=True)
class Part(ABC, Generic[Decisions]):
    problem: Problem[Decisions]
    size: int
    """A measure of its work, against the other parts'."""

    @abstractmethod
    def share_of(self, whole: Decisions) -> Decisions:
        """This part's decisions in a plan of the whole problem."""

    @abstractmethod
    def placed_in(self, whole: Decisions, own: Decisions) -> Decisions:
        """`whole`, with `own` in place of this part's share."""
