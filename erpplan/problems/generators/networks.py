"""A distributor whose hub supplies its branches."""

import numpy as np
import pandas as pd

from erpplan.problems.generators.draft import Frames, day

HUB = "hub"
ITEMS_OF_A_SUPPLIER = 50


def hub_and_branches(items: int, branches: int, *, days: int = 91, orders: int = 2, seed: int = 0) -> Frames:
    """Each branch has so many `orders` for each item, and stock for the first weeks.

    The offers hold at every site, so without the table `lanes` each site buys alone.
    """
    random = np.random.default_rng(seed)
    names = np.array([f"I{number:05}" for number in range(items)], object)
    sites = np.array([f"branch {number + 1:02}" for number in range(branches)], object)
    suppliers = np.array([f"S{number:03}" for number in range(items // ITEMS_OF_A_SUPPLIER + 1)], object)
    price, size = random.lognormal(2.5, 1, items).round(2) + 0.05, random.lognormal(1.5, 0.8, items)
    supplier = random.integers(len(suppliers), size=items)
    offers = pd.DataFrame({"item": names, "supplier": suppliers[supplier], "unit_price": price, "line_cost": 2})
    offers = offers.assign(
        lead_days=random.integers(3, 15, len(suppliers))[supplier], multiple=random.choice([1, 1, 5, 10], items)
    )
    breaks = offers.assign(unit_price=(0.95 * price).round(2), min_qty=np.ceil(4 * size) * 10)[::3]

    pair = np.repeat(np.arange(items * branches), orders)
    due, quantity = random.integers(days, size=len(pair)), 1 + random.poisson(size[pair % items])
    on_hand = np.bincount(pair, quantity * (due < 21)).astype(np.int64)
    held = np.flatnonzero(on_hand)
    frames = {
        "settings": pd.DataFrame({"name": ["as_of", "horizon_days"], "value": [day(0), days]}),
        "items": pd.DataFrame({"item": names}),
        "suppliers": pd.DataFrame({"supplier": suppliers, "order_cost": random.integers(20, 80, len(suppliers))}),
        "offers": pd.concat([offers.assign(min_qty=0), breaks], ignore_index=True),
        "stock": pd.DataFrame({"item": names[held % items], "quantity": on_hand[held], "site": sites[held // items]}),
        "demand": pd.DataFrame(
            {
                "item": names[pair % items],
                "due_date": np.array([day(number) for number in range(days)], object)[due],
                "quantity": quantity,
                "reference": [f"SO-{number}" for number in (pair // items * days + due).tolist()],
                "site": sites[pair // items],
            }
        ),
        "lanes": pd.DataFrame(
            {"from_site": HUB, "to_site": sites, "days": random.integers(1, 4, branches), "unit_cost": 0.1}
        ),
    }
    frames["stock"].loc[len(held)] = names[0], 0, HUB
    return {name: frame.astype("str") for name, frame in frames.items()}
