"""A problem's records as the rows of frames, and back."""

import difflib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields
from datetime import date, datetime
from numbers import Number
from typing import Any

from xl_owmr.model.calendar import write_days
from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import Frame, Library, columns_of, to_frame
from xl_owmr.model.names import name_of

NAMES = {"name", "product", "retailer", "supplier", "like", "description"}
DATES = {"start", "end", "on_sale_from", "on_sale_until"}
DAY_LISTS = {"order_days", "delivery_days"}


def frame_of(kind: type, records: Sequence[Any], library: Library | None) -> Frame:
    """A row for each record. An optional field has a column if any record gives it."""
    columns: dict[str, list[Any]] = {}
    for field in fields(kind):
        values = [getattr(record, field.name) for record in records]
        if field.name in DAY_LISTS:
            values = [v if isinstance(v, str | None) else write_days(v) for v in values]
        elif field.name not in {*NAMES, *DATES, "working_days"}:
            values = [None if value is None else float(value) for value in values]
        if field.name not in getattr(kind, "options", ()) or values.count(None) < len(values):
            columns[_column(kind, field.name)] = values
    return to_frame(columns, library)


def records_in(kind: Any, frame: Frame, what: str) -> list[Any]:
    """The records in a frame's rows. A missing value is one that is not given."""
    if frame is None or isinstance(frame, list | tuple):
        return list(frame or ())
    columns = columns_of(frame, what)
    known = {name: f.name for f in fields(kind) for name in (f.name, _column(kind, f.name))}
    needed = _required(kind)
    faults = list(_column_faults(what, list(columns), known))
    columns = {known[name]: values for name, values in columns.items() if name in known}
    faults += [f"{what} has no column {_column(kind, n)!r}." for n in needed if n not in columns]
    if faults:
        raise InputError(*faults)
    records = []
    for row, values in enumerate(zip(*columns.values(), strict=True)):
        given = {}
        for name, value in zip(columns, values, strict=True):
            try:
                if (value := _read(name, value)) is not None:
                    given[name] = value
                elif name in needed:
                    raise ValueError("a value")
            except ValueError as error:
                shown = "is missing" if value is None else f"is {value!r}"
                faults.append(f"{what}, row {row}: {_column(kind, name)} {shown}. Give {error}.")
        if not faults:
            records.append(kind(**given))
    if faults:
        raise InputError(*faults)
    return records


def as_date(value: object) -> date:
    """A date, a moment on it, or its ISO text. Anything else raises ValueError."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return datetime.fromisoformat(str(value)[:19]).date()
    except ValueError:
        raise ValueError("a date, as in 2027-01-04") from None


def _column(kind: type, field: str) -> str:
    """A record's own name is under ``product``, ``retailer`` and so on, as in the JSON."""
    return kind.__name__.lower() if field == "name" else field


def _required(kind: Any) -> list[str]:
    if hasattr(kind, "_fields"):
        return [name for name in kind._fields if name not in kind._field_defaults]
    return [field.name for field in fields(kind) if field.default is MISSING]


def _column_faults(what: str, names: list[str], known: dict[str, str]) -> Iterator[str]:
    """A column that looks like a slip of the hand is refused. Any other unknown one is left out."""
    for name in (name for name in names if name not in known):
        spelling = name.casefold().replace(" ", "_")
        if meant := difflib.get_close_matches(spelling, known.keys() - set(names), 1, 0.8):
            yield f"{what} has a column {name!r}. If it is {meant[0]!r}, rename it; or drop it."
        else:
            warnings.warn(f"The column {name!r} of {what} is not used.", stacklevel=4)


def _read(field: str, value: Any) -> Any:
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    if field in NAMES:
        if not (name := value if isinstance(value, str) else name_of(value)):
            raise ValueError("text, or a whole number")
        return name
    if field in DATES:
        return as_date(value)
    if field in DAY_LISTS:
        return value if isinstance(value, str) else tuple(value)
    if field == "working_days":
        if value not in (True, False):
            raise ValueError("True or False")
        return bool(value)
    if isinstance(value, bool) or not isinstance(value, Number):
        raise ValueError("a number")
    return float(value)  # type: ignore[arg-type]
