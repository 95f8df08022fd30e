"""A buyer at a small bakers' wholesaler, who works through the commands and with openpyxl.

Flour and Yeast come from Mill on Tuesdays, and a frozen line from Polar on Thursdays. Quay orders
on Mondays and Thursdays, and Tower on Wednesdays.
"""

from datetime import date, datetime, timedelta

import openpyxl

from support import books, trading

START = date(2027, 3, 1)  # A Monday
FROZEN = "-18 frozen"
PRODUCTS = ("Flour", "Yeast", FROZEN)
ITEMS = [(product, shop) for product in PRODUCTS for shop in ("Quay", "Tower")]
PLACES = [*ITEMS, *((product, None) for product in PRODUCTS)]


def day(number):
    return START + timedelta(number)


def sheets(settings=(), **more):
    chosen = {"Time unit": "week", "Calendar": "weekdays", "Start date": START}
    chosen |= {"Stock file": "stock*.csv"} | dict(settings)
    return {
        "Settings": [["Setting", "Value"], *chosen.items()],
        "Suppliers": [
            ["Supplier", "Order cost", "Lead time", "Order days"],
            ["Mill", 1, "3 days", "Tue"],
            ["Polar", 1, "4 days", "Thu"],
        ],
        "Products": [
            ["Product", "Supplier", "Unit cost", "Holding cost", "Shortage cost", "Pack size"],
            ["Flour", "Mill", 2, 0.05, 1, 10],
            ["Yeast", "Mill", 0.5, 0.05, 1, 10],
            [FROZEN, "Polar", 4, 0.05, 1, 10],
        ],
        "Retailers": [
            ["Retailer", "Joint order cost", "Lead time", "Order days"],
            ["Quay", 0.5, "1 day", "Mon, Thu"],
            ["Tower", 0.5, "2 days", "Wed"],
        ],
        "Items": [
            [
                *("Product", "Retailer", "Demand", "Demand SD", "Order cost"),
                *("Holding cost", "Shortage cost", "Pack size"),
            ],
            *([*item, 140, 20, 0.1, 0.2, 3, 5] for item in ITEMS),
        ],
    } | more


def _header(sheet):
    return next(row for row in sheet.iter_rows() if "Product" in [cell.value for cell in row])


def rows(path, name):
    """A table's rows, each by header."""
    sheet = openpyxl.load_workbook(path, data_only=True)[name]
    header = _header(sheet)
    return [
        {
            head.value: value.date() if isinstance(value, datetime) else value
            for head, value in zip(header, row, strict=True)
        }
        for row in sheet.iter_rows(min_row=header[0].row + 1, values_only=True)
    ]


def table(path, name):
    """The same by product and retailer."""
    return {(row["Product"], row["Retailer"]): row for row in rows(path, name)}


def type_in(path, name, place, backwards=False, **values):
    """Type on a place's row, which is added if there is none. Returns the last cell typed in."""
    book = openpyxl.load_workbook(path)
    sheet = book[name]
    header = _header(sheet)
    columns, first = {cell.value: cell.column for cell in header}, header[0].row + 1
    if backwards:
        for row, line in enumerate(list(sheet.iter_rows(first, values_only=True))[::-1], first):
            for column, value in enumerate(line, 1):
                sheet.cell(row, column).value = value
    names = dict(zip(("Product", "Retailer"), place, strict=True))
    found = (
        row
        for row in range(first, sheet.max_row + 1)
        if all(sheet.cell(row, columns[key]).value == value for key, value in names.items())
    )
    row = next(found, sheet.max_row + 1)
    for key, value in (names | values).items():
        sheet.cell(header[0].row, columns.setdefault(key, len(columns) + 1), key)
        cell = sheet.cell(row, columns[key])
        cell.value = value
    book.save(path)
    return f"{name}!{cell.coordinate}"


class Buyer:
    def __init__(self, owmr, folder, settings=(), **more):
        self.owmr, self.folder, self.out = owmr, folder, folder / "out"
        self.book = books.save(folder / "plan.xlsx", sheets(settings, **more))
        self.count()

    def count(self, stock=(), on_order=None, name="stock.csv"):
        """Export the stock: 100 on a shelf and 150 in the warehouse, unless ``stock`` says."""
        units = {place: 100 if place[1] else 150 for place in PLACES} | dict(stock)
        header = ["Product", "Retailer", "On hand", *["On order"] * (on_order is not None)]
        lines = [(*p, n, (on_order or {}).get(p, 0))[: len(header)] for p, n in units.items()]
        return trading.write_csv(self.folder / name, header, lines)

    def sales(self, sold, past):
        return trading.write_sales(self.folder / "sales.csv", sold, past - 60, items=ITEMS)

    def morning(self, number, *flags, command="morning"):
        """The quantities above 0. All that was said is kept."""
        self.said = self.owmr(command, self.book, "--date", day(number), "--json", *flags).json
        self.lines = {(line["product"], line["retailer"]): line for line in self.said["orders"]}
        self.warnings = " ".join(self.said["warnings"])
        self.kinds = {(f["kind"], f["product"], f["retailer"]) for f in self.said["attention"]}
        return {place: line["quantity"] for place, line in self.lines.items() if line["quantity"]}

    def send(self, *flags):
        """The quantities in the files that this run wrote."""
        said = self.owmr("send", self.book, "--to", self.out, "--json", *flags).json
        self.files, self.warnings = said["files"], " ".join(said["warnings"])
        return dict(self.read(self.files))

    def read(self, files):
        lines = (line for file in files for line in trading.read_csv(self.out / file))
        return [((n["product"], n["retailer"] or None), float(n["quantity"])) for n in lines]

    def refusal(self, *command):
        """What a command says as it refuses, having changed no file."""

        def files():
            return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

        before = files()
        said = self.owmr(command[0], self.book, *command[1:], code=2).err
        assert files() == before
        return said

    def type(self, place, sheet="Orders", **values):
        return type_in(self.book, sheet, place, **values)

    def record(self):
        return table(self.book, "Open orders")
