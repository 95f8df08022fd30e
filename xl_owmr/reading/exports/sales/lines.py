"""One table of sales: a line for each sale, or a row for each item with the periods across."""

from dataclasses import dataclass, replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading.exports import headings
from xl_owmr.reading.exports.amounts import Amounts, read_amounts
from xl_owmr.reading.exports.body import Body, Cells, constant, is_number
from xl_owmr.reading.exports.columns import candidates, name_column, no_column, option, with_names
from xl_owmr.reading.exports.groups import Labels
from xl_owmr.reading.exports.packs import to_pieces, unit_column
from xl_owmr.reading.exports.sales import roles
from xl_owmr.reading.exports.sales.across import Across, Heading, choose_columns, find_across
from xl_owmr.reading.exports.sales.kinds import keep_sales
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.sales.shelf import shelf_columns
from xl_owmr.reading.exports.sales.signs import signed
from xl_owmr.reading.exports.tidying import tidy
from xl_owmr.reading.header import Meaning
from xl_owmr.reading.values import dates


@dataclass(frozen=True, eq=False)
class SalesTable:
    """A table whose rows that are no sales have been left out of its body."""

    body: Body
    #: The product, and what there is of the retailer, the period, the year and the day
    labels: Labels
    #: The columns of the periods, if they run across
    across: list[Heading]
    #: By row and, across, by column. NaN where the cell is empty.
    quantity: Floats
    price: Floats | None
    #: What the headings say that the periods are, such as "week"
    span: str | None

    def periods(self) -> tuple[list[Value], Ints]:
        """The different periods as they are spelt, and which of them each quantity has."""
        if self.across:
            return [head.period for head in self.across], np.arange(len(self.across))[None, :]
        return self.labels["period"].values, self.labels["period"].codes[:, None]

    def period_fault(self, code: int, message: str) -> Fault:
        """A fault at the first cell that has one of those periods."""
        if self.across:
            return self.body.fault(message, self.across[code].column)
        return self.body.faults(self.labels["period"], {code: message})[0]

    def flat(self, values: np.ndarray) -> np.ndarray:
        """Something by row, by column or by both, as one entry for each quantity that is kept."""
        by_row = values[:, None] if values.ndim == 1 else values
        return np.broadcast_to(by_row, self.quantity.shape)[self.body.kept].ravel()


def meaning_for(options: SalesOptions) -> Meaning:
    """What headings mean, given those that the user has named."""
    named = {role: getattr(options, role) for role in ("product", "retailer", "period", "price")}
    named |= {"quantity": options.quantity, "year": options.year_column}
    return with_names(headings.meaning, named)


def read_lines(body: Body, options: SalesOptions, with_price: bool, several: bool) -> SalesTable:
    """Read a table. One of ``several`` may have its period in the name of its sheet or file."""
    labels = _labels(body, options)
    across, columns = _across(body, options, labels), list[Heading]()
    if across:
        labels.pop("period", None)
        body.served.pop("period", None)
        columns = choose_columns(body, across, options.quantity)
        block = body.block([head.column for head in columns])
        figures: Cells | None = replace(block, name=_span_of_columns(body, columns))
    else:
        figures = roles.quantity_column(body)
    lacking = [role for role in ("product", "retailer", "period") if role not in labels]
    lacking = [role for role in lacking if not (across and role == "period")]
    prices = candidates(body, "price", is_number) if with_price else []
    absent = ["quantity"] * (figures is None) + ["price"] * (with_price and not prices)
    absent += ["year"] * bool(options.year_column and "year" not in labels)
    if figures is None or absent:
        raise no_columns(body, options, [r for r in lacking if r != "retailer"] + absent)
    body.served["quantity"] = figures
    others = [n for role in ("price", "money") for _, n in body.header.found.get(role, ())]
    amounts = read_amounts(body, figures, options.decimal, others)
    unnamed = tuple(role for role in lacking if not getattr(options, role))
    tidy(body, labels, amounts, unnamed + ("year",) * _may_lack_year(body, labels))
    if several and "period" in unnamed and (name := roles.period_in(roles.source_name(body))):
        labels.setdefault("period", constant(name, len(body.rows), f"the name {name!r}"))
    needed = [r for r in lacking if r not in labels and (r != "retailer" or options.retailer)]
    if needed:
        raise no_columns(body, options, needed)
    body.served = labels | {"quantity": figures}
    price = (
        read_amounts(
            body, body.cells(prices[0][1]), options.decimal, [*figures.columns, *others], np.nan
        )
        if prices
        else None
    )
    if price:
        body.served["price"] = price.cells
    quantity, unit_price = _figures(body, labels["product"], amounts, price, options)
    if across:
        return _without_sums(SalesTable(body, labels, columns, quantity, unit_price, across.span))
    body.served |= shelf_columns(body)
    span = next((headings.span_of(body.heading(n)) for n in labels["period"].columns), None)
    return SalesTable(body, labels, [], quantity, unit_price, span)


