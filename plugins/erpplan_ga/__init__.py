"""Lot sizing with supplier selection, by a genetic algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import Field, model_validator

from erpplan import ALL_TERMS, Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import SolveContext
    from erpplan.problems.replenishment import Replenishment

ERPPLAN_API = 1


class GeneticOptions(SolverOptions):
    population: int = Field(default=16, ge=2, le=10_000, description="Individuals in a generation.")
    elite: int = Field(default=3, ge=0, description="The best of a generation, who pass to the next unchanged.")
    tournament: int = Field(default=2, ge=1, description="A parent is the best of this many drawn at random.")
    crossover: float = Field(default=0.9, ge=0, le=1, description="The chance that a child has two parents.")
    mutations: float = Field(default=2.0, ge=0, le=1e6, description="Genes changed in a child, on average.")
    local_search: bool = Field(default=True, description="Open, close and swap each child's orders while that helps.")
    exact_repair: bool = Field(
        default=True, description="Where limits or storage bind, HiGHS refits the quantities of the best children."
    )

    @model_validator(mode="after")
    def _leaves_room_for_children(self) -> Self:
        if self.elite >= self.population:
            raise ValueError("elite must be less than population")
        return self


class Genetic(Solver):
    name = "ga"
    summary = "A genetic algorithm over which supplier delivers on which day."
    handles: ClassVar = {"replenishment": ALL_TERMS}
    Options = GeneticOptions

    def prepare(self, problem_name: str) -> None:
        from erpplan.toolkit import compile_lot_sizing

        compile_lot_sizing()

    def solve(self, problem: Replenishment, context: SolveContext) -> None:
        from erpplan_ga.evolution import evolve

        context.report(context.best)
        evolve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Genetic()]
