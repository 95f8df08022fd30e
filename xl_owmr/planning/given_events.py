"""Events as a program gives them: records or a frame, checked as the Events sheet is."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import date, datetime
from numbers import Real
from typing import Any

from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import Frame, columns_of, library_of
from xl_owmr.model.names import NameIndex, key_of, name_of
from xl_owmr.model.records import Event
from xl_owmr.planning.matching import Pair

#: The largest change: a thousand times the usual sales
MOST_CHANGE = 1000.0
THESIS_REFUSAL = "The thesis model knows no Events. Remove them, or use the corrected model."
#: A frame may have the headers of the sheet.
_HEADERS = {"event": "name", "from": "start", "to": "end"}


def given_events(events: Sequence[Event] | Frame, items: Sequence[Pair]) -> list[Event]:
    """Events with plain values, whose products and retailers are among those of the ``items``."""
    if library_of(events):
        events = list(_from_frame(events))
    if not isinstance(events, list | tuple) or not all(isinstance(e, Event) for e in events):
        raise InputError("Give the events as a list of Event, or as a pandas or a Polars frame.")
    known = [NameIndex(item[n] for item in items) for n in (0, 1)] if events else []
    plain = [
        replace(
            event,
            name=name_of(event.name),
            start=_day(event.start),
            end=_day(event.end or event.start),
            product=name_of(event.product) or None,
            retailer=name_of(event.retailer) or None,
        )
        for event in events
    ]
    if faults := [f"{event}: {text}" for event in plain for text in _faults(event, *known)]:
        raise InputError(*faults)
    return plain


def _from_frame(frame: Frame) -> Iterator[Event]:
    columns = {
        _HEADERS.get(key_of(k), key_of(k)): v for k, v in columns_of(frame, "events").items()
    }
    if not {"name", "start"} <= set(columns):
        raise InputError("The events need the columns event, from and to, or name, start and end.")
    empty = [None] * len(columns["name"])
    for values in zip(*(columns.get(field.name, empty) for field in fields(Event)), strict=True):
        yield Event(*values)


def _day(value: Any) -> Any:
    """A date, if the value is one in any form."""
    try:
        value = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        return value
    return value.date() if isinstance(value, datetime) else value


def _faults(event: Event, products: NameIndex, retailers: NameIndex) -> Iterator[str]:
    if not event.name:
        yield "It needs a name."
    if not (isinstance(event.start, date) and isinstance(event.end, date)):
        yield "Its start and its end must be dates."
    elif event.end < event.start:
        yield "It ends before it starts."
    for kind, known in ("product", products), ("retailer", retailers):
        if (name := getattr(event, kind)) and known.find(name) < 0:
            yield f"There is no {kind} {name!r}. Give None for all of them."
    for name, low, high in ("change", -1, MOST_CHANGE), ("discount", 0, 1):
        value = getattr(event, name)
        if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
            yield f"Its {name} must be a share from {low} to {high:g}, such as 0.25."
