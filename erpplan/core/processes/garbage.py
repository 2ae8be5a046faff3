"""Python's cycle collector, in a process that is erpplan's own."""

import atexit
import gc

NEW_OBJECTS = 20_000
"""Between two collections. At Python's 700, importing the libraries walks all of them again and again."""


def collect_less_often() -> None:
    """And not at all while the interpreter ends, which frees everything anyway."""
    gc.set_threshold(NEW_OBJECTS)
    atexit.register(gc.freeze)
