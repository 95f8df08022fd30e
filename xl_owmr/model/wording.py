"""Lists, counts and figures as every message writes them."""

from collections.abc import Sequence
from datetime import date

from xl_owmr.model.calendar import DAYS

#: How many runs of rows, or columns, are spelt out in words. The JSON has them all.
MOST_NAMED = 8


def some(names: Sequence[str]) -> str:
    """Name the first few of many."""
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(names[:3]) + more


def listed(names: Sequence[str]) -> str:
    """Name the first of many."""
    return ", ".join(names[:MOST_NAMED]) + (", ..." if len(names) > MOST_NAMED else "")


def item_name(product: object, retailer: object = None) -> str:
    """A product at a retailer or, with none, at the warehouse."""
    return f"{product} at {'the warehouse' if retailer in (None, '') else retailer}"


def counted(count: int, noun: str) -> str:
    """1 row, or 2 rows."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(number: float) -> str:
    """A total, with only the decimals that it needs."""
    return f"{number:,.3f}".rstrip("0").rstrip(".")


def units(quantity: float) -> str:
    """A quantity in a sentence."""
    return f"{quantity:,.2f}".rstrip("0").rstrip(".") if abs(quantity) >= 0.1 else f"{quantity:.2g}"


def spelt(day: date) -> str:
    """A day with its weekday, which no reader can take for another."""
    return f"{DAYS[day.weekday()]} {day.isoformat()}"
