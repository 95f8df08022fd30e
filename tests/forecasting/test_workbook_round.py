"""Events, typed changes, codes and outdated sheets, through the commands."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from support import books
from support.ledgers import MONDAY

from xl_owmr import read_workbook
from xl_owmr.layout.tables import ITEMS
from xl_owmr.planning.noticing import jump_findings, jumps
from xl_owmr.xlsx.book import FileBook

CODES, SHOPS, WEEKS = ("00417", "00900"), ("North", "South"), 40
ITEM_HEADER = ["Product", "Retailer", "Demand", "Order cost", "Holding cost", "Shortage cost"]
EVENT_HEADER = ["Event", "From", "To", "Product", "Change"]


def week(n):
    return MONDAY + timedelta(weeks=n)


@pytest.fixture
def book(tmp_path):
    return tmp_path / "plan.xlsx"


@pytest.fixture
def imported(owmr, book, tmp_path):
    """Two products sell 100 a week in two shops, but for what a test says of the first item."""

    def run(*flags, events=(), settings=(), first=(), codes=CODES, code=0, suppliers=False):
        if not book.exists():
            items = [[p, r, 1, 1, 0.1, 2] for p in CODES for r in SHOPS]
            basics = {"Time unit": "week", "Calendar": "periods", "Warehouse order cost": 10}
            sheets = {
                "Settings": [["Setting", "Value"], *map(list, (basics | dict(settings)).items())],
                "Products": [["Product", "Holding cost", "Shortage cost", "Supplier", "Unit cost"]]
                + [[p, 0.05, 1, "Mill" if suppliers else None, 3] for p in CODES],
                "Retailers": [["Retailer", "Joint order cost"], *([r, 1] for r in SHOPS)],
                "Items": [ITEM_HEADER, *items],
                "Stock": [["Product", "Retailer", "On hand"]]
                + [[p, r, 0] for p in CODES for r in (*SHOPS, None)],
                "Events": [EVENT_HEADER, *events],
            }
            if suppliers:
                sheets["Suppliers"] = [["Supplier", "Order cost"], ["Mill", 30]]
            books.save(book, sheets)
        sold = np.random.default_rng(2).poisson(100, (4, WEEKS))
        sold[0, list(dict(first))] = list(dict(first).values())
        lines = [
            f"{product},{shop},{week(t - WEEKS)},{units},{'yes' if units else 'no'}\n"
            for n, (product, shop) in enumerate((p, r) for p in codes for r in SHOPS)
            for t, units in enumerate(sold[n])
        ]
        (tmp_path / "sales.csv").write_text("Product,Store,Date,Units,In stock\n" + "".join(lines))
        return owmr("history", tmp_path / "sales.csv", "-o", book, "--forecast", *flags, code=code)

    return run


@pytest.fixture
def ordered(owmr, book):
    def run():
        owmr("solve", book, "-o", book)
        lines = owmr("orders", book, "--date", MONDAY, "-o", book, "--json").json["orders"]
        return {(line["product"], line["retailer"]): line["quantity"] for line in lines}

    return run


def cell_of(book, heading):
    """The first item's cell on Forecast, in a workbook that is open in openpyxl."""
    sheet = book["Forecast"]
    return sheet.cell(6, [cell.value for cell in sheet[5]].index(heading) + 1)


def test_codes_that_lost_their_zeros_are_the_same_items(imported, owmr, book, tmp_path):
    imported("--holdout", 8, codes=("417", "900"))
    assert [item.product for item in read_workbook(book).problem.items[::2]] == list(CODES)
    said = owmr("backtest", book, tmp_path / "sales.csv", "--json").json
    assert said["unplanned"] == []
    assert said["achieved"]["cost"]["total"] == pytest.approx(
        said["promised"]["cost"]["total"], rel=0.3
    )


@pytest.mark.parametrize(("value", "shown"), [(0.5, "+0%"), ("+50%", "General")])
def test_a_percentage_typed_on_forecast_changes_our_figure(imported, ordered, book, value, shown):
    imported()
    before, opened = ordered(), openpyxl.load_workbook(book)
    cell = cell_of(opened, str(MONDAY))
    ours, cell.value, cell.number_format = cell.value, value, shown
    opened.save(book)
    after, item = ordered(), (CODES[0], "North")
    assert after[item] - before[item] == pytest.approx(ours / 2, rel=0.15)
    imported()
    assert ordered() == pytest.approx(after)


