"""Columns that are not used, and a warning for each that a planner may think is."""

import re
from collections.abc import Iterator, Sequence

from xl_owmr.cells.grid import Value, address
from xl_owmr.layout.fields import TableLayout
from xl_owmr.layout.lookalikes import LOOKALIKES, NOT_SOLD, STATUS, SWITCH
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS
from xl_owmr.model.errors import Fault
from xl_owmr.model.units import words_of
from xl_owmr.reading.parameters.naming import field_named, names_of
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import fold, is_blank, nearest


def unused_warnings(table: Table, layout: TableLayout) -> Iterator[str]:
    """Name each filled column that is not used, and looks like a planning parameter."""
    for column, heading in table.unused().items():
        values = table.spare.get(column, ())
        if column in table.extras or all(map(is_blank, values)):
            continue
        if advice := _advice(heading, values, table, layout):
            text = f"The column {heading!r} is not used. {advice}"
            yield str(Fault(text, table.sheet, address(table.header or 0, column)))


def _advice(heading: str, values: Sequence[Value], table: Table, layout: TableLayout) -> str | None:
    words = _spelt_out(heading)
    twin = field_named(heading, names_of(layout.fields))
    if twin and twin[0].key in table.columns:  # Last year's, say, is harmless.
        used = table.columns[twin[0].key]
        pairs = zip(used.values, values, strict=True)
        lost = twin[0].is_number and any(is_blank(a) and not is_blank(b) for a, b in pairs)
        return f"{used.heading!r} is, and has empty cells where this has not." if lost else None
    if _marks_rows_as_not_sold(words, values):
        return "Every row is planned. To leave an item out, give it a Demand of 0."
    absent = [item.header for item in layout.fields if item.key not in table.places]
    alike = nearest(heading, absent, 0.85)
    if alike and len(words.split()) <= len(alike.split()):  # Misspelt, and no longer name
        return f"If it is {alike!r}, rename it."
    homes = [
        other.name
        for other in (PRODUCTS, RETAILERS, ITEMS)
        if (found := field_named(heading, names_of(other.fields)))
        and found[0].kind not in ("name", "text")
        and found[0].key not in ("unit_cost", "price")
        and found[1] < 3
        and len(heading) > 2
    ]
    if homes:
        return f"It is read on {' and '.join(homes)} only."
    return lookalike(heading)


def lookalike(heading: str) -> str | None:
    """What to use in place of a heading that looks like a planning parameter, if it does."""
    words = _spelt_out(heading)
    return next((text for pattern, text in LOOKALIKES.items() if re.search(pattern, words)), None)


def _spelt_out(heading: str) -> str:
    return " ".join(word for word in words_of(heading) if word.isalpha())


def _marks_rows_as_not_sold(words: str, values: Sequence[Value]) -> bool:
    def marks() -> set[str]:
        return {str(int(v)) if isinstance(v, bool) else fold(v) for v in set(values)}

    if re.fullmatch(STATUS, words):
        return any(re.fullmatch(NOT_SOLD, mark) for mark in marks())
    if re.fullmatch(SWITCH, words):
        return not marks().isdisjoint(("n", "no", "0", "false"))
    return bool(re.fullmatch(NOT_SOLD, words)) and bool(marks() - {"", "n", "no", "0", "false"})
