"""The parts of `pet`, run without the host."""

from types import SimpleNamespace

import numpy as np

from erpplan_pet.budget import Budget
from erpplan_pet.machine import machines_of
from erpplan_pet.pruning import pruned_curves
from erpplan_pet.reserved import Reserved


def steps(count, workers=1):
    context = SimpleNamespace(iterations=count, time_left=np.inf, gap=0, workers=workers, should_stop=lambda: False)
    return Budget(context)


def curves_of(problem):
    reserved = Reserved(problem)
    return pruned_curves(problem.shop, reserved.choices, problem.shop.operations.release, reserved.held)


def machine_of(problem):
    """The case's one machine, with its orders in the order of their names."""
    (machine,) = machines_of(curves_of(problem)[0], problem.shop.operations.machine, np.zeros(problem.shop.size))
    return machine
