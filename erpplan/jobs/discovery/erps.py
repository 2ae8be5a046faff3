"""Knows the database of an ERP that has an adapter."""

from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import quote

from erpplan.core.location import Location


@dataclass(frozen=True)
class Erp:
    name: str
    tables: frozenset[str]
    """Every installation has them, whatever its modules."""
    url: str

    def advice(self, location: Location) -> str:
        place = str(location).partition("?")[0].partition("://")[2]
        database = place.rpartition("/")[2].removesuffix(".sqlite") if "/" in place else ""
        return (
            f"{location} is the database of {self.name}, whose own adapter needs no mapping and writes orders back. "
            f"Give it the address of the {self.name} server:\n"
            f"  erpplan init {self.url}/{quote(database, safe='%') or 'DATABASE'}"
        )


_ERPS = (
    Erp("Odoo", frozenset(("ir_model", "ir_module_module", "res_partner")), "odoo+https://USER:API_KEY@HOST"),
    Erp("Tryton", frozenset(("ir_model", "ir_module", "res_user")), "tryton+https://USER:PASSWORD@HOST"),
)


def erp_with(tables: Collection[str]) -> Erp | None:
    """In any schema."""
    names = {name.rpartition(".")[2].lower() for name in tables}
    return next((erp for erp in _ERPS if erp.tables <= names), None)
