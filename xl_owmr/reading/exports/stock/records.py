"""From the rows of a stock report to records: typed columns, and each row's stocking point."""

import re
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.arrays import Ints, where
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import name_of
from xl_owmr.model.wording import listed
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.amounts import is_dash, read_amounts
from xl_owmr.reading.exports.coding import constant, count, is_first, is_number
from xl_owmr.reading.exports.columns import no_column
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import COLUMN, IGNORE, LEAVE_OUT, PRODUCT, RULE
from xl_owmr.reading.exports.names import VARIANT, checked_name, with_variants
from xl_owmr.reading.exports.packs import are_units
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock import sites
from xl_owmr.reading.exports.stock.headings import Hint
from xl_owmr.reading.exports.stock.statuses import ENDING, has_measures
from xl_owmr.reading.exports.stock.table import StockTable
from xl_owmr.reading.exports.tidying import TEXT, tidy
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import is_blank, yes_or_no

UNPLANNED = "items that the plan does not have"
#: How many products that the plan lacks get a row on the Mapping sheet
MOST_LISTED = 30
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")
_OF_ORDERS = AnyOf("purchas* order* po supplier buy* vendor compra")
_FLAG = AnyOf(f"^is flag activ[eoa] enabled {ENDING}")
_DATED = AnyOf("date eta expir* fecha datum before")
_LEVELS = (h.ON_HAND, h.AVAILABLE, h.QUANTITY, h.OUTSTANDING, h.ORDERED, h.ON_ORDER, h.POSITION)


def with_hints(table: StockTable) -> StockTable:
    """Tell numbers, dates and words apart, and note what each heading suggests."""
    hints, numbers, days = {}, [], {}
    for column in (n for n in table.titles if n not in table.taken):
        form, hints[column] = _form(table, column)
        if form is float:
            numbers.append(column)
        elif form is dates.Moment:
            days[column] = np.zeros(0, np.intp)
    if not numbers and any(has_measures(table, n) for n in hints):  # Value, beside a Key figure
        numbers = [n for n in hints if table.mostly(n, is_number) and n not in days][-1:]
        hints |= dict.fromkeys(numbers, Hint(h.QUANTITY))
    ordered = (h.ON_ORDER, h.ORDERED, h.OUTSTANDING, *[h.QUANTITY] * table.occasion.orders_only)
    bare = [n for n in numbers if h.names_an_order(table.titles[n]) and not table.answer(n)]
    if any(hints[n].kind in ordered for n in numbers if n not in bare):  # Order, beside Quantity
        hints |= dict.fromkeys(bare, Hint(h.ORDER))
        numbers = [n for n in numbers if n not in bare]
    others = [*numbers, *(n for _, n in table.header.found.get("money", ()))]
    decimal = table.occasion.decimal
    amounts = {n: read_amounts(table, table.cells(n), decimal, others) for n in numbers}
    units = {n: found.numbers for n, found in amounts.items()}
    table = replace(table, hints=hints, amounts=amounts, units=units, days=days)
    for column, hint in hints.items():
        if (told := table.answer(column)) or hint.kind in (h.PACK_SIZE, h.UNIT, h.ORDER_UNIT):
            table = table.taking(column, told or hint.kind, "Its heading and its values")
    return table


def _form(table: StockTable, column: int) -> tuple[type, Hint]:
    """Whether a column holds numbers, moments or words."""
    title = table.titles[column]
    if (told := table.answer(column)) and told != IGNORE:  # What is ignored may still show a sum.
        form = (
            float if told in (*h.EFFECTS, h.PACK_SIZE) else dates.Moment if told in h.DATES else str
        )
        return form, Hint(told)
    sample = set(table.sample(column)) or {v for v in table.cells(column).values if not is_blank(v)}
    figure = h.figure_hint(title)
    if not (sample := {value for value in sample if not is_dash(value)}):
        return (float, figure) if figure.kind in (*_LEVELS, *h.EFFECTS) else (str, Hint(IGNORE))
    counts = sum(is_number(value) or isinstance(value, Unreadable) for value in sample)
    dated = _DATED.found_in(phrase_of(title))
    moments = (v for v in sample if _is_date(v) and (dated or not is_number(v)))
    if 2 * sum(1 for _ in moments) >= len(sample) and (dated or h.label_hint(title).kind != h.LOT):
        return dates.Moment, h.date_hint(title)
    flags = all(yes_or_no(value) is not None for value in sample)
    if flags and (counts < len(sample) or title.endswith("?") or _FLAG.found_in(phrase_of(title))):
        return str, Hint(h.STATE, sure=False)
    label = h.label_hint(title)
    plain = (
        figure.sure and figure.kind in (*_LEVELS, *h.EFFECTS, h.RESERVED) and label.kind != h.STATE
    )
    spelt = any(re.match(r"\W?\d", name_of(value)) for value in sample) or figure.kind == h.ON_HAND
    if 2 * counts >= len(sample) or (plain and (counts or (spelt and label.kind == h.UNKNOWN))):
        return (str if figure.kind in (IGNORE, h.STATE, h.LOT, h.ORDER) else float), figure
    headed = any(n == column for _, n in table.header.found.get("unit", ()))
    if headed or (label.kind != h.LOT and are_units(sample)):
        return str, Hint(h.ORDER_UNIT if _OF_ORDERS.found_in(phrase_of(title)) else h.UNIT)
    return str, label


