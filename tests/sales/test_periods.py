"""However the periods are spelt, each sale falls in its own."""

import datetime

import pytest
from support.exports import HEADER, MONTHS, SOLD, day, long, read, series, sold, wide

from xl_owmr import InputError


def month(n):
    return datetime.date(2024 + (n + 6) // 12, (n + 6) % 12 + 1, 1)


def spelt(when, form):
    return lambda n: tuple(when(n).strftime(form).split("|"))


def retail(n):
    """A calendar in which 2023 has a 53rd week, as ISO's has not."""
    return 202345 + n if n < 9 else 202401 + n - 9


# fmt: off
LONG = [
    ("Year|Week", spelt(day, "%G|%V"), 70, "week"),
    ("Semana|Año", spelt(day, "%V|%G"), 70, "week"),
    ("Yr|Wk", spelt(day, "%g|W%V"), 16, "week"),
    ("Fiscal year|Fiscal week", spelt(day, "FY%g|%V"), 70, "week"),
    ("Season|Week no.", spelt(day, "%G|%V"), 70, "week"),
    ("Year|Month", spelt(month, "%Y|%m"), 20, "month"),
    ("Year|Quarter|Month", spelt(month, "%Y|Q1|%b"), 20, "month"),
    ("FY|Month", lambda n: (2025 + n // 12, f"{month(n):%B}"), 20, "month"),
    ("Year|Month|Week", spelt(day, "%G|%m|%V"), 70, "week"),
    ("Year|Month|Day", spelt(day, "%Y|%m|%d"), 30, "week"),
    ("Year|Week", lambda n: (2024 + n // 52, n + 1), 70, None),
    ("Year|Period", lambda n: (2024 + n // 13, f"P{n % 13 + 1}"), 20, None),
    ("Month|Invoice date", spelt(day, "%m|%F"), 16, "week"),
    ("Month|When", spelt(day, "%b %Y|%F"), 16, "week"),
    ("Week|Day|Posted", spelt(day, "%V|%a|%F"), 16, "week"),
    ("Week start|Week end", lambda n: (day(n), day(n) + datetime.timedelta(6)), 16, "week"),
    ("Order date|Ship date", lambda n: (day(n), day(n + n % 2)), 16, "week"),
    *(("Week", spelt(day, form), 16, "week") for form in (
        "Week %V %G", "W%V %G", "KW %V/%G", "%G-%V", "%G/%V", "%V.%G", "%G%V", "%g%V", "%V%G",
        "%G W%V", "Wk %V-%g", "w/c %d %b %Y", "Week ending %m/%d/%Y", "FY%g-W%V", "%G0%V",
    )),
    ("Semana", lambda n: f"2025-{n + 1:02}", 12, "week"),
    ("Wk", lambda n: 202501 + n, 12, "week"),
    ("Week", retail, 20, "week"),
    ("Week", lambda n: f"{retail(n) // 100}-W{retail(n) % 100:02}", 20, "week"),
    ("Week", lambda n: 202045 + n if n < 8 else 202093 + n, 20, "week"),
    *(("Week", spelt(day, form), n, None) for form in ("%V", "CW %V") for n in (16, 52, 70)),
    *(("Period", spelt(month, form), 20, "month") for form in ("%Y%m", "%y%m", "%b-%y", "%Y M%m")),
    ("Month", spelt(month, "%B"), 12, None),
    ("Month", spelt(month, "%m"), 9, None),
    ("Month", spelt(month, "%b"), 20, None),
    ("Period", lambda n: 202401 + n // 13 * 100 + n % 13, 30, None),
    ("Period", lambda n: 2401 + n // 13 * 100 + n % 13, 30, None),
    ("Quarter", lambda n: f"Q{n % 4 + 1} {2023 + n // 4}", 12, None),
    ("Date", spelt(day, "%y%m%d"), 16, "week"),
    ("Date", lambda n: day(n).toordinal() - 693594, 16, "week"),
]
# fmt: on


@pytest.mark.parametrize(("headings", "when", "periods", "unit"), LONG)
def test_periods_down_the_rows(headings, when, periods, unit):
    sales, header = sold(periods), [*headings.split("|"), *HEADER[1:]]
    lines = long(sales, when)
    for rows in (lines, sorted(lines, key=lambda row: row[-3:-1])):
        ledger = read([header, *rows])
        assert (series(ledger), ledger.calendar.unit, ledger.warnings) == (sales, unit, ())
    calendar = ledger.calendar
    assert [calendar.number(calendar.label(n)) for n in calendar.whole] == list(calendar.whole)


def once(values):
    return [value if value not in values[:n] else "" for n, value in enumerate(values)]


NAMES, NONE = ["Product", "Store"], ["", ""]
YEARS = once([month(n).year for n in range(16)])
NAMED = [f"{month(n):%b}" for n in range(16)]
WEEKS = [day(n).isocalendar() for n in range(16)]
HEADERS = [
    [[*NAMES, *NAMED]],
    [[*NAMES, *(f"Qty {month(n):%b %Y}" for n in range(16))]],
    [[*NAMES, *(f"KW {week.week:02}" for week in WEEKS)]],
    [[*NAMES, *(week.week for week in WEEKS)]],
    [
        [
            *NAMES,
            *(f"{day(n):%d/%m/%Y} - {day(n) + datetime.timedelta(6):%d/%m/%Y}" for n in range(16)),
        ]
    ],
    [["Sales by month"], [*NONE, *YEARS], [*NAMES, *NAMED]],
    [[*NAMES, *YEARS], [*NONE, *NAMED]],
    [["", "Year", *once([w.year for w in WEEKS])], [*NAMES, *(w.week for w in WEEKS)]],
    [[*NAMES, *once([w.year for w in WEEKS])], [*NONE, *(w.week for w in WEEKS)]],
    [[*NONE, *map(day, range(16))], [*NAMES, *["Units"] * 16]],
    [["Sum of Units", "", "Years", "Months"], [*NONE, *YEARS], [*NAMES, *NAMED]],
]


@pytest.mark.parametrize("header", HEADERS)
def test_periods_across_the_columns(header):
    ledger = read([*header, *wide()])
    assert (series(ledger), ledger.warnings) == (SOLD, ())


@pytest.mark.parametrize("total", ["2024", "Total 2024", "2024 Total", "FY24", "Q4 2024", "YTD"])
def test_a_column_of_totals_among_the_periods_is_left_out(total):
    labels = [f"{month(n):%b %Y}" for n in range(16)]
    rows = [[*row[:8], sum(row[2:8]), *row[8:], 1, 2] for row in wide()]
    ledger = read([[*NAMES, *labels[:6], total, *labels[6:], "Total", "Average"], *rows])
    assert (series(ledger), ledger.warnings) == (SOLD, ())
    assert f"{total!r} (I)" in ledger.accounts[0].columns_left_out


def test_a_row_for_each_year_with_the_months_across():
    sales = sold(24)
    rows = [
        [*item, 2024 + n, *q[12 * n : 12 * n + 12]] for item, q in sales.items() for n in (0, 1)
    ]
    assert series(read([[*NAMES, "Year", *MONTHS], *rows])) == sales


def test_numbered_days_make_weeks_and_the_odd_days_are_accounted_for():
    days = sold(30)
    ledger = read([["Day", *HEADER[1:]], *long(days, lambda n: n + 1)], unit="week")
    assert series(ledger) == {
        i: [sum(q[n : n + 7]) for n in (0, 7, 14, 21)] for i, q in days.items()
    }
    assert (
        f"a quantity of {sum(sum(q[28:]) for q in days.values())}." in ledger.accounts[0].notes[0]
    )


def test_dates_whose_day_and_month_were_swapped_are_mended():
    def opened(n):
        return f"{day(n):%Y-%d-%m}" if day(n).day <= 12 else f"{day(n):%d/%m/%Y}"

    ledger = read([HEADER, *long(when=opened)])
    assert series(ledger) == SOLD
    assert "swapped day and month" in ledger.warnings[0]


def sorted_by_week(rows):
    return sorted(rows, key=lambda row: row[0])


@pytest.mark.parametrize(
    ("rows", "words", "options", "periods"),
    [
        (
            sorted_by_week(long(when=spelt(day, "%V"))),
            "order .* --year none",
            {"year": "order"},
            16,
        ),
        (
            long(sold(104), lambda n: n % 52 + 1),
            "--year order .* --year none",
            {"year": "order"},
            104,
        ),
        (long(when=spelt(day, "%d-%b")), "--year 2026", {"year": "2025"}, 16),
    ],
)
def test_a_year_that_is_in_doubt_is_asked_for(rows, words, options, periods):
    rows = [["Week", *HEADER[1:]], *rows]
    with pytest.raises(InputError, match=words):
        read(rows)
    assert series(read(rows, **options)) == sold(periods)


def test_the_months_of_two_channels_are_not_two_years():
    lines = long(sold(12), MONTHS.__getitem__)
    rows = [[*row, channel] for channel in ("Web", "Till") for row in lines]
    doubled = {item: [2 * q for q in each] for item, each in sold(12).items()}
    assert series(read([["Month", *HEADER[1:], "Channel"], *rows])) == doubled


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (
            [["Month", *HEADER[1:]], *long(when=lambda n: n + 1)],
            {"unit": "week"},
            "numbered months",
        ),
        ([[*NAMES, *NAMED[:4], "Nvb", *NAMED[5:]], *wide()], {}, "G1: .* no date or period: 'Nvb'"),
        ([[*NAMES, *(day(n // 2) for n in range(16))], *wide()], {}, "two columns, C and D"),
        ([["Year", "Week", *HEADER[1:]], *long(when=lambda n: ("soon", n))], {}, "A2: 'soon'"),
        (
            [["Order date", "Invoice date", *HEADER[1:], ""]]
            + [[day(n // 2), day(n % 5), "S", "P", 1] for n in range(20)],
            {},
            "'Order date' .A. or in 'Invoice date' .B.*--period",
        ),
    ],
)
def test_refusals(rows, options, words):
    with pytest.raises(InputError, match=words):
        read(rows, **options)
