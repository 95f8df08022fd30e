"""Open orders: when a line of ours closes, and that an export's lines are not counted twice."""

import pytest
from support import books, trading
from support.buyer import day

DEPOT = "Flour", None


@pytest.fixture(scope="module")
def kept():
    return {}


@pytest.fixture
def waiting(buyer, kept):
    """On Tuesday the warehouse had 150, and 500 were bought for Friday."""
    if not kept:
        buyer.morning(1)
        buyer.type(DEPOT, Final=500)
        buyer.send()
        kept["book"] = buyer.book.read_bytes()
    buyer.book.write_bytes(kept["book"])
    return buyer


def position(buyer, number, *flags):
    buyer.morning(number, "--all", "-o", buyer.book, *flags, command="orders")
    return buyer.lines[DEPOT]["position"]


@pytest.mark.parametrize(
    ("now", "on_hand", "on_order", "state"),
    [
        (2, 150, None, "open"),
        (2, 650, None, "closed"),
        (2, 150, 0, "open"),
        (4, 150, None, "open"),
        (4, 650, None, "closed"),
        (7, 150, None, "overdue"),
        (7, 560, None, "closed"),
        (7, 650, 500, "overdue"),
        (7, 150, 0, "closed"),
    ],
)
def test_a_line_closes_when_a_count_shows_it(waiting, now, on_hand, on_order, state):
    reported = None if on_order is None else {DEPOT: on_order, ("Yeast", "Quay"): 5}
    waiting.count({DEPOT: on_hand}, reported)
    assert position(waiting, now) == on_hand + 500 * (state != "closed")
    assert waiting.record()[DEPOT]["State"] == state
    assert (("overdue", *DEPOT) in waiting.kinds) == (state == "overdue")


@pytest.mark.parametrize(
    ("typed", "coming"), [("yes", 0), ("Cancelled", 0), (day(2), 0), (200, 300), ("no", 500)]
)
def test_a_line_that_is_marked(waiting, typed, coming):
    waiting.type(DEPOT, "Open orders", Received=typed, Phoned="Ana")
    assert position(waiting, 2) == position(waiting, 3) == 150 + coming
    assert waiting.record()[DEPOT]["Phoned"] == "Ana"


def test_a_line_is_moved_or_added_by_hand_and_a_slip_is_refused(waiting):
    waiting.type(DEPOT, "Open orders", Arrives=day(120))
    waiting.type(("FLOUR", None), "Open orders", Quantity=30, Arrives=day(3))
    assert position(waiting, 2) == 180
    cell = waiting.type(("Yeast", None), "Open orders", Received="perhaps")
    assert waiting.refusal("morning", "--date", day(2)).startswith(cell)


@pytest.mark.parametrize(
    ("line", "coming"),
    [
        (("PO-20270302-01", None, 480, day(5)), 480),
        (("4711", day(1), 480, day(5)), 480),
        (("4711", None, 500, day(7)), 500),
        (("4711", day(-6), 500, day(4)), 1000),
        (("4711", None, 40, day(3)), 540),
    ],
)
def test_an_export_that_has_our_order_too(waiting, line, coming):
    header = ["Product", "Retailer", "Order", "Placed", "Quantity", "Arrives"]
    file = trading.write_csv(waiting.folder / "open.csv", header, [(*DEPOT, *line)])
    assert position(waiting, 2, "--open", file) == 150 + coming
    waiting.count(on_order={DEPOT: line[2]})
    assert position(waiting, 2, "--open", file) == 150 + coming


def test_the_users_own_sheet_is_counted_and_kept(hire):
    own = [["Product", "Retailer", "Quantity", "Arrives"], ["Flour", None, 60, str(day(2))]]
    buyer = hire(**{"Open orders": own})
    buyer.morning(1)
    assert buyer.lines[DEPOT]["position"] == 210 and buyer.send()
    assert books.rows_of(buyer.book, "Open orders") == own
    assert not buyer.morning(1)
