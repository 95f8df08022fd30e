"""Open orders, from an export."""

from xl_owmr.model.errors import InputError
from xl_owmr.model.names import NameIndex, name_of
from xl_owmr.model.problem import Problem
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.reading.exports import headings
from xl_owmr.reading.exports.amounts import read_amounts
from xl_owmr.reading.exports.columns import bodies, name_column, no_column
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.values.dates import read_date
from xl_owmr.reading.values.text import fold


def read_open_orders(
    export: Export, problem: Problem, decimal: str | None = None
) -> tuple[list[OpenOrder], list[str]]:
    """The lines that are still to come, under the problem's names; and warnings."""
    orders, warnings = [], list(export.warnings)
    products, retailers = ([r.name for r in of] for of in (problem.products, problem.retailers))
    goods, sites = NameIndex(products), NameIndex(retailers)
    for body in (body for grid in export.grids for body in bodies(grid, headings.meaning)):
        named = {fold(value): body.cells(n) for n, value in enumerate(body.header.cells)}
        product, site = name_column(body, "product"), name_column(body, "retailer")
        if not product or "quantity" not in named:
            raise InputError(no_column(body, "quantity" if product else "product", None, "Add it."))
        for row, units in enumerate(read_amounts(body, named["quantity"], decimal).numbers):
            said = {key: cells.at(row) for key, cells in named.items()}
            at = site and site.at(row)
            if (n := goods.find(product.at(row))) < 0 or (at and sites.find(at) < 0):
                warnings.append(str(body.fault("Left out, as the plan has no such item.", 0, row)))
            elif units > 0:
                days = [read_date(said[k]) if said.get(k) else None for k in ("arrives", "placed")]
                retailer = retailers[sites.find(at)] if at else None
                number = name_of(said.get("order")) or None
                orders.append(
                    OpenOrder(products[n], retailer, float(units), days[0], days[1], number)
                )
    return orders, warnings
