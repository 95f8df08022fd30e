"""A problem goes to frames and comes back, whichever library holds them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import chains, deli

from xl_owmr import Holiday, InputError, Item, Problem

LIBRARIES = {"pandas": pd, "polars": pl}
either = pytest.mark.parametrize("library", LIBRARIES)


def tables(library, **items):
    frame = LIBRARIES[library].DataFrame
    given = {"product": [7, 7], "retailer": [1, 2], "demand": [9.0, 4.5], "order_cost": [1, 1]}
    return {
        "products": frame({"product": [7], "holding_cost": [0.1]}),
        "retailers": frame({"retailer": [1, 2], "joint_order_cost": [3, 0]}),
        "items": frame(given | {"holding_cost": [1, 1]} | items),
    }


@either
def test_there_and_back(library):
    holidays = [Holiday(date(2027, 4, 1), date(2027, 4, 2), supplier="Mill")]
    bought = deli.plan(
        holidays=holidays,
        Mill={"min_order_value": 90, "working_days": True},
        Rice={"on_sale_until": date(2028, 1, 1), "description": "007"},
    ).problem
    for problem in (chains.chain()[0], bought):
        assert Problem.from_frames(**problem.to_frames(library)) == problem


@either
def test_whole_numbers_are_names(library):
    assert Problem.from_frames(**tables(library)).items[1] == Item("7", "2", 4.5, 1, 1)


@pytest.mark.parametrize(
    ("library", "column"),
    [
        ("pandas", [6, None]),
        ("pandas", [6, np.nan]),
        ("pandas", pd.array([6, pd.NA], "Int64")),
        ("pandas", pd.Series([6, pd.NaT], dtype=object)),
        ("polars", [6, None]),
        ("polars", [6.0, np.nan]),
    ],
)
def test_a_missing_value_is_not_given(library, column):
    problem = Problem.from_frames(**tables(library, pack_size=column, demand_sd=column))
    assert [(i.pack_size, i.demand_sd) for i in problem.items] == [(6, 6), (None, 0)]


@either
@pytest.mark.parametrize(
    ("column", "message"),
    [
        ({"demand": [9, None]}, "items, row 1: demand is missing"),
        ({"demand": ["9", "4"]}, "items, row 0: demand is '9'. Give a number"),
        ({"packsize": [6, 6]}, "If it is 'pack_size', rename it"),
        ({"on_sale_from": ["soon", None]}, "Give a date"),
        ({"retailer": [1, 3]}, "the retailer '3', which is not among"),
    ],
)
def test_what_is_wrong_is_named(library, column, message):
    with pytest.raises(InputError, match=message):
        Problem.from_frames(**tables(library, **column))


def test_a_column_of_ones_own_is_named_and_left_out():
    with pytest.warns(UserWarning, match="'colour' of items is not used"):
        assert Problem.from_frames(**tables("pandas", colour=["red", "blue"]))


def test_pandas_keeps_the_optional_fields_of_records():
    problem = chains.chain()[0]
    frame = pd.DataFrame(problem.items)
    assert frame["pack_size"].fillna(0).tolist() == [i.pack_size or 0 for i in problem.items]
    assert Problem.from_frames(**problem.to_frames() | {"items": frame}) == problem
    again = [Item(**row) for row in frame.to_dict("records")]
    assert replace(problem, items=again) == problem
