"""Telling a template's example from the user's own rows."""

import math
from collections.abc import Mapping, Sequence

from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS, TableLayout
from xl_owmr.model.example import example_1
from xl_owmr.model.names import key_of
from xl_owmr.reading.parameters.table import Table
from xl_owmr.tasks.importing.rows import keys_of


def example_rows(
    tables: Mapping[str, Table], items: Sequence[tuple[str, str]]
) -> dict[TableLayout, set[int]]:
    """The sheet rows that are still the example's, for an import of these items to replace.

    There are none if its items have been changed, or if the import has only those items.
    """
    example = example_1()
    pairs = {(key_of(item.product), key_of(item.retailer)) for item in example.items}
    imported = {(key_of(product), key_of(retailer)) for product, retailer in items}
    if ITEMS.name not in tables or imported <= pairs:
        return {}
    table = tables[ITEMS.name]
    found = {ITEMS: _same(table, ITEMS, example.items)}
    if len(found[ITEMS]) < len(pairs):
        return {}
    others = [key for key, row in keys_of(table, ITEMS).items() if row not in found[ITEMS]]
    for n, (layout, records) in enumerate(
        ((PRODUCTS, example.products), (RETAILERS, example.retailers))
    ):
        if layout.name in tables:
            rows = keys_of(tables[layout.name], layout)
            in_use = {rows.get((pair[n],)) for pair in others}
            found[layout] = _same(tables[layout.name], layout, records) - in_use
    return found


def _same(table: Table, layout: TableLayout, records: Sequence[tuple[object, ...]]) -> set[int]:
    """The rows that have a record's names, and its numbers in the required columns."""
    numbers = [field.key for field in layout.fields if field.required and field.is_number]
    rows, width = keys_of(table, layout), sum(field.kind == "name" for field in layout.fields)
    cells = {key: dict(zip(c.rows, c.values, strict=True)) for key, c in table.columns.items()}
    same = set()
    for record in records:
        row = rows.get(tuple(key_of(str(name)) for name in record[:width]))
        if row is not None and all(
            isinstance(value := cells[key][row], float)
            and math.isclose(value, getattr(record, key))
            for key in numbers
        ):
            same.add(row)
    return same
