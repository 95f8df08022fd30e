"""The thesis's layout of the items: one product-by-retailer matrix for each parameter.

A matrix is a sheet named after its parameter, or a block on the Items sheet under (or with, in
its corner) that name.
"""

import itertools
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid, address
from xl_owmr.layout.tables import ITEMS, MOST_ROWS, PRODUCT, RETAILER, Field
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.units import stated
from xl_owmr.reading.parameters.naming import field_named, names_of
from xl_owmr.reading.parameters.table import Column, Table, edges_of, find_sheet
from xl_owmr.reading.parameters.unused import lookalike
from xl_owmr.reading.values.text import fold, is_blank, is_total

PARAMETERS = [field for field in ITEMS.fields if field.is_number and field not in ITEMS.extras]
#: A matrix begins within these rows of its sheet.
_TOP_ROWS = 12
Place = tuple[int, int]


@dataclass(frozen=True)
class Matrix:
    """Where one parameter's values are: by product and retailer, the cell and its two labels."""

    grid: Grid
    corner: Place
    title: str
    cells: dict[tuple[str, str], tuple[Place, Place, Place]]


def read_matrices(
    book: Book, items: Grid | None, products: Set[str], retailers: Set[str], warnings: list[str]
) -> Table | None:
    """Return the matrices as one table of items, or None if there is no matrix of demand."""
    found: dict[Field, Matrix] = {}
    faults = []
    for field, title, grid, rows in _blocks(book, items):
        if field in found:
            text = f"There is already a matrix of {field.header}. Remove one."
            raise InputError(Fault(text, grid.name, address(rows[0] if rows else 0, 0)))
        if matrix := _matrix(grid, title, rows, products, retailers):
            found[field] = matrix
        elif field.since == 1:  # A sheet or a note by a later name may be the user's own.
            text = f"No row here names the retailers over a matrix of {field.header}. Add one."
            faults.append(Fault(text, grid.name, address(rows[0] if rows else 0, 0)))
    if (demand := found.get(ITEMS["demand"])) is None:
        return None
    faults += [
        Fault(
            f"There is a matrix of Demand, but none of {field.header}. Add one, with the "
            "retailers across the top and the products down the side.",
            demand.grid.name,
            address(*demand.corner),
        )
        for field in PARAMETERS
        if field.required and field not in found
    ]
    for field, matrix in found.items():
        faults += [
            Fault(
                f"The matrix of Demand has no cell for this {field.header}. "
                "Give both matrices the same products and retailers.",
                matrix.grid.name,
                address(*cell),
            )
            for pair, (cell, _, _) in matrix.cells.items()
            if pair not in demand.cells and not is_blank(matrix.grid.at(*cell))
        ]
    if faults:
        raise InputError(*faults)

    def column(field: Field, matrix: Matrix, part: int) -> Column:
        places = [matrix.cells[p][part] if p in matrix.cells else (-1, -1) for p in demand.cells]
        rows, columns = [row for row, _ in places], [at for _, at in places]
        values = [matrix.grid.at(*place) for place in places]
        heading = ("", None) if part else (matrix.title, address(*matrix.corner))
        return Column(field, matrix.grid.name, rows, columns, values, *heading)

    warnings += _lookalikes(book, items, products | retailers, found.values())
    columns = {"product": column(PRODUCT, demand, 1), "retailer": column(RETAILER, demand, 2)}
    edges: dict[str, int] = {}
    for field, matrix in found.items():
        columns[field.key] = column(field, matrix, 0)
        edges |= edges_of(matrix.grid, *matrix.corner)
    labels = tuple(column(PRODUCT, m, part) for m in found.values() for part in (1, 2))
    return Table(demand.grid.name, columns, None, edges, labels=labels)


