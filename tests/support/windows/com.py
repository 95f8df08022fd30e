"""What COM does to a call: members are found by name, values are converted, errors are codes."""

import datetime
import inspect
from collections import Counter
from functools import cache

UNKNOWN_NAME, EXCEPTION, EXCEL_1004 = -2147352570, -2147352567, -2146827284


class Refusal(Exception):
    """An error that Excel raises."""


class Object:
    """Its members are those of its class that begin with a capital."""


class Collection(Object):
    """``Item`` is its default member."""

    @property
    def Count(self):
        return len(list(self))

    def Item(self, Index):
        items = list(self)
        if isinstance(Index, str):
            found = [item for item in items if item.Name.lower() == Index.lower()]
        else:
            found = items[Index - 1 : Index] if Index > 0 else []
        if not found:
            raise Refusal("Subscript out of range")
        return found[0]


@cache
def members(kind):
    return [name for name in dir(kind) if name[0].isupper()]


def is_method(target, name):
    """Whether a member takes arguments. It raises KeyError if there is no such member."""
    if not (name[0].isupper() and hasattr(type(target), name)):
        raise KeyError(name)
    return inspect.isfunction(getattr(type(target), name))


class Wire:
    """Carries calls to the objects, counts them, and fails those that a test names."""

    def __init__(self):
        #: ``refused`` tells, by member, whether a call on some object fails.
        self.calls, self.refused = Counter(), {}

    def invoke(self, target, name, arguments=(), named=None, put=False):
        member = f"{type(target).__name__}.{name}"
        self.calls[member] += 1
        if (rule := self.refused.get(member)) and rule(target):
            raise Refusal(f"Unable to use the {name} property of the {type(target).__name__} class")
        if put:
            *index, value = arguments
            return (
                getattr(target, f"set_{name}")(*arguments)
                if index
                else setattr(target, name, value)
            )
        if is_method(target, name):
            return getattr(target, name)(*arguments, **(named or {}))
        return getattr(target, name)

    def items(self, collection):
        for item in list(collection):
            self.calls[f"{type(collection).__name__}.Next"] += 1
            yield item


def variant(value):
    """A value as it arrives, if pywin32 can send it at all."""
    if isinstance(value, list | tuple):
        if len({len(row) if isinstance(row, list | tuple) else None for row in value}) > 1:
            raise TypeError("Objects for SAFEARRAYS must be sequences of the same length")
        return tuple(map(variant, value))
    if value is None or isinstance(value, bool | int | float | str | datetime.datetime):
        return value
    if hasattr(value, "_oleobj_"):
        return value._oleobj_.target
    raise TypeError(
        f"Objects of type {type(value).__name__!r} can not be converted to a COM VARIANT"
    )
