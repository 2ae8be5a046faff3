"""The history table: what has left each warehouse for customers and for production."""

from collections import defaultdict
from datetime import date, timedelta

import pandas as pd

from erpplan_tryton.master_data import MasterData
from erpplan_tryton.session import Session, batches
from erpplan_tryton.supply import Supply

_USUAL_DAYS = 1095
_NOT_READ = "finished shipments are not read, so only open moves are planned for"
_HOW = f"add history={_USUAL_DAYS} to the source's URL to forecast from three years of them, or history=0 to end this"


def read_history(session: Session, master: MasterData, days: int, supply: Supply) -> pd.DataFrame:
    """A row for each item, site and day. What production has used counts like a sale, unless a bill accounts for it."""
    rows = list[tuple[object, ...]]()
    fields = ["product", "internal_quantity", "from_location", "to_location", "effective_date"]
    fields += ["production_input.product"] if master.bills else []
    for products in batches(list(master.products)):
        sums: dict[tuple[str, str, date], float] = defaultdict(float)
        for move in session.find("stock.move", [["product", "in", products], *_finished(master, days)], fields):
            leaves, enters = (master.warehouses.get(move[end]) for end in ("from_location", "to_location"))
            warehouse, sign = (enters, -1) if move["from_location"] in master.customers else (leaves, 1)
            parent = (move.get("production_input.") or {}).get("product")
            if warehouse and not supply.is_derived(move["product"], parent, warehouse):
                place = master.item(move["product"]), master.sites[warehouse]
                sums[*place, move["effective_date"]] += sign * move["internal_quantity"]
        rows += [(*key, round(quantity, 9)) for key, quantity in sorted(sums.items())]
    return pd.DataFrame(rows, columns=["item", "site", "date", "quantity"])


def history_hint(session: Session, master: MasterData) -> list[str]:
    """For a URL that does not say whether history is wanted, if there is any."""
    if session.address.history_days is not None:
        return []
    found = session.call("model.stock.move.search", _finished(master, _USUAL_DAYS), 0, 1, [])
    return [f"{_NOT_READ}: {_HOW}"] if found else []


def _finished(master: MasterData, days: int) -> list[object]:
    used = [["from_location.type", "=", "storage"], ["to_location.type", "in", ["customer", "production"]]]
    returned = [["from_location.type", "=", "customer"], ["to_location.type", "=", "storage"]]
    return [
        ["company", "=", master.company],
        ["state", "=", "done"],
        ["effective_date", ">=", master.today - timedelta(days)],
        ["effective_date", "<=", master.today],
        ["OR", used, returned],
    ]
