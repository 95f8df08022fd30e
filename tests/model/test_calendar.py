"""Days, and what a weekly pattern costs, worked by hand."""

from datetime import date

import pytest
from scipy.stats import norm

from xl_owmr import InputError, Item, Policy, Problem, Product, Retailer, Settings, cost
from xl_owmr.model.calendar import as_names, parse_days, write_days

DAILY = Settings(calendar="weekdays", time_unit="day")
TWICE = Policy([2], [1], 7, days=["Mon, Thu"], warehouse_day="Mon")


def shop(lead_time=0.0, deviation=0.0, days=None):
    item = Item("Tea", "North", 10, 4, 0.2, deviation, 5)
    north = Retailer("North", 3, order_days=days)
    return Problem([Product("Tea", 0.1)], [north], [item], 14, lead_time)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", "Mon Tue Wed Thu Fri"),
        ("thursday; MONDAY", "Mon Thu"),
        ("Tues. & Thurs.", "Tue Thu"),
        ("Fri to Mon", "Mon Fri Sat Sun"),
        ("Mon – Wed, Sat", "Mon Tue Wed Sat"),
        ("lunes y miércoles", "Mon Wed"),
        ("mar/jue", "Tue Thu"),
    ],
)
def test_days_are_read_as_planners_write_them(text, days):
    assert parse_days(text) == tuple(days.split())


@pytest.mark.parametrize("text", ["T", "Mon-Wed-Fri", "1, 4", "Mon, Thr", "Mon-"])
def test_unclear_days_are_refused(text):
    with pytest.raises(InputError, match="as in Mon-Fri"):
        parse_days(text)


def test_every_set_of_days_reads_back():
    for days in map(as_names, range(1, 128)):
        assert parse_days(write_days(days)) == days


def test_monday_and_thursday_are_three_and_four_days_apart():
    plan = cost(shop(), TWICE, DAILY)
    assert plan.cost.ordering == pytest.approx((14 + 2 * (3 + 4)) / 7)
    # Thursday's 40 units wait three days at the warehouse.
    assert plan.cost.holding == pytest.approx((0.2 * 10 * (9 + 16) / 2 + 0.1 * 40 * 3) / 7)


def test_stock_waits_from_the_day_that_it_arrives():
    late, prompt = cost(shop(lead_time=1), TWICE, DAILY), cost(shop(), TWICE, DAILY)
    # From Tuesday, Thursday's 40 units wait two days, and Monday's 30 wait six.
    more = 0.1 * (40 * 2 + 30 * 6 - 40 * 3) / 7
    assert late.cost.holding - prompt.cost.holding == pytest.approx(more)


def test_each_gap_has_its_own_level():
    varied = Policy([2], [1], 7, [0.86], days=["Mon, Thu"], warehouse_day="Mon")
    (item,) = cost(shop(deviation=3), varied, DAILY).to_dict()["items"]
    best = [10 * gap + 3 * gap**0.5 * norm.ppf(1 - gap * 0.2 / 5) for gap in (3, 4)]
    assert [order["order_up_to"] for order in item["orders"]] == pytest.approx(best)
    assert (item["days"], item["weeks"], item["cycle"]) == (["Mon", "Thu"], 1, 3.5)


def test_the_day_on_which_a_weekly_plan_starts_changes_no_cost():
    starts = [
        Settings(calendar="weekdays", time_unit="day", start_date=date(2027, 1, n))
        for n in range(1, 8)
    ]
    costs = [cost(shop(lead_time=2), TWICE, settings).cost.total for settings in starts]
    assert costs == pytest.approx([costs[0]] * 7)


def test_a_day_that_is_not_allowed_is_a_violation():
    assert cost(shop(days="Mon-Wed"), TWICE, DAILY).violations == ("North may not order on Thu.",)


def test_ratios_that_do_not_fit_the_days_are_refused():
    with pytest.raises(InputError, match="North: f = 3 does not fit its days"):
        cost(shop(), Policy([3], [1], 7, days=["Mon, Thu"], warehouse_day="Mon"), DAILY)
