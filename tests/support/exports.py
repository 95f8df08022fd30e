"""Sales whose estimates are known, and the means to write them as exports and read them back."""

import csv
import datetime
import io
import random
import statistics

import pytest

from xl_owmr.reading.exports.csv_file import read_text
from xl_owmr.reading.exports.sales.ledger import read_ledger
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.source import joined

PRODUCTS, STORES = ("Green tea", "Honey", "Cocoa"), ("Harbour", "Hill")
ITEMS = [(product, store) for product in PRODUCTS for store in STORES]
HEADER = ["Date", "Store", "Product", "Units"]
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


def sold(periods=16, items=ITEMS):
    """Each item's sales, period by period."""
    chance = random.Random(periods)
    return {item: [chance.randint(40, 90) for _ in range(periods)] for item in items}


SOLD = sold()


def day(week):
    return datetime.date(2025, 11, 3) + datetime.timedelta(weeks=week)


def long(sales=SOLD, when=day):
    """A line for each period and item, under `HEADER`. ``when`` may give several cells."""
    return [
        [*(cells if isinstance(cells := when(n), tuple) else [cells]), store, product, series[n]]
        for n in range(len(next(iter(sales.values()))))
        for (product, store), series in sales.items()
    ]


def wide(sales=SOLD):
    return [[*item, *series] for item, series in sales.items()]


def text(rows, separator=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    return buffer.getvalue()


def read(files, **options):
    """The ledger of some rows, or of several files' rows by name."""
    named = files if isinstance(files, dict) else {"s.csv": files}
    parts = (
        read_text((rows if isinstance(rows, str) else text(rows)).encode(), name, None, 10**6)
        for name, rows in named.items()
    )
    return read_ledger(joined(parts), SalesOptions(**options))


def series(ledger):
    return dict(zip(ledger.items, ledger.sold.tolist(), strict=True))


def estimates(sales):
    """What ``owmr history --json`` should give."""
    return {
        item: pytest.approx((statistics.mean(each), statistics.stdev(each)))
        for item, each in sales.items()
    }


def estimated(result):
    return {(i["product"], i["retailer"]): (i["demand"], i["demand_sd"]) for i in result["items"]}
