"""A maker of furniture: a plant, a hub and two shops, a subcontractor who paints, and a lamp that is phased out."""

from datetime import date, timedelta
from io import StringIO

import pandas as pd

_TABLES = {
    "settings": "name,value\ncurrency,EUR\nhorizon_days,70",
    "items": """item,name,supply,make_days,make_multiple,replaced_by,safety_stock,site
CABINET,Cabinet,make,3,10,,,
DOOR,Painted door,subcontract,,,,,
BLANK,Unpainted door,,,,,,
PANEL,Side panel,,,,,,
HINGE,Hinge,,,,,,
LAMP-1,Halogen lamp,,,,LAMP-2,,
LAMP-2,LED lamp,,,,,,
LAMP-2,LED lamp,,,,,5,north
RUG,Rug,,,,,,""",
    "bom": "parent,component,quantity\nCABINET,DOOR,2\nCABINET,PANEL,4\nCABINET,HINGE,4\nDOOR,BLANK,1",
    "lanes": """from_site,to_site,days,unit_cost,item,kind
plant,hub,1,4,CABINET,supply
hub,north,2,0.5,,supply
hub,south,3,0.8,,supply
plant,hub,1,0.05,HINGE,surplus""",
    "suppliers": "supplier,name,order_cost\nWOOD,Timber Yard,60\nPAINT,Paint Shop,40\nTRADE,Trade Supplies,25",
    "offers": """item,supplier,unit_price,multiple,lead_days
CABINET,TRADE,420,1,21
DOOR,PAINT,9,1,5
BLANK,WOOD,22,10,6
PANEL,WOOD,14,20,6
HINGE,TRADE,1.8,100,3
LAMP-1,TRADE,19,1,4
LAMP-2,TRADE,24,6,4
RUG,TRADE,85,1,4""",
    "stock": """item,quantity,site
CABINET,14,hub
CABINET,2,north
DOOR,40,plant
PANEL,40,plant
HINGE,900,plant
LAMP-1,4,south
LAMP-1,12,hub
LAMP-2,10,hub
LAMP-2,3,north
RUG,6,hub""",
}
_WEEKLY = (("CABINET", 4, "north"), ("CABINET", 3, "south"), ("LAMP-1", 5, "south"), ("LAMP-2", 4, "north"))
_FORTNIGHTLY = (("RUG", 3, "north"), ("RUG", 2, "south"), ("HINGE", 60, "south"))


def tables(today: date) -> dict[str, pd.DataFrame]:
    frames = {name: pd.read_csv(StringIO(text), dtype=str, keep_default_na=False) for name, text in _TABLES.items()}
    frames["settings"].loc[len(frames["settings"])] = "as_of", today.isoformat()
    rows = [
        (item, today + timedelta(7 * week + 5), quantity + week % 3, f"SO-{site[0].upper()}{101 + week}", site)
        for week in range(9)
        for item, quantity, site in (*_WEEKLY, *(_FORTNIGHTLY if week % 2 else ()))
    ]
    return {**frames, "demand": pd.DataFrame(rows, columns=["item", "due_date", "quantity", "reference", "site"])}