def _blocks(book: Book, items: Grid | None) -> Iterator[tuple[Field, str, Grid, list[int]]]:
    """Yield each parameter that has a title on the Items sheet, or else a sheet, and its rows."""
    known, titles = names_of(PARAMETERS), []
    for row, cells in items.rows.items() if items else ():
        filled = [value for value in cells if not is_blank(value)]
        named = field_named(filled[0], known) if filled else None
        # A product may be called D or K, but its row has numbers and lies under another.
        apart = items is not None and (row - 1 not in items.rows or len(filled) == 1)
        if named and (apart or len(fold(filled[0])) > 3):
            titles.append((named[0], row, name_of(filled[0])))
    if items and titles:
        starts = [*(row for _, row, _ in titles), *_strange_titles(items), max(items.rows) + 1]
        for field, top, title in titles:
            end = min(row for row in starts if row > top)
            yield field, title, items, [row for row in range(top, end) if row in items.rows]
        return
    for field in PARAMETERS:
        with_unit = [
            name
            for name in book.sheet_names()
            if (named := field_named(name, known)) and named[0] is field and stated(name).span
        ]
        if name := find_sheet(book, (*field.names, *with_unit)):
            grid = book.grid(name, MOST_ROWS)
            # The unit may be in a title or in the corner, which repeats the parameter's name.
            tops = (name_of(cells[0]) for cells in itertools.islice(grid.rows.values(), 3))
            texts = (t for t in tops if (named := field_named(t, known)) and named[0] is field)
            yield field, max((name, *texts), key=len), grid, list(grid.rows)


def _strange_titles(items: Grid) -> dict[int, str]:
    """By row, the titles of the blocks that only look like parameters."""
    alone = ((row, cells) for row, cells in items.rows.items() if row - 1 not in items.rows)
    texts = {row: name_of(cells[-1]) for row, cells in alone if all(map(is_blank, cells[:-1]))}
    known = names_of(PARAMETERS)
    return {row: t for row, t in texts.items() if not field_named(t, known) and lookalike(t)}


def _lookalikes(
    book: Book, items: Grid | None, names: Set[str], used: Iterable[Matrix]
) -> Iterator[str]:
    """Warn of each block or sheet that looks like the matrix of a parameter, and is not used."""
    blocks = _strange_titles(items) if items else {}
    places = [(title, items.name, row) for row, title in blocks.items()] if items else []
    sheets = {matrix.grid.name for matrix in used}
    for sheet in book.sheet_names():
        if sheet not in sheets and lookalike(sheet):
            top = book.top(sheet, _TOP_ROWS)
            places += [(sheet, sheet, 0)] if _header(top, list(top.rows), names) else []
    for title, sheet, row in places:
        text = f"The matrix {title!r} is not used. {lookalike(title)}"
        yield str(Fault(text, sheet, address(row, 0)))


def _matrix(
    grid: Grid, title: str, rows: list[int], products: Set[str], retailers: Set[str]
) -> Matrix | None:
    header = _header(grid, rows, products | retailers)
    if header is None:
        return None
    top, left = header
    across = [(top, c) for c, v in enumerate(grid.rows[top]) if c > left and not is_blank(v)]
    down = [(row, left) for row in rows if row > top and len(grid.rows[row]) > left + 1]
    heads = {key_of(grid.at(*place)) for place in across}
    corner = fold(grid.at(top, left))
    # Where both are numbered 1, 2, 3 the names cannot tell, and only the corner can.
    turned = len(heads & products) > len(heads & retailers) or (
        heads <= products & retailers and corner in names_of([RETAILER])
    )
    lines = []
    for places, known in zip(
        (down, across), (products, retailers)[:: -1 if turned else 1], strict=True
    ):
        keys: dict[str, Place] = {}
        for place in places:
            key = key_of(grid.at(*place))
            if key in keys or not key:
                text = (
                    f"{name_of(grid.at(*place))!r} is here twice."
                    if key
                    else "The name is missing."
                )
                mend = "Give each row and column of the matrix a name of its own."
                raise InputError(Fault(f"{text} {mend}", grid.name, address(*place)))
            if key in known or not is_total(key):
                keys[key] = place
        lines.append(keys)
    if len(lines[0]) * len(lines[1]) > 10 * MOST_ROWS:
        text = f"The matrix has more than {10 * MOST_ROWS:,} cells. Use a row for each item."
        raise InputError(Fault(text, grid.name, address(top, left)))
    cells = {}
    for row_key, side in lines[0].items():
        for column_key, head in lines[1].items():
            cell = side[0], head[1]
            if turned:
                cells[column_key, row_key] = cell, head, side
            else:
                cells[row_key, column_key] = cell, side, head
    return Matrix(grid, header, title, cells)


def _header(grid: Grid, rows: list[int], known: Set[str]) -> Place | None:
    """The corner: the first row of known names that has a known name below and left of them."""
    for row, below in itertools.pairwise(rows):
        left = next((c for c, value in enumerate(grid.rows[below]) if not is_blank(value)), 0)
        heads = [key_of(value) for value in grid.rows[row][left + 1 :] if not is_blank(value)]
        if heads and 2 * sum(key in known for key in heads) >= len(heads):
            return row, left
    return None
