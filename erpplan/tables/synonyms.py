"""Other names that exports give to tables and columns, in English, German, French and Spanish.

Case, accents, spaces and punctuation do not matter. A word that could mean two things in its table is not here.
Columns are listed by name, or by `table.column` for one table's alone.
"""

from collections.abc import Mapping
from typing import Literal

LOOSE_HISTORY_NAMES = (
    "sales, shipments, consumption, usage, absatz, verkäufe, verbrauch, verbräuche, warenausgänge, ventes, "
    "consommation, consommations, expéditions, ventas, consumo, consumos"
)
"""These name the history only in a source that has no `demand`."""

TABLE_SYNONYMS: Mapping[str, str] = {
    "settings": "setting, einstellungen, paramètres, ajustes",
    "items": "item, item master, item list, products, product, parts, articles, skus, materials, material master, "
    "artikel, artikelstamm, artikelliste, materialstamm, materialien, produkte, produits, artículos, productos, "
    "materiales",
    "suppliers": "supplier, vendors, vendor, vendor list, supplier list, vendor master, supplier master, lieferanten, "
    "lieferantenstamm, kreditoren, fournisseurs, proveedores",
    "offers": "offer, price list, price lists, prices, supplier prices, vendor prices, purchase prices, info records, "
    "purchasing info records, vendor pricelists, supplier pricelists, preise, preisliste, einkaufspreise, infosätze, "
    "einkaufsinfosätze, tarifs, prix, tarifs fournisseurs, prix d'achat, precios, tarifas, lista de precios, "
    "precios de compra",
    "stock": "stocks, inventory, on hand, stock on hand, stock balance, stock levels, warehouse stock, bestand, "
    "bestände, lagerbestand, lagerbestände, inventaire, existencias, inventario",
    "demand": "demands, requirements, sales orders, open sales orders, sales lines, sales order lines, "
    "customer orders, bedarf, bedarfe, kundenaufträge, besoins, commandes clients, demanda, necesidades, "
    "pedidos de venta, pedidos de clientes",
    "open_orders": "open order, open purchase orders, open pos, on order, purchase orders, purchase lines, "
    "purchase order lines, bestellungen, offene bestellungen, commandes fournisseurs, commandes d'achat, "
    "pedidos de compra, órdenes de compra",
    "history": "sales history, demand history, shipment history, consumption history, usage history, past sales, "
    "historical sales, historie, absatzhistorie, verkaufshistorie, verbrauchshistorie, historique, "
    "historique des ventes, histórico, historial, histórico de ventas, historial de ventas, "
    f"{LOOSE_HISTORY_NAMES}",
    "stockouts": "stockout, out of stock, fehlbestände, ruptures, ruptures de stock, roturas de stock, "
    "quiebres de stock",
    "forecast": "forecasts, sales forecast, demand forecast, prognose, prognosen, absatzprognose, absatzplan, "
    "prévision, prévisions, prévisions de ventes, previsiones, previsión de ventas, pronóstico, pronósticos",
    "holding_costs": "holding cost",
    "bom": "boms, bill of material, bill of materials, bills of material, bills of materials, product structure, "
    "production bom lines, stückliste, stücklisten, nomenclature, nomenclatures, lista de materiales, "
    "listas de materiales, escandallos",
    "units": "units of measure, item units of measure, unit conversions, uom conversions, einheiten, mengeneinheiten, "
    "unités, unidades",
    "lanes": "supply lanes, supply routes, versorgungswege, nachschubwege, liaisons d'approvisionnement, "
    "rutas de suministro, rutas de abastecimiento",
    "addresses": "company addresses, own addresses, our addresses, firmenadressen, eigene adressen, "
    "adresses de la société, direcciones de la empresa",
    "shifts": "shop shifts, machine shifts, production shifts, shift times, schichten, schichtzeiten, "
    "horaires d'atelier, turnos",
    "rebates": "rebate",
    "rates": "exchange rates, fx rates, currency exchange rates, wechselkurse, taux de change, tipos de cambio",
    "holidays": "holiday, closures, feiertage, jours fériés, festivos",
    "limits": "limit",
    "funds": "fund",
    "requisitions": "requisition",
    "operations": "operation",
    "precedences": "precedence",
    "bids": "bid",
}


