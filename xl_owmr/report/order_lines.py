"""A day's orders as plain lines: for an ERP system, and for a terminal."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.page import Content
from xl_owmr.model.arrays import Floats
from xl_owmr.model.wording import units
from xl_owmr.ordering.orders import Orders
from xl_owmr.report.attention import IN_VIEW, item_of, kind_of, listed_findings
from xl_owmr.report.csv_lines import cells, csv_file
from xl_owmr.report.orders import line_notes

#: The decimals of a quantity in the file, and the most lines that a terminal shows
DECIMALS, MOST_SHOWN = 6, 20


def orders_file(orders: Orders) -> bytes:
    """The lines that order something. The warehouse's have an empty retailer."""
    rows = np.flatnonzero(orders.quantity.round(DECIMALS) > 0)
    point, placed = orders.point[rows], orders.turns.placed[rows]

    def dates(times: Floats) -> list[Content]:
        clock = orders.clock
        return [clock.day(time).isoformat() if clock else None for time in times.tolist()]

    figures = {
        "quantity": orders.quantity,
        "packs": orders.packs,
        "from_stock": orders.from_stock,
        "expedite": orders.expedite,
    }
    return csv_file(
        {
            "date": dates(placed) if orders.clock else [orders.day.isoformat()] * len(rows),
            "product": [orders.names[n][0] for n in point],
            "retailer": [orders.names[n][1] for n in point],
            **{name: cells(values[rows].round(DECIMALS)) for name, values in figures.items()},
            "arrives": dates(orders.turns.arrives[rows]),
        }
    )


def orders_text(orders: Orders) -> list[str]:
    """The first lines that order something, as a table."""
    rows, position, suppliers = (
        np.flatnonzero(orders.quantity > 0),
        orders.position,
        orders.suppliers,
    )
    figures = position, orders.level.round(1), orders.quantity
    table: list[Sequence[str]] = [("", "Product", "Position", "Order up to", "Quantity", "")]
    notes = line_notes(orders)
    for row in rows[:MOST_SHOWN]:
        product, retailer = orders.names[orders.point[row]]
        buy = f"Buy from {suppliers[row]}" if suppliers[row] else "Buy"
        action = f"Send to {retailer}" if retailer else buy
        table.append((action, product, *(units(each[row]) for each in figures), notes[row] or ""))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    pattern = "  ".join(f"{{:{side}{n}}}" for side, n in zip("<<>>><", widths, strict=True))
    return (
        [*(pattern.format(*line).rstrip() for line in table), *_more(len(rows), MOST_SHOWN)]
        if rows.size
        else []
    )


def attention_text(orders: Orders) -> list[str]:
    """What is in view on the Attention sheet."""
    lines = [
        f"{f.value:8,.0f}  {', '.join(filter(None, (kind_of(f), item_of(f))))}: {f.message}"
        for f in listed_findings(orders.attention)[:IN_VIEW]
    ]
    more = _more(len(orders.attention), IN_VIEW)
    return ["Attention, with what each line is worth", *lines, *more, ""] if lines else []


def _more(count: int, shown: int) -> list[str]:
    return [f"... and {count - shown:,} more."] * (count > shown)
