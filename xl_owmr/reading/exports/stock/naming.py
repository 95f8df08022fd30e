"""Which columns name the products and the sites. The plan's own names decide, and then headings."""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Grid, Value
from xl_owmr.model.names import key_of, name_of
from xl_owmr.reading.exports.coding import constant, is_number
from xl_owmr.reading.exports.columns import MOST_LINES, score, tables_in
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import IGNORE, PRODUCT, Answers
from xl_owmr.reading.exports.names import VARIANT, is_variant, with_variants
from xl_owmr.reading.exports.stock import sites
from xl_owmr.reading.exports.stock.headings import UNKNOWN, figure_hint, meaning
from xl_owmr.reading.exports.stock.table import Occasion, StockTable
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.header import MOST_TITLE_ROWS, Header, locate, meanings
from xl_owmr.reading.values.text import is_blank

_SOURCE = AnyOf("from source origin supplying sender origen von")
_DESTINATION = AnyOf("to destination target receiving destino nach")


def stock_tables(grid: Grid, occasion: Occasion, answers: Answers) -> Iterator[StockTable]:
    """A sheet's tables, with their names found. Sites across the columns give one each."""
    for found in tables_in(grid, meaning, answers, _header(grid, occasion)):
        table = _with_products(_begun(found, occasion))
        table = _with_sites(table)
        yield from [table] if "retailer" in table.roles else _by_site(table)


def _header(grid: Grid, occasion: Occasion) -> Header:
    """Under unknown headings, it is the fullest row above the first that names a product."""
    header = locate(grid, meaning, MOST_LINES, score)
    if "product" in header.found:
        return header
    top = list(itertools.islice(grid.rows.items(), MOST_TITLE_ROWS))
    for n, (_, cells) in enumerate(top):
        if n and any(occasion.points.products.find(value) >= 0 for value in cells):
            words = [sum(not (is_blank(v) or is_number(v)) for v in row) for _, row in top[:n]]
            row, cells = top[words.index(max(words))]
            return Header(row, cells, meanings(cells, meaning))
    return header


def _begun(table: ExportTable, occasion: Occasion) -> StockTable:
    width = len(table.header.cells)
    titles = {n: table.heading(n) for n in range(width) if table.heading(n) or table.sample(n)}
    nothing = np.zeros(table.size, np.intp)
    return StockTable.extending(
        table, occasion=occasion, titles=titles, point=nothing, counts_as=nothing, coming=table.kept
    )


def _best(
    table: StockTable, role: str, is_known: Callable[[Value], bool]
) -> tuple[int, str] | None:
    """The column that has the most of the plan's names, or else the surest heading; and why."""
    free = [n for n in table.titles if n not in table.taken]
    if told := [n for n in free if table.answer(n) == role]:
        return told[0], ""
    ranks = {n: rank for rank, n in table.header.found.get(role, ())}
    scores = {}
    for column in (n for n in free if not table.answer(n)):
        sample, phrase = set(table.sample(column)), phrase_of(table.titles[column])
        # A quantity may equal a code by chance.
        if column not in ranks and any(map(is_number, sample)):
            if figure_hint(phrase).kind not in (UNKNOWN, IGNORE):
                continue
            if not table.mostly(column, is_known):
                continue
        known = sum(map(is_known, sample))
        if known or column in ranks:
            way = _DESTINATION.found_in(phrase) - _SOURCE.found_in(phrase)
            headed = column in ranks and bool(known)
            numbers = all(map(is_number, sample)) and not headed
            scores[column] = bool(known), way, not numbers, known, -ranks.get(column, 99), -column
    if not scores:
        return None
    best = max(scores, key=scores.__getitem__)
    return best, "It has the plan's names" if scores[best][0] else "Its heading"


def _with_products(table: StockTable) -> StockTable:
    products = table.occasion.points.products
    variants = [n for n in table.titles if (table.answer(n) or _variant(table, n)) == VARIANT]
    stems = {
        key_of(name).rpartition(" - ")[0]
        for name in table.occasion.points.product_names
        if variants
    }

    def is_known(value: Value) -> bool:
        name = table.answers.get(PRODUCT, value) or value
        return products.find(name) >= 0 or key_of(name) in stems

    if not (found := _best(table, "product", is_known)):
        return table
    column, why = found
    table = table.serving("product", table.cells(column)).taking(column, "product", why)
    for other in (n for n in variants if n != column):
        joined = with_variants(table.cells(column), table.cells(other))
        told = table.answer(other)
        if told or any(
            products.find(v) >= 0 for v in {*joined.values} - {*table.cells(column).values}
        ):
            return table.taking(other, VARIANT, "The plan has a product for each")
    return table


def _variant(table: StockTable, column: int) -> str | None:
    return VARIANT if is_variant(table.titles[column]) else None


def _with_sites(table: StockTable) -> StockTable:
    finder = sites.SiteFinder(table.occasion.points)
    if found := _best(table, "retailer", finder.is_known):
        column, why = found
        if why != "Its heading" or len(_across(table)) < 2:
            return table.serving("retailer", table.cells(column)).taking(column, "retailer", why)
    return table


def _across(table: StockTable) -> dict[str, dict[int, str]]:
    """By site, the columns that it heads, each with the rest of its heading."""
    names = sorted(table.occasion.points.retailer_names, key=len, reverse=True)
    any_name = re.compile(
        rf"(?<![^\W_])({'|'.join(map(re.escape, names))})(?![^\W_])", re.IGNORECASE
    )
    upper = table.grid.rows.get(table.header.row - 1, [])
    two_rows = any(any_name.fullmatch(name_of(value)) for value in upper[1:])
    found: dict[str, dict[int, str]] = {}
    others, above = {}, ""
    for column, title in table.titles.items():
        above = name_of(table.grid.at(table.header.row - 1, column)) or above
        if column in table.taken:
            above = ""
        elif two_rows and above:
            found.setdefault(above, {})[column] = title
        elif match := any_name.search(title):
            found.setdefault(match[0], {})[column] = title.replace(match[0], "").strip(" -_:()[]/")
        elif table.mostly(column, is_number):
            others[column] = title
    rests = sorted({rest for own in found.values() for rest in own.values()}, key=len, reverse=True)
    for column, title in others.items():  # The warehouse, and sites that the plan does not have
        rest = next((rest for rest in rests if rest in title), None)
        site = title.replace(rest or "", "").strip(" -_:()[]/")
        plain = figure_hint(site).kind == UNKNOWN or sites.is_warehouse(site)
        if rest is not None and site and plain and table.answer(column) != IGNORE:
            found.setdefault(site, {})[column] = rest
    return found


def _by_site(table: StockTable) -> Iterator[StockTable]:
    if not (across := _across(table)):
        yield table
        return
    own = {column for columns in across.values() for column in columns}
    shared = {
        n: title
        for n, title in table.titles.items()
        if n not in own and (n in table.taken or not table.mostly(n, is_number))
    }
    for column in table.titles.keys() - own - shared.keys():
        kind = figure_hint(table.titles[column]).kind
        doubt = "was left out, as it names no site. If it is one site's, put that in its heading."
        counts = kind in ("on order", "ordered", "outstanding", "backorders", "reserved", UNKNOWN)
        table = table.taking(column, IGNORE, "It names no site", doubt if counts else None)
    for site, columns in across.items():
        # Each table knows all the sites, since which is the warehouse depends on the others.
        cells = replace(constant(site, table.size, f"the heading {site!r}"), values=[site, *across])
        titles = shared | {column: rest or "On hand" for column, rest in columns.items()}
        yield replace(table, titles=titles).serving("retailer", cells)