def _coded(words: str) -> str:
    """`item no`, `Artikelnummer`, `code article`, `Nº de artículo` and their like."""
    after = ("id", "code", "no", "number", "nr", "num", "nummer")
    before = ("code", "cod", "código", "código de", "código del", "n", "no", "n de", "no de", "n d", "numéro", "id")
    each = [word.strip() for word in words.split(",")]
    return ", ".join([*(f"{w} {code}" for w in each for code in after), *(f"{c} {w}" for w in each for c in before)])


def _quantity(words: str) -> str:
    """`shipped qty`, `Qty Shipped`, `Quantité livrée` and their like."""
    nouns = ("qty", "quantity", "menge", "quantité", "qté", "cantidad", "cant", "cdad", "units")
    return ", ".join(f"{word} {noun}, {noun} {word}" for word in words.split(",") for noun in nouns)


_ITEM = "item, sku, part, product, article, material, artikel, teil, teile, produkt, produit, artículo, producto"
_SUPPLIER = "supplier, vendor, lieferant, lieferanten, kreditor, kreditoren, fournisseur, proveedor"
_PARENT = "parent, parent item, parent part, assembly, product assembly, finished good, baugruppe, composé, padre"
_COMPONENT = "component, component item, component part, child, child item, child part, komponente, komponenten, "
_COMPONENT += "composant, componente"
_NUMBER = "no, nr, n, number, nummer, numéro, code, código, id"
_ORDERED = _quantity("order, ordered, bestell, bestellte, commandée, pedida, pedido")
_OPEN = (
    _quantity("open, outstanding, remaining, pending, balance, offen, offene, rest, restante, ouverte")
    + f", {_quantity('pendiente')}, open, outstanding, remaining, offen, reste, reliquat, pendiente, deliver remainder"
    ", qty due, due qty, quantity due, balance due, qty to deliver, to be delivered, to be received"
    ", still to be delivered, still to be delivered qty, noch zu liefern, noch zu liefern menge, restbestellmenge"
    ", reste à livrer, reste à recevoir, pendiente de recibir, pendiente de entrega, pendiente de servir, por entregar"
)
_DELIVERED = "delivered, geliefert, gelieferte, livré, livrée, entregado, entregada, servido, servida, "
_DELIVERED += "fulfilled/received"
_SHIPPED = f"{_DELIVERED}, shipped, fulfilled, dispatched, issued, ausgeliefert, expédiée, enviada"
_RECEIVED = f"{_DELIVERED}, received, receipted, erhalten, erhaltene, reçu, reçue, réceptionnée, recibido, recibida"
_SOLD = "sold, sales, invoiced, billed, consumed, used, verkauft, verkaufte, vendue, facturée, vendida, facturada"

PERIOD_HEADERS: Mapping[Literal["week", "month", "period"], str] = {
    "week": "week, week start, week starting, week commencing, week of, woche, kw, kalenderwoche, semaine, semana",
    "month": "month, year month, monat, mois, mes",
    "period": "period, period start, periode, periodo",
}
"""Over a column that gives each row's period, by its name or by a date."""
_PERIOD = ", ".join(PERIOD_HEADERS.values())

LEADING_SYNONYMS: Mapping[str, str] = {"demand.quantity": _OPEN, "open_orders.quantity": _OPEN}
"""These go before even the column's own name: an open quantity before the ordered one.

A backordered quantity is not among them: it is 0 in an order that is open and not yet short.
"""

