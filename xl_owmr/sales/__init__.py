"""A sales export, in a CSV file or on a sheet, turned into sales by item and period."""
