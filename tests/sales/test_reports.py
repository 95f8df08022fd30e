"""Reports made for the eye give the same sales as plain lines."""

import itertools

import pytest
from support.exports import (
    HEADER,
    ITEMS,
    PRODUCTS,
    SOLD,
    STORES,
    day,
    long,
    read,
    series,
    sold,
    text,
    wide,
)

from xl_owmr import InputError

DAYS = [*map(day, range(16))]
WIDE = ["Product", "Store", *DAYS]
TOTAL = sum(map(sum, SOLD.values()))


def by(rows, column):
    key = lambda row: row[column]  # noqa: E731
    return [(name, list(group)) for name, group in itertools.groupby(sorted(rows, key=key), key)]


def sums(rows):
    return [sum(column) for column in list(zip(*rows, strict=True))[2:]]


def subtotals(label, column):
    rows = [HEADER]
    for when, lines in by(long(), 0):
        for name, group in by(lines, 3 - column):
            total = [when, name, name, sum(row[3] for row in group)]
            total[column] = label.format(name)
            rows += [*group, total]
    return rows


def pivot(total=None, outline=False):
    rows = [WIDE]
    for product, group in by(wide(), 0):
        rows += [[product, "", *sums(group)]] * outline
        rows += [["" if n or outline else product, *row[1:]] for n, row in enumerate(group)]
        rows += [[*total(product), *sums(group)]] if total else []
    return [*rows, ["Grand Total", "", *sums(wide())]]


def long_pivot():
    rows = [["Store", "Product", "Date", "Sum of Qty"]]
    for store, lines in by(long(), 1):
        for n, (product, group) in enumerate(by(lines, 2)):
            for m, row in enumerate(group):
                rows.append(["" if n or m else store, "" if m else product, row[0], row[3]])
        rows.append([f"{store} Total", "", "", sum(row[3] for row in lines)])
    return rows


def grouped(column, heading, total, own_column=False, again=False):
    def without(row):
        return [v if n != column else "" for n, v in enumerate(row) if own_column or n != column]

    header = HEADER if own_column else without(HEADER)
    rows = [["Sales detail"], [], *[header] * (not again)]
    for name, group in by(long(), column):
        rows += [[""] * (column * own_column) + [heading.format(name)], *[header] * again]
        rows += map(without, group)
        rows += [[total.format(name), *[""] * (len(header) - 2), sum(row[3] for row in group)], []]
    return rows


def nested():
    rows = [["", "Date", "Qty"]]
    for store, lines in by(long(), 1):
        rows.append([f"Store: {store}"])
        for product, group in by(lines, 2):
            rows += [[f"Item: {product}"], *(["", row[0], row[3]] for row in group)]
            rows.append([f"Total for {product}", "", sum(row[3] for row in group)])
    return rows


def paged(rule, frame):
    def line(row):
        return frame + "|".join(f"{cell!s:12}" for cell in row) + frame

    pages = []
    for n in range(0, 96, 40):
        pages += [f"\f02.03.2026   Sales list   Page {n // 40 + 1}", rule, line(HEADER), rule]
        pages += [*map(line, long()[n : n + 40]), rule]
    return "\n".join(pages)


def measure_rows(labels, heading="Measure", blank=False):
    rows = [["Product", "Store", heading, *DAYS]]
    for item, each in SOLD.items():
        for n, (label, price) in enumerate(labels.items()):
            rows.append([*(["", ""] if blank and n else item), label, *(q * price for q in each)])
    return rows


def pairs(values, prices=(1, 2.5)):
    return [value * price for value in values for price in prices]


