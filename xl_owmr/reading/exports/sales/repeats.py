"""Lines that are there twice because two exports overlap.

Two customers may well buy the same on one day, so that two lines are equal proves nothing. It
takes a stretch of lines that comes again in its order, or the same number of an invoice.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.grid import LAST_COLUMN, Value
from xl_owmr.model.arrays import Bools, Ints
from xl_owmr.reading.exports.coding import coded, count, firsts, groups
from xl_owmr.reading.exports.columns import AGAIN
from xl_owmr.reading.exports.sales.table import SalesTable
from xl_owmr.reading.values.dates import day_and_time

REPEATS = "repeats of earlier lines"
_OPTION = "--repeats {} (the setting Repeated lines)"
#: So many different lines do not come again in their order by chance.
STRETCH, LONG_STRETCH = 4, 12


def drop_repeats(
    tables: Sequence[SalesTable], item: Ints, moment: Ints, choice: str | None
) -> tuple[list[SalesTable], Bools]:
    """Leave out the repeats. Return too the lines that stay. They are as in `SalesTable.flat`."""
    down = np.concatenate([lines.flat(np.full((1, 1), not lines.across)) for lines in tables])
    again = np.zeros(len(item), bool)
    every, tables = list(tables), [lines for lines in tables if not lines.across]
    if choice == "keep" or not tables:
        return every, ~again
    item, moment = item[down], moment[down]
    first = _first_twins(tables, groups(item, moment))
    twin = first != np.arange(len(first))
    if not twin.any():
        return every, ~again
    doubted = np.zeros(len(twin), bool)
    if choice != "drop":
        document = _documents(tables, moment)
        doubted = _doubled(first, moment)
        twin = _stretches(first, moment) | _in_two_parts(first, moment, _parts(tables))
        if document is not None:
            twin |= doubted | _same_document(first, document, moment)
    again[down], start = twin, 0
    for n, table in ((n, lines) for n, lines in enumerate(every) if not lines.across):
        rows = np.flatnonzero(table.kept)
        own, start = slice(start, start + len(rows)), start + len(rows)
        table = table.without(np.isin(np.arange(table.size), rows[twin[own]]), REPEATS)
        if twin[own].any() and choice is None:
            text = f"Left out as duplicates of earlier lines: {table.left_out(REPEATS)}."
            mend = f"If they are separate sales, use {_OPTION.format('keep')}."
            table = table.warning(f"{text} {mend}", 0, rows[twin[own].argmax()])
        elif not twin.any() and doubted[own].any():
            text = "On some dates every line is there twice, and both were counted."
            mend = f"If two exports overlap, use {_OPTION.format('drop')}."
            table = table.warning(f"{text} {mend}", 0, rows[doubted[own].argmax()])
        every[n] = table
    return every, ~again


def _first_twins(tables: Sequence[SalesTable], place: Ints) -> Ints:
    """For each line, the first that is the same in every column."""
    first = np.arange(len(place))
    if count(place) == len(place):
        return first
    quantity = np.concatenate([lines.flat(lines.quantity) for lines in tables])
    place = groups(place, np.unique(quantity, return_inverse=True)[1])
    suspects = np.flatnonzero(np.bincount(place)[place] > 1)
    same, ends = place[suspects], np.cumsum([lines.kept.sum() for lines in tables])
    for heading in (*{t.heading(n): 0 for t in tables for n in t.unused()}, None):
        parts = zip(tables, np.split(suspects, np.searchsorted(suspects, ends)), ends, strict=False)
        values = (_values(lines, heading, own - end) for lines, own, end in parts)
        same = groups(same, coded(itertools.chain.from_iterable(values))[1])
        if not (still := np.bincount(same)[same] > 1).any():
            return first
        suspects, same = suspects[still], same[still]
    first[suspects] = suspects[firsts(same)[same]]
    return first


def _values(lines: SalesTable, heading: str | None, which: Ints) -> list[Value]:
    """What some of the kept rows have under a heading, or with none their time of day."""
    headed = [n for n in lines.unused() if lines.heading(n) == heading]
    column = next(iter(headed if heading else lines.labels["period"].columns), LAST_COLUMN)
    cells = lines.cells(column)
    values = [cells.values[n] for n in cells.codes[np.flatnonzero(lines.kept)[which]].tolist()]
    return values if heading else [day_and_time(value)[1] for value in values]


def _stretches(first: Ints, moment: Ints) -> Bools:
    """Runs of lines that follow one another as they did before."""
    twin = first != np.arange(len(first))
    run = np.cumsum(twin & ~np.append(False, twin[:-1])) * twin
    follows = np.append(False, twin[:-1] & twin[1:] & (np.diff(first) == 1))
    turns = np.append(False, np.diff(moment) != 0) & follows
    length, links, dated = (np.bincount(run, weight)[run] for weight in (twin, follows, turns))
    ordered = twin & (links >= np.maximum(0.6 * (length - 1), 1))
    # Within one date, the same round of sales may come again, but not on one date after another.
    single = ordered & (dated == 0) & (links >= STRETCH - 1)
    few = count(run[single]) <= max(1, count(moment) // 10)
    found = (ordered & (dated > 0)) | (single & few)
    found &= (np.bincount(moment, found) >= 0.3 * np.bincount(moment))[moment]
    return (found & (found.sum() >= STRETCH)) | (ordered & (dated > 0) & (links >= LONG_STRETCH))


def _parts(tables: Sequence[SalesTable]) -> Ints:
    """Number the tables, and the parts of one between its repeated headers."""
    parts, start = [], 0
    for lines in tables:
        part = start + np.cumsum(lines.gone(AGAIN))
        parts.append(lines.flat(part))
        start = int(part[-1]) + 1
    return np.concatenate(parts)


def _in_two_parts(first: Ints, moment: Ints, part: Ints) -> Bools:
    """The twins of an earlier part's lines, if nearly all its lines of their date have one."""
    if not part.any():
        return np.zeros(len(first), bool)
    alike, date = groups(part, first), groups(part, moment)
    copies = np.bincount(alike)[alike]
    twin = (part > part[first]) & (copies == copies[first])
    twin &= np.bincount(date, twin)[date] >= 0.8 * np.bincount(date)[date[first]]
    return twin & (np.bincount(part, twin) >= STRETCH)[part]


