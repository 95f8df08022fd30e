"""Sales by item and period."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.arrays import Bools, Floats, Ints, where
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.wording import counted, figure, listed, some
from xl_owmr.planning.account import Account, runs
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.periods import Periods
from xl_owmr.reading.exports.body import constant, count, groups, is_word
from xl_owmr.reading.exports.columns import bodies
from xl_owmr.reading.exports.names import Names
from xl_owmr.reading.exports.sales import shelf
from xl_owmr.reading.exports.sales.lines import SalesTable, meaning_for, no_columns, read_lines
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.sales.overlaps import check_overlaps
from xl_owmr.reading.exports.sales.repeats import drop_repeats
from xl_owmr.reading.exports.sales.sites import ONE_SITE, name_sites
from xl_owmr.reading.exports.sales.timeline import Timeline
from xl_owmr.reading.exports.source import Export

MOST_CELLS = 50_000_000


def read_ledger(
    export: Export, options: SalesOptions, with_price: bool = False, site: str | None = None
) -> Ledger:
    """Add up all the tables of an export. ``site`` is the retailer if nothing names one."""
    tables, faults, warnings = _tables(export, options, with_price), list[Fault](), list[str]()
    site = name_sites(tables, options.site, site or ONE_SITE)
    products, retailers = Names("product"), Names("retailer")
    product, retailer = (
        np.concatenate([t.flat(names.read(t.body, t.labels[names.role], faults)) for t in tables])
        for names in (products, retailers)
    )
    timeline = Timeline(tables, options, faults)
    if faults:
        raise InputError(*faults)
    product = products.join_zeros(product, [retailer, timeline.moment], warnings)
    retailer = retailers.join_zeros(retailer, [product, timeline.moment], warnings)
    warnings += products.doubts() + retailers.doubts()
    stay = drop_repeats(tables, groups(product, retailer), timeline.moment, options.repeats)
    product, retailer, moment = product[stay], retailer[stay], timeline.moment[stay]
    item = groups(product, retailer)
    line = np.empty(count(item), np.intp)  # Any one of each item
    line[item] = np.arange(len(item))
    names = [(products.spelt[product[n]], retailers.spelt[retailer[n]]) for n in line.tolist()]
    quantity = np.concatenate([lines.flat(lines.quantity) for lines in tables])
    calendar, period, share = timeline.lay_out(moment, lambda: _series(tables, item))
    _check_size(calendar, len(names), tables[0].body.grid.name)
    check_overlaps(tables, item, groups(moment, period - period.min()), export.gathered)

    add_up = _adder(calendar, period, share, item, len(names))
    known, quantity = ~np.isnan(quantity), np.nan_to_num(quantity)
    sold, present = add_up(quantity), add_up(1.0 * known) > 0
    warnings += _doubts(calendar, sold, present, names, options.absent)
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
        weight = quantity.clip(ROUNDING) * ~np.isnan(price) * known
        priced = add_up(weight * np.nan_to_num(price)), add_up(weight)
    *accounts, last = _accounts(tables, calendar, period, quantity)
    if accounts:
        notes.append(
            f"All {len(tables)} tables together have a quantity of {figure(quantity.sum())}."
        )
    warnings = [*export.warnings, *(text for t in tables for text in t.body.warnings), *warnings]
    last = replace(last, notes=(*last.notes, *notes))
    said = tuple(dict.fromkeys(warnings))
    ledger = Ledger(names, calendar, sold, priced, said, (*accounts, last), site, options.absent)
    return _with_shelf(ledger, tables, add_up)


def _with_shelf(
    ledger: Ledger, tables: Sequence[SalesTable], add_up: Callable[[Floats], Floats]
) -> Ledger:
    """Add what the lines say of empty shelves and of promotions."""
    figures = [shelf.shelf_figures(lines.body) for lines in tables]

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
            ledger = replace(ledger, sold_out=add_up(1.0 * (left <= 0)) > 0)
    if ledger.calendar.unit and any(shelf.PROMOTION in t.body.served for t in tables):
        names, name = {"": 0}, []
        for lines in tables:
            body = lines.body
            cells = body.served.get(shelf.PROMOTION) or constant(None, len(body.rows), "")
            heading = "".join(map(body.heading, cells.columns))
            spelt = (shelf.promotion_name(value, heading) for value in cells.values)
            numbers = np.array([names.setdefault(label, len(names)) for label in spelt])
            name.append(lines.flat(numbers[cells.codes]))
        marked = list(names), np.concatenate(name), by_line(shelf.DISCOUNT)
        events = shelf.promotions(*marked, mean, ledger.items, ledger.calendar)
        ledger = replace(ledger, events=tuple(events))
    return ledger


def _tables(export: Export, options: SalesOptions, with_price: bool) -> list[SalesTable]:
    """The tables that have any sales. One month of several may have none."""
    found = [body for grid in export.grids for body in bodies(grid, meaning_for(options))]
    tables = [read_lines(body, options, with_price, len(found) > 1) for body in found if body.rows]
    if not (tables := [lines for lines in tables if lines.body.kept.any()]):
        body = found[0]
        if "product" not in body.header.found:
            raise no_columns(body, options, ["product"])
        raise InputError(
            Fault("There are no sales here.", body.grid.name, f"A{body.header.row + 2}")
        )
    for body in (body for body in found if not body.kept.any()):
        tables[0].body.warnings.append(str(body.fault("There are no sales under this header.")))
    return tables


def _series(tables: Sequence[SalesTable], item: Ints) -> Ints:
    """Tell apart the lines of an item that a column such as Channel does, or a row of their own."""
    parts = []
    for lines in tables:
        body = lines.body
        columns = [c.codes for c in body.categories() if body.mostly(c.columns[0], is_word)]
        label = groups(*(cells.keys() for cells in lines.labels.values()))
        if lines.across and count(label[body.kept]) < body.kept.sum():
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
            at = period + later - calendar.whole.start
            parts.append((item * width + at.clip(0, width - 1), weight * (at >= 0) * (at < width)))

    def add_up(figures: Floats) -> Floats:
        sums = [np.bincount(cell, weight * figures, items * width) for cell, weight in parts]
        return np.sum(sums, axis=0).reshape(items, width)

    return add_up


def _doubts(
    calendar: Periods, sold: Floats, present: Bools, names: list[tuple[str, str]], absent: str
) -> Iterator[str]:
    if empty := [calendar.label(calendar.whole[n]) for n in where(present.sum(axis=0) == 0)]:
        text = f"Periods with no line for any item, taken as {absent}: {some(empty)}."
        yield f"{text} Check the dates."
    if rows := where(sold.min(axis=1) < -ROUNDING):
        worst = ((names[n], calendar.whole[sold[n].argmin()], sold[n].min()) for n in rows)
        found = [
            f"{p} at {r} in {calendar.label(when)} ({figure(net)})" for (p, r), when, net in worst
        ]
        yield (
            f"Returns outweigh the sales of a period for {counted(len(rows), 'item')}, which "
            f"distorts the estimates: {some(found)}. Remove any return that will not recur."
        )


def _accounts(
    tables: Sequence[SalesTable], calendar: Periods, period: Ints, quantity: Floats
) -> Iterator[Account]:
    start = 0
    for lines in tables:
        body = lines.body
        own = slice(start, start := start + int(body.kept.sum()) * lines.quantity.shape[1])
        if not lines.across and (empty := body.kept & np.isnan(lines.quantity[:, 0])).any():
            rows = listed(runs(body.on_sheet[empty].tolist()))
            column = body.served["quantity"].columns[0]
            body.warn(
                f"Empty quantities, taken as no line: rows {rows}.", column, int(empty.argmax())
            )
        account = body.account({"quantity": float(quantity[own].sum())})
        if body.kept.any():
            first, last = int(period[own].min()), int(period[own].max())
            span = calendar.label(first), calendar.label(last), last - first + 1
            account = replace(account, periods=span)
        yield account