def test_an_import_marks_the_sheets_that_it_outdates(imported, ordered, book):
    def marked():
        return [books.rows_of(book, s)[0][0].startswith("OUT OF") for s in ("Summary", "Orders")]

    imported()
    ordered()
    imported()
    assert marked() == [False, False]
    imported(first={-1: 150})
    assert marked() == [True, True]
    ordered()
    assert marked() == [False, False]


def test_the_error_growth_that_is_written_is_within_what_its_header_says(imported, book):
    imported(first={n: 100 + 90 * (-1) ** n for n in range(WEEKS)})
    low, high = map(float, ITEMS["error_growth"].unit.split(" to "))
    growth = [item.error_growth for item in read_workbook(book).problem.items]
    assert low <= min(growth) < 0.5
    assert max(growth) <= high


def test_a_learnt_event_is_shown_marked_and_ordered_for(imported, ordered, book):
    flyers = [["Flyer", week(n), week(n) + timedelta(6), "417", None] for n in (-20, -9, -2, 0)]
    imported(events=flyers, first={-20: 400, -9: 400, -2: 400, -4: 0})
    learnt = [row[5] for row in books.rows_of(book, "Events")]
    assert learnt[0] == "Learnt change"
    assert float(learnt[4].rstrip("%")) == pytest.approx(150, abs=25)
    opened = openpyxl.load_workbook(book)
    key = {cell.value: cell.fill.fgColor.rgb for cell in opened["Forecast"][4] if cell.value}
    fills = [cell_of(opened, f"Sold\n{week(n)}").fill.fgColor.rgb for n in (-4, -2, -1)]
    assert fills[:2] == [key["Empty shelf"], key["Event"]]
    assert fills[2] not in key.values()
    orders = ordered()
    assert orders[CODES[0], "North"] > 2 * orders[CODES[1], "North"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (["Fair", week(1), week(0), None, 0.5], "Events!C2: It ends on 2027-01-04, before"),
        (["Fair", week(1), None, "Tea", 0.5], "Events!D2: Product: 'Tea' is not on Products"),
        (["Fair", None, week(1), None, 0.5], "Events!B2: From is missing"),
        (["Fair", date(2027, 2, 1), None, None, 50], "Events!E2: Change: Type it with its % sign"),
    ],
)
def test_a_bad_event_names_its_cell_and_its_mend(imported, book, row, said):
    assert said in imported(events=[row], code=2).err
    assert "Forecast" not in FileBook.open(book).sheet_names()


def test_a_forecast_that_jumps_is_worth_the_units_that_it_may_be_short(imported, book):
    imported()
    problem, figures = read_workbook(book).problem, np.array([100.0, 100, 100, 0.2])
    items = [item[:2] for item in problem.items]
    found = jumps(items, figures, np.array([220, 120, 40, 0.6]), np.sqrt(figures))
    rise, fall = jump_findings(found, problem, "week")
    assert (rise.kind, rise.retailer, rise.value) == ("forecast_jump", "North", 120 * 2)
    assert "fell from 100 to 40 a week" in fall.message
    assert fall.value == pytest.approx(60 * 0.1)


def test_the_backtest_sheet_has_suppliers_and_lost_sales(imported, owmr, book, tmp_path):
    shelf = {"Shortages": "lost", "Warehouse shortages": "wait"}
    imported("--holdout", 10, settings=shelf, suppliers=True, first={-3: 500})
    owmr("backtest", book, tmp_path / "sales.csv", "-o", book, "--log", tmp_path / "log.csv")
    rows = books.rows_of(book, "Backtest")
    assert "expedit" not in str(rows).lower()
    assert rows[books.find(rows, "Units lost at retailers")][2] > 200
    log = [line.split(",") for line in (tmp_path / "log.csv").read_text().splitlines()[1:]]
    bought = [(line[0], float(line[4])) for line in log if line[0] and not line[3]]
    orders, value = rows[books.find(rows, "Mill")][1:3]
    assert orders == len({placed for placed, _ in bought})
    assert value == pytest.approx(3 * sum(units for _, units in bought))
