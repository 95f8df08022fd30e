"""Today's stock, from the Stock sheet or an export."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xl_owmr.layout.tables import STOCK
from xl_owmr.model.arrays import Floats, Ints, where
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import key_of
from xl_owmr.model.problem import Problem
from xl_owmr.model.wording import listed
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.planning.account import Account
from xl_owmr.reading.exports.amounts import read_amounts
from xl_owmr.reading.exports.body import Body, Cells, count, groups, is_number
from xl_owmr.reading.exports.columns import bodies, candidates, name_column, no_column, same_figures
from xl_owmr.reading.exports.headings import WEAK
from xl_owmr.reading.exports.names import Names
from xl_owmr.reading.exports.packs import is_in_packs, to_pieces, unit_column
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.stock import headings as stock_headings
from xl_owmr.reading.exports.stock.headings import FIGURES, is_warehouse
from xl_owmr.reading.exports.tidying import TEXT, tidy
from xl_owmr.reading.values.text import is_blank

UNPLANNED = "items that the plan does not have"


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


def read_stock(export: Export, problem: Problem, decimal: str | None = None) -> Stock:
    """Match the rows of an export to a problem's items, and to its products at the warehouse."""
    points = len(problem.items) + len(problem.products)
    totals, given = np.zeros((len(FIGURES), points)), np.zeros(points, bool)
    accounts, warnings = list[Account](), list(export.warnings)
    for body in (body for grid in export.grids for body in bodies(grid, stock_headings.meaning)):
        point, figures = _read(body, problem, decimal)
        counted = body.kept & ~np.isnan(figures[0])
        if (again := counted & given[point]).any():
            text = "An earlier table has this item's stock too. Keep only the latest count."
            raise body.refusal(text, 0, int(again.argmax()))
        given[point[counted]] = True
        figures = np.nan_to_num(figures) * body.kept
        totals += [np.bincount(point.clip(0), column, points) for column in figures]
        sums = zip(FIGURES, figures.sum(axis=1).tolist(), strict=True)
        accounts.append(body.account({role: total for role, total in sums if role in body.served}))
        warnings += body.warnings
    totals[0, ~given] = np.nan
    accounts[-1] = replace(accounts[-1], notes=(*accounts[-1].notes, *export.notes))
    items, warehouse = np.split(totals, [len(problem.items)], axis=1)
    ordered = any("on order" in account.columns for account in accounts)
    counts = Counts(*items), Counts(*warehouse)
    return Stock(*counts, tuple(accounts), tuple(warnings), has_on_order=ordered)


def _read(body: Body, problem: Problem, decimal: str | None) -> tuple[Ints, Floats]:
    """Each row's stocking point, and its figures by role and row."""
    body.has_options = False
    if not body.rows and "product" in body.header.found:
        return np.zeros(0, np.intp), np.zeros((len(FIGURES), 0))
    labels = {role: cells for role in ("product", "retailer") if (cells := name_column(body, role))}
    body.served = dict(labels)
    columns = {role: cells for role in FIGURES if (cells := _figure_column(body, role))}
    others = [cells.columns[0] for cells in columns.values()]
    amounts = {role: read_amounts(body, cells, decimal, others) for role, cells in columns.items()}
    if body.rows and FIGURES[0] in amounts:
        lacking = tuple({"product", "retailer"} - labels.keys())
        tidy(body, labels, amounts[FIGURES[0]], lacking, "retailer")
    body.served = labels | columns
    required = (field.header for field in STOCK.fields if field.required)
    faults = [
        no_column(body, header, None, "Add it to the header row.")
        for header in required
        if header.lower() not in body.served
    ]
    if faults:
        raise InputError(*faults)
    figures = np.zeros((len(FIGURES), len(body.rows)))
    for role, found in amounts.items():
        figures[FIGURES.index(role)] = found.numbers
        below = (
            np.unique(found.cells.codes[found.numbers < 0]).tolist() if role != FIGURES[0] else []
        )
        text = f"{role.capitalize()} cannot be below zero. Type it without the minus."
        faults += body.faults(found.cells, found.errors | dict.fromkeys(below, text))
    products, retailers = Names("product"), Names("retailer")
    product = products.read(body, labels["product"], faults)
    retailer = retailers.read(body, labels["retailer"], faults, blank="")
    if faults:
        raise InputError(*faults)
    if units := unit_column(body):
        figures *= to_pieces(body, units, labels["product"])
    point = _points(body, problem, (products.spelt, retailers.spelt), product, retailer)
    _check_repeats(body, point)
    if (below_zero := body.kept & (figures[0] < 0)).any():
        text = "On hand is below zero, and was taken as owed. If it is a miscount, mend it."
        body.warn(text, columns[FIGURES[0]].columns[0], int(below_zero.argmax()))
    return point, figures


