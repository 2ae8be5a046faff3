"""A checked plan, as programs and targets get it. `erpplan.reporting` makes it."""

from __future__ import annotations

import os
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

from erpplan.core.errors import ErpplanError
from erpplan.core.evaluation import Cost, Evaluation

if TYPE_CHECKING:
    import pandas as pd

PLAN_FORMAT = 1
"""Of plan.json."""


@dataclass(frozen=True, eq=False)
class Result:
    """A checked plan. Its frames have at least the columns of the output files."""

    problem: str
    solver: str
    status: str
    """`optimal` if proven within the `gap` setting, else `feasible`."""
    evaluation: Evaluation
    baseline: Evaluation
    """The plain rule's plan."""
    bound: float | None
    as_of: date
    currency: str
    seed: int
    seconds: float
    lines: pd.DataFrame = field(repr=False)
    schedule: pd.DataFrame = field(repr=False)
    exceptions: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    failed_sites: Mapping[str, ErpplanError]
    """Why each of them has no plan. All else here speaks of the other sites."""

    @property
    def objective(self) -> float:
        """The total cost; for a budget, the value that is maximised."""
        return self.evaluation.objective

    @property
    def cost(self) -> Cost:
        """By kind, as the host has priced it."""
        return self.evaluation.cost

    @property
    def gap(self) -> float | None:
        """How far the objective may be from the best, as a share of it; None without a bound."""
        return None if self.bound is None else self.evaluation.gap(self.bound)

    @property
    @abstractmethod
    def make_orders(self) -> pd.DataFrame:
        """The production that a bill of material implies; no rows without one."""

    @property
    def transfer_orders(self) -> pd.DataFrame:
        """The rows of transfer_orders.csv; none without lanes."""
        import pandas as pd

        return pd.DataFrame()

    @property
    def forecast(self) -> pd.DataFrame:
        """The rows of forecast.csv; none without a history or a forecast."""
        import pandas as pd

        return pd.DataFrame()

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The content of plan.json."""

    @abstractmethod
    def save(self, folder: str | os.PathLike[str], *, raw_csv: bool = False) -> None:
        """Write plan.json, the CSV files and the report."""
