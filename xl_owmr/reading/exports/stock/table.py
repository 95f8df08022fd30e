"""A table of stock or of open orders, as its stages come to know it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

import numpy as np

from xl_owmr.cells.grid import letters
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.names import NameIndex, key_of
from xl_owmr.model.problem import Problem
from xl_owmr.model.wording import item_name
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.amounts import Amounts
from xl_owmr.reading.exports.mapping import COLUMN, IGNORE
from xl_owmr.reading.exports.stock.headings import (
    EFFECTS,
    FIGURES,
    ON_HAND,
    ROLES,
    Hint,
    figure_hint,
)
from xl_owmr.reading.exports.table import ExportTable

#: What a row's stock counts as, if it is not one of `FIGURES`
NOTHING = len(FIGURES)


class Points:
    """A plan's stocking points: its items, and after them its products at the warehouse."""

    def __init__(self, problem: Problem) -> None:
        self.product_names = [product.name for product in problem.products]
        self.retailer_names = [retailer.name for retailer in problem.retailers]
        self.products = NameIndex(self.product_names)
        self.retailers = NameIndex(self.retailer_names)
        #: The warehouse's number among the sites
        self.warehouse = len(self.retailer_names)
        self.names: list[tuple[str, str | None]] = [item[:2] for item in problem.items]
        self.names += [(name, None) for name in self.product_names]
        goods = {name: n for n, name in enumerate(self.product_names)}
        sites = {name: n for n, name in enumerate([*self.retailer_names, None])}
        self.product: Ints = np.array([goods[product] for product, _ in self.names])
        self.site: Ints = np.array([sites[site] for _, site in self.names])

    def __len__(self) -> int:
        return len(self.names)

    def find(self, product: Ints, site: Ints) -> Ints:
        """The point of each product and site, or -1."""
        known, wanted = (
            goods * (self.warehouse + 1) + sites
            for goods, sites in ((self.product, self.site), (product, site))
        )
        order = np.argsort(known)
        point = order.take(np.searchsorted(known[order], wanted), mode="clip")
        return np.where((known[point] == wanted) & (product >= 0) & (site >= 0), point, -1)

    def label(self, point: int) -> str:
        """A point as a message names it."""
        product, site = self.names[point]
        return item_name(product, site)


@dataclass(frozen=True)
class Occasion:
    """What is known before the file is opened."""

    points: Points
    #: The day of the orders
    day: date | None = None
    #: As in `SalesOptions`
    decimal: str | None = None
    dates: str | None = None
    #: Whether the file lists open orders, and no stock
    orders_only: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class StockTable(ExportTable):
    """Mappings go by column, and arrays by row."""

    occasion: Occasion
    #: The headings of the columns that are to be accounted for, less the name of any site
    titles: Mapping[int, str]
    #: What the headings suggest of the columns that are not yet `taken`
    hints: Mapping[int, Hint] = field(default_factory=dict)
    taken: Mapping[int, str] = field(default_factory=dict)
    #: The columns of numbers as they stand, and what of them counts, in pieces
    amounts: Mapping[int, Amounts] = field(default_factory=dict)
    units: Mapping[int, Floats] = field(default_factory=dict)
    #: The columns of dates as ordinals, with 0 for none
    days: Mapping[int, Ints] = field(default_factory=dict)
    point: Ints
    #: The place in `FIGURES` of what the row's stock counts as, or `NOTHING`
    counts_as: Ints
    #: Whether the row's order will come
    coming: Bools
    counted: date | None = None

    def label(self, column: int) -> str:
        """A column as the Mapping sheet names it."""
        heading = self.heading(column)
        twins = sum(key_of(value) == key_of(heading) for value in self.header.cells)
        return heading if heading and twins == 1 else f"{heading} ({letters(column)})".strip()

    def answer(self, column: int) -> str | None:
        """What the planner has said that a column is."""
        return self.answers.get(COLUMN, self.label(column), ROLES)

    def taking(self, column: int, role: str, why: str, question: str | None = None) -> Self:
        """The table with a column accounted for. A ``question`` follows the column's name."""
        asked = question and self.question(f"{self.name(column)} {question}", column)
        hints = {n: hint for n, hint in self.hints.items() if n != column}
        table = replace(self, hints=hints, taken={**self.taken, column: role})
        return table.choosing(Choice(COLUMN, self.label(column), role, why, asked, ROLES))

    def taken_as(self, *roles: str) -> list[int]:
        """The columns that have one of some roles."""
        return sorted(column for column, role in self.taken.items() if role in roles)

    def hinted(self, *kinds: str) -> list[int]:
        """The columns of numbers, not yet taken, whose headings suggest one of some kinds."""
        return [n for n, hint in self.hints.items() if hint.kind in kinds and n in self.units]

    def kind(self, column: int) -> str:
        """What a column of numbers is, as far as is known. Available stays so once it is taken."""
        role = self.taken.get(column)
        return (
            role if role in EFFECTS and role != ON_HAND else figure_hint(self.titles[column]).kind
        )

    def values(self, column: int) -> Floats:
        """A column's units, which are 0 where a cell is empty or its row is left out."""
        return np.where(self.kept & ~np.isnan(self.units[column]), self.units[column], 0.0)

    def with_units(self, column: int, units: Floats) -> Self:
        """The table with other figures counting for a column."""
        return replace(self, units={**self.units, column: units})

    def figures(self) -> Floats:
        """On hand, on order and backorders, by row."""
        figures = np.zeros((len(FIGURES), self.size))
        for column in self.taken_as(*EFFECTS):
            figures += np.outer(EFFECTS[self.taken[column]], self.values(column))
        stock, figures[0] = figures[0].copy(), 0.0
        figures[1] = figures[1].clip(0) * self.coming
        return figures + stock * (self.counts_as == np.arange(len(FIGURES))[:, None])

    def is_counted(self) -> Bools:
        """The rows that say what is on hand, if only that there is none."""
        stated = [~np.isnan(self.units[column]) for column in self.taken_as(ON_HAND)]
        return self.kept & np.any(stated, axis=0)

    def would_change(self, units: Floats) -> str:
        """The most that some units come to at one point, as in "120 for Tea at Hill"."""
        sums = np.bincount(self.point[self.kept], units[self.kept], 1)
        point = int(np.abs(sums).argmax())
        return f"{abs(sums[point]):,.10g} for {self.occasion.points.label(point)}"

    def with_roles(self) -> Self:
        """The table with its columns in the roles that its account shows."""
        table = self
        for role in dict.fromkeys(self.taken.values()):
            columns = self.taken_as(role)
            if role != IGNORE and role not in self.labels:
                names = " and ".join(map(self.name, columns))
                cells = replace(self.cells(columns[0]), columns=tuple(columns), name=names)
                table = table.serving(role, cells)
        return table
