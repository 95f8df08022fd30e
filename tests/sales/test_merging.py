"""What an import leaves on the parameter sheets."""

import openpyxl
import pytest
from support import books

from xl_owmr import read_workbook
from xl_owmr.layout.tables import ITEMS
from xl_owmr.tasks.importing.destination import Destination
from xl_owmr.xlsx.book import FileBook

COSTS = (
    *("--order-cost", 2, "--holding-cost", 0.5, "--shortage-factor", 20, "--joint-cost", 9),
    *("--warehouse-holding-cost", 0.1),
)


def imported(owmr, book, pairs, *flags):
    lines = [f"{p},{r},2026-03-{day:02},{day}" for p, r in pairs for day in (2, 9, 16)]
    sales = book.with_name("sales.csv")
    sales.write_text("\n".join(["Product,Store,Date,Units", *lines]), "utf-8")
    warnings = owmr("history", sales, "--into", book, "-o", book, "--json", *flags).json["warnings"]
    return read_workbook(book), " ".join(warnings)


@pytest.fixture
def template(owmr, tmp_path):
    owmr("new", path := tmp_path / "a.xlsx")
    return path


def test_the_example_of_a_fresh_template_is_replaced(owmr, template):
    workbook, warnings = imported(owmr, template, [("Tea", "North"), ("P1", "North")], *COSTS)
    problem = workbook.problem
    assert [product[:2] for product in problem.products] == [("P1", 0.1), ("Tea", 0.1)]
    assert [item[:3] for item in problem.items] == [("Tea", "North", 9), ("P1", "North", 9)]
    assert ([r.name for r in problem.retailers], workbook.warnings) == (["North"], ())
    assert "still the example's, 459" in warnings


def test_an_example_that_was_typed_over_stays(owmr, template):
    books.overtype(template, "Items", {(1, 2): 100})
    workbook, warnings = imported(owmr, template, [("Tea", "North")], *COSTS)
    assert len(workbook.problem.items) == 7
    assert "6 items have no sales" in warnings


def test_sales_of_the_examples_own_items_keep_its_costs(owmr, template):
    items = imported(owmr, template, [("P1", "M1")])[0].problem.items
    assert (len(items), items[0][2:4]) == (6, (9, 953))


def test_estimates_are_written_in_the_unit_of_their_column(owmr, tmp_path):
    sheets = books.example_rows()
    sheets["Settings"].append(["Time unit", "week"])
    sheets["Items"][0][2:6:3] = "Demand (per day)", "Demand SD (per day)"
    path = books.save(tmp_path / "a.xlsx", sheets)
    item = imported(owmr, path, [("P1", "M1")])[0].problem.items[0]
    assert (item.demand, item.demand_sd) == pytest.approx((9, 7))
    assert books.rows_of(path, "Items")[1][2] == pytest.approx(9 / 7)


def test_a_forecasts_errors_get_a_column_and_go_with_the_forecast(template):
    def merged(**more):
        destination = Destination(book := FileBook.open(template))
        record = {"product": "P1", "retailer": "M1", "demand": 5.0, **more}
        destination.merge({ITEMS: [record]}, {}, None)
        destination.write()
        book.save(template)
        return read_workbook(template).problem.items[0]

    assert merged(skew=1.5).skew == 1.5
    header = openpyxl.load_workbook(template)["Items"][1][-1]
    assert (header.value, header.font.b, header.number_format) == ("Error skew", True, "General")
    assert merged().skew is None