MERGED = [cell for when in DAYS for cell in (when, "")]
PAIRED = [[*item, *pairs(each)] for item, each in SOLD.items()]
REPORTS = {
    **{
        f"subtotals {label} {n}": subtotals(label, n)
        for label in ("Total", "{} Total", "All", "*", "")
        for n in (1, 2)
    },
    "pivot": pivot(),
    "pivot with totals": pivot(lambda name: (f"{name} Total", "")),
    "pivot with results": pivot(lambda name: ("", "Result")),
    "pivot with bare sums": pivot(lambda name: ("", "")),
    "pivot in outline": pivot(outline=True),
    "long pivot": long_pivot(),
    "by product": grouped(2, "{}", "Total for {}"),
    "by product in its column": grouped(2, "{}", "Subtotal", own_column=True),
    "by store": grouped(1, "Store: {}", "Total {}"),
    "by store, unsaid": grouped(1, "{}", ""),
    "by store, with headers": grouped(1, "Branch: {}", "Total", again=True),
    "by date": grouped(0, "{}", "Day total"),
    "nested": nested(),
    "framed": paged("-" * 53, "|"),
    "ruled": paged("+" + "------------+" * 4, "|"),
    "footer": [
        HEADER,
        *long(),
        [],
        ["96 rows selected"],
        ["Filters:", "All stores"],
        ["Printed", day(20)],
    ],
    "count": [HEADER, *long(), ["Records", 96], ["", "", "", TOTAL]],
    "notes": [WIDE, *wide(), [], ["Source: till system"], ["Confidential", "page 1 of 1"]],
    "units": [HEADER, ["(ISO)", "", "", "(pcs)"], *long()],
    "no unit": [HEADER, ["", "", "", "-"], *long()],
    "guarded": "\n".join(",".join(f'="{v}"' for v in row) for row in [HEADER, *long()]),
    "rows of money": measure_rows({"Revenue": 2.5, "Qty": 1, "Margin %": 0.01}, "Key figure"),
    "rows of money, once named": measure_rows({"Sales": 3, "Units": 1}, "Values", blank=True),
    "rows of money, no heading": measure_rows({"Unidades": 1, "Importe": 3}, ""),
    "rows of budget": measure_rows({"Actual": 1, "Budget": 2}, "Version"),
    "long measures": [
        [*HEADER[:3], "Metric", "Value"],
        *([*row[:3], *m] for row in long() for m in (("Units", row[3]), ("Revenue", 3 * row[3]))),
    ],
    "money below": [["Product", "Store", *MERGED], ["", "", *["Qty", "Amount"] * 16], *PAIRED],
    "money above": [["", "", *MERGED], ["Product", "Store", *["Units", "Sales"] * 16], *PAIRED],
    "money beside": [
        ["Product", "Store", *(f"{d} {m}" for d in DAYS for m in ("Qty", "€"))],
        *PAIRED,
    ],
    "money after": [
        ["", "", "Units", *[""] * 15, "Revenue"],
        [*WIDE, *DAYS],
        *([*row, *pairs(row[2:], [2.5])] for row in wide()),
    ],
    "revenue": [
        [*HEADER[:3], "Sales", "Quantity sold"],
        *([*r[:3], 2.5 * r[3], r[3]] for r in long()),
    ],
    "brand": [
        ["Brand", *HEADER[:2], "Item description", "Qty"],
        *(["Own", *row] for row in long()),
    ],
}


@pytest.mark.parametrize("kind", REPORTS)
def test_a_report_gives_the_sales_with_no_warning(kind):
    ledger = read(REPORTS[kind])
    assert (series(ledger), ledger.warnings) == (SOLD, ())
    assert sum(account.totals["quantity"] for account in ledger.accounts) == TOTAL


def test_names_with_total_in_them_are_kept():
    names = [(p, s) for p in ("Colgate", "Colgate Total", "All Bran") for s in ("Total", "Hill")]
    sales = sold(items=names)
    assert series(read([HEADER, *long(sales)])) == sales


@pytest.mark.parametrize("zero", ["-", "–", " - ", "$ -"])
def test_a_dash_is_zero(zero):
    rows = wide()
    rows[0][4] = zero
    assert series(read([WIDE, *rows], absent="unknown"))[ITEMS[0]][2] == 0


