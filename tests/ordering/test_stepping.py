"""A planner who imports, counts and orders, week after week, places the backtest's orders."""

from datetime import timedelta

import pytest
from support import books, trading

PAST, HELD = 30, 5
PACKS = {"Items": {"Pack size": 6}, "Products": {"Pack size": 48}}
DAYS = {"Retailers": {"Order days": "Mon, Thu"}}
CASES = {
    "packs, and a purchase in mid-week": {"lead": 1.5, **PACKS},
    "the past mean, every other week": {"forecast": False, "refresh": 2, "lead": 0},
    "numbered periods": {"dated": False},
    "months, begun long ago": {"unit": "month", "refresh": 2, "start": -7},
    "a promotion, and a new item": {"promotion": True, "new": True},
    "weekdays": {"calendar": "weekdays", "refresh": 3, **DAYS, **PACKS},
    "weekdays, by the day": {"calendar": "weekdays", "unit": "day", "refresh": 3},
    "no calendar": {"calendar": "none", "refresh": 3, "Items": {"Max cycle": 1.3}},
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_stepping_through_the_weeks_gives_the_log(owmr, tmp_path, case):
    unit, refresh, lead = case.get("unit", "week"), case.get("refresh", 1), case.get("lead", 1)
    calendar = case.get("calendar", "periods")
    sold = trading.drawn_sales(PAST + HELD)
    sold[-1, : PAST + 1] *= not case.get("new")
    book, log = tmp_path / "book.xlsx", tmp_path / "log.csv"

    def sales(periods):
        file = tmp_path / "sales.csv"
        return trading.write_sales(
            file, sold[:, : PAST + periods], PAST, unit, case.get("dated", True)
        )

    options = [*trading.COSTS, "--unit", unit, *["--forecast"] * case.get("forecast", True)]
    owmr("history", sales(0), "-o", book, "--warehouse-lead-time", lead, *options)
    start = trading.first_day(case.get("start", 0), unit)
    columns = {name: case[name] for name in ("Products", "Retailers", "Items") if name in case}
    trading.amend(book, {"Calendar": calendar, "Start date": start}, **columns)
    if case.get("promotion"):
        rows = books.rows_of(book, "Forecast")
        header = books.find(rows, "Product")
        place = books.find(rows, "Milk"), rows[header].index(str(trading.first_day(3)))
        books.overtype(book, "Forecast", {place: 5000})
    owmr("solve", book, "-o", book)
    owmr("backtest", book, sales(HELD), "--refresh", refresh, "--log", log)
    logged = [row for row in trading.read_csv(log) if row["placed"]]
    rows = [row for row in trading.read_csv(log) if not row["placed"]]

    def order(day, now, chosen=None):
        """Place a day's orders on our own books, or only the ``chosen`` points'."""
        stock = trading.write_stock(
            tmp_path / "stock.csv", trading.stock_at(now, rows, sold[:, PAST:])
        )
        for line in owmr("orders", book, "--stock", stock, "--date", day, "--json").json["orders"]:
            line["retailer"] = line["retailer"] or ""
            if line["quantity"] > 0 and (not chosen or point(line) in chosen):
                rows.append(
                    line | {"placed": now, "arrives": now + (0.5 if line["retailer"] else lead)}
                )

    for period in range(HELD):
        day = trading.first_day(period, unit)
        if period and period % refresh == 0:
            owmr("history", sales(period), "-o", book, *options)
        if calendar == "none":  # Each order has a moment of its own.
            for now in sorted(
                {float(r["placed"]) for r in logged if int(float(r["placed"])) == period}
            ):
                chosen = {point(row) for row in logged if float(row["placed"]) == now}
                order(day + timedelta(int(now % 1 * 7)), now, chosen)
        else:
            for n in range(7 if (calendar, unit) == ("weekdays", "week") else 1):
                order(day + timedelta(n), period + n / 7)

    def table(lines):
        scale = 7 if calendar != "periods" else 1
        return {
            (int(float(r["placed"]) * scale + 1e-6), *point(r)): float(r["quantity"]) for r in lines
        }

    assert len(table(logged)) == len(logged) > 10 and {"", "North"} < {
        r["retailer"] for r in logged
    }
    assert table(row for row in rows if row["placed"] != "") == pytest.approx(
        table(logged), abs=1e-4
    )
    milk = [units for key, units in table(logged).items() if key[1:] == trading.ITEMS[0]]
    assert (max(milk) > 2500) == ("promotion" in case)


def point(line):
    return line["product"], line["retailer"]
