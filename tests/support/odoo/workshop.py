"""A small made-up company with one of each thing that the adapter reads."""

from tests.support.odoo.company import found_company


def found_buyer(admin_url):
    """Two vendors, two products and no stock."""
    erp = found_company(admin_url)
    euro, terms = erp.ref("base.EUR"), erp.ref("account.account_payment_term_30days")
    erp.write("res.currency", euro, active=True)
    erp.create("res.currency.rate", currency_id=euro, name=str(erp.day(-9)), rate=0.8, company_id=erp["company"])
    group = erp.create("account.tax.group", name="Tax", country_id=erp["country"])
    tax = {"name": "10%", "amount": 10, "type_tax_use": "purchase", "country_id": erp["country"]}
    erp.create("account.tax", "tax", **tax, tax_group_id=group)
    erp.facts |= {"euro": euro, "terms": terms}
    address = {"street": "2 Forge Road", "city": "Leeds", "email": "sales@example.com"}
    erp.vendor("Acme", ref="ACME", property_supplier_payment_term_id=terms, **address)
    erp.vendor("Łódź Steel", property_purchase_currency_id=euro)
    erp.product("BOLT", uom_id=erp["unit"], uom_po_id=erp["dozen"], supplier_taxes_id=[[6, 0, [erp["tax"]]]])
    erp.product("WIRE", uom_id=erp["kgm"], uom_po_id=erp["kgm"])
    erp.facts["bolts"] = erp.price("BOLT", "Acme", 6, 3)
    erp.facts["many bolts"] = erp.price("BOLT", "Acme", 5.5, 10, min_qty=50, discount=10, product_code="A-77")
    erp.facts["wire"] = erp.price("WIRE", "Łódź Steel", 17, 5, currency_id=euro)
    return erp


def found_workshop(admin_url):
    erp = found_buyer(admin_url)
    erp.warehouse("SHOP", resupply_wh_ids=[[4, erp["MAIN"]]], buy_to_resupply=False)
    _products(erp)
    _past(erp)
    _orders(erp)
    return erp


def _products(erp):
    erp.facts["resupply"] = erp.read("stock.route", "id", ["supplied_wh_id", "=", erp["SHOP"]])[0]["id"]
    erp.write("stock.rule", erp.read("stock.rule", "id", ["route_id", "=", erp["resupply"]])[-1]["id"], delay=2)
    erp.facts["dropship"] = erp.ref("stock_dropshipping.route_drop_shipping")
    erp.facts["send"] = erp.ref("mrp_subcontracting.route_resupply_subcontractor_mto")
    erp.vendor("Subco")
    erp.price("WIRE", "Acme", 25, 2)
    erp.price("WIRE", "Acme", 15, 2, date_start=str(erp.day(20)), date_end=str(erp.day(30)))
    erp.price("WIRE", "Acme", 1, 2, date_end=str(erp.day(-1)))
    erp.price("WIRE", "Subco", 0, 1)
    erp.product("GLUE", tracking="lot", use_expiration_date=True, expiration_time=90, removal_time=10)
    erp.product("LAMP", ["buy", "resupply"])
    erp.product("SOFA", ["dropship"])
    erp.product("SHEET", ["buy", "send"])
    erp.product("CASE")
    erp.product("FRAME", ["manufacture"])
    erp.product("KIT", type="consu", **({} if erp.connection.version == 17 else {"is_storable": False}))
    for code, price in (("GLUE", 8), ("LAMP", 30), ("SOFA", 400), ("SHEET", 3), ("KIT", 2)):
        erp.price(code, "Acme", price, 4)
    erp.price("CASE", "Subco", 12, 7)
    erp.bill("KIT", [("BOLT", 1, "dozen"), ("GLUE", 1, "unit")], type="phantom", product_qty=2)
    erp.bill("FRAME", [("WIRE", 9, "kgm")])  # with no sequence, it comes last
    erp.bill("FRAME", [("KIT", 2, "unit"), ("WIRE", 500, "gram")], produce_delay=3, sequence=5)
    subcontracted = {"type": "subcontract", "subcontractor_ids": [[4, erp["Subco"]]]}
    erp.bill("CASE", [("SHEET", 2, "unit"), ("GLUE", 1, "unit")], **subcontracted)
    erp.rule("BOLT", "MAIN", 100, 400, trigger="manual")
    erp.rule("FRAME", "MAIN", 2, 12, qty_multiple=5, trigger="manual")
    erp.rule("LAMP", "MAIN", 5, 20, qty_multiple=4, trigger="manual")
    erp.rule("LAMP", "SHOP", 3, 6)


def _past(erp):
    erp.finish(erp.shipment("MAIN", -70, {"LAMP": 30, "BOLT": 200, "WIRE": 12.5}, incoming=True), days=-70)
    for days in (-63, -56, -49):
        erp.finish(erp.shipment("MAIN", days, {"LAMP": 10}), days=days)
    erp.finish(erp.shipment("MAIN", -30, {"LAMP": 40}, incoming=True), days=-30)
    for days in (-21, -14, -7):
        erp.finish(erp.shipment("MAIN", days, {"LAMP": 8}), days=days)
    lot = erp.create("stock.lot", name="L1", product_id=erp["GLUE"], expiration_date=erp.moment(40))
    place = {"product_id": erp["GLUE"], "location_id": erp["MAIN.lot_stock_id"], "lot_id": lot}
    erp.call("stock.quant", "action_apply_inventory", [erp.create("stock.quant", **place, inventory_quantity=9)])


def _orders(erp):
    erp.write("stock.warehouse", erp["MAIN"], reception_steps="two_steps")
    erp.shipment("MAIN", -3, {"BOLT": 20})
    erp.shipment("MAIN", 12, {"BOLT": 900, "WIRE": 40, "CASE": 30})
    erp.shipment("MAIN", 25, {"FRAME": 20})
    erp.shipment("MAIN", 9, {"BOLT": 5000}, confirm=False)
    erp.finish(erp.confirm(erp.request("Acme", 6, {"BOLT": 10})), share=0.4)
    erp.request("Łódź Steel", 8, {"WIRE": 7}, currency_id=erp["euro"])
    erp.request("Acme", 9, {"KIT": 4})
    erp.request("Subco", 10, {"CASE": 5})
    direct = erp.read("stock.picking.type", "id", ["code", "=", "dropship"], ["company_id", "=", erp["company"]])
    erp.facts["direct"] = direct[0]["id"]
    erp.request("Acme", 5, {"SOFA": 1}, "direct", dest_address_id=erp["Subco"])
    making = erp.create("mrp.production", product_id=erp["FRAME"], product_qty=3, date_start=erp.moment(4))
    erp.call("mrp.production", "action_confirm", [making])
    erp.run_scheduler()
    erp.write("stock.warehouse", erp["MAIN"], resupply_wh_ids=[[4, erp["SHOP"]]])
    (back,) = erp.read("stock.route", "id", ["supplied_wh_id", "=", erp["MAIN"]])
    erp.write("product.product", erp["LAMP"], route_ids=[[4, back["id"]]])
    erp.shipment("SHOP", 15, {"LAMP": 9})
