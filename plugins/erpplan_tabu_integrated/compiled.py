"""What the search kernels share: casts, random numbers, and copying without allocation."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from erpplan.toolkit import inline_kernel

Indices = NDArray[np.uint32]
"""Unsigned, which spares every look-up the test for a negative index."""
Dice = NDArray[np.uint64]

# Casts for kernels. A constant passed without one has the callee compiled once more, for that value.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

EPSILON = 1e-7


def dice_from(rng: np.random.Generator) -> Dice:
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@inline_kernel
def uniform(dice: Dice) -> float:
    """From 0 up to 1, by a 64-bit linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(dice[0] >> np.uint64(11)) * 2.0**-53


@inline_kernel
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)


@inline_kernel
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]
