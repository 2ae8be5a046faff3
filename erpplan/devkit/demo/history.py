"""A small wholesaler with three years of daily sales, and no customer's order in hand."""

from datetime import date

import pandas as pd

from erpplan.problems.generators.histories import wholesaler

REPLAYED_WEEKS, SECONDS_FOR_A_PLAN = 26, 1


def tables(today: date) -> dict[str, pd.DataFrame]:
    frames = wholesaler(48, as_of=today)
    return {**frames, "settings": pd.concat([frames["settings"], pd.DataFrame([{"name": "gap", "value": "0.001"}])])}
