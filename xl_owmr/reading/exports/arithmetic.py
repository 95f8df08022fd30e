"""The sums that hold among a file's columns, such as opening + in - out = closing.

They are found without a look at the headings. Each column is hashed to one number by a linear
map, so that a signed sum of columns is zero on every row just if that of their hashes is. The
signed sums of one half of the columns are then met with those of the other (Horowitz and Sahni,
1974), which takes 2·3^(k/2) steps for k columns.
"""

import itertools
from collections.abc import Mapping

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints

#: By column, +1 or -1. The signed columns add up to zero.
Identity = dict[int, int]
MOST_COLUMNS, MOST_ROWS, MOST_FOUND = 16, 300, 2000
#: An identity may fail on a few rows, where a system has rounded or a person has typed.
MOSTLY = 0.95
#: Figures are compared to this many decimals.
DECIMALS = 3


def identities(columns: Mapping[int, Floats]) -> list[Identity]:
    """The shortest identities of three or more columns, shortest first. Empty cells are 0.

    No two of the columns may be equal, and none may be all zeros.
    """
    names = list(columns)[:MOST_COLUMNS]
    if len(names) < 3:
        return []
    table = np.nan_to_num(np.column_stack([columns[name] for name in names]))
    sample = _telling_rows(table)
    folds = [sample, *(sample[n::4] for n in range(4) if len(sample) >= 20)]
    signs = {tuple(found) for fold in folds for found in _null_sums(fold).tolist()}
    found: list[Identity] = []
    for sign in sorted(signs, key=lambda sign: (np.count_nonzero(sign), sign)):
        identity = {name: s for name, s in zip(names, sign, strict=True) if s}
        shortest = not any(known.keys() <= identity.keys() for known in found)
        if shortest and len(identity) > 2 and _holds(sample, np.array(sign)):
            found.append(identity)
    return found


def agree(first: np.ndarray, second: np.ndarray) -> Bools:
    """Where two figures are the same, but for rounding."""
    gap = np.abs(np.nan_to_num(first) - np.nan_to_num(second))
    return np.asarray(gap < 0.5 * 10.0**-DECIMALS)


def _telling_rows(table: Floats) -> Floats:
    """Some different rows, among them a few on which each column is not zero."""
    share = MOST_ROWS // table.shape[1]
    filled = (np.flatnonzero(column) for column in table.T)
    rows = np.concatenate([own[:: len(own) // share + 1] for own in filled])
    return np.array(sorted(set(map(tuple, table[rows].tolist())))).reshape(-1, table.shape[1])


def _null_sums(rows: Floats) -> Ints:
    """The vectors of -1, 0 and +1 that give zero on every row, each with +1 first."""
    whole = np.rint(rows * 10**DECIMALS).astype(np.int64)
    weights = np.cumprod(np.full(len(rows), 0x5851F42D4C957F2D))  # It wraps round at 2⁶⁴.
    hashes, half = (weights[:, None] * whole).sum(axis=0), rows.shape[1] // 2
    left, right = (
        np.array(list(itertools.product((0, 1, -1), repeat=n))) for n in (half, len(hashes) - half)
    )
    sums, wanted = (left * hashes[:half]).sum(axis=1), -(right * hashes[half:]).sum(axis=1)
    order = np.argsort(sums, kind="stable")
    starts, ends = (np.searchsorted(sums[order], wanted, side) for side in ("left", "right"))
    pairs = ((a, b) for b in np.flatnonzero(ends > starts) for a in order[starts[b] : ends[b]])
    found = np.array([[*left[a], *right[b]] for a, b in itertools.islice(pairs, MOST_FOUND)])
    return found[found[np.arange(len(found)), (found != 0).argmax(axis=1)] > 0]


def _holds(rows: Floats, sign: Ints) -> bool:
    """Whether it holds for each of its columns, and on too many rows to be chance."""
    used = rows[:, sign != 0] != 0
    true = agree((rows * sign).sum(axis=1), np.zeros(len(rows)))
    each = (used & true[:, None]).sum(axis=0) >= MOSTLY * used.sum(axis=0)
    return bool(each.all() and used.any(axis=0).all() and used.any(axis=1).sum() > 1)
