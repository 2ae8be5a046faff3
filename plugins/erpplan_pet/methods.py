"""Each `method`, as stages that run on every machine in turn."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from erpplan_pet.bid_annealing import anneal_bids
from erpplan_pet.budget import Budget
from erpplan_pet.early_tardy import early_tardy_search
from erpplan_pet.exact import branch_and_bound
from erpplan_pet.machine import Machine
from erpplan_pet.options import PetOptions
from erpplan_pet.pricing import price_time
from erpplan_pet.search import search

FEW_ORDERS = 12
"""Branch and bound needs no prices for so few."""
MOST_ORDERS_TO_BRANCH = 60


class Stage(NamedTuple):
    name: str
    run: Callable[[Machine, PetOptions, Budget, np.random.Generator], None]
    share: float = 1.0
    """Of the time that is left."""


def run_stages(
    stages: tuple[Stage, ...], machines: list[Machine], options: PetOptions, budget: Budget, random: np.random.Generator
) -> Iterator[None]:
    """Pauses after each stage."""
    for stage in stages:
        allowed = budget.share(stage.share)
        unsolved = [machine for machine in machines if not machine.is_solved(budget.context.gap)]
        left = sum(machine.size for machine in unsolved)
        for machine in unsolved:
            if allowed.seconds:
                budget.context.progress(stage.name)
                stage.run(machine, options, allowed.share(machine.size / left), random)
            left -= machine.size
        yield


def hybrid(machine: Machine, options: PetOptions, budget: Budget, random: np.random.Generator) -> None:
    for weight, share in (("global", 0.4), ("local", 0.5)):
        early_tardy_search(machine, options.model_copy(update={"release_weight": weight}), budget.share(share), random)
    if budget.seconds:
        anneal_bids(machine, options, budget, random)


def _exact(machine: Machine, options: PetOptions, budget: Budget, random: np.random.Generator) -> None:
    tariff = price_time(machine, budget.share(0.5)) if machine.size > FEW_ORDERS else None
    if budget.seconds and not machine.is_solved(0):
        branch_and_bound(machine, tariff, budget)


def _prove(machine: Machine, options: PetOptions, budget: Budget, random: np.random.Generator) -> None:
    if machine.size > MOST_ORDERS_TO_BRANCH:
        price_time(machine, budget)
        return
    if machine.size > FEW_ORDERS:
        search(machine, budget.share(0.2, most=machine.size / 100), random)
    _exact(machine, options, budget, random)


def _search(machine: Machine, options: PetOptions, budget: Budget, random: np.random.Generator) -> None:
    search(machine, budget, random)


EARLY_TARDY = Stage("early/tardy search", early_tardy_search)
HYBRID = Stage("early/tardy search and annealing", hybrid)
PROVE = Stage("pricing the machine's time", _prove, 0.3)
SEARCH = Stage("searching the sequence", _search)
METHODS = {
    "pet": (EARLY_TARDY,),
    "anneal": (Stage("annealing the bids", anneal_bids),),
    "hybrid": (HYBRID,),
    "exact": (EARLY_TARDY._replace(share=0.05), Stage("branch and bound", _exact)),
    "default": (HYBRID._replace(share=0.03), PROVE, SEARCH),
}
