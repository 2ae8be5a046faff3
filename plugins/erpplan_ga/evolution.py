"""The generations (the paper's Figure 1): selection, crossover, mutation, and an elite that survives."""

from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from erpplan import SolveContext
from erpplan.problems.replenishment import Purchases, Replenishment
from erpplan.toolkit import Deliveries, search_neighbourhoods, solve_part
from erpplan_ga.decoder import Decoder, Individual
from erpplan_ga.genome import Breeder

FRESH_ORDERS = 30
"""About how many orders that neither parent has a child's local search may try."""
SLOTS_FOR_WHOLE_ORDERS = 400
REPAIR_SHARE = 0.4
STALE_GENERATIONS = 25
GENERATIONS_TO_SERVE = 1


def evolve(problem: Replenishment, context: SolveContext) -> None:
    deliveries = Deliveries.of(problem)
    if not len(deliveries.offer):
        context.report(Purchases.of([]))
        return
    with ThreadPoolExecutor(context.workers) as pool:
        evolution = _Evolution(Decoder(deliveries, context, may_fall_short=False), context, pool)
        for generation in range(context.iterations or 10**9):
            if context.should_stop():
                break
            if generation == GENERATIONS_TO_SERVE and not deliveries.serves_ideally(context.best_evaluation):
                # Caps force a shortage. Its least depends on exact quantities, which no order gene holds.
                if context.options.exact_repair:
                    search_neighbourhoods(problem, context, seconds=0.9 * context.time_left, workers=context.workers)
                wider = Deliveries.of(problem, more_days=True)
                evolution = _Evolution(Decoder(wider, context, may_fall_short=True), context, pool)
            context.progress(f"generation {generation + 1}")
            evolution.advance(generation)
            context.note("generations", generation + 1)


class _Evolution:
    def __init__(self, decoder: Decoder, context: SolveContext, pool: Executor) -> None:
        self._decoder, self._context, self._pool, self._options = decoder, context, pool, context.options
        self._breeder = Breeder(decoder.deliveries)
        self._population: list[Individual] = []
        self._stale = 0
        self._repair_seconds = 0.0

    def advance(self, generation: int) -> None:
        context, options, parents = self._context, self._options, self._population
        if self._stale >= STALE_GENERATIONS:
            parents, self._stale = [], 0
        # Each child has its own generator, so the threads' timing cannot change it.
        rngs = [np.random.default_rng([context.seed, generation, child]) for child in range(options.population)]
        elite = parents[: options.elite]
        children = [child for child in self._pool.map(partial(self._child, parents), rngs[len(elite) :]) if child]
        if not children:
            return
        before = context.best_evaluation
        self._repair_best(children)
        if context.best_evaluation.better_than(before) or not self._population:
            genome = self._decoder.genome_of(context.best, min(children, key=lambda child: child.rank).genome)
            children.append(Individual(genome, context.best, context.best_evaluation))
        distinct = {individual.rank: individual for individual in (*children, *elite)}
        self._population = [distinct[rank] for rank in sorted(distinct)]
        self._stale = self._stale + 1 if parents and self._population[0].rank >= parents[0].rank else 0

    def _child(self, parents: list[Individual], rng: np.random.Generator) -> Individual | None:
        if self._context.should_stop():
            return None
        options, breeder = self._options, self._breeder
        if not parents:
            genome = breeder.random(rng)
            return self._decoder.decode(genome, genome.orders | (rng.random(len(genome.orders)) < 0.3), rng)
        mother, father = (parents[rng.integers(len(parents), size=options.tournament).min()].genome for _ in range(2))
        genome = breeder.cross(mother, father, rng) if rng.random() < options.crossover else mother
        fresh = rng.random(len(genome.orders)) < max(0.1, FRESH_ORDERS / len(genome.orders))
        return self._decoder.decode(
            breeder.mutate(genome, options.mutations, rng), mother.orders | father.orders | fresh, rng
        )

    def _repair_best(self, children: list[Individual]) -> None:
        """The greedy repair is rough. HiGHS refits the best plan on its own lines and those that a child wished for."""
        context, deliveries = self._context, self._decoder.deliveries
        has_caps = deliveries.problem.terms & {"limits", "storage"}
        is_due = context.iterations or self._repair_seconds <= REPAIR_SHARE * context.elapsed
        if not (self._options.exact_repair and has_caps and is_due) or context.should_stop():
            return
        best = sorted(children, key=lambda child: child.rank)[:2]
        base = context.best if context.best_evaluation.better_than(best[0].evaluation) else best[0].plan
        used = deliveries.quantities(Purchases.joined([base, *(child.wish or child.plan for child in best)])) > 0
        in_orders = np.isin(deliveries.order, deliveries.order[used])
        slots = in_orders if in_orders.sum() <= SLOTS_FOR_WHOLE_ORDERS else used
        items, started = np.arange(len(deliveries.problem.items.weight)), context.elapsed
        free = deliveries.offer[slots], deliveries.day[slots]
        solve_part(deliveries.problem, context, base, items, free, seconds=context.time_left / 8)
        self._repair_seconds += context.elapsed - started
