"""Periods across the columns, under a header of one row or of several."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from xl_owmr.cells.grid import Value, letters
from xl_owmr.model.names import name_of
from xl_owmr.model.wording import listed
from xl_owmr.reading.exports.coding import is_number
from xl_owmr.reading.exports.columns import HEADER_ROWS, option
from xl_owmr.reading.exports.headings import likely_units, measure_of, span_of, without_measure
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.exports.totals import speaks_of_total
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import fold, is_blank

MORE_HEADER = "part of the header"
_LABELS = ("product", "retailer", "year", "document", "unit")


@dataclass(frozen=True)
class Heading:
    """What the rows of a header say of one column."""

    column: int
    period: Value = None
    year: int | None = None
    #: Such as Units or Amount
    measure: str = ""
    total: bool = False

    @property
    def span(self) -> str:
        return next(iter(dates.readings(self.period).values())).span


@dataclass(frozen=True)
class Across:
    """The headings of all the columns that may hold figures."""

    headings: list[Heading]
    #: How many of the table's rows belong to the header
    below: int
    #: What a word such as Week above or beside them says that the periods are
    span: str | None

    @property
    def periods(self) -> list[Heading]:
        return [head for head in self.headings if head.period is not None and not head.total]


def find_across(table: ExportTable) -> Across:
    """Read the header together with its neighbours. An upper heading covers the blanks after it."""
    header = table.header
    labels = {n for role in _LABELS for _, n in header.found.get(role, ())}
    first = min(labels, default=-1) + 1
    rows, below = [header.cells], 0
    for n in range(1, HEADER_ROWS):
        cells = table.grid.rows.get(header.row - n, [])
        if not any(
            _says_something(v) for n, v in enumerate(cells) if n >= first and n not in labels
        ):
            break
        rows.insert(0, cells)
    while below < min(HEADER_ROWS - 1, table.size) and _is_lower(table.row(below), labels, rows):
        rows.append(table.row(below))
        below += 1
    headings, carried = [], list[Value]([None] * len(rows))
    for column in range(first, max(map(len, rows))):
        cells = [row[column] if column < len(row) else None for row in rows]
        filled = [n for n, value in enumerate(cells) if not is_blank(value)]
        if column in labels:
            carried = [None] * len(rows)
        elif filled:
            carried = carried[: filled[0]] + cells[filled[0] :]
            headings.append(_heading(column, carried, rows.index(header.cells)))
    words = (value for row in rows for value in row if not dates.readings(value))
    spans = {span for value in words if isinstance(value, str) and (span := span_of(value))}
    return Across(_numbered(headings), below, spans.pop() if len(spans) == 1 else None)


def _says_something(value: Value) -> bool:
    return bool(
        dates.readings(value) or dates.year_of(value) or measure_of(value) or span_of(value)
    )


def _is_lower(cells: list[Value], labels: set[int], above: list[list[Value]]) -> bool:
    """Whether a row under the header goes on with it: it has no names, and no figures."""
    if any(n in labels and not is_blank(v) and v not in above[-1] for n, v in enumerate(cells)):
        return False
    filled = [value for n, value in enumerate(cells) if n not in labels and not is_blank(value)]
    numbers = [m.number for v in filled if is_number(v) and (m := dates.readings(v).get("dmy"))]
    counting = len(numbers) > 2 and np.mean(np.diff(numbers) == 1) > 0.7
    return counting or (not any(map(is_number, filled)) and any(map(_says_something, filled)))


def _heading(column: int, cells: list[Value], own: int) -> Heading:
    head = Heading(column)
    for n, value in enumerate(cells):
        if is_blank(value):
            continue
        if year := dates.year_of(value):
            head = replace(head, year=year)
        elif dates.readings(value):
            head = replace(head, period=value)
        elif measure_of(value) and dates.readings(rest := without_measure(value)):
            words = name_of(value).replace(rest, "").strip(" -_:()[]/|,")
            total = speaks_of_total(value) and not measure_of(words.lower().replace("total", ""))
            head = replace(head, period=rest, measure=words, total=total)
        elif speaks_of_total(value) and not (measure_of(value) and head.period is not None):
            head = replace(head, total=True)
        elif measure_of(value) or (n >= own and len(cells) > 1 and not span_of(value)):
            head = replace(head, measure=name_of(value))
    return head


def _numbered(headings: list[Heading]) -> list[Heading]:
    """Years are the periods if nothing else is. Among named periods, a bare number is none."""
    spans = Counter(head.span for head in headings if head.period is not None)
    if not spans:
        return [replace(h, period=h.year and float(h.year), year=None) for h in headings]
    if spans["number"] >= spans.total() / 2:
        return headings
    return [
        replace(h, period=None) if h.period is not None and _is_count(h.period) else h
        for h in headings
    ]


def _is_count(value: Value) -> bool:
    return is_number(value) and not dates.only_day(dates.readings(value).values())


def choose_columns(
    table: ExportTable, across: Across, named: str | None
) -> tuple[ExportTable, list[Heading]]:
    """The columns that each hold one period's quantity."""
    table = table.without(np.arange(table.size) < across.below, MORE_HEADER)
    chosen = _of_one_measure(table, across.periods, named)
    if len(chosen) < len(across.periods):
        table = table.noting(f"Of each period's columns, that of {chosen[0].measure!r} was taken.")
    usual = Counter(head.span for head in chosen).most_common(1)[0][0]
    chosen = [head for head in chosen if head.span == usual or head.span != "quarter"]
    table = _check_the_rest(table, across, chosen)
    seen: dict[tuple[object, ...], int] = {}
    for n, head in enumerate(chosen):
        moment = next(iter(dates.readings(head.period).values()))
        key = head.year, *dates.readings(head.period).values()
        yearless = not (head.year or moment.year or moment.span == "date")
        if key in seen and not (yearless and n - seen[key] > 3):
            raise table.refusal(
                f"This period has two columns, {letters(chosen[seen[key]].column)} and "
                f"{letters(head.column)}. Say in a second header row which holds the Units, or "
                "remove the other.",
                head.column,
            )
        seen[key] = n
    return table, chosen


