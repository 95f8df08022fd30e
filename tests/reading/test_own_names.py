"""A user's own sheet or column with one of format 3's names stops nothing, and changes nothing."""

from datetime import date

import pytest
from support import books
from support.books import grocer, read, refusal, set_cell

from xl_owmr.model.example import example_1

ADDRESSES = [["Supplier", "Address", "Lead time"], ["Acme", "1 High Street", "ask"]]
COSTS = [["Supplier", "Order cost"], ["Acme", 5], ["Acme", "free"]]
LEAVE = [["Employee", "From", "To"], ["Cashier", date(2027, 8, 1), date(2027, 7, 1)]]
#: Columns and sheets that hold something else than we read there
FOREIGN = [
    ([("Products", "Supplier", "Acme")], {}),
    ([("Products", "Supplier", "Acme")], {"Suppliers": ADDRESSES}),
    ([("Products", "Price", "on request")], {"suppliers": [["Acme"], ["Bolt"]]}),
    ([("Products", "Price (EUR)", 3), ("Products", "Price (USD)", 4)], {}),
    ([("Products", "Unit cost (per case)", 30)], {}),
    ([("Products", "Description", date(2020, 1, 1))], {}),
    ([("Products", "Like", "yes")], {}),
    ([("Products", "Min order", "1 pallet")], {}),
    ([("Items", "Min stock (weeks)", 2)], {}),
    ([("Items", "On sale from", "spring")], {}),
    ([("Retailers", "Delivery days", 3)], {}),
    ([], {"Holidays": LEAVE}),
    ([], {"Holidays": [["From", "To"], ["London", "Paris"], ["Rome", "Oslo"]]}),
    ([], {"Holidays": [["Date", "Name"], [date(2027, 1, 1), "New Year"]]}),
]
#: Those that could be ours
ALIKE = [
    ([("Items", "Min stock", 5000), ("Items", "Max stock", 10)], {}),
    ([("Products", "Min order", 1e6)], {}),
    ([("Products", "On sale until", date(2020, 1, 1)), ("Products", "Like", "P1")], {}),
    ([("Retailers", "Delivery days", "Mon")], {}),
    ([], {"Holidays": [["From", "To"], [date(2027, 8, 1), date(2027, 7, 1)]]}),
    ([], {"Suppliers": COSTS}),
]


def example_with(columns, own_sheets, **settings):
    sheets = books.example_rows()
    sheets["Settings"] += [[k.replace("_", " "), v] for k, v in settings.items() if v]
    for column in columns:
        books.with_column(*column, sheets=sheets)
    return sheets | own_sheets


@pytest.mark.parametrize(("version", "model"), [(1, ""), (2, ""), (None, ""), (None, "thesis")])
@pytest.mark.parametrize("own", FOREIGN + ALIKE)
def test_a_workbook_from_before_is_read_as_before(tmp_path, own, version, model):
    workbook = read(tmp_path, example_with(*own, Format_version=version, Model=model))
    assert workbook.problem == example_1()
    assert workbook.warnings and all("not used" in warning for warning in workbook.warnings)


@pytest.mark.parametrize("version", [None, 3])
@pytest.mark.parametrize("own", FOREIGN)
def test_what_holds_other_things_is_the_users_in_any_workbook(tmp_path, own, version):
    sheets = example_with(*own, Format_version=version, Time_unit="week", Calendar="weekdays")
    workbook = read(tmp_path, sheets)
    assert workbook.problem == example_1()
    assert workbook.warnings and all("not used" in warning for warning in workbook.warnings)


def test_the_warning_says_how_to_opt_in_and_that_works(tmp_path):
    columns = [("Products", "Supplier", "Acme"), ("Products", "Price", 3)]
    own = columns, {"Suppliers": COSTS[:2]}
    before, after = (read(tmp_path, example_with(*own, Format_version=n)) for n in (2, 3))
    assert before.problem == example_1()
    assert ["set Format version to 3" in warning for warning in before.warnings] == [True, True]
    assert (after.problem.suppliers[0][:2], after.problem.products[0].price) == (("Acme", 5), 3)
    assert not after.warnings


def test_with_no_format_and_a_calendar_a_limit_is_used_and_that_is_said(tmp_path):
    sheets = example_with([("Items", "Max stock", 9000)], {}, Calendar="periods")
    workbook = read(tmp_path, sheets)
    assert workbook.problem.items[0].max_stock == 9000
    assert workbook.warnings[0].startswith("Items!H1: The column 'Max stock' is used.")
    set_cell(sheets, "Items", 4, "Max stock", 0)  # As an ERP system says that there is none
    workbook = read(tmp_path, sheets)
    assert workbook.problem == example_1() and "'0' at H5 is no Max stock" in workbook.warnings[0]


@pytest.mark.parametrize("version", [None, 3])
def test_the_thesis_model_passes_over_prices_and_refuses_suppliers(tmp_path, version):
    columns = [("Products", "Price", 3), ("Products", "Description", "Tea")]
    sheets = example_with(columns, {}, Model="thesis", Format_version=version)
    assert read(tmp_path, sheets).problem == example_1()
    books.with_column("Products", "Supplier", "Acme", sheets=sheets)
    assert "thesis model has no Supplier" in refusal(tmp_path, sheets | {"Suppliers": COSTS[:2]})


def test_a_new_setting_reads_the_prices_of_an_older_workbook(tmp_path):
    sheets = grocer()
    sheets["Settings"] += [["Format version", 2]]
    assert "The Supplier column is not used: this workbook is of format 2" in (
        refusal(tmp_path, sheets)
    )
    sheets["Settings"] += [["Warehouse order cost", 9]]
    problem = read(tmp_path, sheets).problem
    assert (problem.items[0].shortage_cost, problem.suppliers, problem.holidays) == (1.5, (), ())


def test_a_remark_under_the_table_is_no_product(tmp_path):
    sheets = example_with([("Products", "Description", "Tea")], {}, Format_version=3)
    sheets["Products"] += [[None, None, None, "Checked in May"]]
    assert [p.description for p in read(tmp_path, sheets).problem.products] == ["Tea", "Tea"]


def test_our_sheet_beside_the_users_is_the_one_that_is_read(tmp_path):
    sheets = grocer()
    sheets["Suppliers (OWMR)"], sheets["Suppliers"] = sheets["Suppliers"], ADDRESSES
    assert len(read(tmp_path, sheets).problem.suppliers) == 2
