"""Limited-memory BFGS over numbers that are not negative.

SciPy's spends most of its time in BLAS threads that wait for each other whenever the machine is busy.
"""

from collections.abc import Callable, Iterable

import numpy as np

from erpplan.toolkit import Floats, kernel

MEMORY = 12
FLAT = 0.01


def descend(loss: Callable[[Floats], tuple[float, Floats]], point: Floats, trials: Iterable[object]) -> Floats:
    """`loss` gives a convex function's value and slope. It is called at `point`, and once for each of `trials`."""
    moves, bends = np.zeros((MEMORY, len(point))), np.zeros((MEMORY, len(point)))
    (value, slope), known, length = loss(point), 0, 1.0
    for _ in trials:
        is_free = (point > 0) | (slope < 0)
        if np.abs(slope * is_free).max() < FLAT or length < 1e-9:
            break
        trial = np.maximum(0, point - length * is_free * _direction(slope * is_free, moves, bends, known))
        trial_value, trial_slope = loss(trial)
        move, bend = trial - point, (trial_slope - slope) * is_free
        if trial_value > value + 1e-4 * min(0, (slope * move).sum()):
            length /= 3
            continue
        if (move * bend).sum() > 1e-12:
            moves[known % MEMORY], bends[known % MEMORY], known, length = move, bend, known + 1, 1.0
        else:
            length *= 3
        point, value, slope = trial, trial_value, trial_slope
    return point


@kernel
def _direction(slope: Floats, moves: Floats, bends: Floats, known: int) -> Floats:
    """The slope, corrected for the curvature that the last moves met."""
    weights, scale = np.zeros(MEMORY), 1.0
    for past in range(known - 1, max(0, known - MEMORY) - 1, -1):
        move, bend = moves[past % MEMORY], bends[past % MEMORY]
        weights[past % MEMORY] = _dot(move, slope) / _dot(move, bend)
        _add(slope, -weights[past % MEMORY], bend)
        if past == known - 1:
            scale = _dot(move, bend) / _dot(bend, bend)
    _add(slope, scale - 1, slope)
    for past in range(max(0, known - MEMORY), known):
        move, bend = moves[past % MEMORY], bends[past % MEMORY]
        _add(slope, weights[past % MEMORY] - _dot(bend, slope) / _dot(move, bend), move)
    return slope


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@kernel
def _add(total: Floats, times: float, part: Floats) -> None:
    for index in range(len(total)):
        total[index] += times * part[index]