def _of_one_measure(table: ExportTable, periods: list[Heading], named: str | None) -> list[Heading]:
    measures = list(dict.fromkeys(head.measure for head in periods))
    fitting = [m for m in measures if fold(m) == fold(named)] if named else []
    if not (fitting := fitting or likely_units(measures)):
        text = f"These columns hold {listed(list(map(repr, measures)))}, and no units sold."
    elif len(fitting) > 1:
        text = f"The quantity may be under {fitting[0]!r} or under {fitting[1]!r}."
    else:
        return [head for head in periods if head.measure == fitting[0]]
    raise table.refusal(f"{text} Name the one to use with {option('quantity')}.", periods[0].column)


def _check_the_rest(table: ExportTable, across: Across, chosen: list[Heading]) -> ExportTable:
    """A column of figures among the periods is most likely one of them."""
    heads = {head.column: head for head in across.headings}
    first, last = chosen[0].column, chosen[-1].column
    strange = {}
    for column in range(min(heads), max(heads) + 1):
        head, text = heads.get(column, Heading(column)), table.heading(column)
        year = dates.year_of(text) or (head.year and not text and across.below)
        known = head.period is not None or head.total or year or measure_of(text or head.measure)
        likely = first < column < last or any(map(str.isdigit, text))
        if likely and not known and table.mostly(column, is_number):
            strange[column] = repr(text or head.measure)
    what = f"These headings are no date or period: {listed(list(strange.values()))}."
    mend = "Type them as in Jan 2026 or 2026-01-31"
    if among := [column for column in strange if first < column < last]:
        raise table.refusal(f"{what} {mend}, or remove their columns.", among[0])
    if strange:
        text = f"{what} They were left out. {mend}, if they are periods."
        return table.warning(text, min(strange))
    return table