def test_a_charge_is_no_sale_of_the_product_above():
    rows = [[*HEADER, "Description"], *([*row, f"{row[2]} 1 kg"] for row in long())]
    rows.insert(5, [day(0), STORES[0], "", 1, "Shipping"])
    ledger = read(rows)
    assert series(ledger) == SOLD
    assert "C6: Left out for want of a product: 1 row (6)" in ledger.warnings[0]


def test_one_site_needs_no_column():
    sales = sold(items=[(product, "Main") for product in PRODUCTS])
    rows = [
        ["Date", "Customer", "Item", "Qty"],
        *([r[0], f"C{n % 7}", *r[2:]] for n, r in enumerate(long(sales))),
    ]
    assert (series(read(rows)), read(rows).warnings) == (sales, ())
    assert {store for _, store in read(rows, site="Quay").items} == {"Quay"}


def test_codes_that_lost_their_zeros_are_joined():
    sales = sold(items=[("00450", "Hill"), ("0071", "Hill")])
    rows = [[*r[:2], int(r[2]) if n > 9 else r[2], r[3]] for n, r in enumerate(long(sales))]
    ledger = read([HEADER, *rows])
    assert series(ledger) == sales
    assert "leading zeros" in ledger.warnings[0]


@pytest.mark.parametrize(
    ("rows", "words", "options"),
    [
        (
            [["Date", "Kiosk", *HEADER[2:]], *long()],
            "'Kiosk'.*--retailer.*--site",
            {"retailer": "kiosk"},
        ),
        (
            [[*HEADER[:3], "Qty shipped", "Qty ordered"], *([*row, row[3] + 1] for row in long())],
            "'Qty shipped' .D. or in 'Qty ordered' .E.*--quantity",
            {"quantity": "Qty shipped"},
        ),
        (
            [[*HEADER[:3], "Moved", "Sales"], *([*row, 2.45 * row[3]] for row in long())],
            "'Sales' .E. or in 'Moved'",
            {"quantity": "Moved"},
        ),
        (
            [["Date", "Store", "Variety", "Units", "Brand"], *([*row, "Own"] for row in long())],
            "'Brand' .E. or in 'Variety' .C.*--product",
            {"product": "Variety"},
        ),
        (measure_rows({"Out": 1, "In": 2}), "--keep.*'Measure=Out'", {"keep": "Measure=Out"}),
        (
            text([HEADER, *long()]).replace(f",{SOLD[ITEMS[0]][0]}\r", ",1.234\r", 1)
            + text([[day(0), *ITEMS[0][::-1], SOLD[ITEMS[0]][0] - 1234]]),
            "1.234 or 1234.*--decimal",
            {"decimal": "comma"},
        ),
    ],
)
def test_two_readings_are_both_named_and_an_option_picks_one(rows, words, options):
    with pytest.raises(InputError, match=words):
        read(rows)
    assert series(read(rows, **options)) == SOLD


@pytest.mark.parametrize("code", ["7.70E+12", "5,01235E+12"])
def test_shortened_barcodes_are_refused(code):
    with pytest.raises(InputError, match="C2: A spreadsheet has shortened"):
        read([HEADER, *long(sold(items=[(code, "Hill")]))])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[*HEADER[:3], "Sales"], *([*r[:3], f"${r[3]}"] for r in long())], "looks like money"),
        (subtotals("Chain", 1), "Chain is about the sum of the others"),
        (measure_rows({"A": 1, "B": 2.47}, "Line"), "several rows"),
        ([WIDE, *wide(), *wide()[:2]], "several rows"),
        ([HEADER, *long(), [day(0), "Hill.", "Honey", 1]], "'Hill' and 'Hill.'"),
        ([[*WIDE[:-1], "16 lut"], *wide()], "'16 lut'. They were left out"),
    ],
)
def test_likely_faults_get_a_warning(rows, words):
    assert [words in warning for warning in read(rows).warnings] == [True]
