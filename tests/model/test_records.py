import copy
import pickle

import pytest

from xl_owmr import InputError, Item, Problem, Product, Retailer

PACKED = Item("Tea", "North", 100, 15, 1.2, pack_size=12, max_cycle=2)


def test_options_leave_the_tuple_as_it_was_released():
    assert tuple(PACKED) == ("Tea", "North", 100, 15, 1.2, 0, 0, 0)
    assert [len(kind._fields) for kind in (Product, Retailer, Item)] == [3, 3, 8]
    assert Item(*PACKED) == tuple(PACKED)
    with pytest.raises(TypeError):
        Item(*PACKED, 12)


def test_options_count_in_equality_and_survive_copies():
    assert Item(*PACKED) != PACKED
    assert PACKED._replace(pack_size=None, max_cycle=None) == Item(*PACKED)
    assert PACKED._replace(demand=5).pack_size == 12
    for twin in (pickle.loads(pickle.dumps(PACKED)), copy.deepcopy(PACKED), eval(repr(PACKED))):
        assert twin == PACKED
        assert (twin.pack_size, twin.min_fill_rate) == (12, None)


def test_a_record_cannot_be_changed():
    with pytest.raises(AttributeError, match="_replace"):
        PACKED.pack_size = 6


@pytest.mark.parametrize(
    ("name", "value"),
    [("pack_size", 0), ("max_cycle", -1), ("min_fill_rate", 1), ("skew", float("inf"))],
)
def test_an_option_out_of_range_is_refused_by_name(name, value):
    item = PACKED._replace(**{name: value})
    with pytest.raises(InputError, match=f"{name} must be a number from"):
        Problem([Product("Tea", 0.2)], [Retailer("North", 5)], [item], 10)
