"""Founds a company with a planning user on a throwaway Odoo, and does there what its staff would.

`python -m tests.support.odoo.company` founds the tests' workshop on `ERPPLAN_TEST_ODOO`, and prints its URL.
"""

import json
import os
import secrets
from datetime import date, timedelta
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from erpplan import Location
from erpplan_odoo.protocol import Connection
from erpplan_odoo.session import Session

SERVER = "ERPPLAN_TEST_ODOO"
PLANNER = ("purchase.group_purchase_user", "stock.group_stock_user", "mrp.group_mrp_user")
ZONE = "Europe/Brussels"


class Company:
    """`facts` are its ids and its day, which a recording keeps."""

    def __init__(self, admin_url, facts):
        self.admin_url, self.facts = admin_url, facts
        self.connection = Connection(Location(admin_url))
        self.admin = self.connection._sign_in()

    def __getitem__(self, name):
        return self.facts[name]

    def day(self, days):
        return date.fromisoformat(self["today"]) + timedelta(days)

    def moment(self, days):
        return f"{self.day(days)} 10:00:00"

    def call(self, model, method, ids=None, context=None, **named):
        return self.execute(model, method, *[ids] * (ids is not None), context=context, **named)

    def execute(self, model, method, *arguments, context=None, **named):
        """Over JSON-RPC, since modules give the arguments of `write` different names."""
        own = {"allowed_company_ids": [self["company"]]} if "company" in self.facts else {}
        address, named["context"] = self.connection.address, own | (context or {})
        call = [address.path.strip("/"), self.admin, address.password, model, method, arguments, named]
        return self.connection._rpc("/jsonrpc", {"service": "object", "method": "execute_kw", "args": call}, method)

    def create(self, model, label=None, /, **values):
        created = self.execute(model, "web_save", [], values, {})[0]["id"]
        if label:
            self.facts[label] = created
        return created

    def write(self, model, record, /, **values):
        self.execute(model, "write", [record], values)

    def read(self, model, fields, *domain):
        return self.call(model, "search_read", domain=domain, fields=fields.split(), order="id", load=None)

    def ref(self, name):
        module, _, name = name.partition(".")
        return self.call(
            "ir.model.data", "check_object_reference", None, {"active_test": False}, module=module, xml_id=name
        )[1]

    def warehouse(self, code, **values):
        self.create("stock.warehouse", code, name=code.title(), code=code, company_id=self["company"], **values)
        (made,) = self.read("stock.warehouse", "lot_stock_id in_type_id out_type_id", ["id", "=", self[code]])
        self.facts |= {f"{code}.{field}": made[field] for field in ("lot_stock_id", "in_type_id", "out_type_id")}

    def vendor(self, name, **values):
        return self.create("res.partner", name, name=name, is_company=True, company_id=self["company"], **values)

    def product(self, code, routes=("buy",), **values):
        tracked = {"type": "product"} if self.connection.version == 17 else {"is_storable": True}
        usual = {"name": code.title(), "default_code": code, "company_id": self["company"], **tracked}
        self.create("product.product", code, **usual | values, route_ids=[[6, 0, [self[each] for each in routes]]])
        (made,) = self.read("product.product", "product_tmpl_id", ["id", "=", self[code]])
        self.facts[f"{code}.template"] = made["product_tmpl_id"]

    def price(self, code, vendor, price, delay, **values):
        ids = {"product_tmpl_id": self[f"{code}.template"], "partner_id": self[vendor]}
        return self.create("product.supplierinfo", **ids, price=price, delay=delay, **values)

    def rule(self, code, site, least, most, **values):
        place = {"product_id": self[code], "warehouse_id": self[site], "location_id": self[f"{site}.lot_stock_id"]}
        return self.create("stock.warehouse.orderpoint", **place, product_min_qty=least, product_max_qty=most, **values)

    def bill(self, code, components, **values):
        lines = [
            [0, 0, {"product_id": self[part], "product_qty": quantity, "product_uom_id": self[unit]}]
            for part, quantity, unit in components
        ]
        return self.create("mrp.bom", product_tmpl_id=self[f"{code}.template"], bom_line_ids=lines, **values)

    def shipment(self, site, days, quantities, *, incoming=False, confirm=True):
        stock = self[f"{site}.lot_stock_id"]
        source, destination = (self["vendors"], stock) if incoming else (stock, self["customers"])
        ends = {"location_id": source, "location_dest_id": destination}
        moves = [
            [0, 0, {"name": code, "product_id": self[code], "product_uom_qty": each, "date": self.moment(days), **ends}]
            for code, each in quantities.items()
        ]
        kind = self[f"{site}.{'in' if incoming else 'out'}_type_id"]
        picking = self.create(
            "stock.picking", picking_type_id=kind, move_ids=moves, scheduled_date=self.moment(days), **ends
        )
        if confirm:
            self.call("stock.picking", "action_confirm", [picking])
        return picking

    def finish(self, picking, share=1, days=None):
        """What is left goes on a back order."""
        moves = self.read("stock.move", "product_uom_qty", ["picking_id", "=", picking])
        for move in moves:
            self.write("stock.move", move["id"], quantity=share * move["product_uom_qty"], picked=True)
        self.call("stock.picking", "button_validate", [picking], {"skip_backorder": True})
        if days is not None:
            self.execute("stock.move", "write", [move["id"] for move in moves], {"date": self.moment(days)})

    def request(self, vendor, days, quantities, kind="MAIN.in_type_id", **values):
        lines = [
            [0, 0, {"product_id": self[code], "product_qty": each, "price_unit": 1, "date_planned": self.moment(days)}]
            for code, each in quantities.items()
        ]
        head = {"partner_id": self[vendor], "picking_type_id": self[kind], "date_order": self.moment(0)}
        return self.create("purchase.order", **head, order_line=lines, **values)

    def confirm(self, purchase):
        """Gives its receipt."""
        self.call("purchase.order", "button_confirm", [purchase])
        return self.read("stock.picking", "id", ["purchase_id", "=", purchase])[0]["id"]

    def run_scheduler(self):
        self.call("procurement.group", "run_scheduler", company_id=self["company"])

    def purchases(self, fields="origin state", *domain):
        return self.read("purchase.order", fields, ["company_id", "=", self["company"]], *domain)

    def new_user(self, groups):
        """The login and an API key."""
        login, password = f"planner{secrets.token_hex(4)}@example.com", secrets.token_hex(16)
        rights = {"groups_id": [[6, 0, [self.ref(group) for group in ("base.group_user", *groups)]]]}
        own = {"company_id": self["company"], "company_ids": [self["company"]], "tz": ZONE}
        self.create("res.users", name="Planner", login=login, password=password, **own, **rights)
        return login, _api_key(self.admin_url, login, password)


