"""An item and period that two tables, or two rows with periods across, both give."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.model.arrays import Ints
from xl_owmr.reading.exports.body import count, groups
from xl_owmr.reading.exports.sales.kinds import KEEP
from xl_owmr.reading.exports.sales.lines import SalesTable


def check_overlaps(tables: Sequence[SalesTable], item: Ints, moment: Ints, gathered: bool) -> None:
    """They are added up, which is right for two channels and wrong for two versions."""
    for lines in tables:
        if lines.across:
            _check_rows(lines)
    if len(tables) == 1:
        return
    filled = [~np.isnan(lines.flat(lines.quantity)) for lines in tables]
    table = np.repeat(np.arange(len(tables)), list(map(len, filled)))[np.concatenate(filled)]
    place = groups(item, moment)[np.concatenate(filled)]
    _, firsts, which = np.unique(place, return_index=True, return_inverse=True)
    earlier = table[firsts][which]
    for n, lines in enumerate(tables):
        if not (shared := earlier[table == n] < n).any():
            continue
        other = tables[earlier[table == n][shared.argmax()]].body
        where = other.grid.name if other.grid.name != lines.body.grid.name else "a table above"
        text = f"{shared.sum():,} figures here overlap those of {where}: same item, same period."
        if gathered and shared.mean() > 0.5:
            raise lines.body.refusal(
                f"{text} To read one of the sheets, name it with --sheet (the setting Sales "
                f"sheets). To add them up, name them all, as in '{where} / {lines.body.grid.name}'."
            )
        lines.body.warn(f"{text} They were added up. If they are the same sales twice, remove one.")


def _check_rows(lines: SalesTable) -> None:
    body, rows = lines.body, np.flatnonzero(lines.body.kept)
    label = groups(*(cells.keys() for cells in lines.labels.values()))[rows]
    if count(label) == len(rows):
        return
    # Rows of units and rows of money differ in their decimals, whatever they are called.
    whole = (np.nan_to_num(lines.quantity[rows]) % 1 == 0).all(axis=1)
    apart = any(
        count(groups(label, body.cells(n).codes[rows])) > count(label) for n in _left(lines)
    )
    if not apart or count(groups(label, 1 * whole)) > 1.5 * count(label):
        second = np.setdiff1d(np.arange(len(rows)), np.unique(label, return_index=True)[1])[0]
        body.warn(
            "Some items have several rows, which were added up. If they are duplicates or other "
            f"measures, remove them, or name the rows to read with {KEEP}.",
            0,
            rows[second],
        )


def _left(lines: SalesTable) -> list[int]:
    """The unused columns before the periods."""
    return [column for column in lines.body.unused() if column < lines.across[0].column]
