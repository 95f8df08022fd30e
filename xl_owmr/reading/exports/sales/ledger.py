"""Sales by item and period."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import NameIndex
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.wording import figure, listed
from xl_owmr.planning.account import Account, runs
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.periods import Periods
from xl_owmr.reading.exports.coding import constant, count, firsts, groups, is_word
from xl_owmr.reading.exports.columns import tables_in
from xl_owmr.reading.exports.mapping import Answers
from xl_owmr.reading.exports.names import Names
from xl_owmr.reading.exports.sales import shelf
from xl_owmr.reading.exports.sales.lines import meaning_for, no_columns, read_lines
from xl_owmr.reading.exports.sales.lulls import without_false_lulls
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.sales.overlaps import with_overlaps
from xl_owmr.reading.exports.sales.repeats import drop_repeats
from xl_owmr.reading.exports.sales.sites import ONE_SITE, name_sites
from xl_owmr.reading.exports.sales.table import SalesTable
from xl_owmr.reading.exports.sales.timeline import Timeline
from xl_owmr.reading.exports.source import Export

MOST_CELLS = 50_000_000


def read_ledger(
    export: Export,
    options: SalesOptions,
    with_price: bool = False,
    site: str | None = None,
    answers: Answers | None = None,
    known: Iterable[str] = (),
) -> Ledger:
    """Add up all the tables of an export.

    A workbook gives the rest: the ``site`` that is the retailer if nothing names one, the
    ``answers`` on its Mapping sheet, and the products that are ``known``.
    """
    tables = _tables(export, options, with_price, answers or Answers(), NameIndex(known))
    tables, site = name_sites(tables, options.site, site or ONE_SITE)
    products, retailers, faults = Names("product"), Names("retailer"), list[Fault]()
    product, retailer = (
        np.concatenate([t.flat(names.read(t, t.labels[names.role], faults)) for t in tables])
        for names in (products, retailers)
    )
    timeline = Timeline(tables, options, faults)
    if faults:
        raise InputError(*faults)
    moment, warnings = timeline.moment, [*timeline.warnings]
    product = products.join_zeros(product, [retailer, moment], warnings)
    retailer = retailers.join_zeros(retailer, [product, moment], warnings)
    warnings += products.doubts() + retailers.doubts()
    item = groups(product, retailer)
    tables, stay = drop_repeats(tables, item, moment, options.repeats)
    names = [
        (products.spelt[product[n]], retailers.spelt[retailer[n]]) for n in firsts(item).tolist()
    ]
    if not stay.all():
        item, moment = item[stay], moment[stay]
    quantity = np.concatenate([lines.flat(lines.quantity) for lines in tables])
    calendar, period, share = timeline.lay_out(moment, lambda: _series(tables, item))
    _check_size(calendar, len(names), tables[0].grid.name)
    when = groups(moment, period - period.min()) if len(tables) > 1 else moment
    tables = with_overlaps(tables, item, when, export.gathered)

    add_up = _adder(calendar, period, share, item, len(names))
    filled = ~np.isnan(quantity)
    quantity = np.where(filled, quantity, 0.0)
    sold, present = add_up(quantity), add_up(1.0 * filled) > 0
    notes = [*export.notes, *timeline.notes]
    if calendar.partial:
        notes.append(
            f"Left out, as the sales cover only part of it: "
            f"{listed(list(map(calendar.label, calendar.partial)))}, with a quantity of "
            f"{figure(quantity.sum() - sold.sum())}."
        )
    if options.absent == "unknown":
        sold[~present] = np.nan
    priced = None
    if with_price:
        price = np.concatenate([t.flat(t.price) for t in tables if t.price is not None])
        weight = quantity.clip(ROUNDING) * ~np.isnan(price) * filled
        priced = add_up(weight * np.nan_to_num(price)), add_up(weight)
    tables = list(map(_with_empty_quantities, tables))
    *accounts, last = _accounts(tables, calendar, period, quantity)
    if accounts:
        notes.append(
            f"All {len(tables)} tables together have a quantity of {figure(quantity.sum())}."
        )
    warnings = [*export.warnings, *(text for t in tables for text in t.said()), *warnings]
    last = replace(last, notes=(*last.notes, *notes))
    said = tuple(dict.fromkeys(warnings))
    ledger = Ledger(names, calendar, sold, priced, said, (*accounts, last), site, options.absent)
    return without_false_lulls(_with_shelf(ledger, tables, add_up), present, tables[0].answers)


def _with_shelf(
    ledger: Ledger, tables: Sequence[SalesTable], add_up: Callable[[Floats], Floats]
) -> Ledger:
    """Add what the lines say of empty shelves and of promotions."""
    figures = [shelf.shelf_figures(lines) for lines in tables]

    def by_line(role: str) -> Floats:
        pairs = zip(tables, figures, strict=True)
        return np.concatenate([t.flat(f.get(role, np.full((1, 1), np.nan))) for t, f in pairs])

    def mean(values: Floats) -> Floats:
        lines = add_up(1.0 * ~np.isnan(values))
        return add_up(np.nan_to_num(values)) / np.where(lines > 0, lines, np.nan)

    if any(shelf.IN_STOCK in found for found in figures):
        ledger = replace(ledger, in_stock=np.nan_to_num(mean(by_line(shelf.IN_STOCK)), nan=1.0))
    if any(shelf.ON_HAND in found for found in figures):
        left = by_line(shelf.ON_HAND)
        typical = mean(left)
        # A report may repeat today's stock on every line, which says nothing of the past.
        if (np.fmax.reduce(typical, 1) > np.fmin.reduce(typical, 1)).any() or not (left > 0).any():
            ledger = replace(ledger, sold_out=add_up((left <= 0).astype(float)) > 0)
    if ledger.calendar.unit and any(shelf.PROMOTION in t.roles for t in tables):
        names, name = {"": 0}, []
        for lines in tables:
            cells = lines.roles.get(shelf.PROMOTION) or constant(None, lines.size, "")
            heading = "".join(map(lines.heading, cells.columns))
            spelt = (shelf.promotion_name(value, heading) for value in cells.values)
            numbers = np.array([names.setdefault(label, len(names)) for label in spelt])
            name.append(lines.flat(numbers[cells.codes]))
        marked = list(names), np.concatenate(name), by_line(shelf.DISCOUNT)
        events = shelf.promotions(*marked, mean, ledger.items, ledger.calendar)
        ledger = replace(ledger, events=tuple(events))
    return ledger


def _tables(
    export: Export, options: SalesOptions, with_price: bool, answers: Answers, known: NameIndex
) -> list[SalesTable]:
    """The tables that have any sales. One month of several may have none."""
    meaning = meaning_for(options, answers)
    found = [table for grid in export.grids for table in tables_in(grid, meaning, answers)]
    read = {t: read_lines(t, options, with_price, len(found) > 1, known) for t in found if t.size}
    if not (tables := [lines for lines in read.values() if lines.kept.any()]):
        table = found[0]
        if "product" not in table.header.found:
            raise no_columns(table, options, ["product"])
        cell = f"A{table.header.row + 2}"
        raise InputError(Fault("There are no sales here.", table.grid.name, cell))
    empty = (table for table in found if read.get(table) not in tables)
    texts = (str(table.fault("There are no sales under this header.")) for table in empty)
    return [replace(tables[0], warnings=(*tables[0].warnings, *texts)), *tables[1:]]


def _series(tables: Sequence[SalesTable], item: Ints) -> Ints:
    """Tell apart the lines of an item that a column such as Channel does, or a row of their own."""
    parts = []
    for lines in tables:
        columns = [c.codes for c in lines.categories() if lines.mostly(c.column, is_word)]
        label = groups(*(cells.keys for cells in lines.labels.values()))
        if lines.across and count(label[lines.kept]) < lines.kept.sum():
            columns = [np.arange(len(label))]
        parts.append(lines.flat(groups(label * 0, *columns)))
    return groups(item, np.concatenate(parts))


def _check_size(calendar: Periods, items: int, name: str) -> None:
    if not calendar.whole:
        unit = calendar.unit or calendar.span
        text = f"The sales cover no whole {unit}. Use a shorter unit, or more sales."
        raise InputError(Fault(text, name))
    if items > MOST_ROWS or items * len(calendar.whole) > MOST_CELLS:
        first, last = (calendar.label(calendar.whole[n]) for n in (0, -1))
        text = (
            f"{items:,} items over the periods {first} to {last} are more than the limit of "
            f"{MOST_ROWS:,} items and {MOST_CELLS:,} figures. Check the dates, or split them."
        )
        raise InputError(Fault(text, name))


def _adder(
    calendar: Periods, period: Ints, share: Floats, item: Ints, items: int
) -> Callable[[Floats], Floats]:
    """Return what sums a figure of each line into its item and period."""
    width, parts = len(calendar.whole), []
    for later, weight in ((0, share), (1, 1 - share)):
        if weight.any():
            at = period + (later - calendar.whole.start)
            parts.append((item * width + at.clip(0, width - 1), weight * (at >= 0) * (at < width)))

    def add_up(figures: Floats) -> Floats:
        sums = [np.bincount(cell, weight * figures, items * width) for cell, weight in parts]
        return np.asarray(sum(sums[1:], sums[0]), float).reshape(items, width)

    return add_up


def _with_empty_quantities(lines: SalesTable) -> SalesTable:
    if lines.across or not (empty := lines.kept & np.isnan(lines.quantity[:, 0])).any():
        return lines
    text = (
        f"Empty quantities, taken as no line: rows {listed(runs(lines.on_sheet[empty].tolist()))}."
    )
    return lines.warning(text, lines.roles["quantity"].column, int(empty.argmax()))


def _accounts(
    tables: Sequence[SalesTable], calendar: Periods, period: Ints, quantity: Floats
) -> Iterator[Account]:
    start = 0
    for lines in tables:
        own = slice(start, start := start + int(lines.kept.sum()) * lines.quantity.shape[1])
        account = lines.account({"quantity": float(quantity[own].sum())})
        if lines.kept.any():
            first, last = int(period[own].min()), int(period[own].max())
            span = calendar.label(first), calendar.label(last), last - first + 1
            account = replace(account, periods=span)
        yield account
