"""Which lines are sales: not those that were cancelled, receipts, or there twice."""

import random

import pytest
from support.exports import HEADER, ITEMS, SOLD, day, long, read, series

from xl_owmr import InputError

LINES = long()


def marked(heading, good, bad, sign=1, other=7):
    """The sales marked ``good``, and after every third a line that is none."""
    rows = [[*HEADER, heading]]
    for n, row in enumerate(LINES):
        rows.append([*row[:3], sign * row[3], good[n % len(good)]])
        rows += [[*row[:3], other, bad[n // 3 % len(bad)]]] * (n % 3 == 0)
    return rows


@pytest.mark.parametrize(
    "rows",
    [
        marked("Order status", ["Shipped", "Paid"], ["CANCELED", "Void", "Draft"]),
        marked("Estado", ["Entregado"], ["Anulada"]),
        marked("State", ["Done"], ["Cancelled by customer"]),
        marked("Remark", [""], ["cancelled"]),
        marked("Voided", ["N", "FALSE"], ["Y", "TRUE"]),
        marked("Cancelled at", [""], ["2026-01-05 10:00"]),
        marked("Type", ["Sale"], ["Purchase", "Transfer", "Positive Adjmt."]),
        marked("Movement", ["Goods issue"], ["Goods receipt"], sign=-1),
        marked("Direction", ["OUT"], ["IN"]),
        marked("Tipo", ["Venta"], ["Compra", "Traslado"], sign=-1, other=-4),
        marked("Transaction type", ["Invoice", "Sales Receipt"], ["Purchase order", "Estimate"]),
    ],
)
def test_what_is_no_sale_is_left_out_and_accounted_for(rows):
    ledger = read(rows)
    assert (series(ledger), ledger.warnings) == (SOLD, ())
    assert [len(out.rows) for out in ledger.accounts[0].rows_left_out] == [32]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Payment type", ["Cash", "Transfer", "Credit"]),
        ("Order type", ["Eat in", "Take out", "Delivery"]),
        ("Price type", ["Sale", "Regular"]),
        ("Status", ["Shipped", "Delivered"]),
    ],
)
def test_other_columns_of_words_change_nothing(heading, values):
    rows = [[*row, values[n // 7 % len(values)]] for n, row in enumerate(LINES)]
    ledger = read([[*HEADER, heading], *rows])
    assert (series(ledger), ledger.warnings) == (SOLD, ())


def test_a_status_that_is_not_known_is_named_and_keep_settles_it():
    rows = marked("Movement type", [601], [101])
    assert "'601', '101' in 'Movement type' (E) were counted" in read(rows).warnings[0]
    assert series(read(rows, keep="movement type = 601")) == SOLD
    with pytest.raises(InputError, match="No line has '602' here"):
        read(rows, keep="Movement type=602")
    cancelled = marked("Status", ["Paid"], ["Cancelled"])
    assert read(cancelled, keep="all").sold.sum() == read(cancelled).sold.sum() + 32 * 7


def with_returns(spell, sale="", back=""):
    """Every fifth sale is 4 more, and they come back."""
    rows = [[*HEADER, "Type"]]
    for n, row in enumerate(LINES):
        rows += (
            [[*row[:3], row[3] + 4, sale], [*row[:3], spell, back]]
            if n % 5 == 0
            else [[*row, sale]]
        )
    return rows


@pytest.mark.parametrize(
    "rows",
    [
        *map(with_returns, ["4-", "(4)", "−4", "'-4.0", "4 CR", "4.00-", "- 4"]),
        with_returns(4, "Sale", "Return"),
        with_returns(-4, "Invoice", "Credit memo"),
        with_returns(-4, "Sale", "Void"),
    ],
)
def test_returns_are_taken_off(rows):
    ledger = read(rows)
    assert (series(ledger), ledger.warnings) == (SOLD, ())


def test_negative_sales_are_turned_but_not_guessed_beside_receipts():
    out = [[*row[:3], -row[3]] for row in LINES]
    assert series(read([HEADER, *out])) == SOLD
    ledger = [HEADER, *out, *([*row[:3], 3 * row[3]] for row in LINES[::3])]
    with pytest.raises(InputError, match=r"--minus sales-only .* --minus returns"):
        read(ledger)
    assert series(read(ledger, minus="sales-only")) == SOLD


def test_a_return_that_outweighs_a_period_is_named():
    ledger = read([HEADER, *LINES, [*LINES[6][:3], -500]])
    assert f"Green tea at Harbour in {day(1)}" in ledger.warnings[0]


def test_packs_are_converted_where_their_size_is_given():
    def rows(pack):
        parts = (((r[3] % 6, "EA"), (r[3] // 6, pack)) for r in LINES)
        return [
            [*HEADER, "U/M"],
            *([*r[:3], *p] for r, ps in zip(LINES, parts, strict=True) for p in ps),
        ]

    assert series(read(rows("CS6"))) == SOLD
    with pytest.raises(InputError, match="several units of measure"):
        read(rows("Case"))


def by_item(rows):
    return sorted(rows, key=lambda row: row[1:3])


NUMBERED = [[*row, f"F-{n // 2}"] for n, row in enumerate(LINES)]
INVOICED = [*HEADER, "Invoice no."]


@pytest.mark.parametrize(
    "files",
    [
        [HEADER, *LINES[:60], *LINES[48:]],
        [HEADER, *LINES[:60], HEADER, *LINES[54:]],
        [HEADER, *LINES, *LINES],
        [HEADER, *by_item(LINES[:60]), *by_item(LINES[42:])],
        [HEADER, *by_item(LINES[:60]), HEADER, *by_item(LINES[54:])],
        [INVOICED, *NUMBERED[:50], *NUMBERED[46:]],
        [INVOICED, *sorted(NUMBERED[:60] + NUMBERED[48:])],
        {"a.csv": [HEADER, *LINES[:60]], "b.csv": [HEADER, *LINES[:53:-1]]},
    ],
)
def test_lines_pasted_twice_count_once(files):
    ledger = read(files)
    assert series(ledger) == SOLD
    assert ["--repeats keep" in warning for warning in ledger.warnings] == [True]
    assert read(files, repeats="keep").sold.sum() > ledger.sold.sum()


def till(numbered, shuffled):
    chance, rows = random.Random(1), []
    for week in range(16):
        for receipt in range(40):
            product, store = chance.choice(ITEMS)
            number = [f"R{week}-{receipt}"] * numbered
            rows += [
                [day(week), store, product, chance.choice([1, 1, 2]), *number]
            ] * chance.choice([1, 1, 2])
    return [INVOICED[: 4 + numbered], *(chance.sample(rows, len(rows)) if shuffled else rows)]


@pytest.mark.parametrize(
    "rows",
    [
        *(till(numbered, shuffled) for numbered in (0, 1) for shuffled in (0, 1)),
        [HEADER, *(row for row in LINES for _ in (0, 1))],
        [HEADER, *(row for n in range(0, 96, 6) for row in LINES[n : n + 6] * 2)],
        [HEADER, *([f"{row[0]} {hour}:30", *row[1:]] for hour in (9, 17) for row in LINES)],
        [[*HEADER, "Till"], *([*row, number] for number in (1, 2) for row in LINES)],
    ],
)
def test_equal_lines_that_are_separate_sales_add_up(rows):
    ledger = read(rows)
    assert (ledger.sold.sum(), ledger.warnings) == (sum(row[3] for row in rows[1:]), ())


def test_dates_that_are_doubled_with_no_invoice_to_prove_it_get_a_warning():
    rows = [HEADER, *sorted(LINES[:60] + LINES[48:])]
    assert "--repeats drop" in read(rows).warnings[0]
    assert series(read(rows, repeats="drop")) == SOLD
