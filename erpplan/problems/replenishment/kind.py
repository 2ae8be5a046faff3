"""The host's side of the replenishment problem."""

import pandas as pd

from erpplan.problems.kinds import Kind
from erpplan.problems.market.build import build_catalogue
from erpplan.problems.market.check import checked_lines
from erpplan.problems.market.lines import order_lines, purchases_of
from erpplan.problems.market.model import Purchases
from erpplan.problems.replenishment.build import build_replenishment
from erpplan.problems.replenishment.exceptions import find_exceptions
from erpplan.problems.replenishment.model import Replenishment
from erpplan.tables import Tables


class ReplenishmentKind(Kind[Replenishment, Purchases]):
    def __init__(self, tables: Tables, committed: pd.DataFrame) -> None:
        super().__init__(tables, committed)
        self.catalogue = build_catalogue(tables, committed)
        self.problem, self.flows = build_replenishment(tables, self.catalogue, committed)
        self.warnings = self.catalogue.warnings
        for name, rows in (("demand", self.flows.demand), ("open_orders", self.flows.supply)):
            self.left_out[name] = int((rows["day"] >= self.problem.days).sum())

    @classmethod
    def sites(cls, tables: Tables) -> list[str]:
        return tables.sites

    def lines(self, decisions: Purchases) -> pd.DataFrame:
        return order_lines(self.catalogue, checked_lines(self.problem.market, decisions))

    def exceptions(self, decisions: Purchases) -> pd.DataFrame:
        return find_exceptions(self.problem, self.flows, checked_lines(self.problem.market, decisions))

    def decisions(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> Purchases:
        return purchases_of(self.catalogue, lines)


KIND = ReplenishmentKind