EXACT_SYNONYMS: Mapping[str, str] = {
    "item": f"{_coded(_ITEM)}, matnr, stock code, référence article, réf article, internal reference, "
    "référence interne",
    "supplier": f"{_coded(_SUPPLIER)}, lifnr, buy-from vendor no, vendor account, card code, eink von kred nr",
    "parent": f"{_coded(_PARENT)}, production bom no",
    "component": f"{_coded(_COMPONENT)}, idnrk",
    **{name: _coded(name) for name in ("offer", "bid", "fund", "requisition", "operation", "site")},
    "machine": _coded("machine, work center, work centre"),
    "unit_price": "net price, net unit price, direct unit cost, nettopreis, netpr, ek-preis, prix net, precio neto, "
    "coste unitario directo, coût unitaire direct",
    "items.unit": "base unit of measure, base unit, base uom, bun, stock uom, stock unit, default unit of measure, "
    "inventory unit, basismengeneinheit, basiseinheit, basiseinheitencode, bme, lagereinheit, unité de base, "
    "unité de stock, unidad base, unidad de medida base, unidad medida base",
    "offers.unit": "order unit, oun, purchase unit, purchase uom, purch unit of measure, bestellmengeneinheit, "
    "bestelleinheit, einkaufseinheit, unité d'achat, unidad de compra",
    "open_orders.unit": "order unit, oun, purchase unit, bestellmengeneinheit, bestelleinheit, unité d'achat, "
    "unidad de compra, unit of measure code",
    "demand.unit": "sales unit, verkaufsmengeneinheit, unité de vente, unidad de venta, unit of measure code",
    "bom.unit": "component unit, component uom, komponentenmengeneinheit, unit of measure code",
    "units.unit": "alternative unit, alternative unit of measure, alternativmengeneinheit, aun, meinh",
    "stock.quantity": "unrestricted, unrestricted use, unrestricted stock, frei verwendbar, labst, "
    "utilisation libre, libre utilización, remaining quantity, restmenge",
    "demand.due_date": "shipment date, ship date, warenausgangsdatum, date d'expédition, fecha de envío",
    "history.date": "shipment date, ship date, shipped date, shipping date, goods issue date, warenausgangsdatum, "
    "date d'expédition, fecha de envío",
    "history.quantity": _quantity(_SHIPPED),
    "history.unit": "sales unit, verkaufsmengeneinheit, unité de vente, unidad de venta, unit of measure code",
    "open_orders.due_date": "expected receipt date, erwartetes wareneingangsdatum, date de réception prévue, "
    "fecha recepción esperada",
}
"""These go before the common synonyms, as `Vendor No.` does before `Vendor`."""

