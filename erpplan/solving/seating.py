"""Shares the workers' seats and the time limit among problems of different sizes."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

NEARLY = 0.2
"""A problem that is due 1.8 seats gets two. One that is due 1.7 gains more from starting at once."""


class Turn(NamedTuple):
    seats: int
    share: float
    """Of the time that is left when it starts, so that what one leaves unused goes to the later ones."""


def seats_due(sizes: Sequence[float], seats: int) -> list[int]:
    total = sum(sizes)
    return [min(seats, max(1, math.floor(seats * size / total + NEARLY))) for size in sizes]


def turns(sizes: Sequence[float], seats: int) -> list[Turn]:
    """For problems that start in this order, each as soon as its seats are free."""
    free_at, due = [0.0] * seats, seats_due(sizes, seats)
    spans = []
    for size, count in zip(sizes, due, strict=True):
        start = max(heapq.heappop(free_at) for _ in range(count))
        spans.append((start, end := start + size / count))
        for _ in range(count):
            heapq.heappush(free_at, end)
    last_start, finish = max(start for start, _ in spans), max(free_at)
    return [
        Turn(count, 1.0 if end > last_start else (end - start) / (finish - start))
        for count, (start, end) in zip(due, spans, strict=True)
    ]
