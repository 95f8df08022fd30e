"""Orders that have been placed, and have not arrived."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class OpenOrder:
    """Units on their way to a retailer or, with none named, from a supplier to the warehouse."""

    product: str
    retailer: str | None
    quantity: float
    #: None if it is not known, which counts as a lead time after ``placed``, or else as in time
    arrives: date | None = None
    placed: date | None = None
    #: The number of the order that it is a line of
    order: str | None = None
