"""Suppliers, holidays, prices and the shelf's limits, from cells to records and back."""

from dataclasses import replace
from datetime import date

import pytest
from support import books
from support.books import grocer, read, refusal, set_cell

from xl_owmr import InputError, Problem, Settings, read_workbook, write_workbook
from xl_owmr.model.limits import Clash, LimitError, Place
from xl_owmr.model.records import Holiday, Item, Product, Retailer, Supplier
from xl_owmr.reading.parameters.workbook import sources_of

WEEKS_IN_A_YEAR = 365.25 / 7


def test_a_bare_workbook_with_everything(tmp_path):
    workbook = read(tmp_path, grocer())
    problem = workbook.problem
    assert problem.suppliers == (
        Supplier("Alder", 40, 3 / 7, order_days=("Tue",), min_order_value=500),
        Supplier("Birch", 25, 1),
    )
    assert [product.supplier for product in problem.products] == ["Alder", "Alder", "Birch"]
    assert problem.holidays == (
        Holiday(date(2027, 1, 18), date(2027, 1, 24), retailer="North"),
        Holiday(date(2027, 5, 1), date(2027, 5, 1)),
    )
    assert (problem.warehouse_order_cost, workbook.warnings) == (0, ())
    accounts = {account.source: account for account in sources_of(workbook).accounts}
    assert (accounts["Suppliers"].rows, accounts["Holidays"].rows) == (2, 2)
    assert "Holding rate times the Unit cost" in " ".join(accounts["Items"].notes)


def test_prices_give_the_costs_that_are_empty(tmp_path):
    sheets = grocer()
    set_cell(sheets, "Items", 2, "Holding cost", 0.5)
    set_cell(sheets, "Items", 3, "Shortage cost", 9)
    set_cell(sheets, "Items", 4, "Shortage factor", 100)
    workbook = read(tmp_path, sheets)
    tea, jam, oil = (cost * 0.26 / WEEKS_IN_A_YEAR for cost in (2, 3, 8))
    products, items = workbook.problem.products, workbook.problem.items
    assert [p.holding_cost for p in products] == pytest.approx([tea, jam, oil])
    assert [i.holding_cost for i in items] == pytest.approx([tea, 0.5, jam, jam, oil, oil])
    assert [p.shortage_cost for p in products] == [1.5, 2, 4]
    assert [i.shortage_cost for i in items] == pytest.approx([1.5, 1.5, 9, 100 * jam, 4, 4])
    assert len(sources_of(workbook).derived) == 4


def test_a_warehouse_that_waits_needs_no_shortage_cost(tmp_path):
    sheets = books.example_rows()
    sheets["Products"] = [row[:2] for row in sheets["Products"]]
    sheets["Settings"] += [["Calendar", "periods"]]
    assert refusal(tmp_path, sheets).startswith("Products!C1: Demand varies")
    sheets["Settings"] += [["Warehouse shortages", "wait"]]
    assert [p.shortage_cost for p in read(tmp_path, sheets).problem.products] == [0, 0]


@pytest.mark.parametrize(
    ("label", "value", "yearly", "warned"),
    [
        ("Holding rate", "25% a year", 0.25, False),
        ("Holding rate", "25 % p.a.", 0.25, False),
        ("Holding rate", "2%/month", 0.24, False),
        ("Holding rate (per year)", 0.25, 0.25, False),
        ("Holding rate (% per year)", 25, 0.25, False),
        ("Annual holding rate", "25%", 0.25, False),
        ("Holding rate", 0.005, 0.005 * WEEKS_IN_A_YEAR, False),
        ("Holding rate", 0.02, 0.02 * WEEKS_IN_A_YEAR, True),
        ("Holding rate", "25% per week", 0.25 * WEEKS_IN_A_YEAR, False),
    ],
)
def test_the_time_unit_of_a_holding_rate(tmp_path, label, value, yearly, warned):
    sheets = grocer()
    sheets["Settings"][1] = [label, value]
    workbook = read(tmp_path, sheets)
    assert workbook.problem.items[0].holding_cost == pytest.approx(2 * yearly / WEEKS_IN_A_YEAR)
    assert ["a year" in warning for warning in workbook.warnings] == [True] * warned


@pytest.mark.parametrize(
    ("sheet", "header", "value", "days", "working"),
    [
        ("Retailers", "Lead time", "2 days", 2, None),
        ("Retailers", "Lead time", "2 working days", 2, True),
        ("Retailers", "Lead time (business days)", 2, 2, True),
        ("Retailers", "Lead time (working days)", "1 week", 7, None),
        ("Suppliers", "Lead time", "10 workdays", 10, True),
        ("Products", "Lead time", "3 working days", 3, True),
    ],
)
def test_lead_times_in_days(tmp_path, sheet, header, value, days, working):
    sheets = grocer()
    set_cell(sheets, sheet, 1, "Lead time", value)
    sheets[sheet][0][sheets[sheet][0].index("Lead time")] = header
    record = getattr(read(tmp_path, sheets).problem, sheet.lower())[0]
    assert (record.lead_time, record.working_days) == (pytest.approx(days / 7), working)


