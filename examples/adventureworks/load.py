"""Loads AdventureWorks' purchasing and product tables into SQLite or PostgreSQL: `python load.py FOLDER URL`."""

import csv
import sys
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import sqlalchemy as sa

# The files have no header row. These are their leading columns, as far as the mappings read them.
COLUMNS = {
    "BillOfMaterials": "BillOfMaterialsID:int ProductAssemblyID:int ComponentID:int StartDate:time EndDate:time"
    " UnitMeasureCode BOMLevel:int PerAssemblyQty:money",
    "Product": "ProductID:int Name ProductNumber MakeFlag:int FinishedGoodsFlag:int Color SafetyStockLevel:int"
    " ReorderPoint:int StandardCost:money ListPrice:money Size SizeUnitMeasureCode WeightUnitMeasureCode Weight"
    " DaysToManufacture:int ProductLine Class Style ProductSubcategoryID:int ProductModelID:int SellStartDate:time"
    " SellEndDate:time",
    "ProductInventory": "ProductID:int LocationID:int Shelf Bin:int Quantity:int",
    "ProductVendor": "ProductID:int BusinessEntityID:int AverageLeadTime:int StandardPrice:money LastReceiptCost:money"
    " LastReceiptDate:time MinOrderQty:int MaxOrderQty:int OnOrderQty:int UnitMeasureCode",
    "PurchaseOrderDetail": "PurchaseOrderID:int PurchaseOrderDetailID:int DueDate:time OrderQty:int ProductID:int"
    " UnitPrice:money LineTotal:money ReceivedQty:money RejectedQty:money StockedQty:money",
    "PurchaseOrderHeader": "PurchaseOrderID:int RevisionNumber:int Status:int EmployeeID:int VendorID:int"
    " ShipMethodID:int OrderDate:time",
    "ShipMethod": "ShipMethodID:int Name ShipBase:money",
    "Vendor": "BusinessEntityID:int AccountNumber Name CreditRating:int PreferredVendorStatus:int ActiveFlag:int",
}
TYPES = {
    "": (sa.Text, str),
    "int": (sa.Integer, int),
    "money": (sa.Numeric(19, 4), Decimal),
    "time": (sa.DateTime, datetime.fromisoformat),
}


def load(folder: Path, url: str) -> None:
    engine = sa.create_engine(url.replace("postgresql://", "postgresql+psycopg://", 1), poolclass=sa.NullPool)
    with engine.begin() as connection:
        for name, layout in COLUMNS.items():
            kinds = {
                column: TYPES[kind] for column, _, kind in (each.lower().partition(":") for each in layout.split())
            }
            table = sa.Table(name.lower(), sa.MetaData(), *(sa.Column(column, kinds[column][0]) for column in kinds))
            table.create(connection)
            with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
                rows = [
                    {column: kinds[column][1](cell) if cell else None for column, cell in zip(kinds, row, strict=False)}
                    for row in csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
                ]
            connection.execute(table.insert(), rows)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    load(Path(sys.argv[1]), sys.argv[2])
