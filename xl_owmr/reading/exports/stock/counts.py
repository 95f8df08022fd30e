"""Today's stock, from the Stock sheet or an export."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.wording import counted, figure, some
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.planning.account import Account, Choice
from xl_owmr.reading.exports.mapping import EXAMPLE, RULE, Answers
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.open_orders import lines_of
from xl_owmr.reading.exports.stock.stages import read_tables
from xl_owmr.reading.exports.stock.table import Occasion, StockTable

ABSENT, UNKNOWN, NONE = "An item with no row", "unknown", "none in stock"
#: How many items have their sums worked out on the Mapping sheet
EXAMPLES = 3


@dataclass(frozen=True, eq=False)
class Stock:
    """Counts in the order of a problem's items, and of its products."""

    items: Counts
    warehouse: Counts
    accounts: tuple[Account, ...]
    warnings: tuple[str, ...]
    #: Counts that may not be true: the point, which is an item's number or else the number of
    #: items plus a product's, and why. They are among the warnings too.
    doubts: tuple[tuple[int, str], ...] = ()
    #: The day of the count, if the export says
    counted: date | None = None
    #: Whether the export says what is on order
    has_on_order: bool = False
    #: The parts of what is on order that have a date of arrival. ``on_order`` includes them.
    open_orders: tuple[OpenOrder, ...] = ()

    @property
    def by_point(self) -> Counts:
        """The items' counts, and after them the warehouse's."""
        return Counts(*map(np.append, self.items, self.warehouse))


def read_stock(export: Export, occasion: Occasion, answers: Answers | None = None) -> Stock:
    """Match the rows of an export to a plan's items, and to its products at the warehouse."""
    points = occasion.points
    totals = np.zeros((len(h.FIGURES), len(points)))
    given, listed = np.zeros((2, len(points)), bool)
    tables = [_with_shortfalls(t) for t in read_tables(export, occasion, answers or Answers())]
    for table in tables:
        rows = table.is_counted()
        if (again := rows & given[table.point]).any():
            text = "An earlier table has this item's stock too. Keep only the latest count."
            raise table.refusal(text, 0, int(again.argmax()))
        given[table.point[rows]] = listed[table.point[table.kept]] = True
        totals += [np.bincount(table.point.clip(0), row, len(points)) for row in table.figures()]
    if listed.any():
        tables[-1], none = _with_absent(tables[-1], listed)
        given |= none
    totals[0, ~given] = np.nan
    accounts = list(map(_account, tables))
    if accounts:
        accounts[-1] = replace(accounts[-1], notes=(*accounts[-1].notes, *export.notes))
    items, warehouse = np.split(totals, [len(points) - len(points.product_names)], axis=1)
    dated = ((t, t.days[n] > 0) for t in tables for n in t.taken_as(h.ARRIVES)[:1])
    return Stock(
        Counts(*items),
        Counts(*warehouse),
        tuple(accounts),
        tuple(dict.fromkeys((*export.warnings, *(text for t in tables for text in t.said())))),
        counted=min((table.counted for table in tables if table.counted), default=None),
        has_on_order=bool(totals[1].any()) or any(t.taken_as(h.ON_ORDER, h.WITHIN) for t in tables),
        open_orders=tuple(line for table, rows in dated for line in lines_of(table, rows)),
    )


def _with_shortfalls(table: StockTable) -> StockTable:
    """Warn of a lot with no figure, and of stock below zero."""
    if not table.kept.any():
        return table
    point, (stock, ordered, _), stated = table.point.clip(0), table.figures(), table.is_counted()
    if (
        empty := table.kept & ~stated & (ordered == 0) & (np.bincount(point, stated)[point] > 0)
    ).any():
        text = "This row has no stock, and was taken as 0 beside the item's others. Fill it in."
        table = table.warning(text, table.taken_as(h.ON_HAND)[0], int(empty.argmax()))
    if (below := (stock < 0) & (np.bincount(point, stock)[point] < 0)).any():
        text = "On hand is below zero, and was taken as owed. If it is a miscount, mend it."
        return table.warning(text, table.taken_as(h.ON_HAND)[0], int(below.argmax()))
    return table


def _with_absent(table: StockTable, listed: Bools) -> tuple[StockTable, Bools]:
    """Many systems list only what they have. That never holds for a site with no row at all."""
    points = table.occasion.points
    absent = ~listed & (np.bincount(points.site, listed)[points.site] > 0)
    taken = table.answers.get(RULE, ABSENT, (UNKNOWN, NONE)) or UNKNOWN
    question = None
    if absent.any():
        question = (
            f"{table.grid.name} has no row for {counted(int(absent.sum()), 'item')}: "
            f"{some(list(map(points.label, where(absent))))}. If it lists only what is in stock, "
            f"say that no row means {NONE!r}."
        )
    choice = Choice(
        RULE, ABSENT, taken, "What is unknown is not ordered", question, (UNKNOWN, NONE)
    )
    return table.choosing(choice), absent & (taken == NONE)


def _account(table: StockTable) -> Account:
    figures = table.figures()
    sums = zip(h.FIGURES, figures.sum(axis=1).tolist(), strict=True)
    totals = {role: total for role, total in sums if total or table.taken_as(role)}
    return table.choosing(*_examples(table, figures)).account(totals)


def _examples(table: StockTable, figures: Floats) -> Iterator[Choice]:
    """The sums of the items that have the most terms."""
    columns, point = table.taken_as(*h.EFFECTS), table.point.clip(0)
    terms = np.bincount(point, np.sum([table.values(n) != 0 for n in columns], axis=0))
    for own in np.argsort(-terms, kind="stable")[: min(EXAMPLES, np.count_nonzero(terms))].tolist():
        rows = table.kept & (point == own)
        position = float(Counts(*figures[:, rows]).position.sum())
        name = table.occasion.points.label(own)
        yield Choice(
            EXAMPLE, name, f"Position {figure(position)}", _sum(table, columns, rows, position)
        )


def _sum(table: StockTable, columns: Sequence[int], rows: Bools, position: float) -> str:
    terms = []
    for column in sorted(columns, key=lambda n: list(h.EFFECTS).index(table.taken[n])):
        on_hand, on_order, owed = h.EFFECTS[table.taken[column]]
        if units := (on_hand + on_order - owed) * float(table.values(column)[rows].sum()):
            terms.append((units, f"{table.label(column)} {figure(abs(units))}"))
    if rest := round(position - sum(units for units, _ in terms), 6):
        terms.append((rest, f"{figure(abs(rest))} by status or date"))
    text = " ".join(f"{'+' if units > 0 else '-'} {words}" for units, words in terms)
    return text.removeprefix("+ ") + f", from {counted(int(rows.sum()), 'row')}"
