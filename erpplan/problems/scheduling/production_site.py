"""The host's side of the production problem."""

import pandas as pd

from erpplan.problems.purchasing.build import build_catalogue
from erpplan.problems.purchasing.lines import order_lines, purchases_of
from erpplan.problems.scheduling.build import build_shop
from erpplan.problems.scheduling.faults import require_material
from erpplan.problems.scheduling.preference import market_by_preference
from erpplan.problems.scheduling.production import Production, ProductionPlan
from erpplan.problems.scheduling.production_rule import most_buyable
from erpplan.problems.scheduling.rows import exception_rows, schedule_rows, starts_of
from erpplan.problems.scheduling.shifts import shift_warnings
from erpplan.problems.site import Site
from erpplan.tables import Tables


class ProductionSite(Site[Production, ProductionPlan]):
    def __init__(self, name: str, tables: Tables, committed: pd.DataFrame) -> None:
        super().__init__(name, tables, committed)
        self.catalogue = build_catalogue(Production.name, tables, committed)
        shop, market = build_shop(Production.name, tables, self.catalogue, committed), self.catalogue.market
        self.warnings = [*self.catalogue.warnings, *shift_warnings(shop)]
        require_material(shop, shop.consumes.quantity, most_buyable(market), tables["consumes"], "offers", market)
        self.problem = Production(shop, market_by_preference(Production(shop, market)))

    def lines(self, decisions: ProductionPlan) -> pd.DataFrame:
        return order_lines(self.problem, self.catalogue, self.problem.checked(decisions).purchases)

    def schedule(self, decisions: ProductionPlan) -> pd.DataFrame:
        return schedule_rows(self.problem.shop, self.problem.checked(decisions).start)

    def exceptions(self, decisions: ProductionPlan) -> pd.DataFrame:
        return exception_rows(self.problem.shop, self.tables, self.problem.checked(decisions).start)

    def decisions(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> ProductionPlan:
        return ProductionPlan(starts_of(self.problem.shop, self.tables, schedule), purchases_of(self.catalogue, lines))
