"""The one error that bad input raises."""

from dataclasses import dataclass

MOST_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: what it is and how to mend it, and where."""

    message: str
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """The input cannot be used as it is. ``faults`` holds every problem found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(f) if isinstance(f, str) else f for f in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return self.describe(MOST_SHOWN)

    def describe(self, most: int) -> str:
        """List at most ``most`` faults, one to a line."""
        lines = [str(fault) for fault in self.faults[:most]]
        if len(self.faults) > most:
            lines.append(f"... and {len(self.faults) - most:,} more.")
        return "\n".join(lines)


def in_plain_words(error: BaseException) -> str:
    """What went wrong, without the number that the system gives its errors."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else error.strerror
    return str(error) or type(error).__name__