def _figure_column(body: Body, role: str) -> Cells | None:
    found = candidates(body, role, is_number)
    cells = same_figures(body, role, [(rank, n) for rank, n in found if rank < WEAK] or found)
    if cells and is_in_packs(body.heading(cells.columns[0])):
        raise body.refusal(
            "The stock must be in units, not in packs. Convert it.", cells.columns[0]
        )
    for _, column in found[1:] if role != FIGURES[0] else ():
        if (
            cells
            and column not in cells.columns
            and any(str(value).strip("0.,- ") for value in body.sample(column))
        ):
            text = f"This column was left out. If it is part of {cells.name}, add it to that."
            body.warn(text, column)
    return cells


def _finder(names: Sequence[str]) -> Mapping[str, int]:
    """The number of each name by its key. A code is found without its leading zeros too."""
    bare = [key_of(name).lstrip("0") if name.isdecimal() else None for name in names]
    seen = Counter(bare)
    loose = {f"0{code}": n for n, code in enumerate(bare) if code and seen[code] == 1}
    return loose | {key_of(name): n for n, name in enumerate(names)}


def _find(name: str, numbers: Mapping[str, int]) -> int:
    loose = numbers.get(f"0{name.lstrip('0')}", -1) if name.isdecimal() else -1
    return numbers.get(key_of(name), numbers.get(key_of(name).removesuffix("."), loose))


def _points(
    body: Body, problem: Problem, spelt: tuple[list[str], list[str]], product: Ints, retailer: Ints
) -> Ints:
    """Number the items, and after them the products at the warehouse. Leave out other rows."""
    products, retailers = (
        _finder([r.name for r in of]) for of in (problem.products, problem.retailers)
    )
    depot = len(problem.retailers)
    points = {
        (_find(i.product, products), _find(i.retailer, retailers)): n
        for n, i in enumerate(problem.items)
    }
    points |= {(n, depot): len(problem.items) + n for n in range(len(problem.products))}
    goods, sites = (
        [_find(name, products) for name in spelt[0]],
        [_find(name, retailers) for name in spelt[1]],
    )
    depots = [n for n, name in enumerate(spelt[1]) if sites[n] < 0 and is_warehouse(name)]
    if "" in spelt[1] or len(depots) == 1:  # Of two warehouses, which is ours is not known.
        ours = spelt[1].index("") if "" in spelt[1] else depots[0]
        sites[ours] = depot
        if spelt[1][ours]:
            body.notes.append(f"{spelt[1][ours]!r} was taken as the warehouse.")
    point, rows = np.full(len(product), -1), where(body.kept)
    point[rows] = [points.get((goods[product[n]], sites[retailer[n]]), -1) for n in rows]
    body.leave_out((point < 0) & body.served[FIGURES[0]].test(is_blank), TEXT)
    if strange := where(body.kept & (point < 0)):
        body.leave_out(point < 0, UNPLANNED)
        names = (
            f"{spelt[0][product[n]]} at {spelt[1][retailer[n]] or 'the warehouse'}" for n in strange
        )
        body.warn(
            f"Left out, as the plan has no such item: {body.left_out(UNPLANNED)}, for "
            f"{listed(list(dict.fromkeys(names)))}. The warehouse's rows have an empty Retailer.",
            0,
            strange[0],
        )
    return point


def _check_repeats(body: Body, point: Ints) -> None:
    """The rows of an item's lots or bins add up. Two counts of the same stock do not."""
    rows = np.flatnonzero(body.kept)
    if count(point[rows]) == len(rows):
        return
    found = body.header.found
    dated = [n for rank, n in found.get("period", ()) if rank < WEAK]
    figures = {n for role in (*FIGURES, "money", "price") for _, n in found.get(role, ())}
    others = [n for n in body.unused() if n not in dated and n not in figures]
    others += body.served["unit of measure"].columns if "unit of measure" in body.served else ()
    lot = groups(point[rows], *(body.cells(n).keys()[rows] for n in others))
    _, firsts, which = np.unique(lot, return_index=True, return_inverse=True)
    if again := where(firsts[which] != np.arange(len(rows))):
        raise body.refusal(
            f"Row {body.on_sheet[rows[firsts[which[again[0]]]]] + 1} has this item's stock too, "
            "and no lot or bin tells them apart. Keep only the latest count, or add them up.",
            0,
            rows[again[0]],
        )
    body.notes.append("The rows of one item, such as its lots or bins, were added up.")
