"""Weeks and months that begin again at 1, in a file that gives no year."""

import numpy as np

from xl_owmr.model.arrays import Ints
from xl_owmr.reading.exports.coding import count, groups
from xl_owmr.reading.exports.sales.options import BY_ORDER

YEAR = "--year {} (the setting Sales year column)"
_LENGTHS = {"week": (52, 53), "month": (12,), "quarter": (4,), "period": (12, 13, 52, 53)}


class TwoReadings(ValueError):
    """Names both, and the option that picks one."""


def run_on(number: Ints, series: Ints, span: str, told: bool, across: bool) -> Ints:
    """Number on past a year's end, so that 52 and 1 become 52 and 53.

    The lines of a ``series`` are those of one item. ``told`` is whether their order is known to
    be that of time, as it is for periods ``across`` the columns.
    """
    length = int(number.max())
    if number.min() < 1 or not (told or length in _LENGTHS.get(span, ())):
        return number
    length = max(length, _LENGTHS.get(span, (0,))[0])
    present = np.unique(number)
    gap = int(np.diff(present).argmax()) if len(present) > 1 else 0
    passes = _passes(number, series, length)
    if passes is None:
        parted = present[0] == 1 and np.diff(present).max(initial=0) > length / 4 + 1
        if not parted or (not told and (across or span == "period")):
            return number
        if told:
            return number + length * (number <= present[gap])
        raise TwoReadings(
            f"There is no {span} between {present[gap]} and {present[gap + 1]}. If they run across "
            f"a year's end, use {YEAR.format(BY_ORDER)}. If nothing was sold then, use --year none."
        )
    wrapping = np.isin(series, series[passes > 0])
    start = number[wrapping & (passes == 0)].min()
    if passes.max() == 1 and number[passes > 0].max() < start:  # A year at the most
        return number + length * (number <= number[passes > 0].max())
    if not (told or across) and count(groups(passes, number)) == (passes.max() + 1) * len(present):
        raise TwoReadings(
            f"The {span}s 1 to {length} come more than once, with no year. If one year follows "
            f"another, use {YEAR.format(BY_ORDER)}. To add them up, use --year none."
        )
    # In a file that is in order as a whole, an item that begins late has its year too.
    whole = _passes(number, series * 0, length)
    passes = whole if whole is not None and whole.max() == passes.max() else passes
    lengths = np.full(passes.max() + 1, 52 if length == 53 else length)
    np.maximum.at(lengths, passes, number)
    return number + (np.cumsum(lengths) - lengths)[passes]


def _passes(number: Ints, series: Ints, length: int) -> Ints | None:
    """How often each line's series has begun again, if all run forwards or all backwards."""
    forwards = np.argsort(series, kind="stable")
    for order in (forwards, forwards[::-1]):
        begins = np.append(True, np.diff(series[order]) != 0)
        step = np.append(0, np.diff(number[order])) * ~begins
        back = step < 0
        if back.any() and (step[back] <= -length / 2).all() and 3 * back.sum() <= (step > 0).sum():
            total, passes = np.cumsum(back), np.empty_like(number)
            passes[order] = total - np.maximum.accumulate(total * begins)
            return passes
    return None
