"""Simulated annealing's timetable, for the two searches that change purchases and schedule together."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Floats, inline_kernel
from erpplan_tabu_integrated.compiled import EPSILON, Dice, dice_from, uniform
from erpplan_tabu_integrated.effort import Effort

SAMPLE = 300
STAGES = 40


class Cooling(NamedTuple):
    """Temperatures are shares of a move's typical loss."""

    hot: float
    cold: float
    most_steps: int


class Judge(NamedTuple):
    dice: Dice
    losses: Floats
    """How many moves would have lost, and the sum of the losses' logarithms."""


def judge_from(rng: np.random.Generator) -> Judge:
    return Judge(dice_from(rng), np.zeros(2))


@inline_kernel
def tolerated_loss(judge: Judge, temperature: float) -> float:
    """Drawn before a move is priced, so that pricing can stop once the move is hopeless."""
    return EPSILON - temperature * np.log(1 - uniform(judge.dice))


@inline_kernel
def accepts(judge: Judge, loss: float, tolerated: float) -> bool:
    if tolerated == EPSILON and EPSILON < loss < np.inf:
        judge.losses[0] += 1
        judge.losses[1] += np.log(loss)
    return loss <= tolerated and loss < np.inf


def cool(walk: Callable[[float, int], None], judge: Judge, cooling: Cooling, step_work: int, effort: Effort) -> None:
    """`walk` takes a temperature and a number of steps. A first sample, at 0, measures the losses."""
    walk(0.0, SAMPLE)
    typical = math.exp(judge.losses[1] / max(1, judge.losses[0]))
    steps, done = min(effort.steps(step_work), cooling.most_steps // STAGES + 1), 0
    while (progress := max(effort.used, done / cooling.most_steps)) < 1:
        walk(typical * cooling.hot * (cooling.cold / cooling.hot) ** progress, steps)
        effort.charge(step_work * steps)
        done += steps
