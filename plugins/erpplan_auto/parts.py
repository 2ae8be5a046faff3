"""Solves a problem's independent parts one after the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from erpplan import Evaluation, Part, SolveContext

MOST_PARTS = 12
FIRST_PASS_SHARE = 0.6


@dataclass
class _Progress:
    part: Part[Any]
    plan: Any
    evaluation: Evaluation
    bound: float | None = None
    found_by: str | None = None

    @property
    def open_gap(self) -> float:
        """In money."""
        return abs(self.evaluation.objective) * (1 if self.bound is None else self.evaluation.gap(self.bound))


def solve_parts(parts: Sequence[Part[Any]], context: SolveContext) -> str | None:
    """First each part by its size; then what time is left goes where the gap is. Returns who solved the largest."""
    start, every = context.best, []
    for part in sorted(parts, key=lambda part: part.size):
        plan = part.share_of(start)
        every.append(_Progress(part, plan, part.problem.evaluate(plan)))
    whole = _one_pass(start, every, every, [each.part.size for each in every], FIRST_PASS_SHARE, context)
    unproven = sorted(
        (each for each in every if not each.evaluation.proven_within(context.gap, each.bound)),
        key=lambda each: each.open_gap,
    )
    if not context.iterations:
        _one_pass(whole, every, unproven, [each.open_gap + 1e-9 for each in unproven], 1.0, context)
    return every[-1].found_by


def _one_pass(
    whole: Any,
    every: list[_Progress],
    chosen: list[_Progress],
    weights: Sequence[float],
    share: float,
    context: SolveContext,
) -> Any:
    deadline = context.elapsed + share * context.time_left
    for number, own in enumerate(chosen):
        if context.should_stop():
            break
        context.progress(f"part {number + 1} of {len(chosen)}")
        seconds = (deadline - context.elapsed) * weights[number] / sum(weights[number:])
        options = {"split": False, "guests": False}
        outcome = context.run("auto", problem=own.part.problem, start=own.plan, seconds=seconds, options=options)
        bounds = [outcome.bound, own.bound if outcome.evaluation.serves_like(own.evaluation) else None]
        if outcome.evaluation.better_than(own.evaluation):
            own.found_by = outcome.found_by
        own.plan, own.evaluation = outcome.decisions, outcome.evaluation
        own.bound = max((bound for bound in bounds if bound is not None), default=None)
        whole = own.part.placed_in(whole, own.plan)
        checked = context.report(whole, found_by=every[-1].found_by or own.found_by)
        if all(each.bound is not None for each in every):
            context.report_bound(sum(each.bound or 0.0 for each in every), like=checked, found_by=outcome.bound_by)
    return whole
