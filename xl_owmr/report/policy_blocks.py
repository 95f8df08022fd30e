"""The blocks of the Policy sheet: matrices of products by retailers, or lists if those are vast."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from xl_owmr.cells.grid import LAST_COLUMN, letters, quoted
from xl_owmr.cells.page import Content, Page, Style
from xl_owmr.layout import results
from xl_owmr.model.arrays import Ints
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import supplier_labels
from xl_owmr.report import look

#: A matrix with more cells than this, most of them empty, becomes a list.
SPARSE_CELLS = 100_000


class Typed(NamedTuple):
    """Cells of the Policy sheet in the problem's order, and what Solve wrote in them."""

    cells: list[str]
    values: Sequence[Content]


@dataclass(frozen=True)
class Axes:
    """The labels of a matrix, and the row and column of each entry."""

    corner: tuple[str, str]
    down: Sequence[str]
    across: Sequence[str]
    rows: Ints = field(repr=False)
    columns: Ints = field(repr=False)

    def called(self, label: str) -> "Axes":
        """The same single row under another label."""
        return replace(self, down=[label])

    def headed(self, label: str) -> "Axes":
        """The same single column under another header."""
        return replace(self, across=[label])


def is_listed(problem: Problem) -> bool:
    """Whether a problem's blocks are lists."""
    cells = len(problem.products) * len(problem.retailers)
    sparse = cells > SPARSE_CELLS and cells > 4 * len(problem.items)
    return sparse or len(problem.retailers) >= LAST_COLUMN


class Blocks:
    """Writes them one under another, from ``row`` on."""

    def __init__(self, page: Page, row: int, problem: Problem, least_width: int) -> None:
        self.page, self.row, self.listed = page, row, is_listed(problem)
        data = data_of(problem)
        products, retailers = ([r.name for r in rs] for rs in (problem.products, problem.retailers))
        each = np.arange(len(retailers))
        self.by_retailer = Axes(("Retailer", "Retailer"), [""], retailers, 0 * each, each)
        self.by_item = Axes(
            ("Product", "Retailer"), products, retailers, data.product, data.retailer
        )
        each = np.arange(len(products))
        self.by_product = Axes(("Product", "At"), products, [results.WAREHOUSE], each, 0 * each)
        suppliers = supplier_labels(problem)
        each = np.arange(len(suppliers))
        self.by_supplier = Axes(("Supplier", "What"), suppliers, [""], each, 0 * each)
        look.widen(page, 0, max(30, look.name_width([*products, *suppliers])))
        width = max(least_width, min(look.name_width(retailers), 22))
        page.widths |= dict.fromkeys(range(1, 3 if self.listed else len(retailers) + 1), width)

    def write(
        self,
        title: str | None,
        axes: Axes,
        values: Sequence[Content],
        style: Style,
        formulas: Sequence[str] = (),
    ) -> None:
        """Write a block, or without a title go on with the last."""
        page = self.page
        if title:
            page.put(self.row + 1, 0, title + (results.LISTED if self.listed else ""), look.BOLD)
            heads = [*axes.corner, "Value"] if self.listed else [axes.corner[0], *axes.across]
            look.header(page, self.row + 2, 0, heads)
            if axes is self.by_item and not page.repeated:
                page.repeated = range(self.row + 2, self.row + 3)
            self.row += 3
        rows, columns = self._places(axes)
        labels, shape = [axes.down], (len(axes.across), len(axes.down))
        if self.listed:
            labels = [[axes.down[n] for n in axes.rows], [axes.across[n] for n in axes.columns]]
            shape = 1, len(values)

        def spread(entries: Sequence[Content], filler: Content) -> list[list[Any]]:
            matrix = np.full(shape, filler, dtype=object)
            matrix[columns, rows] = entries
            return matrix.tolist()

        page.block(self.row, 0, labels, look.NAME)
        live = spread(formulas, None) if formulas else None
        page.block(self.row, len(labels), spread(values, results.NOT_CARRIED), style, live)
        self.row += shape[1]

    def inputs(self, title: str, axes: Axes, values: Sequence[Content], style: Style) -> Typed:
        """Write a block that the user may overtype."""
        top = self.row + 4
        self.write(title, axes, values, style)
        rows, columns = (places.tolist() for places in self._places(axes))
        sheet, left = quoted(results.POLICY), 1 + self.listed
        starts = [sheet + letters(left + column) for column in range(max(columns) + 1)]
        return Typed([f"{starts[c]}{top + r}" for r, c in zip(rows, columns, strict=True)], values)

    def _places(self, axes: Axes) -> tuple[Ints, Ints]:
        if self.listed:
            return np.arange(len(axes.rows)), 0 * axes.rows
        return axes.rows, axes.columns
