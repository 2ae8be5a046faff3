"""Each producible product's bill of material and lead time, as Tryton's `production` module has them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from erpplan_tryton.session import Record, Session


class BillLine(NamedTuple):
    product: int
    quantity: float
    unit: int


class Bill(NamedTuple):
    bom: int
    days: int
    inputs: list[BillLine]
    """With those of phantom bills in their place."""
    outputs: list[BillLine]


def read_bills(session: Session, unit_sizes: dict[int, float]) -> dict[int, Bill]:
    """By product: the first of its bills that is active. `unit_sizes` are in each category's base unit."""
    if not session.has_module("production"):
        return {}
    fields = ["boms.bom", "production_lead_times.bom", "production_lead_times.lead_time"]
    products = session.find("product.product", [["producible", "=", True]], fields)
    if not any(product["boms."] for product in products):
        return {}
    reader, bills = _BomReader(session, unit_sizes), {}
    for product in products:
        if (
            bom := next((each["bom"] for each in product["boms."] if reader.makes(each["bom"], product["id"])), None)
        ) is None:
            continue
        times = (each["lead_time"] for each in product["production_lead_times."] if each["bom"] in (bom, None))
        lead_time = next(times, None)
        inputs, outputs = (list(reader.lines(side, bom)) for side in ("input", "output"))
        bills[product["id"]] = Bill(bom, lead_time.days if lead_time else 0, inputs, outputs)
    return bills


class _BomReader:
    def __init__(self, session: Session, unit_sizes: dict[int, float]) -> None:
        self._sizes = unit_sizes
        has_phantoms = bool(session.find("ir.model.field", [["name", "=", "phantom_bom"]], ["name"]))
        fields = ["active", *(["phantom_quantity", "phantom_unit"] if has_phantoms else [])]
        self._boms = {bom["id"]: bom for bom in session.find("production.bom", [], fields, inactive_too=True)}
        self._lines: dict[tuple[str, int], list[Record]] = defaultdict(list)
        fields = ["bom", "product", "quantity", "unit", *(["phantom_bom"] if has_phantoms else [])]
        for side in ("input", "output"):
            for line in session.find(f"production.bom.{side}", [["quantity", ">", 0]], fields, inactive_too=True):
                self._lines[side, line["bom"]].append(line)

    def makes(self, bom: int, product: int) -> bool:
        return self._boms[bom]["active"] and any(line.product == product for line in self.lines("output", bom))

    def lines(self, side: str, bom: int, factor: float = 1) -> Iterator[BillLine]:
        for line in self._lines[side, bom]:
            if line["product"]:
                yield BillLine(line["product"], factor * line["quantity"], line["unit"])
            elif (phantom := self._boms[line["phantom_bom"]])["phantom_quantity"]:
                size = phantom["phantom_quantity"] * self._sizes[phantom["phantom_unit"]]
                yield from self.lines(side, phantom["id"], factor * line["quantity"] * self._sizes[line["unit"]] / size)