def found_company(admin_url):
    """With one warehouse, MAIN, and nothing in it."""
    erp = Company(admin_url, {})
    address = {"street": "1 Mill Lane", "city": "Springfield", "zip": "12345", "country_id": erp.ref("base.us")}
    company = erp.create("res.company", name=f"Workshop {secrets.token_hex(4)}", email="buy@example.com", **address)
    erp.write("res.users", erp.admin, company_ids=[[4, company]])
    erp.facts |= {"company": company, "country": address["country_id"]}
    names = {
        "vendors": "stock.stock_location_suppliers",
        "customers": "stock.stock_location_customers",
        "buy": "purchase_stock.route_warehouse0_buy",
        "manufacture": "mrp.route_warehouse0_manufacture",
        **{unit: f"uom.product_uom_{unit}" for unit in ("unit", "dozen", "kgm", "gram")},
    }
    erp.facts |= {label: erp.ref(name) for label, name in names.items()}
    for given in erp.read("stock.warehouse", "id", ["company_id", "=", company]):  # by version 17
        erp.write("stock.warehouse", given["id"], active=False)
    erp.warehouse("MAIN")
    erp.facts["login"], erp.key = erp.new_user(PLANNER)
    erp.url = with_user(admin_url, erp["login"], erp.key)
    erp.facts["today"] = Session(Location(erp.url)).today.isoformat()
    return erp


def with_user(url, login, key):
    parts = urlsplit(url)
    return parts._replace(netloc=f"{login}:{key}@{parts.netloc.rpartition('@')[2]}").geturl()


def _api_key(url, login, password):
    """By the steps of the user's own Preferences form: Odoo gives keys to no other kind of session."""
    parts, browser = urlsplit(url), build_opener(ProxyHandler({}), HTTPCookieProcessor())
    root = f"{parts.scheme.removeprefix('odoo+')}://{parts.netloc.rpartition('@')[2]}"

    def post(path, **parameters):
        request = Request(
            root + path, json.dumps({"params": parameters}).encode(), {"Content-Type": "application/json"}
        )
        with browser.open(request) as reply:
            answer = json.load(reply)
        assert "error" not in answer, answer["error"]["data"]["message"]
        return answer["result"]

    def call(model, method, *arguments):
        return post("/web/dataset/call_kw", model=model, method=method, args=arguments, kwargs={})

    post("/web/session/authenticate", db=parts.path.strip("/"), login=login, password=password)
    form = "res.users.apikeys.description"
    check = call(form, "make_key", [call(form, "web_save", [], {"name": "erpplan"}, {})[0]["id"]])
    call(check["res_model"], "write", [check["res_id"]], {"password": password})
    return call(check["res_model"], "run_check", [check["res_id"]])["context"]["default_key"]


if __name__ == "__main__":
    from tests.support.odoo.workshop import found_workshop

    print(found_workshop(os.environ[SERVER]).url)
