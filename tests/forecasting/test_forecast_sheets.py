"""The Forecast sheet and its chart, through `owmr history`."""

from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from support import books
from support.office import assert_same_cells, cell, rows_in, save_as

from xl_owmr import read_workbook
from xl_owmr.ordering.clock import clock_of
from xl_owmr.reading.saved.forecast import read_forecast
from xl_owmr.tasks.forecasts import coming_demand
from xl_owmr.xlsx.book import FileBook

LEVELS = {("Tea", "North"): 100, ("Tea", "=1+1"): 40, ("T*", "North"): 20, ("007", "North"): 10}
COSTS = "--order-cost 2 --holding-cost 0.1 --shortage-factor 20 --joint-cost 20"
COSTS += " --warehouse-holding-cost 0.05 --warehouse-order-cost 100"
HEADER, FIRST = 4, 9


def week(n):
    return str(date(2026, 1, 5) + timedelta(weeks=n))


@pytest.fixture
def book(tmp_path):
    return tmp_path / "book.xlsx"


@pytest.fixture
def history(owmr, tmp_path, book):
    def run(periods, *flags, label=week, levels=LEVELS, rise=0, code=0):
        sold = np.random.default_rng(1).poisson([*levels.values()], (80, len(levels)))
        lines = [
            f"{product},{retailer},{label(n)},{sold[n, k] + rise * n}\n"
            for n in range(periods)
            for k, (product, retailer) in enumerate(levels)
        ]
        (sales := tmp_path / "sales.csv").write_text(
            "Product,Store,Period,Units\n" + "".join(lines)
        )
        return owmr("history", sales, "-o", book, *COSTS.split(), *flags, code=code)

    return run


def typed_in(book):
    found = read_forecast(FileBook.open(book))
    cells = np.argwhere(~np.isnan(found.typed))
    return {(*found.items[i], found.labels[n]): found.typed[i, n] for i, n in cells}


def rates_in(book):
    """By item and period, what the orders would follow; and warnings."""
    opened, day = FileBook.open(book), date.fromisoformat(week(30))
    workbook = read_workbook(book)
    flow, warnings = coming_demand(opened, workbook, clock_of(workbook.settings, day), day)
    return flow.rates, warnings


def place(book, names, heading):
    rows = books.rows_of(book, "Forecast")
    return [tuple(row[:2]) for row in rows].index(names), rows[HEADER].index(heading)


def type_over(book, names, heading, value):
    books.overtype(book, "Forecast", {place(book, names, heading): value})


def change(book, edit):
    opened = openpyxl.load_workbook(book)
    edit(opened["Forecast"])
    opened.save(book)


def test_without_the_option_drift_is_pointed_out_and_nothing_else_changes(history, book):
    assert "--forecast" not in history(30).out
    assert "4 of 4 items drift or have a season" in history(30, rise=3).out
    assert "Forecast" not in openpyxl.load_workbook(book).sheetnames
    assert "drift or" not in history(30, "--forecast", rise=3).out


@pytest.mark.parametrize("label", [week, str, lambda n: f"{2024 + n // 12}-{n % 12 + 1:02}"])
def test_typed_figures_stay_with_their_period_until_it_has_passed(history, book, label):
    history(30, "--forecast", label=label)
    assert not typed_in(book)
    type_over(book, ("Tea", "North"), label(31), 500)
    type_over(book, ("007", "North"), label(35), 0)
    late = {("007", "North", label(35)): 0}
    history(31, label=label)
    assert typed_in(book) == late | {("Tea", "North", label(31)): 500}
    assert f"typed for {label(31)} were dropped" in history(32, label=label).out
    assert typed_in(book) == late
    history(10, label=label, levels={("Tea", "North"): 100})  # Earlier, and without that item
    assert typed_in(book) == late


def test_an_emptied_cell_goes_back_to_the_computed_figure(history, book):
    history(30, "--forecast")
    problem = read_workbook(book).problem
    before, _ = rates_in(book)
    type_over(book, ("Tea", "North"), week(30), None)
    assert (rates_in(book)[0] == before).all()
    assert before[:, 0] == pytest.approx([LEVELS[item[:2]] for item in problem.items], rel=0.2)


