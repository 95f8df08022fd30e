"""Sales that would mislead a forecast."""

import numpy as np
import pytest
from support.exports import HEADER, SOLD, day, long, read, series, sold

from xl_owmr import InputError

LINES = long()


def test_an_unfinished_last_period_is_left_out():
    ledger = read([HEADER, *LINES[:-6], *([*row[:3], row[3] // 5] for row in LINES[-6:])])
    assert series(ledger) == {item: each[:-1] for item, each in SOLD.items()}
    assert ["looks unfinished" in text for text in ledger.warnings] == [True]


def test_lines_dated_ahead_are_left_out():
    ledger = read([HEADER, *LINES, *([day(n), "Hill", "Honey", 4] for n in (16, 19))])
    assert series(ledger) == SOLD
    assert ["dated ahead" in text for text in ledger.warnings] == [True]


def test_a_shop_that_stopped_reporting_has_unknown_sales():
    ledger = read([HEADER, *(row for row in LINES if row[1] != "Hill" or row[0] < day(13))])
    unknown = np.isnan(ledger.sold).sum(axis=1).tolist()
    assert unknown == [3 * (store == "Hill") for _, store in ledger.items]
    assert ledger.warnings[0].startswith("Hill has no sale in the last 3 periods")


def test_ordinary_sales_are_never_cut_short():
    for periods in range(5, 65):
        assert read([HEADER, *long(sold(periods))]).warnings == ()


def test_sizes_are_products_of_their_own():
    rows = [[*row, size] for row in LINES for size in ("S", "L")]
    ledger = read([[*HEADER, "Size"], *rows])
    assert series(ledger)["Honey - L", "Hill"] == SOLD["Honey", "Hill"]
    assert len(ledger.items) == 12


def test_cases_are_never_added_to_pieces():
    rows = [[*HEADER, "Sold as"], *([*row, "Jar"] for row in LINES), [day(0), "Hill", "Honey", 2]]
    with pytest.raises(InputError, match="Honey has several units of measure"):
        read([*rows[:-1], [*rows[-1], "Case"]])
    first = series(read([*rows[:-1], [*rows[-1], "Case of 6"]]))["Honey", "Hill"][0]
    assert first == SOLD["Honey", "Hill"][0] + 12