def _doubled(first: Ints, moment: Ints) -> Bools:
    """The twins of dates on which every line has one, in a file whose other dates have few."""
    twin, odd = first != np.arange(len(first)), np.bincount(first)[first] % 2
    doubled = (np.bincount(moment, odd) == 0)[moment]
    rare = not doubled.all() and twin[~doubled].mean() < 0.05
    return twin & doubled & (rare and (twin & doubled).sum() > STRETCH)


def _documents(tables: Sequence[SalesTable], moment: Ints) -> Ints | None:
    """The invoice of each line, or 0, if a column has numbers that each belong to one date."""
    columns = [[n for _, n in lines.header.found.get("document", ())] for lines in tables]
    for chosen in zip(*columns, strict=False):
        cells = [lines.cells(n) for lines, n in zip(tables, chosen, strict=True)]
        _, codes = coded(itertools.chain([None], *(column.values for column in cells)))
        starts = np.cumsum([1, *(len(column.values) for column in cells)])
        parts = zip(tables, cells, starts, strict=False)
        document = codes[np.concatenate([t.flat(c.codes) + start for t, c, start in parts])]
        if count(groups(document, moment)) <= 1.1 * count(document):
            return document
    return None


def _same_document(first: Ints, document: Ints, moment: Ints) -> Bools:
    """An invoice may have a line twice. It does not come again whole after other invoices."""
    visit = np.cumsum(np.append(0, np.diff(document) != 0))
    earlier = (visit[first] < visit) & (document > 0)
    whole = (np.bincount(visit, ~earlier) == 0)[visit]
    # Where the invoices are not kept together, a second visit means nothing.
    together = count(visit[~whole]) <= 1.1 * count(document)
    return whole & (together and np.count_nonzero(np.diff(moment)) <= 3 * count(moment))