def test_the_lead_time_on_settings_serves_those_with_none(tmp_path):
    sheets = grocer()
    sheets["Settings"] += [["Warehouse lead time", "4 working days"], ["Warehouse order cost", 9]]
    set_cell(sheets, "Suppliers", 2, "Lead time", None)
    set_cell(sheets, "Products", 1, "Supplier", "-")
    problem = read(tmp_path, sheets).problem
    assert [(r.lead_time, r.working_days) for r in (*problem.suppliers, *problem.products)] == [
        *((3 / 7, None), (4 / 7, True)),
        *((4 / 7, True), (None, None), (None, None)),
    ]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ([("Products", 1, "Supplier", "Aldr")], "Products!B2: 'Aldr' is not on.*mean 'Alder'"),
        ([("Products", 3, "Supplier", None)], "Settings!A7: Warehouse order cost.*a Supplier"),
        (
            [("Suppliers", 3, "Supplier", "ALDER"), ("Suppliers", 3, "Order cost", 1)],
            "Suppliers!A4: 'ALDER' is also at A2",
        ),
        ([("Suppliers", 2, "Order cost", None)], "Suppliers!B3: Order cost is missing"),
        ([("Suppliers", 2, "Order days", "Funday")], "Suppliers!D3: .*not a list of days"),
        ([("Suppliers", 1, "Current cycle", "5 working days")], "Suppliers!F2: .*working time"),
        ([("Holidays", 1, "Retailer", "Nrth")], "Holidays!C2: 'Nrth' is not on.*mean 'North'"),
        ([("Holidays", 2, "Supplier", "Cedar")], "Holidays!D3: 'Cedar' is not on the Suppliers"),
        ([("Holidays", 1, "To", date(2027, 1, 17))], "Holidays!B2: .*ends before it starts, at A2"),
        ([("Holidays", 1, "To", date(2028, 1, 24))], "Holidays!B2: This holiday lasts 372 days"),
        ([("Holidays", 1, "From", None)], "Holidays!A2: From is missing"),
        ([("Holidays", 1, "From", "01/02/2027")], "Holidays!A2: .*ambiguous"),
        ([("Products", 2, "Like", "Tee")], "Products!E3: 'Tee' is not on the Products"),
        ([("Products", 2, "Like", "jam")], "Products!E3: .*circle: 'Jam' is like 'Jam'"),
        (
            [("Products", n, "Like", like) for n, like in enumerate(("Jam", "Oil", "Jam"), 1)],
            "Products!E3: .*circle: 'Jam' is like 'Oil' is like 'Jam'",
        ),
        (
            [
                ("Items", 1, "On sale from", "2027-03-02"),
                ("Items", 1, "On sale until", "1 Mar 2027"),
            ],
            "Items!G2: On sale until is before the On sale from at Items!F2",
        ),
        (
            [("Items", 2, "Min stock", 30), ("Items", 2, "Max stock", "24 units")],
            "Items!G3: Max stock is below the Min stock at Items!F3",
        ),
        ([("Items", 2, "Min stock", 30), ("Items", 2, "Max stock", 0)], "Items!G3: .*above 0"),
        ([("Items", 2, "Min stock", 30), ("Items", 2, "Max stock", "lots")], "Items!G3: .*number"),
        ([("Settings", 1, "Value", 0.25)], "Settings!B2: .*1,304% a year.*25% per year"),
        ([("Settings", 1, "Value", "much")], "Settings!B2: Holding rate: 'much' is not a number"),
        ([("Settings", 1, "Value", 0)], "Settings!B2: Holding rate must be above 0"),
        ([("Settings", 5, "Value", "lose")], "Settings!B6: Shortages: .*mean 'lost'"),
        ([("Settings", 2, "Value", "month")], "Settings!B3: The Calendar weekdays needs"),
        (
            [
                ("Products", 2, "On sale until", date(2027, 3, 1)),
                ("Items", 4, "On sale from", date(2027, 3, 2)),
            ],
            "Items!F5: With its product's On sale until at Products!E3, this item is never on sale",
        ),
        ([("Products", 3, "Price", 7)], "Products!D4: Type a Price above the Unit cost"),
        ([("Products", 3, "Unit cost", None)], "Products!C4: .*Unit cost"),
        ([("Products", 3, "Unit cost", "ask")], "Products!C4: .*not a number"),
    ],
)
def test_one_slip_gets_one_fault_with_its_cell(tmp_path, changes, said):
    sheets = grocer()
    for change in changes:
        set_cell(sheets, *change)
    with pytest.raises(InputError, match=f"^{said}") as refused:
        read(tmp_path, sheets)
    assert len(refused.value.faults) == 1


@pytest.mark.parametrize("never", [date.max, "31.12.9999"])
def test_the_year_9999_is_no_end_of_sale(tmp_path, never):
    sheets = grocer()
    for row, value in enumerate((never, never, date(2027, 6, 30)), 1):
        set_cell(sheets, "Products", row, "On sale until", value)
    products = read(tmp_path, sheets).problem.products
    assert [product.on_sale_until for product in products] == [None, None, date(2027, 6, 30)]


