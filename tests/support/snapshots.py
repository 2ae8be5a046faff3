"""Every table, with cells that careless storage would change."""

from erpplan import Location
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.sources import read_source
from erpplan.tables import SourceMapping, validate
from tests.support.cases import frames

VERSION_1_TABLES = {
    "settings": "name,value\nas_of,2027-01-04\ncurrency,EUR\nlate_cost,",
    "items": 'item,name,holding_cost,site\n007,"Écrou ""M6"", l\'été\\n 日本",0.0000001,\n'
    "7,,,\nNA,=1+1,0,\nNA,null,2,Köln",
    "stock": "item,quantity,site\n007,-3.5,\n007,-3.5,\nNA,123456789012.345,Köln",
    "demand": 'item,due_date,quantity,reference\n007,2027-01-11,0.1,"two\nlines"\n7,1999-12-31,2,0012',
    "open_orders": "item,due_date,quantity,supplier\n7,2027-01-05,1,\n7,2027-01-06,1,01",
    "holding_costs": "item,holding_cost,valid_from\n7,9,\n007,1,\n7,2,2027-01-06",
    "suppliers": "supplier,order_cost,currency\n01,12.5,\nMüller & Söhne,,USD",
    "offers": "offer,item,supplier,unit_price,lead_days,valid_to\n,007,01,5.1,3,9999-12-31\n,007,01,5.1,,\n"
    "1e3,7,Müller & Söhne,0.300000000000004,0,",
    "rebates": "supplier,threshold,rate\n01,0,0.015\n01,1000,0.02",
    "rates": "currency,rate\nUSD,0.913456789012345",
    "holidays": "holiday\n2027-12-25",
    "limits": "resource,amount,site\nspend,1000000000000000,Köln",
    "resource_usage": "resource,item,supplier,per_unit\ndock,7,,0.25",
    "storage": "capacity",
    "funds": "fund,amount\n2027/01,100.01",
    "requisitions": "requisition,fund,item,quantity,priority\n0001,2027/01,007,3,\n1,2027/01,7,1,2.5",
    "operations": "operation,machine,duration,due,late_cost\n10,M,0,2027-01-05T08:30:15.250000,1\n010,M,1.5,,",
    "precedences": "predecessor,successor\n10,010",
    "consumes": "operation,item,quantity\n10,007,1",
    "produces": "operation,item,quantity,delay\n010,7,1,0.5",
    "bids": "bid,supplier,item,price,delivery,operation\nB,01,007,19.99,2027-01-04T00:00:00,10\nb,01,7,0,2027-02-01,",
}
"""What the frozen samples of the first formats hold."""
EVERY_TABLE = {
    **VERSION_1_TABLES,
    "items": 'item,name,holding_cost,site,make_days\n007,"Écrou ""M6"", l\'été\\n 日本",0.0000001,,\n'
    "7,,,,0\nNA,=1+1,0,,12\nNA,null,2,Köln,",
    "bom": "parent,component,quantity,scrap,valid_from,valid_to\nNA,007,0.1,0.015,,9999-12-31\nNA,7,2,,2027-01-06,",
    "history": "item,date,quantity,site\n007,1999-12-31,0.1,\n007,1999-12-31,-2,\nNA,2000-01-01,3,Köln",
    "stockouts": "item,valid_from,valid_to\n007,2026-12-01,\n7,,2026-01-31",
    "forecast": "item,valid_from,valid_to,quantity\n007,2027-02-01,2027-02-28,12.5",
    "lanes": "from_site,to_site,days,unit_cost,item,kind\nKöln,01,2,0.1,007,surplus",
    "shifts": "weekdays,start,end\nmon-fri,22:00,06:00",
    "addresses": 'name,address,tax_id,for_site\nMüller,"Weg 1\n01067 Dresden",007,\nLager,,,Köln',
    "units": "unit,size,item\n010,0.1,\n010,12,007",
    "holidays": "holiday,until,supplier\n2027-12-25,,\n2027-08-02,2027-08-13,01",
    "rebates": "supplier,threshold,rate,retroactive\n01,0,0.015,ja\n01,1000,0.02,TRUE",
}


def version_1_tables():
    return validate(frames(VERSION_1_TABLES))


def every_table(**tables):
    return validate(frames(EVERY_TABLE, **tables))


def write(place, tables):
    location = Location.of(place)
    installed().adapter(location).hook("erpplan_write_tables")(location=location, tables=tables)


def read(place):
    return validate(read_source(installed(), Location.of(place), SourceMapping()))


def cells(tables):
    """Each table's rows with every digit, sorted: only the order of an item's holding costs means anything."""
    found = {}
    for name, frame in tables.given.items():
        rows = [tuple(map(repr, row)) for row in frame.itertuples(index=False)]
        found[name] = sorted(rows, key=(lambda row: row[0]) if name == "holding_costs" else None)
    return found
