"""Bills of material, with kits resolved into their components."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from erpplan import InputError
from erpplan_odoo.master_data import MasterData
from erpplan_odoo.session import Record, Session

_BILL = "type product_id product_tmpl_id product_qty product_uom_id produce_delay"
_VARIANTS = "bom_product_template_attribute_value_ids"


class Bill(NamedTuple):
    record: Record
    components: dict[int, float]
    """Stock units for one of the parent's, by product. Those whose stock is not tracked are left out."""


class Bills:
    def __init__(self, session: Session, master: MasterData) -> None:
        self._master = master
        self._of_template: dict[tuple[int, str], list[Record]] = defaultdict(list)
        self._lines: dict[int, list[Record]] = defaultdict(list)
        self._products, self._attributes = dict(master.products), dict[int, Record]()
        if session.has("product.product", "bom_ids"):
            self._read(session)

    def _read(self, session: Session) -> None:
        domain = [["active", "=", True], session.ours(or_shared=True)]
        bills = session.find("mrp.bom", domain, _BILL, "subcontractor_ids enable_batch_size batch_size")
        # Odoo must sort them: an empty sequence comes last, but reads as 0.
        ranked = session.call("mrp.bom", "search", domain=domain, order="sequence, product_id, id")
        rank = {number: place for place, number in enumerate(ranked)}
        for bill in sorted(bills, key=lambda each: rank.get(each["id"], len(rank))):
            self._of_template[bill["product_tmpl_id"], bill["type"]].append(bill)
        fields = f"bom_id product_id product_qty product_uom_id {_VARIANTS}"
        lines = session.find("mrp.bom.line", [["bom_id.active", "=", True], session.ours(or_shared=True)], fields)
        for line in lines:
            self._lines[line["bom_id"]].append(line)
        values = (value for line in lines for value in line[_VARIANTS])
        self._attributes = session.by_id("product.template.attribute.value", values, "attribute_id")
        # A kit's own stock is seldom tracked.
        if kits := [template for template, kind in self._of_template if kind == "phantom"]:
            fields = "display_name uom_id product_tmpl_id product_template_attribute_value_ids"
            found = session.find("product.product", [["product_tmpl_id", "in", kits]], fields)
            self._products |= {each["id"]: each for each in found}

    @property
    def kits(self) -> list[int]:
        return [product for product in self._products if self._first(product, "phantom")]

    def of(self, product: int, kind: str) -> Bill | None:
        """`kind` is Odoo's: normal, phantom for a kit, or subcontract."""
        if not (record := self._first(product, kind)):
            return None
        components: dict[int, float] = defaultdict(float)
        for component, quantity in self._exploded(record, (product,)):
            components[component] += quantity
        return Bill(record, {component: float(f"{each:.12g}") for component, each in components.items() if each > 0})

    def _first(self, product: int, kind: str) -> Record | None:
        template = self._products[product]["product_tmpl_id"] if product in self._products else 0
        bills = self._of_template.get((template, kind), ())
        return next((bill for bill in bills if bill["product_id"] in (False, product)), None)

    def _exploded(self, bill: Record, path: tuple[int, ...]) -> Iterator[tuple[int, float]]:
        parent = self._products[path[-1]]
        makes = bill["product_qty"] * self._master.unit_size(bill["product_uom_id"], parent["uom_id"])
        for line in self._lines[bill["id"]]:
            component = line["product_id"]
            if component not in self._products or not self._applies(line, parent):
                continue
            size = self._master.unit_size(line["product_uom_id"], self._products[component]["uom_id"])
            quantity = line["product_qty"] * size / makes
            if kit := self._first(component, "phantom"):
                if component in path:
                    raise InputError(f"in Odoo the kit {self._products[component]['display_name']} contains itself")
                yield from ((part, quantity * each) for part, each in self._exploded(kit, (*path, component)))
            elif component in self._master.products:
                yield component, quantity

    def _applies(self, line: Record, variant: Record) -> bool:
        """For each attribute that the line names, the variant must have one of the values named."""
        own = set(line[_VARIANTS]) & set(variant["product_template_attribute_value_ids"])
        return len(own) == len({self._attributes[value]["attribute_id"] for value in line[_VARIANTS]})
