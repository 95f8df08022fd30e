"""What the parameter sheets say of new and ending items, before they need be complete."""

from collections.abc import Mapping
from typing import Any

from xl_owmr.layout.tables import ITEMS, PRODUCTS
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.planning.listings import Listing, on_sale
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import is_blank


def listings_in(tables: Mapping[str, Table], checker: Checker, skipped: set[int]) -> list[Listing]:
    """A listing for each row of Items but the ``skipped`` ones. A bad date is refused."""
    if (items := tables.get(ITEMS.name)) is None:
        return []

    def read(table: Table, key: str) -> list[Any]:
        if key not in table.columns or all(map(is_blank, table.columns[key].values)):
            return [None] * len(table)
        return checker.optional(table, key)

    by_product: dict[str, tuple[Any, ...]] = {}
    if (products := tables.get(PRODUCTS.name)) is not None:
        columns = (read(products, key) for key in ("on_sale_from", "on_sale_until", "like"))
        keys = map(key_of, products.columns["product"].values)
        by_product = dict(zip(keys, zip(*columns, strict=True), strict=True))
    starts, ends, launch = (
        read(items, key) for key in ("on_sale_from", "on_sale_until", "launch_demand")
    )
    if checker.faults:
        raise InputError(*checker.faults)
    # A Demand that is no number is about to be replaced, and needs no fault.
    demand = items.columns["demand"]
    figures = [v * demand.factor if type(v) is float and v > 0 else None for v in demand.values]
    growth = items.columns["error_growth"].values if "error_growth" in items.columns else None
    names = (map(name_of, items.columns[key].values) for key in ("product", "retailer"))
    listings = {}
    for n, (product, retailer) in enumerate(zip(*names, strict=True)):
        item = product, retailer
        if all(item) and demand.rows[n] not in skipped:
            start, end, like = by_product.get(key_of(item[0]), (None, None, None))
            dates = on_sale((starts[n], start), (ends[n], end))
            ours = growth is not None and growth[n] is not None
            listings[item] = Listing(*item, *dates, like, figures[n], launch[n], ours)
    return list(listings.values())
