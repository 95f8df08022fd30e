"""Workbooks built and read with openpyxl, as a check on our own reader and writer."""

import zipfile
from datetime import date

import openpyxl
import pytest

from xl_owmr import InputError, read_workbook


def example_rows():
    """The thesis's Example 1, as lists of rows by sheet."""
    return {
        "Settings": [["Setting", "Value"], ["Warehouse order cost", 459]],
        "Products": [
            ["Product", "Holding cost", "Shortage factor"],
            ["P1", 0.087, 8],
            ["P2", 0.087, 8],
        ],
        "Retailers": [["Retailer", "Joint order cost"], ["M1", 474], ["M2", 333], ["M3", 12]],
        "Items": [
            [
                "Product",
                "Retailer",
                "Demand",
                "Order cost",
                "Holding cost",
                "Demand SD",
                "Shortage factor",
            ],
            ["P1", "M1", 2211, 953, 0.968, 221.1, 5],
            ["P1", "M2", 1222, 746, 0.891, 122.2, 4],
            ["P1", "M3", 1934, 2538, 0.198, 193.4, 7],
            ["P2", "M1", 1623, 2396, 0.957, 162.3, 5],
            ["P2", "M2", 1493, 2866, 0.459, 149.3, 2],
            ["P2", "M3", 540, 2706, 0.596, 54, 6],
        ],
    }


def grocer():
    """A chain with suppliers and holidays whose planner knows only prices. It states no format."""
    return {
        "Settings": [
            ["Setting", "Value"],
            ["Holding rate", "26% per year"],
            ["Time unit", "week"],
            ["Calendar", "weekdays"],
            ["Start date", date(2027, 1, 4)],
            ["Shortages", "lost"],
        ],
        "Suppliers": [
            ["Supplier", "Order cost", "Lead time", "Order days", "Min order value"],
            ["Alder", 40, "3 days", "Tue", 500],
            ["Birch", 25, "1 week"],
        ],
        "Products": [
            ["Product", "Supplier", "Unit cost", "Price"],
            ["Tea", "Alder", 2, 3.5],
            ["Jam", " alder", 3, 5],
            ["Oil", "Birch", 8, 12],
        ],
        "Retailers": [["Retailer", "Joint order cost"], ["North", 10], ["South", 15]],
        "Items": [
            ["Product", "Retailer", "Demand", "Demand SD", "Order cost"],
            *([p, r, 100, 15, 1] for p in ("Tea", "Jam", "Oil") for r in ("North", "South")),
        ],
        "Holidays": [
            ["From", "To", "Retailer"],
            [date(2027, 1, 18), "2027-01-24", "north"],
            [date(2027, 5, 1)],
        ],
    }


def set_cell(sheets, sheet, row, heading, value):
    """Set a cell by its row's number from 0 and its heading. Either may be a new one."""
    rows = sheets[sheet]
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[0] += [] if heading in rows[0] else [heading]
    rows[row] += [None] * (len(rows[0]) - len(rows[row]))
    rows[row][rows[0].index(heading)] = value


def read(folder, sheets):
    return read_workbook(save(folder / "book.xlsx", sheets))


def refusal(folder, sheets):
    with pytest.raises(InputError) as refused:
        read(folder, sheets)
    return str(refused.value)


def with_column(sheet, heading, value, instead=None, unit="week", sheets=None):
    """Example 1 by the week, with one value all the way down a column."""
    if sheets is None:
        sheets = example_rows()
        sheets["Settings"] += [["Time unit", unit]] if unit else []
    at = sheets[sheet][0].index(instead) if instead else len(sheets[sheet][0])
    for n, row in enumerate(sheets[sheet]):
        row[at : at + 1] = [value if n else heading]
    return sheets


def matrices(turned=False):
    """Its items, as one matrix for each parameter."""
    header, *rows = example_rows()["Items"]
    found = {}
    for n, name in enumerate(header[2:], 2):
        matrix = [
            [None, "M1", "M2", "M3"],
            ["P1", *(r[n] for r in rows[:3])],
            ["P2", *(r[n] for r in rows[3:])],
        ]
        found[name] = [list(row) for row in zip(*matrix, strict=True)] if turned else matrix
    return found


def save(path, sheets=None, formulas=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets or example_rows()).items():
        sheet = book.create_sheet(name)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                cell = sheet.cell(row, column, value)
                if cell.data_type == "f" and not formulas:
                    cell.data_type = "s"
    book.save(path)
    return path


def rows_of(path, sheet):
    return [list(row) for row in openpyxl.load_workbook(path, data_only=True)[sheet].values]


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, change):
    """Rewrite a file after ``change`` has altered its parts."""
    content = parts(path)
    change(content)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in content.items():
            archive.writestr(name, part)
    return path


def find(rows, label, after=0):
    """The number of the first row that begins with a label."""
    return next(n for n, row in enumerate(rows) if n >= after and str(row[0]).startswith(label))


def policy_places(rows, problem, version):
    """The (row, column) of t0, and of each f, Cte and service level, on a Policy sheet."""
    top = find(rows, f"{version.capitalize()} policy")

    def cells(title, pairs):
        header = find(rows, title, top) + 1
        labels = [row[0] for row in rows]
        return [(labels.index(a, header + 1), rows[header].index(b, 1)) for a, b in pairs]

    pairs = [item[:2] for item in problem.items]
    places = {
        "t0": [(find(rows, "Warehouse cycle t0", top), 1)],
        "f": cells("Retailers:", [("f", retailer.name) for retailer in problem.retailers]),
        "cte": cells("Items: coordination", pairs),
    }
    if version == "stochastic":
        places["service"] = cells("Items: service", pairs)
        places["warehouse_service"] = cells(
            "Warehouse: service", [(p.name, "Warehouse") for p in problem.products]
        )
    return places


def overtype(path, sheet, values):
    """Set cells by (row, column), counted from 0."""
    book = openpyxl.load_workbook(path)
    for (row, column), value in values.items():
        book[sheet].cell(row + 1, column + 1).value = value
    book.save(path)