COLUMN_SYNONYMS: Mapping[str, str] = {
    "item": _ITEM,
    "supplier": _SUPPLIER,
    "machine": "work center, work centre, arbeitsplatz, maschine, poste de charge, máquina",
    "quantity": "qty, menge, anzahl, quantité, qté, cantidad, cant",
    "unit": "uom, um, unit of measure, unit of measure code, uom code, einheit, einheitencode, mengeneinheit, me, "
    "meins, unité, unité de mesure, code unité, udm, unidad, unidad de medida, ud",
    "currency": "currency code, ccy, crcy, billing currency, order currency, währung, währungscode, waers, devise, "
    "code devise, moneda, divisa",
    "holding_cost": "carrying cost, lagerkosten, coût de stockage, coste de almacenamiento",
    "safety_stock": "min stock, minimum stock, safety stock level, safety stock quantity, safety stock qty, "
    "sicherheitsbestand, mindestbestand, eisbe, stock de sécurité, stock mini, stock minimum, stock de seguridad, "
    "stock mínimo",
    "service_level": "target service level, service level target, fill rate, target fill rate, servicegrad, "
    "lieferbereitschaft, lieferbereitschaftsgrad, taux de service, niveau de service, nivel de servicio",
    "shortage_cost": "stockout cost, backorder cost, fehlmengenkosten, coût de rupture, coste de rotura",
    "group": "item group, product group, material group, product family, family, warengruppe, artikelgruppe, "
    "produktgruppe, matkl, famille, groupe, familia, grupo",
    "reorder_point": "reorder level, rop, meldebestand, bestellpunkt, minbe, point de commande, "
    "seuil de réapprovisionnement, punto de pedido, punto de reorden",
    "order_up_to": "order up to level, max stock, maximum stock, maximum stock level, maximum inventory, "
    "höchstbestand, maximalbestand, mabst, stock maxi, stock maximum, stock máximo",
    "order_cost": "ordering cost, bestellkosten, frais de commande, coste de pedido",
    "unit_price": "price, unit cost, purchase price, price per unit, price each, price list rate, preis, einzelpreis, "
    "stückpreis, einkaufspreis, prix, prix unitaire, prix d'achat, pu, precio, precio unitario, precio de compra",
    "price_per": "per, price unit, price qty, price quantity, price base quantity, preiseinheit, pe, peinh, pro, je, "
    "unité de prix, base de prix, unidad de precio, por",
    "discount": "line discount, disc, rabatt, zeilenrabatt, remise, remise ligne, descuento, dto, descuento línea",
    "unit_size": "conversion factor, uom conversion factor, qty per unit of measure, umrechnungsfaktor, numerator, "
    "zähler, umrez, facteur de conversion, factor de conversión",
    "units.size": "conversion factor, factor, qty per unit of measure, umrechnungsfaktor, faktor, menge pro einheit, "
    "numerator, zähler, umrez, facteur de conversion, facteur, coefficient, factor de conversión",
    "min_qty": "moq, min quantity, minimum quantity, minimum qty, min order qty, minimum order qty, "
    "min order quantity, minimum order quantity, size minimum, scale quantity, from quantity, mindestmenge, "
    "mindestbestellmenge, staffelmenge, ab menge, minbm, quantité minimum, quantité minimale, quantité mini, qté min, "
    "qté mini, cantidad mínima, pedido mínimo",
    "max_qty": "max quantity, maximum quantity, maximum qty, max order qty, maximum order qty, max order quantity, "
    "maximum order quantity, size maximum, höchstmenge, maximalmenge, quantité maximum, quantité maximale, "
    "cantidad máxima",
    "multiple": "order multiple, size multiple, rounding value, rundungswert, bestellvielfaches, "
    "multiple de commande, múltiplo, múltiplo de pedido",
    "lead_days": "lead time, lead time days, lead time in days, lead time calculation, delivery lead time, "
    "delivery time, planned delivery time, planned deliv time, pl deliv time, lieferzeit, planlieferzeit, "
    "lieferfrist, beschaffungszeit, wiederbeschaffungszeit, aplfz, plifz, délai, délai de livraison, "
    "délai d'approvisionnement, plazo, plazo de entrega, plazo entrega, tiempo de entrega",
    "lead_working_days": "lead workdays",
    "min_order_value": "minimum order value, min order amount, minimum order amount, mov, mindestbestellwert, "
    "minimum de commande, importe mínimo",
    "free_from": "free freight from, free shipping from, free delivery from, free freight threshold, "
    "free shipping threshold, carriage paid from, frachtfrei ab, frei haus ab, franco, franco de port, "
    "portes gratis desde",
    "delivery_days": "delivery weekdays, delivers on",
    "order_days": "order weekdays, ordering days",
    "total_qty": "blanket qty, blanket quantity, remaining blanket qty, remaining blanket quantity",
    "preferred": "is preferred, preferred supplier, preferred vendor",
    "retroactive": "is retroactive, retrospective",
    "receipt_days": "goods receipt days, goods receipt processing time, gr processing time, inspection days, "
    "we-bearbeitungszeit",
    "shelf_life_days": "shelf life, shelf life in days, total shelf life, haltbarkeit, durée de conservation, "
    "vida útil",
    "make_days": "make time, days to manufacture, manufacturing lead time, production lead time, production days, "
    "in-house production time, eigenfertigungszeit, délai de fabrication, plazo de fabricación",
    "parent": f"{_PARENT}, kopfmaterial, article parent, produit fini, artículo padre, producto terminado",
    "component": _COMPONENT,
    "base_quantity": "base qty, batch size, output quantity, basismenge, bmeng, quantité de base, cantidad base",
    "scrap": "scrap rate, scrap share, component scrap, ausschuss, rebut, merma",
    "valid_from": "effective from, effective start, from date, start date, starting date, gültig ab, gültig von, "
    "startdatum, date de début, date début, valable du, válido desde, fecha inicial, fecha de inicio",
    "valid_to": "valid until, valid upto, effective to, effective end, to date, end date, ending date, gültig bis, "
    "enddatum, date de fin, date fin, valable jusqu'au, válido hasta, fecha final, fecha de fin",
    "due_date": "due, delivery date, deliv date, required by, reqd by date, liefertermin, lieferdatum, termin, eindt, "
    "date de livraison, date livraison, échéance, fecha de entrega, fecha entrega",
    "confirmed_date": "confirmed delivery date, confirmed receipt date, date confirmed, due date confirmed, "
    "delivery date confirmed, promised date, promise date, promised receipt date, promised delivery date, "
    "bestätigter termin, bestätigter liefertermin, bestätigtes lieferdatum, liefertermin bestätigt, ab-termin, "
    "zugesagtes wareneingangsdatum, date confirmée, date de livraison confirmée, date promise, fecha confirmada, "
    "fecha de entrega confirmada, fecha prometida",
    "expires": "expiry, expiry date, expiration, expiration date, exp date, best before, best before date, use by, "
    "sled, sled/bbd, mhd, verfallsdatum, ablaufdatum, mindesthaltbarkeitsdatum, vfdat, dlc, dluo, péremption, "
    "date de péremption, date d'expiration, caducidad, fecha de caducidad, fecha caducidad, fecha de vencimiento",
    "reference": "ref, order no, order number, order id, document no, document number, belegnr, belegnummer, "
    "n commande, n de commande, commande, pedido, no pedido, número de pedido, referencia",
    "items.name": "description, item name, item description, product name, material description, maktx, "
    "bezeichnung, beschreibung, artikelbezeichnung, materialkurztext, kurztext, désignation, libellé, nom, "
    "descripción, nombre",
    "suppliers.name": "supplier name, vendor name, name 1, company name, lieferantenname, firma, nom, raison sociale, "
    "nombre, razón social",
    "settings.name": "setting, parameter, key",
    "stock.quantity": "on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, stock, in stock, "
    "inventory, actual qty, balance qty, physical inventory, bestand, lagerbestand, quantité en stock, "
    "quantity in stock, qty in stock, stock physique, existencias, stock actual",
    "demand.quantity": f"{_ORDERED}, {_quantity('required, requirement')}, auftragsmenge, bedarfsmenge, kwmeng",
    "demand.done": f"{_quantity(_SHIPPED)}, {_SHIPPED}, liefermenge",
    "demand.due_date": "need date, required date, requirement date, requirements date, bedarfstermin, bedarfsdatum, "
    "date de besoin, fecha de necesidad",
    "demand.reference": "sales order, sales document, so, so no, so number, auftrag, auftragsnummer, auftragsnr, "
    "verkaufsbeleg, vbeln",
    "open_orders.due_date": "eta, expected date, receipt date, expected arrival, expected delivery date, "
    "date de réception, date prévue, fecha prevista",
    "open_orders.quantity": f"{_ORDERED}, po qty, po quantity, scheduled quantity",
    "open_orders.done": f"{_quantity(_RECEIVED)}, {_RECEIVED}, gr quantity, we-menge, wareneingangsmenge, wemng",
    "open_orders.reference": "po, po no, po number, purchase order, purchasing document, order reference, "
    "bestellung, bestellnummer, bestellnr, einkaufsbeleg, ebeln, bon de commande, orden de compra",
    "history.date": "invoice date, posting date, billing date, sales date, sale date, transaction date, datum, "
    "rechnungsdatum, buchungsdatum, fakturadatum, budat, fkdat, date de facture, date de vente, "
    "date de comptabilisation, fecha, fecha de factura, fecha de venta, fecha de registro",
    "history.quantity": f"{_quantity(_SOLD)}, absatzmenge, verbrauchsmenge, liefermenge, fakturierte menge, fkimg, "
    "unidades vendidas",
    "forecast.quantity": f"forecast, {_quantity('forecast, prognose, plan, planned, prévue, prevista')}, prognose, "
    "prévision, pronóstico",
    **{f"{table}.valid_from": "from, start, first day, von, du, début, desde" for table in ("stockouts", "forecast")},
    **{f"{table}.valid_to": "to, until, end, last day, bis, au, fin, hasta" for table in ("stockouts", "forecast")},
    "bom.quantity": "qty per, quantity per, qty per assembly, quantity per assembly, per assembly qty, "
    "component quantity, component qty, komponentenmenge, einsatzmenge, quantité par, cantidad por",
    "rates.rate": "exchange rate, fx rate, kurs, wechselkurs, taux, taux de change, tipo de cambio",
    "holidays.holiday": "date, day, first day, from, from date, start, start date, closed from, datum, fecha",
    "holidays.until": "last day, to, to date, end, end date, closed until, closed to, bis, hasta",
    "operations.due": "due date",
    "bids.delivery": "delivery date",
    "supply": "make or buy, make/buy code, procurement type, replenishment system, supply method, beschaffungsart, "
    "beschaffungsmethode, beskz, type d'approvisionnement, système réappro, clase de aprovisionamiento, "
    "sistema reposición",
    "make_min": "minimum make quantity, min make qty, minimum production quantity, min production qty, "
    "mindestfertigungsmenge, quantité minimum de fabrication, cantidad mínima de fabricación",
    "make_multiple": "production multiple, fertigungsvielfaches, multiple de fabrication, múltiplo de fabricación",
    "replaced_by": "superseded by, successor item, follow-up material, ersetzt durch, nachfolgeartikel, "
    "nachfolgematerial, nfmat, remplacé par, sustituido por, reemplazado por",
    "address": "postal address, full address, adresse, anschrift, adresse postale, dirección, domicilio",
    "email": "email address, mail, order email, e-mail-adresse, courriel, correo, correo electrónico",
    "phone": "phone no, phone number, telephone, tel, telefon, telefonnummer, téléphone, teléfono",
    "tax_id": "vat id, vat no, vat number, vat registration no, tax number, ust-idnr, ust-id, steuernummer, n tva, "
    "numéro de tva, nif, cif",
    "addresses.name": "company, company name, firma, nom, raison sociale, nombre, razón social",
    "for_site": "site, standort, sitio",
    "from_site": "source site, supplying site, supplying plant, from warehouse, from plant, von standort, von lager, "
    "lieferwerk, site d'origine, site expéditeur, almacén de origen, centro suministrador",
    "to_site": "destination site, receiving site, receiving plant, to warehouse, to plant, nach standort, nach lager, "
    "empfangswerk, site de destination, site destinataire, almacén de destino, centro receptor",
    "lanes.days": "transit days, transit time, lead days, lead time, shipping time, tage, transportzeit, laufzeit, "
    "jours, délai, días, plazo",
    "lanes.unit_cost": "cost per unit, transport cost per unit, stückkosten, coût unitaire, coste unitario",
    "lanes.kind": "type, lane type, art, typ, tipo",
    "weekdays": "weekday, days, day, days of week, day of week, wochentage, wochentag, tage, jours, jour, días, día",
    "shifts.start": "start time, from, begin, beginn, schichtbeginn, von, début, heure de début, inicio, desde, "
    "hora de inicio",
    "shifts.end": "end time, to, until, ende, schichtende, bis, fin, heure de fin, hasta, hora de fin",
    "cancelled": _quantity("cancelled, canceled, storniert, stornierte, storno, annulée, cancelada, anulada"),
    "denominator": "nenner, umren, dénominateur, denominador",
}

