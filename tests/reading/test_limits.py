"""The calendar and the limits on the sheets, and older workbooks with such names of their own."""

import datetime

import pytest
from support import books

from xl_owmr import InputError, read_workbook
from xl_owmr.model.example import example_1

WEEKDAYS = [["Time unit", "week"], ["Calendar", "Weekdays"]]


def read(tmp_path, settings=(), **columns):
    """Example 1 with more settings and, by sheet, one more column."""
    sheets = books.example_rows()
    sheets["Settings"] += settings
    for name, values in columns.items():
        for row, value in zip(sheets[name], values, strict=False):
            row.append(value)
    return read_workbook(books.save(tmp_path / "a.xlsx", sheets))


def test_days_and_dates_as_planners_type_them(tmp_path):
    for start in (datetime.date(2027, 1, 4), "2027-01-04", "4 Jan 2027"):
        rows = [*WEEKDAYS, ["Start date", start], ["Warehouse order days", "tuesday"]]
        workbook = read(tmp_path, rows, Retailers=["Order days", "mon/THU", " ", "Fri-Mon"])
        assert workbook.settings.start_date == datetime.date(2027, 1, 4)
    assert workbook.settings.warehouse_order_days == ("Tue",)
    days = [retailer.order_days for retailer in workbook.problem.retailers]
    assert days == [("Mon", "Thu"), None, ("Mon", "Fri", "Sat", "Sun")]


@pytest.mark.parametrize(
    ("settings", "columns", "fault"),
    [
        ([["Start date", "01/02/2027"]], {}, "Settings!B3: .*ambiguous"),
        ([["Warehouse order days", 3]], {}, "Settings!B3: .*not a list of days"),
        ([["Calendar", "weekdays"], ["Time unit", "month"]], {}, "Settings!B4: .*day or week"),
        (WEEKDAYS, {"Retailers": ["Order days", "Mnday"]}, "Retailers!C2: .*not a list of days"),
        ([], {"Items": ["Pack size", 6, 0]}, "Items!H3: Pack size must be above 0"),
        ([], {"Items": ["Pack size", 6, "six", 6]}, "Items!H3: .*not a number"),
        ([], {"Items": ["Min fill rate", 98]}, "Items!H2: .*below 100%"),
        ([], {"Items": ["Error growth", 2]}, "Items!H2: .*from 0.05 to 1"),
        (
            [["Model", "thesis"]],
            {"Products": ["Pack size", None, 6]},
            r"Products!D3: The thesis model has no Pack size.* Model at Settings!B3\.",
        ),
        (
            WEEKDAYS,
            {"Retailers": ["Order days", None, "Mon"], "Items": ["Max cycle", None, 0.5]},
            r"Items!H3: P1 at M2 .* Order days at Retailers!C3\.",
        ),
    ],
)
def test_a_refusal_names_every_cell(tmp_path, settings, columns, fault):
    with pytest.raises(InputError, match=f"^{fault}") as refusal:
        read(tmp_path, settings, **columns)
    assert len(refusal.value.faults) == 1


def test_a_fill_rate_stands_in_for_a_shortage_cost(tmp_path):
    sheets = books.example_rows()
    sheets["Products"] = [row[:2] for row in sheets["Products"]]
    for row, value in zip(sheets["Items"], ["Min fill rate", *[0.98] * 5, None], strict=True):
        row[6] = value
    with pytest.raises(InputError, match="or give a Min fill rate"):
        read_workbook(books.save(tmp_path / "a.xlsx", sheets))
    sheets["Settings"].append(["Min fill rate", "95%"])
    items = read_workbook(books.save(tmp_path / "a.xlsx", sheets)).problem.items
    assert {item.shortage_cost for item in items} == {0}


@pytest.mark.parametrize("version", [[], [["Format version", 1]]])
def test_an_older_workbook_keeps_its_own_columns_of_these_names(tmp_path, version):
    workbook = read(
        tmp_path,
        [["Model", "thesis"], *version],
        Products=["Pack size", "6x330ml", "1 kg bag"],
        Retailers=["Order days", 3, 2, 5],
    )
    assert workbook.problem == example_1()
    assert [text.partition(":")[0] for text in workbook.warnings] == ["Products!D1", "Retailers!C1"]


@pytest.mark.parametrize("odd", ["bulk", 0, "#N/A"])
def test_one_odd_cell_does_not_shut_a_workbook_of_format_1(tmp_path, odd):
    workbook = read(tmp_path, [["Format version", 1]], Items=["Pack size", 6, 6, odd])
    assert workbook.problem == example_1()
    assert "'Pack size' is not used" in workbook.warnings[0]


def test_numbers_under_such_a_name_in_an_older_workbook_are_not_used_in_silence(tmp_path):
    workbook = read(tmp_path, [["Format version", 1]], Products=["Lead time", 2, 3])
    assert workbook.problem.products[1].lead_time == 3
    assert "'Lead time' is used" in workbook.warnings[0]


def test_a_column_or_a_setting_that_was_left_empty_gives_way_to_its_twin(tmp_path):
    sheets = books.example_rows()
    sheets["Settings"] += [["Current cycle", None], ["Current cycle", 2]]
    sheets["Products"][0] += ["Pack size", "Pack size"]
    sheets["Products"][1] += [None, 6]
    workbook = read_workbook(books.save(tmp_path / "a.xlsx", sheets))
    assert (workbook.settings.current_cycle, workbook.problem.products[0].pack_size) == (2, 6)


def test_the_row_limit_counts_neither_header_nor_titles(tmp_path, monkeypatch):
    sheets = books.example_rows()
    sheets["Items"].insert(0, ["A title"])
    path = books.save(tmp_path / "a.xlsx", sheets)
    monkeypatch.setattr("xl_owmr.reading.parameters.table.MOST_ROWS", 6)
    assert read_workbook(path).problem == example_1()
    monkeypatch.setattr("xl_owmr.reading.parameters.table.MOST_ROWS", 5)
    with pytest.raises(InputError, match="Items: There are more than 5 rows"):
        read_workbook(path)
