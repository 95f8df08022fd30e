"""Twenty mornings in a row, against the backtest and against a stock that is kept by hand."""

from collections import Counter

import numpy as np
import pytest
from support import trading
from support.buyer import FROZEN, ITEMS, PLACES, START, day

PAST, WEEKS = 30, 4
SETTINGS = {"Forecast": "yes", "Sales files": "sales*.csv"}
HOLIDAYS = [["From", "To", "Retailer", "Supplier"], [day(8), day(10), "Tower"]]
HOLIDAYS += [[day(15), day(15), None, "Mill"]]
SOLD = np.random.default_rng(5).poisson(np.linspace(15, 24, PAST + WEEKS), (6, PAST + WEEKS)) * 7.0
WORKING_DAYS = [n for n in range(7 * WEEKS) if n % 7 < 5]


class World:
    """Net stock from the first day on. Sales are even within a week, and what is short is owed."""

    def __init__(self, opening):
        #: The day, the place, the units
        self.deliveries, self.issues = list(opening), []

    def count(self, buyer, now, with_on_order):
        net, coming = dict.fromkeys(PLACES, 0.0), Counter()
        for arrives, place, units in self.deliveries:
            (net if arrives <= now + 1e-6 else coming)[place] += units
        for product, units in self.issues:
            net[product, None] -= units
        for item, sold in zip(ITEMS, SOLD[:, PAST:], strict=True):
            net[item] -= np.interp(now / 7, range(WEEKS + 1), [0, *sold.cumsum()])
        header = ["Product", "Retailer", "On hand", "Backorders", *["On order"] * with_on_order]
        rows = [(*p, max(n, 0), max(-n, 0), coming[p])[: len(header)] for p, n in net.items()]
        trading.write_csv(buyer.folder / "stock.csv", header, rows)
        return {place: net[place] + coming[place] for place in PLACES}

    def take(self, buyer, late=0):
        """Take the files out of the folder, as an ERP system does."""
        lines = {}
        for file in buyer.out.glob("*.csv"):
            for line in trading.read_csv(file):
                place, units = (line["product"], line["retailer"] or None), float(line["quantity"])
                assert place not in lines
                lines[place] = units
                arrives = (START.fromisoformat(line["arrives"]) - START).days + late * (
                    not place[1]
                )
                self.deliveries.append((arrives, place, units))
                self.issues += [(place[0], units)] * bool(place[1])
            file.unlink()
        return lines


@pytest.fixture
def planned(hire, owmr):
    """A solved workbook, the opening stock, and the backtest's orders by day."""
    buyer = hire(SETTINGS, Holidays=HOLIDAYS)
    sales, log = buyer.sales(SOLD, PAST), buyer.folder / "log.csv"
    owmr("history", sales, "--into", buyer.book, "-o", buyer.book, "--holdout", WEEKS)
    owmr("solve", buyer.book, "-o", buyer.book)
    owmr("backtest", buyer.book, sales, "--refresh", 1, "--log", log)
    opening, orders = [], {}
    for line in trading.read_csv(log):
        place, units = (line["product"], line["retailer"] or None), float(line["quantity"])
        if line["placed"]:
            orders.setdefault(round(7 * float(line["placed"])), {})[place] = units
        else:
            opening.append((7 * float(line["arrives"]), place, units))
    return buyer, opening, orders


def test_without_overrides_the_orders_are_the_backtests(planned):
    """The sales file reaches past each morning, which must not look ahead."""
    buyer, opening, expected = planned
    world = World(opening)
    for now in WORKING_DAYS:
        world.count(buyer, now, with_on_order=True)
        buyer.morning(now)
        buyer.send()
        assert world.take(buyer) == expected.pop(now, {}), now
    assert not expected and len(world.issues) > 20


def test_with_overrides_and_late_deliveries_nothing_is_ordered_or_counted_twice(planned):
    """The export has no On order, so only our record and the counts tell what has come."""
    buyer, opening, _ = planned
    world = World((0, place, units) for _, place, units in opening)
    finals = {1: (("Flour", None), 900), 3: ((FROZEN, "Quay"), 0), 9: (("Yeast", "Tower"), 35)}
    overdue = set()
    for now in WORKING_DAYS:
        position = world.count(buyer, now, with_on_order=False)
        wanted = buyer.morning(now)
        for place, line in buyer.lines.items():
            assert line["position"] == pytest.approx(position[place]), (now, place)
        overdue |= {(now, product) for kind, product, _ in buyer.kinds if kind == "overdue"}
        if now in finals:
            buyer.type(finals[now][0], Final=finals[now][1])
            wanted = buyer.morning(now)
            assert wanted.get(finals[now][0], 0) == finals[now][1]
        buyer.send()
        assert world.take(buyer, late=3 * (now == 3)) == wanted
        if now in finals:
            assert not buyer.morning(now) and not buyer.send()
    assert overdue == {(8, FROZEN), (9, FROZEN)}
