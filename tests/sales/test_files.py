"""Sales in several files or sheets and in other formats, and the account of what was read."""

import datetime
import zipfile

import pytest
from support import books, xlsb
from support.exports import (
    HEADER,
    MONTHS,
    SOLD,
    STORES,
    day,
    estimated,
    estimates,
    long,
    read,
    series,
    sold,
    text,
    wide,
)

from xl_owmr import read_workbook

LINES = long()
COSTS = "--order-cost 5 --joint-cost 40 --warehouse-order-cost 90 --shortage-factor 20 "
COSTS += "--holding-cost 0.1 --warehouse-holding-cost 0.05"


@pytest.fixture
def history(owmr, tmp_path):
    def run(*arguments, code=0):
        return owmr("history", *arguments, "-o", tmp_path / "out.xlsx", "--json", code=code)

    return run


def write(path, content):
    path.write_text(content if isinstance(content, str) else text(content), "utf-8", newline="")
    return path


def test_a_file_for_each_month_in_any_order_and_format(history, tmp_path):
    turned = [row[::-1] for row in (HEADER, *LINES[24:60])]
    files = (
        write(tmp_path / "c.csv", text([HEADER, *LINES[60:]], ";")),
        write(tmp_path / "a.csv", [HEADER, *LINES[:24]]),
        books.save(tmp_path / "b.xlsx", {"Export": turned}),
    )
    result = history(*files).json
    assert (estimated(result), result["warnings"]) == (estimates(SOLD), [])
    assert [table["rows"] for table in result["read"]] == [36, 24, 36]


def test_the_period_the_year_or_the_site_may_be_in_the_names():
    year, two = sold(12), sold(24)
    monthly = {
        f"sales_2025-{n + 1:02}.csv": [HEADER[1:], *(row[1:] for row in long(year)[6 * n :][:6])]
        for n in range(12)
    }
    yearly = {
        f"Sales {2024 + n}.csv": [
            ["Product", "Store", *MONTHS],
            *([*row[:2], *row[2 + 12 * n :][:12]] for row in wide(two)),
        ]
        for n in (1, 0)
    }
    by_site = {
        f"{store}.csv": [
            [row[0], *row[2:]] for row in (HEADER, *LINES) if row[1] in (store, "Store")
        ]
        for store in STORES
    }
    for files, sales in ((monthly, year), (yearly, two), (by_site, SOLD)):
        ledger = read(files)
        assert (series(ledger), ledger.warnings) == (sales, ())


def test_sheets_with_the_same_columns_are_read_together(history, tmp_path):
    sheets = {
        "Notes": [["Exported on Monday"]],
        "Autumn": [HEADER, *LINES[:48]],
        "Returns": [HEADER, *LINES[:3]],
        "Winter": [["Second half"], HEADER, *LINES[48:]],
        "Prices": [["Product", "Price"], ["Honey", 3]],
    }
    path = books.save(tmp_path / "a.xlsx", sheets)
    result = history(path).json
    assert (estimated(result), result["warnings"]) == (estimates(SOLD), [])
    assert "Sheets left out: 'Notes', 'Returns', 'Prices'." in result["read"][-1]["notes"]
    assert history(path, "--sheet", "winter").json["items"][0]["periods"] == 8


def test_sheets_that_give_the_same_periods_are_not_added_unasked(history, tmp_path):
    other = [HEADER, *([*row[:3], 1] for row in LINES)]
    path = books.save(tmp_path / "a.xlsx", {"Till": [HEADER, *LINES], "Web": other})
    assert "--sheet" in history(path, code=2).err
    more = {item: [q + 1 for q in each] for item, each in SOLD.items()}
    assert estimated(history(path, "--sheet", "Till / Web").json) == estimates(more)
    called = history(books.save(path, {"Web": other, "Sales": [HEADER, *LINES]})).json
    assert estimated(called) == estimates(SOLD)
    assert "were not read: 'Web'" in called["warnings"][0]


