"""What the integrated searches need to know of buying, be it on offers or on bids."""

from abc import ABC, abstractmethod
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from erpplan.problems.scheduling import Arrivals, Bidding, Production
from erpplan.toolkit import Floats, Ints
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.counter import Counter
from erpplan_tabu_integrated.integration.estimate import Estimate

Bought = TypeVar("Bought")


class Demand(NamedTuple):
    """By use: how much must be bought, and by when."""

    quantity: Floats
    time: Floats


class Buyer(ABC, Generic[Bought]):
    """Shared between threads, so its methods change nothing in it."""

    problem: Bidding | Production
    soonest: Floats
    """By use: when anything bought can first be there."""

    @abstractmethod
    def plan(self, start: Floats, bought: Bought) -> Any:
        """The problem's decisions."""

    @abstractmethod
    def arrivals(self, bought: Bought) -> Arrivals: ...

    @abstractmethod
    def earliest(self, quantity: Floats) -> Bought:
        """These quantities by use, as soon as they can be had. Like `purchase`, it may fall short."""

    @abstractmethod
    def purchase(
        self, demand: Demand, start: Bought | None, rounds: int, effort: Effort, rng: np.random.Generator
    ) -> Bought:
        """PURCHASE of section 5.1.3. A single round is a quick update of `start`."""

    @abstractmethod
    def estimate(self, quantity: Floats, like: Bought) -> Estimate:
        """For these quantities by use, with the rebates and the sharing of orders that `like` has."""

    @abstractmethod
    def counter(self, bought: Bought) -> Counter: ...

    @abstractmethod
    def bought_at(self, counter: Counter, place: Ints, slot: Ints, quantity: Floats) -> Bought: ...