def _labels(body: Body, options: SalesOptions) -> Labels:
    """The columns that say what was sold, where and when."""
    served = body.served
    for role in ("product", "retailer"):
        if cells := name_column(body, role):
            served[role] = cells
    if period := roles.period_column(body, options.period):
        served["period"] = period
    if _may_lack_year(body, served) and options.year == options.year_column:
        if year := roles.year_column(body, served.get("product")):
            served["year"] = year
        if year and period and (day := roles.day_column(body, period)):
            served["day"] = day
    elif options.year_column and (found := body.header.found.get("year")):
        served["year"] = body.cells(found[0][1])
    return dict(served)


def _may_lack_year(body: Body, labels: Labels) -> bool:
    def has_year(value: Value) -> bool:
        return any(m.year or m.span == "date" for m in dates.readings(value).values())

    columns = labels["period"].columns if "period" in labels else ()
    return "year" not in labels and not any(body.mostly(n, has_year) for n in columns)


def _across(body: Body, options: SalesOptions, labels: Labels) -> Across | None:
    counted = bool(candidates(body, "quantity", is_number))
    if "period" in labels and (counted or options.period):
        return None
    across = find_across(body)
    least = 3 if "period" in labels else 2 if counted else 1
    return across if len(across.periods) >= least else None


def _span_of_columns(body: Body, columns: list[Heading]) -> str:
    first, last = (body.cells(columns[n].column).name for n in (0, -1))
    return f"{len(columns):,} columns of periods, {first} to {last}"


def no_columns(body: Body, options: SalesOptions, absent: list[str]) -> InputError:
    """The refusal of a table that lacks some roles."""
    return InputError(
        *(
            no_column(body, role, getattr(options, role), f"Name the column with {option(role)}.")
            for role in absent
        )
    )


def _figures(
    body: Body, product: Cells, amounts: Amounts, price: Amounts | None, options: SalesOptions
) -> tuple[Floats, Floats | None]:
    """Leave out what is no sale, and give the rest one sign and one unit."""
    returns = keep_sales(body, product, options.keep, options.quantity)
    if faults := [f for a in (amounts, price) if a for f in body.faults(a.cells, a.errors)]:
        raise InputError(*faults)
    quantity = signed(body, amounts.numbers.reshape(len(body.rows), -1), returns, options.minus)
    units = unit_column(body)
    pieces = to_pieces(body, units, product) if units else np.ones(len(quantity))
    return quantity * pieces[:, None], price.numbers / pieces if price else None


def _without_sums(lines: SalesTable) -> SalesTable:
    """Drop empty rows, the empty columns at either end, and a month's total among its weeks."""
    lines.body.leave_out(np.isnan(lines.quantity).sum(axis=1) == len(lines.across), "empty rows")
    figures = lines.quantity[lines.body.kept]
    filled = np.flatnonzero(~np.isnan(figures).all(axis=0)).tolist()
    wanted, spans = (
        list(range(filled[0], filled[-1] + 1)) if filled else [],
        [h.span for h in lines.across],
    )
    usual = max(spans, key=spans.count)
    running = np.nancumsum(np.pad(figures, ((0, 0), (1, 0))), axis=1)
    for n in (n for n in wanted.copy() if spans[n] != usual):
        sums = running[:, [n]] - running[:, : max(n - 1, 0)]
        if np.isclose(sums, np.nan_to_num(figures[:, [n]])).all(axis=0).any():
            wanted.remove(n)
    across = [lines.across[n] for n in wanted]
    if across:
        served, columns = lines.body.served, tuple(head.column for head in across)
        name = _span_of_columns(lines.body, across)
        served["quantity"] = replace(served["quantity"], columns=columns, name=name)
    return replace(lines, across=across, quantity=lines.quantity[:, wanted])