def test_a_holiday_of_months_is_kept_and_pointed_out(tmp_path):
    sheets = grocer()
    set_cell(sheets, "Holidays", 1, "To", date(2027, 11, 24))
    workbook = read(tmp_path, sheets)
    assert workbook.problem.holidays[0].end == date(2027, 11, 24)
    assert [text[:40] for text in workbook.warnings] == ["Holidays!B2: This holiday lasts 311 days"]


def test_a_holiday_whose_place_goes_unread_is_pointed_out(tmp_path):
    sheets = grocer()
    sheets["Holidays"][0][2:] = ["Store", "Supplier"]
    (warning,) = read(tmp_path, sheets).warnings
    assert warning.startswith("Holidays!C1: The column 'Store' is not used.")


@pytest.mark.parametrize(("row", "mend"), [(1, "a Holding rate"), (5, "set Shortages to lost")])
def test_prices_point_at_the_setting_that_would_use_them(tmp_path, row, mend):
    sheets = grocer()
    del sheets["Settings"][row]
    assert mend in refusal(tmp_path, sheets)


def test_the_thesis_model_refuses_events_when_it_solves(owmr, tmp_path):
    events = [["Event", "From", "To"], ["Fair", date(2027, 5, 1), date(2027, 5, 2)]]
    path = books.save(tmp_path / "a.xlsx", books.example_rows() | {"Events": events})
    assert owmr("solve", path, "--model", "thesis", code=2).err.startswith("Events!A2: The thesis")


def test_a_min_order_value_needs_unit_costs(tmp_path):
    sheets = books.with_column("Products", "Supplier", "Alder")
    sheets["Suppliers"] = [["Supplier", "Order cost", "Min order value"], ["Alder", 5, 100]]
    assert "needs a Unit cost above 0, since 'Alder' has a Min order value at Suppliers!C2" in (
        refusal(tmp_path, sheets)
    )


@pytest.mark.parametrize(
    ("place", "cell"),
    [
        (Place("suppliers", "min_order_value", ("Alder",)), "Min order value at Suppliers!E2"),
        (Place("suppliers", "working_days", ("Birch",)), "Lead time at Suppliers!C3"),
        (Place("products", "supplier", ("Oil",)), "Supplier at Products!B4"),
        (Place("holidays", "holidays"), "From at Holidays!A2"),
        (Place("holidays", "end", ("2027-05-01",)), "To at Holidays!B3"),
    ],
)
def test_a_clash_names_its_cells_on_the_new_sheets(tmp_path, place, cell):
    error = LimitError()
    error.clashes = (Clash("No.", (Place("settings", "calendar"), place)),)
    said = sources_of(read(tmp_path, grocer())).locator.refusal(error)
    assert str(said) == f"Settings!B4: No. See {cell}."


@pytest.mark.parametrize(
    ("setting", "value"),
    [("Shortages", "lost"), ("Whole units", "yes"), ("Holding rate", "20% a year")],
)
def test_the_thesis_model_refuses_a_new_setting_by_name(tmp_path, setting, value):
    sheets = books.example_rows()
    sheets["Settings"] += [[setting, value], ["Model", "thesis"], ["Time unit", "week"]]
    assert f"Settings!B3: The thesis model has no {setting}" in refusal(tmp_path, sheets)


@pytest.mark.parametrize("unit", ["day", "week"])
def test_everything_survives_writing_and_reading(tmp_path, unit):
    day, season = 1 / (7 if unit == "week" else 1), {"on_sale_from": date(2027, 3, 1)}
    season["on_sale_until"] = date(2027, 9, 30)
    money = {"unit_cost": 2.5, "price": 4, "description": "=Green, loose", "min_order": 48}
    days = {"order_days": ("Tue",), "delivery_days": ("Mon", "Thu"), "working_days": True}
    problem = Problem(
        [
            Product("007", 0.1, 2, supplier="12", **money, **season),
            Product("Jam", 0.1, 2, like="007", lead_time=3 * day, working_days=True),
        ],
        [Retailer("North", 5, 2 * day, **days), Retailer("South", 5, 1 * day)],
        [
            Item("007", "North", 20, 1, 0.2, 4, 3, min_stock=6, max_stock=900, **season),
            Item("Jam", "South", 20, 1, 0.2, 4, 3),
        ],
        30,
        suppliers=[Supplier("12", 40, 4 * day, min_order_value=90, current_cycle=14 * day, **days)],
        holidays=[
            Holiday(date(2027, 1, 1), date(2027, 1, 2)),
            Holiday(date(2027, 8, 1), date(2027, 8, 15), "North", "12"),
        ],
    )
    settings = Settings(time_unit=unit, calendar="weekdays", start_date=date(2027, 1, 4))
    settings = replace(settings, shortages="lost", warehouse_shortages="wait", whole_units=True)
    write_workbook(path := tmp_path / "a.xlsx", problem, settings)
    workbook = read_workbook(path)
    assert (workbook.problem, workbook.settings, workbook.warnings) == (problem, settings, ())
