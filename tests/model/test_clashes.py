"""Limits that cannot hold together are refused, with the values that clash."""

import pytest

from xl_owmr import Item, Problem, Product, Retailer, Settings, solve
from xl_owmr.model.limits import LimitError

WEEKDAYS = {"calendar": "weekdays", "time_unit": "day"}


def problem(product=None, days=None, **limits):
    item = Item("Tea", "North", 10, 4, 0.2, 8, 5, **limits)
    north = Retailer("North", 3, 2, order_days=days)
    return Problem([Product("Tea", 0.1, **(product or {}))], [north], [item], 14)


@pytest.mark.parametrize(
    ("given", "settings", "places"),
    [
        (problem(pack_size=6), {"model": "thesis"}, "items.pack_size settings.model"),
        (
            problem(),
            {"calendar": "periods", "method": "original"},
            "settings.calendar settings.method",
        ),
        (problem(), {"calendar": "periods", "cycle": 1.5}, "settings.cycle settings.calendar"),
        (problem(max_cycle=0.5), {"calendar": "periods"}, "items.max_cycle settings.calendar"),
        (problem({"max_cycle": 5}), WEEKDAYS, "products.max_cycle settings.calendar"),
        (problem(days="Mon, Thu", max_cycle=3), WEEKDAYS, "items.max_cycle retailers.order_days"),
        (
            problem(max_cycle=1),
            {"cycle": 10, "max_ratio": 5},
            "items.max_cycle settings.max_ratio settings.cycle",
        ),
        (
            problem(min_fill_rate=0.999, max_cycle=1),
            {"max_service": 0.9},
            "items.min_fill_rate settings.max_service items.max_cycle",
        ),
    ],
)
def test_a_clash_names_its_values(given, settings, places):
    with pytest.raises(LimitError) as refusal:
        solve(given, Settings(**settings))
    named = refusal.value.clashes[0].places
    assert [f"{place.table}.{place.field}" for place in named] == places.split()


def test_a_limit_that_is_just_met_is_no_clash():
    plan = solve(problem(days="Mon, Thu", max_cycle=4), Settings(**WEEKDAYS)).stochastic
    assert plan.policy.item_days == (("Mon", "Thu"),)
    assert not plan.violations
