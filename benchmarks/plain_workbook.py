"""Write an instance with no formatting, which is what openpyxl is quickest at."""

import sys

import openpyxl
from measure import instance

problem, book = instance(sys.argv[1]), openpyxl.Workbook(write_only=True)
item_columns = "Demand", "Order cost", "Holding cost", "Demand SD", "Shortage cost"
for name, rows in {
    "Settings": [
        ("Setting", "Value"),
        ("Warehouse order cost", problem.warehouse_order_cost),
        ("Warehouse lead time", problem.warehouse_lead_time),
    ],
    "Products": [("Product", "Holding cost", "Shortage cost"), *problem.products],
    "Retailers": [("Retailer", "Joint order cost", "Lead time"), *problem.retailers],
    "Items": [("Product", "Retailer", *item_columns), *(item[:7] for item in problem.items)],
}.items():
    sheet = book.create_sheet(name)
    for values in rows:
        sheet.append(list(values))
book.save(sys.argv[2])
