"""What sales say beside their quantities, weeks that begin on any day, and frames."""

from datetime import date, timedelta

import pandas as pd
import polars as pl
import pytest
from support.exports import HEADER, day, long, read, series, sold

from xl_owmr import InputError
from xl_owmr.model.records import Event
from xl_owmr.tasks.exports import read_sales

TEA = sold(4, [("Tea", "Hill")])


def beside(headings, *columns, sales=TEA):
    rows = [[*row, *more] for row, *more in zip(long(sales), *columns, strict=True)]
    return read([[*HEADER, *headings], *rows])


@pytest.mark.parametrize(
    ("heading", "cells", "shares"),
    [
        ("In stock", ["yes", "no", "", "Yes"], [1, 0, 1, 1]),
        ("In stock", [1, 0.5, 0, "25%"], [1, 0.5, 0, 0.25]),
        ("In stock %", [100, 50, 0, 1], [1, 0.5, 0, 0.01]),
        ("Out of stock", ["FALSE", "TRUE", 0, 1], [1, 0, 1, 0]),
    ],
)
def test_the_share_in_stock(heading, cells, shares):
    ledger = beside([heading], cells)
    assert ledger.in_stock.tolist() == [shares]
    assert ledger.sold_out is None


@pytest.mark.parametrize("heading", ["On hand", "Closing stock", "In stock"])
def test_a_count_of_nothing_is_sold_out(heading):
    assert beside([heading], [9, 0, "", -1]).sold_out.tolist() == [[False, True, False, True]]


def test_todays_stock_on_every_line_says_nothing_of_the_past():
    sales = sold(4, [("Tea", "Hill"), ("Jam", "Hill")])
    assert beside(["Stock"], [0, 7] * 4, sales=sales).sold_out is None


def test_promotions_become_events():
    sales = sold(4, [("Tea", "Hill"), ("Tea", "Dale")])
    names = ["", "", "Flyer", "Flyer", "Flyer", "Flyer", "yes", "no"]
    cuts = [0, 0, 20, 20, 20, 20, "", ""]
    assert beside(["Promo", "Discount %"], names, cuts, sales=sales).events == (
        Event("Flyer", day(1), day(3) - timedelta(1), "Tea", None, discount=0.2),
        Event("Promo", day(3), day(4) - timedelta(1), "Tea", "Hill"),
    )


@pytest.mark.parametrize(
    ("heading", "options", "first"),
    [
        ("Date", {}, "2025-11-09"),
        ("Week ending", {}, "2025-11-03"),
        ("Date", {"week_start": "Mon"}, "2025-11-03"),
    ],
)
def test_totals_dated_on_sundays(heading, options, first):
    rows = long(TEA, lambda n: day(n) + timedelta(6))
    ledger = read([[heading, *HEADER[1:]], *rows], **options)
    assert (ledger.calendar.label(ledger.calendar.whole[0]), series(ledger)) == (first, TEA)
    assert any("stands for a week" in note for note in ledger.accounts[0].notes)


def test_days_fall_into_weeks_that_begin_on_any_day():
    rows = [[date(2025, 11, 1) + timedelta(n), "Hill", "Tea", n] for n in range(16)]
    ledger = read([HEADER, *rows], week_start="sunday")
    assert ledger.sold.tolist() == [[sum(range(1, 8)), sum(range(8, 15))]]
    assert ledger.calendar.first_day(ledger.calendar.whole[0]) == date(2025, 11, 2)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_frame_comes_back_as_it_went_in(library):
    lines = {"product": [417] * 3, "retailer": [3] * 3, "period": [day(n) for n in range(3)]}
    ledger = read_sales(library.DataFrame(lines | {"quantity": [4, None, 6]}), absent="unknown")
    frame = ledger.to_frame()
    assert isinstance(frame, library.DataFrame)
    assert (list(frame["product"]), list(frame["quantity"])) == (["417"] * 2, [4, 6])
    assert read_sales(frame, unit="week").sold.tolist() == [[4, 0, 6]]
    assert ledger.to_dict()["sales"][1]["period"] == str(day(2))
    with pytest.raises(InputError, match="absent cannot be 'none'"):
        read_sales(frame, absent="none")


def test_names_take_the_spelling_of_the_plan():
    sales = sold(4, [("417", "hill"), ("Tea", "hill"), ("Tea.", "hill")])
    first, *teas = sales.values()
    ledger = read([HEADER, *long(sales)]).named_as(["00417", "Tea"], ["Hill"])
    both = list(map(sum, zip(*teas, strict=True)))
    assert series(ledger) == {("00417", "Hill"): first, ("Tea", "Hill"): both}
