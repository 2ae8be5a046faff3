"""How the search loops are compiled, and the random numbers that they draw.

The loops pass named tuples of many arrays between small functions. Counting references to those arrays would take
longer than the search, so these kernels are compiled without Numba's runtime and cannot allocate.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Indices = NDArray[np.uint32]
"""Unsigned, which spares every look-up the test for a negative index."""
Dice = NDArray[np.uint64]

# Casts for kernels. A constant passed without one has the callee compiled once more, for that value.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

EPSILON = 1e-7
_LEAN = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: Function) -> Function:
    """A kernel that Python calls: cached, and free of the GIL."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_LEAN)(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True, **_LEAN)(function))


def inner(function: Function) -> Function:
    """A kernel for other kernels only. It has no Python wrapper, which halves the time to compile it."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_LEAN)(function))


def inlined(function: Function) -> Function:
    """An inner kernel so small or so hot that a call would cost more than its work."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_LEAN)(function))


def dice_from(rng: np.random.Generator) -> Dice:
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@inlined
def uniform(dice: Dice) -> float:
    """From 0 up to 1, by a 64-bit linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(dice[0] >> np.uint64(11)) * 2.0**-53


@inlined
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]
