"""What a user can say about a sales file, and about the costs of the items in it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from xl_owmr.model.errors import InputError
from xl_owmr.reading.values.dates import year_of

UNITS = ("day", "week", "month")
BY_ORDER, NO_YEAR = "order", "none"
_CHOICES = {
    "unit": UNITS,
    "absent": ("zero", "unknown"),
    "dates": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "repeats": ("keep", "drop"),
    "minus": ("returns", "sales", "sales-only"),
}


@dataclass(frozen=True)
class SalesOptions:
    """How to read a sales file. None leaves it to what the file shows."""

    product: str | None = None
    retailer: str | None = None
    period: str | None = None
    quantity: str | None = None
    price: str | None = None
    sheet: str | None = None
    unit: str | None = None
    absent: str = "zero"
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    #: A column, a year, `BY_ORDER` or `NO_YEAR`
    year: str | None = None
    #: The retailer, where there is no column of them
    site: str | None = None
    #: As in ``Status=Shipped,Invoiced; Type=Sale``, or ``all``
    keep: str | None = None
    repeats: str | None = None
    minus: str | None = None
    #: The day on which a week begins, as in ``Sun``
    week_start: str | None = None

    def check(self) -> None:
        """Refuse a value that is not among an option's choices."""
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} cannot be {value!r}. Use {' or '.join(choices)}.")

    @property
    def first_year(self) -> int | None:
        """The year, if one is given in place of a column."""
        return year_of(self.year)

    @property
    def year_column(self) -> str | None:
        return None if self.first_year or self.year in (BY_ORDER, NO_YEAR) else self.year


OPTIONS = tuple(field.name for field in fields(SalesOptions))


@dataclass(frozen=True)
class Costs:
    """Values for the cells that would otherwise be empty. A rate is a share of the price."""

    order_cost: float | None = None
    holding_cost: float | None = None
    holding_rate: float | None = None
    shortage_factor: float | None = None
    joint_cost: float | None = None
    lead_time: float | None = None
    warehouse_holding_cost: float | None = None
    warehouse_holding_rate: float | None = None
    warehouse_order_cost: float | None = None
    warehouse_lead_time: float | None = None

    @property
    def needs_price(self) -> bool:
        return self.holding_rate is not None or self.warehouse_holding_rate is not None


def options_among(values: Mapping[str, Any]) -> tuple[SalesOptions, Costs]:
    """Pick the options out of a command's arguments, or out of a sheet's settings."""

    def chosen(kind: type) -> dict[str, Any]:
        return {f.name: values[f.name] for f in fields(kind) if values.get(f.name) is not None}

    return SalesOptions(**chosen(SalesOptions)), Costs(**chosen(Costs))
