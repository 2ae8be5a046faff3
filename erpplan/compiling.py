"""The one way in which the project compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, free of the GIL, and cached where there is a folder to write to.

    Numba tries `NUMBA_CACHE_DIR`, the source's own folder, then the user's cache folder. It notices a change to
    the function's own file only, not to the kernels that it calls.
    """
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
