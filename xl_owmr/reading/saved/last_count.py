"""The Last count sheet. It only serves as a check, so what cannot be read is passed over."""

from datetime import datetime

import numpy as np

from xl_owmr.cells.book import Sheets
from xl_owmr.layout.mapping import COUNT_HEADERS
from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.names import ItemIndex
from xl_owmr.planning.doubts import PastCount


def read_past_counts(
    book: Sheets, sheet: str, names: list[tuple[str, str | None]]
) -> list[PastCount]:
    """The counts of these points, the latest first."""
    rows = [row for row in book.grid(sheet, 2 * MOST_ROWS).rows.values() if len(row) > 2]
    points, counts = ItemIndex(names).find_all((row[0], row[1]) for row in rows).tolist(), []
    for start in range(2, len(COUNT_HEADERS), 3):
        figures, day = np.full((2, len(names)), np.nan), None
        for point, row in zip(points, rows, strict=True):
            match row[start : start + 3]:
                case [datetime() as when, float() as on_hand, float() as to_come] if point >= 0:
                    figures[:, point], day = (on_hand, to_come), when.date()
        if day:
            counts.append(PastCount(day, figures[0], figures[1]))
    return counts