def ods(path, rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'  # noqa: E501
        kind, key = (
            ("date", "date-value") if isinstance(value, datetime.date) else ("float", "value")
        )
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="One">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def web_page(path, rows):
    lines = "".join(f"<tr>{''.join(f'<td>&nbsp;{v}' for v in row)}" for row in rows)
    return write(path, f"<html><h1>Sales</h1><table><tr><th colspan=4>All stores{lines}</table>")


def xml_2003(path, rows):
    lines = "".join(
        f"<Row>{''.join(f'<Cell><Data>{v}</Data></Cell>' for v in r)}</Row>" for r in rows
    )
    book = '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
    return write(path, f"{book}<Worksheet><Table>{lines}</Table></Worksheet></Workbook>")


@pytest.mark.parametrize("save", [ods, xlsb.save, web_page, xml_2003])
def test_the_content_tells_the_format_whatever_the_name(history, tmp_path, save):
    result = history(save(tmp_path / "sales.xls", [HEADER, *LINES])).json
    assert (estimated(result), result["warnings"]) == (estimates(SOLD), [])


def test_a_damaged_old_workbook_is_refused(history, tmp_path):
    (path := tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    assert "a.xls is damaged, encrypted, or no workbook" in history(path, code=2).err


def test_the_console_the_json_and_the_sheet_say_what_was_taken(owmr, history, tmp_path):
    total = sum(row[3] for row in LINES)
    rows = [["Report"], [*HEADER, "Note"], *LINES, ["Total", "", "", total]]
    path = write(tmp_path / "s.csv", rows)
    assert history(path).json["read"] == [
        {
            "source": "s.csv",
            "header_row": 2,
            "columns": {
                "product": "'Product' (C)",
                "retailer": "'Store' (B)",
                "period": "'Date' (A)",
                "quantity": "'Units' (D)",
            },
            "rows": 96,
            "periods": {"first": str(day(0)), "last": str(day(15)), "count": 16},
            "totals": {"quantity": total},
            "rows_left_out": [{"reason": "totals", "count": 1, "rows": ["99"], "quantity": total}],
            "columns_left_out": ["'Note' (E)"],
            "notes": [],
        }
    ]
    said = owmr("history", path, "-o", tmp_path / "out.xlsx").out
    sheet = {row[0]: row[1] for row in books.rows_of(tmp_path / "out.xlsx", "Demand history")}
    for label, fact in (("Total quantity", f"{total:,}"), ("Columns left out", "'Note' (E)")):
        assert f"{label}: {fact}" in said
        assert sheet[label] == fact
    assert sheet["Last period used"] == str(day(15))
    assert "(as found)" not in sheet.values()


@pytest.mark.parametrize(
    ("heading", "when", "options"),
    [
        ("Date", day, []),
        ("Period", lambda n: 202401 + n // 13 * 100 + n % 13, []),
        ("Day", lambda n: n + 1, ["--unit", "week"]),
        ("Month", lambda n: f"{2020 + n // 12}-{n % 12 + 1:02}", []),
    ],
)
def test_a_backtest_reads_the_sales_as_the_import_did(
    owmr, history, tmp_path, heading, when, options
):
    lines = [[*row, kind] for row in long(sold(56), when) for kind in ("A", "B")]
    path = write(tmp_path / "s.csv", [[heading, *HEADER[1:], "Book"], *lines])
    history(path, "--holdout", 4, "--keep", "Book=A", *options, *COSTS.split())
    assert owmr("backtest", tmp_path / "out.xlsx", path, "--json").json["periods"] == 4


def test_a_backtest_follows_the_record_of_format_1(owmr, history, tmp_path):
    path = write(tmp_path / "s.csv", [["Week", *HEADER[1:]], *long(when=lambda n: 202501 + n)])
    history(path, *COSTS.split())
    record = [("Dates fall into", "(as found)"), ("Serial number of the last period", 202511)]
    cells = {(5 + n, m): value for n, row in enumerate(record) for m, value in enumerate(row)}
    books.overtype(tmp_path / "out.xlsx", "Demand history", cells)
    assert owmr("backtest", tmp_path / "out.xlsx", path, "--json").json["periods"] == 5


def test_sales_of_one_site_go_to_a_workbooks_only_retailer(history, tmp_path):
    rows = [HEADER, *(row for row in LINES if row[1] == "Hill")]
    history(write(tmp_path / "a.csv", rows), *COSTS.split())
    history(write(tmp_path / "b.csv", [[row[0], *row[2:]] for row in rows]))
    assert [r.name for r in read_workbook(tmp_path / "out.xlsx").problem.retailers] == ["Hill"]
