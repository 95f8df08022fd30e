"""An item and period that two tables, or two rows with periods across, both give."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.model.arrays import Ints
from xl_owmr.reading.exports.coding import count, firsts, groups, is_first
from xl_owmr.reading.exports.sales.kinds import KEEP
from xl_owmr.reading.exports.sales.table import SalesTable


def with_overlaps(
    tables: Sequence[SalesTable], item: Ints, moment: Ints, gathered: bool
) -> list[SalesTable]:
    """Warn of them. Adding them up is right for two channels, and wrong for two versions."""
    tables = [_check_rows(lines) if lines.across else lines for lines in tables]
    if len(tables) == 1:
        return tables
    filled = [~np.isnan(lines.flat(lines.quantity)) for lines in tables]
    table = np.repeat(np.arange(len(tables)), list(map(len, filled)))[np.concatenate(filled)]
    place = groups(item, moment)[np.concatenate(filled)]
    earlier = table[firsts(place)[place]]
    for n, lines in enumerate(tables):
        if not (shared := earlier[table == n] < n).any():
            continue
        other = tables[earlier[table == n][shared.argmax()]]
        where = other.grid.name if other.grid.name != lines.grid.name else "a table above"
        text = f"{shared.sum():,} figures here overlap those of {where}: same item, same period."
        if gathered and shared.mean() > 0.5:
            raise lines.refusal(
                f"{text} To read one of the sheets, name it with --sheet (the setting Sales "
                f"sheets). To add them up, name them all, as in '{where} / {lines.grid.name}'."
            )
        mend = "They were added up. If they are the same sales twice, remove one."
        tables[n] = lines.warning(f"{text} {mend}")
    return tables


def _check_rows(lines: SalesTable) -> SalesTable:
    rows = np.flatnonzero(lines.kept)
    label = groups(*(cells.keys for cells in lines.labels.values()))[rows]
    if count(label) == len(rows):
        return lines
    # Rows of units and rows of money differ in their decimals, whatever they are called.
    whole = (np.nan_to_num(lines.quantity[rows]) % 1 == 0).all(axis=1)
    left = (lines.cells(n) for n in lines.unused() if n < lines.across[0].column)
    apart = any(count(groups(label, cells.codes[rows])) > count(label) for cells in left)
    if apart and count(groups(label, 1 * whole)) <= 1.5 * count(label):
        return lines
    return lines.warning(
        "Some items have several rows, which were added up. If they are duplicates or other "
        f"measures, remove them, or name the rows to read with {KEEP}.",
        0,
        rows[is_first(label).argmin()],
    )
