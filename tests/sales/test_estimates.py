"""Sales, however they were exported, give the mean and deviation that `statistics` gives."""

import csv
import datetime
import io
import random
import statistics

import pytest
from hypothesis import given, strategies
from support import books
from support.problems import seeds

from xl_owmr import InputError
from xl_owmr.planning.history import estimate
from xl_owmr.reading.exports.csv_file import read_text
from xl_owmr.reading.exports.sales.ledger import read_ledger
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.tasks.exports import sales_file

MONDAY = datetime.date(2025, 12, 1)
HEADER = ["Product", "Retailer", "Date", "Quantity"]
WEEKS = {("Café", "007"): [1250.5, 0, 980, 1100, 7], ("=1+1", "Total"): [3, 4, 5, 6, 2.25]}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y 08:30", "%a, %d %b %Y", "%B %d, %Y"]
DATES += ["%Y%m%d", "%Y/%m/%d", "%Y-%m-%dT10:00:00Z", "%G-W%V", "%G%V", "%d-%b-%y"]


def found(text, holdout=0, **options):
    content = text if isinstance(text, bytes) else text.encode()
    reading = SalesOptions(**options)
    grid = read_text(content, "s.csv", reading.encoding, 1000)
    return estimate(read_ledger(grid, reading), reading.absent, holdout)


def figures(estimates):
    return {(i.product, i.retailer): (i.demand, i.demand_sd, i.periods) for i in estimates.items}


def wanted(series):
    return {
        item: pytest.approx((statistics.mean(sold), statistics.stdev(sold), len(sold)))
        for item, sold in series.items()
    }


def lines(*periods_and_quantities):
    rows = (f"P,M,{period},{quantity}" for period, quantity in periods_and_quantities)
    return "\n".join([",".join(HEADER), *rows])


def export(chance):
    """WEEKS as some program might write it: the rows, and how to turn them into bytes."""
    spelling, comma = chance.choice(DATES), chance.random() < 0.5

    def day(week):
        return (MONDAY + datetime.timedelta(weeks=week)).strftime(spelling)

    def number(value):
        text = f"{value:,.2f}"
        return text.translate(str.maketrans(",.", ".,")) if comma else text

    if chance.random() < 0.3:
        rows = [[*HEADER[:2], *map(day, range(5)), "Total"]]
        rows += [
            [*item, *(number(q) if q else "" for q in sold), "1"] for item, sold in WEEKS.items()
        ]
        rows[2][1] = "Total stores"
    else:
        rows = [
            [*item, day(week), number(part)]
            for item, sold in WEEKS.items()
            for week, quantity in enumerate(sold)
            for part in ((quantity + 2, -2) if week == 3 else (quantity,))
            if quantity
        ]
        rows = [HEADER, *chance.sample(rows, len(rows))]
    rows.append(["Grand total", "", "", "1"])
    separator, ending = chance.choice(",;\t"), chance.choice(["\n", "\r\n", "\r"])
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])

    def write(title=([], ["Sales report"], [])):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=ending).writerows([*title, *rows])
        return text.getvalue().encode(encoding)

    return rows, write


@given(seeds)
def test_any_export_gives_the_same_estimates(seed):
    estimates = figures(found(export(random.Random(seed))[1]()))
    assert {(p, r.split()[0]): v for (p, r), v in estimates.items()} == wanted(WEEKS)


@given(seeds, strategies.sampled_from(["#N/A", "n/a", "12 kg", "inf", "31/31/2025", "1.2.3.4"]))
def test_junk_in_a_figure_or_a_date_is_named(seed, junk):
    chance = random.Random(seed)
    rows, write = export(chance)
    row, column = chance.randrange(1, len(rows) - 1), chance.choice([2, 3])
    rows[row][column] = junk
    with pytest.raises(InputError, match=f"s.csv!{'ABCD'[column]}{row + 1}: "):
        found(write(()))


def test_an_absent_period_is_zero_or_unknown_as_asked():
    text = lines((1, 4), (2, 6), (5, 2), (6, 9))
    assert figures(found(text)) == wanted({("P", "M"): [4, 6, 0, 0, 2, 9]})
    assert figures(found(text, absent="unknown")) == wanted({("P", "M"): [4, 6, 2, 9]})
    assert figures(found(text, holdout=2)) == wanted({("P", "M"): [4, 6, 0, 0]})
    assert "taken as zero: 3, 4." in found(text).warnings[0]