FALLBACK_SYNONYMS: Mapping[str, str] = {
    **{f"{table}.item": f"{_NUMBER}, référence, réf, referencia" for table in ("items", "stock", "offers")},
    "demand.item": "no, nr, n",
    "history.item": "no, nr, n",
    "history.date": f"{_PERIOD}, day, tag, jour, día, delivery date, lieferdatum, date de livraison, "
    "fecha de entrega, order date, document date, belegdatum",
    # `Sales` is often money, so any word for a quantity goes before it.
    "history.quantity": f"{_ORDERED}, sales, sold, shipped, demand, consumption, usage, absatz, verbrauch, ventes, "
    "consommation, ventas, consumo",
    "forecast.valid_from": _PERIOD,
    "forecast.quantity": "demand, bedarf, absatz, demanda",
    "group": "category, item category, item category code, product category, kategorie, catégorie, categoría",
    "reorder_point": "min, minimum, mini",
    "order_up_to": "max, maximum, maxi",
    "open_orders.item": "no, nr, n",
    "suppliers.supplier": _NUMBER,
    "offers.supplier": "assign-to no, source no",
    "parent": f"{_ITEM}, {_coded(_ITEM)}, matnr",
    "component": f"{_ITEM}, {_coded(_ITEM)}, no, nr, n",
    "units.unit": "code",
    "rates.currency": "code",
    "unit": "base unit of measure, base unit, bun, stock uom, basismengeneinheit, bme, unité de base, unidad base",
    "unit_price": "cost, rate, ek, tarif, coste, costo",
    "due_date": "date, datum, fecha, requested date, requested delivery date, requested receipt date, "
    "scheduled date, planned date, wunschtermin, wunschlieferdatum, date demandée, date souhaitée, fecha solicitada",
    "demand.quantity": "ordered, bestellt, commandé, demand, bedarf, besoin, demanda",
    "open_orders.quantity": "ordered, bestellt, commandé, on order",
    "stock.quantity": f"available, {_quantity('available, disponible')}, verfügbar, disponible",
}
"""Read only where nothing better is there."""