def test_a_typed_figure_is_kept_when_the_forecast_happens_to_agree(history, book):
    history(30, "--forecast")
    type_over(book, ("Tea", "North"), week(40), 0)
    for level in 0, 100:
        history(30, levels=LEVELS | {("Tea", "North"): level})
    assert typed_in(book) == {("Tea", "North", week(40)): 0}


def test_rows_may_be_moved_and_added_and_columns_inserted(history, book):
    history(30, "--forecast")
    type_over(book, ("Tea", "North"), week(33), "1,234.5")
    row, _ = place(book, ("Tea", "North"), week(33))

    def edit(sheet):
        sheet.move_range(f"A{row + 1}:BZ{row + 1}", rows=10)
        sheet.append(["New", "North", *[None] * 8, 7])
        sheet.cell(HEADER + 1, FIRST + 4).value = datetime.fromisoformat(week(33))
        sheet.insert_cols(1)

    change(book, edit)
    history(31)
    assert typed_in(book) == {("Tea", "North", week(33)): 1234.5, ("New", "North", week(31)): 7}
    _, warnings = rates_in(book)
    assert "no Demand on Items, so nothing is ordered for them: New at North" in warnings[0]


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda sheet: sheet.cell(6, 11, "lots"), "Forecast!K6: 'lots' is not a number"),
        (lambda sheet: sheet.cell(6, 11, -1), "Forecast!K6: A forecast is from 0"),
        (lambda sheet: sheet.cell(6, 11, "=D6"), "Forecast!K6: The formula has no saved value"),
        (
            lambda sheet: sheet.append(["tea", "north", *[None] * 7, 1]),
            "Forecast!A10: tea at north is on",
        ),
        (lambda sheet: sheet.append(["Tea", *[None] * 8, 1]), "Forecast!A10: These figures need"),
        (lambda sheet: sheet.cell(5, 11, week(30)), "Forecast!K5: The period"),
        (lambda sheet: sheet.delete_cols(41), "Computed columns"),
        (lambda sheet: sheet.delete_cols(36, 30), "Computed columns"),
        (lambda sheet: sheet.delete_rows(5), "The headers Product and Retailer are gone"),
    ],
)
def test_a_spoilt_sheet_is_refused_and_nothing_is_lost(history, book, edit, said):
    history(30, "--forecast")
    change(book, edit)
    before = book.read_bytes()
    assert said in history(31, code=2).err
    assert book.read_bytes() == before


def test_a_planners_own_forecast_sheet_stays(history, book):
    books.save(book, {"Forecast": [["Mine", 1]]})
    for periods in 30, 31:
        history(periods, "--forecast")
    assert books.rows_of(book, "Forecast") == [["Mine", 1]]
    found = read_forecast(FileBook.open(book))
    assert (found.sheet, str(found.first_day)) == ("Forecast (OWMR)", week(31))


def test_one_period_is_enough_to_solve(history, owmr, book):
    history(1, "--forecast", label=str)
    assert owmr("solve", book, "--json").json["stochastic"]["cost"]["safety_stock"] > 0


def test_the_chart_draws_what_is_picked_and_saving_types_nothing(history, book, office, tmp_path):
    history(30, "--forecast")
    ours, sheet = books.rows_of(book, "Forecast chart"), books.rows_of(book, "Forecast")
    with office.open(book) as document:
        document.calculateAll()
        assert_same_cells(ours, rows_in(document, "Forecast chart"))
        cell(document, "Forecast chart", 3, 1).String = "T* at North"
        document.calculateAll()
        rows = rows_in(document, "Forecast chart")
        save_as(document, tmp_path / "saved.xlsx")
    row, column = place(book, ("T*", "North"), week(30))
    forecast, low, high = rows[books.find(rows, week(30))][3:6]
    assert low < forecast == sheet[row][column] < high
    assert not typed_in(tmp_path / "saved.xlsx")