def _is_date(value: Value) -> bool:
    found = dates.readings(value).values()
    return any(m.span == "date" or m.year for m in found) or bool(dates.only_day(found))


def with_records(table: StockTable) -> StockTable:
    """Leave out titles and totals, and complete the names that a report shows only once."""
    ranked = table.taken_as(h.ON_HAND) or [n for kind in _LEVELS for n in table.hinted(kind)]
    filled = sorted(table.units, key=lambda n: np.isnan(table.units[n]).sum())
    if table.size and (columns := ranked or filled):
        lacking = tuple({"product", "retailer"} - table.roles.keys())
        optional = None if "retailer" in lacking or _shows_sites_once(table) else "retailer"
        table = tidy(table, table.amounts[columns[0]], lacking, optional)
    if "product" not in table.roles:
        raise _lacking(table, "product")
    if "retailer" in table.roles:
        return table
    points = table.occasion.points
    if table.occasion.orders_only:
        return table.serving("retailer", constant(None, table.size, "no column: the warehouse"))
    named = sites.SiteFinder(points).split(re.sub(r"\.\w+$", "", table.grid.name))[0]
    if named < 0 and points.warehouse > 1:
        raise _lacking(table, "retailer")
    site = points.retailer_names[max(named, 0)]
    return table.serving(
        "retailer", constant(site, table.size, f"no column, so all is at {site!r}")
    )


def _shows_sites_once(table: StockTable) -> bool:
    """Whether sites head groups of rows, as in a pivot. Else an empty site is the warehouse."""
    site, product = table.roles.get("retailer"), table.roles.get("product")
    if not (site and product and site.columns and site.column < product.column):
        return False
    named = ~site.blank & ~product.blank
    bare = site.blank & ~product.blank
    once = count(site.codes[named]) == named.sum()
    return once and bool(named[(named | bare).argmax()]) and count(product.codes[bare]) < bare.sum()


def _lacking(table: StockTable, role: str) -> InputError:
    fault = no_column(table, role, None, "Add it to the header row, or say which column it is.")
    words = (n for n in table.hints if n not in table.days)
    return table.unanswered(
        fault, *(Choice(COLUMN, table.label(n), "", options=h.ROLES) for n in words)
    )


def with_points(table: StockTable) -> StockTable:
    """Give each row its stocking point, and leave out those that the plan does not have."""
    for column in table.taken_as(VARIANT)[:1]:
        table = table.serving("product", with_variants(table.roles["product"], table.cells(column)))
    table, product = _products(table)
    table, site = sites.with_sites(table, product)
    table = replace(table, point=table.occasion.points.find(product, site))
    unplanned = table.point < 0
    table = table.without(unplanned & (table.figure == 0) & _has_no_units(table), TEXT)
    if not (strange := table.kept & unplanned).any():
        return table
    table, cells = table.without(strange, UNPLANNED), table.roles["product"]
    places = [*table.occasion.points.retailer_names, "the warehouse"]
    rows = where(strange)
    names = dict.fromkeys(
        f"{name_of(cells.at(n))} at {places[site[n]]}" for n in rows[:MOST_LISTED]
    )
    text = (
        f"Left out, as the plan has no such item: {table.left_out(UNPLANNED)}, for "
        f"{listed(list(names))}. If one is a product under another code, link the two."
    )
    question = table.question(text, cells.column, rows[0])
    unknown = where(strange & (product < 0) & is_first(cells.codes))[:MOST_LISTED]
    return table.choosing(
        Choice(RULE, UNPLANNED.capitalize(), LEAVE_OUT, "", question, (LEAVE_OUT,)),
        *(
            Choice(PRODUCT, name_of(cells.at(n)), LEAVE_OUT, "The plan has no such product")
            for n in unknown
        ),
    )


def _has_no_units(table: StockTable) -> np.ndarray:
    figures = [np.nan_to_num(table.units[n]) for n in table.hinted(*_LEVELS, *h.EFFECTS)]
    return ~np.any(figures, axis=0)


def _products(table: StockTable) -> tuple[StockTable, Ints]:
    """Each row's product in the plan, or -1. The planner may have linked one code to another."""
    cells, index = table.roles["product"], table.occasion.points.products
    numbers, errors, links = np.full(len(cells.values), -1), {}, []
    unwanted = np.zeros(len(cells.values), bool)
    for code in cells.used(table.kept):
        value = cells.values[code]
        link = table.answers.get(PRODUCT, value)
        numbers[code] = index.find(link or value)
        if numbers[code] < 0 and not link and (both := _CODE_AND_NAME.fullmatch(name_of(value))):
            numbers[code] = max(map(index.find, both.groups()))
        if link:
            links.append(Choice(PRODUCT, name_of(value), link))
            unwanted[code] = link.lower() in (LEAVE_OUT, IGNORE)
        if numbers[code] >= 0 or unwanted[code]:
            continue
        if link and index.find(value) >= 0:  # The plan has yet to learn the new code.
            numbers[code] = index.find(value)
        elif link:
            text = f"The plan has no product {link!r}. Name one that it has, or {LEAVE_OUT!r}."
            raise table.answers.refusal(PRODUCT, value, text)
        try:
            checked_name(value, "product")
        except ValueError as error:
            errors[code] = str(error)
    if faults := table.faults(cells, errors):
        raise InputError(*faults)
    table = table.choosing(*links).without(
        unwanted[cells.codes], "products that the mapping leaves out"
    )
    return table, numbers[cells.codes]
