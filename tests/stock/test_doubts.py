"""Counts that cannot be true are named, and true ones are not."""

import datetime
import os

import numpy as np
import pytest
from support import xlsb
from support.stock_files import DAY, chain

from xl_owmr import InputError
from xl_owmr.ordering.counts import Counts
from xl_owmr.planning.doubts import PastCount, far_from
from xl_owmr.tasks.exports import stock_from

PROBLEM = chain(["Tea"], ["Hill", "Quay"])
ROWS = "SKU,Site,Stock,On order,Due\nTea,Hill,{},0,\nTea,Quay,9,0,\nTea,,500,60,{}"


def stock(tmp_path, content, age=0):
    (path := tmp_path / "s.csv").write_text(content)
    saved = datetime.datetime.combine(DAY - datetime.timedelta(age), datetime.time(12))
    os.utime(path, (saved.timestamp(),) * 2)
    return stock_from(path, PROBLEM, DAY)


def test_a_barcode_an_old_file_and_an_overdue_order_are_named(tmp_path):
    assert stock(tmp_path, ROWS.format(4000, DAY), age=3).warnings == ()
    scanned = stock(tmp_path, ROWS.format(5e12, DAY))
    assert [point for point, _ in scanned.doubts] == [0]
    assert "Tea at Hill: 5,000,000,000,000 on hand is" in scanned.warnings[0]
    assert "90 days old" in stock(tmp_path, ROWS.format(4, DAY), age=90).warnings[0]
    assert "67 days old" in stock(tmp_path, ROWS.format(4, DAY) + "\nRun 2026-01-01").warnings[0]
    late = stock(tmp_path, ROWS.format(4, "2026-02-01")).warnings[0]
    assert "60 of Tea for the warehouse, due 2026-02-01" in late


def test_true_counts_of_a_simulated_chain_raise_no_doubt_and_a_slipped_digit_does():
    chance, on_hand, to_come = np.random.default_rng(1), np.array([150.0, 150, 900]), np.zeros(3)
    for n in range(300):
        last = PastCount(DAY + datetime.timedelta(n), on_hand, to_come)
        sold = np.minimum(chance.poisson(40 / 7, 2), on_hand[:2])
        on_hand = on_hand + to_come - np.append(sold, to_come[:2].sum())
        to_come = np.where(on_hand < [100, 100, 600], [80, 80, 500], 0.0)
        day = last.day + datetime.timedelta(1)
        for typed, doubted in (1, []), ([10, 1, 1], [0]), ([1, 0.1, 0.1], [1, 2]):
            count = Counts(on_hand * typed, np.zeros(3), np.zeros(3))
            found = [point for point, _ in far_from(last, PROBLEM, count, day, 7)]
            assert found == doubted or (doubted and last.to_come.any())


def test_an_error_in_an_xlsb_is_not_an_empty_cell(tmp_path):
    rows = [["SKU", "Site", "Stock", "On order"], ["Tea", "Hill", 4, xlsb.NOT_AVAILABLE]]
    with pytest.raises(InputError, match="One!D2: The cell holds the error #N/A"):
        stock_from(xlsb.save(tmp_path / "s.xlsb", rows), PROBLEM)


@pytest.mark.parametrize("name", ["error.xls", "error.ods"])
def test_nor_is_one_that_libreoffice_saved(root, name):
    with pytest.raises(InputError, match="!D4: The cell holds the error #N/A"):
        stock_from(root / "tests/stock" / name, PROBLEM)
