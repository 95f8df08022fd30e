"""What a reader took from a table, so that a planner can check it against their own total."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xl_owmr.model.wording import counted, figure, listed


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not taken, for one reason, which completes "left out as ..."."""

    reason: str
    #: Counted from 0, in order
    rows: Sequence[int]
    quantity: float | None = None

    def __str__(self) -> str:
        held = f", with a quantity of {figure(self.quantity)}" if self.quantity else ""
        return f"{counted(len(self.rows), 'row')} ({listed(runs(self.rows))}){held}"


@dataclass(frozen=True)
class Choice:
    """How one thing in an export was taken. It is a row of the Mapping sheet."""

    #: "column", "site", "status", "unit", "product" or "rule"
    kind: str
    #: As the export spells it
    name: str
    taken: str
    why: str = ""
    #: The warning, if it is a guess that the planner should confirm
    question: str | None = None
    #: The answers to offer
    options: Sequence[str] = ()


@dataclass(frozen=True)
class Account:
    """One table as it was read. Rows and columns count from 0 here, and from 1 or A outside."""

    #: The sheet, or the file
    source: str
    header: int | None
    #: By what it served as, each column's heading and letter
    columns: Mapping[str, str]
    rows: int
    rows_left_out: Sequence[LeftOut] = ()
    columns_left_out: Sequence[str] = ()
    #: The first period, the last, and how many there are
    periods: tuple[str, str, int] | None = None
    #: The sum of the rows taken, by what was added up
    totals: Mapping[str, float] = field(default_factory=dict)
    #: Whatever else was decided, such as a unit that was converted
    notes: Sequence[str] = ()
    choices: Sequence[Choice] = ()

    def facts(self) -> list[tuple[str, str]]:
        """Labels and their texts, for a sheet or the console."""
        header = "" if self.header is None else f", under the header in row {self.header + 1}"
        facts = [("Read", f"{self.source}: {counted(self.rows, 'row')}{header}")]
        served = "; ".join(
            name if name.startswith(f"{role!r} (") else f"{role} from {name}"
            for role, name in self.columns.items()
        )
        facts.append(("Columns", served))
        if self.periods:
            facts.append(("Periods", "{2:,}, from {0} to {1}".format(*self.periods)))
        facts += [(f"Total {name}", figure(total)) for name, total in self.totals.items()]
        facts += [("Rows left out", f"As {rows.reason}: {rows}") for rows in self.rows_left_out]
        facts.append(("Columns left out", listed(self.columns_left_out)))
        return [fact for fact in (*facts, *(("Note", note) for note in self.notes)) if fact[1]]

    def to_dict(self) -> dict[str, Any]:
        """The same for JSON."""
        periods = self.periods and dict(zip(("first", "last", "count"), self.periods, strict=True))
        return {
            "source": self.source,
            "header_row": None if self.header is None else self.header + 1,
            "columns": dict(self.columns),
            "rows": self.rows,
            "periods": periods,
            "totals": dict(self.totals),
            "rows_left_out": [
                {
                    "reason": out.reason,
                    "count": len(out.rows),
                    "rows": runs(out.rows),
                    "quantity": out.quantity,
                }
                for out in self.rows_left_out
            ],
            "columns_left_out": list(self.columns_left_out),
            "notes": list(self.notes),
        }


def describe(accounts: Iterable[Account]) -> str:
    """The accounts as the console shows them."""
    return "\n".join(
        f"{label} {text}" if label == "Read" else f"  {label}: {text}"
        for account in accounts
        for label, text in account.facts()
    )


def runs(rows: Iterable[int]) -> list[str]:
    """Rows as a spreadsheet numbers them, with neighbours joined, as in 5-9."""
    groups = (list(run) for _, run in itertools.groupby(enumerate(rows), lambda p: p[1] - p[0]))
    ends = ((run[0][1] + 1, run[-1][1] + 1) for run in groups)
    return [str(first) if first == last else f"{first}-{last}" for first, last in ends]
