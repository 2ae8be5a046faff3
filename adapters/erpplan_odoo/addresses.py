"""The addresses table: the company's, and its warehouses'."""

import pandas as pd

from erpplan_odoo.master_data import MasterData
from erpplan_odoo.session import Record, Session

PARTNER_FIELDS = "name contact_address email"


def read_addresses(session: Session, master: MasterData) -> pd.DataFrame:
    owners = [master.company, *master.warehouses.values()]
    partners = session.by_id("res.partner", (each["partner_id"] for each in owners), f"{PARTNER_FIELDS} phone vat")
    rows = []
    for owner, site in zip(owners, [None, *map(master.sites.get, master.warehouses)], strict=True):
        if partner := partners.get(owner["partner_id"]):
            contact = (partner[field] or None for field in ("email", "phone", "vat"))
            rows.append((partner["name"] or master.sites[owner["id"]], postal_address(partner), *contact, site))
    return pd.DataFrame(rows, columns=["name", "address", "email", "phone", "tax_id", "for_site"])


def postal_address(partner: Record) -> str | None:
    """In its country's format, without the name and the lines that Odoo leaves empty."""
    lines = (" ".join(line.split()) for line in (partner["contact_address"] or "").splitlines())
    return "\n".join(line for line in lines if line.strip(" ,-") and line != partner["name"]) or None
