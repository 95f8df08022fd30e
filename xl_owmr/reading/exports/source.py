"""The sheets or files that make up one export."""

from collections.abc import Iterable
from dataclasses import dataclass

from xl_owmr.cells.grid import Grid


@dataclass(frozen=True)
class Export:
    """Grids to read as one, and what there is to say about how they were come by."""

    grids: tuple[Grid, ...]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    #: Whether sheets were put together for their headings alone, and not by the user
    gathered: bool = False


def joined(exports: Iterable[Export]) -> Export:
    """Several as one."""
    parts = list(exports)
    return Export(
        tuple(grid for part in parts for grid in part.grids),
        tuple(text for part in parts for text in part.warnings),
        tuple(text for part in parts for text in part.notes),
        len(parts) == 1 and parts[0].gathered,
    )
