"""What is on its way counts once, and only if it comes in time."""

import pytest
from support import deli
from support.deli import day

from xl_owmr.ordering.open_orders import OpenOrder

RICE = "Rice", None


def saved(*open_orders, **more):
    """How much less rice is bought on the second Tuesday. The next purchase comes on day 18."""
    plain, then = (
        deli.quantities(deli.orders(deli.plan(), 8, 150, **given))[RICE]
        for given in ({}, {"open_orders": open_orders, **more})
    )
    return round(plain - then, 6)


@pytest.mark.parametrize(("due", "counts"), [(9, 50), (17, 50), (18, 0), (200, 0), (-9, 50)])
def test_an_order_counts_if_it_comes_before_the_next_could(due, counts):
    assert saved(OpenOrder(*RICE, 50, day(due))) == counts


def test_with_no_date_it_comes_a_lead_time_after_it_was_placed_or_else_in_time():
    assert saved(OpenOrder(*RICE, 50)) == saved(OpenOrder(*RICE, 50, placed=day(7))) == 50
    assert saved(OpenOrder(*RICE, 50, placed=day(16))) == 0


def test_the_stocks_on_order_includes_the_open_orders():
    near, far = OpenOrder(*RICE, 50, day(9)), OpenOrder(*RICE, 600, day(120))
    assert saved(near, on_order={RICE: 50}) == 50
    assert saved(near, on_order={RICE: 80}) == 80
    assert saved(near, far, on_order={RICE: 650}) == 50


def test_a_transfer_sent_since_the_count_is_still_in_the_warehouses_figure():
    def position(counted):
        sent = [OpenOrder("Rice", "Dock", 90, day(8), day(7))]
        orders = deli.orders(deli.plan(), 8, 150, 200, open_orders=sent, counted=day(counted))
        return orders.position[0]

    assert (position(7), position(8)) == (110, 200)


def test_an_order_for_what_the_plan_lacks_is_named():
    orders = deli.orders(deli.plan(), 8, open_orders=[OpenOrder("Oats", None, 5, day(9))])
    assert any("Oats at the warehouse" in warning for warning in orders.warnings)


def test_a_changed_transfer_changes_what_is_bought():
    plan = deli.plan()
    usual, more = (
        deli.quantities(deli.orders(plan, 8, 150, final=final))
        for final in ({}, {("Rice", "Dock"): 500})
    )
    # Dock would have asked for 130 before the next purchase comes, and now asks for no more.
    assert more["Rice", "Dock"] == 500 and more[RICE] - usual[RICE] == 500 - 130


def test_what_has_been_sent_is_not_suggested_again():
    orders = deli.orders(deli.plan(), 8, 150, sent=[RICE])
    assert set(deli.lines(orders)) == {("Figs", None)}