@pytest.mark.parametrize(
    ("unit", "days", "sold"),
    [("day", (2, 9), [1] * 7), ("week", (2, 31), [7] * 3), ("month", (20, 100), [31, 28])],
)
def test_a_partial_first_or_last_period_is_left_out(unit, days, sold):
    text = lines(*((MONDAY + datetime.timedelta(n), 1) for n in range(*days)))
    assert figures(found(text, unit=unit)) == wanted({("P", "M"): sold})


def test_a_week_is_whole_by_saturday_where_sunday_never_sells():
    text = lines(*((MONDAY + datetime.timedelta(n), 1) for n in range(20) if n % 7 < 6))
    assert figures(found(text)) == wanted({("P", "M"): [6] * 3})


def test_weekly_lines_are_shared_between_months_and_monthly_ones_stay_whole():
    weekly = lines(*((MONDAY + datetime.timedelta(weeks=n), 7) for n in range(14)))
    assert figures(found(weekly, unit="month")) == wanted({("P", "M"): [31, 31, 28]})
    for months in (
        ("2025-11-30", "2025-12-31", "2026-02-28"),
        ("nov 2025", "Dic-25", "2026-02"),
        (202511, 202512, 202602),
    ):
        text = lines(*zip(months, (3, 5, 4), strict=True))
        assert figures(found(text)) == wanted({("P", "M"): [3, 5, 0, 4]})
        with pytest.raises(InputError, match="are by month"):
            found(text, unit="week")


@pytest.mark.parametrize(
    ("text", "words", "options"),
    [
        (
            lines(("01/02/2026", 1), ("02/02/2026", 3)),
            "C2: .*--dates dmy",
            {"dates": "dmy", "unit": "day"},
        ),
        (lines((1, '"1,222"'), (2, 3)), "D2: .*--decimal", {"decimal": "comma"}),
        (
            lines((1, 1), (2, 3)).replace("P,", "Молоко,").encode("cp1251"),
            "A2: .*--encoding",
            {"encoding": "cp1251"},
        ),
        (
            lines((1, 1), (2, 3)).replace("Quantity", "Moved"),
            "E1: .*--quantity",
            {"quantity": "moved"},
        ),
    ],
)
def test_what_is_ambiguous_is_asked_and_an_option_settles_it(text, words, options):
    with pytest.raises(InputError, match=words):
        found(text)
    assert found(text, **options).items[0].periods == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        (lines(*((f"2026-01-0{day}", 1) for day in (1, 2, 3, 4))), "no whole week"),
        ("Product,Retailer,Date,Moved,P1,P2\nP,M,1,2,3,4", "no 'Quantity' column"),
        (lines(), "A2: There are no sales"),
        (lines((1, "1,234"), (2, 3)), "E2: This row has more fields"),
        (lines((1, 1), (2, '"3')), "A3: .*quotation mark"),
        (lines((1, 1), (2, 1), ("2026-01-05", 1)), "C4: Dates and period numbers"),
        (lines(("13/01/2026", 1), ("01/14/2026", 1)), "ambiguous"),
        (lines((1, 1), (999_999_999, 1)), "1 to 999999999 are more than the limit"),
        (lines(*[(1, 1)] * 1100), "more than 1,000 rows"),
        (lines((1, 1)).replace("M,", ","), "B2: Retailer is missing"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        found(text)


def test_flags():
    steady, spiky = [10, 11, 9, 10] * 4, [1, 1, 1, 40] * 4
    for sold, flags in (
        (steady, []),
        (steady[:5], ["little history"]),
        (spiky, ["lumpy"]),
        ([0] * 4 + steady[:11] + [10] * 4, ["lumpy", "starts late"]),
    ):
        assert found(lines(*enumerate(sold))).items[0].flags == flags


def test_a_sheet_with_real_dates_and_codes_of_both_kinds(tmp_path):
    rows = [
        [code, "M", MONDAY + datetime.timedelta(weeks=n), n]
        for n, code in enumerate([7, "7", " 7"])
    ]
    path = books.save(
        tmp_path / "a.xlsx", {"Notes": [["x"]], "sales ": [["Export"], HEADER, *rows]}
    )
    ledger = read_ledger(sales_file(path, SalesOptions()), SalesOptions())
    assert figures(estimate(ledger, "zero")) == wanted({("7", "M"): [0, 1, 2]})