OWNER_HEADERS: Mapping[str, str] = {
    "addresses": "customer, supplier, vendor, party, partner, contact, employee, user, kunde, lieferant, client, "
    "fournisseur, cliente, proveedor",
    "shifts": "employee, worker, staff, person, user, mitarbeiter, personal, employé, salarié, empleado, machine, "
    "work center, work centre, workstation, maschine, arbeitsplatz, poste de charge, máquina",
}
"""A table with such a column, or its number or name, is not the company's or the whole shop's."""

STATUS_HEADERS = (
    "status, state, line status, order status, po status, document status, item status, stock status, lot status, "
    "quality status, inventory status, delivery status, receipt status, overall status, vendor status, "
    "supplier status, stock type, document type, zustand, bestellstatus, auftragsstatus, positionsstatus, "
    "lieferstatus, bestandsart, belegart, statut, état, statut ligne, statut commande, type de stock, estado, "
    "estatus, situación, estado del pedido, estado línea, tipo de stock"
)
ACTIVE_HEADERS = "active, is active, active flag, enabled, aktiv, actif, activo, activa, open, nettable"
"""A row counts if it says yes here."""
OPPOSITE_HEADERS: Mapping[str, str] = {
    "blocked": "blocked, is blocked, purchasing blocked, purchasing block, purch block, central purchasing block, "
    "on hold, hold, frozen, gesperrt, sperre, einkaufssperre, sperrkennzeichen, sperm, bloqué, bloqueado, bloqueada",
    "inactive": "inactive, is inactive, disabled, discontinued, is discontinued, obsolete, archived, end of life, "
    "inaktiv, auslauf, auslaufartikel, ausgelaufen, inactif, archivé, arrêté, en sommeil, inactivo, descatalogado, "
    "obsoleto, baja",
    "cancelled": "cancelled, canceled, is cancelled, void, deleted, deletion indicator, deletion flag, "
    "flagged for deletion, storniert, gelöscht, löschkennzeichen, löschvormerkung, loekz, lvorm, annulé, annulée, "
    "supprimé, cancelado, anulado, borrado",
    "closed": "closed, is closed, completed, delivery completed, completely received, completely shipped, erledigt, "
    "abgeschlossen, endlieferung, endlieferungskennzeichen, elikz, soldé, soldée, clôturé, cerrado",
    "quarantined": "quarantined, quarantine, quarantäne, quarantaine, cuarentena",
    "damaged": "damaged, beschädigt, endommagé, dañado",
}
"""By the status that a yes in such a column stands for."""

NEAR_MISSES: Mapping[str, str] = {
    "site": "plant, warehouse, location, location code, werk, lager, standort, entrepôt, dépôt, almacén, centro",
    "min_qty": "min, minimum",
    "max_qty": "max, maximum",
    "multiple": "pack, pack size, pack qty, pack quantity, package size, case pack, case size, case qty, "
    "units per pack, units per case, vpe, verpackungseinheit, colisage",
    "lead_days": "lead, delivery days",
}
"""Too uncertain to read, but worth a hint."""
