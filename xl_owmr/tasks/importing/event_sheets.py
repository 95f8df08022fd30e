"""Showing what an import has learnt of events."""

from contextlib import suppress

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.layout.events import EFFECTS, EVENTS
from xl_owmr.model.errors import InputError
from xl_owmr.planning.history import Estimates
from xl_owmr.reading.events import EventsSheet
from xl_owmr.report.events import effects_page


def effects_pages(book: Book, found: Estimates) -> list[Page]:
    """The sheet of effects, if there are any or it has outdated ones."""
    effects = found.expected.effects
    return [effects_page(effects)] if effects or results.own_sheet(book, EFFECTS) else []


def show_learnt(book: Book, sheet: EventsSheet, found: Estimates) -> None:
    """Write beside each event what the sales show of its kind, in a column that is added."""
    if not (sheet.table and found.effects):
        return
    table, cells = sheet.table, dict[tuple[int, int], Content]()
    changes = found.effects.by_event(found.demands.by_item["demand"])[: len(sheet.events)].tolist()
    texts = [None if change != change else f"{change:+.0%}" for change in changes]
    if (at := table.places.get("learnt")) is None:
        if not any(texts):
            return
        rows = book.grid(table.sheet, len(table) + max(table.columns["name"].rows)).rows.values()
        at = max(n for row in rows for n, value in enumerate(row) if value is not None) + 1
        cells[table.header or 0, at] = EVENTS["learnt"].header
    old = table.columns["learnt"].values if "learnt" in table.columns else [None] * len(table)
    for row, before, text in zip(table.columns["name"].rows, old, texts, strict=True):
        if before != text:
            cells[row, at] = text
    if cells:
        with suppress(InputError):  # The user has protected the sheet, or put a formula there.
            book.edit({table.sheet: cells})
