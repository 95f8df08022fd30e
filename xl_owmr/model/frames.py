"""Data frames in and out, of pandas or Polars. Neither is imported until a frame is asked for."""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any, Literal

from xl_owmr.model.errors import InputError

Library = Literal["pandas", "polars"]
LIBRARIES: tuple[Library, ...] = ("pandas", "polars")
#: A pandas or a Polars frame
Frame = Any


def library_of(value: object) -> Library | None:
    """The library that a frame comes from, or None for anything else."""
    homes = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    return next((library for library in LIBRARIES if library in homes), None)


def is_missing(value: object) -> bool:
    """Whether a value is None, or what a frame has in its place: NaN, NaT or pandas' NA."""
    if isinstance(value, float):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def to_frame(columns: Mapping[str, Sequence[Any] | Any], library: Library | None = None) -> Frame:
    """Make a frame of named lists or arrays. By default it is pandas', if that is installed."""
    import narwhals

    library = library or next((each for each in LIBRARIES if find_spec(each)), None)
    if library not in LIBRARIES or not find_spec(library):
        raise ImportError("A frame needs pandas or Polars: pip install pandas. Or use to_dict().")
    return narwhals.from_dict(dict(columns), backend=library).to_native()


def columns_of(frame: Frame, what: str) -> dict[str, list[Any]]:
    """A frame's columns as lists of plain values, with None for every kind of missing value.

    A named pandas index counts as columns. ``what`` names the frame in an error.
    """
    import narwhals

    if library_of(frame) == "pandas" and any(getattr(frame.index, "names", ())):
        frame = frame.reset_index()
    try:
        table = narwhals.from_native(frame)
    except TypeError:
        kind = type(frame).__name__
        raise InputError(f"{what} is a {kind}. Give a pandas or a Polars frame.") from None
    if isinstance(table, narwhals.LazyFrame):
        table = table.collect()
    columns = {}
    for column in table.iter_columns():
        cells = zip(column.to_list(), column.is_null().to_list(), strict=True)
        columns[str(column.name)] = [None if null or is_missing(v) else v for v, null in cells]
    return columns
